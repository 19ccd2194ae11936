"""Pushover from event to event. Between one hinge's yielding or unloading and the next, everything is linear.

Each element keeps a tableau, which gives for its drifts the force of each rigid hinge and the flow of each other one.
An event exchanges the two for one hinge, and changes the building's tangent by one outer product. The inverse of that
tangent, bordered by the load pattern and the roof's displacement, is updated rather than formed again.
"""

import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, across, each, least, maximum, minimum, some, where
from torsweep.kernels.lanes.blocks import Table, clear
from torsweep.kernels.lanes.jit import helper, kernel, step
from torsweep.kernels.lanes.views import as_floats, as_row, flat
from torsweep.kernels.yielding.block_matrices import add_rows
from torsweep.kernels.yielding.force_analogy import (
    DISPLACEMENT,
    NOT_CONVERGED,
    RESTORING,
    SOLVED,
    UNSOLVABLE,
    Building,
    Element,
    Layout,
    Model,
    by_variant,
    carry,
    drift_along,
    find_drifts,
    find_responses,
    keep_instant,
    load_building,
    new_building,
    own_copy,
    row_of,
    row_of_drift,
    tabulate_model,
)
from torsweep.kernels.yielding.hinges import load_block, start_block, track_cap
from torsweep.kernels.yielding.law import DOWN, FIRST_GIVEN, FLOW, HARDENING, PLASTIC, STRENGTH, UP
from torsweep.kernels.yielding.push_pairs import pair_rates, switch_pair
from torsweep.kernels.yielding.push_path import (
    DISTANCE,
    FLATTEST,
    GAP_DOWN,
    GAP_UP,
    LEAST_RATE,
    NEVER,
    ONSET,
    ORDER,
    REPORTED,
    ROOM,
    STILL,
    TANGENT,
    TIE,
    TRAVEL,
    WAY,
    Path,
    catch_up,
    find_gaps,
    new_path,
    next_segment,
    plastic_after,
    settle,
)
from torsweep.kernels.yielding.return_mapping import FIRST_TO_CAP, RESTRAINT, TO_CAP
from torsweep.kernels.yielding.symmetry import Merging, load_hinges, new_merging, unmerge
from torsweep.kernels.yielding.tableau import diagonal, exchange, harden, start_tangent

_NOISE = 1e-7  # a force that would change by less than this share of its strength, over the whole push, stands still
_IMBALANCE = 1e-5


class Outcome(NamedTuple):
    """Each has the variants' axes in front."""

    status: Integers
    series: Array  # (kept, steps + 1)
    order: Array  # (hinges,): in which they first yield, from 1; or 0
    onset: Array  # (hinges,): the roof's displacement then
    to_cap: Array  # (steps + 1, hinges), or no rows if `caps` aren't wanted: the least p that was left before a cap
    first_to_cap: Array  # (hinges,)


def push(
    model: Model[Array], layout: Layout, loads: Array, control: Array, distance: Array, steps: int, caps: bool
) -> Outcome:
    """`loads` and `control` (*variants, modes) are the pattern's work and the roof's displacement on each mode."""
    shape, tables, pushing = tabulate_model(model, (loads, 1), (control, 1), (distance, 1))
    hinges = model.parameters.shape[-1:]
    sizes = (len(layout.kept), steps + 1), hinges, hinges, (caps * (steps + 1), *hinges), hinges
    outcome = Outcome(np.empty(shape, dtype=np.int64), *(np.zeros((*shape, *size)) for size in sizes))
    _push(tables, own_copy(layout), _Pushing._make(pushing), Outcome._make(by_variant(outcome, shape)))
    return outcome


class _Pushing(NamedTuple):
    loads: Table
    control: Table
    distance: Table


class _Reports(NamedTuple):
    """Where one variant's steps go."""

    series: Array
    to_cap: Array
    merging: Merging


@kernel
def _push(model: Model[Table], layout: Layout, pushing: _Pushing, out: Outcome) -> None:
    building = new_building(model, layout)
    path, merging = new_path(building, layout), new_merging(layout)
    for variant in range(len(out.status)):
        loads, distance = row_of(pushing.loads, variant), row_of(pushing.distance, variant)[0]
        out.status[variant] = UNSOLVABLE
        if load_building(model, variant, layout.floors, building):
            load_hinges(model, variant, layout, merging, building, True)
            start_tangent(building, layout, loads, row_of(pushing.control, variant), path.tangent)
            _start(building, layout, distance, path)
            reports = _Reports(out.series[variant], out.to_cap[variant], merging)
            arrived = _follow(building, layout, loads, distance, path, reports)
            out.status[variant] = SOLVED if arrived and _balances(building, layout, loads, path) else NOT_CONVERGED
            unmerge(path.events, ORDER, layout, merging, out.order[variant])
            unmerge(path.events, ONSET, layout, merging, out.onset[variant])
            unmerge(path.hinges.ahead, FIRST_TO_CAP, layout, merging, out.first_to_cap[variant])


