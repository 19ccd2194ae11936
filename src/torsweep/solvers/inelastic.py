"""Responses of buildings that yield to recorded ground motion."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from torsweep import kernels
from torsweep.arrays import Array, Flags, Integers, array, cos_sin, join
from torsweep.kernels.lanes import WIDTH
from torsweep.members.forces import END, START
from torsweep.solvers import drift_places, hinge_laws, history, members, modal, yielding
from torsweep.solvers.batch import Batch, once
from torsweep.solvers.incidence import half_turn
from torsweep.solvers.responses import RESPONSES, at_instants, of_peaks, own_shape
from torsweep.solvers.stopping import raise_if_stopped

COLLAPSE_DRIFT = 0.1  # of a storey's height, unless the study gives another
_MOST_SUBSTEPS = 2000
_FEW_HINGES = 32  # in each element, for which single precision gains too little
# Times the floors. Rounding takes 10⁻⁷ of the force that a hinge's whole rotation would cause with the floors held,
# which here is about 0.1 % of its strength at a rotation of 0.01.
_LEAST_YIELD_ROTATION = 1e-6
_MOST_LOPSIDED = 100  # one side's strength over the other's, past which rounding at the greater hides the lesser


class Run(NamedTuple):
    packed: yielding.Packed
    outcome: "kernels.inelastic.Outcome"


def _shake(batch: Batch, names: tuple[str, ...], direction: tuple[Array, Array], in_full: bool) -> Run:
    packed = yielding.pack(batch, names, direction)
    outcome = shake(batch, packed, history.ground(batch), direction, in_full)
    yielding.note_failures(batch, outcome.status)
    return Run(packed, outcome)


def shake(
    batch: Batch,
    packed: yielding.Packed,
    ground: "kernels.history.Ground",
    direction: tuple[Array, Array],
    in_full: bool = False,
    checks_step: bool = True,
) -> "kernels.inelastic.Outcome":
    """`in_full` adds whatever the batch wants beyond the responses' peaks."""
    study, record, names = batch.study, batch.study.history, tuple(packed.rows)
    assert record is not None  # outputs that need a record are refused without one
    layout = yielding.keeping(packed, batch.wanted("series") if in_full else ())
    modes, refinement = modal.modes(packed.basis), array(record.refinement, 1.0)
    substeps = np.minimum(np.ceil(ground.time_step / first_step(packed.basis) - 1e-9), _MOST_SUBSTEPS) * refinement
    is_cut = (substeps > 1) | bool(len(layout.kept))
    substeps = np.where(is_cut, 2 * np.ceil(substeps / 2), 1.0)  # so that a run at twice the step meets the samples
    damping, (gauges, fatal) = array(study.analysis.damping), _gauges(batch)
    is_tangent = array(float(record.damping_model == "tangent"))
    settings = kernels.inelastic.Settings(
        *direction, damping, is_tangent, substeps, refinement, collapse_drift(batch), _in_single_precision(batch)
    )
    accelerations = any(RESPONSES[name].acceleration for name in names)
    follows_all = in_full and bool(batch.wanted("series", "residual", "ductility", "hinges"))
    participation = modes.responses[..., :2, :] / modes.eigenvalues[..., None, :]
    wanted = kernels.inelastic.Wanted(
        residuals=in_full and bool(batch.wanted("residual")),
        ductility=in_full and bool(batch.wanted("ductility")),
        accelerations=accelerations,
        checks_step=checks_step,
        least_halvings=int(study.analysis.p_delta and _reloads_on_an_ellipse(packed.layout)),
        peaks_only=not (follows_all or accelerations),  # quick modes rule those, and a coarser run can miss them
        fatal=fatal,
        vectors=yielding.first_rows_of_vectors(packed),
        owners=_owners(names, packed),
    )
    raise_if_stopped()
    shaking = kernels.inelastic.Shaking([*earlier(batch, ground), ground], settings, participation, gauges)
    return kernels.inelastic.shake(packed.model, layout, shaking, wanted)


def _reloads_on_an_ellipse(layout: "kernels.force_analogy.Layout") -> bool:
    """The error then falls only in proportion to the step, and near a collapse two coarse runs can agree by chance."""
    inner = layout.laws["inner"][layout.law_of]
    return any(inner[one["first_block"] :][: one["pairs"]].any() for one in layout.elements)


