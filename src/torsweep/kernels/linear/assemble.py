"""A block of buildings as a standard eigenproblem: stiffness at the mass centres, scaled by the masses.

Inputs refer to one vertical reference axis, with components (x, y, θ). The unknowns are those of the mass
centres, component by component: `start[c]` is where component c's floors begin, or HELD. They are in
the order x, θ, y.
"""

from typing import TypeAlias

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import LaneArray, Lanes, each, maximum, some, sqrt, where
from torsweep.kernels.lanes.jit import helper, step
from torsweep.kernels.lanes.views import as_view

HELD = -1
# Stiffness this far under the greatest is rounding noise: the building is a mechanism.
SLACK = 1e-12
# A mass this far under the greatest is condensed out, since keeping it would cost more digits than it adds.
MASSLESS = 1e-7
# A symmetric building's couplings cancel to about this share of the diagonal. Dropping them keeps its torsion at zero.
ROUNDING = 2e-15

Triple: TypeAlias = tuple[Lanes, Lanes, Lanes]  # in x, y and θ
Pair: TypeAlias = tuple[Triple, Triple, Triple]  # each force on one floor, for each motion of another
Floor: TypeAlias = tuple[Lanes, Lanes, Triple]  # its mass centre's x and y, and 1/√mass


@helper
def scale_masses(mass: LaneArray, reach: float, scale: LaneArray, kept: LaneArray) -> None:
    """`kept` gets the masses that count and zero for the rest; `scale` gets 1/√mass."""
    heaviest = each(0.0)
    for i in range(mass.shape[1]):
        heaviest = maximum(heaviest, mass[0, i])
    for c in range(3):
        typical = heaviest * (reach * reach if c == 2 else 1.0)
        for i in range(mass.shape[1]):
            light = mass[c, i] <= MASSLESS * typical
            kept[c, i] = where(light, 0.0, mass[c, i])
            scale[c, i] = 1.0 / sqrt(where(light, typical, mass[c, i]))


@step
def assemble(
    given: Array,
    lines: LaneArray,
    stiffness: LaneArray,
    centre: LaneArray,
    scale: LaneArray,
    start: Integers,
    a: LaneArray,
) -> None:
    """Fill the lower triangle of `a` from the stiffness that is `given` for all, and the parts that vary."""
    fixed, x_at, y_at, turn_at = as_view(given), start[0], start[1], start[2]
    for i in range(len(fixed)):
        for j in range(i + 1):
            pair = fixed[i, j]
            x = each(pair[0, 0]), each(pair[0, 1]), each(pair[0, 2])
            y = each(pair[1, 0]), each(pair[1, 1]), each(pair[1, 2])
            turn = each(pair[2, 0]), each(pair[2, 1]), each(pair[2, 2])
            for p in range(len(lines)):
                x, y, turn = with_part((x, y, turn), lines[p], stiffness[p, i, j])
            x, y, turn = at_mass_centres((x, y, turn), floor_at(centre, scale, i), floor_at(centre, scale, j))
            # Each block of the triangle takes its entry (i, j), and its entry (j, i) from the transposed block.
            a[x_at + i, x_at + j] = x[0]
            if y_at != HELD:
                a[y_at + i, y_at + j], a[y_at + i, x_at + j], a[y_at + j, x_at + i] = y[1], y[0], x[1]
            if turn_at != HELD:
                a[turn_at + i, x_at + j], a[y_at + j, turn_at + i], a[turn_at + i, turn_at + j] = turn
                a[turn_at + j, x_at + i], a[y_at + i, turn_at + j] = x[2], y[2]


@step
def floor_at(centre: LaneArray, scale: LaneArray, i: int) -> Floor:
    return centre[0, i], centre[1, i], (scale[0, i], scale[1, i], scale[2, i])


@step
def with_part(pair: Pair, lines: LaneArray, stiffness: Lanes) -> Pair:
    """Add stiffness · force · motionᵀ, where `lines` holds the part's lines of force and of motion."""
    motion = lines[1, 0], lines[1, 1], lines[1, 2]
    return (
        _plus(pair[0], lines[0, 0] * stiffness, motion),
        _plus(pair[1], lines[0, 1] * stiffness, motion),
        _plus(pair[2], lines[0, 2] * stiffness, motion),
    )


@step
def at_mass_centres(pair: Pair, loaded: Floor, moved: Floor) -> Pair:
    """From the reference axis to the two floors' mass centres, and scaled by their masses."""
    centre_x, centre_y, scale = loaded
    turn = _plus(_plus(pair[2], centre_y, pair[0]), -centre_x, pair[1])
    return _moving(pair[0], scale[0], moved), _moving(pair[1], scale[1], moved), _moving(turn, scale[2], moved)


@step
def _moving(force: Triple, factor: Lanes, moved: Floor) -> Triple:
    (x, y, turn), (centre_x, centre_y, scale) = force, moved
    return x * scale[0] * factor, y * scale[1] * factor, (turn + x * centre_y - y * centre_x) * scale[2] * factor


@step
def _plus(a: Triple, factor: Lanes, b: Triple) -> Triple:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@step
def condense_massless(a: LaneArray, kept: LaneArray, start: Integers, rows: LaneArray, work: LaneArray) -> Lanes:
    """Eliminate the unknowns that have no mass, from the matrix and from the `rows` that read them.

    Each leaves a negative eigenvalue behind as its mark; one that nothing holds leaves a zero.
    Returns the greatest diagonal term, as the scale of the matrix.
    """
    size = each(0.0)
    for i in range(len(a)):
        size = maximum(size, a[i, i])
    for c in range(3):
        for floor in range(kept.shape[1]):
            light = kept[c, floor] <= 0.0
            if start[c] == HELD or not some(light):
                continue
            p = start[c] + floor
            held = light & (a[p, p] > SLACK * size)
            inverse = where(held, 1.0 / a[p, p], 0.0)
            for i in range(len(a)):
                work[i] = a[max(i, p), min(i, p)]
            for i in range(len(a)):
                factor = work[i] * inverse
                for j in range(i + 1):
                    a[i, j] -= factor * work[j]
            for r in range(len(rows)):
                factor = rows[r, p] * inverse
                for j in range(len(a)):
                    rows[r, j] -= factor * work[j]
                rows[r, p] = where(light, 0.0, rows[r, p])
            for i in range(len(a)):
                a[max(i, p), min(i, p)] = where(light, 0.0, work[i])
            a[p, p] = where(held, -size, a[p, p])
    return size


@helper
def coupling(a: LaneArray, cut: int) -> Lanes:
    """Zero in the lanes where only rounding ties the unknowns before `cut` to those after it."""
    excess = each(0.0)
    for i in range(cut, len(a)):
        noise = ROUNDING * ROUNDING * abs(a[i, i])
        for j in range(cut):
            excess = maximum(excess, a[i, j] * a[i, j] - noise * abs(a[j, j]))
        if not some(excess <= 0.0):
            break
    return excess
