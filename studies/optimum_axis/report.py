"""The optimum torsion axis in the examples of Marino and Rossi (2004).

Every system is symmetric about the x axis, so only x is of interest.
"""

from pathlib import Path

from xarray import DataArray, Dataset, concat

from ..folder import Folder
from ..table import Table
from . import figures

HERE = Path(__file__).parent
_TYPE_2 = {name: {"frame1": "intact", "frame2": name} for name in [*(f"A{i}" for i in range(1, 11)), "B"]}
_TYPE_2["C"] = {"frame1": "weakened", "frame2": "A9"}
# The paper plots the errors of A1 to A10, and its text gives only their range and the two that miss the asymmetry.
_PRINTED = {"A9": "-100", "A10": "-100", "B": "20", "C": "248"}
_COLUMNS = "system", "exact (m)", "approximate (m)", "error (%)", "paper's error (%)", "inputs"


def report(folder: Folder) -> list[Table]:
    type1, type2 = (folder.run(name, HERE / f"{name}.toml") for name in ("type1", "type2"))
    shown = {f"type 1, walls at {x} m": (type1, {"walls": x}) for x in (2, 10)}
    folder.save(
        "centres", figures.centres(shown | {f"type 2, {one}": (type2, _TYPE_2[one]) for one in ("A8", "A9", "B", "C")})
    )
    picked = [type2.sel(labels, drop=True) for labels in _TYPE_2.values()]
    frames = concat(picked, DataArray(list(_TYPE_2), dims="system", name="system"), data_vars="all").sel(axis="x")
    walls = type1.sel(axis="x")
    folder.save("axes", figures.axes(walls, frames))
    return [_type_1(walls), _type_2(frames, type2.period.sel(frame1="intact", frame2="intact"))]


def _axes(system: Dataset) -> list[str]:
    exact, approximate = system.optimum_axis.sel(axis_method=["exact", "approximate"]).values
    return [f"{exact:z.3f}", f"{approximate:z.3f}", f"{100 * (approximate / exact - 1):.0f}"]


def _type_1(walls: Dataset) -> Table:
    rows = [[f"walls at {x} m", *_axes(walls.sel(walls=x)), "about 10", "reconstructed"] for x in range(1, 11)]
    share = float(walls.optimum_axis.sel(axis_method="exact").max()) / 28.5
    notes = [
        f"The paper's numbers are not reproduced. Its error is larger, and its exact axis stays within 6.25 % of the "
        f"plan's length from the middle, where ours reaches {100 * share:.1f} %.",
        "Reconstructed from the text, since our copy has lost the plan: seven equal frames along y, the same storey "
        "stiffness at every level, and walls with no shear deformation. Nothing was fitted to the errors.",
        f"Calibrated as in the paper: the frames' stiffness and the walls' inertia, to a translational period of 1 s "
        f"(computed: {float(walls.period.sel(walls=0, mode=2)):.3f} s).",
    ]
    return Table("type1", "Optimum torsion axis of type 1, frames and walls", _COLUMNS, rows, notes)


def _type_2(frames: Dataset, periods: DataArray) -> Table:
    rows = [[name, *_axes(frames.sel(system=name)), _PRINTED.get(name, ""), "reconstructed"] for name in _TYPE_2]
    notes = [
        "The error is that of the approximate axis, over the exact one. For A1 to A10 the paper's text puts its size "
        "between about 20 and 100 %.",
        "Reconstructed, since our copy has lost the plan: seven equal frames 4 m apart, with frames 1 and 2 at the "
        "ends. Nothing was fitted to the errors.",
        f"Calibrated as in the paper: the stiffness, to a period of 1 s and a frequency ratio of 1 before any frame is "
        f"weakened (computed periods: {', '.join(f'{period:.3f}' for period in periods.values)} s).",
    ]
    return Table("type2", "Optimum torsion axis of type 2, frames only", _COLUMNS, rows, notes)
