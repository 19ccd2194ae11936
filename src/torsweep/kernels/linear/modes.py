"""Modes of a batch of buildings. A block of variants stays in cache from assembly to modal responses."""

from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Flags, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, Lanes, where
from torsweep.kernels.lanes.blocks import Table, store, tabulate
from torsweep.kernels.lanes.jit import kernel, step
from torsweep.kernels.lanes.views import as_floats, flat
from torsweep.kernels.linear.assemble import HELD, assemble, condense_massless, coupling
from torsweep.kernels.linear.eigen import LOWEST, Log, diagonalise
from torsweep.kernels.linear.modal_responses import responses_from_shapes, scale_inertia_forces, set_rows
from torsweep.kernels.linear.reuse import Memory, copy_solution, is_repeated, new_memory, own_size
from torsweep.kernels.linear.select import SPARE, modes_in_use, rank, select
from torsweep.kernels.linear.shapes import form_vectors, read_shapes, unit_rows
from torsweep.kernels.linear.sizes import is_tall
from torsweep.kernels.linear.tall import REFUSED, solve_tall
from torsweep.kernels.linear.workspace import (
    BASE,
    MASSLESS,
    SIZE,
    WAY,
    Problem,
    Solution,
    count_massless,
    load_block,
    new_block,
    new_log,
    new_problem,
    new_solution,
)

__all__ = ["BASE", "Modes", "System", "Terms", "solve_modes"]


class System(NamedTuple):
    """Stiffness and mass about one vertical reference axis, in the components (x, y, θ)."""

    fixed: Array  # (floors, floors, 3, 3): the stiffness that no variant changes
    lines: Array  # (*variants, parts, 2, 3): each other part's lines of force and of motion
    stiffness: Array  # (*variants, parts, floors, floors)
    mass: Array  # (*variants, 3, floors), at the mass centres
    centre: Array  # (*variants, 2, floors)
    reach: float = 1.0  # a length like the plan's, to weigh a rotational inertia against a mass


class Terms(NamedTuple):
    """Responses: row r is the sum over its terms of Σ weights[floor] · line · q[floor]."""

    lines: Array  # (*variants, terms, 3)
    weights: Array  # (*variants, terms, floors)
    ends: Integers  # (rows,): where each row's terms end
    inertial: Flags  # (rows,): whether q is the inertia force, not the displacement


class Modes(NamedTuple):
    """Mass-normalised modes, lowest first. A place with no mode has a NaN eigenvalue and zero responses.

    The responses begin with BASE rows of their own: the base's forces along x and y, and its torque about
    the centre of the total mass. Over the eigenvalue, these are the participation factors.
    """

    status: Integers  # (*variants,)
    eigenvalues: Array  # (*variants, modes)
    responses: Array  # (*variants, BASE + rows, modes)


def solve_modes(system: System, terms: Terms, wanted: int, components: int = 3) -> Modes:
    """The lowest `wanted` modes, and any equal to the last. Only the first `components` of (x, y, θ) move."""
    floors = len(system.fixed)
    # θ lies between x and y, so that either of them can split off as a block of its own.
    start = np.array([[0, HELD, HELD], [0, floors, HELD], [0, 2 * floors, floors]][components - 1])
    places = min(wanted + SPARE, components * floors)
    shape, tables = tabulate(
        (system.lines, 3),
        (system.stiffness, 3),
        (system.mass, 2),
        (system.centre, 2),
        (terms.lines, 2),
        (terms.weights, 2),
    )
    status = np.empty(shape, dtype=np.int64)
    modes = Modes(status, np.empty((*shape, places)), np.empty((*shape, BASE + len(terms.ends), places)))
    out = (
        status.reshape(-1),
        modes.eigenvalues.reshape(-1, places),
        modes.responses.reshape(status.size, -1),
    )
    asked = terms.ends, terms.inertial, start, wanted
    if not is_tall(floors, components, places):
        _solve(system.fixed, system.reach, tuple(tables), *asked, *out)
        return modes
    solve_tall(system.fixed, system.reach, tuple(tables), *asked, *out)
    if len(refused := np.flatnonzero(status == REFUSED)):
        own_tables = tuple((rows, index[refused] if len(rows) > 1 else index) for rows, index in tables)
        again = out[0][refused], out[1][refused], out[2][refused]
        _solve(system.fixed, system.reach, own_tables, *asked, *again)
        for whole, part in zip(out, again, strict=True):
            whole[refused] = part
    return modes


