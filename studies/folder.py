"""Where a study's datasets, figures and tables go."""

import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from xarray import Dataset

import torsweep

from .page import SYNTHETIC, caption
from .table import Table


@dataclass(frozen=True)
class Folder:
    path: Path
    workers: int | None = None
    overwrite: bool = False
    full: bool = False  # for a study that comes in two sizes
    measured: Path | None = None  # the folder of a test's measurements, which are not shipped

    def fill(self, study: str) -> list[str]:
        """Run one of the studies, by the name of its package. Returns a few lines about it."""
        module = import_module(f".{study}.report", __package__)
        with torsweep.plot.journal_style():
            tables: list[Table] = module.report(self)
        for table in tables:
            table.write(self.path)
        text = "\n".join(table.markdown() for table in tables)
        (self.path / "tables.txt").write_text(text, "utf-8")
        subject = (module.__doc__ or "").splitlines()[:1]
        warning = [f"The records are {SYNTHETIC}, and only show the method."] * (SYNTHETIC in text)
        return [*subject, *warning, f"Figures and datasets are in {self.path}, with the findings in tables.txt."]

    def run(self, name: str, study: Path | torsweep.Study) -> Dataset:
        """The result, stored as `name`.nc and read into memory."""
        self.path.mkdir(parents=True, exist_ok=True)
        output = self.path / f"{name}.nc"
        progress = _show_progress if self.full else None
        with torsweep.run(
            study, output=output, overwrite=self.overwrite, workers=self.workers, progress=progress
        ) as dataset:
            return dataset.load()

    def save(self, name: str, figure: Figure) -> None:
        # Left to savefig, the layout costs two more drawings a format. A plan, drawn to scale, takes longer to settle.
        for _ in range(3 if figure.axes[0].get_aspect() == 1 else 1):
            ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)
        for suffix in ("png", "pdf"):
            figure.savefig(self.path / f"{name}.{suffix}")
        (self.path / f"{name}.caption.txt").write_text(caption(figure), "utf-8")


def _show_progress(done: int, total: int) -> None:
    print(f"\r{done:,} of {total:,} variants", end="\n" * (done == total), file=sys.stderr, flush=True)
