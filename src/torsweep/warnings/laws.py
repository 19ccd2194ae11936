"""Warnings about the keys of hinge laws."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from torsweep.arrays import array
from torsweep.fields import tables
from torsweep.kernels.yielding.laws.imk import STEEPEST, Imk
from torsweep.memo import memo_of, recall
from torsweep.model.study import Study
from torsweep.solvers import hinge_laws, members
from torsweep.solvers.batch import Batch
from torsweep.warnings.registry import Findings, warning

_PERCENTAGES = {"capping_ratio": 3.0, "plastic": 0.3, "post_capping": 1.0, "ultimate": 1.0}  # the least that are odd
_ENERGIES = dict.fromkeys(("energy", "unloading_energy", "reloading_energy"), 10.0)


@warning(
    "variants", "{} has no effect, since the law of no hinge that it reaches uses it. Check hysteresis.", "strength"
)
def unused_law_key(batch: Batch) -> Any:
    """A key such as `imk.plastic`, `unloading_exponent` or `hardening` reaches hinges, but the law of none uses it."""
    return dict.fromkeys(hinge_laws.unused_keys(batch), True)


def _imk_tables(study: Study) -> list[tuple[str, Imk]]:
    return [(path, table) for path, table in tables(study.building) if isinstance(table, Imk)]


def _at_least(study: Study, limits: dict[str, float]) -> Iterator[dict[str, Any]]:
    for path, table in recall(memo_of(study.building), _imk_tables, _imk_tables, study):
        for key, limit in limits.items():
            if (found := array(getattr(table, key), 0.0).max()) >= limit:
                yield {"building": study.building.name, "key": path + key, "found": found}


@warning(
    "input", "{building}: {key} is {found:g}, far more than any member has. Is it a percentage? Give 0.02 for 2 %."
)
def imk_in_percent(study: Study) -> Findings:
    """`imk.plastic` is 0.3 or more, `post_capping` or `ultimate` 1 or more, or `capping_ratio` 3 or more."""
    return _at_least(study, _PERCENTAGES)


@warning(
    "input",
    "{building}: {key} is {found:g} rad, so cycles cost next to nothing. Is it λ? Give Λ, which is λ times the "
    "rotation at yield, and mostly lies between 0.2 and 5.",
)
def imk_energy_as_ratio(study: Study) -> Findings:
    """An energy of an `imk` table is 10 or more."""
    return _at_least(study, _ENERGIES)


@warning(
    "variants",
    "in elements.{}, imk.plastic is so small that a hinge would rise to its cap more steeply than it did before it "
    "yielded. It gets there at about its elastic stiffness instead. Check imk.plastic and the member's stiffness.",
    "strength",
)
def imk_cap_too_near(batch: Batch) -> Any:
    """(Mc − My)/θp is as great as the hinge's elastic stiffness."""
    found = {}
    for name in batch.structure.elements:
        if (chosen := hinge_laws.uses(batch, name, "imk.plastic")).any():
            ratio, plastic = (
                hinge_laws.setting(batch, name, f"imk.{key}", np.nan) for key in ("capping_ratio", "plastic")
            )
            hinges = members.hinges_of(batch, name)
            rise = (ratio - 1) * np.maximum(*hinges.by_side()) / (plastic * hinge_laws.lever(batch, name))
            found[name] = (chosen & (rise > STEEPEST * hinges.stiffness)).any(-1)
    return found


@warning(
    "variants",
    "the columns or cores of elements.{} lose strength about each of their axes separately. Moving diagonally, they "
    "turn up to 1.4 times as far before their cap as along an axis, so a collapse may come later here than it would. "
    "Divide imk.plastic and imk.post_capping by 1.4 to see how much that matters.",
    "strength",
)
def axes_wear_apart(batch: Batch) -> Any:
    """Hinges that yield on an ellipse have a law with a cap."""
    capped = {name: hinge_laws.uses(batch, name, "imk.plastic") for name in batch.structure.elements}
    return {name: bool(flags[: members.hinges_of(batch, name).pairs].any()) for name, flags in capped.items()}


@warning(
    "variants",
    "residuals under an IMK law depend on every small cycle, and have moved by a fifth with the time step while the "
    "peaks stood. Sweep history.refinement before you rely on one.",
    "inelastic",
)
def unsure_residuals(batch: Batch) -> Any:
    """A residual is asked for, and some hinges have a law with a cap."""
    return bool(batch.wanted("residual")) and any(
        hinge_laws.uses(batch, name, "imk.plastic").any() for name in batch.structure.elements
    )
