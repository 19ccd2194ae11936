"""The fastest OpenSeesPy model that we could make of a hinged building of walls, coupled walls and frames.

It is a plane model, since those elements are quicker and need no rigid diaphragms. A floor is one node, whose two
translations and rotation are the floor's own. Each bent is drawn in the plan with its height across its line of
action, and a stiff bar ties it to each floor. The floors are staggered diagonally, so that they meet bents both ways.

A member is a `componentElement2d`, which condenses its two hinges away. It has no shear deformation, but the springs
of its hinges and an altered inertia make up a Timoshenko member's flexibility exactly.

With IMK hinges that element's inner iteration stalls, and can spoil a run. So only lintels, whose springs are soft, are
condensed. Other members have their springs on nodes of their own, and a `ModElasticBeam2d` between them.

Tried, and slower or not within 1 %: `forceBeamColumn`, and a model in three dimensions.
"""

from itertools import count, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.bents import Array
from benchmarks.opensees_runs import Method, roof_peaks, spring

_TIE = 1e10  # kN/m, some thousand times a wall's storey
_IN_SPRING = 0.9  # the share that a separate spring takes of all the flexibility that its member can spare
_FAINT_MASS = 1e-4  # t, on each bent at each floor, without which the quick eigensolver finds only half the modes


def _build(ops: Any, building: dict[str, Any]) -> None:
    floors = building["floors"]
    size, height = floors["count"], floors["height"]
    mass, plan_x, plan_y = (np.broadcast_to(floors[key], size) for key in ("mass", "plan_x", "plan_y"))
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for floor, (m, inertia) in enumerate(zip(mass, mass * (plan_x**2 + plan_y**2) / 12, strict=True), 1):
        ops.node(floor, floor * height, floor * height, "-mass", m, m, inertia)
    tags = count(size + 1)
    for element in building["elements"].values():
        _Bent(ops, tags, element, building).add()


