"""Warnings about the strengths that a building is given: forgotten, or in the wrong units."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, per_storey
from torsweep.members.reinforced import with_bars
from torsweep.memo import memo_of, recall
from torsweep.model.study import Study
from torsweep.model.units import UNITS
from torsweep.solvers.condensation import whole_factor
from torsweep.warnings.registry import Findings, warning

_MOST_NAMED = 6


class HingeGroup(NamedTuple):
    """The hinges of one kind of member in one element. Both arrays are NaN where a hinge has no strength."""

    name: str
    yield_drift: Array  # the sway, as a share of the height, that would bring each to yield by itself
    shear: Array  # the base shear that each resists if the whole building tilts, over the building's weight


def _groups(study: Study) -> Iterator[HingeGroup]:
    building, floors = study.building, study.building.floors
    weight = per_storey(floors.mass, floors.count).sum() * building.g()
    height = per_storey(floors.height, floors.count).sum()
    for name, element in building.elements.items():
        standing, storeys = element.from_its_foot(floors.count), building.gross_storeys_of(element)
        if (hinges := standing.hinges(storeys)) is None:
            continue
        if (is_reinforced := with_bars(hinges)).all():  # bars have warnings of their own
            continue
        hinges = hinges._replace(pairs=0).only(~is_reinforced)
        factor, members = whole_factor(element), standing.members(storeys)
        stiffness = hinges.stiffness if factor is None else hinges.stiffness * factor
        drift, shear = hinges.strength / (stiffness * hinges.lever), hinges.strength * hinges.lever / (height * weight)
        kinds = np.array([members[place // 4].kind for place in hinges.places])
        present = dict.fromkeys(kinds[stiffness > 0])
        for kind in present:
            own = (kinds == kind) & (stiffness > 0)
            label = f"the {kind}s of elements.{name}" if len(present) > 1 else f"elements.{name}"
            yield HingeGroup(label, drift[own], shear[own])


def _named(study: Study, test: Callable[[HingeGroup], bool]) -> Findings:
    """One finding for all the groups that meet the test, since a slip is often repeated."""
    groups = recall(memo_of(study), "hinge groups", lambda: list(_groups(study)))
    if names := [group.name for group in groups if test(group)]:
        units, more = UNITS[study.building.units], len(names) - _MOST_NAMED
        parts = ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
        yield {"building": study.building.name, "parts": parts, "force": units.force, "length": units.length}


@warning(
    "input",
    "{building}: a strength is missing for {parts}. What has none stays elastic while the rest yields, and draws ever "
    "more force. Give it one, or add a [strength] table to design it.",
    "strength",
)
def strength_missing(study: Study) -> Findings:
    """In a building that yields, an element or some of its members could have a strength, and have none."""
    if study.strength is None:
        yield from _named(study, lambda group: bool(np.isnan(group.shear).any()))


@warning(
    "input",
    "{building}: the strength of {parts} is far beyond any real member's of that stiffness, so it will hardly yield. "
    "Is it a thousand times too large? Give it in {force} and {force}·{length}.",
    "strength",
)
def strength_too_large(study: Study) -> Findings:
    """A hinge would yield only past a drift of 10 %, or past 1 % while it alone resists five times the building's
    weight."""

    def is_too_large(group: HingeGroup) -> bool:
        return bool(((group.yield_drift > 0.1) | ((group.yield_drift > 0.01) & (group.shear > 5))).any())

    yield from _named(study, is_too_large)


@warning(
    "input",
    "{building}: the strength of {parts} is next to nothing, for that stiffness and for the building's weight. Is it a "
    "thousand times too small? Give it in {force} and {force}·{length}.",
    "strength",
)
def strength_too_small(study: Study) -> Findings:
    """An element's members of one kind all yield under a drift of 0.003 %, and together resist under 0.2 % of the
    building's weight."""
    yield from _named(study, lambda group: bool((group.yield_drift < 3e-5).all() and group.shear.sum() < 0.002))
