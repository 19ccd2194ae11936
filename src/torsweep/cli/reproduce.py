"""`torsweep reproduce`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from torsweep.errors import InputError, suggestion

NAMES = "mass-eccentricity", "optimum-axis", "critical-angle", "mixed-system", "robustness"


def reproduce(
    name: Annotated[str, Argument(help=f"One of {', '.join(NAMES)}; or all.")] = "all",
    output: Annotated[Path, Option("--output", "-o", help="Gets a subfolder for each study.")] = Path("results"),
    workers: Annotated[int | None, Option(min=1, help="Cores to use. Default: all.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Compute stored datasets again.")] = False,
) -> None:
    """Run the papers' studies: datasets, figures and tables."""
    if name not in (*NAMES, "all"):
        raise InputError(f"There is no study '{name}'. {suggestion(name, [*NAMES, 'all'])}")
    for one in NAMES if name == "all" else [name]:
        print(f"# {one}\n", flush=True)
        folder = import_module("torsweep.studies.folder").Folder(output / one, workers, overwrite)
        for table in folder.fill(one.replace("-", "_")):
            print(table.markdown())
        print(f"Datasets, figures and tables are in {folder.path}\n", flush=True)
