"""The critical angle of incidence in the two examples of Skoulidou and Romão (2016)."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from xarray import Dataset

import torsweep

from ..folder import Folder
from ..page import page, retitle
from ..table import COMPARISON, Table

HERE = Path(__file__).parent
_ONE_STOREY = (
    "Our copy of the paper has lost the one-storey plan. The columns' places and angles, the beams' layout and the "
    "modelling choices are fitted to the elastic centre that it prints, so agreement is calibration."
)
_POINT_A = "Point A of the three-storey example is lost too, and (-5, -7.5) is fitted to the printed angle."


def report(folder: Folder) -> list[Table]:
    one, three = (folder.run(name, HERE / f"{name}.toml") for name in ("one_storey", "three_storeys"))
    folder.save("displacement", _curves(one, three))
    folder.save("plan", _plan(one))
    return [_one_storey(one), _three_storeys(three)]


def _one_storey(one: Dataset) -> Table:
    x, y = one.elastic_centre.values
    rows = [
        ["elastic centre, x (m)", "0.6209", f"{x:.4f}", "fitted"],
        ["elastic centre, y (m)", "1.3922", f"{y:.4f}", "fitted"],
        ["principal angle (°)", "-31.58", f"{one.principal_angle.item():.2f}", "fitted"],
        ["critical angle at A (°)", "150.7", f"{one.static_critical_angle.sel(point='A').item():.2f}", "fitted"],
    ]
    notes = [_ONE_STOREY, "The paper's own sweep, in steps of 0.5°, finds the critical angle at 150.5°."]
    return Table("one_storey", "Critical angle of the one-storey example", COMPARISON, rows, notes)


def _three_storeys(three: Dataset) -> Table:
    ground = three.sel(k33="corrected", floor=1)
    frame = np.loadtxt(HERE / "frame.txt")
    unit = len(frame) / np.linalg.solve(frame, np.ones(len(frame)))[0]  # the first storey's stiffness in one frame
    factors = np.append(ground.principal_stiffness, ground.principal_torsional_stiffness) / unit
    exact = {
        "elastic axis, x (m)": ("1.25", ground.elastic_centre.sel(axis="x").item()),
        "elastic axis, y (m)": ("2.00", ground.elastic_centre.sel(axis="y").item()),
        "principal angle (°)": ("0", ground.principal_angle.item()),
        "k_I": ("3", factors[0]),
        "k_II": ("4", factors[1]),
        "k_III (m²)": ("230.75", factors[2]),
    }
    rows = [[name, printed, f"{value:z.2f}", "the paper's"] for name, (printed, value) in exact.items()]
    angles = three.static_critical_angle.sel(point="A")
    rows += [
        [f"critical angle at A, floor {floor}, K0(3,3) {k33} (°)", "160.75", f"{angle:.2f}", "fitted"]
        for k33 in angles.k33.values
        for floor, angle in enumerate(angles.sel(k33=k33).values, 1)
    ]
    notes = [
        "The frames' places are a reconstruction that gives the paper's Eq. 15 exactly. Only that matrix matters.",
        _POINT_A,
        "Eq. 16 prints K0(3,3) = 288668.1, which we take for a misprint of 28866.8: as printed, the roof would move "
        "less than the floor under it. The displacements depend on that entry, and the angle does not.",
    ]
    return Table("three_storeys", "Critical angle of the three-storey example", COMPARISON, rows, notes)


def _curves(one: Dataset, three: Dataset) -> Figure:
    title = "Displacement against angle, after Figs. 5 and 7 of Skoulidou and Romão (2016)"
    note = f"Each floor takes 1 kN. {_ONE_STOREY} {_POINT_A} K0(3,3) is corrected."
    figure, (upper, lower) = page(title, note, 1, 4.8, rows=2, sharex=True)
    retitle(torsweep.plot.by_angle(one, "static_displacement", upper), "one storey")
    torsweep.plot.by_angle(three, "static_displacement", lower, hue="floor", select={"k33": "corrected"})
    retitle(lower, "three storeys, at point A")
    for ax, label in ((upper, ""), (lower, "angle of the loads from +x (°)")):
        ax.set(xlabel=label, ylabel="resultant displacement (mm)")
        ax.yaxis.set_major_formatter(lambda metres, _: f"{1e3 * metres:g}")
    return figure


def _plan(one: Dataset) -> Figure:
    figure, (ax,) = page("The one-storey example of Skoulidou and Romão (2016)", _ONE_STOREY, 1, 3.8)
    marks = {"elastic centre": tuple(one.elastic_centre.values), "the paper's": (0.6209, 1.3922)}
    retitle(torsweep.plot.plan(torsweep.study_of(one).building, ax, marks=marks), "")
    for name, (x, y) in zip(one.point.values, one.point_position.sel(floor=1).values, strict=True):
        ax.text(1.25 * x, y, name, ha="center", va="top")
    return figure
