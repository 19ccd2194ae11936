# Each target sets up its own virtual environment, so Python 3.11 or later and make are all that it needs.
PYTHON ?= python3
OUT ?= results

.PHONY: reproduce test lint bench clean

reproduce: .venv/ready
	.venv/bin/torsweep reproduce -o $(OUT)

test: .venv/ready-test
	.venv/bin/python -m pytest -n 2 --dist worksteal

lint: .venv/ready-test .venv/ready-lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

bench: .venv/ready-test
	.venv/bin/python -m benchmarks $(BENCH)

clean:
	rm -rf .venv build dist

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable .
	touch $@

.venv/ready-%: .venv/ready
	.venv/bin/python -m pip install --quiet --editable ".[$*]"
	touch $@
