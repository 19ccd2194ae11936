"""What a pushover knows of a building and its hinges on the way from one event to the next."""

from typing import NamedTuple

from torsweep.kernels.lanes import LaneArray, where
from torsweep.kernels.lanes.blocks import zeros
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_floats
from torsweep.kernels.yielding.block_matrices import blocks_for
from torsweep.kernels.yielding.force_analogy import Building, Layout
from torsweep.kernels.yielding.hinges import Hinges, commit_block, new_hinges
from torsweep.kernels.yielding.law import DOWN, FLOW, FORCE, PLASTIC, STRENGTH, UP
from torsweep.kernels.yielding.return_mapping import LENGTH, LIMIT, RESTRAINT, SLOPE, segment_at
from torsweep.kernels.yielding.tableau import Tangent, new_tangent

NEVER = 1e200  # the distance to an event that does not come
# Shares of a hinge's RESTRAINT. With no slope at all, the flow is not unique where every member at a joint yields.
FLATTEST, STEEPEST = 1e-8, 1e6

# The rows of a block of hinges on the way.
(
    WAY,  # of its flow: 1, −1, or 0 while it is rigid
    TANGENT,  # dm/dp while it flows
    ROOM,  # how far it may flow, from where it was last committed, before its next event
    TRAVEL,  # how far it has gone since it was last settled: in its flow, or in a rigid hinge's force
    FORCE_RATE,  # for a unit of that, like the next
    FLOW_RATE,
    GAP_UP,  # the TRAVEL either way to its next event
    GAP_DOWN,
    TIE,  # a smaller gap counts as none, so that ties are taken in order
    LEAST_RATE,  # of its TRAVEL, for a unit displacement of the roof. A smaller one is rounding
    STILL,  # the same for its force
    DISTANCE,  # of the roof, to its next event
    ORDER,  # in which it first yielded, from 1
    ONSET,  # the roof's displacement then
    REPORTED,  # its p in the last responses
    GROWTH,  # of its ellipse's radius, for a unit flow outward
    NORMAL,  # a pair keeps in its first hinge the angle of its normal,
    SINCE,  # and where on the ellipse that was found
    _ROWS,
) = range(19)


class Path(NamedTuple):
    """The building on its way. A hinge's FLOW holds what it has flowed since it was last committed, up to when it was
    last settled."""

    tangent: Tangent
    hinges: Hinges
    events: LaneArray  # (blocks, _ROWS)
    rates: LaneArray  # (blocks,): of the TRAVEL, as the tableaux give them
    drifts: LaneArray  # scratch
    position: LaneArray  # the modes' displacements, and then the factor on the loads


@allocator
def new_path(building: Building, layout: Layout) -> Path:
    blocks = len(layout.law_of)
    return Path(
        tangent=new_tangent(building, layout),
        hinges=new_hinges(layout),
        events=zeros((blocks, _ROWS)),
        rates=zeros((blocks,)),
        drifts=zeros((blocks_for(layout.floors),)),
        position=zeros((len(building.eigenvalues),)),
    )


@step
def settle(hinges: Hinges, events: LaneArray, b: int) -> None:
    """Add the TRAVEL to the force and the FLOW."""
    hinges.forces[b] += events[b, TRAVEL] * events[b, FORCE_RATE]
    hinges.state[b, FLOW] += events[b, TRAVEL] * events[b, FLOW_RATE]
    events[b, TRAVEL] = 0.0


@helper
def find_gaps(hinges: Hinges, events: LaneArray, b: int) -> None:
    """For a block of single hinges that has just been settled. One that flows has an event at once if it turns back."""
    hinge, ahead, force, event = hinges.state[b], hinges.ahead[b], hinges.forces[b], events[b]
    flows, room = abs(event[WAY]) > 0.0, event[ROOM] - abs(hinge[FLOW])
    event[FLOW_RATE], event[FORCE_RATE] = abs(event[WAY]), where(flows, event[TANGENT], 1.0)
    event[GAP_UP] = where(flows, where(event[WAY] > 0.0, room, -NEVER), ahead[LIMIT + UP] - force)
    event[GAP_DOWN] = where(flows, where(event[WAY] < 0.0, room, -NEVER), ahead[LIMIT + DOWN] + force)
    event[TIE] = where(flows, 0.0, 1e-10 * hinge[STRENGTH])
    event[LEAST_RATE] = event[STILL] / where(flows, ahead[RESTRAINT], 1.0)


@step
def plastic_after(path: Path, b: int, length: float) -> LaneArray:
    """Its p, once the roof has gone this `length` further."""
    hinge, event = path.hinges.state[b], path.events[b]
    return hinge[PLASTIC] + hinge[FLOW] + (event[TRAVEL] + length * path.rates[b]) * event[FLOW_RATE]


@helper
def catch_up(layout: Layout, hinges: Hinges, events: LaneArray, b: int, is_paired: bool) -> None:
    """Let the law of block b see how far its hinges have flowed."""
    events[b, ROOM] -= abs(hinges.state[b, FLOW])
    hinges.state[b, FORCE] = hinges.forces[b]
    commit_block(layout, hinges, b, is_paired)
    hinges.state[b, FLOW] = 0.0


@helper
def next_segment(ahead: LaneArray, lane: int, side: int) -> tuple[int, float, float]:
    """The number, slope and length of the first segment that a hinge has before it on this side."""
    rows, number = as_floats(ahead), 0
    while rows[segment_at(number, side) + LENGTH, lane] <= 0.0:  # the last is endless
        number += 1
    at, restraint = segment_at(number, side), rows[RESTRAINT, lane]
    slope = min(rows[at + SLOPE, lane], STEEPEST * restraint)
    return number, slope if abs(slope) > FLATTEST * restraint else FLATTEST * restraint, rows[at + LENGTH, lane]
