"""A study's tables alone. Paths and derived numbers work on these, and `Study` on them."""

from typing import Annotated, Literal, TypeVar

from pydantic import WithJsonSchema
from pydantic.json_schema import SkipJsonSchema

from torsweep.fields import Data, Number
from torsweep.keys import FIXED, Key
from torsweep.model.building import Building
from torsweep.model.design import Design
from torsweep.model.history import History
from torsweep.model.imposed import Imposed
from torsweep.model.optimise import Optimise
from torsweep.model.settings import Accidental, Analysis, Loads, MassShift, Optimum, Pushover, Strength
from torsweep.model.spectra import Spectrum
from torsweep.model.terms import Derived, Metrics, Parameters
from torsweep.model.variation import Axis, Fragility, Reduce, Sample


class StudyTables(Data):
    """Not checked against each other."""

    building: Annotated[
        Building, WithJsonSchema({"type": ["string", "object"]}), Key("the building to analyse", also="path")
    ]
    spectrum: Annotated[Spectrum | None, Key("the response spectrum")] = None
    history: Annotated[History | None, Key("recorded ground motion")] = None
    analysis: Annotated[Analysis, Key("the direction of shaking, and the outputs wanted")] = Analysis()
    mass_shift: Annotated[MassShift, Key("moves the masses by one of the building's patterns")] = MassShift()
    loads: Annotated[Loads | None, Key("static loads at the mass centres, in place of the load pattern")] = None
    pushover: Annotated[Pushover | None, Key("how far to push the roof")] = None
    imposed: Annotated[Imposed | None, Key("displacements to move the floors through slowly")] = None
    strength: Annotated[Strength | None, Key("gives hinges their strengths by design")] = None
    design: Annotated[Design | None, Key("a building code's factors and checks")] = None
    accidental: Annotated[Accidental, Key("the size of accidental eccentricity")] = Accidental()
    optimum: Annotated[Optimum, Key("the search for one element's best position")] = Optimum()
    parameters: Annotated[Parameters, Key("named numbers, for use in expressions", also="dict[str, float | str]")] = {}
    derived: Annotated[Derived, Key("dotted path = expression, for numbers that follow from parameters"), FIXED] = {}
    # Deriving one storey makes a list of a key. This has what stood there, so that the others can follow a sweep.
    before_derived: Annotated[
        SkipJsonSchema[dict[str, Number | Literal["left out"]]],
        Key("kept by torsweep itself; leave it out", "any"),
        FIXED,
    ] = {}
    metrics: Annotated[Metrics, Key("name = expression, for outputs of your own", also="dict[str, str]"), FIXED] = {}
    sweep: Annotated[dict[str, Axis], Key("the dimensions of a grid of variants, by name"), FIXED] = {}
    sample: Annotated[Sample | None, Key("random variants, and sensitivity indices"), FIXED] = None
    reduce: Annotated[Reduce | None, Key("keeps statistics in place of every variant"), FIXED] = None
    fragility: Annotated[Fragility | None, Key("fits curves of the chance of reaching a limit"), FIXED] = None
    optimise: Annotated[Optimise | None, Key("what `optimise` varies and minimises"), FIXED] = None


S = TypeVar("S", bound=StudyTables)