class _Bent:
    """It stands along x or y. Its piers, bays and beams are all alike."""

    def __init__(self, ops: Any, tags: Any, element: dict[str, Any], building: dict[str, Any]) -> None:
        self.ops, self.tags, self.element, self.material = ops, tags, element, building["material"]
        self.size, self.height = building["floors"]["count"], building["floors"]["height"]
        self.sway = int(element["angle"] == 90)  # which of the plane's axes it acts along
        self.along, self.up = np.eye(2)[self.sway], np.eye(2)[1 - self.sway]
        self.swaying_with: dict[int, int] = {}  # for each joint above the ground, the first of its floor

    def add(self) -> None:
        element = self.element
        arm = element.get("piers", [0.0])[0] / 2
        spans = element.get("bays", element.get("openings", []))
        joints = self.joints(np.cumsum([0.0, *(span + 2 * arm for span in spans)]))
        pier = {"width": element.get("thickness"), "depth": element.get("length", 2 * arm)}
        column, plain = element.get("column") or pier | element, self.transformation()
        per_rigidity = 6 / self.height if "column" in element else 3 / (self.size * self.height)
        for storey, (feet, heads) in enumerate(pairwise(joints)):
            self.members(list(zip(feet, heads, strict=True)), column, storey, self.height, per_rigidity, plain)
        if beam := element.get("beam") or element.get("lintel"):
            armed = self.transformation(arm * self.along, -arm * self.along) if arm else plain
            self.members([ends for row in joints[1:] for ends in pairwise(row)], beam, 0, spans[0], 6 / spans[0], armed)

    def transformation(self, *offsets: Array) -> int:
        tag = next(self.tags)
        self.ops.geomTransf("Linear", tag, *(["-jntOffset", *np.concatenate(offsets)] if offsets else []))
        return tag

    def joints(self, lines: Array) -> list[list[int]]:
        """By floor. Those of a floor share one equation for their sway, and the first is tied to the floor."""
        ops, arm = self.ops, self.up * [self.element["x"], self.element["y"]]
        beyond, tie = self.size * self.height + 1.0, self.transformation(arm, np.zeros(2))
        joints = [[next(self.tags) for _ in lines] for _ in range(self.size + 1)]
        for floor, row in enumerate(joints):
            level = floor * self.height
            for tag, line in zip(row, lines, strict=True):
                ops.node(tag, *arm + level * self.up + (beyond + line) * self.along)
                if not floor:
                    ops.fix(tag, 1, 1, 1)
                elif tag != row[0]:
                    ops.equalDOF(row[0], tag, self.sway + 1)
            if floor:
                self.swaying_with |= dict.fromkeys(row, row[0])
                ops.mass(row[0], *_FAINT_MASS * self.along, 0.0)
                ops.element("elasticBeamColumn", next(self.tags), floor, row[0], beyond - level, _TIE, 1e-16, tie)
        return joints

    def members(
        self,
        ends: list[tuple[int, int]],
        section: dict[str, Any],
        storey: int,
        length: float,
        per_rigidity: float,
        axes: int,
    ) -> None:
        """All alike. The k of their hinges is `per_rigidity` times EI. A wall has a hinge only at its start."""
        ops, young, is_wall = self.ops, self.material["E"], self.element["type"] == "wall"
        area = section["width"] * section["depth"]
        inertia = area * section["depth"] ** 2 / 12
        strength = float(np.broadcast_to(section["yield_moment"], self.size)[storey])
        # Rotations for a unit end moment.
        by_bending, by_shear = (
            length / (6 * young * inertia),
            2 * (1 + self.material["nu"]) / (young * area * 5 / 6 * length),
        )
        is_condensed = self.material["hysteresis"] != "imk_peak_oriented" or section is self.element.get("lintel")
        by_spring = 3 * by_shear if is_condensed else _IN_SPRING * min(3 * by_bending, by_bending + 2 * by_shear)
        start = end = spring(
            ops, self.tags, self.material, 1 / by_spring, per_rigidity * young * inertia, strength, strength
        )
        if is_condensed:
            if is_wall:
                ops.uniaxialMaterial("Elastic", end := next(self.tags), 1 / by_spring)
            altered = inertia / (1 - by_shear / by_bending)
            for pair in ends:
                ops.element("componentElement2d", next(self.tags), *pair, area, young, altered, axes, start, end)
            return
        rest = by_bending * np.array([[2, -1], [-1, 2]]) + by_shear - by_spring * np.diag([1, not is_wall])
        factors = np.linalg.inv(rest)[[0, 1, 0], [0, 1, 1]] * length / (young * inertia)
        for first, second in ends:
            pair = self.hinged(first, start), second if is_wall else self.hinged(second, end)
            ops.element("ModElasticBeam2d", next(self.tags), *pair, area, young, inertia, *factors, axes)

    def hinged(self, joint: int, material: int) -> int:
        """A node that moves with the joint, and turns against it on a spring."""
        ops, tag = self.ops, next(self.tags)
        ops.node(tag, *ops.nodeCoord(joint))
        if joint in self.swaying_with:
            ops.equalDOF(self.swaying_with[joint], tag, self.sway + 1)
            ops.equalDOF(joint, tag, 2 - self.sway)
        else:
            ops.fix(tag, 1, 1, 0)
        ops.element("zeroLength", next(self.tags), joint, tag, "-mat", material, "-dir", 3)
        return tag


def history(ops: Any, building: dict[str, Any], ground: Array, step: float, method: Method, folder: Path) -> Array:
    _build(ops, building)
    return roof_peaks(ops, building["floors"]["count"], ground, step, method, folder)


def pushover(ops: Any, building: dict[str, Any], distance: float, steps: int, method: Method) -> Array:
    """The base shear and the roof's rotation (2, steps + 1), pushed along y by mass times height."""
    _build(ops, building)
    roof, found = building["floors"]["count"], np.zeros((2, steps + 1))
    forces = np.broadcast_to(building["floors"]["mass"], roof) * np.arange(1, roof + 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor, force in enumerate(forces / forces.sum(), 1):
        ops.load(floor, 0.0, force, 0.0)
    method.choose(ops)
    ops.integrator("DisplacementControl", roof, 2, distance / (steps * method.steps))
    ops.analysis("Static")
    for number in range(1, steps + 1):
        if ops.analyze(int(method.steps)):
            return found * np.nan
        found[:, number] = ops.getLoadFactor(1), ops.nodeDisp(roof, 3)
    return found
