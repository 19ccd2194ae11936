"""The state of one variant's hinges, and their laws' part in it. Every kind of analysis keeps one."""

from typing import NamedTuple

from torsweep.kernels.lanes import LaneArray, Lanes, minimum
from torsweep.kernels.lanes.blocks import clear, zeros, zeros_in
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import call_on
from torsweep.kernels.yielding.force_analogy import Building, Layout
from torsweep.kernels.yielding.law import (
    CAP,
    DOWN,
    ENDLESS,
    FIRST_GIVEN,
    FLOW,
    FORCE,
    HARDENING,
    NOTICE,
    PLASTIC,
    STIFFNESS,
    STRENGTH,
    UP,
)
from torsweep.kernels.yielding.return_mapping import (
    FIRST_TO_CAP,
    LAST_COMPLIANCE,
    RESTRAINT,
    SHORTEST,
    TO_CAP,
    find_ellipse,
    segment_at,
)


class Hinges(NamedTuple):
    forces: LaneArray  # (blocks,), in the layout's precision
    state: LaneArray  # (blocks, rows of `law`)
    ahead: LaneArray  # (blocks, rows of `return_mapping`)


@allocator
def new_hinges(layout: Layout) -> Hinges:
    blocks, rows, segments = len(layout.law_of), 0, 0
    for law in layout.laws:
        rows, segments = max(rows, law.rows), max(segments, law.segments)
    return Hinges(
        zeros_in(layout.rounding, (blocks,)), zeros((blocks, rows)), zeros((blocks, segment_at(segments, UP)))
    )


@helper
def load_block(building: Building, hinges: Hinges, b: int) -> None:
    """Give block b its parameters, and no past."""
    blocks, hinge = len(hinges.forces), hinges.state[b]
    clear(hinge)
    clear(hinges.ahead[b])
    for row in range(len(building.parameters) // blocks):
        hinge[FIRST_GIVEN + row] = building.parameters[row * blocks + b]
    for side in range(2):
        hinge[NOTICE + side] = hinge[CAP + side] = ENDLESS
    hinges.forces[b], hinges.ahead[b, TO_CAP] = hinge[FORCE], ENDLESS


@helper
def start_block(layout: Layout, hinges: Hinges, b: int, is_paired: bool) -> None:
    """Once it has its RESTRAINT, bring it to where gravity leaves it."""
    hinge, ahead = hinges.state[b], hinges.ahead[b]
    ahead[LAST_COMPLIANCE] = 1.0 / (ahead[RESTRAINT] + hinge[HARDENING])
    ahead[SHORTEST] = 1e-12 * hinge[STRENGTH] / hinge[STIFFNESS]
    under_gravity, hinge[FLOW] = hinge[FLOW], 0.0
    commit_block(layout, hinges, b, is_paired)
    hinge[FLOW], ahead[FIRST_TO_CAP] = under_gravity, ahead[TO_CAP]
    commit_block(layout, hinges, b, is_paired)
    hinge[FLOW] = 0.0


@step
def commit_block(layout: Layout, hinges: Hinges, b: int, is_paired: bool) -> None:
    """Add its FLOW to its PLASTIC, and let its law find the paths from there."""
    law, hinge, ahead = layout.laws[layout.law_of[b]], hinges.state[b], hinges.ahead[b]
    call_on(law.commit, hinge, ahead)
    track_cap(hinges, b, hinge[PLASTIC])
    if is_paired:
        find_ellipse(hinge, ahead, law.inner, law.segments)


@step
def track_cap(hinges: Hinges, b: int, plastic: Lanes) -> None:
    left = minimum(hinges.state[b, CAP + UP] - plastic, hinges.state[b, CAP + DOWN] + plastic)
    hinges.ahead[b, TO_CAP] = minimum(hinges.ahead[b, TO_CAP], left)
