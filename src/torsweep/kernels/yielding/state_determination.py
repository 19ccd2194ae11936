"""The hinges' part in one step: they follow the floors, flow by `sweeps`, and load the modes in return.

An element's hinges affect only one another, so this goes element by element.
"""

from typing import NamedTuple

from torsweep.kernels.lanes import WIDTH, LaneArray, each, maximum, some, where
from torsweep.kernels.lanes.blocks import clear, zeros, zeros_in
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_row, flat
from torsweep.kernels.yielding.block_matrices import add_rows, add_sparse, blocks_for, dot_rows
from torsweep.kernels.yielding.branches import UNTOLD, forget_branch, move_along
from torsweep.kernels.yielding.force_analogy import (
    Building,
    Element,
    Layout,
    carry,
    drift_along,
    line_count,
    modal_drifts,
    row_of_drift,
    row_of_hinge,
)
from torsweep.kernels.yielding.hinges import Hinges, commit_block, new_hinges
from torsweep.kernels.yielding.law import DOWN, FLOW, FORCE, NOTICE, PLASTIC, STRENGTH, UP, WORK
from torsweep.kernels.yielding.return_mapping import (
    BEFORE,
    EXCESS,
    LAST_COMPLIANCE,
    LIMIT,
    flow_under,
    from_centre,
    is_outside,
)
from torsweep.kernels.yielding.sweeps import Sweeps, new_sweeps, start_element, sweep


class Yielding(NamedTuple):
    """A building's hinges, and what lasts from step to step besides."""

    hinges: Hinges
    sweeps: Sweeps
    under_gravity: LaneArray  # (blocks, 2): p and m at the start
    drifts: LaneArray  # (lines, storeys): of the elements, at the last step
    compliances: LaneArray  # (lines × storeys, modes): how far a unit shear in each storey moves each mode, at rest
    moved: LaneArray  # (modes,): how far this step's flow does
    by_storey: LaneArray  # scratch


@allocator
def new_yielding(building: Building, layout: Layout) -> Yielding:
    modes, rows = len(building.eigenvalues), line_count(layout) * layout.floors
    return Yielding(
        hinges=new_hinges(layout),
        sweeps=new_sweeps(layout),
        under_gravity=zeros((len(layout.law_of), 2)),
        drifts=zeros_in(layout.rounding, (line_count(layout), blocks_for(layout.floors))),
        compliances=zeros((rows, modes)),
        moved=zeros((modes,)),
        by_storey=zeros_in(layout.rounding, (blocks_for(rows) + 1,)),
    )


@helper
def start_hinges(building: Building, layout: Layout, tolerance: float, yielding: Yielding) -> None:
    """At rest. `tolerance` is the share of its strength by which a hinge's force may be off."""
    hinges, sweeps = yielding.hinges, yielding.sweeps
    clear(flat(hinges.state))
    clear(flat(hinges.ahead))
    clear(flat(yielding.drifts))
    clear(building.carried)
    clear(hinges.forces)
    stand_still(yielding)
    modal_drifts(building, layout.floors, yielding.compliances)
    for row in range(len(yielding.compliances)):
        for k in range(len(building.eigenvalues)):
            yielding.compliances[row, k] /= building.eigenvalues[k]
    for number in range(len(layout.elements)):
        start_element(building, layout, layout.elements[number], tolerance, hinges, sweeps)
    for b in range(len(hinges.forces)):
        yielding.under_gravity[b, 0], yielding.under_gravity[b, 1] = hinges.state[b, PLASTIC], hinges.forces[b]


@step
def stand_still(yielding: Yielding) -> None:
    """Let the next step start from no flow."""
    clear(yielding.sweeps.flows)
    clear(yielding.sweeps.relief)


@step
def determine_state(building: Building, layout: Layout, yielding: Yielding, rest: LaneArray) -> tuple[bool, bool]:
    """Follow the building's `drifts`, and move the modes' `rest` positions with the hinges' flow.

    Returns whether any hinge flowed, and whether the sweeps settled. Where a snap keeps them from it, their last round
    stands, and the next step puts it right.
    """
    hinges, flowed, settled = yielding.hinges, False, True
    for number in range(len(layout.elements)):
        element = layout.elements[number]
        if not element.blocks:
            continue
        for b in range(element.first_block, element.first_block + 2 * element.pairs):
            hinges.ahead[b, BEFORE] = from_centre(hinges.state[b], hinges.forces[b])
        follow_drifts(building, layout.floors, element, yielding)
        settled &= sweep(building, layout, element, hinges, yielding.sweeps)
        if keep_flow(building, layout, element, yielding):
            load_modes(building, layout.floors, element, yielding)
            flowed = True
    for k in range(len(rest)):
        rest[k], yielding.moved[k] = rest[k] + yielding.moved[k], 0.0
    return flowed, settled


@step
def follow_drifts(building: Building, floors: int, element: Element, yielding: Yielding) -> None:
    """Add Bᵀ times the change of the drifts to the forces."""
    first, count, change = element.first_block, element.blocks, yielding.by_storey
    for own in range(element.lines):
        line = element.first_line + own
        for block in range(yielding.drifts.shape[1]):
            # Rounded first, so that rounding never adds up, and elements that are alike by symmetry stay alike.
            before, yielding.drifts[line, block] = yielding.drifts[line, block], drift_along(building, line, block)
            change[block] = yielding.drifts[line, block] - before
        at = row_of_drift(element, own * floors)
        add_rows(yielding.hinges.forces, first, count, building.coupling, at, as_row(change), 0, floors)


