"""Regularity in elevation: each storey beside those above it, by the limits of ASCE 7-16, Table 12.3-2.

EN 1998-1 asks only that there be no abrupt change, and gives no numbers, so it borrows these.
"""

import numpy as np

from torsweep.arrays import Array, Flags, array, from_roof, stack
from torsweep.codes.provisions import Check
from torsweep.solvers import directions, members, static
from torsweep.solvers.batch import Batch, once
from torsweep.torsion.centres import significant
from torsweep.torsion.strength_centre import sway_strength

SOFT, EXTREME_SOFT = (0.70, 0.80), (0.60, 0.70)  # of the storey above, and of the mean of the three above
HEAVY = 1.5
WEAK, EXTREME_WEAK = 0.80, 0.65


def drifts(batch: Batch, forces: Array) -> Array:
    """(*variants, floor, action), under `forces` of that shape with no floor turning."""
    found = []
    for action in range(2):
        cos, sin = directions.action(batch, action)
        loads = static.load(forces[..., action] * cos, forces[..., action] * sin, 0.0)[..., :2, :]
        sway = static.solve(batch.structure.stiffness(turning=False), loads)[..., 0, :, :]
        found.append(np.diff(cos * sway[..., 0, :] + sin * sway[..., 1, :], prepend=0.0))
    return stack(found)


def stiffness(forces: Array, drift: Array) -> Array:
    """Storey shear over drift. NaN for a storey that carries no shear."""
    return significant(from_roof(forces, -2).mT).mT / np.abs(drift)


def _above(values: Array, storeys: int = 1) -> Array:
    """For each storey of (*variants, floor, action), the value so many above it. NaN past the roof."""
    found = np.full(values.shape, np.nan)
    found[..., : max(values.shape[-2] - storeys, 0), :] = values[..., storeys:, :]
    return found


def _over(values: Array, others: Array) -> Array:
    """Infinite, and so regular, where there is nothing to compare."""
    is_known = np.isfinite(values) & np.isfinite(others) & (others > 0)
    return np.where(is_known, values / others, np.inf)


def soft_storey(storey_stiffness: Array, limits: tuple[float, float]) -> Check:
    """Each storey by whichever of the two comparisons is nearer its limit."""
    of_next = _over(storey_stiffness, _above(storey_stiffness))
    of_three = _over(storey_stiffness, sum(_above(storey_stiffness, count) for count in (1, 2, 3)) / array(3.0))
    by_next = of_next / limits[0] <= of_three / limits[1]
    return Check(np.where(by_next, of_next, of_three), np.where(by_next, *limits), bound="least")


def heavy_floor(batch: Batch) -> Check:
    """Each floor's mass over its lighter neighbour's. A light roof doesn't count, nor does a level with no mass."""
    mass = np.where(batch.structure.mass > 0, batch.structure.mass, np.nan)[..., None]
    over_below = mass / np.flip(_above(np.flip(mass, -2)), -2)
    is_under_roof = np.isfinite(mass) & (from_roof(np.isfinite(mass) * 1.0, -2) == 2)
    over_above = np.where(is_under_roof, np.nan, mass / _above(mass))
    return Check(np.fmax(np.fmax(over_below, over_above), 1.0), array(HEAVY), by_action=False)


@once
def _strength_ratio(batch: Batch) -> Array:
    as_given = Batch(batch.study, batch.structure, batch.shape)  # without what `[strength]` designs
    if not any(len(members.hinges_of(as_given, name).places) for name in batch.structure.elements):
        return np.full((batch.structure.floors, 2), np.nan)  # as the mechanisms would, at a far greater cost
    strength = sway_strength(as_given, *directions.own_axes(batch))
    return _over(strength, _above(strength))


def weak_storey(batch: Batch, limit: float) -> Check:
    return Check(_strength_ratio(batch), array(limit), bound="least")


def drifts_evenly(batch: Batch, drift: Array) -> Flags:
    """(*variants, 1): whether no storey's drift ratio is over 1.3 times the next's. Of three or more, the top two
    are not compared."""
    ratios = np.abs(drift) / batch.structure.height[..., None]
    compared = max(batch.structure.floors - 2, 1)
    return ~np.asarray((ratios > 1.3 * _above(ratios))[..., :compared, :].any((-2, -1)))[..., None]
