"""The part of a result that one figure shows. Nothing is read but that part."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from torsweep.arrays import Array
from torsweep.errors import InputError
from torsweep.model.units import UNITS
from torsweep.outputs.output import Figure
from torsweep.plot import labels
from torsweep.plot.traits import declared_figure, origin_of, outputs_behind, stored_study
from torsweep.statistics.fragility import CAPACITIES, CONCLUSIONS, DEMAND
from torsweep.statistics.origins import TALLIES
from torsweep.sweep.lost_runs import LOST

if TYPE_CHECKING:
    from xarray import Dataset

Select: TypeAlias = Mapping[str, object] | None
ABSCISSAS = "time", "incidence", "step"  # a variable that has one is a curve along it
PLACES = {"floor", "element", "member", "end", "point", "place", "check", "design_case"}
PLACES |= {"axis", "component", "action", "principal_axis"}  # along these, a figure shows what governs
_MEMBER_DETAILS = "member_element", "member_kind", "member_name", "member_storey"
_OF_FRAGILITY = DEMAND, CAPACITIES, *CONCLUSIONS  # these count failed runs in
_AT_ONCE = 2**20  # values read
_MOST_SEARCHED = 2**22  # values: past this, what governs is sought in evenly spaced variants


class Slice(NamedTuple):
    """A variable, with the positions along its dimensions that are settled."""

    dataset: "Dataset"
    name: str
    fixed: dict[str, Any]
    choice: str = ""  # a note on the places that were chosen for the reader

    def figure(self) -> Figure:
        return declared_figure(self.name)

    def free(self) -> list[str]:
        """The dimensions still open, the best for a figure's x first."""
        sizes, swept = self.dataset.sizes, swept_dimensions(self.dataset)

        def rank(dim: str) -> tuple[bool, ...]:
            numeric = labels.is_numeric(self.dataset, dim)
            return sizes[dim] == 1, dim == "sample", dim not in ABSCISSAS, not numeric, dim not in swept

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
        """With one label chosen on every dimension but those `kept`: of a place or a direction, that which governs."""
        dims = [dim for dim in self.free() if dim not in kept]
        places = [dim for dim in dims if is_place(self.dataset, dim) and self.dataset.sizes[dim] > 1]
        part = self.at({dim: self.usual(dim) for dim in dims if dim not in places})
        if not places:
            return part
        scores = part.severity(*places)
        worst = np.unravel_index(np.argmax(np.isclose(scores, scores.max(), rtol=1e-9, atol=0)), scores.shape)
        choice = f"{', '.join(places)}: chosen where {self._judge()} is {'least' if self._is_least() else 'greatest'}"
        choice += ", among evenly spaced variants" * bool(part._thinning())
        part = part.at(dict(zip(places, map(int, worst), strict=True)))
        return part._replace(choice=choice if np.isfinite(scores).any() else "")

    def ranked(self, dim: str) -> list[int]:
        """Positions along `dim`, from that which governs."""
        return [int(at) for at in np.argsort(-self.severity(dim), kind="stable")]

    def severity(self, *dims: str) -> Array:
        """Over `dims`, the greatest finite size along the other open dimensions, or minus the least value if that
        matters most. It is -inf where there is none. A collapse is infinite everywhere, so it points to no place."""
        part, found = self.at(self._thinning())._replace(name=self._judge()), []
        others = [str(one) for one in self.dataset[self.name].dims if one not in dims]
        for block in part.blocks(dims[0]):
            values = block.read(*dims, *others)
            scores = np.where(np.isfinite(values), -values if self._is_least() else np.abs(values), -np.inf)
            found.append(scores.max(tuple(range(len(dims), scores.ndim))))
        return np.concatenate(found)

    def _is_least(self) -> bool:
        """Whether the least value governs, as the first hinge does, or a check that fails."""
        name = origin_of(self.dataset, self.name)
        return name.endswith("_ok") or declared_figure(name).least_first

    def _judge(self) -> str:
        """The variable that says what governs. An angle's size says nothing, but its peak does."""
        peak = self.name.replace("critical_angle", "critical_peak")
        return peak if peak in self.dataset and self.dataset[peak].dims == self.dataset[self.name].dims else self.name

    def _thinning(self) -> dict[str, slice]:
        """Steps along the open swept dimensions that leave few enough values to search."""
        sizes = self.dataset.variables[self.name].isel(self.fixed, missing_dims="ignore").sizes
        steps = {dim: 1 for dim in swept_dimensions(self.dataset) if dim in sizes and dim not in self.fixed}
        left = dict(sizes)
        while math.prod(left.values()) > _MOST_SEARCHED and any(left[dim] > 1 for dim in steps):
            longest = max(steps, key=left.__getitem__)
            steps[longest], left[longest] = 2 * steps[longest], -(-left[longest] // 2)
        return {dim: slice(None, None, step) for dim, step in steps.items() if step > 1}

    def blocks(self, dim: str) -> Iterator["Slice"]:
        """Blocks along an open dimension that fit in memory."""
        sizes = self.dataset.variables[self.name].isel(self.fixed, missing_dims="ignore").sizes
        count = max(_AT_ONCE * sizes[dim] // math.prod(sizes.values()), 1)
        return (self.at({dim: slice(start, start + count)}) for start in range(0, sizes[dim], count))

    def usual(self, dim: str) -> int:
        """The position that is shown where nothing governs, and none is asked for."""
        size = self.dataset.sizes[dim]
        if dim in swept_dimensions(self.dataset):
            return size // 2 if dim != "sample" and labels.is_numeric(self.dataset, dim) else 0
        return size - 1 if dim in ("step", "floor") else 0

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
        shown = [name for name in chosen if name not in _MEMBER_DETAILS]  # a member's label has them all
        return ", ".join(labels.setting(dataset, name, chosen[name]) for name in shown)

    def gaps(self, values: Array, *dims: str) -> "Gaps":
        """Of `values` that were read along `dims`."""
        missing, own = np.isnan(values), set(self.dataset[self.name].dims)
        has_status = "status" in self.dataset and own >= set(self.dataset["status"].dims)
        status = np.broadcast_to(self.read(*dims, name="status") if has_status else 0, values.shape)
        failed = status != 0
        searched = "accidental_exhaustive" in self.dataset and any(
            "patterns" in one.needs for one in outputs_behind(self.dataset, self.name)
        )
        bounded = searched and (self.read(*dims, name="accidental_exhaustive") == 0).any()
        left_out, exceedances = self._behind_statistics(dims) if has_status else (True, 0)
        blank, is_hinge = int((missing & ~failed).sum()), self.figure().of_hinges
        return Gaps(
            total=values.size,
            failed=int((missing & failed).sum()),
            undefined=0 if is_hinge else blank,
            no_hinge=blank if is_hinge else 0,
            infinite=int(np.isinf(values).sum()),
            incomplete=int((~missing & failed & left_out).sum()),
            exceeding=int((np.isfinite(values) & failed & (exceedances > 0)).sum()),
            accounted=int(self.name in _OF_FRAGILITY or bool((~missing & failed).any())),
            bounded=int(bounded),
            **{cause.name: int((status == cause).sum()) for cause in LOST},
        )

    def _behind_statistics(self, dims: tuple[str, ...]) -> tuple[Any, Any]:
        """Where a statistic leaves variants out, and how many it takes as exceedances."""
        dataset, about = self.dataset, self.dataset[self.name].attrs
        if self.name in TALLIES or self.name in _OF_FRAGILITY:
            return False, 0
        if "solved_count" not in dataset or "out_of" not in dataset["solved_count"].attrs:
            return False, 0  # a number that a failed variant keeps is whole

        def count(way: str) -> Any:
            names = (f"{status}_count" for status in about.get(f"status_{way}", "").split())
            return sum(self.read(*dims, name=name) for name in names if name in dataset)

        counted = self.read(*dims, name="solved_count") + count("exceeds") + count("keeps") + count("fails")
        return counted < dataset["solved_count"].attrs["out_of"], count("exceeds")


class Gaps(NamedTuple):
    """How many values a figure has, and how many of them are not what they seem."""

    total: int
    failed: int
    undefined: int
    no_hinge: int
    infinite: int
    incomplete: int  # statistics of a reduction that leave out failed variants
    exceeding: int  # finite statistics that take some runs as exceedances
    accounted: int  # whether failed variants have a part in the values
    bounded: int
    unstable: int
    collapsed: int
    not_converged: int
    cannot_stand: int


def notes_on(dataset: "Dataset", gaps: list[Gaps]) -> list[str]:
    whole = Gaps(*np.sum(gaps, axis=0))
    causes = ", ".join(cause.name.replace("_", " ") for cause in LOST if getattr(whole, cause.name))
    words = {
        "are missing: their variants failed" + f" ({causes})" * bool(causes): whole.failed,
        "have no hinge": whole.no_hinge,
        "are undefined": whole.undefined,
        "are infinite" + f" ({causes})" * bool(causes): whole.infinite,
        "are finite, counting failed runs as exceedances": whole.exceeding,
        "leave out variants that failed": whole.incomplete,
    }
    notes = [f"{count:,} of {whole.total:,} values {text}" for text, count in words.items() if count]
    if (failed := dataset.attrs.get("failed_variants")) and not (whole.failed or whole.accounted):
        notes.append(f"{failed:,} of the run's {dataset.attrs['variants']:,} variants failed, outside what is drawn")
    return notes + ["a lower bound: not every pattern was tried"] * bool(whole.bounded)


def swept_dimensions(dataset: "Dataset") -> tuple[Any, ...]:
    return dataset["status"].dims if "status" in dataset else ()


def is_place(dataset: "Dataset", dim: str | None) -> bool:
    return dim in PLACES and dim not in swept_dimensions(dataset)


def length_unit(dataset: "Dataset") -> str:
    return UNITS[stored_study(dataset)["building"]["units"]].length


def positions(dataset: "Dataset", select: Select) -> dict[str, int]:
    dims = {labels.known(dim, dataset.dims, "a dimension"): label for dim, label in (select or {}).items()}
    return {dim: labels.position(dataset, dim, label) for dim, label in dims.items()}


def slice_of(dataset: "Dataset", variable: str, select: Select) -> Slice:
    """A selection along a dimension that the variable lacks is passed over, so that one serves many figures."""
    name = labels.known(variable, dataset.data_vars, "a variable of this result")
    if dataset[name].dtype.kind in "OUT":
        raise InputError(f"{name} holds words, which can't be drawn. Export it to CSV instead.")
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
