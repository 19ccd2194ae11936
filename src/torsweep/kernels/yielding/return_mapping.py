"""The flow that brings a block of hinges back onto their laws, from the force that they would have with none.

With the floors and all other hinges held, a flow Δp leaves a hinge the force

    m = trial − R·Δp

where R is its `RESTRAINT`. Return mapping finds where this line meets the law's path (Simo and Hughes, Computational
Inelasticity, chapter 1). The path is straight between corners, so the answer is exact: each segment, of slope h, takes
(trial − the trial force at its start) / (R + h), up to its length.
"""

from torsweep.kernels.lanes import LaneArray, Lanes, Mask, each, maximum, some, sqrt, where
from torsweep.kernels.lanes.jit import helper, step
from torsweep.kernels.yielding.law import DOWN, ENDLESS, HARDENING, PLASTIC, STRENGTH, UP, Corner, toward

# The solver's rows for a block of hinges: their paths, measured from where the hinges are now.
RESTRAINT = 0  # R: the force that a hinge's own unit deformation takes off it, or a little more
EXCESS = 1  # by which the force was left above the path, on a fall too steep for one step
SHORTEST = 2  # a shorter segment is rounding
LAST_COMPLIANCE = 3  # 1 / (R + HARDENING)
LIMIT = 4  # + side: the force at which the hinge starts to flow
ON_ELLIPSE = 6  # the part of the flow that runs along an ellipse's normal
RADIUS = 7  # + side: that ellipse's semi-axis
BACKBONE_SLOPE = 9  # + side
GREATEST = 11  # of |p| so far
DUCTILITY = 12
BEFORE = 13  # the force from the ellipse's centre, when the step began
TO_CAP = 14  # the least p so far that was left before a CAP
FIRST_TO_CAP = 15  # and what was left at first
BACKBONE_LENGTH = 16  # + side: for how much more p the BACKBONE_SLOPE holds
FIRST_SEGMENT = 18
# Then these five, for each segment and side.
START, COMPLIANCE, LENGTH, SLOPE = range(4)  # the trial force at its start; 1 / (R + SLOPE); what is left of it; dm/dp
THRESHOLD = 4  # the trial force at which it takes flow: its START, or more after a fall that was eased

_THINNEST = 1e-3  # of its strength, for an ellipse whose hinge has broken about one axis


@step
def segment_at(number: int, side: int) -> int:
    """Where a segment's rows begin. Those of a path with n corners end at segment_at(n, UP)."""
    return FIRST_SEGMENT + 10 * number + 5 * side


@step
def trace(hinge: LaneArray, ahead: LaneArray, side: int, corners: tuple[Corner, ...]) -> None:
    """Write a law's path toward one side into the rows `ahead`."""
    here, restraint, last = toward(side) * hinge[PLASTIC], ahead[RESTRAINT], len(corners) - 1
    end, end_force = corners[last]
    begin, at = maximum(end, here), segment_at(last, side)
    limit = end_force + hinge[HARDENING] * (begin - end)
    ahead[at + START], ahead[at + COMPLIANCE] = limit + restraint * (begin - here), ahead[LAST_COMPLIANCE]
    ahead[at + LENGTH], ahead[at + SLOPE] = ENDLESS, hinge[HARDENING]
    ahead[at + THRESHOLD], eased = ahead[at + START], each(0.0)
    for number in range(last - 1, -1, -1):
        start, start_force = corners[number]
        run, rise = maximum(end - start, ahead[SHORTEST]), end_force - start_force
        # A fall steeper than R has no single answer. It is taken at R/2 within a step, and made up in the next ones.
        span = maximum(rise + restraint * run, 0.5 * restraint * run)
        shared = 1.0 / (run * span)  # one division serves both
        slope, begin, at = rise * span * shared, maximum(start, here), segment_at(number, side)
        is_ahead, force = end - begin > ahead[SHORTEST], start_force + slope * (begin - start)
        ahead[at + START], ahead[at + COMPLIANCE] = force + restraint * (begin - here), run * run * shared
        ahead[at + LENGTH], ahead[at + SLOPE] = where(is_ahead, end - begin, 0.0), slope
        ahead[at + THRESHOLD] = ahead[at + START]
        eased = where(is_ahead & (rise < -0.5 * restraint * run), 1.0, eased)
        limit, end, end_force = where(is_ahead, force, limit), start, start_force
    ahead[LIMIT + side] = limit
    if some(eased > 0.0):  # no segment may take flow before those in front of it are used up
        reached = limit
        for number in range(last + 1):
            at = segment_at(number, side)
            start, length = maximum(ahead[at + START], reached), ahead[at + LENGTH]
            ahead[at + THRESHOLD] = where(eased > 0.0, start, ahead[at + START])
            reached = where(length > 0.0, start + length / ahead[at + COMPLIANCE], reached)


