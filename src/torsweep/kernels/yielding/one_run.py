"""One run of one variant through its records, at a given step: its peaks, its energy, and whether it collapses."""

import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import LaneArray, across, each, greatest, maximum, some, sqrt, where
from torsweep.kernels.lanes.blocks import Table, clear, zeros
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_row, flat
from torsweep.kernels.yielding.block_matrices import blocks_for, dot
from torsweep.kernels.yielding.branches import UNTOLD
from torsweep.kernels.yielding.force_analogy import (
    COLLAPSED,
    DISPLACEMENT,
    NOT_CONVERGED,
    SOLVED,
    Building,
    Layout,
    Model,
    find_drifts,
    find_responses,
    new_building,
)
from torsweep.kernels.yielding.law import DOWN, PLASTIC, STIFFNESS, STRENGTH, UP, WORK
from torsweep.kernels.yielding.return_mapping import DUCTILITY
from torsweep.kernels.yielding.state_determination import (
    Yielding,
    catch_up,
    determine_state,
    new_yielding,
    renew_relief,
)
from torsweep.kernels.yielding.time_stepping import (
    Motion,
    find_accelerations,
    find_next_move,
    hold_if_slowing,
    input_energy,
    modal_energy,
    move,
    new_motion,
    set_load,
)

_FREE_PERIODS = 10  # of free vibration, before residuals are taken
_HELD_PERIODS = 30  # at most, of kinetic damping after those
_RENEWAL = 64  # steps, after which the hinges' relief is worked out afresh
# Steps in close succession whose sweeps don't settle. A snap takes a few. A beam that falls under its load never ends.
_MOST_UNSETTLED = 30
_HIGH = 0.75  # the share of its peak over which a response might still make a new one in a finer run
_SHAKEN, _FREE, _HELD = range(3)  # under a record, vibrating freely, or under kinetic damping
STOP, FATAL, WATCHED = range(3)  # drift ratios: where a run stops, and the greatest so far at each kind of place


class Wanted(NamedTuple):
    """What a run follows. The first three take time, and are left at zero unless they are asked for."""

    residuals: bool
    ductility: bool
    accelerations: bool
    checks_step: bool  # by a run at twice the step. Otherwise a run stands if its energy balances
    least_halvings: int  # of the step, before two runs that agree are believed
    peaks_only: bool  # and nothing else depends on what follows them, so a finer run may stop once they are over
    fatal: int  # how many of the gauges' places, from the first, mean a collapse. The others are only watched
    vectors: Integers  # the responses that are a vector's first part, and are to keep the peak of its length
    owners: Integers  # for each block of responses, the number of the response that it is part of


class State(NamedTuple):
    building: Building
    yielding: Yielding
    motion: Motion
    gauges: LaneArray  # (places, 2 × 3, storeys): two lines of drift for each place, over the storeys' heights
    drift_ratios: LaneArray  # (3,): squared, and the same in every lane
    peaks: LaneArray  # (responses,)
    series_changes: LaneArray  # (responses,): the greatest, since the run before
    silence: Array  # a record


class Run(NamedTuple):
    status: int
    has_yielded: bool
    energy_gap: float  # in the balance, over the input
    last_high: int  # the last sample by which a response or a drift ratio was high


