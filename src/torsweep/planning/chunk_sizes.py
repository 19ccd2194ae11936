"""The size and shape of chunks, from rough costs of one variant."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from torsweep.codes.n2 import CURVE_STEPS
from torsweep.errors import InputError
from torsweep.kernels.linear.sizes import is_tall, scratch_bytes
from torsweep.keys import NO_STIFFNESS, PLACING, SCALING, fields_along, keys_with
from torsweep.members.plane import PlaneElement
from torsweep.model.history import History
from torsweep.model.spectra import MOST_PARTS_OF_A_STEP, RecordSpectrum
from torsweep.model.study import Study
from torsweep.model.variation import as_list
from torsweep.outputs.evaluation import carried_by
from torsweep.outputs.selection import tries_patterns
from torsweep.outputs.table import OUTPUTS
from torsweep.solvers.dimensions import DIMENSIONS
from torsweep.solvers.members import member_labels
from torsweep.solvers.responses import RESPONSES, shape_of_rows
from torsweep.solvers.scaling import CHECKED_PERIODS
from torsweep.sweep.catalogue import Catalogue
from torsweep.sweep.chunks import Chunking, fill
from torsweep.sweep.variants import Variants
from torsweep.torsion import best_position

CHUNK_SECONDS = 0.1
CHUNK_BYTES = 40e6
MOST_VARIANT_BYTES = 8e9
_LEAST_SHARE = 0.25  # of a chunk's bytes, left to its variants: fewer of them would not shrink the solver's scratch
_MOST_CASES_IN_CHUNK = 16
_YIELDING = 5
_MOST_IN_SLABS = 2**22  # numbers that a space frame needs on the way to its D
_RUNS_TO_COLLAPSE = 6  # a search costs as much, since its runs skip the step's check, or end early
_SIZES_A_RECORD = {f"history.{key}" for key in keys_with(History, SCALING)}
_OF_STIFFNESS = "building.material", "building.floors.height", "building.elements."


def room_in_chunk(study: Study, variants: Variants, catalogue: Catalogue, in_place: bool) -> int:
    """How many variants a chunk's time and memory allow.

    `in_place` says that chunks go straight into a result in memory, which has room for their outputs already.
    """
    outputs = catalogue.computed
    paths = [path for swept in variants.vectorised for path in swept.reach()]
    costs = [_cost(case, outputs, paths) for case in variants.valid.values()]
    seconds, memory, stored, scratch = np.max(costs, axis=0)
    memory += 8 * catalogue.values_in_metrics
    if (alone := memory + scratch) > MOST_VARIANT_BYTES:
        problem = (
            f"one variant would need about {alone / 1e9:,.0f} GB, past the limit of {MOST_VARIANT_BYTES / 1e9:.0f} GB"
        )
        if max(_hinge_bytes(case, outputs) for case in variants.valid.values()) > alone / 2:
            most = max(_hinge_counts(case).most for case in variants.valid.values())
            cause = f"Memory grows with the square of an element's hinges, and one has {most:,}"
            cure = "Split it into frames that share no beam, or ask for fewer of the members' forces and rotations"
            raise InputError(f"{study._source}: building.elements: {problem}. {cause}. {cure}.")
        raise InputError(f"{study._source}: analysis.outputs: {problem}. Ask for fewer outputs, points or angles.")
    if in_place and not (study.reduce or study.metrics):
        memory -= 0.75 * stored  # the rest allows for copies
    seconds /= _sharing_a_history(variants, outputs)
    budget = max(CHUNK_BYTES - scratch, _LEAST_SHARE * CHUNK_BYTES)
    return int(max(1, min(max(CHUNK_SECONDS / seconds, min(16, 2 / seconds)), budget / memory)))


def cut(study: Study, variants: Variants, outputs: tuple[str, ...], room: int, chunk_size: int | None) -> Chunking:
    """Chunks as large as there is `room` for, or of `chunk_size` variants."""
    shape = tuple(variants.sizes.values())
    if chunk_size is not None and chunk_size < 1:
        raise InputError(f"The chunk size is {chunk_size}. Give at least 1.")
    names, over = list(variants.sizes), as_list(study.reduce.over) if study.reduce else []
    costly = {parameter.dimension for parameter in variants.parameters if parameter.changes_modes()}
    if any("strength" in OUTPUTS[name].needs for name in outputs):
        costly = set()  # beside hinges, modes cost nothing
    choosing = {parameter.dimension for parameter in variants.choosers if parameter.is_axis()}
    # First the dimensions that share their modes; last those that need a pass of Python for each value.
    priority = sorted(range(len(names)), key=lambda d: (d in costly, d in choosing, names[d] not in over, -d))
    # A history costs more than its modes, and only the variants under one record can fill the kernels' lanes.
    priority.sort(key=lambda d: any(one.picks_record() and one.dimension == d for one in variants.choosers))
    most = dict.fromkeys(choosing, max(2, round(_MOST_CASES_IN_CHUNK ** (1 / max(len(choosing), 1)))))
    if any("collapse" in OUTPUTS[name].needs for name in outputs):
        # A search is long, and its length varies with the record, so workers take the records one at a time.
        most |= {one.dimension: 1 for one in variants.choosers if one.picks_record() and one.is_axis()}
    order = sorted(range(len(names)), key=lambda d: names[d] in over)
    extents = fill(shape, room, priority, most)
    if chunk_size:
        # A sum's last bits depend on how it is grouped, so reduced dimensions keep their own extents.
        summed = {d: extents[d] for d in order if names[d] in over}
        rest = fill(shape, chunk_size // math.prod(summed.values()), [d for d in priority if d not in summed], most)
        extents = tuple(summed.get(d, extent) for d, extent in enumerate(rest))
    return Chunking(shape, extents, tuple(order))


def _sharing_a_history(variants: Variants, outputs: tuple[str, ...]) -> int:
    """How many variants one linear history serves, since they differ only in the size of the record."""
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    if "history" not in needs or "strength" in needs:
        return 1
    axes = [one for one in variants.vectorised if one.is_axis()]
    return math.prod(axis.size() for axis in axes if _SIZES_A_RECORD.issuperset(axis.paths))


class Cost(NamedTuple):
    """Of one variant: its time, and how many numbers it needs in memory."""

    seconds: float
    numbers: float


def _recondenses(study: Study, path: str) -> bool:
    spared = any(NO_STIFFNESS in field or PLACING in field for field in fields_along(study, path))
    return path.startswith(_OF_STIFFNESS) and not spared


def _cost(study: Study, outputs: tuple[str, ...], swept: list[str]) -> tuple[float, float, float, float]:
    """A variant's seconds, its bytes of working memory and the outputs' part of those; and the bytes of the
    kernels' scratch, which a chunk needs once. `swept` holds the paths that get arrays."""
    linear = tuple(name for name in outputs if "strength" not in OUTPUTS[name].needs)
    stored = sum(_size(study, OUTPUTS[name].dims) for name in outputs)
    recondenses = any(_recondenses(study, path) for path in swept)
    seconds, numbers = _linear_cost(study, linear, stored, recondenses)
    if hinged := tuple(name for name in outputs if name not in linear):
        more = _yielding_cost(study, hinged, recondenses)
        seconds, numbers = seconds + more.seconds, numbers + more.numbers + stored
    if hinged or any("gravity" in OUTPUTS[name].needs for name in linear):
        numbers += _gravity_numbers(study, recondenses)
    moving = {path.split(".")[2] for path in swept if path.startswith("building.elements.")}
    parts = _matrices(study, study.building.elements if recondenses or "*" in moving else moving)
    scratch = scratch_bytes(study.building.floors.count, parts, _rows(study, linear), _places(study))
    return seconds, 8.0 * numbers, 8.0 * stored, scratch + _hinge_bytes(study, outputs)


