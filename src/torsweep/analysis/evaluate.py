"""The outputs of one batch."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from torsweep.analysis import cautions, optimum
from torsweep.analysis.batch import Batch, Status
from torsweep.analysis.dimensions import DIMENSIONS
from torsweep.analysis.outputs import OUTPUTS
from torsweep.analysis.responses import RESPONSES
from torsweep.analysis.selection import tries_patterns
from torsweep.fields import Array
from torsweep.model.checking import all_faults
from torsweep.model.spectra import RecordSpectrum
from torsweep.model.study import Study
from torsweep.model.variation import as_list


class Results(NamedTuple):
    values: dict[str, Array]  # these broadcast to (*variants, *own), and are not yet NaN where a variant failed
    status: NDArray[np.int8]
    cautions: dict[str, int]  # how many solved variants each warning is about


def carried_by(outputs: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(response for name in outputs for response in OUTPUTS[name].carries))


def evaluate(batch: Batch, outputs: tuple[str, ...], swept: set[str]) -> Results:
    """`swept` names the study's tables that hold arrays, whose rules must be checked for each variant."""
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    for fault in all_faults({key: getattr(batch.study, key) for key in swept}):
        batch.failures.append((Status.invalid_input, np.atleast_1d(fault.where).any(-1)))
    cautions.note_periods(batch)
    values = {name: OUTPUTS[name].compute(batch) for name in outputs}
    if needs & {"spectrum", "history"}:
        cautions.note_modal_mass(batch)
    if "spectrum" in needs:
        cautions.note_spectrum(batch)
    status = np.zeros(batch.shape, dtype=np.int8)
    for cause in reversed(Status):
        status[batch.failed(cause)] = cause
    counts = {text: int(np.count_nonzero((status == 0) & mask)) for text, mask in batch.cautions.items()}
    return Results(values, status, {text: count for text, count in counts.items() if count})


def effort(study: Study, outputs: tuple[str, ...]) -> tuple[float, float]:
    """Rough seconds and bytes of working memory for one variant. They only size the chunks."""
    floors, elements = study.building.floors.count, len(study.building.elements)

    def size(dims: Any) -> int:
        return math.prod(len(DIMENSIONS[dim].labels(study)) for dim in dims)

    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    n, modes, rows = 3 * floors, size(["mode"]) + 2, 3 + sum(size(RESPONSES[name].dims) for name in carried_by(outputs))
    stored = sum(size(OUTPUTS[name].dims) for name in outputs)
    seconds = 3e-7 + 1e-10 * n * n * (n + 3 * min(rows, n)) + 1e-10 * rows * modes * (n + modes) + 2e-9 * stored
    memory = 8 * (3 * stored + rows * (modes + 2 * floors + 6) + 8 * modes + 2 * elements * floors * floors * _recondenses(study))
    if any(not OUTPUTS[name].carries and OUTPUTS[name].dims[:1] != ("mode",) for name in outputs) or "plan" in needs:
        seconds, memory = seconds + 2e-8 * n * n * elements**0.5, memory + 8 * 5 * n * n  # whole stiffness matrices
    for record in (study.history if "history" in needs else None, study.spectrum if "spectrum" in needs else None):
        if record is study.history and record or isinstance(record, RecordSpectrum):
            turns = 1 + size(["incidence"]) * any("incidence" in OUTPUTS[name].dims for name in outputs)
            seconds += 2e-10 * len(record.times()) * (modes * (4 + rows) + rows * turns)
    if any(tries_patterns(study, name) for name in outputs):
        seconds *= 2**floors if floors <= study.accidental.exhaustive_floors else 8 * floors * rows
        memory *= floors
    if "search" in needs:
        seconds *= 3 * (study.optimum.grid + optimum.DIPS * optimum.SECTIONS)
        memory *= 2 * study.optimum.grid
    if any(element.type == "space_frame" for element in study.building.elements.values()) and _recondenses(study):
        seconds += 2e-3
    return seconds, memory


def _recondenses(study: Study) -> bool:
    """Whether anything swept may give each variant stiffness matrices of its own."""
    paths = [path for _, varied in study.varied() for path in as_list(varied.set)]
    return any(
        path.removeprefix("building.").startswith(("elements", "material", "floors.height"))
        and not (path.count(".") < 4 - (not path.startswith("building.")) and path.endswith((".x", ".y", ".angle")))
        for path in paths
    )
