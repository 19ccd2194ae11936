"""A study's cases: one validated study for each combination of the choices that an array can't hold."""

import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from torsweep.errors import FieldError, InputError
from torsweep.fields import PER_STOREY, Data, dump, tables
from torsweep.model.building import Building
from torsweep.model.checking import parse
from torsweep.model.paths import Spot, assign, full_path, revalidated
from torsweep.model.study import Study, base_case
from torsweep.model.variation import MOST_VARIANTS, Axis, Factor, as_list
from torsweep.sweep.knobs import PATTERN, Knob

MOST_CASES = 10_000
_FIXED = ("sweep.", "sample.", "reduce.", "analysis.outputs.", "building.units.")


@contextmanager
def blame(study: Study, key: str = "") -> Iterator[None]:
    """Turn a `FieldError` into a message that names the study's file."""
    try:
        yield
    except FieldError as error:
        raise InputError(": ".join(filter(None, [study._source, key, error.key, error.message]))) from None


def _spots(study: Study, knob: Knob) -> list[Spot]:
    spots: list[Spot] = []

    def look(spot: Spot) -> Any:
        spots.append(spot)
        return spot.value

    with blame(study, f"{knob.key}.set"):
        for path in knob.paths:
            assign(study, path, look)
    return spots


def _chosen(study: Study, knobs: list[Knob], values: tuple[Any, ...]) -> Study:
    """Whole tables are replaced first, so that other knobs can reach into them."""
    steps = [(path, knob, value) for knob, value in zip(knobs, values, strict=True) for path in knob.paths]
    for path, knob, value in sorted(steps, key=lambda step: step[0].count(".")):
        with blame(study, f"{knob.key}.set"):
            study = assign(study, path, lambda spot: _whole(value) if int in spot.traits else value)  # noqa: B023
    return study


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def find_knobs(study: Study) -> list[Knob]:
    knobs, taken = [], dict[str, str]()
    for number, (key, table) in enumerate(study.varied()):
        assert isinstance(table, Axis | Factor)
        with blame(study, f"{key}.set"):
            paths = tuple(map(full_path, as_list(table.set)))
            for path in paths:
                if f"{path}.".startswith(_FIXED) or path == "analysis":
                    raise FieldError(
                        "", f"'{path}' can't vary in a study. Sweep single keys, or run a study for each value."
                    )
                if not table.relative and taken.setdefault(path, key) != key:
                    raise FieldError("", f"{taken[path]} sets the same path. Drop one, or make it relative.")
        name = key.removeprefix("sweep.") if isinstance(table, Axis) else key.removeprefix("sample.factors.")
        knobs.append(Knob(name, key, table, min(number, len(study.sweep)), paths))
    count = math.prod(sizes_of(study, knobs).values())
    if count > MOST_VARIANTS:
        raise InputError(
            f"{study._source}: sweep: {count:,} variants are past the limit of {MOST_VARIANTS:,}. Use coarser axes, "
            "or a [sample]."
        )
    return knobs


def sizes_of(study: Study, knobs: list[Knob]) -> dict[str, int]:
    sizes = {knob.name: knob.size() for knob in knobs if isinstance(knob.table, Axis)}
    return sizes | ({"sample": study.sample.n * study.sample.group()} if study.sample else {})


