"""The frame that every figure of the studies shares."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

RED, BLUE, GREEN, BLACK = "#c8102e", "#0057b8", "#008a5e", "black"


def page(title: str, note: str, columns: int, height: float, rows: int = 1, **shared: Any) -> tuple[Figure, list[Axes]]:
    """Panels across a printed page. The `note` under them keeps a figure honest when it travels without its table."""
    figure = Figure((8.0, height), dpi=200, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontsize="large")
    figure.supxlabel(textwrap.fill(note, 135), x=0.01, ha="left", fontsize=8, color="0.3")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def legend(figure: Figure, entries: Sequence[Any] | None = None) -> None:
    """To the right of all panels. By default, of what the first one shows."""
    handles = entries or figure.axes[0].get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize="small")


def retitle(ax: Axes, title: str, keep_legend: bool = True) -> None:
    """Make a drawing of `torsweep.plot` one panel among several."""
    ax.set_title("", loc="left")
    ax.set_title(title)
    if not keep_legend and (box := ax.get_legend()):
        box.remove()
