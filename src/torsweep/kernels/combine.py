"""Peak responses to a spectrum, by CQC, SRSS or the absolute sum."""

import numpy as np

from torsweep.arrays import Array, Integers
from torsweep.kernels.blocks import Table, load, store, tabulate, zeros
from torsweep.kernels.jit import helper, kernel
from torsweep.kernels.lanes import WIDTH, Lanes, each, maximum, sqrt, where
from torsweep.kernels.modes import Modes
from torsweep.kernels.select import modes_in_use
from torsweep.kernels.views import LaneArray, flat

CQC, SRSS, ABS = range(3)


def combine(modes: Modes, picks: Integers, accelerations: Array, directions: Array, damping: Array, rule: str) -> Array:
    """Peaks (*variants, picks, directions), for `accelerations` (*variants, modes) along each of the
    `directions` (*variants, any, 2), given as cosine and sine. `picks` is as in `picked`."""
    shape, tables = tabulate(
        (modes.eigenvalues, 1), (modes.responses, 2), (accelerations, 1), (directions, 2), (damping, 1)
    )
    peaks = np.empty((*shape, len(picks), directions.shape[-2]))
    rule_number = ("cqc", "srss", "abs").index(rule)
    _combine(tuple(tables), picks, rule_number, peaks.reshape(-1, len(picks) * directions.shape[-2]))
    return peaks


@helper
def picked(responses: LaneArray, picks: Integers, r: int, k: int, cos: Lanes, sin: Lanes) -> Lanes:
    """A pick names a row twice, or else an x row and a y row whose part along the excitation is wanted."""
    x, y = picks[r, 0], picks[r, 1]
    return responses[x, k] if x == y else cos * responses[x, k] + sin * responses[y, k]


@kernel
def _combine(tables: tuple[Table, ...], picks: Integers, rule: int, out: Array) -> None:
    places, turns = tables[0][0].shape[1], tables[3][0].shape[1] // 2
    eigenvalues, responses = zeros((places,)), zeros((tables[1][0].shape[1] // places, places))
    accelerations, directions, damping = zeros((places,)), zeros((turns, 2)), zeros((1,))
    inputs = (eigenvalues, flat(responses), accelerations, flat(directions), damping)
    root, gain, amplitude, modal = zeros((places,)), zeros((places,)), zeros((places,)), zeros((places, 2))
    twice_rho, peaks = zeros((places, places)), zeros((len(picks), turns))
    for first in range(0, len(out), WIDTH):
        for which in range(len(inputs)):
            load(tables[which], first, inputs[which])
        count = modes_in_use(eigenvalues)
        for k in range(count):
            real = eigenvalues[k] > 0.0
            gain[k] = where(real, accelerations[k] / (eigenvalues[k] * eigenvalues[k]), 0.0)
            root[k] = where(real, sqrt(sqrt(eigenvalues[k])), 1.0)
        if rule == CQC:
            _correlate(root, count, damping[0], twice_rho)
        for turn in range(turns):
            cos, sin = directions[turn, 0], directions[turn, 1]
            for k in range(count):
                amplitude[k] = gain[k] * (cos * responses[0, k] + sin * responses[1, k])
            for r in range(0, len(picks), 2):  # in pairs, so that one sum runs while the other waits
                t = min(r + 1, len(picks) - 1)
                for k in range(count):
                    modal[k, 0] = amplitude[k] * picked(responses, picks, r, k, cos, sin)
                    modal[k, 1] = amplitude[k] * picked(responses, picks, t, k, cos, sin)
                peaks[r, turn], peaks[t, turn] = _two_peaks(modal, count, rule, twice_rho)
        store(flat(peaks), first, out)


@helper
def _two_peaks(modal: LaneArray, count: int, rule: int, twice_rho: LaneArray) -> tuple[Lanes, Lanes]:
    one = other = each(0.0)
    if rule == ABS:
        for k in range(count):
            one, other = one + abs(modal[k, 0]), other + abs(modal[k, 1])
        return one, other
    for k in range(count):
        a, b = modal[k, 0], modal[k, 1]
        for j in range(k if rule == CQC else 0):
            a, b = a + twice_rho[k, j] * modal[j, 0], b + twice_rho[k, j] * modal[j, 1]
        one, other = one + modal[k, 0] * a, other + modal[k, 1] * b
    return sqrt(maximum(one, each(0.0))), sqrt(maximum(other, each(0.0)))


@helper
def _correlate(root: LaneArray, count: int, damping: Lanes, twice_rho: LaneArray) -> None:
    """Der Kiureghian's coefficient for equal damping, from the square roots of the circular frequencies."""
    square = damping * damping + 1e-20  # keeps equal modes fully correlated with no damping
    for k in range(count):
        for j in range(k):
            mean = root[k] * root[j]
            a, b = root[k] * root[k], root[j] * root[j]
            product = 4.0 * square * mean * mean
            twice_rho[k, j] = 4.0 * product * mean / ((a + b) * ((a - b) * (a - b) + product))


def moved_mass(modes: Modes) -> Array:
    """Σ Γ·Γᵀ over the modes, as (*variants, 3): its terms xx, xy and yy."""
    mass = np.empty((*modes.status.shape, 3))
    places = modes.eigenvalues.shape[-1]
    _moved_mass(
        modes.eigenvalues.reshape(-1, places),
        modes.responses.reshape(mass.size // 3, -1, places),
        mass.reshape(-1, 3),
    )
    return mass


@kernel
def _moved_mass(eigenvalues: Array, responses: Array, mass: Array) -> None:
    for v in range(len(mass)):
        xx = xy = yy = 0.0
        for k in range(eigenvalues.shape[1]):
            if eigenvalues[v, k] > 0.0:
                inverse = 1.0 / eigenvalues[v, k]
                x, y = responses[v, 0, k] * inverse, responses[v, 1, k] * inverse
                xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
        mass[v, 0], mass[v, 1], mass[v, 2] = xx, xy, yy
