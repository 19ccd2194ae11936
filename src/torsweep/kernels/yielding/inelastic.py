"""Time history of a building with hinges, at a step that each variant finds for itself.

A variant is run at one step and at twice that. The step is halved until the last two runs agree. Where only peaks are
wanted, a finer run stops once a coarser one, which it bears out so far, has shown that they are over.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from torsweep.arrays import Array, Integers, array, join
from torsweep.kernels.lanes import LaneArray, each, greatest, maximum, some
from torsweep.kernels.lanes.blocks import Table, clear, zeros
from torsweep.kernels.lanes.jit import helper, kernel
from torsweep.kernels.lanes.views import as_row
from torsweep.kernels.linear.history import Ground
from torsweep.kernels.yielding.block_matrices import copy
from torsweep.kernels.yielding.force_analogy import (
    COLLAPSED,
    DOUBLE,
    NOT_CONVERGED,
    SINGLE,
    SOLVED,
    UNSOLVABLE,
    Layout,
    Model,
    by_variant,
    load_building,
    own_copy,
    row_of,
    tabulate_model,
)
from torsweep.kernels.yielding.hinges import Hinges
from torsweep.kernels.yielding.law import WORK
from torsweep.kernels.yielding.one_run import (
    FATAL,
    STOP,
    WATCHED,
    Run,
    State,
    come_to_rest,
    drift_ratio,
    new_state,
    run_through,
)
from torsweep.kernels.yielding.one_run import Wanted as Wanted
from torsweep.kernels.yielding.return_mapping import DUCTILITY, FIRST_TO_CAP, GREATEST, TO_CAP
from torsweep.kernels.yielding.state_determination import start_hinges
from torsweep.kernels.yielding.symmetry import Merging, load_hinges, new_merging, unmerge
from torsweep.kernels.yielding.time_stepping import input_energy, start_motion

_MOST_HALVINGS = 5
# The share by which the last two runs may differ. The error can be as great as that, not a third of it: where a hinge
# reloads on an ellipse, or turns back near zero force, it falls only in proportion to the step.
_AGREEMENT = 0.004
_BORNE_OUT = 0.02  # the share by which a run that stops early may differ from the one before
_CAP_KEPT = 0.25  # the share of its way to its cap that every hinge must have left, for that
_SMALL = 0.25  # a peak under this share of its response's greatest is judged against that share
# So is one under this share of what the input of energy could cause. The twist of a symmetric frame is all error.
_FAINT = 0.01
_TOLERANCE = 2e-3  # of a hinge's strength, at the first step
_GAP, _WORST_GAP = 0.01, 0.05  # in the energy balance: past these, the step is halved, and the last run has failed
_PAST_COLLAPSE = 1.25  # a run goes on to this multiple of the drift of collapse, since a coarse one may overshoot


class Settings(NamedTuple):
    """Each is (*variants, 1). A variant with a NaN among them is not run."""

    cos: Array  # of the records' direction
    sin: Array
    damping: Array
    is_tangent: Array  # 1 for tangent damping, and else 0
    substeps: Array  # to start from, for each of the record's steps: an even number, or 1 if no series is kept
    refinement: Array  # that is in the substeps already
    collapse_drift: Array
    is_single: Array  # 1 to sweep its hinges in single precision, and else 0


class Shaking(NamedTuple):
    sequence: list[Ground]  # the results are those under the last
    settings: Settings
    participation: Array  # (*variants, 2, modes)
    gauges: Array  # (*variants, places, 2, 3, storeys): two lines of drift for each place, over the storeys' heights


class Outcome(NamedTuple):
    """Each has the variants' axes in front. All but the status are NaN for one that failed."""

    status: Integers
    peaks: Array  # (responses,)
    residuals: Array  # (responses,)
    series: Array  # (kept, samples)
    ductility: Array  # (hinges,)
    greatest_plastic: Array  # (hinges,)
    work: Array  # (hinges,)
    to_cap: Array  # (hinges,): the least p that was left before a cap, and
    first_to_cap: Array  # what was left at first
    energy_gap: Array  # in the balance, over the input
    time_step: Array
    step_change: Array  # how far the last two runs differ
    drift: Array  # the greatest drift ratio at the places that decide a collapse
    watched_drift: Array  # the greatest drift ratio at the places that are only watched


