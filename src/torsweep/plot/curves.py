"""A variable against one dimension, with a line for each value of another."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from torsweep.plot import canvas, labels
from torsweep.plot.formatting import with_unit
from torsweep.plot.slicing import (
    ABSCISSAS,
    Select,
    Slice,
    few,
    is_place,
    need,
    notes_on,
    slice_of,
    swept_dimensions,
    thinned,
)
from torsweep.plot.style import styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

MOST_LINES = 16
_MOST_POINTS = 20_000
_MOST_MARKERS = 30
_MOST_PLACES = 6


class Line(NamedTuple):
    label: str
    artist: Any
    part: Slice


@styled
def lines(
    dataset: "Dataset",
    variable: str,
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    hue: str | None = None,
    select: Select = None,
) -> "Axes":
    """`variable` against `x`, a dimension or a sampled factor, with a line for each value of `hue`.

    `select` maps other dimensions to labels. Whatever is left open is chosen, and `notes` says how.
    """
    return _draw(slice_of(dataset, variable, select), ax, x, hue)[0]


@styled
def by_angle(
    dataset: "Dataset", variable: str, ax: "Axes | None" = None, *, hue: str | None = None, select: Select = None
) -> "Axes":
    """A `…_by_angle` variable, with its critical angle and the SRSS and 100/30 rules where the result has them."""
    stem = variable.casefold().removesuffix("_by_angle")
    need(dataset, f"{stem}_by_angle")
    part = slice_of(dataset, f"{stem}_by_angle", select)
    hue = hue or ("point" if "point" in part.free() else None)
    ax, drawn, heading = _draw(part, ax, "incidence", hue)
    critical = part.figure().marks
    entries = [(line.label or "at each angle", line.artist) for line in drawn]
    if critical and all(name in dataset for name in critical):
        angles, peaks = ([line.part.read(name=name) for line in drawn] for name in critical)
        (marks,) = ax.plot(angles, peaks, "o", color="black", mfc="white", ms=5, clip_on=False, zorder=3)
        entries.append(("critical angle", marks))
    for rule, label, dashes in [("srss_rule", "SRSS rule", "--"), ("100_30_rule", "100/30 rule", ":")]:
        if len(drawn) == 1 and f"{stem}_{rule}" in dataset:
            level = float(drawn[0].part.read(name=f"{stem}_{rule}"))
            entries.append((label, ax.axhline(level, color="0.3", ls=dashes, lw=1)))
            ax.update_datalim([(0, level)], updatex=False)
    ax.update_datalim([(0, 0), (180, 0)])
    words = labels.described(dataset, part.name)
    ax.set_ylabel(canvas.literal(re.sub(",? against the angle of [a-z ]*[a-z]| by angle", "", words)))
    ax.margins(x=0)
    ax.set_ylim(bottom=0)
    ax.xaxis.get_major_locator().set_params(steps=[1.5, 3, 4.5, 9])  # type: ignore[call-arg]
    if len(entries) > 1:
        canvas.legend(ax, entries, heading)
    return ax


def usual_hue(part: Slice, *taken: str) -> str | None:
    """A swept dimension before an output's own, and a short one before a long one."""
    sizes, swept = part.dataset.sizes, swept_dimensions(part.dataset)
    dims = [dim for dim in part.free() if dim not in (*taken, "sample", *ABSCISSAS) and sizes[dim] > 1]
    return min(dims, key=lambda dim: (dim not in swept, labels.is_numeric(part.dataset, dim), sizes[dim]), default=None)


def hues(part: Slice, hue: str | None, most: int) -> tuple[list[tuple[str, Slice]], str, list[str]]:
    """Each line's label and slice, the legend's heading, and a note if some are left out."""
    if hue is None:
        return [("", part)], "", []
    places, notes = few(part.dataset, hue, most)
    if notes and is_place(part.dataset, hue):
        places = part.ranked(hue)[: min(most, _MOST_PLACES)]
        notes = [f"the {len(places)} leading {hue}s of {part.dataset.sizes[hue]:,} are drawn"]
    named_by = labels.naming(part.dataset, hue)
    each = [(labels.worded(labels.at(part.dataset, named_by, at)), part.at({hue: at})) for at in places]
    heading = part.dataset[hue].attrs.get("label", hue)
    return each, with_unit(heading, labels.units(part.dataset, hue)), notes


def mark_infinite(ax: "Axes", rows: list[tuple[Any, str]], upright: bool) -> Any:
    """A grey strip past the end of the scale, with a row of arrowheads for each line. Returns the legend's mark."""
    scale, marker = (ax.xaxis, ">") if upright else (ax.yaxis, "^")
    low, high = ax.get_xlim() if upright else ax.get_ylim()
    ticks, step = [tick for tick in scale.get_majorticklocs() if low <= tick <= high], 0.04 * (high - low)
    end = high + step * (len(rows) + 1)
    texts = scale.get_major_formatter().format_ticks(ticks)
    is_plain = not scale.get_major_formatter().get_offset()  # else the labels lean on a factor beside the axis
    scale.set_ticks([*ticks, (high + end) / 2], [*(texts if is_plain else (f"{tick:.6g}" for tick in ticks)), "∞"])
    (ax.axvspan if upright else ax.axhspan)(high, end, color="0.92", lw=0)
    for row, (places, colour) in enumerate(rows, 1):
        points = [places, np.full(len(places), high + step * row)]
        ax.plot(*(points[::-1] if upright else points), marker, color=colour, ms=5)
    (ax.set_xlim if upright else ax.set_ylim)(low, end)
    return ax.plot([], [], marker, color="black", ms=5)[0]