@helper
def _start(building: Building, layout: Layout, distance: float, path: Path) -> None:
    for values in (flat(path.events), path.position, building.carried, flat(building.coordinates)):
        clear(values)
    for element in layout.elements:
        for block in range(element.blocks):
            b = element.first_block + block
            hinge, ahead = path.hinges.state[b], path.hinges.ahead[b]
            load_block(building, path.hinges, b)
            for lane in range(WIDTH):
                own = -diagonal(path.tangent, layout.floors, element, block * WIDTH + lane)
                as_floats(ahead)[RESTRAINT, lane] = max(own, 0.0) + 1e-100
            hinge[HARDENING] = maximum(hinge[HARDENING], FLATTEST * ahead[RESTRAINT])
            start_block(layout, path.hinges, b, block < 2 * element.pairs)
            path.events[b, STILL] = _NOISE / abs(distance) * hinge[STRENGTH]
            path.events[b, REPORTED] = hinge[PLASTIC]
            find_gaps(path.hinges, path.events, b)


@helper
def _follow(building: Building, layout: Layout, loads: Array, distance: float, path: Path, reports: _Reports) -> bool:
    """Returns whether the roof arrived. Where the path turns back, as it may past a peak, it is followed until it
    comes forward again, and each step has the state in which the roof first gets there. It is given up if it goes
    back so far that the loads change their sign, or if it gets nowhere."""
    steps, hinges, onward = reports.series.shape[1] - 1, WIDTH * len(path.rates), math.copysign(1.0, distance)
    gone, sense, number, formed, idle, whole = 0.0, 1.0, 0, 0, 0, abs(distance)
    milestone, patience = 0.0, 0
    for _ in range(20_000 * (hinges + WIDTH)):
        rates = path.tangent.inverse[3 * layout.floors]  # of the `position`, for a unit displacement of the roof
        find_drifts(building, layout.floors, rates)
        length = _find_rates(building, layout, sense * onward, path)
        done = 0.0
        while sense > 0.0 and gone + length >= whole * number / steps:
            done = whole * number / steps - gone
            _report(building, layout, loads, path, done, sense * onward, rates, reports, number)
            number += 1
            if number > steps:
                _move(path, done, sense * onward, rates)
                return True
        _move(path, length, sense * onward, rates)
        gone += sense * length
        idle = idle + 1 if length <= 1e-12 * whole else 0
        milestone, patience = (gone, 0) if gone > milestone + 1e-3 * whole else (milestone, patience + 1)
        is_reversed = sense < 0.0 and not idle and onward * as_row(path.position)[len(loads)] < 0.0
        if not gone >= 0.0 or is_reversed or idle > 20 * hinges or patience > 300 * hinges:
            return False
        e, j = _next_event(layout, length, path)
        hinge = as_floats(path.events)[layout.elements[e].first_block + j // WIDTH]
        if hinge[ORDER, j % WIDTH] == 0.0:
            formed += 1
            hinge[ORDER, j % WIDTH], hinge[ONSET, j % WIDTH] = formed, onward * gone
        sense *= _switch(layout, layout.elements[e], j, path)
    return False


@step
def _find_rates(building: Building, layout: Layout, forward: float, path: Path) -> float:
    """How every hinge changes as the roof moves `forward`, and how far that is to its next event. Returns the least."""
    floors, nearest = layout.floors, each(NEVER)
    clear(path.rates)
    for number in range(len(layout.elements)):
        element = layout.elements[number]
        first, count = element.first_block, element.blocks
        for own in range(element.lines if count else 0):
            for block in range(len(path.drifts)):
                path.drifts[block] = forward * drift_along(building, element.first_line + own, block)
            at = row_of_drift(element, own * floors)
            add_rows(path.rates, first, count, path.tangent.tableaux, at, as_row(path.drifts), 0, floors)
        if element.pairs:
            pair_rates(element, path)
        for b in range(first, first + count):
            if b >= first + 2 * element.pairs:
                event, rate = path.events[b], path.rates[b]
                gap = where(rate > 0.0, event[GAP_UP] - event[TRAVEL], event[GAP_DOWN] + event[TRAVEL])
                distance = where(gap > event[TIE], gap, 0.0) / abs(rate)
                event[DISTANCE] = where(abs(rate) > event[LEAST_RATE], distance, NEVER)
            nearest = minimum(nearest, path.events[b, DISTANCE])
    return least(nearest)  # type: ignore[no-any-return]


@step
def _move(path: Path, length: float, forward: float, rates: LaneArray) -> None:
    for b in range(len(rates)):
        path.position[b] += length * forward * rates[b]
    for b in range(len(path.rates)):
        path.events[b, TRAVEL] += length * path.rates[b]


@step
def _next_event(layout: Layout, length: float, path: Path) -> tuple[int, int]:
    """The first element and hinge whose event is `length` away."""
    for e in range(len(layout.elements)):
        for block in range(layout.elements[e].blocks):
            hinge = path.events[layout.elements[e].first_block + block]
            if some(hinge[DISTANCE] <= length):
                for lane in range(WIDTH):
                    if as_floats(hinge)[DISTANCE, lane] <= length:
                        return e, block * WIDTH + lane
    return 0, 0


@helper
def _switch(layout: Layout, element: Element, j: int, path: Path) -> float:
    """Make a rigid hinge flow, or a flowing one rigid. Returns −1 if the path then turns back, and else 1.

    One that only came to a corner of its law, or to the end of an arc, yields again at once.
    """
    floors, b, lane = layout.floors, element.first_block + j // WIDTH, j % WIDTH
    if j < WIDTH * element.pairs:
        return switch_pair(layout, element, j, path)
    settle(path.hinges, path.events, b)
    event, rate = as_floats(path.events)[b], as_floats(path.rates)[b, lane]
    way = event[WAY, lane]
    if way != 0.0:
        sense = exchange(path.tangent, floors, element, j)
        harden(path.tangent, floors, element, j, -event[TANGENT, lane])
        if way * rate > 0.0:
            as_floats(path.hinges.state)[b, FLOW, lane] = way * event[ROOM, lane]
        catch_up(layout, path.hinges, path.events, b, False)
        event[WAY, lane] = 0.0
    else:
        way = event[WAY, lane] = math.copysign(1.0, rate)
        _, event[TANGENT, lane], event[ROOM, lane] = next_segment(path.hinges.ahead[b], lane, UP if way > 0.0 else DOWN)
        harden(path.tangent, floors, element, j, event[TANGENT, lane])
        sense = exchange(path.tangent, floors, element, j)
    find_gaps(path.hinges, path.events, b)
    return sense


@step
def _report(
    building: Building,
    layout: Layout,
    loads: Array,
    path: Path,
    ahead: float,
    forward: float,
    rates: LaneArray,
    reports: _Reports,
    number: int,
) -> None:
    """The responses so far `ahead` of the last event."""
    coordinates, count = building.coordinates, len(loads)
    for b in range(len(rates)):
        coordinates[DISPLACEMENT, b] = path.position[b] + ahead * forward * rates[b]
    factor, forces, eigenvalues = (
        as_row(coordinates[DISPLACEMENT])[count],
        as_row(coordinates[RESTORING]),
        as_row(building.eigenvalues),
    )
    as_row(coordinates[DISPLACEMENT])[count] = 0.0
    for k in range(count):
        forces[k] = factor * loads[k] / eigenvalues[k]
    for element in layout.elements:
        for block in range(element.blocks if element.carried else 0):
            b = element.first_block + block
            plastic, event = plastic_after(path, b, ahead), path.events[b]
            path.drifts[0], event[REPORTED] = plastic - event[REPORTED], plastic
            carry(building, element, block, path.drifts, 0)
    find_responses(building, layout)
    keep_instant(building, layout, reports.series, number)
    if len(reports.to_cap):
        for b in range(len(path.rates)):
            track_cap(path.hinges, b, plastic_after(path, b, ahead))
        unmerge(path.hinges.ahead, TO_CAP, layout, reports.merging, reports.to_cap[number])


@helper
def _balances(building: Building, layout: Layout, loads: Array, path: Path) -> bool:
    """Whether the modes' forces, worked out afresh from the hinges' deformations, equal the loads."""
    floors, left = layout.floors, path.tangent.modal
    for b in range(len(left)):
        left[b] = building.eigenvalues[b] * path.position[b]
    for element in layout.elements:
        for row in range(element.lines * floors):
            shear = each(0.0)
            for block in range(element.blocks):
                b = element.first_block + block
                under_gravity = building.parameters[(FLOW - FIRST_GIVEN) * len(path.rates) + b]
                shear += path.tangent.by_drift[b, row] * (plastic_after(path, b, 0.0) - under_gravity)
            for b in range(len(left)):
                left[b] -= across(shear) * path.tangent.shapes[element.first_line * floors + row, b]
    position, eigenvalues, error, size = as_row(path.position), as_row(building.eigenvalues), 0.0, 0.0
    for k in range(len(loads)):  # as energies
        error += (as_row(left)[k] - position[len(loads)] * loads[k]) ** 2 / eigenvalues[k]
        size += eigenvalues[k] * position[k] ** 2
    return error <= _IMBALANCE**2 * size
