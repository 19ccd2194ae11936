"""`torsweep reproduce`, as a user runs it."""

import csv
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import torsweep

pytestmark = pytest.mark.slow  # it runs every study

WRITTEN = {  # datasets, figures and tables
    "mass-eccentricity": ("study positions", "fig3a fig3b fig3c fig4 plans", "fig4 claims"),
    "optimum-axis": ("type1 type2", "centres axes", "type1 type2"),
    "critical-angle": ("one_storey three_storeys", "displacement plan", "one_storey three_storeys"),
    "mixed-system": ("study pushover", "shares plan pushover", "shares pushover"),
    "robustness": ("study nominal placed", "scatter indices", "scatter indices"),
    "edge-displacement": ("chart", "chart", "chart"),
    "inelastic-torsion": (
        "rotation accidental incidence torque hinges elastic "
        "rotation_takeda accidental_takeda incidence_takeda torque_takeda",
        "fig3a fig3b fig3c fig3_torque hinges best_position accidental incidence",
        "runs hinges best_position accidental incidence",
    ),
    "collapse-torsion": (
        "archetypes as_drawn predicted placed held",
        "irregularity plans key_element",
        "runs accidental key_element",
    ),
    "spear": ("shaken placed placed_elastic", "peaks series strong_column", "models strong_column"),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduce")
    done = subprocess.run([sys.executable, "-m", "torsweep", "reproduce"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"Warning" not in done.stderr
    assert len(done.stdout.splitlines()) <= 4 * len(WRITTEN)
    assert all(f"results/{study}".encode() in done.stdout for study in WRITTEN)
    assert any("calibration" in path.read_text("utf-8") for path in folder.glob("results/*/tables.txt"))
    return folder / "results"


def column(path, name):
    with path.open(encoding="utf-8-sig") as file:
        return [row[name] for row in csv.DictReader(file)]


def numbers(path, name):
    return np.array(column(path, name), dtype=float)


@pytest.mark.parametrize("study", WRITTEN)
def test_files_are_written(results, study):
    kinds = zip(WRITTEN[study], [["nc"], ["png", "pdf", "caption.txt"], ["csv", "md"]], strict=True)
    expected = {f"{name}.{suffix}" for names, suffixes in kinds for name in names.split() for suffix in suffixes}
    assert {path.name for path in (results / study).iterdir() if path.is_file()} == expected | {"tables.txt"}
    for table in (results / study).glob("*.csv"):
        assert all(column(table, "inputs"))


def test_captions_say_what_the_figures_rest_on(results):
    assert "SYNTHETIC" in (results / "inelastic-torsion/fig3a.caption.txt").read_text("utf-8")
    assert "SYNTHETIC" in (results / "collapse-torsion/plans.caption.txt").read_text("utf-8")
    assert "SYNTHETIC" in (results / "spear/series.caption.txt").read_text("utf-8")
    assert "fitted" in (results / "critical-angle/plan.caption.txt").read_text("utf-8")
    assert b"/FontFile2" in (results / "critical-angle/plan.pdf").read_bytes()


def test_the_edge_chart_is_the_closed_form(results):
    assert numbers(results / "edge-displacement/chart.csv", "greatest gap to the closed form").max() < 1e-10


def test_fig_4_sets_each_system_beside_the_paper(results):
    table = results / "mass-eccentricity/fig4.csv"
    assert numbers(table, "Fig. 4").reshape(3, 7).tolist() == [
        [0.248, 0.492, 0.004, 0.341, 0.155, 0.391, 0.106],
        [0.256, 0.390, 0.120, 0.437, 0.074, 0.350, 0.160],
        [0.246, 0.456, 0.037, 0.374, 0.120, 0.319, 0.174],
    ]
    assert numbers(table, "Eq. 23")[7:14].tolist() == [0.255, 0.388, 0.122, 0.441, 0.069, 0.348, 0.162]
    assert numbers(table, "Eq. 12b")[7:14].tolist() == [0.300, 0.443, 0.158, 0.493, 0.108, 0.400, 0.201]


def test_tables_carry_the_reference_figures(results):
    assert numbers(results / "optimum-axis/type2.csv", "error (%)")[-3:].tolist() == [-100, 27, 262]
    one, three = (
        numbers(results / f"critical-angle/{name}.csv", "computed") for name in ("one_storey", "three_storeys")
    )
    assert one.tolist() == [0.6245, 1.3958, -31.64, 150.52]
    assert three.tolist() == [1.25, 2.00, 0, 3, 4, 230.75] + [160.76] * 6


def test_shares_add_up_to_the_load(results):
    from torsweep.studies.mixed_system.report import shear_along_load

    result = xr.load_dataset(results / "mixed-system/study.nc")
    building = torsweep.study_of(result).building
    forces = np.cumsum(building.floors.height) * building.floors.mass
    shear = 1000 * forces[::-1].cumsum()[::-1] / forces.sum()
    assert shear_along_load(result, building).sum("element").values == pytest.approx(np.array([shear, shear]), rel=1e-9)


def test_pushed_elements_carry_the_base_shear_and_the_masonry_its_strength(results):
    from torsweep.studies.mixed_system.pushover import base_shears

    result = xr.load_dataset(results / "mixed-system/pushover.nc")
    shears = base_shears(result)
    assert shears.sum("element").values == pytest.approx(result.pushover_base_shear.values.ravel(), rel=1e-6)
    assert shears.sel(element="masonry")[-1] == pytest.approx(500, rel=1e-3)


def test_designs_that_barely_yield_turn_as_the_linear_ones(results):
    result = xr.load_dataset(results / "inelastic-torsion/rotation.nc")
    assert not result.status.any()
    ratio = (result.inelastic_top_rotation / result.history_top_rotation).sel(reduction=1)
    assert ratio.median() == pytest.approx(1, abs=0.1)
    assert "SYNTHETIC" in (results / "inelastic-torsion/best_position.md").read_text("utf-8")


def test_the_two_models_are_the_corners_of_the_sweep_of_hinges_and_damping(results):
    swept = xr.load_dataset(results / "inelastic-torsion/hinges.nc").inelastic_top_rotation
    for name, hinges, damping in ("rotation", "bilinear", "initial"), ("rotation_takeda", "takeda", "tangent"):
        found = xr.load_dataset(results / f"inelastic-torsion/{name}.nc").inelastic_top_rotation.sel(x=-4)
        assert found.squeeze().values == pytest.approx(swept.sel(hinges=hinges, damping=damping).squeeze().values)


def test_held_strengths_are_those_designed_for_the_predicted_position(results):
    placed, held = (xr.load_dataset(results / f"collapse-torsion/{name}.nc") for name in ("placed", "held"))
    assert float(abs(held.element_strength / placed.element_strength.sel(offset=0) - 1).max()) < 1e-12
    ratio = (held.collapse_intensity / placed.collapse_intensity).sel(offset=0)
    assert ratio.values == pytest.approx(1, abs=1e-6)


def test_robustness_compares_like_with_like(results):
    sample, placed = (xr.load_dataset(results / f"robustness/{name}.nc") for name in ("study", "placed"))
    assert all(np.array_equal(sample[factor], placed[factor]) for factor in sample.factor.values)
    assert (abs(sample.eccentricity) <= 0.05 * 23).all()
    assert placed.x.item() / 8.088 == pytest.approx(0.295, abs=0.003)
    assert (sample.best_response <= placed.top_rotation * (1 + 1e-6)).all()
    low, high = torsweep.study_of(sample).optimum.bounds
    assert ((low + 1 < sample.best_position) & (sample.best_position < high - 1)).all()


def test_running_again_keeps_the_dataset_unless_told(results, cli):
    dataset = results / "mixed-system/study.nc"
    before = dataset.stat().st_mtime_ns
    assert cli("reproduce", "mixed-system", "-o", results).returncode == 0
    assert dataset.stat().st_mtime_ns == before
    assert cli("reproduce", "mixed-system", "-o", results, "--overwrite", "--workers", 1).returncode == 0
    assert dataset.stat().st_mtime_ns > before


def test_unknown_name_gets_the_nearest(cli, tmp_path):
    done = cli("reproduce", "optimal_axis")
    assert done.returncode == 2
    assert "Did you mean 'optimum-axis'?" in done.stderr
    assert not any(tmp_path.iterdir())