def _mark_missing(ax: "Axes", places: Any, upright: bool) -> Any:
    """Crosses on the axis, since a gap alone is easily overlooked."""
    points, edge = [places, np.zeros(len(places))], ax.get_yaxis_transform() if upright else ax.get_xaxis_transform()
    x, y = points[::-1] if upright else points
    return ax.scatter(x, y, 16, "0.3", marker="x", linewidths=0.8, transform=edge, clip_on=False, zorder=3)


def _draw(part: Slice, ax: "Axes | None", x: str | None, hue: str | None) -> tuple["Axes", list[Line], str]:
    dataset = part.dataset
    is_factor = x in dataset.coords and x not in dataset.dims and dataset[x].ndim == 1
    dim = part.claim(str(dataset[x].dims[0]) if is_factor else x)
    x = x if x and is_factor else labels.naming(dataset, dim, is_axis=True)
    hue = part.claim(hue, [dim]) if hue else usual_hue(part, dim)
    steps, thinning = thinned(dataset, dim, _MOST_POINTS)
    part = part.settled(dim, hue).at({dim: steps})
    each, heading, left_out = hues(part, hue, 6 if hue == "mode" else MOST_LINES)

    ax, along, numeric = canvas.axes(ax), labels.at(dataset, x, steps), labels.is_numeric(dataset, x)
    names = [] if numeric else list(dict.fromkeys(map(str, along)))
    places = along if numeric else np.array([names.index(str(label)) for label in along])
    order, joined = places.argsort(kind="stable"), numeric and dim not in ("sample", "mode", "point", "member")
    joined = joined and not labels.is_table(dataset, dim) and not labels.meanings(dataset, part.name)
    upright = x in ("floor", "member")  # as the building stands, and so that long names lie level
    if x == "member":
        canvas.enlarge(ax)
    drawn, gaps, infinite, missing = [], [], [], np.zeros(len(places), bool)
    for number, (label, one) in enumerate(each):
        values = one.read(dim)
        gaps.append(one.gaps(values, dim))
        missing |= np.isnan(values) & bool(gaps[-1].failed)
        points = [places[order], values[order]]
        style: dict[str, Any] = {"color": canvas.COLOURS[number % 8], "marker": "osD^v<>p"[(number + number // 8) % 8]}
        style |= {"ls": ("-", "--")[number // 8] if joined else "", "ms": 4.5 if len(values) <= _MOST_MARKERS else 2}
        if number and len(values) <= _MOST_MARKERS:  # open, so that a line shows through one that lies on it
            style |= {"mfc": "none", "ms": 5.5}
        if joined and len(values) > _MOST_MARKERS:  # a value between two gaps has no line to show it
            known = np.pad(np.isfinite(points[1]), 1)
            alone = known[1:-1] & ~known[:-2] & ~known[2:]
            style |= {"markevery": alone.tolist()} if alone.any() else {"marker": ""}
        drawn.append(Line(label, ax.plot(*(points[::-1] if upright else points), **style)[0], one))
        if (is_infinite := np.isposinf(values)).any():
            infinite.append((places[is_infinite], style["color"]))

    own, other = (ax.yaxis, ax.xaxis) if upright else (ax.xaxis, ax.yaxis)
    ends = [(places.min(), places.min()), (places.max(), places.max())]
    ax.update_datalim(ends, updatex=not upright, updatey=upright)  # so that failed ends show as gaps
    low, high = other.get_data_interval()
    if 0 < high - low < 1e-9 * abs(high):  # one value, whose rounding errors would look like a trend
        ax.update_datalim([(0.95 * low,) * 2, (1.05 * high,) * 2], updatex=upright, updatey=not upright)
    own.set_label_text(canvas.literal(labels.described(dataset, x, part.fixed)))
    other.set_label_text(canvas.literal(labels.quantity(dataset, part.name, part.fixed)))
    canvas.flag_ticks(other, labels.meanings(dataset, part.name))
    if names:
        canvas.name_ticks(own, names)
    elif along.dtype.kind in "iu":
        canvas.whole_numbers(own)
    ax.grid(alpha=0.3)
    canvas.describe(ax, [part.name, part.caption(), part.choice, *thinning, *left_out, *notes_on(dataset, gaps)])
    entries = [(line.label, line.artist) for line in drawn if hue]
    if missing.any():
        entries.append(("failed, no value", _mark_missing(ax, places[missing], upright)))
    if infinite:
        entries.append(("infinite", mark_infinite(ax, infinite, upright)))
    if entries:
        canvas.legend(ax, entries, heading)
    return ax, drawn, heading
