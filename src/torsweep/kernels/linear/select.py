"""From one variant's unsorted eigenvalues to the modes that it keeps."""

import math

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import LaneArray, each, some, where
from torsweep.kernels.lanes.jit import helper
from torsweep.kernels.linear.assemble import SLACK
from torsweep.kernels.linear.eigen import EPSILON

SOLVED, INVALID, MECHANISM = 0, 1, 2
# Once equal modes are aligned with x, y and θ, at most three of them take part. So two spare modes are
# enough never to cut between equal ones.
SPARE = 2
_EQUAL = 1e-9


@helper
def rank(values: LaneArray, ranks: LaneArray) -> None:
    """Each value's place in ascending order. Equal values keep their order."""
    for i in range(len(values)):
        value, place = values[i], each(0.0)
        for j in range(i):
            lower = where(values[j] <= value, 1.0, 0.0)
            place += lower
            ranks[j] -= lower
        ranks[i] = place + (len(values) - 1 - i)  # as if all later ones were lower, until they are met


@helper
def modes_in_use(eigenvalues: LaneArray) -> int:
    count = len(eigenvalues)
    while count and not some(eigenvalues[count - 1] > 0.0):
        count -= 1
    return count


@helper
def select(
    lane: int,
    values: Array,
    ranks: Array,
    size: float,
    massless: int,
    rows: Array,
    wanted: int,
    order: Integers,
    eigenvalues: Array,
    picked: Array,
) -> int:
    """Write the lowest `wanted` modes of a lane into `eigenvalues` and `picked`, and return its status.

    The first three `rows` are the participations. A place with no mode gets a NaN eigenvalue and zero rows.
    """
    n, total = len(values), 0.0
    for i in range(n):
        order[int(ranks[i, lane])] = i
        total += values[i, lane]
    first = 0
    # The marks of massless unknowns. They are counted, since P-delta can make a true eigenvalue as negative.
    while first < massless and values[order[first], lane] < -0.5 * size:
        first += 1
    status = SOLVED
    if not math.isfinite(total) or first == n:
        status, first = INVALID, n
    elif values[order[first], lane] <= SLACK * size:
        status, first = MECHANISM, n

    end = first
    while end < min(n, first + wanted):
        begin, value = end, values[order[end], lane]
        end += 1
        while end < n and values[order[end], lane] - value <= _EQUAL * value + 16 * EPSILON * size:
            end += 1
        if end - begin > 1:
            _align(rows, lane, order, begin, end)
    for k in range(len(eigenvalues)):
        if first + k < end:
            mode = order[first + k]
            eigenvalues[k, lane] = values[mode, lane]
            for r in range(len(rows)):
                picked[r, k, lane] = rows[r, mode, lane]
        else:
            eigenvalues[k, lane] = np.nan
            for r in range(len(rows)):
                picked[r, k, lane] = 0.0
    return status


@helper
def _align(rows: Array, lane: int, order: Integers, begin: int, end: int) -> None:
    """Turn equal modes among themselves until the first takes all their participation along x, the next
    all that is left along y, and the next all that is left in θ."""
    whole = 0.0
    for c in range(3):
        for k in range(rows.shape[1]):
            whole += rows[c, k, lane] * rows[c, k, lane]
    for c in range(3):
        share = 0.0
        for k in range(begin, end):
            share += rows[c, order[k], lane] * rows[c, order[k], lane]
        if share <= 1e-20 * whole:
            continue
        for k in range(begin + 1, end):
            lead, other = order[begin], order[k]
            length = math.hypot(rows[c, lead, lane], rows[c, other, lane])
            if length > 0.0:
                cos, sin = rows[c, lead, lane] / length, rows[c, other, lane] / length
                for r in range(len(rows)):
                    a, b = rows[r, lead, lane], rows[r, other, lane]
                    rows[r, lead, lane], rows[r, other, lane] = cos * a + sin * b, cos * b - sin * a
        begin += 1
