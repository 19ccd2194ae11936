"""A mode seen from above: how one floor moves, and the point about which it turns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array
from torsweep.model.study import Study
from torsweep.model.units import UNITS
from torsweep.plot import canvas, labels
from torsweep.plot.floor_plan import shapes_in_plan
from torsweep.plot.slicing import Select, need, slice_of
from torsweep.plot.style import styled
from torsweep.plot.variant import failure, failure_note, studies_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOVE = 0.1  # of the plan's size, at the point that moves furthest
_FARTHEST = 1.0  # plan sizes from the mass centre: a centre of rotation past this would shrink the drawing
_AT_REST, _MOVED = "0.7", canvas.COLOURS[0]


@styled
def mode_plan(dataset: "Dataset", mode: int = 1, ax: "Axes | None" = None, *, select: Select = None) -> "Axes":
    """The roof, or the `floor` that is selected, at rest and as a mode moves it, with its centre of rotation."""
    need(dataset, "mode_shape", "mode_rotation")
    part = slice_of(dataset, "mode_shape", {**(select or {}), "mode": mode})
    roof = {"floor": part.usual("floor")} if "floor" in part.free() else {}
    part = part.at(roof).settled(part.claim("axis"))
    motion = np.r_[part.read("axis"), part.read(name="mode_rotation")]
    (study,) = studies_of(dataset, [part])
    ax, remarks = canvas.axes(ax), [failure_note(part)]
    if study and np.isfinite(motion).all():
        _draw(ax, study, int(labels.at(dataset, "floor", part.fixed["floor"])) - 1, motion)
        remarks.append(f"the greatest motion is drawn as {_MOVE:g} of the plan's size")
    else:
        ax.set_axis_off()
        remarks.append("this mode is undefined")
    period = part.read(name="period") if "period" in dataset else np.nan
    heading = f"mode {mode}" + f", period {period:.4g} s" * bool(np.isfinite(period))
    rest = part._replace(fixed={dim: at for dim, at in part.fixed.items() if dim != "mode"}).caption()
    canvas.describe(ax, [f"{heading}, in plan", rest, *remarks], [heading, rest, failure(part)])
    return ax


def _draw(ax: "Axes", study: Study, floor: int, motion: Array) -> None:
    building, floors = study.building, study.building.floors
    shifts = zip(floors.centres(), building.shifts(study.mass_shift.pattern), strict=True)
    centre = np.array([(place + study.mass_shift.scale * shift)[floor] for place, shift in shifts])
    if (corners := floors.corners()) is None:  # a circle of the same radius of gyration stands in
        turns = np.linspace(0, 2 * np.pi, 72)
        outline = centre + np.sqrt(2) * floors.radii()[floor] * np.c_[np.cos(turns), np.sin(turns)]
    else:
        outline = np.broadcast_to(corners, (floors.count, *corners.shape[-2:]))[floor]
    standing = [one for one in building.elements.values() if floor in one.span(floors.count)]
    size = float(np.ptp(np.vstack([outline, *(one.middle() for one in standing)]), axis=0).max()) or 1.0
    shapes = [shape for one in standing for shape in shapes_in_plan(one, size)]
    x, y = (np.vstack([outline, *shapes]) - centre).T
    greatest = np.hypot(motion[0] - motion[2] * y, motion[1] + motion[2] * x).max()
    along_x, along_y, turn = motion * _MOVE * size / (greatest or 1.0)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])

    def moved(points: Array) -> Array:
        return np.asarray((points - centre) @ rotation + centre + [along_x, along_y])

    entries: dict[str, Any] = {}
    for label, ink, place in ("at rest", _AT_REST, np.asarray), ("in the mode", _MOVED, moved):
        (entries[label],) = ax.fill(*place(outline).T, fc=(ink, 0.1), ec=ink, lw=1)
        for shape in shapes:
            ax.fill(*place(shape).T, color=ink, lw=0.6, zorder=2)
        (mark,) = ax.plot(*place(centre), "+", color=ink, ms=7, zorder=3)
    entries["mass centre"] = mark
    pole = centre + np.array([-along_y, along_x]) / turn if abs(turn) > 1e-9 else np.full(2, np.inf)
    label = "centre of rotation"
    if np.abs(pole - centre).max() > _FARTHEST * size:
        label = f"turns about ({pole[0]:.3g}, {pole[1]:.3g})" if np.isfinite(pole).all() else f"{label}: none"
        pole = np.full(2, np.nan)
    (entries[label],) = ax.plot(*pole, "o", mfc="none", mew=1.4, color=canvas.COLOURS[1], zorder=4)
    ax.set_aspect("equal", adjustable="datalim")
    length = UNITS[building.units].length
    ax.set(xlabel=f"position along x ({length})", ylabel=f"position along y ({length})")
    canvas.legend(ax, entries.items())
