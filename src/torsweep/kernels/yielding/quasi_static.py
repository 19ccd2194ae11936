"""A building moved slowly through given displacements, or let come to rest under gravity.

Some *controls* C·q of the modes' displacements q are given, and loads that act with them bring them about. All else
is free. If G is the elastic motion for a unit value of each control, then

    q = rest + G·(given − C·rest)

where `rest` follows from the hinges' flow, and so from q. This is iterated on the elastic stiffness, which no mechanism
or falling branch makes singular. Momentum (Nesterov's, restarted when it overshoots) makes up for its slowness.
"""

import math
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import LaneArray, across, each, where
from torsweep.kernels.lanes.blocks import Table, clear, zeros
from torsweep.kernels.lanes.jit import allocator, helper, kernel
from torsweep.kernels.lanes.views import as_row, flat
from torsweep.kernels.yielding.block_matrices import copy, dot
from torsweep.kernels.yielding.force_analogy import (
    COLLAPSED,
    DISPLACEMENT,
    NOT_CONVERGED,
    RESTORING,
    SOLVED,
    UNSOLVABLE,
    Building,
    Layout,
    Model,
    by_variant,
    find_drifts,
    find_responses,
    keep_instant,
    load_building,
    new_building,
    own_copy,
    row_of,
    tabulate_model,
)
from torsweep.kernels.yielding.law import FORCE, PLASTIC
from torsweep.kernels.yielding.return_mapping import ON_ELLIPSE, TO_CAP
from torsweep.kernels.yielding.state_determination import (
    Yielding,
    catch_up,
    follow_drifts,
    is_falling,
    keep_flow,
    load_modes,
    new_yielding,
    stand_still,
    start_hinges,
)
from torsweep.kernels.yielding.sweeps import sweep
from torsweep.kernels.yielding.symmetry import load_hinges, new_merging, unmerge

SUBSTEPS = 500  # from rest to the greatest displacement
_TOLERANCE = 1e-7  # of the forces, at the hinges and on the floors
_MOST_ITERATIONS = 20_000
_MOST_REPEATS = 1000
_JUMP = 5  # times the longest substep
_RUNAWAY = 100  # times the greatest displacement that is given
T = TypeVar("T")


class Controls(NamedTuple, Generic[T]):
    """Arrays with the variants' axes in front, and with their modes padded to whole blocks; or their tables."""

    measures: T  # (controls, modes): C
    motions: T  # (controls, modes): G
    given: T  # (steps, controls)


class Outcome(NamedTuple):
    """Each has the variants' axes in front."""

    status: Integers
    series: Array  # (kept, steps), with NaN from the step that finds no equilibrium
    plastic: Array  # (hinges,): at the end, like the next
    forces: Array
    onset: Array  # (hinges,): the step by which each first flowed, with its fraction; or 0
    to_cap: Array  # (steps, hinges), or no rows if `caps` aren't wanted: the least p that was left before a cap


def move(model: Model[Array], layout: Layout, controls: Controls[Array], caps: bool = False) -> Outcome:
    """A building has COLLAPSED if it runs away, as P-delta can make it."""
    shape, tables, more = tabulate_model(model, *((values, 2) for values in controls))
    hinges, steps = model.parameters.shape[-1:], controls.given.shape[-2]
    sizes = (len(layout.kept), steps), hinges, hinges, hinges, (caps * steps, *hinges)
    outcome = Outcome(np.empty(shape, dtype=np.int64), *(np.full((*shape, *size), np.nan) for size in sizes))
    _move(tables, own_copy(layout), Controls._make(more), Outcome._make(by_variant(outcome, shape)))
    return outcome


class _Modes(NamedTuple):
    """Each is (modes,), but for the first two."""

    measures: LaneArray
    motions: LaneArray
    target: LaneArray  # G·given
    rest: LaneArray  # after the last step
    trial_rest: LaneArray
    last_move: LaneArray
    before: LaneArray  # q after the last step
    found: LaneArray  # what the last iteration made of q
    unbalanced: LaneArray


@allocator
def _new_modes(controls: int, blocks: int) -> _Modes:
    matrices, rows = zeros((2, controls, blocks)), zeros((7, blocks))
    return _Modes(matrices[0], matrices[1], rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6])


@kernel
def _move(model: Model[Table], layout: Layout, controls: Controls[Table], out: Outcome) -> None:
    building, merging = new_building(model, layout), new_merging(layout)
    yielding, steps = new_yielding(building, layout), out.series.shape[2]
    hinges = yielding.hinges
    onset = zeros((len(hinges.forces), 1))
    for variant in range(len(out.status)):
        given = row_of(controls.given, variant)
        count, out.status[variant] = len(given) // steps, UNSOLVABLE
        if not load_building(model, variant, layout.floors, building):
            continue
        modes = _new_modes(count, len(building.eigenvalues))
        copy(row_of(controls.measures, variant), as_row(modes.measures))
        copy(row_of(controls.motions, variant), as_row(modes.motions))
        load_hinges(model, variant, layout, merging, building, False)
        start_hinges(building, layout, _TOLERANCE, yielding)
        clear(flat(building.coordinates))
        clear(flat(onset))
        reach, status = 1e-300, SOLVED
        for number in range(steps):
            _aim(modes, given, number, 1.0, 0.0)
            reach = max(reach, math.sqrt(dot(modes.target, modes.target)))
        for number in range(steps):
            _aim(modes, given, number, 1.0, -1.0)
            substeps = 1 + int(min(2.0, math.sqrt(dot(modes.target, modes.target)) / reach) * SUBSTEPS)
            for substep in range(1, substeps + 1 if status == SOLVED else 0):
                _aim(modes, given, number, substep / substeps, 1.0 - substep / substeps)
                status = _settle(building, layout, yielding, modes, reach)
                if status != SOLVED:
                    break
                for b in range(len(onset)):
                    is_first = (onset[b, 0] <= 0.0) & (
                        abs(hinges.state[b, PLASTIC] - yielding.under_gravity[b, 0]) > 0.0
                    )
                    onset[b, 0] = where(is_first, number - 1.0 + substep / substeps, onset[b, 0])
            if status == SOLVED:
                find_responses(building, layout)
                keep_instant(building, layout, out.series[variant], number)
                if out.to_cap.shape[1]:
                    unmerge(hinges.ahead, TO_CAP, layout, merging, out.to_cap[variant, number])
        out.status[variant] = status
        for b in range(len(hinges.forces)):
            hinges.state[b, FORCE] = hinges.forces[b]
        unmerge(hinges.state, PLASTIC, layout, merging, out.plastic[variant])
        unmerge(hinges.state, FORCE, layout, merging, out.forces[variant])
        unmerge(onset, 0, layout, merging, out.onset[variant])
        for j in range(len(merging.sign)):
            out.plastic[variant, j] *= merging.sign[j]
            out.forces[variant, j] *= merging.sign[j] * merging.share[j]


