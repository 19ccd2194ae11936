"""A building seen from above."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from torsweep.arrays import Array, Flags
from torsweep.elements import AnyElement
from torsweep.members.element import rectangle
from torsweep.model.building import Building
from torsweep.model.units import UNITS
from torsweep.plot import canvas
from torsweep.plot.formatting import floors
from torsweep.plot.style import GREEN, ORANGE, PINK, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK, _SHORT = "0.2", (ORANGE, PINK, GREEN)
_FLOOR_MARKS = list(zip("o^sv", (4, 6, 7.5, 9), canvas.COLOURS[1:5], strict=True))  # so that none hides another
_BORDER = 3.5  # points, by which an element shows around those that cover it
_MOST_LISTED = 5  # outlines or mass centres with a legend entry each
_FARTHEST = 1  # plan sizes from the middle: a mark past this would shrink the building to a dot
_DASHES = "-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5))


@styled
def plan(
    building: Building,
    ax: "Axes | None" = None,
    *,
    marks: Mapping[str, tuple[float, float]] | None = None,
    floor_marks: Mapping[str, Array] | None = None,
) -> "Axes":
    """The floors' outlines, the elements and the mass centres.

    `marks` are label = (x, y), and `floor_marks` label = one (x, y) for each floor.
    """
    from torsweep.plot.plan_labels import Names, along

    ax, count = canvas.axes(ax), building.floors.count
    corners = building.floors.corners()
    outlines = [] if corners is None else _alike(np.broadcast_to(corners, (count, *corners.shape[-2:])))
    centres = _alike(np.stack(building.floors.centres(), axis=-1))
    origins = [[element.x, element.y] for element in building.elements.values()]
    drawn = [one.in_plan(polygon) for one in building.elements.values() for polygon in one.footprint()]
    every = np.vstack([origins, *drawn, *(shape for shape, _ in outlines + centres)])
    size = float(max(np.ptp(every, axis=0).max(), 2 * building.floors.radii().max())) or 1.0

    entries = _outlines(ax, outlines)
    spans = {element.span(count) for element in building.elements.values()} - {range(count)}
    short = sorted(spans, key=lambda span: (span.start, span.stop))
    inks = {range(count): _INK} | dict(zip(short, cycle(_SHORT)))
    shapes = {name: shapes_in_plan(element, size) for name, element in building.elements.items()}
    elements = {name: np.concatenate([along(polygon, size / 100) for polygon in shapes[name]]) for name in shapes}
    layers = _layers(building, elements, size / 50)
    for name, element in building.elements.items():
        entries |= _element(ax, element, shapes[name], inks[element.span(count)], layers[name])
    for ink in _SHORT[: len(short)]:
        entries[_reach([span for span in short if inks[span] == ink])] = ax.plot([], [], color=ink, lw=4)[0]
    entries |= _mass_centres(ax, centres)
    listed, spots = list(entries.items()), [centre for centre, _ in centres]
    middle = (every.min(0) + every.max(0)) / 2
    for (label, spot), marker, colour in zip((marks or {}).items(), cycle("Ds^v<>p"), cycle(canvas.COLOURS[:6])):
        if np.abs(spot - middle).max() <= _FARTHEST * size:
            spots.append(np.array(spot, dtype=float))
        else:
            why = f"off the drawing, at {spot[0]:.4g}, {spot[1]:.4g}" if np.isfinite(spot).all() else "undefined"
            label, spot = f"{label} ({why})", (np.nan, np.nan)
        (mark,) = ax.plot(*spot, ls="", marker=marker, ms=8, mfc="none", mew=1.4, color=colour, zorder=5)
        listed.append((label, mark))
    for (label, places), (marker, ms, colour) in zip((floor_marks or {}).items(), cycle(_FLOOR_MARKS)):
        places = np.asarray(places, dtype=float)
        is_near = np.abs(places - middle).max(-1) <= 0.6 * size
        spots += list(places[is_near])
        listed.append(_floor_marks(ax, label, places, is_near, marker=marker, ms=ms, color=colour))

    edges = [along(outline, size / 100) for outline, _ in outlines]
    ax.add_artist(Names(ax, elements, np.array(spots), np.concatenate([np.zeros((0, 2)), *edges])))
    half = np.maximum(np.ptp(every, axis=0) / 2 + 0.1 * size, 0.3 * size)
    ax.update_datalim([middle - half, middle + half])
    ax.margins(0.02)
    ax.set_aspect("equal")
    length = UNITS[building.units].length
    ax.set(xlabel=f"position along x ({length})", ylabel=f"position along y ({length})")
    canvas.title(ax, [building.name])
    canvas.legend(ax, listed, "lines run up the floors to a mark" if floor_marks and count > 1 else "")
    return ax


def _reach(spans: list[range]) -> str:
    """The legend's words for elements that don't rise through every storey."""
    tops = [span.stop for span in spans if not span.start]
    raised = [f"in {floors((storey + 1 for storey in span), 'storey')} only" for span in spans if span.start]
    return "; ".join([f"stops at {floors(tops)}", *raised] if tops else raised)


def _alike(values: Array) -> list[tuple[Array, list[int]]]:
    """Each distinct entry of a list over the floors, with the floors that have it."""
    groups: dict[bytes, tuple[Array, list[int]]] = {}
    for floor, value in enumerate(values, 1):
        groups.setdefault((value.round(9) + 0.0).tobytes(), (value, []))[1].append(floor)
    return list(groups.values())


def _outlines(ax: "Axes", outlines: list[tuple[Array, list[int]]]) -> dict[str, Any]:
    entries, many = {}, len(outlines) > _MOST_LISTED
    for number, (outline, owners) in enumerate(outlines):
        between = many and 0 < number < len(outlines) - 1
        dashes = ":" if between else _DASHES[min(number, 1) if many else number]
        face, edge = ("none", "0.75") if between else ((0.3, 0.45, 0.6, 0.08), "0.4")
        (patch,) = ax.fill(*outline.T, fc=face, ec=edge, lw=0.8, ls=dashes)
        entries["other floors" if between else floors(owners)] = patch
    return entries


def shapes_in_plan(element: AnyElement, size: float) -> list[Array]:
    """Its polygons in the plan, or else a symbol's. A bar shows the one direction in which a plane element resists."""
    sides = (size / 7, size / 70) if element.type in ("shear", "matrix") else (size / 35, size / 35)
    return [element.in_plan(polygon) for polygon in element.footprint() or [rectangle(0, 0, *sides)]]