@allocator
def new_state(model: Model[Table], layout: Layout, gauges: Table) -> State:
    building, storeys = new_building(model, layout), blocks_for(layout.floors)
    return State(
        building=building,
        yielding=new_yielding(building, layout),
        motion=new_motion(building),
        gauges=zeros((blocks_for(gauges[0].shape[1]) // (6 * storeys), 6, storeys)),
        drift_ratios=zeros((3,)),
        peaks=zeros((len(building.values),)),
        series_changes=zeros((len(building.values),)),
        silence=np.zeros((2, 2)),
    )


@step
def drift_ratio(state: State, row: int) -> float:
    return math.sqrt(greatest(state.drift_ratios[row]))


@helper
def run_through(
    state: State,
    layout: Layout,
    records: Array,
    substeps: int,
    dt: float,
    wanted: Wanted,
    has_yielded: bool,
    series: Array,
) -> Run:
    """`series` (kept, samples) holds the run before, and gets this one. It is empty for an earlier record."""
    building, motion = state.building, state.motion
    held_before = _hinges_energy(layout, state.yielding)
    clear(state.peaks)
    clear(state.series_changes)
    set_load(motion, records[0, 0], records[0, 1])
    status, has_yielded, greatest_input, last_high = _take_steps(
        state, layout, wanted, _SHAKEN, records, substeps, dt, has_yielded, series
    )
    held = modal_energy(building, motion, has_yielded, dt) + _hinges_energy(layout, state.yielding) - held_before
    gap = abs(input_energy(motion) - held) / greatest_input if status == SOLVED else np.nan
    return Run(status, has_yielded, gap, last_high)


@helper
def _take_steps(
    state: State,
    layout: Layout,
    wanted: Wanted,
    phase: int,
    records: Array,
    substeps: int,
    dt: float,
    has_yielded: bool,
    series: Array,
) -> tuple[int, bool, float, int]:
    """Returns what a `Run` has, but with the greatest input of energy in place of its gap."""
    building, motion = state.building, state.motion
    greatest_input, last_high, steps, unsettled = 1e-300, 0, 0, 0.0
    for sample in range(len(records)):
        for substep in range(1 if sample else substeps, substeps + 1):
            share, before, is_high = substep / substeps, max(sample - 1, 0), False
            first = (1.0 - share) * records[before, 0] + share * records[sample, 0]
            second = (1.0 - share) * records[before, 1] + share * records[sample, 1]
            if sample:
                move(building, motion, has_yielded, first, second)
                find_drifts(building, layout.floors, building.coordinates[DISPLACEMENT])
                has_collapsed, is_high = _keep_drift_ratios(state, wanted.fatal)
                if has_collapsed:
                    return COLLAPSED, has_yielded, greatest_input, sample
                if steps % _RENEWAL == 0:
                    renew_relief(building, layout, state.yielding.sweeps)
                flowed, settled = determine_state(building, layout, state.yielding, motion.rest)
                has_yielded, steps = has_yielded or flowed, steps + 1
                unsettled = max(unsettled - 0.1, 0.0) if settled else unsettled + 1.0
                if unsettled > _MOST_UNSETTLED:
                    return NOT_CONVERGED, has_yielded, greatest_input, sample
                find_next_move(building, motion)
                if phase == _HELD:
                    hold_if_slowing(motion)
            # Until a hinge yields it is the linear history, whose peaks are at the samples.
            if phase == _SHAKEN and (has_yielded or substep == substeps):
                if wanted.accelerations:
                    find_accelerations(building, layout.floors, motion, has_yielded, dt, first, second)
                if wanted.ductility:
                    _track_ductility(layout, state.yielding)
                find_responses(building, layout)
                is_high |= _keep_peaks(building.values, wanted.vectors, state.peaks)
            last_high = sample if is_high else last_high
        for i in range(len(series) if phase == _SHAKEN else 0):
            changes, row, value = as_row(state.series_changes), layout.kept[i], as_row(building.values)[layout.kept[i]]
            changes[row], series[i, sample] = max(changes[row], abs(value - series[i, sample])), value
        greatest_input = max(greatest_input, input_energy(motion))
    return SOLVED, has_yielded, greatest_input, last_high


@step
def _keep_peaks(values: LaneArray, vectors: Integers, peaks: LaneArray) -> bool:
    """Returns whether any response is high."""
    margin = each(0.0)
    for b in range(len(values) - 1):
        peaks[b] = maximum(peaks[b], abs(values[b]))
        margin = maximum(margin, abs(values[b]) - _HIGH * peaks[b])
    parts, lengths, is_high = as_row(values), as_row(peaks), some(margin > 0.0)
    for i in range(len(vectors)):
        row = vectors[i]
        square = parts[row] * parts[row] + parts[row + 1] * parts[row + 1]
        is_high |= square > _HIGH * _HIGH * lengths[row] * lengths[row]
        if square > lengths[row] * lengths[row]:
            lengths[row] = math.sqrt(square)
    return is_high  # type: ignore[no-any-return]


@helper
def _track_ductility(layout: Layout, yielding: Yielding) -> None:
    """The greatest of θ over its value at yield. A pair shares the length of its two."""
    for element in layout.elements:
        for block in range(element.blocks):
            b, ahead = element.first_block + block, yielding.hinges.ahead
            reached = _over_yield(yielding, b)
            if block < 2 * element.pairs:
                other = _over_yield(yielding, b + element.pairs if block < element.pairs else b - element.pairs)
                reached = sqrt(reached * reached + other * other)
            ahead[b, DUCTILITY] = maximum(ahead[b, DUCTILITY], abs(reached))


@step
def _over_yield(yielding: Yielding, b: int) -> LaneArray:
    hinge = yielding.hinges.state[b]
    plastic = hinge[PLASTIC] + yielding.sweeps.branches[b, UNTOLD]
    elastic_force = yielding.hinges.forces[b] + hinge[STIFFNESS] * plastic  # k·θ
    return elastic_force / where(elastic_force > 0.0, hinge[STRENGTH + UP], hinge[STRENGTH + DOWN])


@step
def _keep_drift_ratios(state: State, fatal: int) -> tuple[bool, bool]:
    """Returns whether the building has collapsed, and whether a drift ratio is high."""
    gauges, drifts, storeys, ratios = state.gauges, state.building.drifts, state.gauges.shape[2], state.drift_ratios
    worst = watched = each(0.0)
    for b in range(storeys):
        x, y, twist = drifts[b], drifts[storeys + b], drifts[2 * storeys + b]
        for place in range(len(gauges)):
            one = gauges[place, 0, b] * x + gauges[place, 1, b] * y + gauges[place, 2, b] * twist
            other = gauges[place, 3, b] * x + gauges[place, 4, b] * y + gauges[place, 5, b] * twist
            if place < fatal:
                worst = maximum(worst, one * one + other * other)
            else:
                watched = maximum(watched, one * one + other * other)
    is_high = (worst > _HIGH * _HIGH * ratios[FATAL]) | (watched > _HIGH * _HIGH * ratios[WATCHED])
    if not some(is_high):
        return False, False
    ratios[FATAL], ratios[WATCHED] = (
        greatest(maximum(ratios[FATAL], worst)),
        greatest(maximum(ratios[WATCHED], watched)),
    )
    return some(worst > ratios[STOP]), True


@helper
def _hinges_energy(layout: Layout, yielding: Yielding) -> float:
    """Their work, and the part of the strain energy that the floors' forces don't account for, less gravity's work."""
    hinges, total = yielding.hinges, each(0.0)
    catch_up(layout, yielding)
    for b in range(len(hinges.forces)):
        flowed = hinges.state[b, PLASTIC] - yielding.under_gravity[b, 0]
        total += hinges.state[b, WORK] - 0.5 * flowed * (hinges.forces[b] + yielding.under_gravity[b, 1])
    return across(total)  # type: ignore[no-any-return]


@helper
def come_to_rest(
    state: State, layout: Layout, wanted: Wanted, wholly: bool, has_yielded: bool, dt: float, series: Array
) -> tuple[int, bool]:
    """Vibrate freely, and then find the responses at the position of rest. Returns the status, and whether a drift
    ratio was high meanwhile.

    Unless it is to do so `wholly`, it stops after the first period in which that position moves no further out. If
    hinges still flow at the end, as they do if they unload softly, the building is brought to rest by kinetic damping.
    """
    building, rest = state.building, state.motion.rest
    first_period = 2.0 * math.pi / math.sqrt(as_row(building.eigenvalues)[0])
    was_high, steps = False, max(int(first_period / dt), 1)
    for period in range(_FREE_PERIODS + _HELD_PERIODS):
        before, phase = dot(rest, rest), _HELD if period >= _FREE_PERIODS else _FREE
        status, has_yielded, _, last_high = _take_steps(
            state, layout, wanted, phase, state.silence, steps, dt, has_yielded, series
        )
        was_high |= last_high > 0
        if status != SOLVED:
            return status, True
        if not wholly and (dot(rest, rest) <= 1.001 * before or period + 1 == _FREE_PERIODS):
            break
        if period + 1 >= _FREE_PERIODS and abs(dot(rest, rest) - before) <= 1e-8 * before:
            break
    clear(flat(building.coordinates))
    for b in range(len(state.motion.rest)):
        building.coordinates[DISPLACEMENT, b] = state.motion.rest[b]
    find_responses(building, layout)
    return SOLVED, was_high