class _HingeCounts(NamedTuple):
    """At most, in the elements that yield."""

    total: int
    most: int  # in one element
    pairs: int  # the sum of their squares
    working: int  # numbers on the way to their D


def _hinge_counts(study: Study) -> _HingeCounts:
    elements, members = study.building.elements, Counter(label.element for label in member_labels(study.building))
    counts = {name: 2 * count for name, count in members.items() if study.strength or elements[name].has_strength()}
    working = sum(
        min(6 * count**2, _MOST_IN_SLABS) if elements[name].type == "space_frame" else 6 * count**2
        for name, count in counts.items()
    )
    own = counts.values()
    return _HingeCounts(sum(own), max(own, default=0), sum(count**2 for count in own), working)


def _hinge_bytes(study: Study, outputs: tuple[str, ...]) -> float:
    """Of the tables that have a number for every two hinges of an element, which a chunk needs at least once.

    Each analysis keeps half of D, and its hinges' effects on the members. The kernel that runs holds both whole.
    """
    hinged = [OUTPUTS[name] for name in outputs if "strength" in OUTPUTS[name].needs]
    if not hinged:
        return 0.0
    wants = {want for output in hinged for want in output.wants}
    dims = [RESPONSES[name].dims for name in {name for _, name in wants if name}]
    effects = sum(len(own) / 2 for own in dims if "member" in own)  # rows for each hinge
    analyses = len({"inelastic", "pushover", "imposed"} & {need for output in hinged for need in output.needs})
    analyses += any(purpose == "angles" for purpose, _ in wants)
    hinges = _hinge_counts(study)
    return 8.0 * ((analyses * (0.5 + effects) + 1 + effects) * hinges.pairs + hinges.working) if analyses else 0.0


