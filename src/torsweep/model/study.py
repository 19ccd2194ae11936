"""A study: a building, a seismic action, what to compute, and what to vary."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Annotated, Any, Self

from pydantic import PrivateAttr, WithJsonSchema, model_validator

from torsweep.errors import FieldError, InputError, suggestion
from torsweep.fields import Data, plain
from torsweep.io.text import locate
from torsweep.io.toml import read_toml
from torsweep.model.building import NO_PATTERN, Building, inline_building, load_building
from torsweep.model.checking import all_faults, check_lengths, parse, raise_first
from torsweep.model.files import inline_element, inline_file, inline_matrix, inline_table
from torsweep.model.records import History
from torsweep.model.settings import Accidental, Analysis, Loads, MassShift, Optimum
from torsweep.model.spectra import Spectrum
from torsweep.model.variation import Axis, Reduce, Sample, Varied, as_list


class Study(Data):
    """Everything that a run needs. Files are read when it is made, and paths may stand for their contents."""

    building: Annotated[Building, WithJsonSchema({"type": ["string", "object"]})]
    spectrum: Spectrum | None = None
    history: History | None = None
    analysis: Analysis = Analysis()
    mass_shift: MassShift = MassShift()
    loads: Loads | None = None
    accidental: Accidental = Accidental()
    optimum: Optimum = Optimum()
    sweep: dict[str, Axis] = {}
    sample: Sample | None = None
    reduce: Reduce | None = None

    _source: str = PrivateAttr("the study")

    @model_validator(mode="before")
    @classmethod
    def _read_files(cls, data: Any) -> Any:
        return _inline_study(data, Path())

    @model_validator(mode="after")
    def _fits_the_building(self) -> Self:
        for key in ("analysis", "loads"):
            check_lengths(getattr(self, key), f"{key}.", self.building.floors.count)
        self.check_pattern(self.mass_shift.pattern)
        if (key_element := self.analysis.key_element) not in (None, *self.building.elements):
            cure = suggestion(str(key_element), self.building.elements)
            raise FieldError("analysis.key_element", f"the building has no element '{key_element}'. {cure}")
        settings = {key: table for key, table in vars(self).items() if key not in ("building", "sweep", "sample")}
        raise_first(all_faults(settings))
        return self

    def check_pattern(self, name: str) -> None:
        if name not in self.building.mass_patterns and name.casefold() != NO_PATTERN:
            cure = suggestion(name, [NO_PATTERN, *self.building.mass_patterns])
            raise FieldError("mass_shift.pattern", f"{self.building.name} has no mass pattern '{name}'. {cure}")

    def varied(self) -> Iterator[tuple[str, Varied]]:
        """Every axis and factor, with its key."""
        yield from ((f"sweep.{name}", axis) for name, axis in self.sweep.items())
        if self.sample:
            yield from ((f"sample.factors.{name}", factor) for name, factor in self.sample.factors.items())

    def __repr__(self) -> str:
        parts = [f"{self.spectrum.type} spectrum"] if self.spectrum else []
        parts += ["time history"] if self.history else []
        parts += [f"{key} sets {', '.join(as_list(varied.set))}" for key, varied in self.varied()]
        return f"<Study of {'; '.join([repr(self.building.name), *parts])}>"

    __str__ = __repr__


def base_case(study: Study) -> Study:
    """The study as it stands before any sweep, sample or reduction."""
    return study.model_copy(update={"sweep": {}, "sample": None, "reduce": None})


def read_study(path: str | Path) -> Study:
    """A study file, or a building file as a study with no seismic action."""
    path = Path(path)
    data = read_toml(path)
    if "floors" in data and "building" not in data:
        data = {"building": load_building(path)}
    study = parse(Study, _inline_study(data, path.parent), str(path))
    study._source = str(path)
    return study


def _inline_value(path: str, value: Any, folder: Path, data: dict[str, Any]) -> Any:
    """What stands at a dotted `path` of a study, with the contents of any files that it names."""
    keys = path.split(".")
    if keys == ["building"]:
        if isinstance(value, str | PurePath):
            return load_building(locate(str(value), folder))
        return inline_building(value, folder)
    if keys[0] in ("spectrum", "history"):
        if keys[-1] in ("file", "second_file"):
            table = data.get(keys[0])
            return inline_file(value, folder, table.get("encoding") if isinstance(table, dict) else None)
        return inline_table(value, folder)
    return inline_matrix(value, folder) if keys[-1] == "stiffness" else inline_element(value, folder)


def _inline_varied(table: Any, key: str, folder: Path, data: dict[str, Any]) -> Any:
    """An axis or factor with its files read. The first choice stands in where the study itself gives none."""
    table = vars(table) if isinstance(table, Varied) else table
    values = plain(table.get(key)) if isinstance(table, dict) else None
    if not values or not isinstance(values, list | dict):
        return table
    paths = table.get("set")
    path = str(paths[0] if isinstance(paths, list) and paths else paths)
    given = list(values.values()) if isinstance(values, dict) else values
    read = [_inline_value(path, value, folder, data) for value in given]
    top, _, below = path.partition(".")
    if top in ("building", "spectrum", "history") and not below:
        data.setdefault(top, read[0])
    elif (
        top in ("spectrum", "history") and not isinstance(read[0], int | float) and isinstance(data.get(top, {}), dict)
    ):
        data[top] = {below: read[0]} | data.get(top, {})
    if isinstance(values, dict):
        return table | {key: dict(zip(values, read, strict=True))}
    if all(isinstance(value, str | PurePath) for value in given) and len(set(given)) == len(given) and read != given:
        return table | {key: dict(zip(map(str, given), read, strict=True))}  # the files' names label them
    return table | {key: read}


def _inline_study(data: Any, folder: Path) -> Any:
    if not isinstance(data, dict):
        return data
    data = {
        key: _inline_value(key, value, folder, data) if key in ("building", "spectrum", "history") else value
        for key, value in data.items()
    }
    if isinstance(data.get("sweep"), dict):
        data["sweep"] = {name: _inline_varied(axis, "values", folder, data) for name, axis in data["sweep"].items()}
    sample = vars(data["sample"]) if isinstance(data.get("sample"), Sample) else data.get("sample")
    if isinstance(sample, dict) and isinstance(sample.get("factors"), dict):
        factors = {name: _inline_varied(one, "choices", folder, data) for name, one in sample["factors"].items()}
        data["sample"] = sample | {"factors": factors}
    return data


@contextmanager
def blame(study: Study, key: str = "") -> Iterator[None]:
    """Turn a `FieldError` into a message that names the study's file."""
    try:
        yield
    except FieldError as error:
        raise InputError(": ".join(filter(None, [study._source, key, error.key, error.message]))) from None
