"""What the NumPy and OpenSees models share: the floors, every response by its definition, and the modal rules.

Loads and displacements are (cases, floors, 3): along x, along y and about the vertical, at the mass centres.
"""

import numpy as np

METRES = {"kN-m": 1.0, "N-m": 1.0, "N-mm": 0.001, "kip-in": 0.0254, "kip-ft": 0.3048}


def unit(degrees):
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])


def _centroid_and_radius(corners):
    """By triangles from the first corner. The midpoints of a triangle's sides integrate a square exactly."""
    b, c = corners[1:-1] - corners[0], corners[2:] - corners[0]
    weights, midpoints = np.tile(b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0], 3), np.concatenate([b, c, b + c]) / 2
    centre = np.average(midpoints, 0, weights)
    return corners[0] + centre, np.sqrt(np.average(((midpoints - centre) ** 2).sum(1), 0, weights))


class Model:
    """A subclass gives `modes()`, as ω² and mass-normalised shapes, and `solve(loads)`, as the displacements and
    the elements' storey shears and torques (cases, elements, floors, 3) in their own axes."""

    def __init__(self, building, shift=0.0):
        """`shift` moves the mass centres, and broadcasts to (floors, 2)."""
        self.building, floors = building, building["floors"]
        self.count = count = floors["count"]
        self.g = building.get("gravity", 9.80665 / METRES[building["units"]])

        def each(key, default=None):
            return np.broadcast_to(floors.get(key, default), count).astype(float)

        self.height, self.mass = each("height"), each("mass")
        self.levels = np.r_[0.0, self.height.cumsum()]
        if "outline" in floors:
            self.corners = np.array(floors["outline"]) + np.zeros((count, 1, 1))
        else:
            half = np.c_[each("plan_x", 1.0), each("plan_y", 1.0)] / 2
            self.corners = half[:, None] * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        centroid, radius = map(np.array, zip(*map(_centroid_and_radius, self.corners), strict=True))
        self.centre = np.c_[each("mass_x", centroid[:, 0]), each("mass_y", centroid[:, 1])] + shift
        self.radius = each("radius_of_gyration", radius)
        self.inertia = np.c_[self.mass, self.mass, self.mass * self.radius**2]
        self.total_centre = np.average(self.centre, 0, self.mass)
        self.elements = list(building["elements"].values())

    def transformation(self, element):
        """(floors, 3, 3): from a floor's motion to the element's, along, across and turning."""
        (cos, sin), found = unit(element.get("angle", 0.0)), np.zeros((self.count, 3, 3))
        dx, dy = ([element.get("x", 0.0), element.get("y", 0.0)] - self.centre).T
        found[:, :2, :2], found[:, 2, 2] = [[cos, sin], [-sin, cos]], 1.0
        found[:, 0, 2], found[:, 1, 2] = dx * sin - dy * cos, dx * cos + dy * sin
        return found

    def motion_at(self, moved, points):
        """(cases, floors, points, 2) for `points` (floors, points, 2)."""
        arm = points - self.centre[:, None]
        return moved[:, :, None, :2] + moved[:, :, None, 2:] * np.stack([-arm[..., 1], arm[..., 0]], -1)

    def responses(self, moved, shears, direction):
        """Storey and base forces are the sums of the elements' own, so they test equilibrium too."""
        drift = np.diff(moved, axis=1, prepend=0.0)
        frames = np.array([self.transformation(element) for element in self.elements])
        own = np.einsum("efij,cfj->cefi", frames, moved)
        forces = -np.diff(shears, axis=2, append=0.0)
        storey = np.einsum("efij,cefi->cfj", frames, shears)
        arm = self.centre - self.total_centre
        torque = storey[..., 2] + arm[:, 0] * storey[..., 1] - arm[:, 1] * storey[..., 0]
        shear = storey[..., :2] @ unit(direction)

        def drift_at(points):
            below = np.concatenate([np.zeros_like(moved[:, :1]), moved[:, :-1]], axis=1)
            offset = self.centre - np.roll(self.centre, 1, axis=0)
            return self.motion_at(moved, points) - self.motion_at(below, points + offset[:, None])

        return {
            "top_rotation": moved[:, -1, 2],
            "top_displacement": moved[:, -1, :2],
            "base_shear": shear[:, 0],
            "base_force": storey[:, 0, :2],
            "base_torque": torque[:, 0],
            "base_moment": shear @ self.height,
            "floor_displacement": moved[..., :2],
            "floor_rotation": moved[..., 2],
            "storey_drift": drift_at(self.centre[:, None])[:, :, 0],
            "storey_twist": drift[..., 2],
            "storey_shear": shear,
            "storey_force": storey[..., :2],
            "storey_torque": torque,
            "point_displacement": self.motion_at(moved, self.corners),
            "point_drift": drift_at(self.corners),
            "element_shear": shears[..., 0],
            "element_shear_across": shears[..., 1],
            "element_torque": shears[..., 2],
            "element_force": forces[..., 0],
            "element_force_across": forces[..., 1],
            "element_couple": forces[..., 2],
            "element_displacement": own[..., 0],
            "element_displacement_across": own[..., 1],
            "element_drift": np.diff(own[..., 0], prepend=0.0),
        }

    def static(self, loads, direction=90.0):
        """Every response to one case of loads (floors, 3)."""
        return {name: one[0] for name, one in self.responses(*self.solve(np.array([loads])), direction).items()}

    def lateral(self, forces, direction, through=None):
        """Loads along `direction`, at the mass centres or `through` points."""
        force = np.outer(forces, unit(direction))
        arm = np.zeros((1, 2)) if through is None else through - self.centre
        return np.c_[force, arm[:, 0] * force[:, 1] - arm[:, 1] * force[:, 0]]

    def mass_height(self):
        forces = self.mass * self.levels[1:]
        return forces / forces.sum()

    def periods(self):
        return 2 * np.pi / np.sqrt(self.modes()[0])

    def participation(self):
        """(modes, 3), for rigid motions along x and y and about the centre of the total mass."""
        return np.einsum("mfi,fi,fij->mj", self.modes()[1], self.inertia, self._rigid())

    def mass_ratio(self):
        return self.participation() ** 2 / np.einsum("fi,fij->j", self.inertia, self._rigid() ** 2)

    def _rigid(self):
        motions, arm = np.tile(np.eye(3), (self.count, 1, 1)), self.centre - self.total_centre
        motions[:, 0, 2], motions[:, 1, 2] = -arm[:, 1], arm[:, 0]
        return motions

    def peaks(self, spectrum, direction=90.0, rule="cqc", damping=0.05, modes=None):
        """Every response to `spectrum`, a function from periods to accelerations in g."""
        squares, shapes = (values[:modes] for values in self.modes())
        omega = np.sqrt(squares)
        factors = self.participation()[:modes, :2] @ unit(direction) * spectrum(2 * np.pi / omega) * self.g
        modal = self.responses(*self.solve(factors[:, None, None] * shapes * self.inertia), direction)
        if rule == "abs":
            return {name: np.abs(values).sum(0) for name, values in modal.items()}
        b, z = omega[:, None] / omega, damping  # Der Kiureghian (1981)
        rho = 8 * z**2 * (1 + b) * b**1.5 / ((1 - b**2) ** 2 + 4 * z**2 * b * (1 + b) ** 2)
        rho = rho if rule == "cqc" else np.eye(len(omega))
        return {name: np.sqrt(np.abs((one * np.tensordot(rho, one, 1)).sum(0))) for name, one in modal.items()}
