"""What every element is: a place in plan, and stiffness along lines of its own."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, Self, cast

import numpy as np
from pydantic import model_validator

from torsweep.arrays import Array, Integers
from torsweep.errors import FieldError
from torsweep.fields import Count, Data, Fault, NonNegative, Number, PerStorey, Poisson, Positive, Switch, tables
from torsweep.keys import GRAVITY, PER_STOREY, PLACING, STRENGTH, Key, Trait, keys_with, traits
from torsweep.members.forces import Forces, Gravity, Hinges, Member

MOST_BAYS, MOST_STOREYS = 100, 300

# A line picks one displacement from a floor's three: it holds the factors on (u, v, θ), where u runs along
# the element, v across it, and θ turns about its (x, y). Each factor is a number or (*variants, 1).
Line = tuple[Any, Any, Any]
ALONG: Line = (1.0, 0.0, 0.0)
ACROSS: Line = (0.0, 1.0, 0.0)
TWIST: Line = (0.0, 0.0, 1.0)


class Part(NamedTuple):
    """Floor forces along the line `force`, per floor displacement along the line `motion`.

    `stiffness` is (*variants, storeys, storeys). An element's parts must add up to a symmetric matrix, so
    a part whose two lines differ comes with its transpose. NaN marks a variant that can't be built.
    """

    stiffness: Array
    force: Line = ALONG
    motion: Line = ALONG


class Storeys(NamedTuple):
    """The storeys that an element rises through. Each array is (*variants, size) or (*variants, 1).

    `E` and `nu` are the element's own or else the building's, and NaN where neither gives one.
    `factor` multiplies every stiffness of a storey. `below` counts the building's storeys under the element.
    """

    size: int
    height: Array
    E: Array
    nu: Array
    factor: Array
    below: int = 0
    weight: Array = np.zeros(1)  # of the floor over each
    cracking: Array | None = None  # (*variants, members): the share of each one's EI that its element takes


class Element(Data):
    """A wall, frame or core, tied to the rigid floors. Its foot is fixed unless it has a `base_rotation_stiffness`."""

    x: Annotated[Number, Key("x of its middle in plan", "{length}"), PLACING] = 0.0
    y: Annotated[Number, Key("y of its middle in plan", "{length}"), PLACING] = 0.0
    angle: Annotated[Number, Key("its direction in plan, anticlockwise from x", "degree"), PLACING] = 0.0
    storeys: Annotated[Count | None, Key("how many storeys it rises through; by default, up to the roof")] = None
    first_storey: Annotated[Count | None, Key("the storey in which it starts, from 1")] = None
    stiffness_factor: Annotated[PerStorey[NonNegative], Key("multiplies its stiffness, as for cracking", "1")] = 1.0
    base_rotation_stiffness: Annotated[
        NonNegative | None, Key("of a spring under its foot; rigid if left out", "{force} {length} rad-1")
    ] = None

    @model_validator(mode="after")
    def _footing_fits(self) -> Self:
        if self.base_rotation_stiffness is not None and not self.overturns():
            cure = "Use a wall, a core, a frame or a cantilever column, or leave it out."
            raise FieldError("base_rotation_stiffness", f"needs an element whose floors leave it free to tilt. {cure}")
        return self

    def overturns(self) -> bool:
        """Whether it carries an overturning moment down to its foot, as springs between the floors don't."""
        return False

    def span(self, floors: int) -> range:
        """The storeys that it rises through in a building of so many, counted from 0."""
        below = (self.first_storey or 1) - 1
        return range(below, below + self.storeys if self.storeys else floors)

    def from_its_foot(self, floors: int) -> Self:
        """With lists that count from its own first storey, where they count from the building's."""
        below = self.span(floors).start
        return cast(Self, _without_lowest(self, below, floors)) if below else self

    def parts(self, storeys: Storeys) -> list[Part]:
        """The stiffness in the element's own axes. It must not read where it stands, or stiffness_factor."""
        raise NotImplementedError

    def members(self, storeys: Storeys) -> list[Member]:
        """Those whose forces it can tell."""
        return []

    def forces(self, storeys: Storeys, hinges: Integers) -> Forces:
        """In its `members`, for sway along the lines of its `parts` and for deformations at the places `hinges`."""
        return Forces(np.zeros((0, storeys.size)), np.zeros((0, 0)))

    def hinges(self, storeys: Storeys) -> Hinges | None:
        """None for a kind that stays elastic."""
        return None

    def gravity(self, storeys: Storeys) -> Gravity | None:
        """None if it has no `load`."""
        return None

    def has_strength(self) -> bool:
        return self._gives(STRENGTH)

    def has_load(self) -> bool:
        return self._gives(GRAVITY)

    def _gives(self, trait: Trait) -> bool:
        values = (vars(table).get(key) for _, table in tables(self) for key in keys_with(type(table), trait))
        return any(value is not None and value is not False for value in values)

    def storey_faults(self, storeys: Storeys) -> Iterator[Fault]:
        """Like `faults`, for the rules that involve the storeys."""
        yield from ()

    def needs(self) -> set[str]:
        """Which of the material's `E` and `nu` it can't do without."""
        return set()

    def member_lines(self) -> list[tuple[Array, Array]]:
        """(x, y) along each of its walls or beams, in its own axes, if it is made of several."""
        return []

    def footprint(self) -> list[Array]:
        """For drawings of one building: polygons (corners, 2) in the element's own axes, or none for a symbol."""
        return []

    def face(self, storeys: Storeys) -> tuple[list[Array], list[Array]]:
        """For drawings of one building: polygons of (along it, height over its foot) behind its members, and holes."""
        return [], []

    def middle(self) -> Array:
        """Where one building's element stands."""
        return np.array([self.x, self.y])

    def in_plan(self, points: Array) -> Array:
        """Points (any, 2) of one building's element, from its own axes into the plan's."""
        cos, sin = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]) + np.array([self.x, self.y]))


