"""The frame that every figure of the studies shares."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import torsweep

BLUE, VERMILION, GREEN, BLACK = "C0", "C1", "C2", "black"  # the first three of `journal_style`'s cycle
DOUBLE_COLUMN = 7.2  # inches
SYNTHETIC = "SYNTHETIC"  # the word by which a note says that its records are no earthquakes


def page(title: str, note: str, columns: int, height: float, rows: int = 1, **shared: Any) -> tuple[Figure, list[Axes]]:
    """Panels across a journal's page. The `title` and the `note` go into the figure's caption."""
    figure = Figure((DOUBLE_COLUMN, height), layout="constrained")
    figure.set_label(f"{title}.\n{note}")
    if SYNTHETIC in note:  # on its face, since a figure travels without its caption
        figure.suptitle(f"{SYNTHETIC} records: this only shows the method", size="small", color=VERMILION)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def legend(figure: Figure, entries: Sequence[Any] | None = None, most: int | None = None) -> None:
    """Under all panels, with at `most` so many in a row. By default, of what the first one shows."""
    handles = entries or figure.axes[0].get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=most or len(handles), columnspacing=1.3)


def retitle(ax: Axes, title: str, keep_legend: bool = True) -> None:
    """Make a drawing of `torsweep.plot` one panel among several."""
    ax.set_title("", loc="left")
    ax.set_title(title)
    ax.set_label(title)  # for the caption
    if not keep_legend and (box := ax.get_legend()):
        box.remove()


def caption(figure: Figure) -> str:
    """The page's own lines, and then each panel's notes, after its name if it has one."""
    lines = str(figure.get_label()).splitlines()
    for ax in figure.axes:
        name, notes = ax.get_label(), torsweep.plot.notes(ax)
        lines += [f"{name}: {'; '.join(notes)}"] if name and notes else notes
    return "".join(f"{line}\n" for line in lines)