@step
def load_modes(building: Building, floors: int, element: Element, yielding: Yielding) -> None:
    """Add to `moved` what the storey shears B·Δp do."""
    shears, rows, modes = as_row(yielding.by_storey), element.lines * floors, len(yielding.moved)
    flows, at = yielding.sweeps.flows, element.first_line * floors * modes
    dot_rows(flows, element.first_block, element.blocks, building.coupling, element.coupling, shears, rows)
    add_rows(yielding.moved, 0, modes, flat(yielding.compliances), at, shears, 0, rows)


@step
def keep_flow(building: Building, layout: Layout, element: Element, yielding: Yielding) -> bool:
    """End the step. Returns whether there was any flow."""
    hinges, sweeps, first, last = (
        yielding.hinges,
        yielding.sweeps,
        element.first_block,
        element.first_block + element.blocks,
    )
    greatest, is_due = abs(sweeps.flows[first]), 0
    for b in range(first, last):
        hinges.forces[b] += sweeps.relief[b]
        move_along(sweeps.branches[b], sweeps.flows[b])
        greatest, is_due = maximum(greatest, abs(sweeps.flows[b])), is_due | sweeps.is_due[b]
    if is_due or element.pairs:
        tell_laws(layout, element, hinges, sweeps, False)
    if not some(greatest > 0.0):
        for b in range(first, last):
            sweeps.relief[b] = 0.0  # not even rounding
        return False
    for block in range(element.blocks if element.carried else 0):
        carry(building, element, block, sweeps.flows, first + block)
    return True


@helper
def tell_laws(layout: Layout, element: Element, hinges: Hinges, sweeps: Sweeps, of_all_flow: bool) -> None:
    """Commit the blocks that are due, as pairs always are; or all that have flowed."""
    for block in range(element.blocks):
        b, is_paired = element.first_block + block, block < 2 * element.pairs
        hinge, branch, force = hinges.state[b], sweeps.branches[b], hinges.forces[b]
        has_news = (abs(branch[UNTOLD]) > 0.0) | (force > hinge[NOTICE + UP]) | (-force > hinge[NOTICE + DOWN])
        if sweeps.is_due[b] or ((of_all_flow or is_paired) and some(has_news)):
            hinge[FLOW], hinge[FORCE] = branch[UNTOLD], force
            commit_block(layout, hinges, b, is_paired)
            forget_branch(branch)
            sweeps.is_due[b] = not is_paired and _add_snap(hinge, hinges.ahead[b], force, sweeps.flows[b])


@step
def _add_snap(hinge: LaneArray, ahead: LaneArray, force: LaneArray, flow: LaneArray) -> bool:
    """On a fall too steep for one step the force stays above the path, and does work there too. Returns whether it
    still does."""
    excess = where(flow > 0.0, force - ahead[LIMIT + UP], -force - ahead[LIMIT + DOWN])
    excess = where((excess > 0.01 * hinge[STRENGTH]) & (abs(flow) > 0.0), excess, 0.0)
    hinge[WORK] += 0.5 * (ahead[EXCESS] + excess) * abs(flow)
    ahead[EXCESS] = excess
    return some(excess > 0.0)  # type: ignore[no-any-return]


@helper
def catch_up(layout: Layout, yielding: Yielding) -> None:
    """Bring the hinges' state up to date."""
    for number in range(len(layout.elements)):
        tell_laws(layout, layout.elements[number], yielding.hinges, yielding.sweeps, True)


@helper
def renew_relief(building: Building, layout: Layout, sweeps: Sweeps) -> None:
    """The sweeps only ever add to it, so its rounding would add up in the forces at every step."""
    clear(sweeps.relief)
    for number in range(len(layout.elements)):
        element = layout.elements[number]
        first, count = element.first_block, element.blocks
        for block in range(count):
            at = row_of_hinge(element, layout.floors, block * WIDTH)
            add_sparse(sweeps.relief, first, count, building.coupling, at, sweeps.flows, first + block)


@helper
def is_falling(layout: Layout, hinges: Hinges) -> bool:
    """Whether a step has left some hinge well above its law, as on a fall that is too steep for one step."""
    excess = each(0.0)
    for element in layout.elements:
        for b in range(element.first_block + 2 * element.pairs, element.first_block + element.blocks):
            flow = flow_under(hinges.ahead[b], layout.laws[layout.law_of[b]].segments, hinges.forces[b])
            excess = maximum(excess, abs(flow) - 1e-4 * hinges.state[b, STRENGTH] * hinges.ahead[b, LAST_COMPLIANCE])
        for b in range(element.first_block, element.first_block + element.pairs):
            c = b + element.pairs
            x, y = from_centre(hinges.state[b], hinges.forces[b]), from_centre(hinges.state[c], hinges.forces[c])
            excess = where(is_outside(hinges.ahead[b], hinges.ahead[c], 0.99 * x, 0.99 * y), 1.0, excess)
    return some(excess > 0.0)  # type: ignore[no-any-return]
