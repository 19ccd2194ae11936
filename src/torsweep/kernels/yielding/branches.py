"""The straight *branch* of its law that each hinge is on, so that most steps need neither the law nor its path.

A hinge's flow in a step is linear in its trial force for as long as it stays rigid, or keeps to one segment of its
path. Only when it leaves that range is the path looked at. And since a path holds however far the hinge goes along it,
the flow is only added up meanwhile. The law is told when a hinge stops or turns back.
"""

from torsweep.kernels.lanes import LaneArray, Lanes, each, maximum, minimum, some, where
from torsweep.kernels.lanes.jit import step
from torsweep.kernels.yielding.law import DOWN, NOTICE, UP
from torsweep.kernels.yielding.return_mapping import COMPLIANCE, LENGTH, LIMIT, RESTRAINT, THRESHOLD, on_side

# The rows of a block of branches. Its measure is GAIN·trial − OFFSET: the size of the flow, or a rigid hinge's force.
(
    GAIN,
    OFFSET,
    LOWEST,  # of the measure, on this branch
    HIGHEST,
    WAY,  # of the flow: 1, −1, or 0 for a rigid hinge
    UNTOLD,  # the flow in earlier steps that the law hasn't been told of
    RESTRAINED,  # its RESTRAINT, in the precision of these rows
    SLACK,  # an error in the flow that doesn't matter
    FAR,  # how many times that a change may be, and still call for no further sweep
    ROWS,
) = range(10)


@step
def forget_branch(branch: LaneArray) -> None:
    """After its law has been told of its flow. No measure is in the range, so the new path is looked at."""
    branch[UNTOLD], branch[LOWEST], branch[HIGHEST] = 0.0, 1.0, -1.0


@step
def move_along(branch: LaneArray, flow: Lanes) -> None:
    """Measure the next step's flow from the end of this one's.

    On a slope h the measure is WAY·(trial − m₀)/(R + h), and the flow has raised the force m₀ by h times itself. With
    GAIN = WAY/(R + h), that raises the OFFSET by WAY − GAIN·R times the flow.
    """
    way = branch[WAY]
    branch[UNTOLD] += flow
    branch[OFFSET] += (way - branch[GAIN] * branch[RESTRAINED]) * flow
    branch[LOWEST] = where(abs(way) > 0.0, 0.0, branch[LOWEST])
    branch[HIGHEST] -= way * flow


@step
def find_branch(
    hinge: LaneArray, ahead: LaneArray, segments: int, trial: Lanes, branch: LaneArray
) -> tuple[Lanes, bool, bool]:
    """Write the `branch` that this trial force leads to. Returns the step's flow; whether a hinge would stop or turn
    back, for which its law must be told first; and whether the law must be told once the step is over."""
    restraint, untold = ahead[RESTRAINT], branch[UNTOLD]
    from_start = trial + restraint * untold  # of the path
    is_up = from_start > ahead[LIMIT + UP]
    way = where(is_up, each(1.0), each(-1.0))
    flow = behind = start = end = compliance = steepest = each(0.0)
    for number in range(segments):
        length, own = on_side(ahead, number, LENGTH, is_up), on_side(ahead, number, COMPLIANCE, is_up)
        share = (way * from_start - on_side(ahead, number, THRESHOLD, is_up)) * own
        is_reached = (share > 0.0) & (length > 0.0)
        flow += where(is_reached, where(share < length, share, length), 0.0)
        start, end = where(is_reached, behind, start), where(is_reached, behind + length, end)
        compliance, behind = where(is_reached, own, compliance), behind + length
        steepest = maximum(steepest, compliance)
        if not some((share >= length) | (length <= 0.0)):
            break
    flows, gone = flow > 0.0, way * untold
    is_between = flow >= end  # two segments, on a rigid one. That is too rare for a branch of its own
    highest, lowest = (
        minimum(ahead[LIMIT + UP], hinge[NOTICE + UP]),
        -minimum(ahead[LIMIT + DOWN], hinge[NOTICE + DOWN]),
    )
    branch[WAY], branch[GAIN] = where(flows, way, 0.0), where(flows, way * compliance, 1.0)
    branch[OFFSET] = where(flows, way * compliance * trial - (flow - gone), 0.0)
    branch[LOWEST] = where(flows, maximum(start - gone, each(0.0)), lowest)
    branch[HIGHEST] = where(flows, where(is_between, -1.0, end - gone), highest)

    turns = (abs(untold) > 0.0) & ((flow - gone) * gone <= 0.0)
    is_noticed = (flow <= 0.0) & ((trial > hinge[NOTICE + UP]) | (-trial > hinge[NOTICE + DOWN]))
    # `trace` eases a steep fall to a compliance of 2/R, and counts on being called again at the next step.
    is_eased = steepest * restraint > 2.0 - 1e-3
    return way * (flow - gone), some(turns), some(is_noticed | is_eased)
