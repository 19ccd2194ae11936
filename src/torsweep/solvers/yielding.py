"""A batch of buildings with hinges, packed for the kernels that push and shake them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from torsweep import kernels
from torsweep.arrays import Array, Integers, array, stack
from torsweep.kernels.lanes import WIDTH
from torsweep.kernels.yielding.law import DOWN, FIRST_GIVEN, FLOW, FORCE, STRENGTH, UP
from torsweep.members.foot import lines_of
from torsweep.members.forces import END
from torsweep.memo import recall
from torsweep.solvers import hinge_blocks, hinge_laws, members, modal
from torsweep.solvers.batch import Batch, Status, once
from torsweep.solvers.hinge_blocks import Blocks
from torsweep.solvers.responses import RESPONSES, at_instants, own_shape
from torsweep.solvers.structure import Structure

# A freedom with no mass gets this share of the greatest, since the hinges load it and it needs a mode for that.
_FAINT_MASS = 1e-5


class Packed(NamedTuple):
    model: "kernels.force_analogy.Model[Array]"
    layout: "kernels.force_analogy.Layout"
    basis: Batch  # whose modes these are
    rows: dict[str, slice]  # where each response stands
    slots: dict[str, Integers]  # where each element's hinges stand


def pack(batch: Batch, names: tuple[str, ...], direction: tuple[Array, Array]) -> Packed:
    """With the responses `names`. None has its whole series kept until `keeping` says so."""
    names = tuple(dict.fromkeys(names))
    basis, elements = _basis(batch, names), list(batch.structure.elements)
    batch.failures += basis.failures
    responses, kinds, rows = _responses(basis, names, direction)
    carried = {name: find(batch) for name in names if (find := RESPONSES[name].plastic)}
    blocks = [hinge_blocks.blocks_of(batch, name) for name in elements]
    lines = [_lines(batch, name) for name in elements]
    effects, targets = zip(
        *(_effects(carried, number, rows, own, responses.shape[-1]) for number, own in enumerate(blocks)), strict=True
    )
    del carried  # which is as large as the effects
    groups = [group for name in elements for group in hinge_laws.groups(batch, name)]
    laws, own_rows = (
        sorted({group.law for group in groups}),
        max((len(one.parameters) - 1 for one in groups), default=0),
    )
    model = kernels.force_analogy.Model(
        eigenvalues=modal.modes(basis).eigenvalues,
        shapes=padded(np.moveaxis(modal.on_modes(basis, "storey_motion"), (-3, -2, -1), (-1, -2, -3))),
        lines=stack([line for own in lines for line in own], axis=-2),
        coupling=hinge_blocks.coupling(batch),
        parameters=_side_by_side([hinge_blocks.parameters(batch, name, own_rows) for name in elements], 2),
        responses=responses,
        at_rest=_at_rest(batch, rows),
        effects=_side_by_side(list(effects), 1),
    )
    layout = kernels.force_analogy.Layout(
        floors=batch.structure.floors,
        elements=_element_table(batch.structure.floors, blocks, list(map(len, lines)), list(map(len, targets))),
        laws=kernels.compiled_laws.compiled(laws),
        law_of=np.array([laws.index(law) for own in blocks for law in own.laws], dtype=np.int64),
        kinds=kinds,
        targets=np.concatenate(targets),
        kept=_rows_of(rows, ()),
        rounding=kernels.force_analogy.DOUBLE,
    )
    firsts = WIDTH * layout.elements["first_block"]
    slots = {name: first + own.slots for name, first, own in zip(elements, firsts, blocks, strict=True)}
    return _yielded_under_gravity(batch, Packed(model, layout, basis, rows, slots))


def _yielded_under_gravity(batch: Batch, packed: Packed) -> Packed:
    """Where gravity's elastic forces pass a strength, hinges start from the state in which the frame comes to rest."""
    model, given = packed.model, np.moveaxis(packed.model.parameters, -2, 0)
    flow, force, up, down = (given[row - FIRST_GIVEN] for row in (FLOW, FORCE, STRENGTH + UP, STRENGTH + DOWN))
    if (has_no_rest := np.isnan(force).any(-1, keepdims=True)).any():  # which the kernels would take for no force
        model = model._replace(eigenvalues=np.where(has_no_rest, np.nan, model.eigenvalues))
        packed = packed._replace(model=model)
    if not (np.maximum(force / up, -force / down) > 0.7).any():  # even on an ellipse, nothing then yields
        return packed
    nothing = on_blocks_of_modes(np.zeros((1, model.eigenvalues.shape[-1])))
    layout = packed.layout._replace(kept=np.arange(model.at_rest.shape[-1]))
    settled = kernels.quasi_static.move(
        model, layout, kernels.quasi_static.Controls(nothing, nothing, np.zeros((1, 1)))
    )
    has_fallen = np.isin(settled.status, (kernels.force_analogy.NOT_CONVERGED, kernels.force_analogy.COLLAPSED))
    batch.failures.append((Status.cannot_stand, has_fallen))
    has_yielded = (np.abs(settled.plastic) > 1e-30).any(-1, keepdims=True) & ~has_fallen[..., None]
    rows = list(given)
    rows[FLOW - FIRST_GIVEN] = np.where(has_yielded, settled.plastic, flow)
    rows[FORCE - FIRST_GIVEN] = np.where(has_yielded, settled.forces, force)
    moves_hinges = np.isin(
        layout.kept, _rows_of(packed.rows, tuple(one for one in packed.rows if RESPONSES[one].plastic))
    )
    model = model._replace(
        eigenvalues=np.where(has_fallen[..., None], np.nan, model.eigenvalues),  # so that it is not run
        parameters=stack(rows, axis=-2),
        at_rest=np.where(has_yielded & moves_hinges, settled.series[..., 0], model.at_rest),
    )
    return packed._replace(model=model)


