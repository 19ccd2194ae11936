"""Every example in the docs and the notebooks runs, and what is made from the code is up to date."""

import json
import re
import runpy
import tomllib
from pathlib import Path

import jsonschema
import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient

import torsweep

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md"]
PAGES += sorted((ROOT / "studies").glob("*/README.md"))
EXAMPLES = runpy.run_path(str(ROOT / "docs" / "examples.py"))
pytestmark = pytest.mark.filterwarnings("ignore::torsweep.TorsweepWarning")


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def read(path):
    return tomllib.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
@pytest.mark.slow
def test_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, request):
    if "python model.py" in page.read_text("utf-8"):
        request.getfixturevalue("ops")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    for excerpt, printed in EXAMPLES["run_page"](page):
        assert not EXAMPLES["missing_lines"](excerpt, printed), printed
    if page in EXAMPLES["ILLUSTRATED"]:
        images = re.findall(r"!\[.*?\]\((.*?)\)", page.read_text("utf-8"))
        assert all((tmp_path / Path(image).name).exists() for image in images)
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            heads = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", head).lower().replace(" ", "-") for head in heads]


def test_the_generated_pages_are_up_to_date():
    maker = runpy.run_path(str(ROOT / "docs" / "make_outputs.py"))
    for path, page in maker["PAGES"].items():
        assert path.read_text("utf-8") == page()


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {torsweep.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {torsweep.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [
        name for name in torsweep.__all__ if not (getattr(torsweep, name) and re.search(rf"[`.]{name}\b", page))
    ] == []


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook_runs_and_draws(path, tmp_path):
    if "openseespy" in path.read_text("utf-8"):
        pytest.importorskip("reference.live_models")  # which skips where OpenSeesPy can't load
    notebook = NotebookClient(nbformat.read(path, 4), resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any("TorsweepWarning" in output.get("text", "") for output in outputs)


@pytest.mark.slow
def test_the_schemas_accept_every_shipped_file_and_catch_slips(cli, tmp_path):
    cli("init")
    building, study = (json.loads((tmp_path / f"{kind}.schema.json").read_text()) for kind in ("building", "study"))
    for path in [*tmp_path.glob("*.toml"), *(ROOT / "studies").rglob("*.toml")]:
        jsonschema.validate(read(path), building if "floors" in read(path) else study)
    house = read(tmp_path / "building.toml")
    for slip in ({"mas": 1.0}, {"mass": -1.0}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(house | {"floors": house["floors"] | slip}, building)


def test_init_leaves_existing_files_alone(cli, tmp_path):
    (tmp_path / "study.toml").write_text("mine")
    assert cli("init").returncode == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("study.toml", "mine")]
