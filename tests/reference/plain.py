"""A building of plane elements in dense NumPy, with no regard for speed."""

from functools import cached_property

import numpy as np
from scipy import linalg, signal

from reference.members import matrices_of, members_of
from reference.model import Model, unit


def _member_stiffness(member, levels):
    """For sway, rise and rotation at both joints."""
    du = member.end[0] + member.arms[1] - member.start[0] - member.arms[0]
    dz = levels[member.end[2]] - levels[member.start[2]]
    length, bending = np.hypot(du, dz), member.E * member.inertia[0]
    phi = 12 * bending / (member.G * member.shear_area[0] * length**2) if member.shear_area else 0.0
    ends = np.array([[4 + phi, 2 - phi], [2 - phi, 4 + phi]]) * bending / (length * (1 + phi))
    basic = linalg.block_diag(member.E * member.area / length, ends)
    cos, sin = du / length, dz / length
    chord = np.array([sin, -cos, 0, -sin, cos, 0]) / length
    strains = np.array([[-cos, -sin, 0, cos, sin, 0], np.eye(6)[2] - chord, np.eye(6)[5] - chord])
    arms = np.eye(6)
    arms[1, 2], arms[4, 5] = member.arms
    return arms.T @ strains.T @ basic @ strains @ arms


def lateral_stiffness(building, element, levels):
    """(floors, floors), with zeros above an element that stops short."""
    count, numbers, members = len(levels) - 1, {}, members_of(building, element)
    assert element["type"] not in ("core", "space_frame", "column", "masonry_wall"), "plane elements only"
    whole = np.zeros((count + 4 * len(members) + 1,) * 2)  # the last row takes what is held

    def freedoms(u, _, floor):
        if floor == 0:
            return [-1, -1, -1]
        rise, turn = (numbers.setdefault((u, floor, which), count + len(numbers)) for which in "zr")
        return [floor - 1, rise if element.get("axial_deformation", True) else -1, turn]

    for member in members:
        where = freedoms(*member.start) + freedoms(*member.end)
        np.add.at(whole, np.ix_(where, where), _member_stiffness(member, levels))
    for matrix in matrices_of(building, element, levels).values():
        whole[: len(matrix), : len(matrix)] += matrix
    inner = [i for i in numbers.values() if whole[i, i] > 0]
    coupling = whole[inner, :count]
    return whole[:count, :count] - coupling.T @ np.linalg.solve(whole[np.ix_(inner, inner)], coupling)


class Plain(Model):
    """`matrices` may be passed on from a model of the same elements, however they or the masses stand."""

    def __init__(self, building, shift=0.0, matrices=None):
        super().__init__(building, shift)
        self.matrices = matrices or [lateral_stiffness(building, one, self.levels) for one in self.elements]
        self.lines = np.array([self.transformation(one)[:, 0] for one in self.elements])
        self.stiffness = np.einsum("efi,efg,egj->figj", self.lines, self.matrices, self.lines)
        self.flexibility = np.linalg.inv(self.stiffness.reshape(3 * self.count, -1))

    def solve(self, loads):
        moved = (loads.reshape(len(loads), -1) @ self.flexibility).reshape(loads.shape)
        forces = np.einsum("efg,ceg->cef", self.matrices, np.einsum("egj,cgj->ceg", self.lines, moved))
        return moved, forces[..., ::-1].cumsum(-1)[..., ::-1, None] * [1.0, 0.0, 0.0]

    def modes(self):
        return self._modes

    @cached_property
    def _modes(self):
        """In flexibility form, which allows massless freedoms."""
        root = np.sqrt(self.inertia.ravel())
        values, vectors = np.linalg.eigh(root[:, None] * self.flexibility * root)
        kept = slice(-1, -1 - np.count_nonzero(root), -1)
        shapes = self.flexibility @ (root[:, None] * vectors[:, kept]) / values[kept]
        return 1 / values[kept], shapes.T.reshape(-1, self.count, 3)

    def history(self, records, time_step, direction=90.0, damping=0.05):
        """Every response at every sample. `records` are in g: one along `direction`, and one 90° on from it."""
        squares, shapes = self.modes()
        ground = sum(np.outer(record, unit(direction + 90 * i)) for i, record in enumerate(records)) * self.g
        zero, one = np.zeros((len(squares),) * 2), np.eye(len(squares))
        dynamics = np.block([[zero, one], [-np.diag(squares), -np.diag(2 * damping * np.sqrt(squares))]])
        drive = np.r_[0 * self.participation(), -self.participation()][:, :2]
        system = dynamics, drive, np.c_[one, zero], np.zeros((len(squares), 2))
        amplitudes = signal.lsim(system, ground, np.arange(len(ground)) * time_step)[1]
        return self.responses(*self.solve(np.tensordot(amplitudes * squares, shapes * self.inertia, 1)), direction)
