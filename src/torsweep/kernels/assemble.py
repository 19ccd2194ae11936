"""A block of buildings as a standard eigenproblem: stiffness at the mass centres, scaled by the masses.

Inputs refer to one vertical reference axis, with components (x, y, θ). The unknowns are those of the mass
centres, component by component: `start[c]` is where component c's floors begin, or HELD. They are in
the order x, θ, y.
"""

from torsweep.arrays import Array, Integers
from torsweep.kernels.jit import helper
from torsweep.kernels.lanes import Lanes, each, maximum, some, sqrt, where
from torsweep.kernels.views import LaneArray, as_view

HELD = -1
# Stiffness this far under the greatest is rounding noise: the building is a mechanism.
SLACK = 1e-12
# A mass this far under the greatest is condensed out, since keeping it would cost more digits than it adds.
MASSLESS = 1e-7
# A symmetric building's couplings cancel to about this share of the diagonal. Dropping them keeps its torsion at zero.
_ROUNDING = 2e-15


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


@helper
def assemble(
    given: Array,
    lines: LaneArray,
    stiffness: LaneArray,
    centre: LaneArray,
    scale: LaneArray,
    start: Integers,
    block: LaneArray,
    a: LaneArray,
) -> None:
    """Fill the lower triangle of `a` from the stiffness that is `given` for all, and the parts that vary."""
    fixed, x_at, y_at, turn_at = as_view(given), start[0], start[1], start[2]
    for i in range(len(fixed)):
        for j in range(i + 1):
            for c in range(3):
                x, y, turn = each(fixed[i, j, c, 0]), each(fixed[i, j, c, 1]), each(fixed[i, j, c, 2])
                for p in range(len(lines)):
                    force = lines[p, 0, c] * stiffness[p, i, j]
                    x += force * lines[p, 1, 0]
                    y += force * lines[p, 1, 1]
                    turn += force * lines[p, 1, 2]
                turn = turn + x * centre[1, j] - y * centre[0, j]
                block[c, 0], block[c, 1], block[c, 2] = x * scale[0, j], y * scale[1, j], turn * scale[2, j]
            # Each block of the triangle takes its entry (i, j), and its entry (j, i) from the transposed block.
            a[x_at + i, x_at + j] = block[0, 0] * scale[0, i]
            if y_at != HELD:
                a[y_at + i, y_at + j] = block[1, 1] * scale[1, i]
                a[y_at + i, x_at + j], a[y_at + j, x_at + i] = block[1, 0] * scale[1, i], block[0, 1] * scale[0, i]
            if turn_at != HELD:
                arm_x, arm_y, own = centre[0, i], centre[1, i], scale[2, i]
                a[turn_at + i, x_at + j] = (block[2, 0] + block[0, 0] * arm_y - block[1, 0] * arm_x) * own
                a[y_at + j, turn_at + i] = (block[2, 1] + block[0, 1] * arm_y - block[1, 1] * arm_x) * own
                a[turn_at + i, turn_at + j] = (block[2, 2] + block[0, 2] * arm_y - block[1, 2] * arm_x) * own
                a[turn_at + j, x_at + i] = block[0, 2] * scale[0, i]
                a[y_at + i, turn_at + j] = block[1, 2] * scale[1, i]


@helper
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
        noise = _ROUNDING * _ROUNDING * abs(a[i, i])
        for j in range(cut):
            excess = maximum(excess, a[i, j] * a[i, j] - noise * abs(a[j, j]))
        if not some(excess <= 0.0):
            break
    return excess
