"""The key element's best position, found by search: a grid brackets the minima, and golden sections refine them."""

import numpy as np

from torsweep.analysis import accidental, spectral
from torsweep.analysis.batch import Batch, Status, once
from torsweep.analysis.cautions import note_modal_mass
from torsweep.analysis.key_element import key_of, position_of
from torsweep.analysis.structure import across
from torsweep.arrays import Array, Flags, array, stack

DIPS = 3  # how many of the grid's minima are refined
SECTIONS = 30  # shrinks a bracket a million times
_GOLDEN = (5**0.5 - 1) / 2


def _objective(batch: Batch, positions: Array, robust: bool) -> Array:
    """The response's greatest entry for `positions` (trials, *variants). A mechanism counts as endless."""
    structure, optimum, (name, key) = batch.structure, batch.study.optimum, key_of(batch)
    x, y = across(key.cos, key.sin)
    move = positions[..., None] - position_of(structure, key)
    trial = batch.trial(structure.moved(name, move * x, move * y), len(positions), (optimum.response,))
    if not robust:
        peaks = spectral.peaks_along(trial, trial.carried, stack(batch.direction()))[..., 0]
        note_modal_mass(trial, "the modes at some position of the key element")
    elif optimum.worst_of == "uniform":
        peaks = accidental.uniform_envelope(trial).peaks
    else:
        peaks = accidental.worst_envelope(trial, optimum.response).peaks
    batch.heed(trial, Status.period_outside_spectrum)
    return np.where(trial.failed(Status.mechanism) | trial.failed(Status.invalid_input), np.inf, peaks.max(-1))


def _bounds(batch: Batch) -> tuple[Array, Array]:
    """Those given, or else as far as every floor that the element serves reaches."""
    if (bounds := batch.study.optimum.bounds) is not None:
        return array(bounds[0])[..., 0], array(bounds[1])[..., 0]
    (name, key), reference = key_of(batch), batch.structure.reference
    x, y = across(key.cos, key.sin)
    low, high = (edge[..., : batch.study.building.elements[name].storeys] for edge in batch.extent(x, y))
    origin = (reference.x * x + reference.y * y)[..., 0]
    return low.max(-1) + origin, high.min(-1) + origin


@once
def search(batch: Batch, robust: bool) -> tuple[Array, Array]:
    """The best position, and the response there. If `robust`, of the worst accidental eccentricity."""
    count, (first, last) = batch.study.optimum.grid, _bounds(batch)
    shares = batch.leading(np.linspace(0, 1, count))[..., 0]
    grid = np.broadcast_to(first + (last - first) * shares, (count, *batch.shape))
    values = _objective(batch, grid, robust)
    walled = np.pad(values, [(1, 1)] + [(0, 0)] * len(batch.shape), constant_values=np.inf)
    is_dip = (values <= walled[:-2]) & (values <= walled[2:])
    dips = np.argsort(np.where(is_dip, values, np.inf), axis=0, kind="stable")[:DIPS]
    low, high = (np.take_along_axis(grid, np.clip(dips + side, 0, count - 1), axis=0) for side in (-1, 1))

    inner = low + _GOLDEN * (high - low)
    value = _objective(batch, inner, robust)
    for _ in range(SECTIONS):
        probe = low + _GOLDEN * (inner - low)  # `low` is the end farther from `inner`, on either side
        probed = _objective(batch, probe, robust)
        better = probed < value
        low, high = np.where(better, low, high), np.where(better, inner, probe)
        inner, value = np.where(better, probe, inner), np.where(better, probed, value)

    places, found = np.concatenate([grid, inner]), np.concatenate([values, value])
    best = found.argmin(0)[None]
    place, least = np.take_along_axis(places, best, axis=0)[0], np.take_along_axis(found, best, axis=0)[0]
    flat = np.where(np.isfinite(values), values, 0.0).max(0) <= least * (1 + 1e-9)
    margin = np.minimum(place - first, last - place) / (last - first)
    _note_doubts(batch, "robust_position" if robust else "best_position", flat, margin)
    return np.where(flat, np.nan, place), least


def _note_doubts(batch: Batch, output: str, flat: Flags, margin: Array) -> None:
    (cos, sin), key = batch.direction(), key_of(batch)[1]
    batch.caution(f"{output} is NaN, since the response is the same wherever the key element stands.", flat)
    text = f"{output} lies on a bound of the search, and the response falls further beyond it. See optimum.bounds."
    batch.caution(text, ~flat & (margin < 1e-6))
    text = (
        "the key element lies across the excitation. The searches use analysis.direction, but key_position is for an "
        "excitation along the element. Set analysis.direction to its angle."
    )
    batch.caution(text, np.abs(cos * key.cos + sin * key.sin)[..., 0] < 0.7)
