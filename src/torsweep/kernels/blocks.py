"""Carry arrays whose variant axes lead and broadcast into lanes, one block of WIDTH variants at a time."""

import math
from typing import Any, TypeAlias

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.jit import allocator, helper
from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.views import LaneArray, as_floats, as_lanes, as_view

# The distinct rows of an input, and the row of each variant. What is not swept is one row.
Table: TypeAlias = tuple[Array, Integers]


def tabulate(*inputs: tuple[Array, int]) -> tuple[tuple[int, ...], list[Table]]:
    """The shape of the variants, and a table for each array, given with the number of its own axes."""
    leading = [values.shape[: values.ndim - own] for values, own in inputs]
    shape = np.broadcast_shapes(*leading)
    tables = []
    for (values, _), lead in zip(inputs, leading, strict=True):
        count = math.prod(lead)
        index = np.zeros(shape if count > 1 else 1, dtype=np.int64)
        if count > 1:
            index += np.arange(count).reshape(lead)
        # One memory layout for every caller, or Numba would compile the kernel again.
        rows = np.require(values, float, ["C", "W"]).reshape(count, values.size // count)
        tables.append((rows, index.reshape(-1)))
    return shape, tables


@allocator
def zeros(shape: Any) -> LaneArray:
    """Aligned, since Numba's own arrays may start halfway along a cache line, and every number would then span two."""
    size = WIDTH
    for extent in shape:
        size *= extent
    floats = np.zeros(size + WIDTH)
    skip = -np.int64(floats.ctypes.data) // 8 % WIDTH
    return as_lanes(floats[skip : skip + size].reshape((*shape, WIDTH)))


@helper
def clear(values: LaneArray) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@helper
def load(table: Table, first: int, target: LaneArray) -> None:
    """Fill a flat `target` with the block that starts at variant `first`. Spare lanes repeat the last one.

    What is not swept is loaded once, so a kernel must not write into its inputs.
    """
    rows, index = as_view(table[0]), table[1]
    if len(rows) == 1:
        if first == 0:
            for entry in range(len(target)):
                target[entry] = rows[0, entry]
        return
    floats = as_floats(target)
    for lane in range(0, WIDTH, 2):  # two at a time halves the loop's overhead
        one, other = rows[index[min(first + lane, len(index) - 1)]], rows[index[min(first + lane + 1, len(index) - 1)]]
        for entry in range(len(target)):
            floats[entry, lane], floats[entry, lane + 1] = one[entry], other[entry]


@helper
def store(source: LaneArray, first: int, rows: Array) -> None:
    """Write a flat `source` into the rows of the block that starts at variant `first`."""
    floats, out = as_floats(source), as_view(rows)
    for lane in range(min(WIDTH, len(rows) - first)):
        for entry in range(len(source)):
            out[first + lane, entry] = floats[entry, lane]
