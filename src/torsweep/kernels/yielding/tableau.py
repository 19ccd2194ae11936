"""A building's tangent in a pushover, kept up to date as single hinges start and stop flowing.

An `exchange` is a principal pivot, as in the methods for linear complementarity problems (Cottle, Pang and Stone, The
Linear Complementarity Problem, chapter 2). It changes the tangent K by one outer product, and the element's tableau by
another. The hinges' rows of the tableau are read only one at a time, so their outer products are put off.
"""

import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray
from torsweep.kernels.lanes.blocks import clear, zeros
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_row, flat
from torsweep.kernels.yielding.block_matrices import add_rows, blocks_for, dot, dot_rows
from torsweep.kernels.yielding.force_analogy import (
    Building,
    Element,
    Layout,
    line_count,
    modal_drifts,
    row_of_drift,
    row_of_hinge,
)

_MOST_PUT_OFF = 64


class Tangent(NamedTuple):
    """An element's tableau has a row for each drift and each hinge, and a column for each hinge. It starts as the
    building's coupling. A rigid hinge takes a deformation and gives a force; one that flows, the other way round."""

    tableaux: LaneArray  # the building's coupling itself, since a large frame has no room for a copy
    put_off: Integers  # by an element's first block: how many outer products are yet to be added to its hinges' rows
    left: LaneArray  # their factors: for each element, room for _MOST_PUT_OFF rows of its blocks
    right: LaneArray
    signs: LaneArray  # (blocks of hinges,): −1 for one that flows, and else 1
    by_drift: LaneArray  # (blocks of hinges, rows): B, as it was
    inverse: LaneArray  # (modes + 1, modes + 1), by columns, of [[K, −loads], [control, 0]]
    shapes: LaneArray  # as from `modal_drifts`
    modal: LaneArray  # scratch, like the two below
    moved: LaneArray
    column: LaneArray


@allocator
def new_tangent(building: Building, layout: Layout) -> Tangent:
    modes, lines, most_lines = len(building.eigenvalues), line_count(layout), 0
    for element in layout.elements:
        most_lines = max(most_lines, element.lines)
    return Tangent(
        tableaux=building.coupling,
        put_off=np.zeros(len(layout.law_of) + 1, dtype=np.int64),
        left=zeros((_MOST_PUT_OFF * len(layout.law_of),)),
        right=zeros((_MOST_PUT_OFF * len(layout.law_of),)),
        signs=zeros((len(layout.law_of),)),
        by_drift=zeros((len(layout.law_of), layout.floors * most_lines)),
        inverse=zeros((3 * layout.floors + 1, modes)),
        shapes=zeros((lines * layout.floors, modes)),
        modal=zeros((modes,)),
        moved=zeros((modes,)),
        column=zeros((blocks_for(max(max(lines, 3) * layout.floors + 3, _MOST_PUT_OFF)),)),
    )


@helper
def start_tangent(building: Building, layout: Layout, loads: Array, control: Array, tangent: Tangent) -> None:
    """All hinges are rigid, so K holds the eigenvalues."""
    for b in range(len(tangent.signs)):
        tangent.put_off[b], tangent.signs[b] = 0, 1.0
    for element in layout.elements:
        for row in range(element.lines * layout.floors):
            at = row_of_drift(element, row)
            for block in range(element.blocks):
                tangent.by_drift[element.first_block + block, row] = building.coupling[at + block]
    modal_drifts(building, layout.floors, tangent.shapes)
    count, eigenvalues, roof = len(loads), as_row(building.eigenvalues), 0.0
    clear(flat(tangent.inverse))
    for k in range(count):
        roof += control[k] * loads[k] / eigenvalues[k]
    last = as_row(tangent.inverse[count])
    for k in range(count):
        last[k] = loads[k] / eigenvalues[k] / roof
    last[count] = 1.0 / roof
    for k in range(count):
        for b in range(tangent.inverse.shape[1]):
            tangent.inverse[k, b] = -control[k] / eigenvalues[k] * tangent.inverse[count, b]
        as_row(tangent.inverse[k])[k] += 1.0 / eigenvalues[k]


@step
def _own_place(floors: int, element: Element, j: int) -> int:
    return WIDTH * row_of_hinge(element, floors, j) + j


@step
def diagonal(tangent: Tangent, floors: int, element: Element, j: int) -> float:
    """Before any exchange."""
    return as_row(tangent.tableaux)[_own_place(floors, element, j)]  # type: ignore[no-any-return]


@step
def harden(tangent: Tangent, floors: int, element: Element, j: int, slope: float) -> None:
    """From now on, rigid hinge j gives its force less `slope` times its deformation."""
    as_row(tangent.tableaux)[_own_place(floors, element, j)] -= slope


