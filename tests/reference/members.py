"""An element's table as single members and springs, in its own axes (u along, v across)."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np


class Member(NamedTuple):
    """Its ends are (u, v, floor). Pairs are for bending in the plane of its depth, and across it."""

    start: tuple
    end: tuple
    E: float
    G: float
    area: float
    inertia: tuple
    shear_area: tuple | None
    torsion: float = 0.0
    arms: tuple = (0.0, 0.0)  # rigid, along u, from the joints to the flexible part
    angle: float = 0.0  # of a column's depth


def at(value, storey):
    return value[storey] if isinstance(value, list) else value


def size_of(building, element):
    return element.get("storeys", building["floors"]["count"])


def _material(building, element, storey, section=()):
    keys = building.get("material", {}) | element | dict(section)
    modulus = at(keys["E"], storey) * at(element.get("stiffness_factor", 1.0), storey)
    return modulus, modulus / (2 + 2 * keys.get("nu", 0.0))


def members_of(building, element):
    return [member for storey in range(size_of(building, element)) for member in _storey(building, element, storey)]


def _storey(building, element, storey):
    kind, top = element["type"], storey + 1

    def member(start, end, section, **extras):
        section = {key: at(value, storey) for key, value in at(section, storey).items()}
        area, shear, torsion = section.get("area", 1.0), section.get("shear_area"), 0.0
        inertia = section.get("inertia", 0.0), section.get("inertia_across", 0.0)
        if "width" in section:
            b, d = section["width"], section["depth"]
            area, shear, inertia = b * d, b * d / 1.2, (b * d**3 / 12, d * b**3 / 12 * (kind == "space_frame"))
            short, long, odd = min(b, d), max(b, d), np.arange(1.0, 400, 2)
            series = (np.tanh(odd * np.pi * long / short / 2) / odd**5).sum()
            torsion = long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series) * (kind == "space_frame")
        shear = tuple(np.broadcast_to(shear, 2)) if shear and element.get("shear_deformation", True) else None
        moduli = _material(building, element, storey, section)
        return Member(start, end, *moduli, area, inertia, shear, torsion, **extras)

    def column(u, section, v=0.0, **extras):
        return member((u, v, storey), (u, v, top), section, **extras)

    if kind == "wall":
        yield column(0.0, {"width": element["thickness"], "depth": element["length"]})
    elif kind == "core":  # by its constants only
        shear = element["shear_area_x"], element["shear_area_y"]
        yield column(
            0.0, {"inertia": element["inertia_y"], "inertia_across": element["inertia_x"], "shear_area": shear}
        )
    elif kind == "coupled_wall":
        piers = element["piers"]
        lines = np.cumsum(np.add(piers, [0, *element["openings"]])) - np.divide(piers, 2)
        yield from (column(u, {"width": element["thickness"], "depth": d}) for u, d in zip(lines, piers, strict=True))
        for i in range(len(piers) - 1):
            arms = piers[i] / 2, -piers[i + 1] / 2
            yield member((lines[i], 0.0, top), (lines[i + 1], 0.0, top), element["lintel"], arms=arms)
    elif kind == "frame":
        lines = np.cumsum([0.0, *element["bays"]])
        inner = element.get("inner_column", element["column"])
        yield from (column(u, inner if 0 < u < lines[-1] else element["column"]) for u in lines)
        for a, b in pairwise(lines):
            if "beam" in element:
                yield member((a, 0.0, top), (b, 0.0, top), element["beam"])
            for low, high in [(a, b), (b, a)] * ("brace" in element):
                yield member((low, 0.0, storey), (high, 0.0, top), element["brace"])._replace(inertia=(0.0, 0.0))
    elif kind == "space_frame":
        standing = {name: one for name, one in element["columns"].items() if one.get("storeys", top) >= top}
        for one in standing.values():
            yield column(one["x"], one.get("section", element["column"]), one["y"], angle=one.get("angle", 0.0))
        for beam in element["beams"]:
            if {beam["start"], beam["end"]} <= standing.keys():
                ends = [(standing[beam[side]]["x"], standing[beam[side]]["y"], top) for side in ("start", "end")]
                yield member(*ends, beam.get("section", element["beam"]))


def matrices_of(building, element, levels):
    """What isn't members, as {0 for along or 2 for twist: the floors' stiffness matrix}."""
    kind, size, factor = element["type"], size_of(building, element), element.get("stiffness_factor", 1.0)
    if kind == "matrix":
        return {0: factor * np.array(element["stiffness"])}
    if kind == "shear":
        drifts = np.eye(size) - np.eye(size, k=-1)
        return {0: drifts.T @ np.diag([at(element["stiffness"], i) * at(factor, i) for i in range(size)]) @ drifts}
    if kind == "core":  # Vlasov's flexibility of a uniform cantilever
        modulus, shear_modulus = _material(building, element, 0)
        rigidity = shear_modulus * element["torsion_constant"]
        alpha = np.sqrt(rigidity / (modulus * element["warping_constant"]))
        z = alpha * levels[1 : size + 1]
        a, b = np.minimum.outer(z, z), np.maximum.outer(z, z)
        twist = a - np.sinh(a) + (np.cosh(a) - 1) * (np.sinh(z[-1]) - np.sinh(z[-1] - b)) / np.cosh(z[-1])
        return {2: np.linalg.inv(twist / (alpha * rigidity))}
    return {}
