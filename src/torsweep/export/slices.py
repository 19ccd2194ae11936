"""The part of a result that the command line names."""

import math
from typing import TYPE_CHECKING

import numpy as np

from torsweep.errors import InputError, suggestion

if TYPE_CHECKING:
    import xarray as xr

_AT_ONCE = 2**20


def part_of(dataset: "xr.Dataset", variables: list[str], selections: list[str]) -> "xr.Dataset":
    """`selections` are DIM=LABEL. Several on one dimension keep each of their labels."""
    known, dims = [str(name) for name in dataset.data_vars], [str(dim) for dim in dataset.sizes]
    for name in variables:
        if name not in known:
            raise InputError(f"--variable: the result has no {name!r}. {suggestion(name, known)}")
    kept: dict[str, set[int]] = {}
    for selection in selections:
        # A dimension's name, like a label, may hold an equals sign.
        dim = max((dim for dim in dims if selection.startswith(f"{dim}=")), key=len, default=None)
        if dim is None:
            name, equals, _ = selection.partition("=")
            cure = f"The result has no dimension {name!r}. {suggestion(name, dims)}" if equals else "Give DIM=LABEL."
            raise InputError(f"--select {selection!r}: {cure}")
        kept.setdefault(dim, set()).update(_positions(dataset, dim, selection[len(dim) + 1 :]))
    chosen = {dim: sorted(places) for dim, places in kept.items()}
    part = dataset.drop_vars([name for name in known if variables and name not in variables]).isel(chosen)
    return part.assign_coords({dim: places for dim, places in chosen.items() if dim not in dataset.coords})


def _positions(dataset: "xr.Dataset", dim: str, label: str) -> list[int]:
    problem, labels = f"--select: {dim} has no {label!r}.", dataset.variables.get(dim)
    if labels is not None and labels.dtype.kind not in "iuf":
        fold = str.casefold if labels.dtype.kind == "b" else str
        names = [fold(str(one)) for one in labels.values]
        if fold(label) not in names:
            raise InputError(f"{problem} {suggestion(label, names)}")
        return [i for i, name in enumerate(names) if name == fold(label)]
    try:
        wanted = float(label)
    except ValueError:
        wanted = math.nan
    if not math.isfinite(wanted):
        raise InputError(f"{problem} Give a number.")
    size, nearest, greatest, places = dataset.sizes[dim], math.inf, 0.0, list[int]()
    for begin in range(0, size, _AT_ONCE):
        end = min(begin + _AT_ONCE, size)
        values = np.arange(begin, end) if labels is None else labels[begin:end].values
        best, greatest = float(values[np.abs(values - wanted).argmin()]), max(greatest, np.abs(values).max())
        if abs(best - wanted) < abs(nearest - wanted):
            nearest, places = best, []
        places += (begin + np.flatnonzero(values == nearest)).tolist()
    if abs(nearest - wanted) > 1e-13 * greatest:  # linspace rounds its labels
        raise InputError(f"{problem} The nearest is {nearest:.15g}.")
    return places
