"""Hinges that must always move alike, as those of a symmetric frame or coupled wall do, are solved as one.

They are found from a variant's own numbers, so that its bits don't depend on its neighbours, and only under a law that
`merges`. A merged hinge has the deformation of its first member, the *leader*, and the sum of all their forces.
"""

from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray
from torsweep.kernels.lanes.blocks import Table
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_floats, as_row, as_view
from torsweep.kernels.yielding.block_matrices import blocks_for
from torsweep.kernels.yielding.force_analogy import (
    UNLIMITED,
    UNLIMITED_STIFFNESS,
    Building,
    Element,
    Layout,
    Model,
    row_number,
    row_of,
)
from torsweep.kernels.yielding.law import DOWN, FIRST_GIVEN, FLOW, FORCE, OWN, STIFFNESS, STRENGTH, UP

_ALIKE = 1e-9  # the share by which symmetric hinges may differ, for rounding's sake
_NOTHING = 1e-15  # a smaller share of D's diagonal is left out, since numbers near underflow are slow


class Merging(NamedTuple):
    """The first four have a value for each of the model's hinges."""

    place: Integers  # among its element's merged hinges, or −1 for one that can't yield
    sign: Array  # of its deformation, against the merged one's
    share: Array  # of the merged one's force
    leader: Integers  # by place
    blocks: Integers  # of each element, before merging
    law_of: Integers  # of each block, before merging
    loaded: Integers  # the row of each table that was merged last
    sums: Array  # scratch


@allocator
def new_merging(layout: Layout) -> Merging:
    count, blocks = WIDTH * len(layout.law_of), np.zeros(len(layout.elements), dtype=np.int64)
    for number, element in enumerate(layout.elements):
        blocks[number] = element.blocks
    whole, none = np.zeros(count, dtype=np.int64), np.zeros(count)
    return Merging(whole, none, none.copy(), whole.copy(), blocks, layout.law_of.copy(), np.full(3, -1), none.copy())


