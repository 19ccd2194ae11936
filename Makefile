# Each target sets up its own virtual environment, so Python 3.11 or later and make are all that it needs.
PYTHON ?= python3
OUT ?= results
# The folder of the SPEAR test's measured files: see studies/spear/README.md.
MEASURED ?=

.PHONY: reproduce test test-slurm lint docs bench clean

reproduce: .venv/ready
	.venv/bin/torsweep reproduce -o $(OUT) $(if $(MEASURED),--measured "$(MEASURED)")

test: .venv/ready-test
	.venv/bin/python -m pytest -n 2 --dist worksteal -m "not slow"

# The slow tests, and those on a real SLURM, which skip where it can't start. Most of their time is waiting.
test-slurm: .venv/ready-test
	.ci/with-slurm .venv/bin/python -m pytest -n 3 --dist worksteal -m "slow or slurm"

lint: .venv/ready-test .venv/ready-lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

docs: .venv/ready-docs
	.venv/bin/mkdocs build
	@echo "Open build/site/index.html. Its search needs a server: .venv/bin/mkdocs serve"

bench: .venv/ready-test .venv/ready-records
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
