"""What the pushover and the inelastic history share: a building as its elastic modes, loaded by its hinges.

This is the force analogy method (Wong and Yang, Journal of Engineering Mechanics 125(10), 1999). Each hinge's plastic
deformation p is kept as one more freedom of its element. With the element's storey drifts d,

    storey shears = K·d − B·p        hinge forces = m₀ + Bᵀ·d − D·p

where m₀ is gravity's. K, B and D are elastic, so nothing is ever factorised again.

These kernels take one variant at a time, which lets each have its own steps. The lanes then run along its modes,
storeys and hinges, each padded to whole *blocks* of WIDTH. A block's hinges belong to one element and have one law.
"""

import math
from collections.abc import Iterable
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.lanes import WIDTH, LaneArray, each
from torsweep.kernels.lanes.blocks import Table, clear, tabulate, zeros, zeros_in
from torsweep.kernels.lanes.jit import allocator, helper, step
from torsweep.kernels.lanes.views import as_row, flat
from torsweep.kernels.yielding.block_matrices import add_rows, add_sparse, blocks_for, copy

SOLVED, COLLAPSED, NOT_CONVERGED, UNSOLVABLE = range(4)
# What a block of responses is a map of: the modes' displacements, their restoring forces, or their accelerations.
DISPLACEMENT, RESTORING, ACCELERATION = range(3)
UNLIMITED = 1e60  # the strength of a hinge that has none, or that only pads a block
UNLIMITED_STIFFNESS = 1e62  # and its stiffness, so that a law's arithmetic stays finite
SINGLE, DOUBLE = np.finfo(np.float32).eps, np.finfo(np.float64).eps

ELEMENT = np.dtype(
    [
        ("first_line", np.int64),
        ("lines", np.int64),  # of sway, each with a drift in every storey
        ("first_block", np.int64),
        ("blocks", np.int64),  # of hinges
        ("pairs", np.int64),  # each of the first so many blocks yields on an ellipse with the one so many further on
        ("coupling", np.int64),  # where its rows of B begin in a `Building`. Those of −D follow
        ("first_carried", np.int64),
        ("carried", np.int64),  # blocks of responses that its hinges add to
        ("effects", np.int64),  # where its hinges' rows on those begin
    ]
)
Element: TypeAlias = Any  # one record of that type
T = TypeVar("T")


class Layout(NamedTuple):
    """What all variants share."""

    floors: int
    elements: Any  # (elements,) of ELEMENT
    laws: Any  # (laws,) of `compiled_laws.LAW`: those in use
    law_of: Integers  # (blocks of hinges,): its place among those
    kinds: Integers  # (blocks of responses,)
    targets: Integers  # for each carried value, the response that it adds to
    kept: Integers  # the responses whose whole series is wanted
    # Its type is the precision of B, of D and of the sweeps, and its value the share that rounding takes there.
    rounding: Any


def own_copy(layout: Layout) -> Layout:
    """For a kernel, which changes the blocks of each variant as it merges symmetric hinges."""
    return layout._replace(elements=layout.elements.copy(), law_of=layout.law_of.copy())


class Model(NamedTuple, Generic[T]):
    """Arrays with the variants' axes in front of those given; or inside a kernel, their tables."""

    eigenvalues: T  # (modes,): all of them, mass-normalised
    shapes: T  # (modes, 3, storeys): each mode's drifts along x and y, and its twist
    lines: T  # (lines, 3): those that the elements sway along
    coupling: T  # (any,): for each element, the rows of B, and then those of −D as far as its diagonal
    parameters: T  # (rows, hinges): those of `law`, from FIRST_GIVEN on
    responses: T  # (modes + 2, responses): on each mode, and then on the ground's motion along x and y
    at_rest: T  # (responses,): under gravity
    effects: T  # (any,): for each element and hinge, what a unit deformation adds to its carried values


_OWN_AXES = Model(eigenvalues=1, shapes=3, lines=2, coupling=1, parameters=2, responses=2, at_rest=1, effects=1)


def tabulate_model(model: Model[Array], *more: tuple[Array, int]) -> tuple[tuple[int, ...], Model[Table], list[Table]]:
    """The shape of the variants, the model's tables, and those of `more` arrays, given with their own axes."""
    shape, tables = tabulate(*zip(model, _OWN_AXES, strict=True), *more)
    return shape, Model._make(tables[: len(model)]), tables[len(model) :]


def by_variant(arrays: Iterable[Any], shape: tuple[int, ...]) -> list[Any]:
    """Views with the variants' axes as one."""
    return [values.reshape(math.prod(shape), *values.shape[len(shape) :]) for values in arrays]


class Building(NamedTuple):
    """One variant of a `Model`, each part as a flat array of lanes, and what is worked out from it at every step."""

    eigenvalues: LaneArray
    shapes: LaneArray
    lines: LaneArray
    coupling: LaneArray  # with whole rows of −D. A pushover turns it into its tableaux
    parameters: LaneArray
    responses: LaneArray
    at_rest: LaneArray
    effects: LaneArray
    loaded: Integers  # the row of each table that is in place
    drifts: LaneArray  # (3 × storeys,)
    carried: LaneArray  # the hinges' share of the responses, element by element
    coordinates: LaneArray  # (3, modes + 2): by kind of response
    values: LaneArray  # (responses,)


@allocator
def _room_for(table: Table) -> LaneArray:
    return zeros((blocks_for(table[0].shape[1]),))


