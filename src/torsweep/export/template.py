"""The fixed text of an exported OpenSeesPy script."""

HEAD = '''"""A building for OpenSeesPy, member by member under rigid floors, written by torsweep.

Run it to build the model and print its periods, or import it and go on with an analysis of your own.
Every member is a force-based element, so a nonlinear model starts by changing `section`. There are no gravity loads.
"""

import itertools
import math

import numpy as np
import openseespy.opensees as ops
'''

HELPERS = '''
ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
LEVELS = [0.0]
ELEMENTS = {}
tags = itertools.count(1001)


def floor(number, z, x, y, mass, inertia):
    """A floor's node stands at its mass centre, and has the floor's number for its tag."""
    LEVELS.append(z)
    ops.node(number, x, y, z)
    ops.fix(number, 0, 0, 1, 1, 1, 0)
    ops.mass(number, mass, mass, 0.0, 0.0, 0.0, inertia)


def section(E, G, A, Iy, Iz, J, Ay=None, Az=None):
    """The depth lies along z. With no shear areas there is no shear deformation."""
    tag = next(tags)
    ops.section("Elastic", tag, E, A, Iz, Iy, G, J, *([Ay / A, Az / A] if Az else []))
    ops.beamIntegration("Lobatto", tag, tag, 4)
    return tag


class Element:
    """A wall, frame or core. Its joints are named (along it, across it, floor), and `joints` has their tags."""

    def __init__(self, name, x, y, angle, rises=True, tilts=True, hinged=False):
        self.x, self.y, self.angle, self.joints, self.members = x, y, angle, {}, []
        self.at_floors = 0, 0, int(not rises), int(not tilts), int(not tilts), 0
        self.at_ground = 1, 1, 1, int(not hinged), int(not hinged), 1
        ELEMENTS[name] = self

    def direction(self, turn=0.0):
        return np.array([math.cos(math.radians(self.angle + turn)), math.sin(math.radians(self.angle + turn)), 0.0])

    def joint(self, place):
        if place not in self.joints:
            along, across, level = place
            tag = self.joints[place] = next(tags)
            ops.node(tag, *(along * self.direction() + across * self.direction(90) + [self.x, self.y, LEVELS[level]]))
            ops.fix(tag, *(self.at_floors if level else self.at_ground))
            if level:
                ops.rigidDiaphragm(3, level, tag)
        return self.joints[place]

    def add(self, kind, tag, start, end, *arguments):
        ops.element(kind, tag, self.joint(start), self.joint(end), *arguments)
        self.members.append(tag)

    def member(self, start, end, section, angle=0.0, arms=None):
        """A column's depth lies at `angle` to the element, and a beam's is vertical. `arms` are rigid."""
        tag = next(tags)
        depth = (0.0, 0.0, 1.0) if start[2] == end[2] else self.direction(angle)
        offsets = ["-jntOffset", *arms[0] * self.direction(), *arms[1] * self.direction()] if arms else []
        ops.geomTransf("Linear", tag, *depth, *offsets)
        self.add("forceBeamColumn", tag, start, end, tag, section)

    def brace(self, start, end, E, A):
        tag = next(tags)
        ops.uniaxialMaterial("Elastic", tag, E)
        self.add("Truss", tag, start, end, A, tag)

    def spring(self, start, end, stiffness, twist=False):
        """Against drift along the element, or against twist."""
        tag = next(tags)
        ops.uniaxialMaterial("Elastic", tag, stiffness)
        self.add("twoNodeLink", tag, start, end, "-mat", tag, "-dir", 4 if twist else 2, "-orient", *self.direction())


def periods():
    """From the floors' flexibility, since only the slowest solver of `ops.eigen` finds every mode."""
    freedoms = [(node, dof) for node in range(1, len(LEVELS)) for dof in (1, 2, 6) if ops.nodeMass(node, dof)]
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    tag, flexibility = next(tags), []
    ops.timeSeries("Constant", tag)
    for node, dof in freedoms:
        ops.pattern("Plain", tag, tag)
        ops.load(node, *np.eye(6)[dof - 1])
        if ops.analyze(1) != 0:
            raise RuntimeError("OpenSees could not solve the model.")
        flexibility.append([ops.nodeDisp(*freedom) for freedom in freedoms])
        ops.remove("loadPattern", tag)
        ops.reset()
    ops.wipeAnalysis()
    root = np.sqrt([ops.nodeMass(*freedom) for freedom in freedoms])
    return 2 * np.pi * np.sqrt(np.abs(np.linalg.eigvalsh(root[:, None] * flexibility * root)[::-1]))

'''

TAIL = """
if __name__ == "__main__":
    print("mode  OpenSees (s)  torsweep (s)")
    for mode, (found, expected) in enumerate(zip(periods(), TORSWEEP_PERIODS), 1):
        print(f"{mode:4}  {found:12.8g}  {expected:12.8g}")
"""