@helper
def _aim(modes: _Modes, given: Array, number: int, of_this: float, of_last: float) -> None:
    """Set the target to shares of the step of this `number` and of the one before, which for the first is rest."""
    count = len(modes.motions)
    clear(modes.target)
    for c in range(count):
        value = of_this * given[number * count + c] + (of_last * given[(number - 1) * count + c] if number else 0.0)
        for b in range(len(modes.target)):
            modes.target[b] += value * modes.motions[c, b]


@helper
def _settle(building: Building, layout: Layout, yielding: Yielding, modes: _Modes, reach: float) -> int:
    """One step, and more in the same place for as long as a hinge is falling. Returns the status."""
    for _ in range(_MOST_REPEATS):
        status, falls = _find_equilibrium(building, layout, yielding, modes, reach), is_falling(layout, yielding.hinges)
        if falls or math.sqrt(dot(modes.last_move, modes.last_move)) > _JUMP * reach / SUBSTEPS:
            clear(modes.last_move)  # the next step won't go as this one did
            stand_still(yielding)
            for b in range(len(yielding.hinges.ahead)):
                yielding.hinges.ahead[b, ON_ELLIPSE] = 0.0
        if status != SOLVED or not falls:
            return status
    return NOT_CONVERGED


@helper
def _find_equilibrium(building: Building, layout: Layout, yielding: Yielding, modes: _Modes, reach: float) -> int:
    """One step, which starts as the last one went. Returns the status."""
    q, blocks, since_restart = building.coordinates[DISPLACEMENT], len(modes.rest), 0
    for b in range(blocks):
        modes.before[b] = q[b]
        q[b] = modes.found[b] = q[b] + modes.last_move[b]
    for iteration in range(_MOST_ITERATIONS):
        is_on_laws = _follow(building, layout, yielding, modes)
        for b in range(blocks):
            modes.unbalanced[b] = modes.target[b] + modes.trial_rest[b] - q[b]
        for c in range(len(modes.motions)):
            measured = dot(modes.measures[c], modes.trial_rest)
            for b in range(blocks):
                modes.unbalanced[b] -= measured * modes.motions[c, b]
        error, allowed, onward = each(0.0), each(0.0), each(0.0)  # as energies
        for b in range(blocks):
            weight, left, elastic = building.eigenvalues[b], modes.unbalanced[b], q[b] - modes.trial_rest[b]
            error += weight * left * left
            allowed += weight * (elastic * elastic + 1e-4 * q[b] * q[b])
            onward += weight * left * (q[b] + left - modes.found[b])
        if not across(error) < 1e200 or (reach > 1e-300 and math.sqrt(dot(q, q)) > _RUNAWAY * reach):
            return COLLAPSED if across(error) >= 0.0 else NOT_CONVERGED
        if is_on_laws and across(error) <= _TOLERANCE**2 * across(allowed):
            for element in layout.elements:
                if element.blocks:
                    keep_flow(building, layout, element, yielding)
            catch_up(layout, yielding)
            for b in range(blocks):
                modes.rest[b] = modes.trial_rest[b]
                modes.last_move[b], building.coordinates[RESTORING, b] = q[b] - modes.before[b], q[b] - modes.rest[b]
            return SOLVED
        since_restart = since_restart + 1 if across(onward) > 0.0 and iteration else 0
        momentum = since_restart / (since_restart + 3.0)
        for b in range(blocks):
            found = q[b] + modes.unbalanced[b]
            q[b], modes.found[b] = found + momentum * (found - modes.found[b]), found
    return NOT_CONVERGED


@helper
def _follow(building: Building, layout: Layout, yielding: Yielding, modes: _Modes) -> bool:
    """The hinges' flow for the present q, and the `trial_rest` that it makes. Returns whether the sweeps settled."""
    find_drifts(building, layout.floors, building.coordinates[DISPLACEMENT])
    clear(yielding.moved)
    is_on_laws = True
    for element in layout.elements:
        if element.blocks:
            follow_drifts(building, layout.floors, element, yielding)
            is_on_laws = sweep(building, layout, element, yielding.hinges, yielding.sweeps) and is_on_laws
            load_modes(building, layout.floors, element, yielding)
    for b in range(len(modes.rest)):
        modes.trial_rest[b] = modes.rest[b] + yielding.moved[b]
    return is_on_laws
