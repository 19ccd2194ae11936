"""The symmetric eigenproblem, one matrix in each lane: Householder's reduction, then shifted QL sweeps.

Eigenvectors are never formed. Each of `rows` is a linear map of the unknowns, carried through the same
transformations, so that entry k ends as the map's value on eigenvector k. Identity rows give the vectors.
The transformations are also kept, so that `shapes` can form just the few that are wanted.
"""

import math
from typing import TypeAlias

from torsweep.arrays import Integers
from torsweep.kernels.jit import helper
from torsweep.kernels.lanes import Lanes, copysign, each, maximum, minimum, some, sqrt, where
from torsweep.kernels.views import LaneArray

EPSILON = 2.0**-52
WORK = 5  # rows of scratch that `diagonalise` needs
_TINY = 1e-120  # stands in for zero where its square must not underflow
_MOST_SWEEPS = 60  # an eigenvalue needs one to three
_CORNER = 10  # rows that a shift is worked out from
_NEWTON = 2

# Each sweep's cosines and sines as (sweeps, unknowns, 2), and the range of unknowns that it turned as (sweeps, 2).
Log: TypeAlias = tuple[LaneArray, Integers]


@helper
def diagonalise(
    a: LaneArray,
    low: int,
    high: int,
    wanted: int,
    size: Lanes,
    values: LaneArray,
    rows: LaneArray,
    work: LaneArray,
    log: Log,
    sweeps: int,
) -> int:
    """Solve the block [low, high), whose lower triangle becomes its mirrors. `size` is the scale of its entries.

    Blocks are solved in order, with the same `work`. The `wanted` lowest positive eigenvalues of them all, and any
    close to those, end somewhere in `values`. The other entries are only sure to be greater, or negative.
    Returns the count of `sweeps` with this block's added. The `log` holds them all only if it is that long.
    """
    e, lowest = work[0], work[4]
    _tridiagonalise(a, low, high, values, e, rows, work[1], work[2], work[3])
    wanted = min(wanted, len(lowest))
    for k in range(wanted if low == 0 else 0):
        lowest[k] = math.inf
    for top in range(low, high):
        if top < high - 1:
            sweeps = _deflate(top, high, size, values, e, rows, log, sweeps)
        if wanted < len(lowest):
            # Eigenvalues come out in nearly rising order, so the greatest ones can usually be left unsolved.
            value = where(values[top] > 0.0, values[top], math.inf)
            for k in range(wanted):
                lowest[k], value = minimum(value, lowest[k]), maximum(value, lowest[k])
            bound = lowest[wanted - 1] * (1 + 1e-5) + 1e-11 * size
            if wanted <= top + 1 < high and not _has_eigenvalue_under(bound, top + 1, high, values, e):
                break
    return sweeps


@helper
def _tridiagonalise(
    a: LaneArray,
    low: int,
    high: int,
    d: LaneArray,
    e: LaneArray,
    rows: LaneArray,
    u: LaneArray,
    q: LaneArray,
    p: LaneArray,
) -> None:
    """From the last row up, a mirror with normal v reflects each row onto its last off-diagonal entry.

    Its update of the rows above, −u·qᵀ − q·uᵀ, waits for the next step, so that each step is one pass.
    """
    for k in range(low, high):
        u[k] = q[k] = 0.0
    for i in range(high - 1, low - 1, -1):
        v, own_u, own_q, rest = a[i], u[i], q[i], each(0.0)
        for k in range(low, i + 1):
            v[k] = v[k] - own_u * q[k] - own_q * u[k]
        d[i] = v[i]
        if i == low:
            break
        for k in range(low, i - 1):
            rest += v[k] * v[k]
        last, needed = v[i - 1], rest > _TINY * _TINY
        reflected = -copysign(sqrt(rest + last * last), last)
        beta = where(needed, 1.0 / (reflected * (reflected - last)), 0.0)
        e[i - 1], v[i - 1] = where(needed, reflected, last), last - reflected

        for j in range(low, i):
            own_u, own_q, own_v = u[j], q[j], v[j]
            diagonal = a[j, j] = a[j, j] - 2.0 * own_u * own_q
            total = diagonal * own_v
            for k in range(low, j):
                entry = a[j, k] = a[j, k] - own_u * q[k] - own_q * u[k]
                total += entry * v[k]
                p[k] += entry * own_v
            p[j] = total
        half = 0.5 * beta * _dot(p, v, low, i)
        for k in range(low, i):
            u[k], q[k] = v[k], beta * (p[k] - half * v[k])
        v[i] = beta
        reflect(v, low, i, rows)