class Elastic(Element):
    """An element whose stiffness follows from sizes and a material."""

    E: Annotated[PerStorey[Positive] | None, Key("Young's modulus", "{force} {length}-2")] = None
    nu: Annotated[Poisson | None, Key("Poisson's ratio", "1")] = None
    shear_deformation: Annotated[Switch, Key("whether its members deform in shear")] = True
    axial_deformation: Annotated[Switch, Key("whether its members stretch and shorten")] = True

    def needs(self) -> set[str]:
        return {"E", "nu"} if self.shear_deformation else {"E"}

    def overturns(self) -> bool:
        return True


def _without_lowest(node: Any, below: int, floors: int) -> Any:
    if isinstance(node, dict):
        return {key: _without_lowest(value, below, floors) for key, value in node.items()}
    if isinstance(node, list):
        return [_without_lowest(entry, below, floors) for entry in node]
    if not isinstance(node, Data):
        return node
    values = _without_lowest(vars(node), below, floors)
    for key, value in values.items():
        if isinstance(value, list) and len(value) == floors and PER_STOREY in traits(type(node), key):
            values[key] = value[below:]
    return node.model_copy(update=values)


def middle_of_footprint(element: Element) -> Array:
    """For an element whose x and y are only the origin of its own coordinates."""
    shapes = element.footprint()
    return element.in_plan(np.concatenate(shapes)).mean(0) if shapes else Element.middle(element)


def storey_springs(springs: Array) -> Array:
    """The lateral stiffness matrix of one spring in each storey."""
    size = springs.shape[-1]
    floor = np.arange(size)
    stiffness = np.zeros((*springs.shape, size))
    stiffness[..., floor, floor] = springs
    stiffness[..., floor[:-1], floor[:-1]] += springs[..., 1:]
    stiffness[..., floor[:-1], floor[1:]] = stiffness[..., floor[1:], floor[:-1]] = -springs[..., 1:]
    return stiffness


def rectangle(u: float, v: float, length: float, width: float) -> Array:
    """The corners of a rectangle about (u, v), for a footprint."""
    left, right, low, high = u - length / 2, u + length / 2, v - width / 2, v + width / 2
    return np.array([[left, low], [right, low], [right, high], [left, high]])
