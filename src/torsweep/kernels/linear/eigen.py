"""The symmetric eigenproblem, one matrix in each lane: Householder's reduction, then shifted QL sweeps.

Eigenvectors are never formed. Each of `rows` is a linear map of the unknowns, carried through the same
transformations, so that entry k ends as the map's value on eigenvector k. Identity rows give the vectors.
The transformations are also kept, so that `shapes` can form just the few that are wanted.
"""

import math
from typing import TypeAlias

from torsweep.arrays import Integers
from torsweep.kernels.lanes import LaneArray, Lanes, copysign, each, maximum, minimum, some, sqrt, where
from torsweep.kernels.lanes.jit import helper, step

EPSILON = 2.0**-52
WORK = 4  # rows of scratch that `diagonalise` needs
LOWEST = 3  # the one of them that it carries from block to block
_TINY = 1e-120  # stands in for zero where its square must not underflow
_MOST_SWEEPS = 60  # an eigenvalue needs one to three
_CORNER = 10  # rows that a shift is worked out from
_NEWTON = 2

# Each sweep's cosines and sines as (sweeps, unknowns, 2), and the range of unknowns that it turned as (sweeps, 2).
# With no unknowns, it keeps no cosines or sines.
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
    e, lowest = work[0], work[LOWEST]
    _tridiagonalise(a, low, high, values, e, rows, work[1], work[2])
    wanted = min(wanted, len(lowest))
    for k in range(wanted if low == 0 else 0):
        lowest[k] = math.inf
    for top in range(low, high):
        if top < high - 1:
            sweeps = deflate(top, high, size, values, e, rows, log, sweeps)
        if wanted < len(lowest):
            # Eigenvalues come out in nearly rising order, so the greatest ones can usually be left unsolved.
            value = where(values[top] > 0.0, values[top], math.inf)
            for k in range(min(wanted, top + 1)):
                lowest[k], value = minimum(value, lowest[k]), maximum(value, lowest[k])
            bound = lowest[wanted - 1] * (1 + 1e-5) + 1e-11 * size
            if wanted <= top + 1 < high and not has_eigenvalue_under(bound, top + 1, high, values, e):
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
    q: LaneArray,
    p: LaneArray,
) -> None:
    """From the last row up, a mirror with normal v reflects each row onto its last off-diagonal entry.

    Its update of the rows above, −u·qᵀ − q·uᵀ, waits for the next step, so that each step is one pass.
    """
    for k in range(low, high):
        q[k] = 0.0
    for i in range(high - 1, low - 1, -1):
        u = a[i + 1] if i < high - 1 else q  # the normal before, or zeros
        v, own_u, own_q, rest = a[i], u[i], q[i], each(0.0)
        d[i] = v[i] - 2.0 * own_u * own_q
        if i == low:
            break
        for k in range(low, i - 1):
            entry = v[k] = v[k] - own_u * q[k] - own_q * u[k]
            rest += entry * entry
        last, needed = v[i - 1] - own_u * q[i - 1] - own_q * u[i - 1], rest > _TINY * _TINY
        reflected = -copysign(sqrt(rest + last * last), last)
        beta = where(needed, 1.0 / (reflected * (reflected - last)), 0.0)
        e[i - 1], v[i - 1] = where(needed, reflected, last), last - reflected

        half = 0.5 * beta * _update_and_multiply(a, low, i, u, q, v, p)
        for k in range(low, i):
            q[k] = beta * (p[k] - half * v[k])
        v[i] = beta
        reflect(v, low, i, rows)


@step
def _update_and_multiply(
    a: LaneArray, low: int, end: int, u: LaneArray, q: LaneArray, v: LaneArray, p: LaneArray
) -> Lanes:
    """A −= u·qᵀ + q·uᵀ and then p = A·v, on the block [low, end). Returns vᵀ·A·v.

    Rows go in pairs, which share their reads of the vectors and their write of p. One loop for both jobs would
    run out of registers.
    """
    odd, form = (end - low) % 2, each(0.0)
    if odd:
        diagonal = a[low, low] = a[low, low] - 2.0 * u[low] * q[low]
        p[low] = diagonal * v[low]
        form = p[low] * v[low]
    for i in range(low + odd, end, 2):
        j = i + 1
        row_i, u_i, q_i, v_i = a[i], u[i], q[i], v[i]
        row_j, u_j, q_j, v_j = a[j], u[j], q[j], v[j]
        left_i = left_j = each(0.0)
        for k in range(low, i):
            u_k, q_k = u[k], q[k]
            row_i[k], row_j[k] = row_i[k] - u_i * q_k - q_i * u_k, row_j[k] - u_j * q_k - q_j * u_k
        for k in range(low, i):
            a_ik, a_jk, v_k = row_i[k], row_j[k], v[k]
            p[k] = p[k] + a_ik * v_i + a_jk * v_j
            left_i, left_j = left_i + a_ik * v_k, left_j + a_jk * v_k
        a_ii, a_jj = row_i[i] - 2.0 * u_i * q_i, row_j[j] - 2.0 * u_j * q_j
        a_ji = row_j[i] - u_j * q_i - q_j * u_i
        p_i, p_j = left_i + a_ii * v_i + a_ji * v_j, left_j + a_ji * v_i + a_jj * v_j
        row_i[i], row_j[i], row_j[j], p[i], p[j] = a_ii, a_ji, a_jj, p_i, p_j
        form += v_i * (p_i + left_i) + v_j * (p_j + left_j)
    return form


