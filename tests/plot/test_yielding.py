"""Figures of buildings that yield."""

import csv
from pathlib import Path

import numpy as np
import pytest
import samples
from matplotlib.collections import PathCollection, PolyCollection
from samples import axis

from torsweep import InputError, plot
from torsweep.plot.files import figure_of
from torsweep.plot.gallery import figures

COLUMN, BEAM = samples.COLUMN | {"yield_moment": 100.0}, samples.BEAM | {"yield_moment": 80.0}
OPENINGS = [{"x": 4.0, "width": 1.0, "height": 2.0}, {"x": 1.0, "width": 1.0, "height": 1.0, "sill": 1.0}]
MIXED = {
    "W": {"type": "wall", "x": -6.0, "angle": 90.0, "length": 4.0, "thickness": 0.25, "yield_moment": 900.0},
    "C": {"type": "coupled_wall", "x": 5.0, "angle": 90.0, "piers": [2.0, 3.0], "openings": [1.0]}
    | {"thickness": 0.25, "lintel": BEAM},
    "F": {"type": "frame", "y": 6.0, "bays": [10.0], "column": COLUMN, "beam": BEAM, "storeys": 1}
    | {"brace": {"area": 1e-3, "yield_force": 10.0}},
    "M": {"type": "masonry_wall", "y": -7.0, "length": 8.0, "thickness": 0.3, "E": 2e6, "openings": OPENINGS}
    | {"first_storey": 2, "yield_shear": 50.0},
    "$\\a{/$": {"type": "column", "x": 9.0, "section": samples.COLUMN, "yield_moment": 100.0},
    "elastic": {"type": "shear", "y": -5.0, "stiffness": 2e4},
}
LOOPS = "member_moment", "member_plastic_rotation", "element_shear", "element_drift", "base_shear", "top_displacement"
SERIES = [f"inelastic_{name}_series" for name in LOOPS]


def springs(outputs, **changes):
    """One storey of 100 t, whose two springs along y together have 20,000 kN/m and yield at 200 kN."""
    spring = {"type": "shear", "stiffness": 1e4, "angle": 90.0, "yield_shear": 100.0}
    elements = {"A": spring | {"x": -5.0}, "B": spring | {"x": 5.0}, "X": {"type": "shear", "stiffness": 1e4}}
    building = samples.building(floors__count=1, floors__mass=100.0, elements=elements, mass_patterns=None)
    usual = {"building": building, "pushover": {"roof_displacement": 0.1, "steps": 20}, "analysis__direction": 90.0}
    return samples.run(samples.study(outputs, **usual | changes))


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return {"file": samples.write_record(tmp_path_factory.mktemp("record") / "record.csv"), "collapse_drift": 0.05}


@pytest.fixture(scope="module")
def study(history):
    floors = {"floors__count": 2, "floors__height": [4.0, 3.0], "floors__mass": 300.0}
    return samples.study(
        ["pushover_base_shear", "hinge_order", "member_ductility", "ductility", *SERIES],
        building=samples.building(elements=MIXED, mass_patterns=None, material__hardening=0.05, **floors),
        history=history,
        pushover={"roof_displacement": 0.1, "steps": 10},
        analysis__direction=40.0,
        sweep={"scale": axis("history.scale", 1.0, 2.0, 500.0), "x": axis("elements.W.x", 1.0, 0.5, relative=True)},
    )


@pytest.fixture(scope="module")
def mixed(study):
    return samples.run(study)


def marks(ax):
    return [one for one in ax.collections if isinstance(one, PathCollection)]


def places(ax):
    return sorted(tuple(point.round(6)) for one in marks(ax) for point in one.get_offsets().data)