def _gravity_numbers(study: Study, recondenses: bool) -> int:
    """The members' forces, and the whole stiffness. A loaded plane element has its forces for each misfit too."""
    building = study.building
    if not building.has_load():
        return 0
    counts = Counter(label.element for label in member_labels(building))
    plane = [count for name, count in counts.items() if isinstance(building.elements[name], PlaneElement)]
    misfits = 2 * 12 * max(plane, default=0) ** 2 * recondenses
    return 24 * counts.total() + 18 * building.floors.count**2 + misfits


def _matrices(study: Study, names: Iterable[str]) -> int:
    """Of floors by floors, in these elements. A coupled matrix has one for each pair of a floor's motions."""
    coupled = {name for name, element in study.building.elements.items() if element.type == "coupled_matrix"}
    return sum(9 if name in coupled else 1 for name in names)


def _rows(study: Study, outputs: tuple[str, ...]) -> int:
    """Of responses on the modes."""
    return 3 + sum(math.prod(shape_of_rows(study, name)) for name in carried_by(outputs))


def _places(study: Study) -> int:
    """For modes, with the spare ones."""
    n = 3 * study.building.floors.count
    return min(n, (study.analysis.modes or n) + 2)


def _size(study: Study, dims: Iterable[str]) -> int:
    return math.prod(len(DIMENSIONS[dim].labels(study)) for dim in dims)


def _linear_cost(study: Study, outputs: tuple[str, ...], stored: int, recondenses: bool) -> Cost:
    floors, elements = study.building.floors.count, study.building.elements.values()
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    n, modes, rows = 3 * floors, _places(study), _rows(study, outputs)
    solving = (
        n * n * (1.2e-11 * n + 3e-10 * modes) if is_tall(floors, 3, modes) else 1e-10 * n * n * (n + 3 * min(rows, n))
    )
    seconds = 3e-7 + solving + 1e-10 * n * rows * modes + 2e-9 * stored
    numbers = stored + _modal_values(study, outputs) + 8 * modes + 2 * n
    if recondenses:
        numbers += 3 * _matrices(study, study.building.elements) * floors * floors + 2 * rows * floors
        seconds += 2e-3 * any(element.type == "space_frame" for element in elements)
    if study.analysis.p_delta:
        numbers += 14 * floors * floors
    if "design" in needs or study.analysis.missing_mass or any(map(_is_static, outputs)):
        seconds, numbers = seconds + 3e-8 * n * n, numbers + 6 * n * n  # whole stiffness matrices
    if "design" in needs:
        numbers += 16 * rows  # the static cases, and both actions
    if "history" in needs and study.history:
        turns = max(_size(study, set(OUTPUTS[name].dims) & {"incidence"}) for name in outputs)
        seconds += 1e-10 * study.history.samples() * (modes * (8 + rows) + rows * turns)
    if "history" in needs and study.history and study.history.scaling_code():
        seconds += 1e-8 * CHECKED_PERIODS * len(study.history.labels())
        numbers += 10 * CHECKED_PERIODS
    if "spectrum" in needs and isinstance(study.spectrum, RecordSpectrum):
        parts = MOST_PARTS_OF_A_STEP / 4 if study.spectrum.between_samples else 1
        seconds += 1e-9 * study.spectrum.samples() * modes * parts
    if any(tries_patterns(study, name) for name in outputs):
        seconds *= 2**floors if floors <= study.accidental.exhaustive_floors else 8 * floors * rows
        numbers += 8 * rows * floors
    if "search" in needs:
        # Each section is a pass of Python over the chunk, so a search wants chunks that last that much longer.
        seconds *= (3 if "robust" in needs else 1) * (study.optimum.grid / best_position.SECTIONS + best_position.DIPS)
        searched_rows = 3 + _size(study, RESPONSES[study.optimum.response].dims)
        numbers += 2 * study.optimum.grid * (searched_rows * (modes + 2 * floors) + 8 * modes)
        numbers += 3 * study.optimum.grid * n * n * study.analysis.missing_mass  # each trial's whole stiffness
    return Cost(seconds, numbers)


