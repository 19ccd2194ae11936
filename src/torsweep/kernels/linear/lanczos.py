"""The lowest eigenpairs of one large matrix: Lanczos's method on its inverse, and a proof that none was missed.

The basis Q is kept orthogonal, so Qᵀ·A⁻¹·Q is tridiagonal, with α on its diagonal and β beside it. Its greatest
eigenvalues θ soon equal 1/λ. Whatever is doubtful is refused, and left to the solver in `eigen`.
"""

import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, across, each
from torsweep.kernels.lanes.blocks import clear, zeros
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_floats, flat
from torsweep.kernels.linear.eigen import EPSILON, Log, deflate, has_eigenvalue_under
from torsweep.kernels.linear.panels import Panels, divide, factorise
from torsweep.kernels.linear.workspace import new_log

_RESIDUAL = 1e-10  # the most that a converged pair may have, over its θ
_BEYOND = 1.01  # eigenvalues are counted up to this multiple of the last one wanted
_STRIDE = 2  # steps between tests of convergence


class Krylov(NamedTuple):
    basis: LaneArray  # (steps + 1, panels)
    alpha: Array
    beta: Array
    overlaps: Array
    # The tridiagonal problem, negated so that the wanted values are its lowest. Every lane holds the same.
    d: LaneArray
    e: LaneArray
    turns: LaneArray  # (panels of steps, steps): its eigenvectors, as columns
    order: Integers  # of its solved eigenvalues, lowest first
    log: Log