def keeping(packed: Packed, kept: tuple[str, ...]) -> "kernels.force_analogy.Layout":
    """The layout with room for the whole series of the responses `kept`."""
    return packed.layout._replace(kept=_rows_of(packed.rows, kept))


def first_rows_of_vectors(packed: Packed) -> Integers:
    return _rows_of(packed.rows, tuple(name for name in packed.rows if RESPONSES[name].vectors))[::2].copy()


def _rows_of(rows: dict[str, slice], names: tuple[str, ...]) -> Integers:
    return np.concatenate([np.zeros(0, dtype=np.int64), *(np.r_[rows[name]] for name in names)])


def note_failures(batch: Batch, status: Integers) -> None:
    """From a kernel's status, which may have axes in front of the variants'."""
    analogy, more = kernels.force_analogy, tuple(range(max(status.ndim - len(batch.shape), 0)))
    for found, cause in (analogy.COLLAPSED, Status.collapsed), (analogy.NOT_CONVERGED, Status.not_converged):
        batch.failures.append((cause, (status == found).any(more)))
    batch.failures.append((Status.not_converged, (status == analogy.UNSOLVABLE).any(more)))


def series_of(batch: Batch, name: str, kept: tuple[str, ...], packed: Packed, series: Array) -> Array:
    """One response's (*variants, *dims, instants), from the series of all those `kept`."""
    sizes = [packed.rows[one].stop - packed.rows[one].start for one in kept]
    begin = sum(sizes[: kept.index(name)])
    own = series[..., begin : begin + sizes[kept.index(name)], :]
    return at_instants(batch, name, own.reshape(*own.shape[:-2], *own_shape(batch, name), own.shape[-1]))


def on_member_ends(batch: Batch, packed: Packed, values: Array) -> Array:
    """Values (*variants, hinges) as (*variants, member, end), with NaN where there is no hinge. A spring's or a
    brace's stands at both ends."""
    found = np.full((*values.shape[:-1], len(members.labels(batch)), 2), np.nan)
    for name, first in members.first_places(batch).items():
        member, force = np.divmod(first + members.hinges_of(batch, name).places, 4)
        for end in range(2):
            here = force != 1 - end
            found[..., member[here], end] = values[..., packed.slots[name][here]]
    return found


def by_storey(batch: Batch, packed: Packed, values: Array, merge: np.ufunc, moments_only: bool = False) -> Array:
    """The hinges' values as (*variants, element, floor), with NaN where a storey has no such hinge."""
    first = members.first_places(batch)
    storeys = np.array([label.storey - 1 for label in members.labels(batch)])
    found = np.full((*values.shape[:-1], len(batch.structure.elements), batch.structure.floors), np.nan)
    for number, name in enumerate(batch.structure.elements):
        member, force = np.divmod(first.get(name, 0) + members.hinges_of(batch, name).places, 4)
        counts = force <= END if moments_only else np.ones(len(force), dtype=bool)
        for storey in np.unique(storeys[member[counts]]):
            own = values[..., packed.slots[name][counts & (storeys[member] == storey)]]
            found[..., number, storey] = merge.accumulate(own, axis=-1)[..., -1]  # in a fixed order
    return found


def padded(values: Array, fill: float = 0.0) -> Array:
    """With the last axis filled up to whole blocks of lanes."""
    size = values.shape[-1]
    whole = np.full((*values.shape[:-1], size + -size % WIDTH), fill)
    whole[..., :size] = values
    return whole


def on_blocks_of_modes(values: Array) -> Array:
    """With the last axis as long as the kernels' `coordinates`, which have the ground's two motions after the modes."""
    return padded(np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, 2)]))


def slow_controls(
    packed: Packed, loads: Array, measures: Array, given: Array
) -> "kernels.quasi_static.Controls[Array]":
    """For `loads` that bring the `measures` of the modes, both (*variants, controls, modes), to the values `given`."""
    elastic = loads / packed.model.eigenvalues[..., None, :]
    flexibility = elastic @ measures.mT
    moves = flexibility.any((-2, -1), keepdims=True)  # as a pattern may fail to move the roof
    motions = array(np.linalg.solve(np.where(moves, flexibility, np.nan), elastic))
    return kernels.quasi_static.Controls(on_blocks_of_modes(measures), on_blocks_of_modes(motions), given)


