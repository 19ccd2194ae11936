"""The outputs of one batch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from torsweep.analysis import cautions
from torsweep.analysis.batch import Batch, Status
from torsweep.analysis.outputs import OUTPUTS
from torsweep.analysis.responses import RESPONSES
from torsweep.arrays import Array
from torsweep.model.checking import all_faults


class Results(NamedTuple):
    values: dict[str, Array]  # these broadcast to (*variants, *own), and are not yet NaN where a variant failed
    status: NDArray[np.int8]
    cautions: dict[str, int]  # how many solved variants each warning is about


def carried_by(outputs: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(response for name in outputs for response in OUTPUTS[name].carries))


def evaluate(batch: Batch, outputs: tuple[str, ...], swept: set[str], into: dict[str, Array]) -> Results:
    """`swept` names the study's tables that hold arrays, whose rules must be checked for each variant.

    An output may write itself `into` the array of its name there, if that has its shape.
    """
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    for fault in all_faults({key: getattr(batch.study, key) for key in swept}):
        batch.failures.append((Status.invalid_input, np.atleast_1d(fault.where).any(-1)))
    cautions.note_periods(batch)
    values = {}
    for name in outputs:
        batch.destination = into.get(name)
        values[name] = OUTPUTS[name].compute(batch)
    if needs & {"spectrum", "history"}:
        cautions.note_modal_mass(batch)
    if any(RESPONSES[name].along and f"static_{name}" in outputs for name in RESPONSES):
        cautions.note_loads(batch)
    if "spectrum" in needs:
        cautions.note_spectrum(batch)
    status = np.zeros(batch.shape, dtype=np.int8)
    for cause in reversed(Status):
        status[batch.failed(cause)] = cause
    counts = {text: int(np.count_nonzero((status == 0) & mask)) for text, mask in batch.cautions.items()}
    return Results(values, status, {text: count for text, count in counts.items() if count})
