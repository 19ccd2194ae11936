"""A study made ready to run: validated once, laid out, and cut into chunks that any worker can compute."""

from collections import Counter
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from torsweep.analysis.batch import Batch, Status
from torsweep.analysis.evaluate import carried_by, evaluate
from torsweep.analysis.outputs import OUTPUTS
from torsweep.analysis.selection import check_needs, chosen_outputs
from torsweep.analysis.structure import Structure, reference_of, structure_of
from torsweep.arrays import Integers
from torsweep.errors import FieldError
from torsweep.model.study import Study, blame
from torsweep.sweep import reduction
from torsweep.sweep.chunks import slices
from torsweep.sweep.effort import cut
from torsweep.sweep.heap import reuse_freed_memory
from torsweep.sweep.layout import case_labels, make_layout, union
from torsweep.sweep.sensitivity import add_indices
from torsweep.sweep.variants import Box, Piece, Variants, with_values

Arrays: TypeAlias = dict[str, NDArray[Any]]


class Chunk(NamedTuple):
    """What a worker sends back."""

    number: int
    arrays: Arrays
    cautions: dict[str, int]  # how many variants each warning is about
    failures: dict[str, list[int]]  # for each cause: how many variants, and the flat index of the first


class Plan:
    def __init__(self, study: Study, chunk_size: int | None = None, in_place: bool = False) -> None:
        self.study, self.variants = study, Variants(study)
        cases, sample = self.variants.valid, study.sample
        self.shape = tuple(self.variants.sizes.values())
        with blame(study):
            self.outputs = chosen_outputs(next(iter(cases.values())))
            for case in cases.values():
                check_needs(case, self.outputs)
            dims = [dim for name in self.outputs for dim in OUTPUTS[name].dims]
            dims += ["floor"] if any(knob.per_floor for knob in self.variants.knobs) else []
            labels = {key: case_labels(case, self.variants.knobs, set(dims)) for key, case in cases.items()}
            own = {dim: union([found[dim] for found in labels.values()]) for dim in dict.fromkeys(dims)}
            self.whole = make_layout(study, self.variants, self.outputs, own)
            self.layout = reduction.reduced_layout(study.reduce, self.whole)
            if sample and sample.group() > 1 and "sample" not in self.layout.sizes:
                raise FieldError(
                    "reduce.over",
                    f"'sample' is needed whole for the {sample.method} indices. Use method 'sobol'.",
                )
            self.responses = add_indices(sample, self.layout, tuple(self.variants.sizes))
        # Where each case's labels stand among those of all cases.
        self._places = {key: {dim: _places(own[dim], found[dim]) for dim in own} for key, found in labels.items()}
        self._references = {key: reference_of(case.building) for key, case in cases.items()}
        self.chunking = cut(study, self.variants, self.outputs, chunk_size, in_place)

    def compute(self, number: int, into: Arrays | None = None) -> Chunk:
        """Given the whole result's arrays in memory, large outputs are written straight `into` them."""
        reuse_freed_memory()
        box = self.chunking.box(number)
        draws = self.variants.draws(box)
        place: Any = (*slices(box), ...)
        views = {name: into[name][place] for name in self.outputs if name in into} if into else {}
        arrays, cautions = self.evaluate(box, draws, views)
        arrays = {name: values for name, values in arrays.items() if values is not views.get(name)}
        failures = self._failures(box, arrays["status"])
        if rule := self.study.reduce:
            for name, values in arrays.items():
                if reduction.over(rule, self.whole.variables[name]):
                    arrays[name] = reduction.partial_result(rule, self.whole, name, values, box)
        if not any(span.start for span in box[:-1]):
            for knob in (knob for knob in self.variants.factors if knob.name in self.layout.variables):
                drawn = draws[knob.key] if knob.per_floor else draws[knob.key][:, 0]
                arrays[knob.name] = knob.labels(drawn) if knob.size() else drawn
        return Chunk(number, arrays, cautions, failures)

    def _failures(self, box: Box, status: NDArray[Any]) -> dict[str, list[int]]:
        failures = {}
        for cause in Status if status.any() else ():
            if cause and (count := np.count_nonzero(failed := status == cause)):
                local = np.unravel_index(failed.argmax(), failed.shape)
                place = [span[at] for span, at in zip(box, local, strict=True)]
                failures[cause.name] = [int(count), int(np.ravel_multi_index(place, self.shape)) if box else 0]
        return failures

    def _batch(self, piece: Piece, structures: dict[Any, Structure]) -> Batch:
        """Pieces that differ only in their spectrum, record or rule share a structure, and so its modes."""
        study, impossible = with_values(self.variants.valid[piece.case], piece.values)
        shared = [at for knob, at in zip(self.variants.choosers, piece.case, strict=True) if knob.changes_modes()]
        key = (*shared, piece.where[-1].tobytes() if self.study.sample else None)
        if key not in structures:
            structures[key] = structure_of(study, self._references[piece.case])
        batch = Batch(study, structures[key], tuple(map(len, piece.where)), carried_by(self.outputs))
        batch.failures += [(Status.invalid_input, mask) for mask in impossible]
        return batch

    def evaluate(self, box: Box, draws: Arrays, views: Arrays) -> tuple[Arrays, dict[str, int]]:
        """The status and the outputs of a box, and the counts of its warnings."""
        shape, cautions, structures = tuple(map(len, box)), Counter[str](), dict[Any, Structure]()
        swept = {path.partition(".")[0] for knob in self.variants.knobs if knob.vectorised for path in knob.paths}
        shapes = {name: shape + self.whole.shape(name)[len(box) :] for name in self.outputs}
        status, arrays = np.full(shape, Status.invalid_input, dtype=np.int8), dict[str, NDArray[Any]]()
        for piece in (piece for piece in self.variants.pieces(box, draws) if piece.case in self.variants.valid):
            with np.errstate(all="ignore"):  # failed variants go through as NaN
                results = evaluate(self._batch(piece, structures), self.outputs, swept, views)
            cautions.update(results.cautions)
            status[_index(piece.where)] = results.status
            for name, values in results.values.items():
                own = [self._places[piece.case][dim] for dim in OUTPUTS[name].dims]
                if values is not views.get(name):
                    kept: Any = (..., *(slice(len(places)) for places in own))  # drops the spare modes
                    values = values[kept]
                if results.status.any():
                    values = np.where(results.status.reshape(results.status.shape + (1,) * len(own)), np.nan, values)
                places = (*piece.where, *own)
                if all(np.array_equal(at, np.arange(size)) for at, size in zip(places, shapes[name], strict=True)):
                    arrays[name] = values if values.shape == shapes[name] else np.broadcast_to(values, shapes[name])
                else:
                    if name not in arrays:
                        arrays[name] = np.full(shapes[name], np.nan)
                    arrays[name][_index(places)] = values
        unsolved = {name: np.full(size, np.nan) for name, size in shapes.items() if name not in arrays}
        return {"status": status} | arrays | unsolved, dict(cautions)


def _places(every: NDArray[Any], labels: Any) -> Integers:
    if np.array_equal(every, labels):
        return np.arange(len(every))
    order = every.argsort()
    return order[np.searchsorted(every, np.asarray(labels).astype(every.dtype), sorter=order)]


def _index(positions: tuple[Integers, ...]) -> Any:
    """Slices where they serve, since they are much faster."""
    if all(len(at) == 1 or (np.diff(at) == 1).all() for at in positions):
        return tuple(slice(int(at[0]), int(at[-1]) + 1) for at in positions)
    return tuple(np.ix_(*positions))
