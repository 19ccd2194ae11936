"""A dataset's names and labels: finding those that a user gives, and wording them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from torsweep.errors import InputError
from torsweep.model.design import CODE_NAMES
from torsweep.model.variation import COLLAPSE_INTENSITY
from torsweep.outputs.table import OUTPUTS
from torsweep.plot.formatting import printable, unit, with_unit
from torsweep.plot.traits import origin_of
from torsweep.solvers.dimensions import DIMENSIONS
from torsweep.statistics.fragility import CAPACITIES, CONCLUSIONS, DEMAND
from torsweep.statistics.origins import TALLIES
from torsweep.store import selection
from torsweep.sweep import intensity
from torsweep.sweep.layout import ROW_OF_TABLE

if TYPE_CHECKING:
    from xarray import Dataset

_BLOCK = 2**20  # values read at once
_MOST_NAMED = 20
_LONGEST_NAME = 40  # letters
_INITIALS = {word: word.upper() for word in (*CODE_NAMES, "imk", "tir", "srss")} | {"ok": "check"}
_PATH = re.compile(r"(factor on )?(\w+(?:\.[\w-]+)+)")
_KEYS = {"x": "x position", "y": "y position", "E": "elastic modulus", "nu": "Poisson's ratio"}
_KEYS |= {"mass_x": "mass centre's x", "mass_y": "mass centre's y", "ag": "ground acceleration"}
_KEYS |= {"q": "behaviour factor", "reduction": "reduction factor", "count": "number"}


def known(name: str, names: Iterable[Any], what: str) -> str:
    """The one of `names` that is meant, in any letter case."""
    with _printable_errors():
        return selection.known(name, names, what)


def spans(dataset: "Dataset", dim: str) -> list[slice]:
    """Blocks of a dimension that fit in memory."""
    return [slice(start, start + _BLOCK) for start in range(0, dataset.sizes[dim], _BLOCK)]


def is_numeric(dataset: "Dataset", name: str) -> bool:
    return name not in dataset.coords or dataset[name].dtype.kind in "iuf"


def is_table(dataset: "Dataset", dim: str) -> bool:
    """Whether it runs along the rows of a table of designs, which have no order."""
    return dim in dataset.coords and dataset[dim].attrs.get("long_name") == ROW_OF_TABLE


def naming(dataset: "Dataset", dim: str, is_axis: bool = False) -> str:
    """The coordinate that best tells a dimension's places apart: for a short table its names, and for an axis of a
    figure its only column."""
    if not is_table(dataset, dim):
        return dim
    columns = [str(name) for name, one in dataset.coords.items() if one.dims == (dim,) and name != dim]
    if dataset.sizes[dim] <= _MOST_NAMED:
        for name in columns:
            if not is_numeric(dataset, name) and len(set(dataset[name].values)) == dataset.sizes[dim]:
                return name
    return columns[0] if is_axis and len(columns) == 1 else dim


def at(dataset: "Dataset", name: str, index: Any = slice(None)) -> NDArray[Any]:
    """Labels at some positions. A dimension with no coordinate, such as the sample, counts from 0."""
    if name in dataset.coords:
        return np.asarray(dataset.variables[name][index].values)
    return np.asarray(range(dataset.sizes[name])[index])


def position(dataset: "Dataset", dim: str, label: object) -> int:
    """Where a label stands along a dimension. A number must match to about six digits."""
    with _printable_errors():
        return selection.positions(dataset, dim, label)[0]


@contextmanager
def _printable_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(printable(str(error))) from None


def worded(label: Any) -> str:
    plain = np.asarray(label).item()
    return f"{plain + 0.0:.6g}" if isinstance(plain, float) else str(plain)


def units(dataset: "Dataset", name: str) -> str:
    return str(dataset.variables[name].attrs.get("units", "1")) if name in dataset.variables else "1"


def setting(dataset: "Dataset", name: str, label: Any) -> str:
    """Such as 'wall_x = 3 m'."""
    return f"{name} = {worded(label)} {unit(units(dataset, name))}".strip()


def described(dataset: "Dataset", name: str, fixed: Mapping[str, Any] | None = None) -> str:
    """For an axis of a figure. A swept dimension has the user's name and its path, or else its parameter's label.

    An Sa says at which periods it was taken, among the variants that are left at the positions `fixed`.
    """
    text = str(dataset.variables[name].attrs.get("long_name", name)) if name in dataset.variables else name
    if _is_intensity(dataset, name) and (sa := _sa(dataset, fixed or {})):
        return with_unit(re.sub(r"(history\.)?intensity( of the fragility)?", sa, text), units(dataset, name))
    is_own = name in DIMENSIONS and text == DIMENSIONS[name].description
    if is_own or name in CONCLUSIONS or name in TALLIES:
        text = _as_name(name, text)
    elif name in dataset.data_vars:
        statistic, _, text = text.rpartition(" of: ") if origin_of(dataset, name) != name else ("", "", text)
        text = _as_name(output, text) if (output := origin_of(dataset, name)) in OUTPUTS else text
        text = f"{statistic.partition(' over ')[0]} of {text}" if statistic else text
    if name in dataset.coords and text != name and not (is_own or "label" in dataset[name].attrs):
        text = _in_words(text)
        text = text if len(name) > 1 and name in text.split() else f"{name}: {text}"
    return with_unit(text, units(dataset, name))


def _as_name(name: str, description: str) -> str:
    """The start of the description if that reads as a name, and not as a definition. Or else the name, in words."""
    start = re.split("[:;]", description)[0]
    if len(start) <= _LONGEST_NAME and not re.search(r"^\d|,|[a-z]{2}_|\b(that|where|if)\b", start):
        return start
    return " ".join(_INITIALS.get(word, word) for word in name.split("_"))


def _is_intensity(dataset: "Dataset", name: str) -> bool:
    """Whether it is `history.intensity`, or a capacity in the same terms."""
    is_capacity = name in CONCLUSIONS and CONCLUSIONS[name].is_intensity
    if name.startswith(COLLAPSE_INTENSITY) or (CAPACITIES in dataset and (is_capacity or name == CAPACITIES)):
        return units(dataset, name) == "g"
    if is_capacity and DEMAND in dataset:
        name = dataset[DEMAND].attrs["intensity"]
    return name in dataset.coords and dataset[name].attrs.get("long_name") == "history.intensity"


def _sa(dataset: "Dataset", fixed: Mapping[str, Any]) -> str:
    """Empty unless the result has the periods, and all these variants were scaled to an Sa."""
    periods = [dataset.variables[name].isel(fixed, missing_dims="ignore") for name in intensity.period_names(dataset)]
    low, high = intensity.extremes(periods)
    if np.isnan(low):
        return ""
    rules = intensity.rule_of(periods[0].attrs)
    if "none" in rules and any(one.isnull().any() for one in periods):
        return ""
    whose = "suite " * (periods[0].attrs.get("measure") == "suite_sa")
    return whose + sa_at(low, high, periods[0].attrs["damping"], rules.pop() if len(rules) == 1 else "")


def sa_at(low: float, high: float, damping: float, rule: str = "") -> str:
    """Such as 'Sa(T = 0.62 s, 5 %)', or 'Sa(longest T = 0.3 to 1.16 s, 5 %)' where the period varies."""
    span = list(dict.fromkeys(f"{period:.3g}" for period in (low, high)))
    chosen = f"{rule} " if len(span) > 1 and rule in ("longest", "sway") else ""
    return f"Sa({chosen}T = {' to '.join(span)} s, {100 * damping:g} %)"


def _in_words(text: str) -> str:
    """The path elements.east_wall.x is the x position of east_wall. Other text stays."""
    if not (match := _PATH.fullmatch(text)):
        return text
    table, *owners, key = match[2].split(".")
    owner = " ".join(owners if table == "elements" else ["the", table.replace("_", " "), *owners])
    return text if key.isdigit() else f"{match[1] or ''}{_KEYS.get(key, key.replace('_', ' '))} of {owner}"


def meanings(dataset: "Dataset", name: str) -> dict[float, str]:
    """The word for each value of a variable such as `design_ok`. Empty for a quantity."""
    about = dataset.variables[name].attrs
    words = [word.replace("_", " ") for word in about.get("flag_meanings", "").split()]
    return dict(zip(map(float, np.atleast_1d(about.get("flag_values", []))), words, strict=False))


def quantity(dataset: "Dataset", name: str, fixed: Mapping[str, Any] | None = None) -> str:
    """For the axis of a variable. One whose values are shown as words needs no key to its numbers."""
    text = described(dataset, name, fixed)
    return re.sub("^1 (if|where) ", "whether ", text) if meanings(dataset, name) else text


def value_of(dataset: "Dataset", name: str, value: float) -> str:
    if not np.isfinite(value):
        return "infinite" if np.isposinf(value) else "no value"
    return meanings(dataset, name).get(float(value)) or f"{value:.5g} {unit(units(dataset, name))}".strip()