class _Layer(NamedTuple):
    order: float  # from 0 for the element that is drawn on top, toward 1
    covers: int  # how many elements of other storeys lie over most of it


def _layers(building: Building, outlines: dict[str, Array], cell: float) -> dict[str, _Layer]:
    """As seen from above, the elements that reach highest lie on top."""
    spans = {name: element.span(building.floors.count) for name, element in building.elements.items()}
    from_the_top = sorted(spans, key=lambda name: (-spans[name].stop, spans[name].start))
    over, layers = defaultdict[tuple[int, ...], set[range]](set), {}
    for place, name in enumerate(from_the_top):
        cells = {tuple(point) for point in np.round(outlines[name] / cell).astype(int).tolist()}
        covers = np.median([len(over[one] - {spans[name]}) for one in cells])
        layers[name] = _Layer(place / len(spans), int(np.ceil(covers)))
        for one in cells:
            over[one].add(spans[name])
    return layers


def _element(ax: "Axes", element: AnyElement, polygons: list[Array], ink: str, layer: _Layer) -> dict[str, Any]:
    """Draw it, with a border if it would be hidden. Returns the legend's entry if it is only a symbol."""
    border, below = _BORDER * min(layer.covers, 3), 0.4 * layer.order
    if not element.footprint():
        (symbol,) = ax.fill(*polygons[0].T, fc="white", ec=ink, lw=1 + border, zorder=2.5 - below)
        return {"element, not to scale": symbol}
    for polygon in polygons:
        if len(polygon) == 2:
            ax.plot(*polygon.T, color=ink, lw=0.8 + border, zorder=2 - below)
        else:
            ax.fill(*polygon.T, color=ink, lw=0.5 + border, zorder=3 - below)
    return {}


def _floor_marks(ax: "Axes", label: str, places: Array, is_near: Flags, **style: Any) -> tuple[str, Any]:
    """The legend's entry. A mark for every floor would pile up, so a thin line leads to one at the highest."""
    line = _trail(ax, places[is_near], mfc="none", mew=0.8, zorder=4.5, **style)
    is_far = ~is_near & np.isfinite(places).all(-1)
    if is_far.any():
        label += f" ({floors(np.flatnonzero(is_far) + 1)} off the drawing)"
    return label, line


def _trail(ax: "Axes", places: Array, **style: Any) -> Any:
    style |= {"ls": "-", "lw": 0.7, "markevery": slice(-1, None)}
    return ax.plot(*places.T, **style)[0]


def _mass_centres(ax: "Axes", centres: list[tuple[Array, list[int]]]) -> dict[str, Any]:
    style: dict[str, Any] = {"ls": "", "color": "black", "ms": 7, "zorder": 5.5}
    if len(centres) > _MOST_LISTED:
        return {"mass centres": _trail(ax, np.array([centre for centre, _ in centres]), marker="+", **style)}
    return {
        "mass centre" + f", {floors(owners)}" * (len(centres) > 1): ax.plot(*centre, marker=marker, **style)[0]
        for (centre, owners), marker in zip(centres, "+x12.", strict=False)
    }
