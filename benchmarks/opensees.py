"""The peer that users have today: OpenSeesPy, with each variant built member by member under rigid diaphragms."""

from itertools import count, pairwise
from typing import Any

import numpy as np

from benchmarks.bents import Array


def modes(building: dict[str, Any], shift: Array, masses: Array, wanted: int) -> tuple[Array, Array]:
    """Eigenvalues (1, modes) and shapes (1, 3, storeys, modes) of one variant."""
    from openseespy import opensees as ops

    n, height = building["floors"]["count"], building["floors"]["height"]
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for floor in range(1, n + 1):
        ops.node(floor, float(shift[floor - 1]), 0.0, floor * height)
        ops.fix(floor, 0, 0, 1, 1, 1, 0)
        ops.mass(floor, *masses[:2, floor - 1], 0.0, 0.0, 0.0, masses[2, floor - 1])
    tags = count(n + 1)
    for element in building["elements"].values():
        _add_bent(ops, tags, element, building)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    values = ops.eigen("-genBandArpack" if 2 * wanted < 3 * n else "-fullGenLapack", wanted)
    shapes = np.array([[ops.nodeEigenvector(f + 1, k + 1) for k in range(wanted)] for f in range(n)])[..., [0, 1, 5]]
    shapes = shapes.transpose(2, 0, 1)
    return np.array([values]), shapes[None] / np.sqrt(np.tensordot(masses, shapes**2))


def _add_bent(ops: Any, tags: Any, element: dict[str, Any], building: dict[str, Any]) -> None:
    n, height, (modulus, poisson) = (
        building["floors"]["count"],
        building["floors"]["height"],
        building["material"].values(),
    )
    along_y, arm = int(element["angle"] == 90), element.get("piers", [0])[0] / 2
    unit = np.array([1.0 - along_y, along_y, 0.0])
    lines = np.cumsum([0.0, *(span + 2 * arm for span in element.get("bays", element.get("openings", ())))])
    joints = [[next(tags) for _ in lines] for _ in range(n + 1)]
    for floor, row in enumerate(joints):
        for tag, u in zip(row, lines - lines[-1] / 2, strict=True):
            ops.node(tag, element["x"] + u * unit[0], element["y"] + u * unit[1], floor * height)
            ops.fix(tag, *([0, 0, 0, 1 - along_y, along_y, 0] if floor else [1] * 6))
        if floor:
            ops.rigidDiaphragm(3, floor, *row)

    def members(section: dict[str, Any], ends: list[tuple[int, int]], depth: Array, offset: float) -> None:
        area, shear, kind = float(section["width"] * section["depth"]), modulus / (2 + 2 * poisson), next(tags)
        inertia = area * float(section["depth"]) ** 2 / 12
        faint = 1e-9 * inertia  # across the plane and in torsion, which a plane bent doesn't resist
        ops.geomTransf("Linear", kind, *depth, *(["-jntOffset", *offset * unit, *-offset * unit] if offset else []))
        if offset:  # the Timoshenko element takes no offsets
            ops.section("Elastic", kind, modulus, area, faint, inertia, shear, faint, 5 / 6, 5 / 6)
            ops.beamIntegration("Lobatto", kind, kind, 3)
        for pair in ends:
            if offset:
                ops.element("forceBeamColumn", next(tags), *pair, kind, kind)
            else:
                constants = modulus, shear, area, faint, inertia, faint, area * 5 / 6, area * 5 / 6
                ops.element("ElasticTimoshenkoBeam", next(tags), *pair, *constants, kind)

    column = element.get("column") or {"width": element["thickness"], "depth": element.get("length", 2 * arm)}
    members(column, [pair for rows in pairwise(joints) for pair in zip(*rows, strict=True)], unit, 0.0)
    if beam := element.get("beam") or element.get("lintel"):
        members(beam, [pair for row in joints[1:] for pair in pairwise(row)], np.array([0.0, 0.0, 1.0]), arm)
