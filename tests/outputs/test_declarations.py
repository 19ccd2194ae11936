"""An output's one entry is all that the rest of the program needs."""

import re

import numpy as np
import pytest

import torsweep
from torsweep.outputs import reference
from torsweep.outputs.output import DEMAND, Output
from torsweep.outputs.table import OUTPUTS, TOPICS
from torsweep.plot.gallery import figures
from torsweep.plot.kinds import KINDS
from torsweep.report.results import analysed
from torsweep.report.sections import sections
from torsweep.solvers.measures import Measure
from torsweep.statistics.origins import origin

WALLS = {
    name: {"type": "shear", "stiffness": 1e5, "x": x, "y": y, "angle": angle}
    for name, x, y, angle in [("W", -5, 0, 90), ("E", 4, 0, 90), ("S", 0, -4, 0), ("N", 0, 4, 0)]
}
FLOORS = {"count": 3, "height": 3.0, "mass": 100.0, "plan_x": 10.0, "plan_y": 8.0}
BUILDING = {"units": "kN-m", "floors": FLOORS, "elements": WALLS}
MASSES = {"mass": {"set": "floors.mass", "values": [100.0, 200.0]}}


@pytest.fixture
def weight(monkeypatch):
    """Neither its name nor its units say that it is a force."""
    output = Output(("floor",), "daN", "weight", lambda b: 1000 * b.structure.mass, if_lost=DEMAND)
    output = output._replace(measure=Measure.force, is_reported=True)
    for table in OUTPUTS, TOPICS["Statics"]:
        monkeypatch.setitem(table, "heft", output)


def study(**tables):
    return torsweep.Study(building=BUILDING, analysis={"outputs": ["heft", "radius_of_gyration"]}, **tables)


def test_one_entry_reaches_a_sweep_a_figure_the_report_and_the_reference(weight):
    result = torsweep.run(study(sweep=MASSES), workers=1)
    np.testing.assert_allclose(result.heft, [[1e5] * 3, [2e5] * 3])
    assert "heft" in figures(result, [], None, None, None, {})
    (further,) = (one for one in sections(analysed(study())) if one.heading == "Further results")
    assert further.rows() == [(f"weight, floor {floor} (daN)", "100000") for floor in (1, 2, 3)]
    assert "heft" in [entry.name for entry in reference.topics()["Statics"]]


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        ("max_drift_ratio", "max_drift_ratio"),
        ("history_max_drift_ratio_max", "history_max_drift_ratio"),
        ("base_shear_argmax_wall_x", "base_shear"),
        ("cost_p84", "cost"),
        ("solved_count", "solved_count"),
    ],
)
def test_a_statistic_is_traced_to_its_output(variable, expected):
    assert origin(variable, ["max", "argmax", "p84"], ["cost"]) == expected


def test_traits_name_only_what_exists():
    for name, output in OUTPUTS.items():
        assert output.figure.kind in ("", *KINDS), name
        assert {*output.figure.marks, output.figure.shown_by, output.guide} <= {"", *OUTPUTS}, name


def test_the_help_names_every_kind_of_figure(cli):
    assert set(KINDS) <= set(re.findall(r"\w+", cli("plot", "--help").stdout))
