"""The tables of a study that say what to compute."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from annotated_types import Ge, Le, Len
from pydantic import BeforeValidator, Discriminator, Tag

from torsweep.arrays import Array, array
from torsweep.fields import Count, Damping, Data, Fault, NonNegative, Number, PerStorey, Point, Positive, Switch
from torsweep.keys import FIXED, PER_STOREY, SHAPING, Key
from torsweep.model.building import NO_PATTERN

MOST_ANGLES = 36_000
MOST_POINTS = 1000
MOST_STEPS = 100_000
MOST_EXHAUSTIVE_FLOORS = 20


def _list_or_other(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<other>"


def _every_mode(value: Any) -> Any:
    return None if isinstance(value, str) and value.casefold() == "all" else value


Fraction: TypeAlias = Annotated[NonNegative, Le(1)]
LoadPattern: TypeAlias = Annotated[
    Annotated[Literal["mass_height", "mass", "uniform", "first_mode"], Tag("<other>")]
    | Annotated[list[Number], Tag("<list>")],
    Discriminator(_list_or_other),
    PER_STOREY,
]
Points: TypeAlias = Annotated[
    Annotated[dict[str, Point], Len(1, MOST_POINTS), Tag("<other>")]
    | Annotated[list[Point], Len(1, MOST_POINTS), Tag("<list>")],
    Discriminator(_list_or_other),
]
Angles: TypeAlias = Annotated[
    Annotated[Count, Le(MOST_ANGLES), Tag("<other>")] | Annotated[list[Number], Len(1, MOST_ANGLES), Tag("<list>")],
    Discriminator(_list_or_other),
    SHAPING,
]


class Analysis(Data):
    """How the building is excited, and which `outputs` are wanted."""

    outputs: Annotated[
        Annotated[list[str], Len(1)] | None, Key("names of the results wanted; `torsweep outputs` lists them"), FIXED
    ] = None
    direction: Annotated[Number, Key("of the excitation and static loads, anticlockwise from x", "degree")] = 90.0
    modes: Annotated[
        Count | None,
        BeforeValidator(_every_mode),
        Key("how many modes of the whole 3D model to use; by default all", also="'all'"),
    ] = None
    damping: Annotated[Damping, Key("fraction of critical, in every mode", "1")] = 0.05
    combination: Annotated[Literal["cqc", "srss", "abs"], Key("how the modes' peaks are combined")] = "cqc"
    missing_mass: Annotated[Switch, Key("whether to add the mass that the modes leave out")] = False
    key_element: Annotated[str | None, Key("the one whose best position is predicted or searched for")] = None
    load_pattern: Annotated[
        LoadPattern | None,
        Key("shape of static loads over the height; by default mass times height, or a code's own", "{force}"),
    ] = None
    load_total: Annotated[Positive, Key("sum of a named pattern's forces", "{force}")] = 1.0
    points: Annotated[
        Points | None, Key("(x, y) of places whose motion is wanted; by default the plan's corners", "{length}")
    ] = None
    angles: Annotated[
        Angles, Key("for curves against angle: so many steps through 180°, or a list in degrees", "any")
    ] = 180
    minor_ratio: Annotated[Fraction, Key("the spectrum across the excitation, as a share of that along it", "1")] = 0.0
    p_delta: Annotated[Switch, Key("whether the floors' weights lean on the storeys")] = False
    silence: Annotated[list[str] | None, Key("names of warnings not to give")] = None

    def faults(self) -> Iterator[Fault]:
        if isinstance(self.load_pattern, list):
            yield Fault(~array(self.load_pattern).any(-1, keepdims=True), "load_pattern", "is all zeros. Give a load.")

    def incidences(self) -> Array:
        """The angles of a curve: those listed, or so many equal steps through [0°, 180°)."""
        return array(self.angles) if isinstance(self.angles, list) else np.arange(self.angles) * 180 / self.angles


class MassShift(Data):
    """Moves the mass centres by `scale` times one of the building's mass patterns."""

    pattern: Annotated[str, Key("name of one of the building's mass patterns")] = NO_PATTERN
    scale: Annotated[Number, Key("multiplies its shifts", "1")] = 1.0


class Loads(Data):
    """Forces and torques at the mass centres, for the static responses."""

    x: Annotated[PerStorey[Number], Key("force along x", "{force}")] = 0.0
    y: Annotated[PerStorey[Number], Key("force along y", "{force}")] = 0.0
    torque: Annotated[PerStorey[Number], Key("torque, positive anticlockwise", "{force} {length}")] = 0.0