@helper
def exchange(tangent: Tangent, floors: int, element: Element, j: int) -> float:
    """Let rigid hinge j flow, or make a flowing one rigid. Returns −1 if the determinant changes sign, or else 1."""
    tableaux, floats, column = tangent.tableaux, as_row(tangent.tableaux), as_row(tangent.column)
    first, count, drifts = element.first_block, element.blocks, element.lines * floors
    if tangent.put_off[first] == min(_MOST_PUT_OFF, WIDTH * count):
        for i in range(WIDTH * count):
            _bring_up_to_date(tangent, floors, element, i)
        tangent.put_off[first] = 0
    _bring_up_to_date(tangent, floors, element, j)
    own, sign = row_of_hinge(element, floors, j), as_row(tangent.signs)[WIDTH * first + j]
    per_pivot, new = 1.0 / floats[WIDTH * own + j], _MOST_PUT_OFF * first + tangent.put_off[first] * count
    for c in range(count):  # its column is its row, but for the sign between a rigid hinge and a flowing one
        tangent.left[new + c] = -sign * tangent.signs[first + c] * tableaux[own + c]
        tangent.right[new + c] = tableaux[own + c] = per_pivot * tableaux[own + c]

    # Its column starts afresh, from the new outer product alone.
    for i in range(drifts):
        column[i] = floats[WIDTH * row_of_drift(element, i) + j]
    for i in range(drifts + WIDTH * count):
        floats[WIDTH * row_of_drift(element, i) + j] = 0.0
    for at in range(WIDTH * _MOST_PUT_OFF * first + j, WIDTH * new + j, WIDTH * count):
        as_row(tangent.right)[at] = 0.0
    as_row(tangent.left)[WIDTH * new + j] = 0.0
    as_row(tangent.right)[WIDTH * new + j] = floats[WIDTH * own + j] = per_pivot
    for i in range(drifts):
        factor, at = column[i], row_of_drift(element, i)
        for c in range(count):
            tableaux[at + c] -= factor * tangent.right[new + c]
    tangent.put_off[first], as_row(tangent.signs)[WIDTH * first + j] = tangent.put_off[first] + 1, -sign
    return _soften(tangent, floors, element, sign * per_pivot)


@step
def _bring_up_to_date(tangent: Tangent, floors: int, element: Element, j: int) -> None:
    """Add to hinge j's row its part of the outer products that were put off."""
    start, count, products = _MOST_PUT_OFF * element.first_block, element.blocks, tangent.put_off[element.first_block]
    left, factors = as_row(tangent.left), as_row(tangent.column)
    for i in range(products):
        at = WIDTH * (start + i * count) + j
        factors[i], left[at] = left[at], 0.0
    add_rows(tangent.tableaux, row_of_hinge(element, floors, j), count, tangent.right, start, factors, 0, products)


@step
def _soften(tangent: Tangent, floors: int, element: Element, weight: float) -> float:
    """Add weight·v·vᵀ to K, by Sherman and Morrison's formula. v is the work of the `column`'s shears on the modes."""
    modal, moved, inverse, modes = tangent.modal, tangent.moved, tangent.inverse, len(tangent.modal)
    clear(modal)
    clear(moved)
    at = element.first_line * floors * modes
    add_rows(modal, 0, modes, flat(tangent.shapes), at, as_row(tangent.column), 0, element.lines * floors)
    add_rows(moved, 0, modes, flat(inverse), 0, as_row(modal), 0, 3 * floors)
    change = 1.0 + weight * dot(modal, moved)
    scale = weight / change
    dot_rows(modal, 0, modes, flat(inverse), 0, as_row(tangent.column), len(inverse))
    for k in range(len(inverse)):
        factor = scale * as_row(tangent.column)[k]
        for b in range(modes):
            inverse[k, b] -= factor * moved[b]
    return math.copysign(1.0, change)


@helper
def turn_pair(tangent: Tangent, floors: int, element: Element, j: int, k: int, angle: float) -> None:
    """Turn the axes of two rigid hinges."""
    floats, count, drifts = as_row(tangent.tableaux), element.blocks * WIDTH, element.lines * floors
    start, cos, sin = WIDTH * element.coupling, math.cos(angle), math.sin(angle)
    for i in range(drifts + count):
        _turn(floats, start + i * count + j, start + i * count + k, cos, sin)
    for c in range(count):
        _turn(floats, start + (drifts + j) * count + c, start + (drifts + k) * count + c, cos, sin)
    for i in range(tangent.put_off[element.first_block]):
        at = WIDTH * _MOST_PUT_OFF * element.first_block + i * count
        _turn(as_row(tangent.left), at + j, at + k, cos, sin)
        _turn(as_row(tangent.right), at + j, at + k, cos, sin)


@step
def _turn(floats: Array, one: int, other: int, cos: float, sin: float) -> None:
    floats[one], floats[other] = cos * floats[one] + sin * floats[other], cos * floats[other] - sin * floats[one]
