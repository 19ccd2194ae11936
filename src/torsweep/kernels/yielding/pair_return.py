"""One visit of the sweeps to two blocks of hinges that yield in pairs, on ellipses.

Inside, each hinge unloads and reloads by its own law, under its own force. That flow and the ellipse's add up, and the
sweeps bring the two into step. An ellipse has no straight branches, so these laws are told of every step's flow.
"""

from typing import NamedTuple

from torsweep.kernels.lanes import LaneArray, Lanes, Mask, each, some, where
from torsweep.kernels.lanes.jit import helper, step
from torsweep.kernels.yielding.law import DOWN, HARDENING, UP
from torsweep.kernels.yielding.return_mapping import (
    LIMIT,
    ON_ELLIPSE,
    RESTRAINT,
    flow_under,
    flows_to_ellipse,
    from_centre,
    half_way,
    is_outside,
    matters,
)


class Axis(NamedTuple):
    """One of the two blocks."""

    hinge: LaneArray
    ahead: LaneArray
    trial: Lanes
    flow: Lanes  # in this step, so far
    slack: Lanes


@step
def is_at_rest(one: Axis, other: Axis) -> bool:
    """Whether no hinge flows, nor has cause to."""
    x, y = from_centre(one.hinge, one.trial), from_centre(other.hinge, other.trial)
    return not some(_stirs(one) | _stirs(other) | is_outside(one.ahead, other.ahead, x, y))


@step
def _stirs(axis: Axis) -> Mask:
    flows = abs(axis.flow) + abs(axis.ahead[ON_ELLIPSE]) > 0.0
    return flows | (axis.trial > axis.ahead[LIMIT + UP]) | (-axis.trial > axis.ahead[LIMIT + DOWN])


@helper
def return_pair(one: Axis, other: Axis, inner: int, is_bold: bool) -> tuple[bool, Lanes, Lanes]:
    """Whether the two flows are to change, and to what."""
    if not is_bold:
        _share_flow(one, other, inner)
    inner_x, inner_y, normal_x, normal_y = _flows(one, other, inner)
    x, y = inner_x + normal_x, inner_y + normal_y
    if not some(_has_moved(one, x, normal_x, is_bold) | _has_moved(other, y, normal_y, is_bold)):
        return False, x, y
    one.ahead[ON_ELLIPSE], other.ahead[ON_ELLIPSE] = normal_x, normal_y
    if is_bold:
        return True, x, y
    return True, half_way(x, one.flow, one.slack), half_way(y, other.flow, other.slack)


@step
def _flows(one: Axis, other: Axis, inner: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Inside the ellipse, if the flow along its normal were as it is; and the flow along its normal that follows."""
    inner_x, x = _inside_ellipse(one, inner)
    inner_y, y = _inside_ellipse(other, inner)
    normal_x = normal_y = each(0.0)
    if some(is_outside(one.ahead, other.ahead, x, y)):
        normal_x, normal_y = flows_to_ellipse(one.ahead, other.ahead, x, y)
    return inner_x, inner_y, normal_x, normal_y


@step
def _inside_ellipse(axis: Axis, inner: int) -> tuple[Lanes, Lanes]:
    """The flow along the `inner` segments, and the trial force that this leaves, from the ellipse's centre."""
    hinge, ahead = axis.hinge, axis.ahead
    flow = flow_under(ahead, inner, axis.trial - ahead[RESTRAINT] * ahead[ON_ELLIPSE])
    return flow, from_centre(hinge, axis.trial) - (ahead[RESTRAINT] + hinge[HARDENING]) * flow


@step
def _has_moved(axis: Axis, flow: Lanes, normal: Lanes, is_bold: bool) -> Mask:
    before = axis.ahead[ON_ELLIPSE] if is_bold else normal
    return matters(flow, axis.flow, axis.slack) | matters(normal, before, axis.slack)


@helper
def _share_flow(one: Axis, other: Axis, inner: int) -> None:
    """Bring the two kinds of flow into step at once. Where a worn hinge reloads on a nearly flat line, the sweeps
    pass only a trace from one to the other, so the stride doubles for as long as it keeps its way."""
    last_x = last_y = stride_x = stride_y = each(0.0)
    for _round in range(200):
        _, _, normal_x, normal_y = _flows(one, other, inner)
        x, y = normal_x - one.ahead[ON_ELLIPSE], normal_y - other.ahead[ON_ELLIPSE]
        if not some((abs(x) > 0.1 * one.slack) | (abs(y) > 0.1 * other.slack)):
            break
        stride_x = where((x * last_x > 0.0) & (abs(x) < 1.5 * abs(last_x)), 2.0 * stride_x, 1.0)
        stride_y = where((y * last_y > 0.0) & (abs(y) < 1.5 * abs(last_y)), 2.0 * stride_y, 1.0)
        one.ahead[ON_ELLIPSE] += stride_x * x
        other.ahead[ON_ELLIPSE] += stride_y * y
        last_x, last_y = x, y