@helper
def load_hinges(
    model: Model[Table], variant: int, layout: Layout, merging: Merging, building: Building, is_spoilt: bool
) -> None:
    """Put a variant's merged hinges in the building, and their blocks in the layout. What the last variant shares
    stays in place, but for a coupling that `is_spoilt`."""
    is_new = False
    for i, table in enumerate((model.coupling, model.parameters, model.effects)):
        row = row_number(table, variant)
        is_new, merging.loaded[i] = is_new or row != merging.loaded[i], row
    given, parameters, end = row_of(model.coupling, variant), row_of(model.parameters, variant), 0
    for number in range(len(layout.elements) if is_new or is_spoilt else 0):
        element, count = layout.elements[number], WIDTH * merging.blocks[number]
        drifts = element.lines * layout.floors
        start, end = end, end + _in_triangle(drifts, count, count, 0)
        coupling = as_view(given[start:end])
        if is_new:
            merged = 0 if element.pairs else _group(coupling, parameters, layout, element, count, merging)
            if element.pairs or not _stay_alike(coupling, element, drifts, count, merged, merging):
                merged, first = count, WIDTH * element.first_block
                for j in range(first, first + count):
                    merging.place[j], merging.sign[j] = j - first, 1.0
                    layout.law_of[j // WIDTH] = merging.law_of[j // WIDTH]
            element.blocks = blocks_for(merged)
            _merge_parameters(parameters, element, count, merging, as_row(building.parameters))
            _merge_effects(row_of(model.effects, variant), element, count, merging, as_row(building.effects))
        _merge_coupling(coupling, element, drifts, count, merging, building.coupling)


@step
def _in_triangle(drifts: int, count: int, i: int, j: int) -> int:
    """Where an element's coupling, as the model gives it, has the entry of −D for two of its `count` hinges."""
    row = max(i, j)
    return drifts * count + row * (row + 1) // 2 + min(i, j)


@step
def _parameter(given: Array, hinges: int, row: int, j: int, sign: float) -> float:
    """Hinge j's, as a hinge would have it whose forces are `sign` times its own."""
    if sign < 0.0 and STRENGTH <= row < STIFFNESS:
        row = STRENGTH + (DOWN if row == STRENGTH + UP else UP)
    return given[(row - FIRST_GIVEN) * hinges + j] * (sign if row <= FORCE else 1.0)  # type: ignore[no-any-return]


@helper
def _group(coupling: Array, parameters: Array, layout: Layout, element: Element, count: int, merging: Merging) -> int:
    """Give one place to the hinges that have the same law and that the floors load alike. Returns how many places."""
    first, drifts = WIDTH * element.first_block, element.lines * layout.floors
    merged, first_of_law, law = 0, 0, -1
    for j in range(count):
        merging.place[first + j] = -1
        if _parameter(parameters, len(merging.place), STIFFNESS, first + j, 1.0) >= UNLIMITED:
            continue
        if merging.law_of[(first + j) // WIDTH] != law:
            law, merged = merging.law_of[(first + j) // WIDTH], WIDTH * blocks_for(merged)
            first_of_law = merged
        size = 0.0
        for row in range(drifts):
            size = max(size, abs(coupling[row * count + j]))
        place, sign = merged, 1.0
        for other in range(first_of_law, merged if layout.laws[law].merges else 0):
            k = merging.leader[first + other]
            found = _sign_between(coupling, j, k, count, drifts, _ALIKE * size)
            if found and _have_one_law(parameters, len(merging.place), first + j, first + k, found):
                place, sign = other, found
                break
        merging.place[first + j], merging.sign[first + j] = place, sign
        if place == merged:
            merging.leader[first + place], layout.law_of[(first + place) // WIDTH] = j, law
            merged += 1
    return merged


@step
def _have_one_law(parameters: Array, hinges: int, j: int, leader: int, sign: float) -> bool:
    for row in range(FIRST_GIVEN, FIRST_GIVEN + len(parameters) // hinges):
        own = _parameter(parameters, hinges, row, j, sign)
        if not abs(own - _parameter(parameters, hinges, row, leader, 1.0)) <= _ALIKE * abs(own):
            return False
    return True


@step
def _sign_between(coupling: Array, one: int, other: int, stride: int, rows: int, slack: float) -> float:
    """1 if two columns are equal, −1 if they are opposite, and else 0."""
    equal = opposite = True
    for row in range(rows):
        a, b = coupling[one + row * stride], coupling[other + row * stride]
        equal, opposite = equal and abs(a - b) <= slack, opposite and abs(a + b) <= slack
        if not (equal or opposite):
            return 0.0
    return 1.0 if equal else -1.0


@helper
def _stay_alike(coupling: Array, element: Element, drifts: int, count: int, merged: int, merging: Merging) -> bool:
    """Whether the flow of every group also changes the forces within each group alike."""
    first = WIDTH * element.first_block
    for j in range(count):
        k = merging.leader[first + merging.place[first + j]] if merging.place[first + j] >= 0 else j
        if k == j:
            continue
        size = 0.0
        for place in range(merged):
            merging.sums[place] = 0.0
        for i in range(count):
            own, leaders = coupling[_in_triangle(drifts, count, j, i)], coupling[_in_triangle(drifts, count, k, i)]
            if merging.place[first + i] >= 0:
                merging.sums[merging.place[first + i]] += merging.sign[first + i] * (
                    merging.sign[first + j] * own - leaders
                )
            size = max(size, abs(own))
        for place in range(merged):
            if not abs(merging.sums[place]) <= _ALIKE * size:
                return False
    return True


@helper
def _merge_coupling(
    given: Array, element: Element, drifts: int, count: int, merging: Merging, coupling: LaneArray
) -> None:
    first, start, width = WIDTH * element.first_block, WIDTH * element.coupling, WIDTH * element.blocks
    out, places, signs = as_row(coupling), as_view(merging.place), as_view(merging.sign)
    for i in range((drifts + width) * element.blocks):
        coupling[element.coupling + i] = 0.0
    for j in range(count):
        place, sign, at = places[first + j], signs[first + j], _in_triangle(drifts, count, j, 0)
        if place < 0:
            continue
        for row in range(drifts):
            out[start + row * width + place] += sign * given[row * count + j]
        own_row, own_column = start + (drifts + place) * width, start + drifts * width + place
        out[own_row + place] += given[at + j]
        for k in range(j):
            other, share = places[first + k], sign * signs[first + k] * given[at + k]
            if other >= 0 and abs(share) > _NOTHING * abs(given[at + j]):
                out[own_row + other] += share
                out[own_column + other * width] += share


@helper
def _merge_parameters(given: Array, element: Element, count: int, merging: Merging, out: Array) -> None:
    """Forces and stiffnesses add up. A lane with no hinge gets one that never yields."""
    first, hinges = WIDTH * element.first_block, len(merging.place)
    rows, stiffness = range(FIRST_GIVEN, FIRST_GIVEN + len(given) // hinges), (STIFFNESS - FIRST_GIVEN) * hinges
    for row in rows:
        at = (row - FIRST_GIVEN) * hinges + first
        for j in range(count):
            out[at + j] = 0.0
        for j in range(first, first + count):
            if merging.place[j] >= 0:
                before = out[at + merging.place[j]] if row > FLOW and row < OWN else 0.0
                out[at + merging.place[j]] = before + _parameter(given, hinges, row, j, merging.sign[j])
    for j in range(first, first + count):
        if merging.place[j] >= 0:
            merging.share[j] = given[stiffness + j] / out[stiffness + first + merging.place[j]]
        if out[stiffness + j] == 0.0:
            for row in range(STRENGTH, rows.stop):
                at = (row - FIRST_GIVEN) * hinges + j
                out[at] = out[at - j % WIDTH] if row >= OWN else UNLIMITED * (row < STIFFNESS)
            out[stiffness + j] = UNLIMITED_STIFFNESS


@helper
def _merge_effects(given: Array, element: Element, count: int, merging: Merging, out: Array) -> None:
    first, start, width = WIDTH * element.first_block, WIDTH * element.effects, WIDTH * element.carried
    for i in range(count * width):
        out[start + i] = 0.0
    for j in range(count):
        place, sign = merging.place[first + j], merging.sign[first + j]
        for i in range(width if place >= 0 else 0):
            out[start + place * width + i] += sign * given[start + j * width + i]


@helper
def unmerge(state: LaneArray, row: int, layout: Layout, merging: Merging, out: Array) -> None:
    """Give each of the model's hinges that `row` of its merged hinge's `state` (blocks, rows)."""
    for number, element in enumerate(layout.elements):
        first = WIDTH * element.first_block
        for j in range(first, first + WIDTH * merging.blocks[number]):
            at = first + merging.place[j]
            out[j] = as_floats(state)[at // WIDTH, row, at % WIDTH] if at >= first else 0.0
