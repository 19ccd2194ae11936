"""Rough costs of one variant. They size the chunks, and decide nothing else."""

import math
import re
from collections.abc import Iterable

from torsweep.analysis import optimum
from torsweep.analysis.dimensions import DIMENSIONS
from torsweep.analysis.evaluate import carried_by
from torsweep.analysis.outputs import OUTPUTS
from torsweep.analysis.responses import RESPONSES
from torsweep.analysis.selection import tries_patterns
from torsweep.model.spectra import RecordSpectrum
from torsweep.model.study import Study

_RECONDENSES = re.compile(r"building\.(material|floors\.height|elements\.(?![^.]+\.(x|y|angle)$))")


def effort(study: Study, outputs: tuple[str, ...], swept: list[str]) -> tuple[float, float]:
    """Seconds, and bytes of working memory. `swept` holds the paths that get arrays."""

    def size(dims: Iterable[str]) -> int:
        return math.prod(len(DIMENSIONS[dim].labels(study)) for dim in dims)

    floors, elements = study.building.floors.count, study.building.elements.values()
    needs = {need for name in outputs for need in OUTPUTS[name].needs}
    n, modes = 3 * floors, min(3 * floors, (study.analysis.modes or 3 * floors) + 2)
    rows = 3 + sum(size(RESPONSES[name].dims) for name in carried_by(outputs))
    stored = sum(size(OUTPUTS[name].dims) for name in outputs)
    seconds = 3e-7 + 1e-10 * n * (n * (n + 3 * min(rows, n)) + rows * modes) + 2e-9 * stored
    numbers = 2 * stored + rows * (modes + 6) + 8 * modes + 2 * n
    if any(map(_RECONDENSES.match, swept)):
        numbers += 3 * len(elements) * floors * floors + 2 * rows * floors
        seconds += 2e-3 * any(element.type == "space_frame" for element in elements)
    if any(
        not (one.carries or one.needs[:1] == ("spectrum",) or "mode" in one.dims)
        for one in map(OUTPUTS.__getitem__, outputs)
    ):
        seconds, numbers = seconds + 3e-8 * n * n, numbers + 6 * n * n  # whole stiffness matrices
    if "history" in needs and study.history:
        turns = max(size(set(OUTPUTS[name].dims) & {"incidence"}) for name in outputs)
        seconds += 1e-10 * len(study.history.times()) * (modes * (8 + rows) + rows * turns)
    if "spectrum" in needs and isinstance(study.spectrum, RecordSpectrum):
        seconds += 1e-9 * len(study.spectrum.times()) * modes
    if any(tries_patterns(study, name) for name in outputs):
        seconds *= 2**floors if floors <= study.accidental.exhaustive_floors else 8 * floors * rows
        numbers += 8 * rows * floors
    if "search" in needs:
        # Each section is a pass of Python over the chunk, so a search wants chunks that last that much longer.
        seconds *= (3 if "robust" in needs else 1) * (study.optimum.grid / optimum.SECTIONS + optimum.DIPS)
        numbers += (
            2
            * study.optimum.grid
            * ((3 + size(RESPONSES[study.optimum.response].dims)) * (modes + 2 * floors) + 8 * modes)
        )
    return seconds, 8.0 * numbers
