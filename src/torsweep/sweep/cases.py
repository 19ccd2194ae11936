"""A study's cases: one validated study for each combination of the choices that an array can't hold."""

import itertools
import math
from functools import partial
from typing import Any

import numpy as np

from torsweep.errors import InputError
from torsweep.fields import Data
from torsweep.model.changes import revalidated
from torsweep.model.paths import Spot, assign
from torsweep.model.study import Study, base_case, blame
from torsweep.sweep.knob_checks import check_knobs, check_new_keys
from torsweep.sweep.knobs import PATTERN, Knob, spots_of

MOST_CASES = 10_000


def _chosen(study: Study, knobs: list[Knob], values: tuple[Any, ...]) -> Study:
    """Whole tables are replaced first, so that other knobs can reach into them."""
    steps = [(path, knob, value) for knob, value in zip(knobs, values, strict=True) for path in knob.paths]
    for path, knob, value in sorted(steps, key=lambda step: step[0].count(".")):
        with blame(study, f"{knob.key}.set"):
            study = assign(study, path, partial(_fitted, value))
    return study


def _fitted(value: Any, spot: Spot) -> Any:
    """A count that comes from `linspace` is a float, which its field would refuse."""
    return int(value) if int in spot.traits and isinstance(value, float) and value.is_integer() else value


def _is_vectorised(knob: Knob, case: Study) -> bool:
    """Numbers that vary freely go into arrays, and so do the names of mass patterns."""
    numbers = knob.is_numeric() and all(spot.takes_numbers() for spot in spots_of(case, knob))
    names = knob.paths == (PATTERN,) and not knob.is_numeric() and all(type(name) is str for name in knob.options())
    if not numbers and (knob.table.relative or knob.per_floor or not knob.size()):
        cure = "must name numbers that can vary freely. For a count, a choice or a table, list its values."
        raise InputError(f"{case._source}: {knob.key}.set: {cure}")
    return numbers or names


def make_cases(study: Study, knobs: list[Knob]) -> tuple[list[Knob], dict[tuple[int, ...], Study | str]]:
    """The knobs, marked as vectorised or not, and each case: a study, or why its numbers are impossible."""
    plain = base_case(study)
    wholes = [knob for knob in knobs if not knob.is_numeric() and knob.paths != (PATTERN,)]
    options = [option for knob in wholes for option in knob.options()]
    sound = {id(one) for one in (*vars(plain).values(), *options) if isinstance(one, Data)}
    first = _chosen(plain, wholes, tuple(knob.options()[0] for knob in wholes))
    first = revalidated(first, study._source, sound) if wholes else first
    marked = [knob._replace(vectorised=_is_vectorised(knob, first)) for knob in knobs]
    choosers = [knob for knob in marked if not knob.vectorised]
    if (count := math.prod(knob.size() for knob in choosers)) > MOST_CASES:
        keys = ", ".join(knob.key for knob in choosers)
        raise InputError(
            f"{study._source}: {keys}: {count:,} combinations of choices are past the limit of {MOST_CASES:,}. List "
            "fewer."
        )
    counts = [
        knob for knob in choosers if knob.is_numeric() and any(int in spot.traits for spot in spots_of(first, knob))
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
        check_knobs(case, marked, study)
        check_new_keys(case, marked)
        cases[positions] = case
    if all(isinstance(case, str) for case in cases.values()):
        raise InputError(next(iter(cases.values())))
    return marked, cases


def _where(knobs: list[Knob], positions: tuple[int, ...]) -> str:
    return ", ".join(f"{knob.name} = {knob.labels(np.array(at))}" for knob, at in zip(knobs, positions, strict=True))