def _modal_values(study: Study, outputs: tuple[str, ...]) -> int:
    """For many responses the solver hands over only the shapes, which are all that their spectral peaks need."""
    modes, rows = _places(study), _rows(study, outputs)
    shapes = 3 + 3 * study.building.floors.count * (1 + any(RESPONSES[name].inertial for name in carried_by(outputs)))
    if rows <= shapes:
        return rows * (modes + 6)
    by_mode = any("mode" in OUTPUTS[name].dims or "history" in OUTPUTS[name].needs for name in outputs)
    return shapes * modes + rows * (modes + 6 if by_mode or study.analysis.missing_mass else 3)


def _is_static(name: str) -> bool:
    output = OUTPUTS[name]
    return not (output.carries or output.needs[:1] == ("spectrum",) or "mode" in output.dims)


def _yielding_cost(study: Study, outputs: tuple[str, ...], recondenses: bool) -> Cost:
    """Packing the hinges takes Python some milliseconds, so these chunks are made to last `_YIELDING` times longer."""
    floors, wants = study.building.floors.count, {want for name in outputs for want in OUTPUTS[name].wants}
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    n, (total, most, pairs, working) = 3 * floors, _hinge_counts(study)
    rows = n + sum(math.prod(shape_of_rows(study, name)) for name in {name for _, name in wants if name})
    seconds, numbers = 0.0, 5 * n * rows + 12 * total
    if study.strength:
        seconds, numbers = 2e-10 * total * n * n, numbers + 12 * total * n
    if recondenses:
        numbers += 2 * pairs + working + 4 * rows * most
    if "inelastic" in needs and study.history:
        runs = 1 + any(purpose == "angles" for purpose, _ in wants) * _size(study, ["incidence"])
        runs += _RUNS_TO_COLLAPSE * ("collapse" in needs)
        steps = study.history.times()[-1] / 0.005 * (study.history.refinement or 1.0)
        steps *= 1 + len(study.history.preceded_by or ())
        seconds += runs * steps * (1e-7 + 5e-11 * (n * rows + floors * total) + 1.5e-11 * pairs)
        numbers += runs * (2 * rows + 3 * total)
    if "imposed" in needs:
        seconds += (study.steps() + 5000) * (1e-6 + 1e-9 * pairs)
        numbers += study.steps() * (rows + n)
    if "pushover" in needs and study.pushover:
        seconds += total * (1e-7 + 1e-10 * (4 * n * n + floors * total + most**2))
        each_step = rows - n + 12 + ("caps" in needs) * 4 * total
        numbers += (study.pushover.steps + 1) * each_step + ("target" in needs) * 32 * CURVE_STEPS
    return Cost(seconds / _YIELDING, numbers)


def seconds_each(variants: Variants, outputs: tuple[str, ...]) -> float:
    """One variant's time on one core, to within a factor of a few."""
    paths = [path for parameter in variants.vectorised for path in parameter.reach()]
    seconds = max(_cost(case, outputs, paths)[0] for case in variants.valid.values())
    is_hinged = any("strength" in OUTPUTS[name].needs for name in outputs)
    return seconds * (_YIELDING if is_hinged else 1) / _sharing_a_history(variants, outputs)
