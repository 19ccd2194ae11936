"""The peers' own walls, coupled walls and frames: stacked NumPy that shares no code with torsweep."""

from functools import cache
from typing import Any

import numpy as np

Array = Any


def _terms(modulus: float, poisson: float, width: Array, depth: Array, length: float) -> list[Array]:
    """A rectangular Timoshenko member's EA/L, EI/L and stiffness against equal end turns."""
    area = width * depth
    bending = modulus * area * depth**2 / 12
    phi = 12 * bending / (modulus / (2 + 2 * poisson) * area * 5 / 6 * length**2)
    return [modulus * area / length, bending / length, 3 * bending / length / (1 + phi)]


@cache
def _patterns(storeys: int, height: float, spans: tuple[float, ...], arm: float) -> Array:
    """The whole matrix per unit of each of the six terms, columns' then beams'. The sways come first."""
    lines = len(spans) + 1
    size = storeys * (1 + 2 * lines)
    patterns, unit = np.zeros((6, size, size)), np.eye(size)

    def joint(floor: int, line: int) -> Array:
        at = storeys + 2 * (lines * (floor - 1) + line)
        return unit[[floor - 1, at, at + 1]] if floor else np.zeros((3, size))

    for floor in range(1, storeys + 1):
        for line in range(lines):
            (u0, v0, r0), (u1, v1, r1) = joint(floor - 1, line), joint(floor, line)
            strains = {0: v1 - v0, 1: r1 - r0, 2: r0 + r1 + 2 * (u1 - u0) / height}
            if line:
                _, v, r = joint(floor, line - 1)
                strains |= {4: r1 - r, 5: r + r1 - 2 * (v1 - arm * r1 - v - arm * r) / spans[line - 1]}
            for term, strain in strains.items():
                at = np.flatnonzero(strain)
                patterns[term][np.ix_(at, at)] += np.outer(strain[at], strain[at])
    return patterns


def lateral_stiffness(element: dict[str, Any], building: dict[str, Any]) -> Array:
    """(variants or 1, storeys, storeys), for equal piers or bays. Sections' sizes may be arrays."""
    n, height, material = building["floors"]["count"], building["floors"]["height"], building["material"].values()
    spans, arm = tuple(element.get("bays", element.get("openings", ()))), element.get("piers", [0])[0] / 2
    column = element.get("column") or {"width": element["thickness"], "depth": element.get("length", 2 * arm)}
    beam = element.get("beam") or element.get("lintel") or column
    terms = _terms(*material, column["width"], column["depth"], height)
    terms += _terms(*material, beam["width"], beam["depth"], spans[0] if spans else 1.0)
    patterns = _patterns(n, height, spans, arm)
    whole = (np.stack(np.broadcast_arrays(*terms), -1).reshape(-1, 6) @ patterns.reshape(6, -1)).reshape(
        -1, *patterns.shape[1:]
    )
    return whole[:, :n, :n] - whole[:, :n, n:] @ np.linalg.solve(whole[:, n:, n:], whole[:, n:, :n])
