"""The search for the intensity of collapse, against plain histories and closed forms."""

import numpy as np
import pytest
from ida import ida_study
from motions import STEP, motion
from samples import axis, changed, run
from support import each_close

import torsweep
from torsweep.planning.plan import Plan

OUTPUTS = ["collapse_intensity", "collapse_runs"]


def searched(folder, **changes):
    return changed(ida_study(folder, sweep__pga=None, analysis__outputs=OUTPUTS), **changes)


def pairs(folder, **changes):
    study, lines = searched(folder, history__intensity_measure="suite_sa"), ["file,second_file,scale"]
    lines += [f"rec{first}.txt,rec{first + 1}.txt,{scale}" for first, scale in ((0, 2.0), (2, 1.0), (4, 0.5))]
    (folder / "list.csv").write_text("\n".join(lines))
    return changed(study, history__suite=str(folder / "list.csv"), **changes)


def first_collapse(study, levels):
    """By a history at every level."""
    scan = changed(study, analysis__outputs=["inelastic_top_rotation"], sweep__at=axis("history.intensity", *levels))
    status = run(scan).status
    return status["at"].where(status == 5).min("at")


@pytest.mark.parametrize("measure", ["pga", "sa", "suite_sa"])
def test_it_is_the_first_collapse_of_a_fine_scan(tmp_path, measure):
    study = searched(tmp_path, history__intensity_measure=measure, analysis__p_delta=True)
    found = run(study)
    each_close(found.collapse_intensity, first_collapse(study, np.geomspace(0.1, 4, 370)), 0.025)
    assert not found.status.any()
    assert found.collapse_runs.mean() < 13
    assert "record_scale" not in found


def test_a_building_that_stays_elastic_collapses_at_the_sa_of_its_drift(tmp_path):
    springs = {"A": {"type": "shear", "stiffness": 4e4, "yield_shear": 1e9, "angle": 90.0}}
    springs |= {name: {"type": "shear", "stiffness": 4e4, "y": y} for name, y in (("B", -5.0), ("C", 5.0))}
    one = {"building__elements": springs, "building__floors__count": 1, "building__floors__height": 3.0, "sweep": None}
    found = run(searched(tmp_path, history__intensity_measure="sa", **one)).collapse_intensity
    exact = 4e4 / 100 * 0.01 * 3.0 / 9.80665
    assert ((found > 0.99 * exact) & (found < 1.025 * exact)).all()


def test_bits_depend_on_no_neighbour_and_no_given_intensity(tmp_path):
    study = searched(tmp_path, history__intensity_measure="suite_sa", sweep__k=axis("elements.B.stiffness", 1e4, 3e4))
    whole = run(study).collapse_intensity
    assert whole.equals(run(study, chunk_size=1).collapse_intensity)
    assert (run(changed(study, sweep__at=axis("history.intensity", 0.1, 9.0))).collapse_intensity == whole).all()


def test_each_record_of_a_search_is_a_task_of_its_own(tmp_path):
    plan = Plan(torsweep.Study(**pairs(tmp_path, history__orientations=2, sweep=None)))
    assert plan.chunking.total() == 6


def test_the_suite_shares_one_factor_that_brings_its_median_sa_to_the_intensity(tmp_path):
    study = pairs(tmp_path, history__intensity=0.7, history__period=0.4, analysis__outputs=["record_scale"], sweep=None)
    factors = run(study).record_scale.values
    each_close(factors / [2.0, 1.0, 0.5], factors[1], 1e-12)
    each = changed(study, history__intensity_measure="sa")  # which gives 0.7 over each pair's Sa
    each_close(np.prod(factors / run(each).record_scale.values), 1.0, 1e-9)


def test_the_second_orientation_is_the_pair_swapped(tmp_path):
    study = pairs(tmp_path, history__orientations=2)
    both = run(study)
    assert both.sizes["record"] == 6
    assert both.record.values[1] == both.record.values[0] + "_swapped"
    assert both.record_file.values[:2].tolist() == ["rec0.txt", "rec1.txt"]
    once = changed(study, history__orientations=None)
    each_close(both.collapse_intensity[:, ::2], run(once).collapse_intensity, 1e-12)
    listed = tmp_path / "list.csv"
    listed.write_text(listed.read_text().replace("file,second_file", "second_file,file"))
    each_close(both.collapse_intensity[:, 1::2], run(once).collapse_intensity, 1e-9)


def test_a_lone_pair_has_two_orientations_and_a_lone_component_is_refused(tmp_path):
    files = {"history__file": str(tmp_path / "rec0.txt"), "history__suite": None, "history__orientations": 2}
    study = searched(tmp_path, **files)
    with pytest.raises(torsweep.InputError, match="orientations: swaps a pair's components, and there is no pair"):
        run(study)
    both = run(changed(study, history__second_file=str(tmp_path / "rec1.txt")))
    swapped = {"history__file": str(tmp_path / "rec1.txt"), "history__second_file": files["history__file"]}
    alone = run(changed(study, history__orientations=1, **swapped))
    each_close(both.collapse_intensity.sel(record="pair_swapped"), alone.collapse_intensity, 1e-9)


def test_an_unstable_building_has_no_capacity_and_one_that_never_falls_an_infinite_one(tmp_path):
    stiffness = axis([f"elements.{name}.stiffness" for name in "ABX"], 1e-3, 1.0, 1e5, relative=True)
    study = searched(tmp_path, analysis__p_delta=True, sweep={"k": stiffness}, building__elements__A__yield_shear=1e9)
    study = changed(study, building__elements__B__yield_shear=1e9)
    found = run(study)
    assert (found.collapse_intensity[0] == 0).all()
    assert np.isposinf(found.collapse_intensity[2]).all()
    assert found.status.values[:, 0].tolist() == [4, 0, 0]
    assert "in 7 of 21 variants, nothing collapses" in found.attrs["warnings"]

    statistics = ["min", "median", "mean", "geometric_mean"]
    reduced = run(changed(study, reduce={"over": "k", "statistics": statistics}), chunk_size=1)
    assert (reduced.collapse_intensity_min == 0).all()
    assert (reduced.collapse_intensity_median == found.collapse_intensity[1]).all()
    assert np.isposinf(reduced.collapse_intensity_mean).all()
    assert (reduced.collapse_intensity_geometric_mean == 0).all()


def test_an_earlier_record_lowers_the_capacity_and_leaves_none_if_it_fells_the_building(tmp_path):
    np.savetxt(path := tmp_path / "main.dat", motion(150, 11, 1.0), header=f"units: g\ndt = {STEP}")
    one = {"history__suite": None, "history__file": str(tmp_path / "rec0.txt"), "sweep": {}}
    study = searched(tmp_path, **one, history__preceded_by=[{"file": str(path), "scale": 0.25}])
    each_close(run(study).collapse_intensity, first_collapse(study, np.geomspace(0.05, 2, 370)), 0.025)
    assert run(changed(study, history__preceded_by=[{"file": str(path), "scale": 9.0}])).collapse_intensity == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"history__intensity_measure": None}, "'collapse_intensity' needs history.intensity_measure"),
        ({"analysis__outputs": ["collapse_intensity", "ductility"]}, "intensity: is missing, and 'ductility' needs it"),
        ({"history__orientations": 3}, "history.orientations"),
        ({"sweep__n": axis("history.orientations", 1, 2)}, "orientations"),
    ],
)
def test_slips_are_named(tmp_path, changes, words):
    with pytest.raises(torsweep.InputError, match=words):
        run(searched(tmp_path, **changes))
