"""Figures into files, with neither pyplot nor a display."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from torsweep.plot.canvas import SIZE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

IMAGES = ".png", ".pdf", ".svg"
Drawing: TypeAlias = Callable[["Axes"], object]


def figure_of(drawings: Sequence[Drawing]) -> "Figure":
    """A panel for each drawing, two abreast."""
    from matplotlib.figure import Figure

    columns = min(len(drawings), 2)
    rows = -(-len(drawings) // columns)
    figure = Figure((SIZE[0] * columns, SIZE[1] * rows), layout="compressed" if columns == 1 else "constrained")
    for number, draw in enumerate(drawings, 1):
        draw(figure.add_subplot(rows, columns, number))
    return figure


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A temporary name that replaces `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.draft")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def save(drawings: Sequence[Drawing], path: Path) -> None:
    figure = figure_of(drawings)
    with draft_of(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), dpi=150, bbox_inches="tight")
