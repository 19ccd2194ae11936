"""The lowest modes of tall buildings, one variant at a time, since a block of their matrices would leave the cache."""

from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Flags, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray
from torsweep.kernels.lanes.blocks import Table, clear, store, zeros
from torsweep.kernels.lanes.jit import allocator, kernel, step
from torsweep.kernels.lanes.views import as_floats, as_row, as_view, flat
from torsweep.kernels.linear.assemble import HELD
from torsweep.kernels.linear.lanczos import Krylov, lowest_pairs, new_krylov
from torsweep.kernels.linear.modal_responses import responses_from_shapes, scale_inertia_forces
from torsweep.kernels.linear.panels import Panels, new_panels
from torsweep.kernels.linear.rows import participation_rows
from torsweep.kernels.linear.select import SOLVED, rank, select
from torsweep.kernels.linear.sizes import TALL_UNKNOWNS
from torsweep.kernels.linear.tall_matrix import (
    Tower,
    assemble_panels,
    hold_spares,
    new_tower,
    part_end,
    skip_zeros,
    take_layout,
    take_stiffness,
)
from torsweep.kernels.linear.workspace import BASE, Block, count_massless, load_block, new_block

REFUSED = -1  # the status of a variant that is left to the solver for any building


class Found(NamedTuple):
    """One variant's modes: the lowest of each of its parts, and then those that it keeps."""

    values: Array  # (candidates,)
    vectors: LaneArray  # (candidates, panels)
    # As `select` takes them, with one lane in use.
    spread: LaneArray  # (candidates,): the values
    ranks: LaneArray
    rows: Array  # (BASE + n, candidates, 1): the participations, then the shapes
    order: Integers
    kept: Array  # (places, 1)
    picked: Array  # (BASE + n, places, 1)


@allocator
def _new_found(n: int, panels: int, candidates: int, places: int) -> Found:
    return Found(
        values=np.zeros(candidates),
        vectors=zeros((candidates, panels)),
        spread=zeros((candidates,)),
        ranks=zeros((candidates,)),
        rows=np.zeros((BASE + n, candidates, 1)),
        order=np.zeros(n, dtype=np.int64),
        kept=np.zeros((places, 1)),
        picked=np.zeros((BASE + n, places, 1)),
    )