def shake(model: Model[Array], layout: Layout, shaking: Shaking, wanted: Wanted) -> Outcome:
    ground, responses, hinges = shaking.sequence[-1], model.responses.shape[-1:], model.parameters.shape[-1:]
    scales = join([one.scale for one in shaking.sequence], 1)
    shape, tables, more = tabulate_model(
        model, (scales + 0.0 * sum(shaking.settings), 1), (shaking.participation, 2), (shaking.gauges, 4)
    )
    settings = np.empty(shape, dtype=[(name, float) for name in Settings._fields])
    for name, values in shaking.settings._asdict().items():
        settings[name] = values[..., 0]
    sizes = responses, responses, (len(layout.kept), ground.records.shape[1]), *[hinges] * 5, *[()] * 5
    outcome = Outcome(np.empty(shape, dtype=np.int64), *(np.zeros((*shape, *size)) for size in sizes))
    records = [np.pad(one.records, [(0, 2 - len(one.records)), (0, 0)]) for one in shaking.sequence]
    records.append(_at_half_rate(records[-1]))
    starts = np.cumsum([0, *(one.shape[1] for one in records)], dtype=np.int64)
    steps = np.array([one.time_step for one in shaking.sequence], dtype=float)
    rows = Outcome._make(by_variant(outcome, shape))
    inputs = _Inputs(np.hstack(records).T.copy(), starts, steps, settings.ravel(), *more)
    is_single = inputs.settings["is_single"] > 0
    if is_single.any():
        _shake(tables, own_copy(layout)._replace(rounding=SINGLE), inputs, wanted, np.flatnonzero(is_single), rows)
    # A failure in single precision may be rounding's.
    if (is_double := ~is_single | (rows.status == NOT_CONVERGED)).any():
        _shake(tables, own_copy(layout)._replace(rounding=DOUBLE), inputs, wanted, np.flatnonzero(is_double), rows)
    for values in rows[1:]:
        values[rows.status != SOLVED] = np.nan
    return outcome


def _at_half_rate(records: Array) -> Array:
    """Every other sample, filtered so that straight lines between them have the record's slow part, and no aliases."""
    padded, count = np.pad(records, [(0, 0), (2, 3)], mode="edge"), records.shape[1] // 2 + 1
    return array(sum(weight / 8 * padded[:, i::2][:, :count] for i, weight in enumerate((-1, 2, 6, 2, -1))))


class _Inputs(NamedTuple):
    """`Shaking` as the kernel takes it."""

    records: Array  # (samples, 2): those of the sequence end to end, and then the last one at half its rate
    starts: Integers  # of each of those, and the end
    time_steps: Array  # of the sequence
    settings: Any  # (variants,) of records with the fields of `Settings`
    scales: Table  # of the sequence; NaN for a variant that is not to be run
    participation: Table
    gauges: Table


@kernel
def _shake(
    model: Model[Table], layout: Layout, inputs: _Inputs, wanted: Wanted, variants: Integers, out: Outcome
) -> None:
    state, merging = new_state(model, layout, inputs.gauges), new_merging(layout)
    coarser_peaks = zeros((len(state.peaks),))
    for variant in variants:
        out.status[variant], scales, series = UNSOLVABLE, row_of(inputs.scales, variant), out.series[variant]
        if not (math.isfinite(scales.sum()) and load_building(model, variant, layout.floors, state.building)):
            continue
        load_hinges(model, variant, layout, merging, state.building, False)
        copy(row_of(inputs.gauges, variant), as_row(state.gauges))
        (status, has_yielded, gap, _), dt, change, is_whole = _refine(
            state, layout, inputs, wanted, variant, coarser_peaks, series
        )
        if status == SOLVED and not (gap <= _WORST_GAP or not has_yielded):
            status = NOT_CONVERGED
        if status == SOLVED:
            out.energy_gap[variant], out.time_step[variant], out.step_change[variant] = gap, dt, change
            copy(as_row(state.peaks), out.peaks[variant])
            _report_hinges(state.yielding.hinges, layout, merging, out, variant)
        # It may still be falling when the record ends.
        if status == SOLVED and is_whole and (has_yielded or wanted.residuals):
            status, _ = come_to_rest(state, layout, wanted, wanted.residuals, has_yielded, dt, series)
            copy(as_row(state.building.values), out.residuals[variant])
        out.status[variant] = (
            COLLAPSED if drift_ratio(state, FATAL) > inputs.settings[variant].collapse_drift else status
        )
        out.drift[variant], out.watched_drift[variant] = drift_ratio(state, FATAL), drift_ratio(state, WATCHED)


@helper
def _refine(
    state: State, layout: Layout, inputs: _Inputs, wanted: Wanted, variant: int, coarser_peaks: LaneArray, series: Array
) -> tuple[Run, float, float, bool]:
    """Halve the step until two runs agree. Returns the last, its step, its change, and whether it went to the end."""
    settings, run, drift = inputs.settings[variant], Run(UNSOLVABLE, False, 0.0, 0), 0.0
    dt, change, is_whole, until = 0.0, 0.0, True, math.inf
    for halvings in range(-1 if wanted.checks_step else 0, _MOST_HALVINGS + 1):
        coarser_status, coarser_drift, is_whole = run.status, drift, math.isinf(until)
        copy(as_row(state.peaks), as_row(coarser_peaks))
        clear(state.drift_ratios)
        state.drift_ratios[STOP] = (_PAST_COLLAPSE * settings.collapse_drift) ** 2
        tolerance = max(_TOLERANCE / (settings.refinement * 2.0**halvings) ** 2, 1e-5)
        start_hinges(state.building, layout, tolerance, state.yielding)
        run, dt, calm_from = _run(state, layout, inputs, wanted, variant, halvings, until, series)
        both_stand, drift = run.status == coarser_status == SOLVED, drift_ratio(state, FATAL)
        change = _compare(state, coarser_peaks, layout, wanted) if both_stand else math.inf
        if run.status == SOLVED and is_whole and not run.has_yielded and halvings >= 0:  # it was stepped exactly
            return run, dt, 0.0, is_whole
        if not wanted.checks_step and (run.status == COLLAPSED or (run.status == SOLVED and run.energy_gap <= _GAP)):
            break
        # The drift decides a collapse, and keeps a lone peak from agreeing by chance.
        difference = max(change, abs(drift - coarser_drift) / (coarser_drift + 1e-300))
        agree = difference <= _AGREEMENT and run.energy_gap <= _GAP and halvings >= wanted.least_halvings
        if agree or run.status == coarser_status == COLLAPSED:
            break
        if not is_whole:
            until = until if difference <= _BORNE_OUT else math.inf
        elif wanted.peaks_only and halvings >= 0 and settings.refinement <= 1.0:  # the run before detunes quick modes
            until = calm_from if _stays_calm(state, layout, wanted, run, dt, series) else math.inf
    return run, dt, change, is_whole