@allocator
def new_building(model: Model[Table], layout: Layout) -> Building:
    coordinates, last = blocks_for(3 * layout.floors + 2), layout.elements[-1]
    return Building(
        eigenvalues=zeros((coordinates,)),
        shapes=_room_for(model.shapes),
        lines=_room_for(model.lines),
        coupling=zeros_in(layout.rounding, (row_of_hinge(last, layout.floors, WIDTH * last.blocks),)),
        parameters=_room_for(model.parameters),
        responses=_room_for(model.responses),
        at_rest=_room_for(model.at_rest),
        effects=_room_for(model.effects),
        loaded=np.full(5, -1),
        drifts=zeros((3 * blocks_for(layout.floors),)),
        carried=zeros((blocks_for(len(layout.targets)),)),
        coordinates=zeros((3, coordinates)),
        values=zeros((len(layout.kinds) + 1,)),  # one more, for what only pads the carried values
    )


@step
def row_number(table: Table, variant: int) -> int:
    return table[1][variant] if len(table[0]) > 1 else 0


@allocator  # since it returns a view
def row_of(table: Table, variant: int) -> Array:
    return table[0][row_number(table, variant)]  # type: ignore[no-any-return]


@helper
def load_building(model: Model[Table], variant: int, floors: int, building: Building) -> bool:
    """All but its hinges. Returns whether it has all its modes. What the last variant shares stays in place."""
    tables = model.eigenvalues, model.shapes, model.lines, model.responses, model.at_rest
    targets = building.eigenvalues, building.shapes, building.lines, building.responses, building.at_rest
    for i in range(len(tables)):
        if row_number(tables[i], variant) != building.loaded[i]:
            building.loaded[i] = row_number(tables[i], variant)
            copy(row_of(tables[i], variant), as_row(targets[i]))
    eigenvalues = as_row(building.eigenvalues)
    for k in range(3 * floors, len(eigenvalues)):
        eigenvalues[k] = 1.0
    return bool(eigenvalues[0] > 0.0 and eigenvalues[3 * floors - 1] > 0.0)


@step
def line_count(layout: Layout) -> int:
    return layout.elements[-1].first_line + layout.elements[-1].lines  # type: ignore[no-any-return]


@step
def row_of_drift(element: Element, row: int) -> int:
    """Where a row of the element's B begins in the coupling. Its rows run line by line, and storey by storey."""
    return element.coupling + row * element.blocks  # type: ignore[no-any-return]


@step
def row_of_hinge(element: Element, floors: int, hinge: int) -> int:
    """Where a row of the element's −D begins."""
    return row_of_drift(element, element.lines * floors + hinge)


@step
def find_drifts(building: Building, floors: int, modal: LaneArray) -> None:
    """The storeys' drifts at the reference axis, for these displacements of the modes."""
    clear(building.drifts)
    add_rows(building.drifts, 0, len(building.drifts), building.shapes, 0, as_row(modal), 0, 3 * floors)


@step
def drift_along(building: Building, line: int, block: int) -> LaneArray:
    lines, drifts, each_way = as_row(building.lines), building.drifts, len(building.drifts) // 3
    x, y, twist = drifts[block], drifts[each_way + block], drifts[2 * each_way + block]
    return lines[3 * line] * x + lines[3 * line + 1] * y + lines[3 * line + 2] * twist


@helper
def modal_drifts(building: Building, floors: int, shapes: LaneArray) -> None:
    """Fill `shapes` (lines × storeys, modes) with each mode's drifts along each line."""
    lines, given, out = as_row(building.lines), as_row(building.shapes), as_row(shapes)
    padded, width = WIDTH * blocks_for(floors), WIDTH * shapes.shape[1]
    for line in range(len(shapes) // floors):
        x, y, twist = lines[3 * line], lines[3 * line + 1], lines[3 * line + 2]
        for storey in range(floors):
            for k in range(3 * floors):
                at = 3 * padded * k + storey
                along = x * given[at] + y * given[at + padded] + twist * given[at + 2 * padded]
                out[(line * floors + storey) * width + k] = along


@step
def carry(building: Building, element: Element, block: int, hinge: LaneArray, row: int) -> None:
    """Add what the element's `block` of hinges, deformed by hinge[row], does to the responses."""
    count = element.carried
    if count:
        start = element.effects + block * WIDTH * count
        add_sparse(building.carried, element.first_carried, count, building.effects, start, hinge, row)


@step
def find_responses(building: Building, layout: Layout) -> None:
    """The `values`, from the `coordinates` and what the hinges have carried."""
    count, coordinates, responses = len(layout.kinds), as_row(flat(building.coordinates)), building.responses
    stride, rows = WIDTH * building.coordinates.shape[1], 3 * layout.floors + 2
    for block in range(count):
        at, one, other = stride * layout.kinds[block], building.at_rest[block], each(0.0)
        for k in range(0, rows - 1, 2):
            one += coordinates[at + k] * responses[k * count + block]
            other += coordinates[at + k + 1] * responses[(k + 1) * count + block]
        if rows % 2:
            one += coordinates[at + rows - 1] * responses[(rows - 1) * count + block]
        building.values[block] = one + other
    values, carried = as_row(building.values), as_row(building.carried)
    for i in range(len(layout.targets)):
        values[layout.targets[i]] += carried[i]


@step
def keep_instant(building: Building, layout: Layout, series: Array, instant: int) -> None:
    values = as_row(building.values)
    for i in range(len(layout.kept)):
        series[i, instant] = values[layout.kept[i]]
