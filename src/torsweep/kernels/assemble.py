"""A block of buildings as a standard eigenproblem: stiffness at the mass centres, scaled by the masses.

Inputs refer to one vertical reference axis, with components (x, y, θ). The unknowns are those of the mass
centres, component by component: `start[c]` is where component c's floors begin, or HELD.
"""

from torsweep.fields import Array, Integers
from torsweep.kernels.jit import helper
from torsweep.kernels.lanes import LaneArray, Lanes, each, maximum, some, sqrt, where

HELD = -1
# Stiffness this far under the greatest is rounding noise: the building is a mechanism.
SLACK = 1e-12
# A mass this far under the greatest is condensed out, since keeping it would cost more digits than it adds.
MASSLESS = 1e-7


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
    fixed: Array,
    lines: LaneArray,
    stiffness: LaneArray,
    centre: LaneArray,
    scale: LaneArray,
    start: Integers,
    block: LaneArray,
    a: LaneArray,
) -> None:
    """Fill the lower triangle of `a` from the `fixed` stiffness and the parts that vary."""
    for i in range(len(fixed)):
        for j in range(i + 1):
            for c in range(3):
                x, y, turn = each(fixed[i, j, c, 0]), each(fixed[i, j, c, 1]), each(fixed[i, j, c, 2])
                for p in range(len(lines)):
                    force = lines[p, 0, c] * stiffness[p, i, j]
                    x += force * lines[p, 1, 0]
                    y += force * lines[p, 1, 1]
                    turn += force * lines[p, 1, 2]
                block[c, 0], block[c, 1], block[c, 2] = x, y, turn + x * centre[1, j] - y * centre[0, j]
            for d in range(3):
                block[2, d] = block[2, d] + block[0, d] * centre[1, i] - block[1, d] * centre[0, i]
            for c in range(3):
                for d in range(3):
                    if start[c] != HELD and start[d] != HELD:
                        row, column = start[c] + i, start[d] + j
                        a[max(row, column), min(row, column)] = block[c, d] * scale[c, i] * scale[d, j]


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
    """The greatest term that ties the unknowns before `cut` to those after it. Zero splits the problem."""
    greatest = each(0.0)
    for i in range(cut, len(a)):
        for j in range(cut):
            greatest = maximum(greatest, abs(a[i, j]))
    return greatest
