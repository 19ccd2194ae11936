"""A report's figures."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from torsweep import plot
from torsweep.plot.files import Drawing
from torsweep.report.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The section that each curve follows.
_CURVES = [
    ("Static critical angles", "static_displacement_by_angle"),
    ("Critical angles under the spectrum", "top_rotation_by_angle"),
    ("Critical angles under the spectrum", "base_force_by_angle"),
    ("Critical angles under the record", "history_top_rotation_by_angle"),
]
PLAN = ""  # stands for the first section, whose heading is the user's


def figures(results: Results) -> dict[str, dict[str, Drawing]]:
    """For a section's heading, its drawings by what they show."""
    dataset, count = results.dataset(), min(3, int(np.isfinite(results["period"]).sum()))
    found: dict[str, dict[str, Drawing]] = {
        PLAN: {"the plan": partial(_plan, results)},
        "Modes": {f"mode {mode}": partial(plot.mode_shape, dataset, mode) for mode in range(1, count + 1)},
        "Centres": {f"{axis} of the centres": partial(plot.centres, dataset, axis) for axis in "xy"},
    }
    for heading, name in _CURVES:
        if name in results:
            found.setdefault(heading, {})[results.about(name, "long_name")] = partial(plot.by_angle, dataset, name)
    return found


def _plan(results: Results, ax: "Axes") -> None:
    building = results.study.building
    x, y = results["centre_of_mass"].T.tolist()  # with any mass_shift
    floors = building.floors.model_copy(update={"mass_x": x, "mass_y": y})
    marks = {"elastic axis": results["elastic_centre"]}
    if not results["has_elastic_axis"]:
        methods = zip(results["axis_method"], results["optimum_axis"], strict=True)
        marks = {f"optimum axis, {method}": place for method, place in methods}
        marks["shear centre, storey 1"] = results["shear_centre"][0]
        marks["centre of rigidity, roof"] = results["centre_of_rigidity"][-1]
        marks["centre of twist, roof"] = results["centre_of_twist"][-1]
    spots = {label: (float(place[0]), float(place[1])) for label, place in marks.items()}
    plot.plan(building.model_copy(update={"floors": floors}), ax, marks=spots)