@helper
def reflect(v: LaneArray, low: int, end: int, rows: LaneArray) -> None:
    """Each row in the mirror with normal v[low:end]. v[end] is 2 over its square, or 0 for no mirror."""
    for r in range(0, len(rows), 2):  # in pairs, to keep the multipliers busy
        t = min(r + 1, len(rows) - 1)
        one = other = each(0.0)
        for k in range(low, end):
            one, other = one + rows[r, k] * v[k], other + rows[t, k] * v[k]
        one, other = v[end] * one, v[end] * other
        for k in range(low, end):
            rows[r, k], rows[t, k] = rows[r, k] - one * v[k], rows[t, k] - other * v[k]


@helper
def _dot(a: LaneArray, b: LaneArray, low: int, high: int) -> Lanes:
    total = each(0.0)
    for k in range(low, high):
        total += a[k] * b[k]
    return total


@helper
def _shift(top: int, high: int, d: LaneArray, e: LaneArray, refinements: int) -> Lanes:
    """Wilkinson's shift, which always converges, moved by Newton's method to a root of a larger corner."""
    half_gap, square = 0.5 * (d[top + 1] - d[top]), e[top] * e[top]
    shift = d[top] - square / (half_gap + copysign(sqrt(half_gap * half_gap + square), half_gap))
    for _ in range(refinements):
        before, value, slope_before, slope = each(1.0), d[top] - shift, each(0.0), each(-1.0)
        for i in range(top + 1, min(top + _CORNER, high)):
            gap, square = d[i] - shift, e[i - 1] * e[i - 1]
            slope_before, slope = slope, gap * slope - (square * slope_before + value)
            before, value = value, gap * value - square * before
        step = value / slope
        shift = where(abs(step) < abs(e[top]), shift - step, shift)
    return shift


@helper
def _deflate(
    top: int, high: int, size: Lanes, d: LaneArray, e: LaneArray, rows: LaneArray, log: Log, sweeps: int
) -> int:
    """Sweep until d[top] is an eigenvalue. The shift is explicit, so inner splits need no special case."""
    for sweep in range(_MOST_SWEEPS + 1):
        local = 64.0 * (abs(d[top]) + abs(d[top + 1]))
        active = abs(e[top]) > EPSILON * minimum(local, size) + 4 * _TINY
        if not some(active):
            break
        if sweep == _MOST_SWEEPS:
            d[top] = where(active, math.nan, d[top])
            break
        entry, sweeps = min(sweeps, len(log[0]) - 1), sweeps + 1
        turn, log[1][entry, 0], log[1][entry, 1] = log[0][entry], top, high
        # A lane that has converged gets no shift and no turn, which leaves it as it is to the bit.
        shift = where(active, _shift(top, high, d, e, _NEWTON if sweep < 2 else 0), 0.0)
        on = where(active, 1.0, 0.0)
        idle, p, cos, sin = 1.0 - on, d[high - 1] - shift, each(1.0), each(0.0)
        for i in range(high - 2, top - 1, -1):
            below, off = d[i] - shift, e[i] + copysign(_TINY, e[i])
            g, h = cos * off, cos * p
            square = p * p + off * off
            r = sqrt(square)
            e[i + 1] = sin * r + idle * e[i + 1]
            inverse = r * (on / square)  # so that the division needn't wait for the root
            cos, sin = p * inverse + idle, off * inverse
            p = (p * below - off * g) * inverse + idle * below
            d[i + 1] = sin * (cos * g + sin * below) + (h + shift)
            turn[i, 0], turn[i, 1] = cos, sin
            for k in range(len(rows)):
                upper, lower = rows[k, i], rows[k, i + 1]
                rows[k, i], rows[k, i + 1] = cos * upper - sin * lower, sin * upper + cos * lower
        e[top] = sin * p + idle * e[top]
        d[top] = cos * p + shift
    return sweeps


@helper
def _has_eigenvalue_under(bound: Lanes, low: int, high: int, d: LaneArray, e: LaneArray) -> bool:
    """In any lane, by the signs of the pivots."""
    pivot = d[low] - bound
    for i in range(low + 1, high):
        if some(pivot <= 0.0):
            return True
        pivot = d[i] - bound - e[i - 1] * e[i - 1] / pivot
    return bool(some(pivot <= 0.0))
