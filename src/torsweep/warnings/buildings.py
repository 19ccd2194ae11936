"""Warnings about a building as it is given."""

import numpy as np

from torsweep.arrays import Array, Flags, array, per_storey
from torsweep.fields import Data, tables
from torsweep.members.element import Element, Storeys
from torsweep.members.section import rigidity
from torsweep.model.study import Study
from torsweep.model.units import UNITS
from torsweep.warnings.registry import Findings, warning

_POWERS = {"thickness": 1, "length": 3, "inertia_x": 1, "inertia_y": 1}  # of each size in the bending stiffness


@warning(
    "input",
    "{building}: floors.mass comes to {density:,.0f} kg/m², where about 1,000 is usual. Is it a weight? Give it in "
    "{unit}.",
)
def weight_as_mass(study: Study) -> Findings:
    """A floor has over 4,000 kg/m²."""
    building, units = study.building, UNITS[study.building.units]
    density = array(building.floors.mass) * units.newtons / units.metres**3 / building.floors.plan().area
    if (density > 4000).any():
        yield {"building": building.name, "density": np.nanmax(density), "unit": units.mass}


@warning(
    "input", "{building}: {key} comes to {GPa:.3g} GPa, where concrete has about 30 and steel 200. Give it in {unit}."
)
def modulus_units(study: Study) -> Findings:
    """An `E` lies outside 0.2 to 1,000 GPa: from adobe to well past steel."""
    building, units = study.building, UNITS[study.building.units]
    first_keys: dict[float, str] = {}  # for each odd value, since a slip may be repeated in every storey
    for prefix, table in tables(building):
        if vars(table).get("E") is not None:
            pascals = array(vars(table)["E"]) * units.newtons / units.metres**2
            if (odd := ((pascals > 0) & (pascals < 2e8)) | (pascals > 1e12)).any():
                first_keys.setdefault(pascals[odd][0], f"{prefix}E")
    for value, key in first_keys.items():
        yield {"building": building.name, "key": key, "GPa": value / 1e9, "unit": f"{units.force}/{units.length}²"}


@warning(
    "input", "{building}: gravity comes to {g:.4g} m/s², and scales the action. Give it in {unit}/s², or leave it out."
)
def gravity_units(study: Study) -> Findings:
    """`gravity` lies outside 9.5 to 10.1 m/s²."""
    building, units = study.building, UNITS[study.building.units]
    if building.gravity is not None and not 9.5 < (g := building.gravity * units.metres) < 10.1:
        yield {"building": building.name, "g": g, "unit": units.length}


@warning("input", "{building}: elements.{element} stands outside floor {floor}. Check its x and y, or set its storeys.")
def outside_floor(study: Study) -> Findings:
    """An element's middle lies outside a floor that it serves, by over 2 % of the plan's size."""
    building = study.building
    if (corners := building.floors.corners()) is None:
        return
    inside = near_polygons(np.array([element.middle() for element in building.elements.values()]), corners)
    if inside.all():
        return
    for (name, element), floors_met in zip(building.elements.items(), inside, strict=True):
        span = element.span(building.floors.count)
        served = np.broadcast_to(floors_met, building.floors.count)[span.start : span.stop]
        if not served.all() and element.type != "coupled_matrix":  # whose reference points may lie anywhere
            yield {"building": building.name, "element": name, "floor": span[served.argmin()] + 1}


@warning(
    "input",
    "{building}: elements.{element} has next to no stiffness in storey {storey}, so nothing holds the part above, "
    "which rocks freely on its foot. If it starts in storey {above}, set its first_storey = {above}: its foot is then "
    "fixed, unless it has a base_rotation_stiffness.",
)
def loose_foot(study: Study) -> Findings:
    """In some storey, a wall, core or frame has under 10⁻³ of the stiffness that it has in the next."""
    building = study.building
    for name, element in building.elements.items():
        if element.overturns() and (isinstance(building.material.E, list) or _varies_with_height(element)):
            sizes = _upright_sizes(element.from_its_foot(building.floors.count), building.storeys_of(element))
            if (loose := np.flatnonzero(sizes[:-1] < 1e-3 * sizes[1:])).size:
                storey = element.span(building.floors.count)[loose[0]] + 1
                yield {"building": building.name, "element": name, "storey": storey, "above": storey + 1}


def _varies_with_height(element: Element) -> bool:
    """Whether any key that `_upright_sizes` reads is a list. Most elements have none, and this is far quicker."""
    keys = vars(element)
    section = keys.get("column") or keys.get("section")
    values = [section, *(keys.get(key) for key in ("E", "stiffness_factor", *_POWERS))]
    values += vars(section).values() if isinstance(section, Data) else ()
    return any(isinstance(value, list) for value in values)


def _upright_sizes(element: Element, storeys: Storeys) -> Array:
    """For each storey, a number in proportion to the bending stiffness of what stands in it."""
    sizes = per_storey(storeys.E * storeys.factor if np.isfinite(storeys.E).all() else storeys.factor, storeys.size)
    for key, power in _POWERS.items():
        if isinstance(values := getattr(element, key, None), list):
            sizes = sizes * per_storey(values, storeys.size) ** power
    if section := getattr(element, "column", None) or getattr(element, "section", None):
        upright = rigidity(section, storeys._replace(E=np.ones(1), factor=np.ones(1)), shear_deformation=False)
        sizes = sizes * (upright.axial if upright.axial.all() else upright.bending)
    return sizes


def near_polygons(points: Array, corners: Array) -> Flags:
    """(points, floors): inside, or within 2 % of the plan's size from an edge. So is an undefined point."""
    start = (corners - points[:, None, None]) @ np.array([1.0, 1.0j])  # each edge as complex numbers, from the point
    end = np.concatenate([start[..., 1:], start[..., :1]], axis=-1)
    is_inside = np.abs(np.angle(end * start.conj()).sum(-1)) > np.pi  # by the winding angle
    if is_inside.all():
        return np.asarray(is_inside)
    nearest = np.clip((start * (start - end).conj()).real / np.maximum(np.abs(start - end) ** 2, 1e-300), 0, 1)
    distance = np.abs(start + nearest * (end - start)).min(-1)
    return np.asarray(is_inside | ~(distance > 0.02 * np.ptp(corners, axis=1).max(-1)))
