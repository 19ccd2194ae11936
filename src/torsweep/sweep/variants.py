"""A study's variants. A box of them, a range along each dimension, becomes batches with arrays for swept numbers."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from torsweep.arrays import Array, Flags, Integers, array
from torsweep.model.paths import Spot, assign, put
from torsweep.model.study import Study
from torsweep.model.variation import Factor
from torsweep.sweep.cases import make_cases
from torsweep.sweep.designs import Design
from torsweep.sweep.knobs import PATTERN, Knob, find_knobs, sizes_of

Box: TypeAlias = tuple[range, ...]


class Piece(NamedTuple):
    """The variants of a box that belong to one case."""

    case: tuple[int, ...]
    where: tuple[Integers, ...]  # their positions in the box, along each dimension
    values: list[tuple[Knob, NDArray[Any]]]  # of the vectorised knobs, each as (*variants, 1 or floors)


class Variants:
    """The knobs and cases of a study, validated once."""

    def __init__(self, study: Study) -> None:
        self.knobs, self.cases = make_cases(study, find_knobs(study))
        self.sizes = sizes_of(study, self.knobs)
        self.valid = {key: case for key, case in self.cases.items() if isinstance(case, Study)}
        self.floors = max(case.building.floors.count for case in self.valid.values())
        self.choosers = [knob for knob in self.knobs if not knob.vectorised]
        self.factors = [knob for knob in self.knobs if isinstance(knob.table, Factor)]
        widths = [self.floors if knob.per_floor else 1 for knob in self.factors]
        self.design = Design(study.sample, np.repeat(np.arange(len(widths)), widths)) if study.sample else None

    def draws(self, box: Box) -> dict[str, NDArray[Any]]:
        """Each factor's numbers, or the positions of its choices, as (samples, 1 or floors)."""
        if self.design is None:
            return {}
        quantiles = self.design.rows(box[-1].start, box[-1].stop)
        return {knob.key: knob.draw(quantiles[:, self.design.owners == i]) for i, knob in enumerate(self.factors)}

    def pieces(self, box: Box, draws: dict[str, NDArray[Any]]) -> Iterator[Piece]:
        on_grid = [knob for knob in self.choosers if knob.key not in draws]
        groups: list[tuple[tuple[int, ...], Integers | None]] = [((), None)]
        if drawn := [draws[knob.key] for knob in self.choosers if knob.key in draws]:
            combinations, inverse = np.unique(np.hstack(drawn), axis=0, return_inverse=True)
            groups = [(tuple(row.tolist()), np.flatnonzero(inverse == i)) for i, row in enumerate(combinations)]
        grid_choices = itertools.product(*(box[knob.dimension] for knob in on_grid))
        for fixed, (chosen, samples) in itertools.product(grid_choices, groups):
            where = [np.arange(len(span)) for span in box]
            for knob, position in zip(on_grid, fixed, strict=True):
                where[knob.dimension] = np.array([position - box[knob.dimension].start])
            if samples is not None:
                where[-1] = samples
            values = []
            for knob in (knob for knob in self.knobs if knob.vectorised):
                along = where[knob.dimension]
                found = draws[knob.key][along] if knob.key in draws else along[:, None] + box[knob.dimension].start
                shape = [len(along) if axis == knob.dimension else 1 for axis in range(len(box))]
                values.append((knob, (knob.values(found) if knob.size() else found).reshape(*shape, -1)))
            yield Piece(fixed + chosen, tuple(where), values)


def with_values(case: Study, values: list[tuple[Knob, NDArray[Any]]], plain: bool = False) -> tuple[Study, list[Flags]]:
    """The case with arrays for its swept numbers, and masks of the variants whose numbers are out of range.

    Those get a harmless number instead. With `plain`, one variant gets ordinary floats, as they are.
    """
    impossible: list[Flags] = []

    def number(spot: Spot, knob: Knob, new: Array) -> Any:
        old = spot.value
        if knob.per_floor and new.shape[-1] > 1:
            entries = old if isinstance(old, list) else [old] * min(new.shape[-1], case.building.floors.count)
            return [number(spot._replace(value=entry), knob, new[..., i, None]) for i, entry in enumerate(entries)]
        if isinstance(old, list | tuple):
            return [number(spot._replace(value=entry), knob, new) for entry in old]
        new = array(old) * new if knob.table.relative else new
        if plain:
            return float(new.item())
        allowed = spot.allows(new)
        if allowed.all():
            return new
        impossible.append(~allowed[..., 0])
        return np.where(allowed, new, old if isinstance(old, float) else 0.25)

    steps = [(path, knob, new) for knob, new in values for path in knob.paths]
    for path, knob, new in sorted(steps, key=lambda step: (step[1].table.relative, step[0].count("."))):
        if path == PATTERN:
            case = put(case, path, new.item() if plain else new)
        else:
            case = assign(case, path, partial(number, knob=knob, new=new))
    return case, impossible