@step
def on_side(ahead: LaneArray, number: int, row: int, is_up: Mask) -> Lanes:
    """A row of the segment of this `number`, toward each hinge's own side."""
    return where(is_up, ahead[segment_at(number, UP) + row], ahead[segment_at(number, DOWN) + row])


@step
def follow_path(ahead: LaneArray, segments: int, flow: Lanes, otherwise: Lanes) -> tuple[Lanes, Lanes]:
    """The law's force at the end of this flow, where there is any, and its work on the way."""
    is_up, force, work, behind = flow > 0.0, each(0.0), each(0.0), each(0.0)
    for number in range(segments):
        start = on_side(ahead, number, START, is_up) - ahead[RESTRAINT] * behind
        length, left = on_side(ahead, number, LENGTH, is_up), maximum(abs(flow) - behind, each(0.0))
        run = where(left < length, left, length)
        end = start + on_side(ahead, number, SLOPE, is_up) * run
        force, work, behind = where(run > 0.0, end, force), work + 0.5 * (start + end) * run, behind + length
        if not some(left > length):
            break
    return where(abs(flow) > 0.0, where(is_up, force, -force), otherwise), work


@step
def matters(new: Lanes, old: Lanes, slack: Lanes) -> Mask:
    """Whether a flow has changed by more than its slack. One that stops or turns back must do so wholly."""
    return (abs(new - old) > slack) | ((old > 0.0) & (new <= 0.0)) | ((old < 0.0) & (new >= 0.0))


@step
def half_way(new: Lanes, old: Lanes, slack: Lanes) -> Lanes:
    return where(abs(new - old) > 2.0 * slack, 0.5 * (new + old), new)  # what is left still `matters`


@step
def flow_under(ahead: LaneArray, segments: int, trial: Lanes) -> Lanes:
    """Along the first so many segments of the paths."""
    flow = each(0.0)
    for number in range(segments):
        flow += _flow_along(ahead, segment_at(number, UP), trial) - _flow_along(ahead, segment_at(number, DOWN), -trial)
    return flow


@step
def _flow_along(ahead: LaneArray, at: int, trial: Lanes) -> Lanes:
    flow = maximum(each(0.0), trial - ahead[at + THRESHOLD]) * ahead[at + COMPLIANCE]
    return where(flow < ahead[at + LENGTH], flow, ahead[at + LENGTH])


