"""Modes of a batch of buildings. A block of variants stays in cache from assembly to modal responses."""

from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Flags, Integers
from torsweep.kernels.assemble import HELD, assemble, condense_massless, coupling, scale_masses
from torsweep.kernels.blocks import Table, clear, load, store, tabulate, zeros
from torsweep.kernels.eigen import WORK, Log, diagonalise
from torsweep.kernels.jit import allocator, helper, kernel
from torsweep.kernels.lanes import WIDTH, each, maximum, where
from torsweep.kernels.rows import add_term, apply_row, participation_rows
from torsweep.kernels.select import SPARE, modes_in_use, rank, select
from torsweep.kernels.shapes import form_vectors, read_shapes, unit_rows
from torsweep.kernels.views import LaneArray, as_floats, flat

BASE = 3
# Rows for each mode, past which shapes are formed afterwards. Near this, the two ways cost about the same.
_RIDES = 1.9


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
    _solve(system.fixed, system.reach, tuple(tables), terms.ends, terms.inertial, start, wanted, *out)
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
    floors, places, count = len(fixed), eigenvalues.shape[1], len(ends)
    n = max(start[0], start[1]) + floors
    parts, terms = tables[0][0].shape[1] // 6, tables[4][0].shape[1] // 3
    lines, stiffness = zeros((parts, 2, 3)), zeros((parts, floors, floors))
    given, centre = zeros((3, floors)), zeros((2, floors))
    term_lines, weights = zeros((terms, 3)), zeros((terms, floors))
    inputs = (flat(lines), flat(stiffness), flat(given), flat(centre), flat(term_lines), flat(weights))
    mass, scale, block = zeros((3, floors)), zeros((3, floors)), zeros((3, 3))
    a, values, ranks, work, row = zeros((n, n)), zeros((n,)), zeros((n,)), zeros((WORK, n)), zeros((n,))
    # A few responses ride through the eigenproblem themselves, and many are cheaper to get from the shapes. The
    # shapes ride through it too, as a row for each unknown, unless few enough are wanted to form them afterwards.
    afterwards = min(count, n) > _RIDES * places
    from_shapes, formed = afterwards or count > n, places if afterwards else 0
    rows = zeros((BASE + (n if from_shapes else count), n))
    riding, basis = (rows[:BASE], zeros((BASE + n, n))) if afterwards else (rows, rows)
    picked, kept, vectors = zeros((len(rows), places)), zeros((places,)), zeros((formed, n))
    shapes = zeros((n, places)) if afterwards else picked[BASE:]
    log, lows = _log(6 * formed + 1, n), np.zeros(n, dtype=np.int64)
    modal = zeros((BASE + count, places)) if from_shapes else picked
    traits = zeros((2,))  # each lane's scale of stiffness, and the way that it splits
    order, pending = np.zeros(n, dtype=np.int64), np.zeros(WIDTH, dtype=np.int64)

    for first in range(0, len(status), WIDTH):
        for which in range(len(inputs)):
            load(tables[which], first, inputs[which])
        scale_masses(given, reach, scale, mass)
        left = min(WIDTH, len(status) - first)
        for lane in range(left):
            pending[lane] = lane
        # Lanes that split into different blocks are solved in turn, each way as if it were alone.
        while left:
            assemble(fixed, lines, stiffness, centre, scale, start, block, a)
            clear(flat(rows))
            participation_rows(mass, centre, start, rows)
            for r in range(len(rows) - BASE):
                if from_shapes:
                    rows[BASE + r, r] = 1.0
                else:
                    for t in range(ends[r - 1] if r else 0, ends[r]):
                        add_term(rows[BASE + r], term_lines[t], weights[t], inertial[r], mass, centre, start)
            _scale_rows(rows, scale, start)
            traits[0] = condense_massless(a, mass, start, rows, work[0])
            traits[1] = where(coupling(a, floors) > 0.0, 0.0, 1.0) + where(coupling(a, 2 * floors) > 0.0, 0.0, 2.0)
            way = int(as_floats(traits)[1, pending[0]])
            low = sweeps = 0 * way  # not the constant 0, for which Numba would compile the solver again
            for high in range(floors, n + 1, floors):
                if high == n or way & (high // floors):
                    sweeps = diagonalise(a, low, high, wanted, traits[0], values, riding, work, log, sweeps)
                    for i in range(low, high):
                        lows[i] = low
                    low = high
            if afterwards:
                if sweeps > len(log[0]):  # solve them again, with room for every sweep
                    log = _log(2 * sweeps, n)
                    continue
                unit_rows(riding, basis)
            rank(values, ranks)
            left = _take(way, pending, left, traits, values, ranks, basis, wanted, order, first, status, kept, picked)
            if afterwards:
                form_vectors(a, lows, log, sweeps, order, vectors[: modes_in_use(kept)], picked[BASE:])
                read_shapes(abs(traits[1] - way) < 0.5, kept, rows[BASE:], picked[BASE:], order, row[:places], shapes)

        used = modes_in_use(kept)
        for r in range(count if from_shapes else 0):
            clear(row)
            for t in range(ends[r - 1] if r else 0, ends[r]):
                add_term(row, term_lines[t], weights[t], inertial[r], mass, centre, start)
            apply_row(row, shapes, used, order, modal[BASE + r])
        for r in range(BASE + count):
            if r < BASE or inertial[r - BASE]:
                source = picked if r < BASE else modal
                for k in range(places):
                    modal[r, k] = source[r, k] * maximum(each(0.0), kept[k])
        store(kept, first, eigenvalues)
        store(flat(modal), first, responses)


@allocator
def _log(sweeps: int, n: int) -> Log:
    return zeros((sweeps, n, 2)), np.zeros((sweeps, 2), dtype=np.int64)


@helper
def _scale_rows(rows: LaneArray, scale: LaneArray, start: Integers) -> None:
    for c in range(3):
        if start[c] != HELD:
            for r in range(len(rows)):
                for i in range(scale.shape[1]):
                    rows[r, start[c] + i] *= scale[c, i]


@helper
def _take(
    way: int,
    pending: Integers,
    left: int,
    traits: LaneArray,
    values: LaneArray,
    ranks: LaneArray,
    rows: LaneArray,
    wanted: int,
    order: Integers,
    first: int,
    status: Integers,
    kept: LaneArray,
    picked: LaneArray,
) -> int:
    """Take the modes of the pending lanes that split this `way`, and return how many lanes still wait."""
    trait, value, place, row, pick = (
        as_floats(traits),
        as_floats(values),
        as_floats(ranks),
        as_floats(rows),
        as_floats(picked),
    )
    waiting = 0
    for turn in range(left):
        lane = pending[turn]
        if trait[1, lane] == way:
            variant = first + lane
            status[variant] = select(lane, value, place, trait[0, lane], row, wanted, order, as_floats(kept), pick)
        else:
            pending[waiting] = lane
            waiting += 1
    return waiting
