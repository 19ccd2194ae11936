"""Members, and hinges coloured by a result: what elevations and views in three dimensions share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array, Flags
from torsweep.errors import InputError
from torsweep.outputs.table import drawn_as
from torsweep.plot import canvas, labels
from torsweep.plot.formatting import with_unit
from torsweep.plot.skeleton import Hinge, Skeleton
from torsweep.plot.slicing import Select, Slice, need, slice_of
from torsweep.plot.style import MAGNITUDES
from torsweep.solvers.measures import Measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

INK, _SOLID = "0.45", "0.9"
# The order in which hinges form is the first choice.
MEASURES = dict(sorted(drawn_as("elevation").items(), key=lambda item: item[1].measure is not Measure.order))


def measures_in(dataset: "Dataset") -> list[str]:
    if not (found := [name for name in MEASURES if name in dataset]):
        raise InputError("The result has no hinges to draw. Add hinge_order or member_ductility to analysis.outputs.")
    return found


def one_variant(dataset: "Dataset", variable: str | None, select: Select) -> Slice:
    name = labels.known(variable, MEASURES, "drawn on an elevation") if variable else measures_in(dataset)[0]
    need(dataset, name)
    part = slice_of(dataset, name, select)
    part = part._replace(fixed={dim: at for dim, at in part.fixed.items() if dim not in ("member", "end")})
    return part.settled(part.claim("member"), part.claim("end"))


def have_yielded(variable: str, values: Array) -> Flags:
    return values >= 1 if MEASURES[variable].measure is Measure.ductility else np.isfinite(values)


def draw_members(ax: "Axes", view: Skeleton, on_paper: Callable[[Array], Array], in_space: bool = False) -> None:
    """`in_space`, panels let what is behind them show, and columns are darker than beams."""
    from matplotlib.collections import LineCollection, PolyCollection

    panels, alpha = [shape.outline() for shape in view.shapes if shape.width], 0.55 if in_space else None
    for outlines, colour in (view.walls, "0.96"), (panels, _SOLID), (view.openings, "white"):
        ax.add_collection(PolyCollection(list(map(on_paper, outlines)), fc=colour, ec=INK, lw=0.6, alpha=alpha))
    sticks = [shape for shape in view.shapes if not shape.width and not view.walls]
    lines = [on_paper(np.array([shape.start, shape.end])) for shape in sticks]
    inks = ["0.2" if in_space and shape.start[2] != shape.end[2] else INK for shape in sticks]
    ax.add_collection(LineCollection(lines, color=inks, linewidth=0.9 if in_space else 1.3))
    if in_space:
        ax.add_collection(LineCollection(list(map(on_paper, view.arms)), color=INK, linewidth=2.0))


def draw_hinges(ax: "Axes", part: Slice, hinges: list[Hinge], size: float, most_numbers: int) -> int:
    """Their points are on the paper. The colours span the whole building's values, so that its elements can be
    compared. Hinges at one point show as the first to form, or the worst, and so many of those get their numbers.

    Returns how many have yielded.
    """
    dataset, output, every = part.dataset, MEASURES[part.name], part.read("member", "end")
    members, ends = ({str(label): at for at, label in enumerate(labels.at(dataset, dim))} for dim in ("member", "end"))
    is_ductility, sign = output.measure is Measure.ductility, 1 if output.figure.least_first else -1
    at_points: dict[bytes, tuple[Hinge, float]] = {}
    for hinge in (one for one in hinges if one.member in members and one.end in ends):
        value = every[members[hinge.member], ends[hinge.end]]
        _, other = at_points.get(hinge.point.tobytes(), (hinge, np.nan))
        if np.isnan(other) or sign * value < sign * other:
            at_points[hinge.point.tobytes()] = hinge, value
    hinges, values = [hinge for hinge, _ in at_points.values()], np.array([value for _, value in at_points.values()])
    along, up = np.reshape([hinge.point for hinge in hinges], (-1, 2)).T
    has_yielded = have_yielded(part.name, values)

    if has_yielded.any():
        colours: dict[str, Any] = {"cmap": MAGNITUDES, "vmin": np.nanmin(every), "vmax": np.nanmax(every)}
        colours = canvas.ductility_colours(every) if is_ductility else colours
        marks = ax.scatter(
            along[has_yielded], up[has_yielded], size, values[has_yielded], ec="black", lw=0.5, zorder=3, **colours
        )
        bar = ax.figure.colorbar(marks, ax=ax, label=with_unit(output.figure.words, labels.units(dataset, part.name)))
        if is_ductility:
            canvas.doubling_ticks(bar)
        elif output.measure is Measure.order:
            canvas.whole_numbers(bar.ax.yaxis)
    if not has_yielded.all():
        rings = ax.scatter(along[~has_yielded], up[~has_yielded], size / 3, "white", ec=INK, lw=0.7, zorder=2.9)
        words = "has no cap" if output.measure is Measure.rotation else "has not yielded"
        canvas.legend(ax, [(words, rings)], is_under=True)
    yielded = np.flatnonzero(has_yielded)
    for number in np.sort(yielded[np.argsort(sign * values[yielded], kind="stable")[:most_numbers]]):
        _write_beside(ax, hinges[number], format(values[number], output.figure.digits))
    return len(yielded)


def _write_beside(ax: "Axes", hinge: Hinge, text: str) -> None:
    offset, across, up = ((0, 4), "center", "bottom") if hinge.on_beam else ((5, 0), "left", "center")
    box = {"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.3}
    look: dict[str, Any] = {"ha": across, "va": up, "fontsize": "x-small", "bbox": box}
    ax.annotate(text, (hinge.point[0], hinge.point[1]), offset, textcoords="offset points", **look)
