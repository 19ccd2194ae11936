"""Modal time history, exact for ground acceleration that is linear between its samples."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers, stack
from torsweep.kernels.lanes import WIDTH, LaneArray, each, maximum, sqrt, where
from torsweep.kernels.lanes.blocks import Table, clear, load, store, tabulate, zeros
from torsweep.kernels.lanes.jit import helper, kernel
from torsweep.kernels.lanes.views import as_floats, flat
from torsweep.kernels.linear.combine import picked
from torsweep.kernels.linear.modes import Modes
from torsweep.kernels.linear.select import modes_in_use

_STRIDE = 16  # time steps taken at once: few enough that all the modes' histories stay in cache; a multiple of four
_NONE = np.zeros((0, 2))


class Ground(NamedTuple):
    """One record, or a pair whose second acts 90° anticlockwise from the first."""

    records: Array  # (1 or 2, samples)
    time_step: float
    scale: Array  # (*variants, 1): to the building's units


class Histories(NamedTuple):
    """Each is (*variants, picks, ...), and the last two are empty unless asked for."""

    peaks: Array  # (..., 3 + angles): the peak; its components at the worst instant (below); one per angle
    series: Array  # (..., samples)


def integrate(
    modes: Modes,
    picks: Integers,
    ground: Ground,
    direction: tuple[Array, Array],
    damping: Array,
    turns: Array | None = None,
    series: bool = False,
    with_ground: Array | None = None,
    vectors: bool = False,
) -> Histories:
    """Responses to `ground` along `direction`, a cosine and a sine.

    With the records turned on by α, a response is p(t) cos α + q(t) sin α. Given `turns` (angles, 2), the
    cosines and sines of α, the peak for each is kept too, and p and q at the instant when p² + q² is greatest.
    Given `with_ground` (picks, 2), each pick's value when the ground moves along x and y, the responses are absolute
    accelerations. With `vectors`, picks come in pairs, and the first of each has the peaks of the pair's length.
    """
    settings = stack([values[..., 0] for values in (*direction, damping, ground.scale)])
    shape, tables = tabulate((modes.eigenvalues, 1), (modes.responses, 2), (settings, 1))
    angles = np.array(_NONE if turns is None else turns, order="C")
    samples = ground.records.shape[1] if series else 0
    result = Histories(*(np.empty((*shape, len(picks), size)) for size in (3 + len(angles), samples)))
    count = math.prod(shape)
    out = result.peaks.reshape(count, -1), result.series.reshape(count, len(picks), samples)
    records, rigid = np.array(ground.records), np.array(_NONE if with_ground is None else with_ground, order="C")
    _integrate(tuple(tables), picks, records, ground.time_step, turns is not None, angles, rigid, vectors, *out)
    return result


def spectrum(ground: Ground, periods: Array, damping: Array) -> Array:
    """Pseudo-accelerations at `periods` (*variants, modes): the peak base shear of a unit mass on a spring."""
    eigenvalues = (2 * np.pi / periods[..., None]) ** 2
    modes = Modes(np.zeros(1, dtype=np.int64), eigenvalues, stack([np.nan_to_num(eigenvalues), 0.0], axis=-2))
    alone = ground._replace(scale=ground.scale[..., None])
    picks = np.zeros((1, 2), dtype=np.int64)
    return integrate(modes, picks, alone, (np.ones(1), np.zeros(1)), damping[..., None]).peaks[..., 0, 0]


@kernel
def _integrate(
    tables: tuple[Table, ...],
    picks: Integers,
    records: Array,
    time_step: float,
    turning: bool,
    turns: Array,
    with_ground: Array,
    vectors: bool,
    out: Array,
    series: Array,
) -> None:
    places, (sources, samples), sides = tables[0][0].shape[1], records.shape, 2 if turning else 1
    eigenvalues, responses = zeros((places,)), zeros((tables[1][0].shape[1] // places, places))
    settings = zeros((4,))
    inputs = (eigenvalues, flat(responses), settings)
    # An oscillator is one mode under one record.
    steps, state, motion = (
        zeros((places, 8)),
        zeros((places * sources, 2)),
        zeros((_STRIDE, places * sources)),
    )
    gains, last_two = zeros((len(picks), 2, places * sources)), zeros((2, 2, _STRIDE))
    peaks = zeros((len(picks), 3 + len(turns)))
    accelerating, direct = len(with_ground) > 0, zeros((len(picks), 2, sources))
    for first in range(0, len(out), WIDTH):
        for which in range(len(inputs)):
            load(tables[which], first, inputs[which])
        cos, sin, count = settings[0], settings[1], modes_in_use(eigenvalues)
        _step_factors(as_floats(eigenvalues), count, as_floats(settings), time_step, as_floats(steps))
        for k in range(count):
            # The minus: the ground's acceleration loads the building against itself.
            scale = where(eigenvalues[k] > 0.0, -settings[3] / eigenvalues[k], 0.0)
            along = scale * (cos * responses[0, k] + sin * responses[1, k])
            across = scale * (cos * responses[1, k] - sin * responses[0, k])
            for r in range(len(picks)):
                value = picked(responses, picks, r, k, cos, sin)
                gains[r, 0, k * sources], gains[r, 1, k * sources] = value * along, value * across
                if sources == 2:
                    gains[r, 0, 2 * k + 1], gains[r, 1, 2 * k + 1] = value * across, -value * along
        if accelerating:
            _direct_gains(with_ground, settings, gains, count, direct)
        clear(flat(state))
        clear(flat(peaks))

        for begin in range(0, samples, _STRIDE):
            length = min(_STRIDE, samples - begin)
            _advance(steps, count, records, begin, length, accelerating, state, motion)
            for r in range(len(picks)):
                values = last_two[r % 2]
                for side in range(sides):
                    _superpose(gains[r, side], count * sources, motion, length, values[side])
                    for source in range(sources if accelerating else 0):
                        for t in range(length):
                            values[side, t] += direct[r, side, source] * records[source, begin + t]
                if not vectors:
                    _keep_peaks(values, length, turning, turns, peaks, r)
                elif r % 2:
                    _keep_lengths(last_two[0], values, length, turning, turns, peaks[r - 1])
                if series.shape[2]:
                    floats = as_floats(values)
                    for lane in range(min(WIDTH, len(out) - first)):
                        for t in range(length):
                            series[first + lane, r, begin + t] = floats[0, t, lane]
        store(flat(peaks), first, out)


@helper
def _superpose(gains: LaneArray, count: int, motion: LaneArray, length: int, values: LaneArray) -> None:
    """Σ gain · motion over `count` oscillators. Four instants go side by side, so that no sum waits for itself."""
    for t in range(0, length, 4):
        a = b = c = d = each(0.0)
        for k in range(count):
            a, b = a + gains[k] * motion[t, k], b + gains[k] * motion[t + 1, k]
            c, d = c + gains[k] * motion[t + 2, k], d + gains[k] * motion[t + 3, k]
        values[t], values[t + 1], values[t + 2], values[t + 3] = a, b, c, d


@helper
def _direct_gains(with_ground: Array, settings: LaneArray, gains: LaneArray, count: int, direct: LaneArray) -> None:
    """A mode's acceleration is Im s²w plus its load. With the ground's own, the loads leave what the modes miss."""
    cos, sin, scale, sources = settings[0], settings[1], settings[3], direct.shape[2]
    for r in range(len(with_ground)):
        x, y = scale * with_ground[r, 0], scale * with_ground[r, 1]
        along, across = cos * x + sin * y, cos * y - sin * x
        direct[r, 0, 0], direct[r, 1, 0] = along, across
        if sources == 2:
            direct[r, 0, 1], direct[r, 1, 1] = across, -along
        for side in range(2):
            for oscillator in range(count * sources):
                direct[r, side, oscillator % sources] += gains[r, side, oscillator]


@helper
def _step_factors(eigenvalues: Array, count: int, settings: Array, time_step: float, steps: Array) -> None:
    for k in range(count):
        for lane in range(WIDTH):
            eigenvalue, damping = eigenvalues[k, lane], settings[2, lane]
            omega = math.sqrt(eigenvalue) if eigenvalue > 0.0 else 1.0
            for i, factor in enumerate(exact_step(omega, damping, time_step)):
                steps[k, 2 * i, lane], steps[k, 2 * i + 1, lane] = factor.real, factor.imag
            pole = omega * complex(-damping, math.sqrt(1.0 - damping * damping))
            squared_pole = pole * pole
            steps[k, 6, lane], steps[k, 7, lane] = squared_pole.real, squared_pole.imag


@helper
def exact_step(omega: float, damping: float, time_step: float) -> tuple[complex, complex, complex]:
    """A mode's displacement is Im w, where w' = s·w + load/ω_d and s is its complex pole. One step takes w to
    e^z·w + (φ₁ − φ₂)·load₀·Δt/ω_d + φ₂·load₁·Δt/ω_d, with z = s·Δt. These are the three factors."""
    damped = omega * math.sqrt(1.0 - damping * damping)
    z = complex(-damping * omega, damped) * time_step
    if omega * time_step < 0.5:  # the closed form cancels at long periods
        second = 1.0 + 0.0j
        for term in range(16, 2, -1):
            second = 1.0 + second * z * (1.0 / term)
        second *= 0.5
    else:
        second = (cmath.exp(z) - 1.0 - z) * (z * z).conjugate() * math.pow(omega * time_step, -4.0)
    once = 1.0 + z * second
    return 1.0 + z * once, (once - second) * (time_step / damped), second * (time_step / damped)


@helper
def _advance(
    steps: LaneArray,
    count: int,
    records: Array,
    begin: int,
    length: int,
    accelerating: bool,
    state: LaneArray,
    motion: LaneArray,
) -> None:
    sources, last = len(records), records.shape[1] - 1
    for k in range(count):
        for source in range(sources):
            oscillator = k * sources + source
            real, imag = state[oscillator, 0], state[oscillator, 1]
            for t in range(length):
                motion[t, oscillator] = steps[k, 6] * imag + steps[k, 7] * real if accelerating else imag
                now, then = records[source, begin + t], records[source, min(begin + t + 1, last)]
                real, imag = (
                    steps[k, 2] * now + steps[k, 4] * then + steps[k, 0] * real - steps[k, 1] * imag,
                    steps[k, 3] * now + steps[k, 5] * then + steps[k, 1] * real + steps[k, 0] * imag,
                )
            state[oscillator, 0], state[oscillator, 1] = real, imag


@helper
def _keep_peaks(values: LaneArray, length: int, turning: bool, turns: Array, peaks: LaneArray, r: int) -> None:
    peak, worst_p, worst_q = peaks[r, 0], peaks[r, 1], peaks[r, 2]
    for t in range(length):
        p = values[0, t]
        peak = maximum(peak, abs(p))
        if turning:
            q = values[1, t]
            worse = p * p + q * q > worst_p * worst_p + worst_q * worst_q
            worst_p, worst_q = where(worse, p, worst_p), where(worse, q, worst_q)
    peaks[r, 0], peaks[r, 1], peaks[r, 2] = peak, worst_p, worst_q
    for turn in range(len(turns)):
        peak = peaks[r, 3 + turn]
        for t in range(length):
            peak = maximum(peak, abs(values[0, t] * turns[turn, 0] + values[1, t] * turns[turn, 1]))
        peaks[r, 3 + turn] = peak


@helper
def _keep_lengths(x: LaneArray, y: LaneArray, length: int, turning: bool, turns: Array, peaks: LaneArray) -> None:
    """Like `_keep_peaks`, for the vector (x, y). At each instant, its square is mean + swing cos 2α + skew sin 2α."""
    square = each(0.0)
    for t in range(length):
        square = maximum(square, x[0, t] * x[0, t] + y[0, t] * y[0, t])
    peaks[0] = maximum(peaks[0], sqrt(square))
    for t in range(length if turning else 0):
        pp, qq = x[0, t] * x[0, t] + y[0, t] * y[0, t], x[1, t] * x[1, t] + y[1, t] * y[1, t]
        swing, skew = 0.5 * (pp - qq), x[0, t] * x[1, t] + y[0, t] * y[1, t]
        radius = sqrt(swing * swing + skew * skew)
        square, larger = 0.5 * (pp + qq) + radius, radius + abs(swing) + 1e-150
        cos, sin = where(swing < 0.0, skew, larger), where(swing < 0.0, larger, skew)
        size = sqrt(square) / sqrt(cos * cos + sin * sin)
        worse = square > peaks[1] * peaks[1] + peaks[2] * peaks[2]
        peaks[1], peaks[2] = where(worse, size * cos, peaks[1]), where(worse, size * sin, peaks[2])
    for turn in range(len(turns)):
        square = each(0.0)
        for t in range(length):
            along_x = x[0, t] * turns[turn, 0] + x[1, t] * turns[turn, 1]
            along_y = y[0, t] * turns[turn, 0] + y[1, t] * turns[turn, 1]
            square = maximum(square, along_x * along_x + along_y * along_y)
        peaks[3 + turn] = maximum(peaks[3 + turn], sqrt(square))
