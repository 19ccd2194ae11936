"""A study's tables, as CSV and as Markdown that also reads well on a terminal."""

import csv
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

COMPARISON = "quantity", "paper", "computed", "inputs"


class Table(NamedTuple):
    """The last column of every table says how far its row rests on inputs that no paper gives."""

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def markdown(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.columns, *self.rows, strict=True)]
        rows = [self.columns, ["-" * width for width in widths], *self.rows]
        grid = "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
        notes = "\n".join(textwrap.fill(f"- {note}", 100, subsequent_indent="  ") for note in self.notes)
        return "\n\n".join(filter(None, [f"## {self.title}", grid, notes])) + "\n"

    def write(self, folder: Path) -> None:
        (folder / f"{self.name}.md").write_text(self.markdown(), encoding="utf-8")
        # Without the byte order mark, spreadsheets misread the Greek letters.
        with (folder / f"{self.name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([self.columns, *self.rows])