@kernel
def _solve(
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
    floors, places = len(fixed), eigenvalues.shape[1]
    n = max(start[0], start[1]) + floors
    parts, terms = tables[0][0].shape[1] // 6, tables[4][0].shape[1] // 3
    block, problem, solution = new_block(floors, parts, terms), new_problem(n), new_solution(n, len(ends), places)
    log = new_log(6 * len(solution.vectors) + 1, n if solution.afterwards else 0)
    # Only a part that is solved to its last mode, with no log for the shapes, depends on nothing but itself.
    memory = new_memory(floors if floors <= wanted and not solution.afterwards else 0, len(solution.riding), n)
    pending = np.zeros(WIDTH, dtype=np.int64)

    for first in range(0, len(status), WIDTH):
        load_block(tables, first, reach, block)
        problem.traits[MASSLESS] = count_massless(block.mass, start)
        left = min(WIDTH, len(status) - first)
        for lane in range(left):
            pending[lane] = lane
        # Lanes that split into different parts are solved in turn, each way as if it were alone.
        while left:
            assemble(fixed, block.lines, block.stiffness, block.centre, block.scale, start, problem.matrix)
            set_rows(block, ends, inertial, start, solution)
            problem.traits[SIZE] = condense_massless(problem.matrix, block.mass, start, solution.rows, problem.work[0])
            problem.traits[WAY] = _way_of_splitting(problem.matrix, floors)
            way = int(as_floats(problem.traits)[WAY, pending[0]])
            sweeps = _diagonalise_parts(problem, floors, way, wanted, solution.riding, log, memory)
            if solution.afterwards:
                if sweeps > len(log[0]):  # solve them again, with room for every sweep
                    log = new_log(2 * sweeps, n)
                    continue
                unit_rows(solution.riding, solution.basis)
            rank(problem.values, problem.ranks)
            left = _take_modes(problem, way, wanted, pending, left, first, status, solution)
            if solution.afterwards:
                _form_shapes(problem, way, log, sweeps, solution)

        kept, found = solution.eigenvalues, solution.responses
        if solution.from_shapes:
            responses_from_shapes(
                block, ends, inertial, start, kept, solution.shapes, problem.row, problem.order, found
            )
        scale_inertia_forces(inertial, kept, solution.picked, found)
        store(kept, first, eigenvalues)
        store(flat(found), first, responses)


@step
def _way_of_splitting(matrix: LaneArray, floors: int) -> Lanes:
    """As bits: 1 where nothing couples across the end of the first component, and 2 across that of the second."""
    after_first = where(coupling(matrix, floors) > 0.0, 0.0, 1.0)
    after_second = where(coupling(matrix, 2 * floors) > 0.0, 0.0, 2.0)
    return after_first + after_second


@step
def _diagonalise_parts(
    problem: Problem, floors: int, way: int, wanted: int, riding: LaneArray, log: Log, memory: Memory
) -> int:
    """Solve each uncoupled part of a matrix that splits this `way`, and return the count of sweeps."""
    a, values, n = problem.matrix, problem.values, len(problem.values)
    solved, remembered = (riding, values, problem.work[LOWEST]), (memory.rows, memory.values, memory.lowest)
    low = sweeps = 0
    for high in range(floors, n + 1, floors):
        if high == n or way & (high // floors):
            is_kept = high == len(memory.values) < n
            if is_kept and is_repeated(a, riding, memory.given):
                copy_solution(remembered, solved, floors)
            else:
                size = own_size(a, floors) if is_kept else problem.traits[SIZE]
                sweeps = diagonalise(a, low, high, wanted, size, values, riding, problem.work, log, sweeps)
                if is_kept:
                    copy_solution(solved, remembered, floors)
            for i in range(low, high):
                problem.lows[i] = low
            low = high
    return sweeps


@step
def _take_modes(
    problem: Problem,
    way: int,
    wanted: int,
    pending: Integers,
    left: int,
    first: int,
    status: Integers,
    solution: Solution,
) -> int:
    """Take the modes of the pending lanes that split this `way`, and return how many lanes still wait."""
    traits, values, ranks = as_floats(problem.traits), as_floats(problem.values), as_floats(problem.ranks)
    basis, kept, picked = as_floats(solution.basis), as_floats(solution.eigenvalues), as_floats(solution.picked)
    waiting = 0
    for turn in range(left):
        lane = pending[turn]
        if traits[WAY, lane] == way:
            size, massless = traits[SIZE, lane], int(traits[MASSLESS, lane])
            status[first + lane] = select(
                lane, values, ranks, size, massless, basis, wanted, problem.order, kept, picked
            )
        else:
            pending[waiting] = lane
            waiting += 1
    return waiting


@step
def _form_shapes(problem: Problem, way: int, log: Log, sweeps: int, solution: Solution) -> None:
    """The shapes of the kept modes, in the lanes that split this `way`."""
    kept, modes = solution.eigenvalues, solution.picked[BASE:]
    vectors = solution.vectors[: modes_in_use(kept)]
    form_vectors(problem.matrix, problem.lows, log, sweeps, problem.order, vectors, modes)
    lanes = abs(problem.traits[WAY] - way) < 0.5
    read_shapes(lanes, kept, solution.rows[BASE:], modes, problem.order, problem.row[: len(kept)], solution.shapes)