@once
def _in_single_precision(batch: Batch) -> Array:
    """1 where that is faster, and blurs no hinge that is very stiff for its strength; as (*variants, 1)."""
    is_large = is_blurred = np.zeros(1, dtype=bool)
    for name in batch.structure.elements:
        hinges, least = members.hinges_of(batch, name), _LEAST_YIELD_ROTATION * batch.structure.floors
        weaker, stiffness = np.minimum(*hinges.by_side()), hinges.stiffness * hinge_laws.lever(batch, name)
        is_large = is_large | ((weaker > 0).sum(-1, keepdims=True) > _FEW_HINGES)
        is_lopsided = (weaker > 0) & (np.maximum(*hinges.by_side()) > _MOST_LOPSIDED * weaker)
        is_blurred = is_blurred | is_lopsided.any(-1, keepdims=True)
        is_blurred = is_blurred | bool(hinges.pairs)  # rounding can keep the sweeps on an ellipse from settling
        is_blurred = is_blurred | ((weaker > 0) & (weaker < least * stiffness)).any(-1, keepdims=True)
    return np.where(is_large & ~is_blurred, 1.0, 0.0)


def earlier(batch: Batch, ground: "kernels.history.Ground") -> list["kernels.history.Ground"]:
    """The records that come before the study's own `ground` motion."""
    assert batch.study.history is not None
    return [
        one.ground(batch.study.building.g()) if one.file else ground._replace(scale=ground.scale * array(one.scale))
        for one in batch.study.history.preceded_by or ()
    ]


def _owners(names: tuple[str, ...], packed: yielding.Packed) -> Integers:
    """For each block of responses, the number of its response."""
    starts = WIDTH * np.arange(len(packed.layout.kinds))
    return np.searchsorted([packed.rows[name].stop for name in names], starts, "right")


def first_step(basis: Batch) -> Array:
    """What each variant starts from, as (*variants, 1), by the modes that carry its mass along x and y."""
    omega, shares = np.sqrt(modal.modes(basis).eigenvalues), modal.mass_ratio(basis)[..., :2].cumsum(-2)

    def reaching(share: float) -> Array:
        """The frequency by which the modes hold this share of the mass, both ways."""
        is_short = (shares < share).any(-1)
        return array(np.where(is_short, np.roll(omega, -1, -1), omega[..., :1]).max(-1, keepdims=True))

    return np.minimum(0.2 / reaching(0.5), 1.0 / reaching(0.9))


def collapse_drift(batch: Batch) -> Array:
    assert batch.study.history is not None
    return array(batch.study.history.collapse_drift, COLLAPSE_DRIFT)


@once
def _gauges(batch: Batch) -> tuple[Array, int]:
    """The places whose drift ratios the kernel follows, and how many of them, from the first, mean a collapse."""
    assert batch.study.history is not None
    places = [] if batch.study.history.drift_at == "corners" else [drift_places.in_elements(batch)]
    places += [drift_places.at_corners(batch)] if drift_places.corner_count(batch.study) else []
    ratios = [np.moveaxis(one / batch.structure.height[..., None, None, None], -4, -1) for one in places]
    return yielding.padded(join(ratios, 4)), places[0].shape[-3]


@once
def run(batch: Batch) -> Run:
    """One run gives every output along the study's direction."""
    names = batch.wanted("peak", "series", "residual")
    if not names or batch.wanted("ductility", "hinges"):
        names = tuple(dict.fromkeys([*names, "element_drift"]))  # so that the step suits the hinges too
    return _shake(batch, names, batch.direction(), in_full=True)


def _response(batch: Batch, name: str, packed: yielding.Packed, values: Array) -> Array:
    return values[..., packed.rows[name]].reshape(*values.shape[:-1], *own_shape(batch, name), 1)


def _peak(batch: Batch, name: str, of: Run) -> Array:
    return of_peaks(batch, name, _response(batch, name, of.packed, of.outcome.peaks))[..., 0]


def peak(batch: Batch, name: str) -> Array:
    return _peak(batch, name, run(batch))


