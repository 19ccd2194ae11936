"""The flow of one element's hinges in one step, once the floors have moved: projected Gauss–Seidel.

The forces m₀ + Bᵀ·d − D·p must lie on the hinges' laws. A sweep maps each block back onto its law in turn, and passes
its flow on to the others through D. Each block starts from the flow of the step before. A force that is left a little
off is put right in the next step.
"""

import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, Lanes, maximum, minimum, some, where
from torsweep.kernels.lanes.blocks import zeros_in
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_floats, as_row
from torsweep.kernels.yielding import branches
from torsweep.kernels.yielding.block_matrices import add_sparse
from torsweep.kernels.yielding.branches import (
    FAR,
    GAIN,
    HIGHEST,
    LOWEST,
    OFFSET,
    RESTRAINED,
    SLACK,
    UNTOLD,
    WAY,
    find_branch,
    forget_branch,
)
from torsweep.kernels.yielding.force_analogy import Building, Element, Layout, row_of_hinge
from torsweep.kernels.yielding.hinges import Hinges, commit_block, load_block, start_block
from torsweep.kernels.yielding.law import DOWN, FLOW, STRENGTH, UP
from torsweep.kernels.yielding.pair_return import Axis, is_at_rest, return_pair
from torsweep.kernels.yielding.return_mapping import LAST_COMPLIANCE, ON_ELLIPSE, RESTRAINT, half_way, matters

_MOST_SWEEPS = 2000
_BOLD_SWEEPS = 100  # Later ones go only half way, since hinges that lose strength can keep one another swinging.
# Hinges that flow at once overshoot together unless each one's R is over half the sum of its row of D among them
# (Gershgorin's bound on Jacobi's method). This leaves a margin. It slows the sweeps, and leaves their answer as it is.
_SHARE_OF_NEIGHBOURS = 0.6
# A change of flow within a hinge's slack is not made. One within this many times that is made, but calls for no further
# round, since the other hinges feel only a part of it. That fails where the sweeps converge slowly: after the first few
# rounds, and where neighbours raise a hinge's R by this factor, as in a long wall.
_FAR, _FEW_SWEEPS, _CROWDED = 5.0, 2, 1.25
_LEAST_SLACK = 50  # times the rounding of a force


class Sweeps(NamedTuple):
    """All but the last are in the layout's precision."""

    flows: LaneArray  # (blocks,): in this step
    relief: LaneArray  # (blocks,): −D times those. The hinges' forces take it up when the step is over
    branches: LaneArray  # (blocks, rows of `branches`)
    change: LaneArray  # scratch
    is_due: Integers  # (blocks,): 1 if its law must be told once the step is over


@allocator
def new_sweeps(layout: Layout) -> Sweeps:
    blocks = len(layout.law_of)
    return Sweeps(
        flows=zeros_in(layout.rounding, (blocks,)),
        relief=zeros_in(layout.rounding, (blocks,)),
        branches=zeros_in(layout.rounding, (blocks, branches.ROWS)),
        change=zeros_in(layout.rounding, (2,)),
        is_due=np.zeros(blocks, dtype=np.int64),
    )


@helper
def start_element(
    building: Building, layout: Layout, element: Element, tolerance: float, hinges: Hinges, sweeps: Sweeps
) -> None:
    """At rest. `tolerance` is the share of its strength by which a hinge's force may be off."""
    for block in range(element.blocks):
        b, is_paired = element.first_block + block, block < 2 * element.pairs
        hinge, ahead, branch = hinges.state[b], hinges.ahead[b], sweeps.branches[b]
        load_block(building, hinges, b)
        is_alone = _set_restraint(building, layout.floors, element, block, ahead, branch)
        start_block(layout, hinges, b, is_paired)
        allowed = (1e-3 * tolerance if is_paired else 1e-12) if is_alone else tolerance
        up, down = hinge[STRENGTH + UP], hinge[STRENGTH + DOWN]
        slack = maximum(allowed * minimum(up, down), _LEAST_SLACK * layout.rounding * maximum(up, down))
        branch[SLACK], branch[RESTRAINED] = slack * ahead[LAST_COMPLIANCE], ahead[RESTRAINT]
        branch[WAY] = branch[GAIN] = branch[OFFSET] = 0.0
        forget_branch(branch)
        sweeps.is_due[b] = 0


