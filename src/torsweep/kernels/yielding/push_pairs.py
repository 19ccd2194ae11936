"""In a pushover, the pairs of hinges that yield together on an ellipse: a column's or a core's two moments.

A pair's tableau is turned so that its first hinge lies along the ellipse's normal, and only that one flows. The ellipse
is followed in short arcs. Inside it a pair is rigid, whatever its law says of unloading.
"""

import math

from torsweep.kernels.lanes import WIDTH, LaneArray
from torsweep.kernels.lanes.jit import helper, step
from torsweep.kernels.lanes.views import as_floats
from torsweep.kernels.yielding.force_analogy import Element, Layout
from torsweep.kernels.yielding.hinges import Hinges
from torsweep.kernels.yielding.law import DOWN, FLOW, HARDENING, PLASTIC, STRENGTH, UP
from torsweep.kernels.yielding.push_path import (
    DISTANCE,
    FLOW_RATE,
    FORCE_RATE,
    GROWTH,
    NEVER,
    NORMAL,
    ONSET,
    ORDER,
    ROOM,
    SINCE,
    STILL,
    TANGENT,
    WAY,
    Path,
    catch_up,
    next_segment,
    settle,
)
from torsweep.kernels.yielding.return_mapping import ON_ELLIPSE, RADIUS, RESTRAINT
from torsweep.kernels.yielding.tableau import exchange, harden, turn_pair

_ARC = 1e-3  # radians that a pair's force may move round its ellipse, and the share by which that may shrink or grow
_STRAYED = 5e-3  # the share by which a pair's force may lie outside its ellipse


@step
def _from_centre(hinges: Hinges, b: int, lane: int) -> float:
    hinge = as_floats(hinges.state)[b]
    centre = hinge[HARDENING, lane] * (hinge[PLASTIC, lane] + hinge[FLOW, lane])
    return as_floats(hinges.forces)[b, lane] - centre  # type: ignore[no-any-return]


@step
def _radius(hinges: Hinges, b: int, lane: int, force: float) -> float:
    """On the side of this force, when the hinge was last committed."""
    return as_floats(hinges.ahead)[b, RADIUS + (UP if force > 0.0 else DOWN), lane]  # type: ignore[no-any-return]


@helper
def pair_rates(element: Element, path: Path) -> None:
    """How each pair's forces and flows change, and how far that is to its next event."""
    hinges, events, rates = path.hinges, as_floats(path.events), as_floats(path.rates)
    state = as_floats(hinges.state)
    for b in range(element.first_block, element.first_block + element.pairs):
        c = b + element.pairs
        one, other = events[b], events[c]
        settle(hinges, path.events, b)
        settle(hinges, path.events, c)
        for lane in range(WIDTH):
            flows, tangential = one[WAY, lane] != 0.0, rates[c, lane]
            flow, outward = (rates[b, lane], one[TANGENT, lane] * rates[b, lane]) if flows else (0.0, rates[b, lane])
            cos, sin = math.cos(one[NORMAL, lane]), math.sin(one[NORMAL, lane])
            one[FLOW_RATE, lane], other[FLOW_RATE, lane] = flow * cos, flow * sin
            one[FORCE_RATE, lane] = outward * cos - tangential * sin
            other[FORCE_RATE, lane] = outward * sin + tangential * cos
            x, y = _from_centre(hinges, b, lane), _from_centre(hinges, c, lane)
            dx = one[FORCE_RATE, lane] - state[b, HARDENING, lane] * flow * cos
            dy = other[FORCE_RATE, lane] - state[c, HARDENING, lane] * flow * sin
            distance = NEVER
            if -flow * as_floats(hinges.ahead)[b, RESTRAINT, lane] > min(one[STILL, lane], other[STILL, lane]):
                distance = 0.0  # it unloads
            elif flows:
                distance = _to_end_of_arc(hinges, path.events, b, c, lane, x, y, dx, dy)
            elif math.hypot(dx / one[STILL, lane], dy / other[STILL, lane]) > 1.0:
                distance = _to_ellipse(hinges, b, c, lane, x, y, dx, dy)
            one[DISTANCE, lane], other[DISTANCE, lane] = distance, NEVER
        path.rates[b] = path.rates[c] = 1.0  # a pair's TRAVEL is the roof's


@step
def _to_ellipse(hinges: Hinges, b: int, c: int, lane: int, x: float, y: float, dx: float, dy: float) -> float:
    """From inside. Each quarter may have radii of its own, so the others are tried until one holds the exit."""
    distance = 0.0
    for quarter in range(4):
        a, d = _radius(hinges, b, lane, -x if quarter % 2 else x), _radius(hinges, c, lane, -y if quarter > 1 else y)
        u, v, du, dv = x / a, y / d, dx / a, dy / d  # on a unit circle
        outward, inside, speed = u * du + v * dv, 1.0 - u * u - v * v, du * du + dv * dv
        distance = (math.sqrt(outward * outward + speed * (inside if quarter else max(inside, 0.0))) - outward) / speed
        x_out, y_out = x + distance * dx, y + distance * dy
        if distance >= 0.0 and _radius(hinges, b, lane, x_out) == a and _radius(hinges, c, lane, y_out) == d:
            return distance
    return 0.0