@helper
def find_ellipse(hinge: LaneArray, ahead: LaneArray, inner: int, segments: int) -> None:
    """For hinges that yield in pairs. The ellipse's centre is HARDENING·p, and toward each side it reaches the force
    at which that hinge's path meets its backbone, or any greater one on the way there."""
    for side in range(2):
        radius, slope = _THINNEST * hinge[STRENGTH + side], hinge[HARDENING]
        behind, on_backbone, length = each(0.0), each(0.0), each(ENDLESS)
        for number in range(segments):
            at = segment_at(number, side)
            counts = (ahead[at + LENGTH] > 0.0) & (on_backbone <= 0.0)
            centre = hinge[HARDENING] * (toward(side) * hinge[PLASTIC] + behind)
            radius = where(counts, maximum(radius, ahead[at + START] - ahead[RESTRAINT] * behind - centre), radius)
            slope, behind = where(counts, ahead[at + SLOPE], slope), behind + ahead[at + LENGTH]
            length = where(counts, ahead[at + LENGTH], length)
            if number >= inner:
                on_backbone += ahead[at + LENGTH]
        ahead[RADIUS + side], ahead[BACKBONE_SLOPE + side], ahead[BACKBONE_LENGTH + side] = radius, slope, length


@step
def from_centre(hinge: LaneArray, force: Lanes) -> Lanes:
    return force - hinge[HARDENING] * hinge[PLASTIC]


@step
def _on_its_side(ahead: LaneArray, row: int, centred: Lanes) -> Lanes:
    return where(centred > 0.0, ahead[row + UP], ahead[row + DOWN])


@step
def is_outside(ahead: LaneArray, other_ahead: LaneArray, x: Lanes, y: Lanes) -> Mask:
    """Whether the two forces x and y, taken from the centre, lie outside the ellipse."""
    a, b = _on_its_side(ahead, RADIUS, x), _on_its_side(other_ahead, RADIUS, y)
    return x * x * b * b + y * y * a * a > a * a * b * b


@helper
def flows_to_ellipse(ahead: LaneArray, other_ahead: LaneArray, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """From the trial forces x and y, taken from the centre, along the normal halfway through the step.

    An axis of radius r that starts at n₀ times that flows by γ·(n₀ + n)/r, and ends at

        n = (x·r − (R + h)·γ·n₀) / ((R + h)·γ + r²)

    γ makes |n| = 1. It is found by Newton's method on 1/|n|, which is nearly linear in γ.
    """
    a, b, gamma = _on_its_side(ahead, RADIUS, x), _on_its_side(other_ahead, RADIUS, y), each(0.0)
    stiff_x, stiff_y = _stiffness(ahead, x), _stiffness(other_ahead, y)
    from_x, from_y = ahead[BEFORE] / a, other_ahead[BEFORE] / b
    # After a long way, such as from the far side, only the normal at the end is safe.
    is_near = (x / a - from_x) * (x / a - from_x) + (y / b - from_y) * (y / b - from_y) < 1.0
    from_x, from_y = where(is_near, from_x, 0.0), where(is_near, from_y, 0.0)
    for _ in range(60):
        share_x, share_y = 1.0 / (stiff_x * gamma + a * a), 1.0 / (stiff_y * gamma + b * b)
        n_x, n_y = (x * a - stiff_x * gamma * from_x) * share_x, (y * b - stiff_y * gamma * from_y) * share_y
        square = n_x * n_x + n_y * n_y
        is_off = (square > 1.0 + 1e-10) | ((square < 1.0 - 1e-10) & (gamma > 0.0))
        if not some(is_off):
            break
        falling = n_x * (n_x + from_x) * stiff_x * share_x + n_y * (n_y + from_y) * stiff_y * share_y
        gamma = where(is_off, maximum(0.5 * gamma, gamma + (sqrt(square) - 1.0) * square / falling), gamma)
    return gamma * (n_x + from_x) / a, gamma * (n_y + from_y) / b


@step
def _stiffness(ahead: LaneArray, centred: Lanes) -> Lanes:
    """R + h, with a steep fall eased as in `trace`. It ends with its segment, or a snap would have no end."""
    slope = maximum(_on_its_side(ahead, BACKBONE_SLOPE, centred), -0.5 * ahead[RESTRAINT])
    length, flow = _on_its_side(ahead, BACKBONE_LENGTH, centred), abs(ahead[ON_ELLIPSE])
    if some(flow > length):
        slope = where(flow > length, slope * length / flow, slope)
    return ahead[RESTRAINT] + slope
