"""Where a study's datasets and figures go."""

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from xarray import Dataset

import torsweep


@dataclass(frozen=True)
class Folder:
    path: Path
    workers: int | None = None
    overwrite: bool = False

    def run(self, name: str, study: Path | torsweep.Study, chunk_size: int | None = None) -> Dataset:
        """The result, stored as `name`.nc and read into memory."""
        self.path.mkdir(parents=True, exist_ok=True)
        output = self.path / f"{name}.nc"
        with torsweep.run(
            study, output=output, overwrite=self.overwrite, workers=self.workers, chunk_size=chunk_size
        ) as dataset:
            return dataset.load()

    def save(self, name: str, figure: Figure) -> None:
        ConstrainedLayoutEngine().execute(figure)  # once: left to savefig, it costs two more drawings a format
        figure.set_layout_engine(None)
        for suffix in ("png", "pdf"):
            figure.savefig(self.path / f"{name}.{suffix}")
