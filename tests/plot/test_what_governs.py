"""Default slices, axis labels, and curves that coincide."""

import dask.array
import numpy as np
import pytest
import xarray as xr

from torsweep import plot
from torsweep.plot.files import figure_of
from torsweep.plot.gallery import figures
from torsweep.plot.slicing import slice_of

COORDS = {"x": [0.0, 1.0, 2.0], "floor": [1, 2, 3, 4], "element": ["A", "B", "C"], "axis": ["x", "y"]}


def result_of(name, values, **about):
    return xr.Dataset({name: (tuple(COORDS), values, about), "status": ("x", np.zeros(3))}, COORDS)


@pytest.fixture
def drift():
    values = np.ones((3, 4, 3, 2)) * np.arange(1, 4)[:, None, None, None]
    values[0, 1, 2, 1], values[2, 0, 0, 0] = -9, np.inf
    return result_of("drift", values)


def test_the_slice_is_where_the_size_is_greatest(drift, ax):
    plot.lines(drift, "drift", ax, x="x", hue="axis")
    assert ax.get_title("left") == "floor = 2, element = C"
    assert "floor, element: chosen where drift is greatest" in plot.notes(ax)


def test_the_default_figure_has_that_slice_too(drift):
    ax = figure_of([figures(drift, [], None, None, None, None)["drift"]]).axes[0]
    assert ax.get_title("left") == "floor = 2, element = C"
    assert "floor, element: chosen where drift is greatest" in plot.notes(ax)


def test_a_selection_is_kept_and_the_rest_governs_within_it(drift, ax):
    drift.drift[1, 3, 1, 0] = 5
    plot.lines(drift, "drift", ax, x="x", hue="axis", select={"floor": 4})
    assert ax.get_title("left") == "floor = 4, element = B"


def test_a_check_is_shown_where_it_fails(ax):
    values = np.ones((3, 4, 3, 2))
    values[1, 2, 1, 0] = 0
    plot.lines(result_of("ec8_eccentricity_ok", values), "ec8_eccentricity_ok", ax, x="x", hue="axis")
    assert ax.get_title("left") == "floor = 3, element = B"


def test_a_large_result_is_searched_in_part(ax):
    count = 2**15
    values = dask.array.ones((count, 200), chunks=(count // 2, 200)) * -abs(np.arange(200.0) - 7).clip(max=1) + 2
    result = xr.Dataset({"drift": (("sample", "floor"), values), "status": ("sample", np.zeros(count, "i1"))})
    part = slice_of(result, "drift", None).settled("sample")
    assert part.fixed == {"floor": 7} and "evenly spaced variants" in part.choice


def test_an_axis_has_a_name_and_not_a_definition(ax):
    about = {"units": "1", "long_name": "shear when both ends yield, over the shear strength; above 1 it fails"}
    plot.lines(result_of("shear_demand_ratio", np.ones((3, 4, 3, 2)), **about), "shear_demand_ratio", ax, x="x")
    assert ax.get_ylabel() == "shear demand ratio"


def test_equal_curves_show_around_each_other(ax):
    values = np.outer([1, 1, 2], np.arange(50.0))
    result = xr.Dataset({"drift": (("element", "time"), values)}, {"element": COORDS["element"]})
    under, over, apart = (line.get_linewidth() for line in plot.lines(result, "drift", ax, hue="element").lines)
    assert under > over == apart


def test_a_columns_loop_lies_along_the_shaking(ax):
    dims, push = ("floor", "element", "step"), np.array([0.0, 1, 2, 1, 0])
    moved = np.array([1.0, 4.0])[:, None, None] * np.ones((4, 1)) * push  # so the second storey drifts by 3
    shear = np.ones((2, 4, 1)) * np.array([0.0, 5, 5, -5, -5])
    series = {"shear": 0 * shear, "drift": 0 * moved, "shear_across": shear, "displacement_across": moved}
    result = xr.Dataset(
        {f"imposed_element_{name}": (dims, values) for name, values in series.items()},
        {"floor": [1, 2], "element": list("ABCD")},
    )
    plot.hysteresis(result, "element", ax)
    assert ax.lines[0].get_xdata().tolist() == (3 * push).tolist()
    assert ax.get_xlabel() == "drift across the element"
