"""Warnings about a study's input as a whole, whatever its results."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from torsweep.analysis.cautions import about_building
from torsweep.model.building import NO_PATTERN
from torsweep.sweep.knobs import PATTERN, Knob
from torsweep.sweep.plan import Plan
from torsweep.sweep.variants import with_values


def about_input(plan: Plan) -> Iterator[str]:
    """Buildings are looked at with their swept numbers all at the low end, and all at the high end."""
    variants = plan.variants
    swept = [knob for knob in variants.knobs if knob.vectorised and any(p.startswith("building") for p in knob.paths)]
    for case in {id(case.building): case for case in variants.valid.values()}.values():
        for end in range(2 if swept else 1):
            building = with_values(case, [(knob, _ends(knob)[end]) for knob in swept], plain=True)[0].building
            with np.errstate(all="ignore"):
                texts = list(about_building(building))
            yield from (f"{building.name}: {text}" for text in texts)
    paths = {path for knob in variants.knobs for path in knob.paths}
    unshifted = all(case.mass_shift.pattern.casefold() == NO_PATTERN for case in variants.valid.values())
    if (
        unshifted
        and PATTERN not in paths
        and any(p.startswith(("mass_shift.scale", "building.mass_patterns")) for p in paths)
    ):
        yield "the shift of the masses varies, but mass_shift.pattern is 'none', so nothing moves. Name a pattern."
    if plan.study.sample and plan.study.sample.group() > 1 and not plan.responses:
        yield "no output is a scalar, so there are no sensitivity indices. Ask for one, such as first_period."


def _ends(knob: Knob) -> Any:
    """Its least and greatest numbers, as (2, 1); of a distribution, the 1 % and 99 % points."""
    if not knob.size():
        return knob.draw(np.array([[0.01], [0.99]]))
    values = np.nan_to_num(knob.values(np.arange(knob.size()) if knob.given() else np.array([0, knob.size() - 1])))
    return np.array([[values.min()], [values.max()]])
