"""Checks of EN 1998-1:2004 and ASCE 7-16. Each ends in the `action`: the seismic action along x, then along y."""

from typing import NamedTuple

import numpy as np

from torsweep.analysis import statics
from torsweep.analysis.batch import Batch, once
from torsweep.analysis.centres import significant, unit_cases
from torsweep.arrays import Array, array, join, stack

EC8_ECCENTRICITY = 0.30  # of the torsional radius
EC8_MODAL_MASS = 0.90
ASCE7_ACCIDENTAL = 0.05
ASCE7_IRREGULAR, ASCE7_EXTREME = 1.2, 1.4
_ROUNDING = 1e-9  # a value on its limit passes


class Plan(NamedTuple):
    eccentricity: Array
    torsional_radius: Array


def within(value: Array | float, limit: Array | float) -> Array:
    """1 for a pass and 0 for a fail."""
    return np.where(np.isnan(value - limit), np.nan, value <= limit * (1 + _ROUNDING))


@once
def plan(batch: Batch) -> Plan:
    """With the load pattern on all floors at once, a floor's centre of stiffness lies in the vertical plane
    where those forces leave it unturned. Its r² is its sway under them, over its rotation under unit-arm couples."""
    structure, eccentricities, radii = batch.structure, [], []
    for axis, arm_of_mass in enumerate([-structure.y, structure.x]):
        pushed, turned = unit_cases(batch, axis)
        rotation = significant(turned[..., 2, :])
        arm = -pushed[..., 2, :] / rotation
        eccentricities.append(np.abs(arm_of_mass - arm))
        radii.append(np.sqrt((pushed[..., axis, :] + arm * turned[..., axis, :]) / rotation))
    return Plan(stack(eccentricities), stack(radii))


def _edges(batch: Batch, axis: int) -> tuple[Array, Array]:
    """The lever arms of the floors' two edges, for an action along x or y."""
    return batch.extent(array(float(axis)), array(axis - 1.0))


def design_eccentricity(batch: Batch) -> Array:
    """Eqs. 1a and 1b of Georgoussis and Mamou (2018), from the centre of stiffness toward the mass centre."""
    rule, static = batch.study.accidental, plan(batch).eccentricity
    accidental = stack([high - low for low, high in (_edges(batch, axis) for axis in range(2))])
    alpha, gamma, beta = (array(value)[..., None] for value in (rule.alpha, rule.gamma, rule.ratio))
    return stack([alpha * static + beta * accidental, gamma * static - beta * accidental])


@once
def _edge_ratios(batch: Batch) -> tuple[Array, Array]:
    """The larger over the mean at the two edges, of drifts and of displacements, with the worse accidental torque."""
    drifts, displacements = list[Array](), list[Array]()
    for axis in range(2):
        forces, (low, high) = statics.pattern_along(batch, axis), _edges(batch, axis)
        torque = ASCE7_ACCIDENTAL * (high - low) * forces
        cases = [
            statics.at_mass_centres(batch.structure, forces * (1 - axis), forces * axis, sign * torque)
            for sign in (1, -1)
        ]
        moved = statics.displace(batch, join(cases, 3))
        for field, ratios in [(np.diff(moved, prepend=0.0), drifts), (moved, displacements)]:
            one, other = (field[..., axis, :] + edge[..., None, :] * field[..., 2, :] for edge in (low, high))
            # A storey that carries no load may not drift, and then has no ratio.
            ratios.append((2 * significant(np.maximum(np.abs(one), np.abs(other))) / np.abs(one + other)).max(-2))
    return stack(drifts), stack(displacements)


def drift_ratio(batch: Batch) -> Array:
    return _edge_ratios(batch)[0]


def irregularity(batch: Batch) -> Array:
    return 2 - within(drift_ratio(batch), ASCE7_IRREGULAR) - within(drift_ratio(batch), ASCE7_EXTREME)


def amplification(batch: Batch) -> Array:
    return np.clip((_edge_ratios(batch)[1] / ASCE7_IRREGULAR) ** 2, 1.0, 3.0)