@step
def _to_end_of_arc(
    hinges: Hinges, blocks: LaneArray, b: int, c: int, lane: int, x: float, y: float, dx: float, dy: float
) -> float:
    events, state, distance = as_floats(blocks), as_floats(hinges.state), NEVER
    for axis in (b, c):
        rate = abs(events[axis, FLOW_RATE, lane])
        if rate > 0.0:
            distance = min(distance, max(events[axis, ROOM, lane] - abs(state[axis, FLOW, lane]), 0.0) / rate)
    u, du = _on_unit_circle(hinges, blocks, b, lane, x, dx)
    v, dv = _on_unit_circle(hinges, blocks, c, lane, y, dy)
    speed, since = math.hypot(du, dv), events[b, SINCE, lane]
    if speed > events[b, STILL, lane] / state[b, STRENGTH, lane]:
        turned = (u * math.sin(since) - v * math.cos(since)) * math.copysign(1.0, v * du - u * dv)
        distance = min(distance, max(_ARC - turned, 0.0) / speed)
    return distance


@step
def _on_unit_circle(
    hinges: Hinges, blocks: LaneArray, b: int, lane: int, force: float, rate: float
) -> tuple[float, float]:
    """A flowing hinge's force from the centre, over its present radius, and the rate of that."""
    events = as_floats(blocks)[b]
    radius = _radius(hinges, b, lane, force) + events[GROWTH, lane] * abs(as_floats(hinges.state)[b, FLOW, lane])
    return force / radius, (rate - force / radius * events[GROWTH, lane] * abs(events[FLOW_RATE, lane])) / radius


@helper
def switch_pair(layout: Layout, element: Element, j: int, path: Path) -> float:
    """Make a rigid pair flow, or a flowing one rigid. Returns −1 if the path then turns back, and else 1; or NaN if
    the pair has lost its ellipse, as it may where that shrinks to a sliver."""
    floors, hinges, lane = layout.floors, path.hinges, j % WIDTH
    b = element.first_block + j // WIDTH
    c = b + element.pairs
    one, other = as_floats(path.events)[b], as_floats(path.events)[c]
    for axis in (b, c):
        settle(hinges, path.events, axis)
        hinges.ahead[axis, ON_ELLIPSE] = hinges.state[axis, FLOW]
        catch_up(layout, hinges, path.events, axis, True)
    if one[WAY, lane] != 0.0:
        one[WAY, lane], sense = 0.0, exchange(path.tangent, floors, element, j)
        harden(path.tangent, floors, element, j, -one[TANGENT, lane])
        return sense
    x, y = _from_centre(hinges, b, lane), _from_centre(hinges, c, lane)
    a, d = _radius(hinges, b, lane, x), _radius(hinges, c, lane, y)
    if math.hypot(x / a, y / d) > 1.0 + _STRAYED:
        return math.nan
    normal = math.atan2(y / d / d, x / a / a)
    turn_pair(path.tangent, floors, element, j, j + element.pairs * WIDTH, normal - one[NORMAL, lane])
    along_x, along_y = _start_arc(layout, path, b, lane, x / a), _start_arc(layout, path, c, lane, y / d)
    one[TANGENT, lane] = along_x * math.cos(normal) ** 2 + along_y * math.sin(normal) ** 2
    one[WAY, lane], one[NORMAL, lane], one[SINCE, lane] = 1.0, normal, math.atan2(y / d, x / a)
    other[ORDER, lane], other[ONSET, lane] = one[ORDER, lane], one[ONSET, lane]
    harden(path.tangent, floors, element, j, one[TANGENT, lane])
    return exchange(path.tangent, floors, element, j)


@helper
def _start_arc(layout: Layout, path: Path, b: int, lane: int, share: float) -> float:
    """For one hinge of a pair, at this `share` of its radius. Returns dm/dp as the ellipse moves and grows there."""
    hinge, events = as_floats(path.hinges.state)[b], as_floats(path.events)[b]
    number, slope, length = next_segment(path.hinges.ahead[b], lane, UP if share > 0.0 else DOWN)
    law = layout.laws[layout.law_of[b]]
    growth = slope - hinge[HARDENING, lane] if law.inner <= number < law.segments - 1 else 0.0
    events[GROWTH, lane] = growth
    events[ROOM, lane] = min(length, _ARC * hinge[STRENGTH, lane] / abs(growth)) if growth else length
    return hinge[HARDENING, lane] + abs(share) * growth  # type: ignore[no-any-return]
