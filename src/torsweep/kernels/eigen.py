"""The symmetric eigenproblem, one matrix in each lane: Householder's reduction, then shifted QL sweeps.

Eigenvectors are never formed. Each of `rows` is a linear map of the unknowns, carried through the same
transformations, so that entry k ends as the map's value on eigenvector k. Identity rows give the vectors.
"""

from torsweep.kernels.jit import helper
from torsweep.kernels.lanes import LaneArray, copysign, each, some, sqrt, where

EPSILON = 2.0**-52
_TINY = 1e-120  # stands in for zero where its square must not underflow
_MOST_SWEEPS = 60  # Wilkinson's shift needs two or three for each eigenvalue


@helper
def diagonalise(a: LaneArray, low: int, high: int, values: LaneArray, rows: LaneArray, work: LaneArray) -> None:
    """Put the eigenvalues of the block [low, high) into `values`, unsorted. Its lower triangle is used up."""
    _tridiagonalise(a, low, high, values, rows, work[0], work[1])
    _sweep(low, high, values, work[0], rows)


@helper
def _tridiagonalise(
    a: LaneArray, low: int, high: int, d: LaneArray, rows: LaneArray, e: LaneArray, p: LaneArray
) -> None:
    low = max(low, 0)  # tells the compiler that no index wraps around
    for i in range(high - 1, low + 1, -1):
        # Reflect row i onto its last off-diagonal entry. The row itself then holds the mirror's normal u.
        rest = each(0.0)
        for k in range(low, i - 1):
            rest += a[i, k] * a[i, k]
        last = a[i, i - 1]
        reflected = -copysign(sqrt(rest + last * last), last)
        needed = rest > _TINY * _TINY
        beta = where(needed, 1.0 / (reflected * (reflected - last)), 0.0)
        d[i], e[i - 1] = a[i, i], where(needed, reflected, last)
        a[i, i - 1] = last - reflected

        for j in range(low, i):
            u = a[i, j]
            total = a[j, j] * u
            for k in range(low, j):
                entry = a[j, k]
                total += entry * a[i, k]
                p[k] += entry * u
            p[j] = total
        half = each(0.0)
        for j in range(low, i):
            half += p[j] * a[i, j]
        half *= 0.5 * beta
        for j in range(low, i):
            u = a[i, j]
            q = beta * (p[j] - half * u)
            p[j] = q
            for k in range(low, j + 1):
                a[j, k] = a[j, k] - u * p[k] - q * a[i, k]

        for r in range(len(rows)):
            along = each(0.0)
            for k in range(low, i):
                along += rows[r, k] * a[i, k]
            along *= beta
            for k in range(low, i):
                rows[r, k] -= along * a[i, k]
    d[low] = a[low, low]
    if high - low > 1:
        d[low + 1], e[low] = a[low + 1, low + 1], a[low + 1, low]


@helper
def _sweep(low: int, high: int, d: LaneArray, e: LaneArray, rows: LaneArray) -> None:
    """The shift is explicit, so a sweep passes through a lane's inner splits with no special case. A lane
    that has converged rides along unchanged until the others have."""
    for top in range(max(low, 0), high - 1):
        for sweep in range(_MOST_SWEEPS + 1):
            active = abs(e[top]) > EPSILON * (abs(d[top]) + abs(d[top + 1])) + _TINY
            if not some(active):
                break
            if sweep == _MOST_SWEEPS:
                d[top] = where(active, float("nan"), d[top])
                break
            half_gap = 0.5 * (d[top + 1] - d[top])
            square = e[top] * e[top]
            shift = d[top] - square / (half_gap + copysign(sqrt(half_gap * half_gap + square), half_gap))
            p = d[high - 1] - shift
            cos, sin = each(1.0), each(0.0)
            for i in range(high - 2, top - 1, -1):
                i = max(i, 0)
                p += copysign(_TINY, p)
                below, off = d[i] - shift, e[i]
                g, h = cos * off, cos * p
                r = sqrt(p * p + off * off)
                e[i + 1] = where(active, sin * r, e[i + 1])
                inverse = 1.0 / r
                cos, sin = where(active, p * inverse, 1.0), where(active, off * inverse, 0.0)
                p = cos * below - sin * g
                d[i + 1] = where(active, h + sin * (cos * g + sin * below) + shift, d[i + 1])
                for k in range(len(rows)):
                    upper, lower = rows[k, i], rows[k, i + 1]
                    rows[k, i], rows[k, i + 1] = cos * upper - sin * lower, sin * upper + cos * lower
            e[top] = where(active, sin * p, e[top])
            d[top] = where(active, cos * p + shift, d[top])