@helper
def _set_restraint(
    building: Building, floors: int, element: Element, block: int, ahead: LaneArray, branch: LaneArray
) -> bool:
    """From D's diagonal, and the hinges that flow at the same time. Returns whether these hinges affect no other."""
    coupling, count, pairs = as_row(building.coupling), element.blocks * WIDTH, element.pairs
    partner = block + pairs if block < pairs else block - pairs if block < 2 * pairs else block
    first, is_alone = WIDTH * row_of_hinge(element, floors, 0), True
    for j in range(block * WIDTH, (block + 1) * WIDTH):
        own, neighbours = max(-coupling[first + j * count + j], 0.0), 0.0
        for k in range(count):
            shared = abs(coupling[first + j * count + k])
            is_alone = is_alone and (k == j or shared <= 1e-12 * own)
            if shared > 0.0 and (k // WIDTH == block or k // WIDTH == partner):
                neighbours += shared * math.sqrt(own / max(-coupling[first + k * count + k], 1e-12 * own + 1e-300))
        as_floats(ahead)[RESTRAINT, j % WIDTH] = max(own, _SHARE_OF_NEIGHBOURS * neighbours) + 1e-100
        as_floats(branch)[FAR, j % WIDTH] = _FAR if _SHARE_OF_NEIGHBOURS * neighbours < _CROWDED * own else 1.0
    return is_alone


@step
def sweep(building: Building, layout: Layout, element: Element, hinges: Hinges, sweeps: Sweeps) -> bool:
    """Go round the blocks until a whole round changes little. Returns whether that came about."""
    first, count, pairs = element.first_block, element.blocks, element.pairs
    rows, quiet = row_of_hinge(element, layout.floors, 0), 0
    for number in range(_MOST_SWEEPS):
        for block in range(count):
            b, moves, is_far = first + block, 0, False
            if block >= 2 * pairs:
                moves, is_far = _return_block(layout, hinges, sweeps, b, number)
            elif block < pairs:
                moves, is_far = _return_pair(layout, hinges, sweeps, b, b + pairs, number < _BOLD_SWEEPS)
            for i in range(moves):
                at = rows + (block + i * pairs) * WIDTH * count
                add_sparse(sweeps.relief, first, count, building.coupling, at, sweeps.change, i)
            quiet = 0 if is_far else quiet + 1
            if quiet == count:
                return True
    return False


@step
def _trial_force(hinges: Hinges, sweeps: Sweeps, b: int) -> Lanes:
    return hinges.forces[b] + sweeps.relief[b] + sweeps.branches[b, RESTRAINED] * sweeps.flows[b]


@step
def _return_block(layout: Layout, hinges: Hinges, sweeps: Sweeps, b: int, number: int) -> tuple[int, bool]:
    """Returns how many blocks have a new flow, which has changed by change[0]; and whether that calls for another
    round after the one of this `number`."""
    branch, before, trial = sweeps.branches[b], sweeps.flows[b], _trial_force(hinges, sweeps, b)
    measure = branch[GAIN] * trial - branch[OFFSET]
    flow, leaves = branch[WAY] * measure, (measure < branch[LOWEST]) | (measure > branch[HIGHEST])
    if not some(leaves | (abs(flow - before) > branch[SLACK])):
        return 0, False
    if some(leaves):
        turns = some((measure <= 0.0) & (abs(branch[UNTOLD]) > 0.0))
        sweeps.change[0] = _change_branch(layout, hinges, sweeps, b, trial, turns)
        flow = sweeps.change[0]  # which has rounded it
        if not some(matters(flow, before, branch[SLACK])):
            return 0, False
    is_far = some(abs(flow - before) > (branch[FAR] * branch[SLACK] if number < _FEW_SWEEPS else branch[SLACK]))
    if number >= _BOLD_SWEEPS:
        flow = half_way(flow, before, branch[SLACK])
    sweeps.change[0], sweeps.flows[b] = flow - before, flow
    return 1, is_far


@step
def _change_branch(layout: Layout, hinges: Hinges, sweeps: Sweeps, b: int, trial: Lanes, turns: bool) -> Lanes:
    """Returns the flow on the new one. Where a hinge `turns`, its law is told first."""
    hinge, branch, segments = hinges.state[b], sweeps.branches[b], layout.laws[layout.law_of[b]].segments
    while True:
        if turns:
            hinge[FLOW], branch[UNTOLD] = branch[UNTOLD], 0.0
            commit_block(layout, hinges, b, False)
        flow, turns, is_due = find_branch(hinge, hinges.ahead[b], segments, trial, branch)
        if not turns:
            sweeps.is_due[b] |= is_due
            return flow


@step
def _return_pair(layout: Layout, hinges: Hinges, sweeps: Sweeps, b: int, c: int, is_bold: bool) -> tuple[int, bool]:
    """The same for two blocks on ellipses, and change[1] too. Any change calls for another round."""
    one, other = _axis(hinges, sweeps, b), _axis(hinges, sweeps, c)
    if is_at_rest(one, other):
        return 0, False
    moves, x, y = return_pair(one, other, layout.laws[layout.law_of[b]].inner, is_bold)
    if moves:
        _take(one, x, sweeps, b, 0)
        _take(other, y, sweeps, c, 1)
    return 2 * moves, moves


@step
def _take(axis: Axis, flow: Lanes, sweeps: Sweeps, b: int, which: int) -> None:
    sweeps.flows[b], normal = flow, axis.ahead[ON_ELLIPSE]
    sweeps.change[which] = sweeps.flows[b] - axis.flow
    # Rounding goes along the normal, or it would pass for a flow inside the ellipse.
    axis.ahead[ON_ELLIPSE] = where(abs(normal) > 0.0, normal + (sweeps.flows[b] - flow), 0.0)


@step
def _axis(hinges: Hinges, sweeps: Sweeps, b: int) -> Axis:
    trial = _trial_force(hinges, sweeps, b)
    return Axis(hinges.state[b], hinges.ahead[b], trial, sweeps.flows[b], sweeps.branches[b, SLACK])