def make_cases(study: Study, knobs: list[Knob]) -> tuple[list[Knob], dict[tuple[int, ...], Study | str]]:
    """The knobs, marked as vectorised or not, and each case: a study, or why its numbers are impossible."""
    plain = base_case(study)
    wholes = [knob for knob in knobs if not knob.is_numeric() and knob.paths != (PATTERN,)]
    sound = {
        id(one)
        for one in (*vars(plain).values(), *(o for knob in wholes for o in knob.options()))
        if isinstance(one, Data)
    }
    first = _chosen(plain, wholes, tuple(knob.options()[0] for knob in wholes))
    first = revalidated(first, study._source, sound) if wholes else first
    marked = []
    for knob in knobs:
        numbers = knob.is_numeric() and all(spot.takes_numbers() for spot in _spots(first, knob))
        names = knob.paths == (PATTERN,) and not knob.is_numeric() and all(type(name) is str for name in knob.options())
        if not numbers and (knob.table.relative or knob.per_floor or not knob.size()):
            cure = "must name numbers that can vary freely. For a count, a choice or a table, list its values."
            raise InputError(f"{study._source}: {knob.key}.set: {cure}")
        marked.append(knob._replace(vectorised=numbers or names))

    choosers = [knob for knob in marked if not knob.vectorised]
    if (count := math.prod(knob.size() for knob in choosers)) > MOST_CASES:
        keys = ", ".join(knob.key for knob in choosers)
        raise InputError(
            f"{study._source}: {keys}: {count:,} combinations of choices are past the limit of {MOST_CASES:,}. List "
            "fewer."
        )
    counts = [
        knob for knob in choosers if knob.is_numeric() and any(int in spot.traits for spot in _spots(first, knob))
    ]
    cases: dict[tuple[int, ...], Study | str] = {}
    for picks in itertools.product(*(enumerate(knob.options()) for knob in choosers)):
        positions, values = tuple(pick[0] for pick in picks), tuple(pick[1] for pick in picks)
        case = _chosen(plain, choosers, values)
        try:
            if choosers:
                case = revalidated(case, f"{study._source}, at {_where(choosers, positions)}", sound)
        except InputError as error:
            if not counts:
                raise
            # An impossible count is a flagged variant, unless the other choices are wrong by themselves.
            others = [i for i, knob in enumerate(choosers) if knob not in counts]
            revalidated(_chosen(plain, [choosers[i] for i in others], tuple(values[i] for i in others)), study._source)
            cases[positions] = str(error)
            continue
        _check_knobs(case, marked, study)
        _check_new_keys(case, marked)
        cases[positions] = case
    if all(isinstance(case, str) for case in cases.values()):
        raise InputError(next(iter(cases.values())))
    return marked, cases


def _check_new_keys(case: Study, knobs: list[Knob]) -> None:
    """A knob may set a key that its table leaves out, but not one that can't go with the keys that it has."""
    probe, blamed = case, []
    for knob in (knob for knob in knobs if knob.vectorised and any(spot.value is None for spot in _spots(case, knob))):
        blamed.append(f"{knob.key}.set")
        for path in knob.paths:
            probe = assign(probe, path, lambda spot: _stand_in(spot) if spot.value is None else spot.value)
    untouched = {id(table) for _, table in tables(case)} if blamed else set()
    for prefix, table in tables(probe) if blamed else ():
        if id(table) not in untouched and not isinstance(table, Study | Building):
            name = prefix.removeprefix("building.").rstrip(".")
            parse(
                type(table), _without_gaps(dump(table)), f"{case._source}: {', '.join(blamed)}: with that key, {name}"
            )


def _stand_in(spot: Spot) -> float:
    return 0.25 if spot.allows(np.array(0.25)) else 1.0


def _without_gaps(data: Any) -> Any:
    """A list with one storey's entry set, and None for the rest, becomes that entry."""
    if isinstance(data, dict):
        return {key: _without_gaps(value) for key, value in data.items()}
    if isinstance(data, list):
        return next(entry for entry in data if entry is not None) if None in data else list(map(_without_gaps, data))
    return data


def _where(knobs: list[Knob], positions: tuple[int, ...]) -> str:
    return ", ".join(f"{knob.name} = {knob.labels(np.array(at))}" for knob, at in zip(knobs, positions, strict=True))


def _check_knobs(case: Study, knobs: list[Knob], study: Study) -> None:
    if case.building.units != study.building.units:
        units = f"{case.building.name} is in {case.building.units} and {study.building.name} in {study.building.units}"
        raise InputError(f"{study._source}: building: {units}. Use one system of units in a study.")
    for knob in (knob for knob in knobs if knob.vectorised):
        with blame(study, knob.key):
            if knob.paths == (PATTERN,):
                for name in knob.options():
                    case.check_pattern(name)
                continue
            for spot in _spots(case, knob):
                if not spot.takes_numbers():
                    raise FieldError(
                        "set",
                        f"is not a number in {case.building.name}. Run that case as a study of its own.",
                    )
                if knob.table.relative and spot.value is None:
                    raise FieldError("relative", "has no value to multiply. Give that key a value in its file.")
                if knob.per_floor and PER_STOREY not in spot.traits:
                    raise FieldError(
                        "per_floor",
                        "needs a key that takes one value for each storey. Drop it, or set another.",
                    )
