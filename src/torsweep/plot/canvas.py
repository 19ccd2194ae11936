"""What every figure shares: its axes, users' text, legends, titles, and saving."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from torsweep.plot.words import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = 7.2, 4.5  # inches
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"


def new_figure(size: tuple[float, float] = SIZE) -> "Figure":
    """One that needs neither pyplot nor a display."""
    from matplotlib.figure import Figure

    return Figure(size, layout="compressed")


def axes(ax: "Axes | None") -> "Axes":
    """A new one comes from pyplot, so that notebooks and `plt.show` find it."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=SIZE, layout="compressed").add_subplot()


def literal(text: object, width: int = 60) -> str:
    """Wrapped, and safe from mathtext."""
    return textwrap.fill(printable(text), width, max_lines=4, placeholder=" …").replace("$", r"\$")


def title(ax: "Axes", lines: Iterable[str]) -> None:
    ax.set_title("\n".join(literal(line, 76) for line in lines if line), loc="left", fontsize="medium")


def legend(ax: "Axes", entries: Iterable[tuple[str, Any]] | Mapping[str, Any], heading: str = "") -> None:
    """To the right of the drawing."""
    pairs = list(entries.items() if isinstance(entries, Mapping) else entries)
    box = ax.legend(
        [handle for _, handle in pairs],
        ["-"] * len(pairs),
        title=literal(heading, 24) or None,
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        borderaxespad=0,
        frameon=False,
        fontsize="small",
        title_fontsize="small",
        alignment="left",
    )
    # Set afterwards, since matplotlib drops a label that begins with an underscore.
    for text, (label, _) in zip(box.get_texts(), pairs, strict=True):
        text.set_text(literal(label, 28))