@pytest.mark.parametrize("way", [1, -1])
def test_capacity_curves_are_the_springs_own(ax, legend, way):
    strengths = {"V": axis(["elements.A.yield_shear", "elements.B.yield_shear"], 100.0, 150.0)}
    result = springs(
        ["pushover_base_shear", "target_displacement"], sweep=strengths, pushover__roof_displacement=way * 0.1
    )
    plot.capacity(result, ax)
    roof = np.linspace(0, 0.1, 21)
    for number, strength in enumerate([200.0, 300.0]):
        assert ax.lines[number].get_xydata() == pytest.approx(way * np.c_[roof, np.minimum(2e4 * roof, strength)])
    rings = [line.get_xydata()[0] for line in ax.lines[2:] if len(line.get_xdata())]
    assert np.array(rings) == pytest.approx(np.c_[result.target_displacement, [way * 200, way * 300]])
    assert legend(ax) == ["100", "150", "N2 target"]


def test_a_swept_push_and_a_target_past_its_end(ax, legend):
    result = springs(
        ["pushover_base_shear", "target_displacement"], sweep={"d": axis("pushover.roof_displacement", 0.02, 0.1)}
    )
    plot.capacity(result, ax)
    assert [line.get_xdata()[-1] for line in ax.lines[:2]] == pytest.approx([0.02, 0.1])
    assert "past the end" in legend(ax)[2]


@pytest.mark.parametrize("of", ["element", "building"])
def test_a_springs_loops_keep_to_its_law(ax, history, of):
    plot.hysteresis(springs(SERIES, history=history), of, ax)
    (moved, force), count = ax.lines[0].get_data(), 1 + (of == "building")
    assert (force.min(), force.max()) == pytest.approx((-100 * count, 100 * count), rel=0.01)
    assert force[5] / moved[5] == pytest.approx(1e4 * count, rel=0.01)


def test_a_hinges_loop(ax, mixed):
    plot.hysteresis(mixed, "hinge", ax, select={"member": "W wall storey 1"})
    rotation, moment = ax.lines[0].get_data()
    hardening = 0.05 / 0.95 * 3 * 30e6 * (0.25 * 4**3 / 12) / 7
    assert np.abs(moment - hardening * rotation).max() == pytest.approx(900, rel=0.01)
    assert "end = start" in "\n".join(plot.notes(ax)) and ax.get_xlabel() == "plastic rotation (rad)"


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        ("W", [(0, 0.8), (0, 4.6)]),
        ("C", [(-0.8, 4), (-0.8, 7), (-0.2, 4), (-0.2, 7)]),
        ("F", [(-5, 0.8), (-5, 3.2), (-3, 4), (-2, 1.2), (2, 1.2), (3, 4), (5, 0.8), (5, 3.2)]),
        ("M", [(-3.5, 5.5), (-1, 5.5), (2.5, 5)]),
        ("$\\a{/$", [(way, height) for way in (0, 1) for height in (0.8, 3.2, 4.6, 6.4)]),
    ],
)
def test_hinges_stand_on_their_members(ax, mixed, element, expected):
    assert places(plot.elevation(mixed, element, ax)) == expected
    ax.figure.draw_without_rendering()


def test_hinges_have_their_own_values(ax, mixed):
    plot.elevation(mixed, "F", ax, variable="member_ductility", select={"scale": 2, "x": 1})
    drawn = dict(zip(map(tuple, marks(ax)[0].get_offsets().data.round(6)), marks(ax)[0].get_array(), strict=True))
    demands = mixed.member_ductility.sel(scale=2, x=1)
    assert drawn[3, 4] == demands.sel(member="F beam 1 storey 1", end="end")
    assert drawn[2, 1.2] == demands.sel(member="F brace 2 storey 1", end="end")


@pytest.mark.parametrize(
    "cut", [lambda result: result, lambda result: result.sel(x=0.5), lambda result: result.isel(x=[1])]
)
def test_the_plan_is_the_variants(ax, mixed, cut):
    plot.ductility_plan(cut(mixed), ax)
    (shapes,) = (one for one in ax.collections if isinstance(one, PolyCollection))
    assert shapes.get_paths()[0].vertices[:4].mean(0) == pytest.approx([-3, 0])
    greatest = float(mixed.ductility.sel(scale=2, x=0.5, element="W").max())
    assert {f"W: {greatest:.1f}", "elastic"} <= {text.get_text() for text in ax.texts}