class Pushover(Data):
    """A pushover: the load pattern grows along the direction, until the roof's mass centre has moved so far."""

    roof_displacement: Annotated[Number, Key("how far to push", "{length}")]
    steps: Annotated[Count, Le(MOST_STEPS), Key("how many equal steps are reported")] = 100
    corner_period: Annotated[
        Positive | None, Key("end of the spectrum's plateau, for a spectrum that isn't a code's", "s")
    ] = None

    def faults(self) -> Iterator[Fault]:
        yield Fault(array(self.roof_displacement) == 0, "roof_displacement", "is zero. Give how far to push.")


class Overstrength(Data):
    """Factors on the designed strengths, for each kind of member."""

    wall: Annotated[Positive, Key("factor for walls", "1")] = 1.0
    pier: Annotated[Positive, Key("factor for piers", "1")] = 1.0
    lintel: Annotated[Positive, Key("factor for coupling beams", "1")] = 1.0
    column: Annotated[Positive, Key("factor for columns", "1")] = 1.0
    beam: Annotated[Positive, Key("factor for beams", "1")] = 1.0
    brace: Annotated[Positive, Key("factor for braces", "1")] = 1.0
    core: Annotated[Positive, Key("factor for cores", "1")] = 1.0
    spring: Annotated[Positive, Key("factor for shear springs", "1")] = 1.0


class Strength(Data):
    """Designs each variant: a hinge with no strength of its own gets its elastic peak over `reduction`, or its
    force in the study's `[design]`."""

    basis: Annotated[
        Literal["spectrum", "design"],
        Key("what hinges are designed for: the spectrum over reduction, or the envelopes of [design]"),
    ] = "spectrum"
    reduction: Annotated[Positive, Key("q or R, which divides the elastic demands", "1")] = 1.0
    accidental: Annotated[
        Literal["none", "uniform", "torque"], Key("how the design allows for accidental eccentricity")
    ] = "none"
    overstrength: Annotated[Overstrength, Key("factors on the designed strengths")] = Overstrength()
    least_share: Annotated[
        Fraction,
        Ge(1e-6),
        Key("least strength, as a share of the greatest for that kind of member in the element", "1"),
    ] = 0.01
    least_sagging: Annotated[
        Fraction, Key("least sagging strength of a beam's end, as a share of its hogging one", "1")
    ] = 0.0
    column_beam_ratio: Annotated[
        Positive | None, Key("least sum of the columns' strengths at a joint, over that of the beams'", "1")
    ] = None
    knows_mass_shift: Annotated[Switch, Key("if false, the design is for the masses as drawn")] = True

    def faults(self) -> Iterator[Fault]:
        if self.basis == "design":
            cure = 'is for basis = "spectrum". The [design] table has its own, so drop it.'
            yield Fault(array(self.reduction) != 1, "reduction", cure)
            yield Fault(np.array([self.accidental != "none"]), "accidental", cure)


class Accidental(Data):
    """Accidental eccentricity, as a `ratio` of the floor's width across the excitation.

    `alpha`, `gamma` and that ratio make the design eccentricities α·e + ratio·b and γ·e − ratio·b.
    """

    ratio: Annotated[Fraction, Key("the shift, as a share of the floor's width across the excitation; also β", "1")] = (
        0.05
    )
    exhaustive_floors: Annotated[
        Count, Le(MOST_EXHAUSTIVE_FLOORS), Key("up to so many floors, at most 20, every pattern of shifts is tried")
    ] = 12
    alpha: Annotated[NonNegative, Key("factor on the static eccentricity in the larger design eccentricity", "1")] = 1.0
    gamma: Annotated[NonNegative, Key("the same in the smaller", "1")] = 1.0


class Optimum(Data):
    """The search for the key element's best position, between `bounds` or else across the plan."""

    response: Annotated[str, Key("the response whose greatest entry is made least")] = "top_rotation"
    bounds: Annotated[
        tuple[Number, Number] | None,
        Key("low and high positions across the element's plane; by default where its floors overlap", "{length}"),
    ] = None
    grid: Annotated[Count, Ge(3), Le(10_000), Key("how many positions are tried before the search narrows")] = 65
    worst_of: Annotated[
        Literal["uniform", "patterns"],
        Key("the accidental shifts behind robust_position: all one way, or every pattern"),
    ] = "uniform"

    def faults(self) -> Iterator[Fault]:
        if self.bounds:
            yield Fault(array(self.bounds[0]) >= array(self.bounds[1]), "bounds", "must be [low, high], low first.")