@helper
def _run(
    state: State,
    layout: Layout,
    inputs: _Inputs,
    wanted: Wanted,
    variant: int,
    halvings: int,
    until: float,
    series: Array,
) -> tuple[Run, float, float]:
    """Through the sequence, and through its last record `until` this time. Returns that record's run, its step, and
    the time from which nothing was high."""
    settings, last, run = inputs.settings[variant], len(inputs.time_steps) - 1, Run(SOLVED, False, 0.0, 0)
    participation, scales = row_of(inputs.participation, variant), row_of(inputs.scales, variant)
    clear(state.motion.rest)
    for number in range(last + 1):
        rate, time_step = settings.substeps * 2.0**halvings, inputs.time_steps[number]
        if number < last:
            rate = math.ceil(0.5 * settings.substeps * time_step / inputs.time_steps[last]) * 2.0 ** (halvings + 1)
        which, dt, substeps = number + 1 if rate < 1 else number, time_step / rate, max(int(rate), 1)
        begin, end, kept = inputs.starts[which], inputs.starts[which + 1], len(series) * (number == last)
        if number == last:
            end = int(min(end, begin + until / (substeps * dt) + 2))
        start_motion(state.building, participation, settings, scales[number], dt, state.motion)
        run = run_through(
            state, layout, inputs.records[begin:end], substeps, dt, wanted, run.has_yielded, series[:kept]
        )
        if run.status == SOLVED and run.has_yielded and number < last:
            run = Run(come_to_rest(state, layout, wanted, True, True, dt, series)[0], True, run.energy_gap, 0)
        if run.status != SOLVED:
            break
    return run, dt, (run.last_high + 1) * substeps * dt


@helper
def _stays_calm(state: State, layout: Layout, wanted: Wanted, run: Run, dt: float, series: Array) -> bool:
    """Whether this whole run can vouch for the end of a finer one: it doesn't fall after the record, and no hinge is
    so near its cap that it might lose strength late. It leaves the building vibrating freely."""
    if (
        not (run.status == SOLVED and run.has_yielded)
        or come_to_rest(state, layout, wanted, False, True, dt, series)[1]
    ):
        return False
    ahead, short = state.yielding.hinges.ahead, each(0.0)
    for b in range(len(ahead)):
        short = maximum(short, _CAP_KEPT * ahead[b, FIRST_TO_CAP] - ahead[b, TO_CAP])
    return not some(short > 0.0)


@helper
def _compare(state: State, coarser_peaks: LaneArray, layout: Layout, wanted: Wanted) -> float:
    """The greatest relative change of a peak or a series since the coarser run."""
    building, count, worst = state.building, len(layout.kinds), 0.0
    eigenvalues, energy = as_row(building.eigenvalues), abs(input_energy(state.motion))
    for b in range(count):
        of_response, bound = each(0.0), each(0.0)
        for other in range(count):
            if wanted.owners[other] == wanted.owners[b]:
                of_response = maximum(of_response, state.peaks[other])
        for k in range(3 * layout.floors):
            bound += building.responses[k * count + b] * building.responses[k * count + b] / eigenvalues[k]
        noise = _FAINT * math.sqrt(greatest(bound) * energy) + 1e-300
        scale = maximum(state.peaks[b], each(max(_SMALL * greatest(of_response), noise)))
        change = greatest(maximum(abs(state.peaks[b] - coarser_peaks[b]), state.series_changes[b]) / scale)
        worst = max(worst, change)
    return worst


@helper
def _report_hinges(hinges: Hinges, layout: Layout, merging: Merging, out: Outcome, variant: int) -> None:
    unmerge(hinges.ahead, DUCTILITY, layout, merging, out.ductility[variant])
    unmerge(hinges.ahead, GREATEST, layout, merging, out.greatest_plastic[variant])
    unmerge(hinges.ahead, TO_CAP, layout, merging, out.to_cap[variant])
    unmerge(hinges.ahead, FIRST_TO_CAP, layout, merging, out.first_to_cap[variant])
    unmerge(hinges.state, WORK, layout, merging, out.work[variant])
    for j in range(len(merging.share)):
        out.work[variant, j] *= merging.share[j]
