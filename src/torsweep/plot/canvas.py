"""What every figure shares: its axes, users' text, legends and titles."""

import re
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array
from torsweep.plot import style
from torsweep.plot.captions import add_notes
from torsweep.plot.formatting import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.colorbar import Colorbar
    from matplotlib.figure import Figure

SIZE = style.SINGLE_COLUMN, style.PANEL_HEIGHT
COLOURS = style.COLOURS
_MOST_TICKS = 20
_NARROW = 4.0  # inches: a panel under this has no room for a legend at its side
_LINE_SHARE, _BORDER = 0.003, 1.2  # of a drawing's size, within which curves coincide; and points
_LETTER, _ROW = 0.062, 0.16  # inches, in a legend


def axes(ax: "Axes | None") -> "Axes":
    """A new one comes from pyplot, so that notebooks and `plt.show` find it."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    with style.journal_style():
        ax = pyplot.figure(figsize=SIZE, dpi=150, layout="compressed").add_subplot()
    ax.tick_params(labelsize=style.TICK_SIZE)  # ticks are made as late as they are drawn
    return ax


def enlarge(ax: "Axes") -> None:
    """A figure of our own size takes both columns, for a drawing with much small print."""
    figure: Any = ax.figure
    if tuple(figure.bbox.size / figure.dpi) == SIZE:
        figure.set_size_inches(style.DOUBLE_COLUMN, 4.5)


def literal(text: object, width: int = 40) -> str:
    """Wrapped, and safe from mathtext."""
    glued = re.sub(r" (?=\(\S+\)$)", "\0", printable(text))  # a unit never stands alone on a line
    return textwrap.fill(glued, width, max_lines=4, placeholder=" …").replace("\0", " ").replace("$", r"\$")


def title(ax: "Axes", lines: Iterable[str]) -> None:
    """A short label that tells this panel from others."""
    width = 44 if is_narrow(ax) else 70
    ax.set_title("\n".join(literal(line, width) for line in lines if line), loc="left", fontsize="small")


def describe(ax: "Axes", lines: list[str], label: list[str] | None = None) -> None:
    """`lines` are the subject, the slice and any remarks. All are notes, and the panel shows the slice or `label`."""
    add_notes(ax, lines)
    title(ax, lines[1:2] if label is None else label)


def is_narrow(ax: "Axes") -> bool:
    place = ax.get_subplotspec()
    share = len(place.colspan) / place.get_gridspec().ncols if place else 1.0
    return bool(share * ax.figure.bbox.width / ax.figure.dpi < _NARROW)


def flag_ticks(axis: "Axis", meanings: dict[float, str]) -> None:
    """Words in place of the numbers that stand for them."""
    if meanings:
        axis.set_ticks(list(meanings), [literal(word) for word in meanings.values()])


def ductility_colours(demands: Array) -> dict[str, Any]:
    """For `scatter`: from yellow at first yield to dark red at the greatest demand, and blue for what is elastic.

    The scale is logarithmic, since a lintel's demand may be ten times a wall's.
    """
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm

    colours = colormaps[style.DAMAGE].with_extremes(under=COLOURS[5], bad=COLOURS[5])  # zero has no logarithm
    return {"cmap": colours, "norm": LogNorm(1.0, float(np.nanmax(demands, initial=2.0)))}


def doubling_ticks(bar: "Colorbar") -> None:
    """At 1, 2, 4, 8…"""
    ticks = [2**power for power in range(int(np.log2(bar.norm.vmax or 1)) + 1)]
    bar.set_ticks(ticks, labels=[str(tick) for tick in ticks])
    bar.minorticks_off()


def whole_numbers(axis: "Axis") -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def name_ticks(axis: "Axis", labels: list[str]) -> None:
    """Labels for the positions 0, 1, 2…, or for as many of them as fit."""
    places = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
    crowded = axis.axis_name == "x" and len(places) * max(map(len, labels)) > 36  # type: ignore[attr-defined]
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    if crowded and len(places) > _MOST_TICKS // 2:
        slant |= {"rotation": 90, "va": "center"}
    width = 60 if crowded or len(places) > 6 else 30  # a second line would run into the next name
    axis.set_ticks(places, [literal(labels[at], width) for at in places], **slant)


def legend(ax: "Axes", entries: Iterable[tuple[str, Any]], heading: str = "", is_under: bool = False) -> None:
    """To the right of the drawing, or under a narrow one."""
    pairs = list(entries)
    _uncover([handle for _, handle in pairs if handle in ax.lines])
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
    if is_under or is_narrow(ax):
        place = _underneath(ax, [literal(label, 28) for label, _ in pairs], bool(heading))
    box = ax.legend(
        [handle for _, handle in pairs],
        ["-"] * len(pairs),
        title=literal(heading, 44 if is_narrow(ax) else 24) or None,
        borderaxespad=0,
        frameon=False,
        fontsize="small",
        title_fontsize="small",
        alignment="left",
        **place,
    )
    # Set afterwards, since matplotlib drops a label that begins with an underscore.
    for text, (label, _) in zip(box.get_texts(), pairs, strict=True):
        text.set_text(literal(label, 28))


def _uncover(lines: list[Any]) -> None:
    """Widen a curve on which later ones lie, so that it shows as a border around them."""
    curves = [(line, line.get_xydata()) for line in lines if line.get_linestyle() != "None"]
    curves = [(line, points) for line, points in curves if np.isfinite(points).all(1).sum() > 1]
    if not curves:
        return
    every = np.ma.masked_invalid(np.concatenate([points for _, points in curves]))
    near = np.asarray(_LINE_SHARE * (every.max(0) - every.min(0)))
    for number, (line, points) in enumerate(curves, 1):
        later = (other for _, other in curves[number:] if other.shape == points.shape)
        covers = sum(np.allclose(points, other, rtol=1e-9, atol=near, equal_nan=True) for other in later)
        line.set_linewidth(line.get_linewidth() + _BORDER * min(covers, 4))


def _underneath(ax: "Axes", texts: list[str], has_heading: bool) -> dict[str, Any]:
    """A legend's place below the axis's label. A figure of our own size grows to hold it."""
    from matplotlib.transforms import ScaledTranslation

    figure: Any = ax.figure
    longest = max((len(line) for text in texts for line in text.splitlines()), default=1)
    columns = int(np.clip((style.SINGLE_COLUMN - 0.5) / (0.45 + _LETTER * longest), 1, max(len(texts), 1)))
    if tuple(figure.bbox.size / figure.dpi) == SIZE:
        rows = -(-sum(text.count("\n") + 1 for text in texts) // columns) + has_heading
        figure.set_figheight(SIZE[1] + _ROW * rows)
    axis = ax.xaxis.get_tightbbox()
    drop = (ax.bbox.y0 - axis.y0 if axis else 0.0) / figure.dpi + 0.06
    below = ax.transAxes + ScaledTranslation(0, -drop, figure.dpi_scale_trans)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    return place | {"ncols": columns, "columnspacing": 1.0, "handletextpad": 0.5}


def share_legend(figure: "Figure", columns: int = 4) -> None:
    """One legend under all panels, in place of their own."""
    entries, heading = dict[str, Any](), ""
    for box in filter(None, [ax.get_legend() for ax in figure.axes]):
        entries |= {text.get_text(): mark for text, mark in zip(box.get_texts(), box.legend_handles, strict=True)}
        heading = box.get_title().get_text()
        box.remove()
    look: dict[str, Any] = {"frameon": False, "fontsize": "small", "title_fontsize": "small", "ncols": columns}
    figure.legend(list(entries.values()), list(entries), title=heading or None, loc="outside lower center", **look)
