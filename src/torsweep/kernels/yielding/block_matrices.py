"""Sums of a matrix's rows, for kernels whose lanes run along one variant's vectors.

A matrix is a flat array of lanes, row after row. Each function adds some rows of `count` blocks, which begin at
matrix[at], times the factors from index `f` on, to the blocks from target[first] on.
"""

import numpy as np

from torsweep.arrays import Array
from torsweep.kernels.lanes import WIDTH, LaneArray, across, bits, each
from torsweep.kernels.lanes.jit import helper, step
from torsweep.kernels.lanes.views import as_floats

# For the bits of a mask: its lowest four lanes, with the first again where it has fewer; 1 for each that counts; and
# the bits that are left.
_OF_MASK = [[lane for lane in range(WIDTH) if mask >> lane & 1] for mask in range(2**WIDTH)]
_FIRST_FOUR = np.array([(lanes + 4 * (lanes or [0])[:1])[:4] for lanes in _OF_MASK], dtype=np.uint8)
_COUNTS = np.array([[i < len(lanes) for i in range(4)] for lanes in _OF_MASK], dtype=np.float32)
_OTHERS = np.array([sum(1 << lane for lane in lanes[4:]) for lanes in _OF_MASK], dtype=np.uint8)


@step
def blocks_for(count: int) -> int:
    return (count + WIDTH - 1) // WIDTH


@step
def add_block(target: LaneArray, first: int, count: int, matrix: LaneArray, at: int, factors: Array, f: int) -> None:
    """WIDTH rows."""
    f0, f1, f2, f3 = factors[f], factors[f + 1], factors[f + 2], factors[f + 3]
    f4, f5, f6, f7 = factors[f + 4], factors[f + 5], factors[f + 6], factors[f + 7]
    for c in range(count):
        i = at + c
        # Two sums, so that one runs while the other waits.
        one = target[first + c] + f0 * matrix[i] + f1 * matrix[i + count]
        other = f2 * matrix[i + 2 * count] + f3 * matrix[i + 3 * count]
        one = one + f4 * matrix[i + 4 * count] + f5 * matrix[i + 5 * count]
        other = other + f6 * matrix[i + 6 * count] + f7 * matrix[i + 7 * count]
        target[first + c] = one + other


@step
def add_sparse(
    target: LaneArray, first: int, count: int, matrix: LaneArray, at: int, factors: LaneArray, f: int
) -> None:
    """WIDTH rows, times the block factors[f]. Few hinges of a block flow at once, so only their rows are read."""
    floats, left = as_floats(factors)[f], np.uint8(bits(abs(factors[f]) > 0.0))
    while left:
        a, b, c, d = _FIRST_FOUR[left, 0], _FIRST_FOUR[left, 1], _FIRST_FOUR[left, 2], _FIRST_FOUR[left, 3]
        on_a, on_b = floats[a], floats[b] * _COUNTS[left, 1]
        on_c, on_d = floats[c] * _COUNTS[left, 2], floats[d] * _COUNTS[left, 3]
        row_a, row_b, row_c, row_d = at + a * count, at + b * count, at + c * count, at + d * count
        for i in range(count):
            one = target[first + i] + on_a * matrix[row_a + i] + on_b * matrix[row_b + i]
            target[first + i] = one + (on_c * matrix[row_c + i] + on_d * matrix[row_d + i])
        left = _OTHERS[left]


@step
def add_rows(
    target: LaneArray, first: int, count: int, matrix: LaneArray, at: int, factors: Array, f: int, rows: int
) -> None:
    """Any number of `rows`."""
    whole = rows - rows % WIDTH
    for row in range(0, whole, WIDTH):
        add_block(target, first, count, matrix, at + row * count, factors, f + row)
    for row in range(whole, rows):
        factor = factors[f + row]
        for c in range(count):
            target[first + c] += factor * matrix[at + row * count + c]


@step
def dot_rows(vector: LaneArray, first: int, count: int, matrix: LaneArray, at: int, out: Array, rows: int) -> None:
    """The other way round: each row's product with the blocks from vector[first] on. `out` has room for two more."""
    for row in range(0, rows, 3):  # three at once, so that none waits for its last sum
        a, b, c = at + row * count, at + min(row + 1, rows - 1) * count, at + min(row + 2, rows - 1) * count
        one, two, three = vector[first] * matrix[a], vector[first] * matrix[b], vector[first] * matrix[c]
        for i in range(1, count):
            one += vector[first + i] * matrix[a + i]
            two += vector[first + i] * matrix[b + i]
            three += vector[first + i] * matrix[c + i]
        out[row], out[row + 1], out[row + 2] = across(one), across(two), across(three)


@step
def dot(a: LaneArray, b: LaneArray) -> float:
    total = each(0.0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return across(total)  # type: ignore[no-any-return]


@helper
def copy(source: Array, target: Array) -> None:
    for i in range(min(len(source), len(target))):
        target[i] = source[i]