@allocator
def new_krylov(panels: int, wanted: int) -> Krylov:
    steps = 4 * wanted + 40  # buildings need about three for each mode
    alpha, beta, overlaps, order = np.zeros(steps), np.zeros(steps), np.zeros(steps), np.zeros(steps, dtype=np.int64)
    d, e, turns = zeros((steps,)), zeros((steps,)), zeros((steps // WIDTH + 1, steps))
    return Krylov(zeros((steps + 1, panels)), alpha, beta, overlaps, d, e, turns, order, new_log(1, 0))


@helper
def lowest_pairs(
    a: Panels,
    low: int,
    high: int,
    size: float,
    seed: LaneArray,
    wanted: int,
    space: Krylov,
    values: Array,
    vectors: LaneArray,
) -> int:
    """The `wanted` lowest eigenpairs of the panels [low, high), and any close above. Returns their count, or 0.

    `size` is the greatest diagonal term, and `seed` a vector with a share of every mode.
    """
    negative, growth = factorise(a, low, high, 0.0)
    if negative or not math.isfinite(growth):
        return 0
    steps, count = _iterate(a, low, high, size, seed, wanted, space)
    if not 0 < count <= len(values):
        return 0
    for k in range(count):
        values[k] = -1.0 / as_floats(space.d)[space.order[k], 0]
        _ritz_vector(space, space.order[k], steps, low, high, vectors[k])
    # The inverse rounds λ by ε·λ²/λ₁, which must be no more than the n·ε·size of a direct method.
    n, last = (high - low) * WIDTH, values[wanted - 1]
    is_accurate = last * (last / values[0]) <= n * size
    return count if is_accurate and _none_missed(a, low, high, values, count, last) else 0


@step
def _none_missed(a: Panels, low: int, high: int, values: Array, count: int, last: float) -> bool:
    """By Sylvester's law, A − σ·I has a negative pivot for each eigenvalue under σ, give or take its rounding."""
    shift = _BEYOND * last
    under, growth = factorise(a, low, high, shift)
    rounding = (high - low) * WIDTH * EPSILON * growth
    return bool(under == count and values[count - 1] < shift - rounding and rounding < 0.5 * (shift - last))


@step
def _iterate(
    a: Panels, low: int, high: int, size: float, seed: LaneArray, wanted: int, space: Krylov
) -> tuple[int, int]:
    """Extend the basis until the wanted pairs converge. Returns its length and their count, or zeros."""
    start = space.basis[0]
    for p in range(low, high):
        start[p] = seed[p]
    divide(a, low, high, start)  # so that the basis holds little of the stiff modes, whose forces are great
    _normalise(start, low, high)
    next_test = 2 * wanted + 4
    for steps in range(1, len(space.alpha) + 1):
        if not _extend(a, low, high, space, steps - 1):
            break
        if steps == next_test:
            count = _ritz_values(space, steps, wanted)
            if _have_converged(space, steps, count, size):
                return steps, count
            next_test += _STRIDE
    return 0, 0


@step
def _extend(a: Panels, low: int, high: int, space: Krylov, j: int) -> bool:
    """β_j·q_j+1 = A⁻¹·q_j − α_j·q_j − β_j−1·q_j−1. False if only rounding is left, so that the basis can't grow."""
    basis, new = space.basis, space.basis[j + 1]
    for p in range(low, high):
        new[p] = basis[j, p]
    divide(a, low, high, new)
    space.alpha[j] = _dot(new, basis[j], low, high)
    before, beta_before = basis[max(j - 1, 0)], space.beta[j - 1] if j else 0.0
    for p in range(low, high):
        new[p] = new[p] - space.alpha[j] * basis[j, p] - beta_before * before[p]
    # Rounding brings back the modes that have converged, so take out every earlier direction.
    removed = 0.0
    for k in range(j + 1):
        space.overlaps[k] = _dot(new, basis[k], low, high)
        removed += space.overlaps[k] * space.overlaps[k]
    for k in range(j + 1):
        overlap, earlier = space.overlaps[k], basis[k]
        for p in range(low, high):
            new[p] -= overlap * earlier[p]
    space.alpha[j] += space.overlaps[j]
    space.beta[j] = _normalise(new, low, high)
    return bool(math.sqrt(removed) < 1e-3 * space.beta[j])


@step
def _ritz_values(space: Krylov, steps: int, wanted: int) -> int:
    """Solve the tridiagonal problem until every λ up to the bound of the count is found, and return how many are."""
    d, e, order, values = space.d, space.e, space.order, as_floats(space.d)
    turns, size = space.turns[: (steps + WIDTH - 1) // WIDTH], 0.0
    clear(flat(turns))
    for j in range(steps):
        d[j], e[j], size = -space.alpha[j], -space.beta[j], max(size, space.alpha[j])
        as_floats(turns)[j // WIDTH, j, j % WIDTH] = 1.0
    solved, bound = 0, 0.0
    while solved < wanted or (solved < steps and has_eigenvalue_under(each(bound), solved, steps, d, e)):
        if solved < steps - 1:
            deflate(solved, steps, each(size), d, e, turns, space.log, 0)
        place = solved
        while place and values[order[place - 1], 0] > values[solved, 0]:
            order[place], place = order[place - 1], place - 1
        order[place], solved = solved, solved + 1
        bound = values[order[min(wanted, solved) - 1], 0] / _BEYOND
    count = wanted
    while count < solved and values[order[count], 0] < bound:
        count += 1
    return count


@step
def _have_converged(space: Krylov, steps: int, count: int, size: float) -> bool:
    """|A·x − λ·x| is λ times the residual. It must be under ε·size, as it is after a direct method."""
    for k in range(count):
        theta = -as_floats(space.d)[space.order[k], 0]
        if not abs(_residual(space, space.order[k], steps)) <= min(_RESIDUAL, EPSILON * size * theta):
            return False
    return True


@step
def _residual(space: Krylov, column: int, steps: int) -> float:
    """For a pair (θ, Q·s), A⁻¹·Q·s/θ − Q·s is this multiple of the next direction."""
    last, theta = steps - 1, -as_floats(space.d)[column, 0]
    return float(space.beta[last] * as_floats(space.turns)[last // WIDTH, column, last % WIDTH] / theta)


@step
def _ritz_vector(space: Krylov, column: int, steps: int, low: int, high: int, vector: LaneArray) -> None:
    """x = A⁻¹·Q·s/θ, which is one step better than Q·s, and needs no solving."""
    clear(vector)
    for j in range(steps + 1):
        share = as_floats(space.turns)[j // WIDTH, column, j % WIDTH] if j < steps else _residual(space, column, steps)
        direction = space.basis[j]
        for p in range(low, high):
            vector[p] += share * direction[p]


@step
def _dot(a: LaneArray, b: LaneArray, low: int, high: int) -> float:
    one, other = each(0.0), a[low] * b[low] if (high - low) % 2 else each(0.0)
    for p in range(low + (high - low) % 2, high, 2):  # two sums, so that one runs while the other waits
        one, other = one + a[p] * b[p], other + a[p + 1] * b[p + 1]
    return float(across(one + other))


@helper
def _normalise(vector: LaneArray, low: int, high: int) -> float:
    length = math.sqrt(_dot(vector, vector, low, high))
    for p in range(low, high):
        vector[p] *= 1.0 / length
    return length
