"""Warnings about defaults that suit most buildings, and would mislead for this one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from torsweep.arrays import Array, array
from torsweep.codes import verdicts
from torsweep.elements.column import Column
from torsweep.elements.core import Core
from torsweep.elements.frame import Frame
from torsweep.elements.space_frame import SpaceFrame
from torsweep.fields import tables
from torsweep.members.element import Elastic
from torsweep.members.space_section import SpaceSection, each
from torsweep.memo import memo_of, recall
from torsweep.model.building import Building
from torsweep.model.settings import Accidental
from torsweep.model.study import Study
from torsweep.model.units import UNITS
from torsweep.solvers import modal
from torsweep.solvers.batch import Batch
from torsweep.solvers.measures import DRIFTS
from torsweep.warnings.buildings import near_polygons
from torsweep.warnings.registry import Findings, warning

_CONCRETE = 24e9, 50e9  # its modulus in Pa. A lower one may already allow for cracking
_CORE_WALLS = 0.3  # their usual thickness, in m
_ALONG_A_LINE = "wall", "coupled_wall", "masonry_wall", "frame"


def _of_kind(study: Study, *kinds: type) -> Iterator[tuple[dict[str, str], Any]]:
    """The elements of these kinds, each with the fields that name it in a text."""
    for name, element in study.building.elements.items():
        if isinstance(element, kinds):
            yield {"building": study.building.name, "element": name}, element


@warning(
    "input",
    "{building}: one end of elements.{element} lies far outside the floors. Its x and y are those of its middle, and "
    "it runs along x unless it has an angle, in degrees.",
)
def sticks_out(study: Study) -> Findings:
    """A wall's or frame's middle stands on a floor, but over a quarter of its length is outside all of them."""
    corners = study.building.floors.corners()
    found = [(fields, element) for fields, element in _of_kind(study, Elastic) if element.type in _ALONG_A_LINE]
    if corners is None or not found:
        return
    points = [recall(memo_of(element), _middle_and_quarters, _middle_and_quarters, element) for _, element in found]
    inside = near_polygons(np.concatenate(points), corners).any(-1).reshape(-1, 3)
    for (fields, _), (middle, *quarters) in zip(found, inside, strict=True):
        if middle and not all(quarters):
            yield fields


def _middle_and_quarters(element: Elastic) -> Array:
    quarter = np.abs(np.concatenate([np.zeros((1, 2)), *element.footprint()])[:, 0]).max() / 2
    return element.in_plan(np.array([[0.0, 0.0], [-quarter, 0.0], [quarter, 0.0]]))


@warning(
    "input",
    "{building}: elements.{element} has no beams, so its columns are lone cantilevers, far softer than a frame. {cure}",
)
def no_beams(study: Study) -> Findings:
    """A `frame` has neither `beam` nor `brace`, or a `space_frame` has a `beam` section and lists no `beams`."""
    for fields, element in _of_kind(study, Frame, SpaceFrame):
        if isinstance(element, Frame) and not (element.beam or element.brace or element.beams or element.braces):
            yield fields | {"cure": "Give it a beam."}
        if isinstance(element, SpaceFrame) and element.beam and not element.framing().beams:
            yield fields | {"cure": "Its beam is only a section: list the pairs of columns to join in beams."}


@warning(
    "input",
    "{building}: elements.{element} has a wall's section, and as a column it is held against rotation at every floor, "
    'which no slab could do. That makes it many times too stiff. Set its fixity = "cantilever", or make it a wall.',
)
def wall_as_column(study: Study) -> Findings:
    """A `column` that the floors hold is over four times as long as it is thick, and longer than 1 m."""
    metres = UNITS[study.building.units].metres
    for fields, column in _of_kind(study, Column):
        section = each(column.section)[0]
        thickness, length = sorted([array(section.width)[0] * metres, array(section.depth)[0] * metres])
        if column.fixity != "cantilever" and length > 4 * thickness and length > 1:
            yield fields


@warning(
    "input",
    "{building}: a column of elements.{element} has no inertia_across, so it is as stiff across as along, though its "
    "area and inertia are not a solid square's or circle's. Give inertia_across, even if it is the same.",
)
def no_weak_axis(study: Study) -> Findings:
    """A column has no `inertia_across`, and its `inertia` over its `area` squared lies outside 0.05 to 0.1."""
    for fields, element in _of_kind(study, Column, SpaceFrame):
        if any(map(_lacks_weak_axis, _column_sections(element))):
            yield fields


def _column_sections(element: Column | SpaceFrame) -> list[SpaceSection]:
    if isinstance(element, Column):
        return each(element.section)
    return [one for column in element.framing().columns.values() for one in each(column.section or [])]


def _lacks_weak_axis(section: SpaceSection) -> bool:
    if section.area is None or section.inertia_across is not None:
        return False
    shape = array(section.inertia)[0] / array(section.area)[0] ** 2  # 1/12 for a square, which cracking may lower
    return bool(shape > 0.1 or 0 < shape < 0.05)


@warning(
    "input",
    "{building}: elements.{element} has no {key}, so it is rigid in shear. In so squat a core, shear would add about "
    "{share:.0%} to the sway. Give both shear areas or its segments, or set shear_deformation = false.",
)
def rigid_in_shear(study: Study) -> Findings:
    """A `core` has an inertia without its shear area, and a square box of that inertia with walls of 0.3 m would sway
    over 25 % more for shear."""
    building = study.building
    for fields, core in _of_kind(study, Core):
        for key, inertia in ("shear_area_x", core.inertia_y), ("shear_area_y", core.inertia_x):
            if core.segments or not core.shear_deformation or getattr(core, key) is not None:
                continue
            storeys, thickness = building.storeys_of(core), _CORE_WALLS / UNITS[building.units].metres
            side, height = (1.5 * array(inertia)[0] / thickness) ** (1 / 3), storeys.height.mean() * storeys.size
            # 3EI / (G·A·H²), with I = ⅔·t·b³ and A = 2·t·b
            if (share := 2 * (1 + storeys.nu[0]) * (side / height) ** 2) > 0.25:
                yield fields | {"key": key, "share": share}
                break


@warning(
    "variants",
    "the drift check passes with uncracked concrete, and would probably fail at half the stiffness, as is usual for "
    "cracking. Give the elements a stiffness_factor.",
)
def uncracked(batch: Batch) -> Any:
    """A design's drift is at 0.71 to 1 of its limit, with an `E` of 24 to 50 GPa and no `stiffness_factor`."""
    if "design" not in batch.needs or (is_gross := _is_gross_concrete(batch.study.building)) is False:
        return False
    # Half the stiffness gives √2 times the drift where the spectrum falls as 1/T, and twice on its plateau.
    ratio = (verdicts.drift(batch) / verdicts.drift_limit(batch)[..., None]).max((-2, -1))
    return is_gross & (ratio > 0.5**0.5) & (ratio <= 1)


