"""Carry arrays whose variant axes lead and broadcast into lanes, one block of WIDTH variants at a time."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from torsweep.arrays import Array, Integers, broadcast_shapes
from torsweep.kernels.lanes import WIDTH, LaneArray
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.transposes import gather, looked_up, prefetch, spaced, transpose
from torsweep.kernels.lanes.views import aligned_zeros, as_floats, as_view

# The distinct rows of an input, and the row of each variant. What is not swept is one row.
Table: TypeAlias = tuple[Array, Integers]
# An input whose pieces vary along different axes: all their distinct rows end to end, where each variant's row of each
# piece begins among those (pieces, variants), and where each piece begins in the whole (pieces + 1,).
Pieces: TypeAlias = tuple[Array, Integers, Integers]

_CACHE_LINE = 8  # floats
_ONLY_ROW = np.zeros(1, dtype=np.int64)


def tabulate(*inputs: tuple[Array, int], variants: tuple[int, ...] = ()) -> tuple[tuple[int, ...], list[Table]]:
    """The shape of the variants, and a table for each array, given with the number of its own axes.

    `variants` is the shape of any that vary in some other input.
    """
    leading = [values.shape[: values.ndim - own] for values, own in inputs]
    shape = broadcast_shapes(variants, *leading)
    tables = []
    for (values, _), lead in zip(inputs, leading, strict=True):
        count, index = math.prod(lead), _ONLY_ROW
        if count > 1:
            index = np.empty(math.prod(shape), dtype=np.int64)
            index.reshape(shape)[...] = np.arange(count).reshape(lead)
        # One memory layout for every caller, or Numba would compile the kernel again.
        rows = np.array(values, float, order="C", copy=None if values.flags.writeable else True)
        tables.append((rows.reshape(count, values.size // count), index))
    return shape, tables


def tabulate_pieces(pieces: Sequence[Array], own: int, shape: tuple[int, ...]) -> Pieces:
    """The `pieces` as if joined along the first of their `own` axes, but with none repeated to the full `shape`."""
    starts, bounds, begin = np.empty((len(pieces), *shape), dtype=np.int64), [0], 0
    for number, piece in enumerate(pieces):
        lead, size = piece.shape[:-own], math.prod(piece.shape[-own:])
        starts[number] = begin + size * np.arange(math.prod(lead)).reshape(lead)
        bounds.append(bounds[-1] + size)
        begin += piece.size
    values = np.concatenate([np.zeros(0), *pieces], axis=None)
    return values, starts.reshape(len(pieces), math.prod(shape)), np.array(bounds, dtype=np.int64)


@allocator
def zeros(shape: Any) -> LaneArray:
    return aligned_zeros(0.0, shape)


@allocator
def zeros_in(number: Any, shape: Any) -> LaneArray:
    """In single precision if this `number` is."""
    return aligned_zeros(number, shape)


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
    starts = looked_up(index, first, rows.shape[1])
    _expect(rows, starts[-1] + rows.shape[1], starts[-1] + rows.shape[1] - starts[0])
    _fill(rows, starts, target)


@step
def _expect(rows: Array, start: int, count: int) -> None:
    """Send for the next block's floats. Tiles cross several rows at once, which the processor doesn't foresee."""
    for place in range(start, start + min(count, WIDTH * rows.shape[1]), _CACHE_LINE):
        prefetch(rows, place)


@helper
def load_pieces(pieces: Pieces, first: int, target: LaneArray) -> bool:
    """Like `load`, for the pieces that differ from the block before. Returns whether any did."""
    values, index, bounds = pieces
    changed = False
    for piece in range(len(index)):
        starts = looked_up(index[piece], first, 1)
        if first == 0 or starts != looked_up(index[piece], first - WIDTH, 1):
            _fill(values, starts, target[bounds[piece] : bounds[piece + 1]])
            changed = True
    return changed


@step
def _fill(values: Array, starts: tuple[int, ...], target: LaneArray) -> None:
    """Each lane of the flat `target` from the floats that begin at its place in contiguous `values`."""
    count, floats = len(target), as_floats(target)
    if count >= WIDTH:
        for tile in range(0, count, WIDTH):
            entry = min(tile, count - WIDTH)  # the last tile overlaps the one before
            transpose(values, starts, entry, floats, spaced(WIDTH), WIDTH * entry)
        return
    for entry in range(count):
        gather(values, starts, entry, floats, WIDTH * entry)


@helper
def store(source: LaneArray, first: int, rows: Array) -> None:
    """Write a flat `source` into the rows of the block that starts at variant `first`."""
    count, floats, out = len(source), as_floats(source), as_view(rows)
    _expect(out, (first + WIDTH) * rows.shape[1], WIDTH * rows.shape[1])
    if count >= WIDTH and first + WIDTH <= len(rows):
        for tile in range(0, count, WIDTH):
            entry = min(tile, count - WIDTH)
            transpose(floats, spaced(WIDTH), WIDTH * entry, out, spaced(rows.shape[1]), first * rows.shape[1] + entry)
        return
    for lane in range(min(WIDTH, len(rows) - first)):
        for entry in range(count):
            out[first + lane, entry] = floats[entry, lane]
