"""The fastest OpenSeesPy model that we could make of a hinged space frame, under gravity and with P-delta.

All the joints of a floor stand at its mass centre and share its three equations, and rigid offsets lead from there to
the members. That is a rigid diaphragm with no constraints to transform. A member is a `componentElement`, which
condenses its hinges away. Their springs are nearly rigid, and the member is stiffer by as much.

The members and their strengths are those that `torsweep export` writes, and finding them is not timed.
"""

from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import torsweep
from benchmarks.bents import Array
from benchmarks.opensees_runs import Method, roof_peaks, spring
from torsweep.export.element_lines import pieces_of
from torsweep.export.hinges import laws_of
from torsweep.export.members import BeamColumn
from torsweep.io.units import STANDARD_GRAVITY

_RIGID = 100  # a spring's stiffness over its member's
_FAINT_MASS = 1e-6  # t, on each joint, without which the quick eigensolver can't find all the floors' modes
_GRAVITY = 3  # the tag of its pattern, after the ground's two


class Frame(NamedTuple):
    building: dict[str, Any]
    members: list[Any]


def frame_of(building: dict[str, Any]) -> Frame:
    study = torsweep.Study(building=building)
    return Frame(building, list(pieces_of(study.building, "frame", laws_of(study)["frame"])))


class _Model:
    def __init__(self, ops: Any, building: dict[str, Any]) -> None:
        floors = building["floors"]
        self.ops, self.material, self.roof = ops, building["material"], floors["count"]
        self.mass, self.radii = np.array(floors["mass"]), np.array(floors["radius_of_gyration"])
        self.centres = np.r_[np.zeros((1, 3)), np.c_[floors["mass_x"], floors["mass_y"], np.cumsum(floors["height"])]]
        self.tags, self.joints = count(self.roof + 1), dict[Any, int]()
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.node(0, *self.centres[0])
        ops.fix(0, 1, 1, 1, 1, 1, 1)
        for floor, (mass, radius) in enumerate(zip(self.mass, self.radii, strict=True), 1):
            ops.node(floor, *self.centres[floor], "-mass", mass, mass, 0.0, 0.0, 0.0, mass * radius**2)
            ops.fix(floor, 0, 0, 1, 1, 1, 0)
        ops.timeSeries("Constant", _GRAVITY)
        ops.pattern("Plain", _GRAVITY, _GRAVITY)

    def joint(self, place: Any) -> int:
        if (floor := place[2]) and place not in self.joints:
            tag = self.joints[place] = next(self.tags)
            self.ops.node(tag, *self.centres[floor], "-mass", 0.0, 0.0, _FAINT_MASS, 0.0, 0.0, 0.0)
            self.ops.equalDOF(floor, tag, 1, 2, 6)
        return self.joints.get(place, 0)

    def transformation(self, places: Array, floors: list[int], local_z: Any) -> int:
        tag = next(self.tags)
        self.ops.geomTransf(
            "Linear", tag, *local_z, "-jntOffset", *np.c_[places - self.centres[floors, :2], [0, 0]].flat
        )
        return tag

    def add(self, member: BeamColumn) -> None:
        """Its depth lies along its own y, so a positive moment sags a beam."""
        ends, constants = (member.start, member.end), member.constants
        places = np.add([end[:2] for end in ends], member.arms)
        angle = np.arctan2(*(places[1] - places[0])[::-1]) if member.is_level() else np.radians(member.angle)
        axes = self.transformation(places, [end[2] for end in ends], (np.sin(angle), -np.cos(angle), 0.0))
        springs = []
        for law in (hinge[way] for way in (0, 1) for hinge in member.hinges):
            if law:
                stiffness = _RIGID * law.stiffness
                springs.append(spring(self.ops, self.tags, self.material, stiffness, law.stiffness, law.down, law.up))
            else:
                springs.append(next(self.tags))
                self.ops.uniaxialMaterial("Elastic", springs[-1], 1.0)
        stiffer = _RIGID / (_RIGID - 1)
        area, across = (0.0, 1e-9) if member.is_level() else (constants.A, stiffer * constants.Iz)
        section = area, constants.E, constants.G, constants.J, across, stiffer * constants.Iy
        self.ops.element("componentElement", tag := next(self.tags), *map(self.joint, ends), *section, axes, *springs)
        if member.load:
            self.ops.eleLoad("-ele", tag, "-type", "-beamUniform", -member.load, 0.0)

    def lean(self, storey: int) -> None:
        """P-delta, as a column of negative stiffness under the centre of the weight above."""
        weights, places = STANDARD_GRAVITY * self.mass[storey:], self.centres[storey + 1 :, :2]
        centre, height = weights @ places / weights.sum(), self.centres[storey + 1, 2] - self.centres[storey, 2]
        polar = weights @ (self.radii[storey:] ** 2 + ((places - centre) ** 2).sum(1))
        axes = self.transformation(np.array([centre, centre]), [storey, storey + 1], (1.0, 0.0, 0.0))
        inertia = weights.sum() * height**2 / 12
        section = 0.0, -1.0, -1.0, polar, inertia, inertia
        self.ops.element("elasticBeamColumn", next(self.tags), storey, storey + 1, *section, axes)


def history(ops: Any, frame: Frame, ground: Array, step: float, method: Method, folder: Path) -> Array:
    model = _Model(ops, frame.building)
    for member in frame.members:
        model.add(member)
    for storey in range(model.roof):
        model.lean(storey)
    Method(1, ("Newton",), 1e-8).choose(ops)
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    if ops.analyze(1):
        return np.full(3, np.nan)
    ops.wipeAnalysis()
    return roof_peaks(ops, model.roof, ground, step, method, folder)