def _at_rest(batch: Batch, rows: dict[str, slice]) -> Array:
    """The responses under gravity, which for displacements are zero."""
    found = [np.zeros(0)]
    for name, own in rows.items():
        find = RESPONSES[name].gravity
        found.append(padded(find(batch) if find else np.zeros(own.stop - own.start)))
    return _side_by_side(found, 1)


def _basis(batch: Batch, names: tuple[str, ...]) -> Batch:
    """The same variants with a mode for every freedom, whatever `analysis.modes` says."""
    study, complete = batch.study, recall(batch.structure.memo, "complete", _with_every_mass, batch.structure)
    all_modes = study.model_copy(update={"analysis": study.analysis.model_copy(update={"modes": None})})
    return Batch(all_modes, complete, batch.shape, tuple(dict.fromkeys([*names, "storey_motion", "top_displacement"])))


def _with_every_mass(structure: Structure) -> Structure:
    least = _FAINT_MASS * structure.mass.max(-1, keepdims=True)
    mass = np.maximum(structure.mass, least)
    radius = np.maximum(structure.radius, structure.reference.reach * np.sqrt(least / mass))
    return replace(structure, mass=mass, radius=radius)


def _responses(
    basis: Batch, names: tuple[str, ...], direction: tuple[Array, Array]
) -> tuple[Array, Integers, dict[str, slice]]:
    """The model's `responses`, the kind of each block of them, and where each response stands."""
    analogy, modes, blocks, kinds, rows, begin = kernels.force_analogy, modal.modes(basis), [], [], {}, 0
    cos, sin = (one[..., None] for one in direction)
    for name in names:
        response, picks = RESPONSES[name], modal.picks(basis)[name]
        values = modes.responses[..., picks[:, 0], :]
        if response.along:
            values = cos * values + sin * modes.responses[..., picks[:, 1], :]
        with_ground = np.broadcast_to(modal.ground_rows(basis, name), (*values.shape[:-1], 2))
        blocks.append(padded(np.concatenate([values, with_ground], axis=-1).mT))
        kind = (
            analogy.RESTORING
            if response.inertial
            else analogy.ACCELERATION
            if response.acceleration
            else analogy.DISPLACEMENT
        )
        kinds += [kind] * (blocks[-1].shape[-1] // WIDTH)
        rows[name], begin = slice(begin, begin + len(picks)), begin + blocks[-1].shape[-1]
    nothing = np.zeros((modes.eigenvalues.shape[-1] + 2, 0))
    return _side_by_side([nothing, *blocks], 2), np.array(kinds, dtype=np.int64), rows


@once
def _lines(batch: Batch, name: str) -> list[Array]:
    """Those along which the element's sway loads its hinges."""
    placed, has_hinges = batch.structure.elements[name], len(members.hinges_of(batch, name).places)
    count = members.forces_of(batch, name, True).by_sway.shape[-2] if has_hinges else 1
    return [placed.line(line) for line in lines_of(placed.parts)[:count]]


def _effects(
    carried: dict[str, list[Array]], number: int, rows: dict[str, slice], blocks: Blocks, spare: int
) -> tuple[Array, Integers]:
    """What each hinge of one element adds to the responses, and which those are. Padding goes to the row `spare`."""
    if not (blocks.laws and carried):
        return np.zeros(0), np.zeros(0, dtype=np.int64)
    targets = []
    for name, by_element in carried.items():
        begin = rows[name].start + sum(one.shape[-2] for one in by_element[:number])
        targets.append(begin + np.arange(by_element[number].shape[-2]))
    given, whole = [one[number] for one in carried.values()], padded(np.concatenate(targets), spare).astype(np.int64)
    effects = np.zeros((*np.broadcast_shapes(*(one.shape[:-2] for one in given)), blocks.size(), len(whole)))
    for values, end in zip(given, np.cumsum([len(one) for one in targets]), strict=True):
        effects[..., blocks.slots, end - values.shape[-2] : end] = values.mT
    return effects.reshape(*effects.shape[:-2], -1), whole


def _element_table(floors: int, blocks: list[Blocks], lines: list[int], targets: list[int]) -> Any:
    table = np.zeros(len(blocks), dtype=kernels.force_analogy.ELEMENT)
    table["lines"], table["carried"] = lines, np.array(targets) // WIDTH
    table["blocks"], table["pairs"] = [len(own.laws) for own in blocks], [own.pairs for own in blocks]
    hinges = WIDTH * table["blocks"]
    for start, size in {
        "first_line": table["lines"],
        "first_block": table["blocks"],
        "first_carried": table["carried"],
        "coupling": (table["lines"] * floors + hinges) * table["blocks"],
        "effects": hinges * table["carried"],
    }.items():
        table[start] = size.cumsum() - size
    return table


def _side_by_side(arrays: list[Array], own: int) -> Array:
    """Joined along the last of their `own` axes, after the variant axes broadcast."""
    shape = np.broadcast_shapes(*(values.shape[:-own] for values in arrays))
    return np.concatenate([np.broadcast_to(values, shape + values.shape[-own:]) for values in arrays], axis=-1)