def _is_gross_concrete(building: Building) -> Any:
    """Whether some element is of concrete in its full size, and none has a factor on its stiffness."""
    units, is_concrete, is_whole = UNITS[building.units], np.array(False), np.array(True)
    for element in building.elements.values():
        is_whole = is_whole & (array(element.stiffness_factor) == 1).all(-1)
        if isinstance(element, Elastic) and element.type != "masonry_wall" and _has_sizes(element):
            pascals = array(element.E, array(building.material.E)) * units.newtons / units.metres**2
            is_concrete = is_concrete | ((pascals >= _CONCRETE[0]) & (pascals <= _CONCRETE[1])).any(-1)
    return is_concrete & is_whole if np.any(is_concrete & is_whole) else False


def _has_sizes(element: Elastic) -> bool:
    """An `inertia`, or a section's own `E`, may already be the cracked one."""
    keys = {key for _, table in tables(element) for key, value in vars(table).items() if value is not None}
    has_own_modulus = any(prefix and vars(table).get("E") is not None for prefix, table in tables(element))
    return bool(keys & {"thickness", "depth"}) and not has_own_modulus


@warning(
    "variants",
    "P-delta is left out of a building so flexible that, by a ductility of 4, its weight would take a tenth of its "
    "strength. It may then collapse where these results stand. Set analysis.p_delta = true.",
)
def no_p_delta(batch: Batch) -> Any:
    """A pushover or an inelastic history has no P-delta, and the first period gives an elastic θ above 0.025."""
    study = batch.study
    if study.analysis.p_delta or not batch.needs & {"inelastic", "pushover"}:
        return False
    if any(getattr(element, "under_gravity", False) for element in study.building.elements.values()):
        return False
    return _stability_coefficient(batch) > 0.025


def _stability_coefficient(batch: Batch) -> Array:
    """g / (ω²·h) at the effective height h of a straight mode, which is exact for one storey."""
    mass, level = batch.structure.mass, batch.structure.height.cumsum(-1)
    height = (mass * level * level).sum(-1) / (mass * level).sum(-1)
    return np.asarray(batch.study.building.g()[..., 0] * (modal.periods(batch)[..., 0] / (2 * np.pi)) ** 2 / height)


@warning(
    "variants",
    "the spectrum has a q, so its drifts and displacements are q times smaller than the building's. Multiply them by "
    "q, or add a [design] table and ask for the design_ outputs.",
)
def reduced_drifts(batch: Batch) -> Any:
    """A peak drift under the spectrum is asked for, and `spectrum.q` is above 1."""
    q = batch.study.behaviour_factor()
    peaks = (one for one in batch.outputs if one.analysis == "spectrum" and one.is_demand())
    if q is None or not any(one.measure in DRIFTS and "design" not in one.needs for one in peaks):
        return False
    return array(q)[..., 0] > 1


@warning(
    "variants",
    "accidental.ratio doesn't reach the design_ outputs, which take design.eccentricity. Set that as well.",
)
def two_eccentricities(batch: Batch) -> Any:
    """`accidental.ratio` is changed, and a design keeps its own 5 %."""
    design, usual = batch.study.design, Accidental.model_fields["ratio"].default
    if design is None or "design" not in batch.needs:
        return False
    return ((array(batch.study.accidental.ratio) != usual) & (array(design.eccentricity) == usual))[..., 0]
