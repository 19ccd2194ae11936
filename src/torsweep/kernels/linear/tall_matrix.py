"""One tall building's standard eigenproblem, as in `assemble`, but with the lanes along its floors.

Each component is filled up to whole panels with spare unknowns, which nothing ties to the others.
"""

from typing import NamedTuple

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, across, each, where
from torsweep.kernels.lanes.blocks import zeros
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_floats, as_row
from torsweep.kernels.linear.assemble import HELD, ROUNDING, at_mass_centres, floor_at, with_part
from torsweep.kernels.linear.eigen import EPSILON
from torsweep.kernels.linear.panels import Panels, into_panels
from torsweep.kernels.linear.workspace import Block


class Tower(NamedTuple):
    """A variant's numbers as `System` describes them, in panels of floors."""

    fixed: LaneArray  # (panels, floors · 3 · 3)
    lines: LaneArray  # (parts, 2, 3), alike in every lane
    stiffness: LaneArray  # (parts, panels, floors)
    centre: LaneArray  # (2, panels)
    scale: LaneArray  # (3, panels), and zero for the spare unknowns
    diagonal: LaneArray  # (3 · panels,): of the matrix


@allocator
def new_tower(fixed: Array, parts: int) -> Tower:
    floors = len(fixed)
    panels = (floors + WIDTH - 1) // WIDTH
    common = zeros((panels, 9 * floors))
    into_panels(fixed.reshape(-1), common)
    lines, stiffness = zeros((parts, 2, 3)), zeros((parts, panels, floors))
    return Tower(common, lines, stiffness, zeros((2, panels)), zeros((3, panels)), zeros((3 * panels,)))


@step
def take_stiffness(given: Array, tower: Tower) -> None:
    for p in range(len(tower.stiffness)):
        entries = tower.stiffness.shape[2] * tower.stiffness.shape[2]
        into_panels(given[p * entries : (p + 1) * entries], tower.stiffness[p])


@step
def take_layout(lines: Array, block: Block, lane: int, tower: Tower) -> None:
    for p in range(len(tower.lines)):
        for c in range(3):
            tower.lines[p, 0, c], tower.lines[p, 1, c] = lines[6 * p + c], lines[6 * p + 3 + c]
    for i in range(block.scale.shape[1]):
        for c in range(2):
            as_row(tower.centre[c])[i] = as_floats(block.centre)[c, i, lane]
        for c in range(3):
            as_row(tower.scale[c])[i] = as_floats(block.scale)[c, i, lane]


@helper
def assemble_panels(tower: Tower, at: Integers, a: LaneArray) -> None:
    """Fill the lower triangle. `at[c]` is the panel where component c begins, or HELD."""
    x_at, y_at, turn_at = at[0], at[1], at[2]
    centre_x, centre_y = as_row(tower.centre[0]), as_row(tower.centre[1])
    scale_x, scale_y, scale_turn = as_row(tower.scale[0]), as_row(tower.scale[1]), as_row(tower.scale[2])
    for i in range(len(tower.fixed)):
        fixed, loaded = tower.fixed[i], floor_at(tower.centre, tower.scale, i)
        for j in range(tower.stiffness.shape[2]):
            x = fixed[9 * j], fixed[9 * j + 1], fixed[9 * j + 2]
            y = fixed[9 * j + 3], fixed[9 * j + 4], fixed[9 * j + 5]
            turn = fixed[9 * j + 6], fixed[9 * j + 7], fixed[9 * j + 8]
            for p in range(len(tower.lines)):
                x, y, turn = with_part((x, y, turn), tower.lines[p], tower.stiffness[p, i, j])
            moved = each(centre_x[j]), each(centre_y[j]), (each(scale_x[j]), each(scale_y[j]), each(scale_turn[j]))
            x, y, turn = at_mass_centres((x, y, turn), loaded, moved)
            if y_at != HELD:
                a[y_at + i, WIDTH * x_at + j] = y[0]
            if turn_at != HELD:
                a[turn_at + i, WIDTH * x_at + j], a[y_at + i, WIDTH * turn_at + j] = turn[0], y[2]
            if j < WIDTH * (i + 1):
                a[x_at + i, WIDTH * x_at + j] = x[0]
                if y_at != HELD:
                    a[y_at + i, WIDTH * y_at + j] = y[1]
                if turn_at != HELD:
                    a[turn_at + i, WIDTH * turn_at + j] = turn[2]


@step
def hold_spares(tower: Tower, a: LaneArray) -> float:
    """Make the spare unknowns as stiff as the greatest diagonal term, and return that."""
    entries, diagonal = as_floats(a), as_row(tower.diagonal)
    floors, padded, size = tower.stiffness.shape[2], WIDTH * len(tower.fixed), 0.0
    for begin in range(0, a.shape[1], padded):
        for i in range(begin, begin + floors):
            diagonal[i] = abs(entries[i // WIDTH, i, i % WIDTH])
            size = max(size, entries[i // WIDTH, i, i % WIDTH])
    for begin in range(0, a.shape[1], padded):
        for i in range(begin + floors, begin + padded):
            entries[i // WIDTH, i, i % WIDTH] = size
    return size


@helper
def part_end(tower: Tower, a: LaneArray, low: int) -> int:
    """The panel that ends the part from `low`, which only rounding ties to what follows."""
    high = low + len(tower.fixed)
    while high < len(a) and _is_coupled(tower.diagonal, a, high):
        high += len(tower.fixed)
    return high


@step
def _is_coupled(diagonal: LaneArray, a: LaneArray, cut: int) -> bool:
    for i in range(cut, len(a)):
        noise, ties = ROUNDING * ROUNDING * diagonal[i], each(0.0)
        for j in range(WIDTH * cut):
            ties += where(a[i, j] * a[i, j] <= noise * as_row(diagonal)[j], 0.0, 1.0)
        if across(ties) > 0.0:
            return True
    return False


@step
def skip_zeros(a: Panels, low: int, high: int, size: float) -> None:
    """Find where each panel's entries begin. Walls along x and y leave a whole block empty, and L has it empty too."""
    for i in range(low, high):
        first = WIDTH * low
        while first < WIDTH * i:
            total = each(0.0)
            for j in range(first, first + WIDTH):
                total += abs(a.matrix[i, j])
            if not across(total) <= EPSILON * EPSILON * size:
                break
            first += WIDTH
        a.first[i] = first
