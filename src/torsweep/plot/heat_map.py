"""A variable over two dimensions."""

from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.plot import canvas, labels
from torsweep.plot.slicing import Select, Slice, notes_on, slice_of, thinned
from torsweep.plot.style import COLOURS, NO_AND_YES, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from xarray import Dataset

_MOST_CELLS = 600  # along each side


@styled
def heatmap(
    dataset: "Dataset",
    variable: str,
    ax: "Axes | None" = None,
    *,
    x: str | None = None,
    y: str | None = None,
    select: Select = None,
) -> "Axes":
    """`variable` as a colour over `x` and `y`. Missing values are hatched, and infinite ones orange."""
    from matplotlib.colors import BoundaryNorm, ListedColormap
    from matplotlib.patches import Patch

    part = slice_of(dataset, variable, select)
    y = y and part.claim(y)
    x = part.claim(x, [y or ""])
    y = y or part.claim(None, [x])
    (across, x_note), (up, y_note) = (thinned(dataset, dim, _MOST_CELLS) for dim in (x, y))
    part = part.settled(x, y).at({x: across, y: up})
    values, ax = part.read(y, x), canvas.axes(ax)
    (x_edges, x_order), (y_edges, y_order) = _cells(part, x, ax.xaxis), _cells(part, y, ax.yaxis)
    shown = np.ma.masked_invalid(values[np.ix_(y_order, x_order)])
    if np.ma.is_masked(shown):
        ax.patch.set(hatch="////", edgecolor="0.6")
    words, entries = labels.meanings(dataset, part.name), list[tuple[str, Any]]()
    colours: dict[str, Any] = {}
    if 0 < len(words) <= len(COLOURS):
        palette = NO_AND_YES if len(words) == 2 else COLOURS[: len(words)]
        colours = {"cmap": ListedColormap(list(palette)), "norm": BoundaryNorm([*words, max(words) + 1], len(words))}
        entries = [(word, Patch(color=colour)) for word, colour in zip(words.values(), palette, strict=True)]
    mesh = ax.pcolormesh(x_edges, y_edges, shown, rasterized=True, **colours)
    infinite = np.isposinf(values[np.ix_(y_order, x_order)])
    if infinite.any():
        entries.append(("infinite", Patch(color=canvas.COLOURS[1])))
        orange = ListedColormap([canvas.COLOURS[1]])
        ax.pcolormesh(x_edges, y_edges, np.ma.masked_equal(infinite.astype(float), 0), cmap=orange, rasterized=True)
    if np.isnan(values).any():
        entries.append(("no value", Patch(facecolor="white", edgecolor="0.6", hatch="////")))
    if entries:
        canvas.legend(ax, entries, labels.quantity(dataset, part.name) if colours else "")
    if shown.count() and not colours:
        ax.figure.colorbar(mesh, ax=ax, label=canvas.literal(labels.described(dataset, part.name, part.fixed)))
    notes = notes_on(dataset, [part.gaps(values, y, x)]) + ["orange cells are infinite"] * bool(infinite.any())
    canvas.describe(ax, [part.name, part.caption(), part.choice, *x_note, *y_note, *notes])
    return ax


def _cells(part: Slice, dim: str, axis: "Axis") -> tuple[Array, Integers]:
    """Label one axis. Returns the edges of its cells, and the order of the values in them."""
    dataset = part.dataset
    along: Any = labels.at(dataset, dim, part.fixed[dim])
    axis.set_label_text(canvas.literal(labels.described(dataset, dim, part.fixed)))
    if not labels.is_numeric(dataset, dim) or len(np.unique(along)) < max(len(along), 2):
        canvas.name_ticks(axis, [labels.worded(label) for label in along])
        return np.linspace(-0.5, len(along) - 0.5, len(along) + 1), np.arange(len(along))
    if along.dtype.kind in "iu":
        canvas.whole_numbers(axis)
    padded = np.pad(np.sort(along).astype(float), 1, mode="reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2, along.argsort()