@helper
def reflect(v: LaneArray, low: int, end: int, rows: LaneArray) -> None:
    """Each row in the mirror with normal v[low:end]. v[end] is 2 over its square, or 0 for no mirror."""
    last = len(rows) - 1
    for r in range(0, len(rows), 4):  # four at a time, to keep the multipliers busy
        a, b, c, d = rows[r], rows[min(r + 1, last)], rows[min(r + 2, last)], rows[min(r + 3, last)]
        on_a = on_b = on_c = on_d = each(0.0)
        for k in range(low, end):
            on_a, on_b, on_c, on_d = on_a + a[k] * v[k], on_b + b[k] * v[k], on_c + c[k] * v[k], on_d + d[k] * v[k]
        on_a, on_b, on_c, on_d = v[end] * on_a, v[end] * on_b, v[end] * on_c, v[end] * on_d
        for k in range(low, end):
            a[k], b[k], c[k], d[k] = a[k] - on_a * v[k], b[k] - on_b * v[k], c[k] - on_c * v[k], d[k] - on_d * v[k]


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
        move = value / slope
        shift = where(abs(move) < abs(e[top]), shift - move, shift)
    return shift


@helper
def deflate(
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
        _sweep(top, high, shift, where(active, 1.0, 0.0), d, e, rows, turn)
    return sweeps


@step
def _sweep(
    top: int, high: int, shift: Lanes, on: Lanes, d: LaneArray, e: LaneArray, rows: LaneArray, turn: LaneArray
) -> None:
    """One QL step in the lanes that are `on`. Each plane rotation takes (p, off) to (r, 0).

    Roots and quotients are slow, so nothing waits for the latest: the next p² comes from r², not from r, and the
    rows take each rotation one step late.
    """
    idle, p, cos, sin = 1.0 - on, d[high - 1] - shift, each(1.0), each(0.0)
    p_times_r = p_over_r = p
    for i in range(high - 2, top - 1, -1):
        below, off = d[i] - shift, e[i] + copysign(_TINY, e[i])
        square = p_times_r * p_over_r + off * off
        reciprocal, r = on / square, sqrt(square)
        if i < high - 2:
            _rotate(rows, i + 1, cos, sin)
        g, h, inverse = cos * off, cos * p, r * reciprocal
        e[i + 1] = sin * r + idle * e[i + 1]
        cos, sin = p * inverse + idle, off * inverse
        p_times_r = p * below - off * g
        p, p_over_r = p_times_r * inverse + idle * below, p_times_r * reciprocal
        d[i + 1] = sin * (cos * g + sin * below) + (h + shift)
        if len(turn):
            turn[i, 0], turn[i, 1] = cos, sin
    _rotate(rows, top, cos, sin)
    e[top] = sin * p + idle * e[top]
    d[top] = cos * p + shift


@step
def _rotate(rows: LaneArray, i: int, cos: Lanes, sin: Lanes) -> None:
    for k in range(len(rows)):
        upper, lower = rows[k, i], rows[k, i + 1]
        rows[k, i], rows[k, i + 1] = cos * upper - sin * lower, sin * upper + cos * lower


@helper
def has_eigenvalue_under(bound: Lanes, low: int, high: int, d: LaneArray, e: LaneArray) -> bool:
    """In any lane, by the signs of the pivots."""
    pivot = d[low] - bound
    for i in range(low + 1, high):
        if some(pivot <= 0.0):
            return True
        pivot = d[i] - bound - e[i - 1] * e[i - 1] / pivot
    return bool(some(pivot <= 0.0))