def residual(batch: Batch, name: str) -> Array:
    return at_instants(batch, name, _response(batch, name, run(batch).packed, run(batch).outcome.residuals))[..., 0]


def series(batch: Batch, name: str) -> Array:
    return yielding.series_of(batch, name, batch.wanted("series"), run(batch).packed, run(batch).outcome.series)


@once
def _turned(batch: Batch) -> Run:
    """A run for each angle, along a new first axis."""
    angles = batch.leading(batch.study.analysis.incidences())
    return _shake(batch, batch.wanted("angles"), cos_sin(angles), in_full=False)


def by_angle(batch: Batch, name: str) -> Array:
    return np.moveaxis(_peak(batch, name, _turned(batch)), 0, -1)


def critical_peak(batch: Batch, name: str) -> Array:
    return np.asarray(by_angle(batch, name).max(-1))


def critical_angle(batch: Batch, name: str) -> Array:
    curve = by_angle(batch, name)
    return np.where(np.isnan(curve).any(-1), np.nan, half_turn(batch.study.analysis.incidences()[curve.argmax(-1)]))


def energy_error(batch: Batch) -> Array:
    return run(batch).outcome.energy_gap


def time_step(batch: Batch) -> Array:
    return run(batch).outcome.time_step


def step_change(batch: Batch) -> Array:
    """How far the peaks of the last two runs differ."""
    return _greatest_of_runs(batch, "step_change")


def corner_drift_ratio(batch: Batch) -> Array:
    """The greatest, where the elements' drifts decide a collapse. It is 0 without a plan."""
    return _greatest_of_runs(batch, "watched_drift")


def _greatest_of_runs(batch: Batch, field: str) -> Array:
    """Over every history that the batch wants and that wasn't lost."""
    greatest = np.full(batch.shape, np.nan)
    for analysis, is_wanted in (
        (run, batch.wanted("peak", "series", "residual", "ductility", "hinges")),
        (_turned, batch.wanted("angles")),
    ):
        if is_wanted:
            found = getattr(analysis(batch).outcome, field)
            greatest = np.fmax(greatest, np.fmax.reduce(found, tuple(range(max(found.ndim - greatest.ndim, 0)))))
    return greatest


def share_a_joint(batch: Batch, least_hardening: float) -> Flags:
    """Whether the top of an upright member and the foot of the next have both yielded, with less hardening."""
    (packed, outcome), labels = run(batch), members.labels(batch)
    is_soft = np.zeros(outcome.greatest_plastic.shape, dtype=bool)
    for name, slots in packed.slots.items():
        hardening = hinge_laws.setting(batch, name, "hardening", 0.0)
        is_soft[..., slots] = hinge_laws.uses(batch, name, "hardening") & (hardening < least_hardening)
    moments = yielding.on_member_ends(batch, packed, outcome.greatest_plastic * is_soft) > 0
    found = np.zeros(outcome.status.shape, dtype=bool)
    for below, (low, high) in enumerate(pairwise(labels)):
        is_stacked = low.kind in ("column", "pier") and high == low._replace(storey=low.storey + 1)
        if is_stacked and batch.study.building.elements[low.element].type != "masonry_wall":
            found |= moments[..., below, END] & moments[..., below + 1, START]
    return found


def member_ductility(batch: Batch) -> Array:
    return yielding.on_member_ends(batch, run(batch).packed, run(batch).outcome.ductility)


def ductility(batch: Batch) -> Array:
    return _by_storey(batch, run(batch).outcome.ductility, np.fmax)


def plastic_rotation(batch: Batch) -> Array:
    return _by_storey(batch, run(batch).outcome.greatest_plastic, np.fmax, moments_only=True)


def dissipated_energy(batch: Batch) -> Array:
    is_solved = run(batch).outcome.status == kernels.force_analogy.SOLVED
    return np.where(
        is_solved[..., None, None], np.nan_to_num(_by_storey(batch, run(batch).outcome.work, np.add)), np.nan
    )


def _by_storey(batch: Batch, values: Array, merge: np.ufunc, moments_only: bool = False) -> Array:
    return yielding.by_storey(batch, run(batch).packed, values, merge, moments_only)