def test_the_elevation_is_the_samples(ax):
    factors = {"h": {"set": "floors.height", "uniform": [3.0, 5.0], "per_floor": True}}
    factors["from"] = {"set": "elements.A.stiffness", "choices": {"soft": 5e3, "stiff": 2e4}}
    result = springs(["hinge_order"], sample={"method": "random", "n": 4, "factors": factors})
    plot.elevation(result, "A", ax, select={"sample": 2})
    assert places(ax) == [pytest.approx((0, result.h.values[2].item() / 2), abs=1e-6)]


@pytest.mark.parametrize("draw", [plot.capacity, plot.hysteresis, plot.elevation, plot.ductility_plan])
def test_a_collapse_is_named_and_a_missing_output_too(ax, mixed, draw):
    assert "collapsed" in draw(mixed, ax=ax, select={"scale": 500, "x": 1}).get_title("left")
    assert not marks(ax)
    with pytest.raises(InputError, match=r"Add .*analysis\.outputs"):
        draw(mixed[["status"]], ax=ax)


def test_lines_show_the_member_that_matters(ax, mixed):
    title = "\n".join(plot.notes(plot.lines(mixed, "member_ductility", ax, x="scale", select={"x": 1}, hue="end")))
    demands = mixed.member_ductility.sel(x=1, scale=2).max("end")
    assert f"member = {demands.idxmax().item()}" in title and "(collapsed)" in title


def test_default_figures(mixed):
    drawings = figures(mixed, [], None, None, None, None)
    assert {"capacity", "ductility_plan", "hinge_order_M", "member_ductility_F", "hysteresis_hinge"} <= set(drawings)
    assert not any("/" in name or name == "hinge_order_elastic" for name in drawings)
    figure_of([drawings["inelastic_member_moment_series"], drawings["ductility_plan"]]).draw_without_rendering()


def test_commands(cli, study, tmp_path):
    samples.run(study, output=tmp_path / "r.nc").close()
    written = cli("plot", "r.nc", "--element", "W", "-v", "hinge_order").stdout.strip()
    assert Path(written) == Path("r-figures/hinge_order_W.png")
    assert "no strength" in cli("plot", "r.nc", "--element", "elastic").stderr
    assert "takes no --element" in cli("plot", "r.nc", "--kind", "capacity", "--element", "W").stderr
    assert cli("export", "r.nc", "-v", "hinge_order", "-o", "r.csv").returncode == 0
    first, second, *_ = csv.DictReader(Path("r.csv").read_text("utf-8").splitlines())
    assert (first["member_element"], first["member_storey"], second["end"], second["value"]) == ("W", "1", "end", "NaN")


def test_designed_hinges_are_drawn_beside_given_ones():
    frame = {"type": "frame", "y": 6.0, "bays": [10.0], "column": COLUMN, "beam": samples.BEAM}
    spring = {"type": "shear", "stiffness": 1e4, "angle": 90.0}
    elements = {"A": spring | {"x": -5.0}, "B": spring | {"x": 5.0}, "F": frame}
    building = samples.building(floors__count=1, floors__mass=100.0, elements=elements, mass_patterns=None)
    result = springs(["hinge_order"], building=building, spectrum=samples.EC8, strength={"reduction": 4.0})
    for name, hinges in {"A": 1, "F": 6}.items():
        marks = [one for one in plot.elevation(result, name).collections if isinstance(one, PathCollection)]
        assert sum(len(one.get_offsets()) for one in marks) == hinges
    drawn = {name for name in figures(result, [], None, None, None, {}) if name.startswith("hinge_order_")}
    assert drawn == {"hinge_order_A", "hinge_order_B"}  # the frame lies across the push, so it never yields
