"""The part of a result that one figure shows. Nothing is read but that part."""

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from torsweep.arrays import Array
from torsweep.errors import InputError
from torsweep.plot import labels

if TYPE_CHECKING:
    from xarray import Dataset

Select: TypeAlias = Mapping[str, object] | None
_SEARCHED = "_accidental_worst", "_accidental_ratio", "_accidental_pattern"


class Slice(NamedTuple):
    """A variable, with the positions along its dimensions that are settled."""

    dataset: "Dataset"
    name: str
    fixed: dict[str, Any]

    def free(self) -> list[str]:
        """The dimensions still open, the best for a figure's x first."""
        sizes, swept = self.dataset.sizes, swept_dimensions(self.dataset)

        def rank(dim: str) -> tuple[bool, ...]:
            numeric = labels.is_numeric(self.dataset, dim)
            return sizes[dim] == 1, dim == "sample", dim not in ("time", "incidence"), not numeric, dim not in swept

        dims = [str(dim) for dim in self.dataset[self.name].dims if dim not in self.fixed]
        return sorted(dims, key=lambda dim: (*rank(dim), dim != "floor", -sizes[dim]))

    def claim(self, dim: str | None, taken: Iterable[str] = ()) -> str:
        """An open dimension: that named, or else the best."""
        free = [one for one in self.free() if one not in taken]
        if dim is None and not free:
            raise InputError(f"{self.name} has too few dimensions left for this figure. Select less, or draw another.")
        if dim is not None:
            dim = labels.known(dim, self.dataset[self.name].dims, f"a dimension of {self.name}")
            if dim not in free:
                raise InputError(f"{dim} is used twice. Give it one role: an axis, the hue, or a selection.")
        return dim or free[0]

    def settled(self, *kept: str | None) -> "Slice":
        """With one label chosen on every dimension but those `kept`."""
        return self.at({dim: self._usual(dim) for dim in self.free() if dim not in kept})

    def _usual(self, dim: str) -> int:
        size = self.dataset.sizes[dim]
        if dim in swept_dimensions(self.dataset):
            return size // 2 if dim != "sample" and labels.is_numeric(self.dataset, dim) else 0
        if dim == "floor":  # forces are greatest at the ground, and displacements at the roof
            return 0 if labels.units(self.dataset, self.name).split()[0] in ("kN", "N", "kip") else size - 1
        if dim in ("axis", "component", "action"):  # the one nearer the excitation
            angle = np.radians(stored_study(self.dataset).get("analysis", {}).get("direction", 0.0))
            return min(int(abs(np.sin(angle)) > abs(np.cos(angle))), size - 1)
        return 0

    def at(self, index: Mapping[str, Any]) -> "Slice":
        return self._replace(fixed=self.fixed | dict(index))

    def read(self, *dims: str, name: str | None = None) -> Array:
        """The values, or those of another variable at the same places, spread over `dims` in that order."""
        variable = self.dataset.variables[name or self.name].isel(self.fixed, missing_dims="ignore")
        values = np.asarray(variable.values, dtype=float)
        order = [variable.dims.index(dim) for dim in dims if dim in variable.dims]
        return values.transpose(order).reshape([variable.sizes.get(dim, 1) for dim in dims])

    def caption(self) -> str:
        """The labels that were chosen, here or by the caller's own `sel`."""
        dataset = self.dataset
        chosen = {str(name): one.values for name, one in dataset.coords.items() if one.ndim == 0}
        chosen |= {dim: labels.at(dataset, dim, at) for dim, at in self.fixed.items() if isinstance(at, int)}
        return ", ".join(labels.setting(dataset, name, label) for name, label in chosen.items())

    def gaps(self, values: Array, *dims: str) -> "Gaps":
        """Of `values` that were read along `dims`."""
        missing, own = ~np.isfinite(values), set(self.dataset[self.name].dims)
        has_status = "status" in self.dataset and own >= set(self.dataset["status"].dims)
        failed = np.broadcast_to(self.read(*dims, name="status") != 0 if has_status else False, values.shape)
        searched = any(word in self.name for word in _SEARCHED) and "accidental_exhaustive" in self.dataset
        bounded = searched and (self.read(*dims, name="accidental_exhaustive") == 0).any()
        counts = (missing & failed).sum(), (missing & ~failed).sum(), (~missing & failed).sum()
        return Gaps(values.size, int(counts[0]), int(counts[1]), int(counts[2]), int(bounded))


class Gaps(NamedTuple):
    """How many values a figure has, and how many of them are not what they seem."""

    total: int
    failed: int
    undefined: int
    incomplete: int  # statistics of a reduction in which some variants failed
    bounded: int


def notes_on(dataset: "Dataset", gaps: list[Gaps]) -> list[str]:
    whole = Gaps(*np.sum(gaps, axis=0))
    words = {
        "are missing: their variants failed": whole.failed,
        "are undefined": whole.undefined,
        "leave out variants that failed": whole.incomplete,
    }
    notes = [f"{count:,} of {whole.total:,} values {text}" for text, count in words.items() if count]
    if (failed := dataset.attrs.get("failed_variants")) and not (whole.failed or whole.incomplete):
        notes.append(f"{failed:,} of the run's {dataset.attrs['variants']:,} variants failed, outside what is drawn")
    return notes + ["a lower bound: not every pattern was tried"] * bool(whole.bounded)


def swept_dimensions(dataset: "Dataset") -> tuple[Any, ...]:
    return dataset["status"].dims if "status" in dataset else ()


def stored_study(dataset: "Dataset") -> dict[str, Any]:
    return dict(json.loads(dataset.attrs.get("study", "{}")))


def positions(dataset: "Dataset", select: Select) -> dict[str, int]:
    dims = {labels.known(dim, dataset.dims, "a dimension"): label for dim, label in (select or {}).items()}
    return {dim: labels.position(dataset, dim, label) for dim, label in dims.items()}


def slice_of(dataset: "Dataset", variable: str, select: Select) -> Slice:
    """A selection along a dimension that the variable lacks is passed over, so that one serves many figures."""
    name = labels.known(variable, dataset.data_vars, "a variable of this result")
    return Slice(
        dataset, name, {dim: at for dim, at in positions(dataset, select).items() if dim in dataset[name].dims}
    )


def need(dataset: "Dataset", *names: str) -> None:
    if missing := [name for name in names if name not in dataset]:
        raise InputError(f"The result has no {' or '.join(missing)}. Add that to analysis.outputs, and run again.")


def thinned(dataset: "Dataset", dim: str, most: int) -> tuple[slice, list[str]]:
    """Evenly spaced positions, and a note if they are not all."""
    step = -(-dataset.sizes[dim] // most)
    note = f"only 1 in {step:,} values of {dim} is drawn, so peaks may be missed"
    return slice(None, None, step), [note] if step > 1 else []


def few(dataset: "Dataset", dim: str, most: int) -> tuple[list[int], list[str]]:
    """Positions for as many lines as can be told apart, and a note if they are not all."""
    size = dataset.sizes[dim]
    if size <= most:
        return list(range(size)), []
    spread = dim != "mode" and labels.is_numeric(dataset, dim)
    places = np.linspace(0, size - 1, min(most, 7)).round().astype(int).tolist() if spread else list(range(most))
    return places, [f"{len(places)} of the {size:,} values of {dim} are drawn"]
