"""`torsweep reproduce`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from torsweep.errors import InputError, suggestion

NAMES = (
    *("mass-eccentricity", "optimum-axis", "critical-angle", "mixed-system"),
    *("robustness", "edge-displacement", "inelastic-torsion", "collapse-torsion", "spear"),
)
NEEDS_MEASUREMENTS = "concrete-columns"  # so `all` leaves it out
HAVE_FULL_SIZE, HAVE_MEASUREMENTS = ("inelastic-torsion", "collapse-torsion"), ("spear", NEEDS_MEASUREMENTS)


def reproduce(
    name: Annotated[
        str, Argument(help=f"One of {', '.join(NAMES)}; or all of those; or {NEEDS_MEASUREMENTS}.")
    ] = "all",
    output: Annotated[Path, Option("--output", "-o", help="Gets a subfolder for each study.")] = Path("results"),
    workers: Annotated[int | None, Option(min=1, help="Cores to use. Default: all.")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Compute stored datasets again.")] = False,
    full: Annotated[
        bool, Option("--full", help=f"Run {' and '.join(HAVE_FULL_SIZE)} on the FEMA P695 records: up to hours.")
    ] = False,
    measured: Annotated[
        Path | None,
        Option(
            exists=True, file_okay=False, help=f"Folder of the measured files for {' or '.join(HAVE_MEASUREMENTS)}."
        ),
    ] = None,
) -> None:
    """Run the papers' studies: datasets, figures and tables."""
    if name not in (known := [*NAMES, NEEDS_MEASUREMENTS, "all"]):
        raise InputError(f"There is no study '{name}'. {suggestion(name, known)}")
    if full and name not in (*HAVE_FULL_SIZE, "all"):
        raise InputError(f"--full is for {' and '.join(map(repr, HAVE_FULL_SIZE))}. '{name}' has only one size.")
    if measured and name not in (*HAVE_MEASUREMENTS, "all"):
        raise InputError(
            f"--measured is for {' and '.join(map(repr, HAVE_MEASUREMENTS))}. '{name}' has no measurements."
        )
    for one in NAMES if name == "all" else [name]:
        print(one, flush=True)
        is_full = full and one in HAVE_FULL_SIZE
        files = measured if one in HAVE_MEASUREMENTS else None
        path = output / (f"{one}-full" if is_full else f"{one}-measured" if files else one)
        folder = import_module("torsweep.studies.folder").Folder(path, workers, overwrite, is_full, files)
        for line in folder.fill(one.replace("-", "_")):
            print(f"  {line}", flush=True)