@kernel
def solve_tall(
    fixed: Array,
    reach: float,
    tables: tuple[Table, ...],
    ends: Integers,
    inertial: Flags,
    start: Integers,
    wanted: int,
    status: Integers,
    eigenvalues: Array,
    responses: Array,
) -> None:
    """As `modes._solve`, but a variant that is massless in part, unstable or in any way doubtful is REFUSED."""
    floors, places = len(fixed), eigenvalues.shape[1]
    n = max(start[0], start[1]) + floors
    block, tower = new_block(floors, 0, tables[4][0].shape[1] // 3), new_tower(fixed, tables[0][0].shape[1] // 6)
    panels, at = n // floors * len(tower.fixed), start.copy()
    for c in range(3):
        at[c] = HELD if start[c] == HELD else start[c] // floors * len(tower.fixed)
    a, space, seed = new_panels(panels), new_krylov(panels, wanted), zeros((panels,))
    found = _new_found(n, panels, n // floors * (places + 4), places)
    participations, massless, row = zeros((BASE, n)), zeros((1,)), zeros((n,))
    kept, picked, block_responses = zeros((places,)), zeros((BASE + n, places)), zeros((BASE + len(ends), places))
    _fill_seed(floors, WIDTH * len(tower.fixed), as_row(seed))
    taken = -1

    for first in range(0, len(status), WIDTH):
        load_block(tables, first, reach, block)
        massless[0] = count_massless(block.mass, start)
        clear(flat(participations))
        participation_rows(block.mass, block.centre, start, participations)
        for lane in range(min(WIDTH, len(status) - first)):
            variant = first + lane
            status[variant] = REFUSED
            if as_row(massless)[lane] > 0.0:
                continue
            if taken != _row_of(tables[1], variant):
                taken = _row_of(tables[1], variant)
                take_stiffness(tables[1][0][taken], tower)
            take_layout(tables[0][0][_row_of(tables[0], variant)], block, lane, tower)
            assemble_panels(tower, at, a.matrix)
            size = hold_spares(tower, a.matrix)
            count = _solve_parts(tower, a, size, seed, wanted, space, found)
            if count:
                _read_shapes(block, lane, start, at, participations, count, found)
                if _keep_lowest(found, count, size, wanted, lane, kept, picked) == SOLVED:
                    status[variant] = SOLVED
        responses_from_shapes(block, ends, inertial, start, kept, picked[BASE:], row, found.order, block_responses)
        scale_inertia_forces(inertial, kept, picked, block_responses)
        store(kept, first, eigenvalues)
        store(flat(block_responses), first, responses)


@step
def _row_of(table: Table, variant: int) -> int:
    return int(table[1][variant if len(table[0]) > 1 else 0])


@step
def _fill_seed(floors: int, padded: int, seed: Array) -> None:
    """The same irregular numbers for every variant, by Lehmer's generator, and zero for the spare unknowns."""
    state = 1
    for i in range(len(seed)):
        state = state * 48271 % 2147483647
        seed[i] = state / 2147483647 - 0.5 if i % padded < floors else 0.0


@step
def _solve_parts(
    tower: Tower, a: Panels, size: float, seed: LaneArray, wanted: int, space: Krylov, found: Found
) -> int:
    """The lowest modes of each uncoupled part. Returns their count, or 0 if the variant is refused."""
    low = count = 0
    if _greatest_part(tower, a.matrix) < TALL_UNKNOWNS:
        return 0
    while low < len(a.matrix):
        high = part_end(tower, a.matrix, low)
        skip_zeros(a, low, high, size)
        more = lowest_pairs(a, low, high, size, seed, wanted, space, found.values[count:], found.vectors[count:])
        if not more:
            return 0
        low, count = high, count + more
    return count


@step
def _greatest_part(tower: Tower, matrix: LaneArray) -> int:
    """Its count of unknowns."""
    low = panels = 0
    while low < len(matrix):
        high = part_end(tower, matrix, low)
        low, panels = high, max(panels, high - low)
    return int(panels // len(tower.fixed) * tower.stiffness.shape[2])


@step
def _read_shapes(
    block: Block, lane: int, start: Integers, at: Integers, participations: LaneArray, count: int, found: Found
) -> None:
    """Undo the scaling by the masses, and find each mode's participations."""
    rows, scale, moved = as_view(found.rows), as_floats(block.scale), as_floats(participations)
    for k in range(rows.shape[1]):
        vector, x, y, turn = as_row(found.vectors[k]), 0.0, 0.0, 0.0
        for c in range(3):
            for floor in range(scale.shape[1] if start[c] != HELD and k < count else 0):
                i = start[c] + floor
                motion = rows[BASE + i, k, 0] = vector[WIDTH * at[c] + floor] * scale[c, floor, lane]
                x += moved[0, i, lane] * motion
                y += moved[1, i, lane] * motion
                turn += moved[2, i, lane] * motion
        rows[0, k, 0], rows[1, k, 0], rows[2, k, 0] = x, y, turn


@step
def _keep_lowest(
    found: Found, count: int, size: float, wanted: int, lane: int, kept: LaneArray, picked: LaneArray
) -> int:
    """Put the modes that the variant keeps into its `lane`, and return its status."""
    values, own, own_picked = found.spread[:count], as_view(found.kept), as_view(found.picked)
    for k in range(count):
        values[k] = found.values[k]
    rank(values, found.ranks)
    ranks, rows = as_floats(found.ranks), as_view(found.rows)
    status = select(0, as_floats(values), ranks, size, 0, rows, wanted, found.order, own, own_picked)
    for k in range(len(kept)):
        as_floats(kept)[k, lane] = own[k, 0]
    for r in range(len(picked)):
        for k in range(len(kept)):
            as_floats(picked)[r, k, lane] = own_picked[r, k, 0]
    return status
