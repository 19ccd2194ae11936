"""What the table of outputs says of each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from torsweep.arrays import Array
from torsweep.solvers.batch import Batch
from torsweep.solvers.measures import Measure


class IfLost(NamedTuple):
    """What a run that is unstable, collapses or finds no equilibrium counts as, in an output that rests on it."""

    value: float | None
    is_stored: bool = False  # whether the variant itself gets that value, or NaN


DEMAND = IfLost(np.inf)  # a size, which is worse the greater it is
UNKNOWN = IfLost(np.nan)  # a signed value or a pushover's force: no statistic that it belongs in is known
LEFT_OUT = IfLost(None)  # neither better nor worse, such as a period or an angle
VERDICT = IfLost(0.0, is_stored=True)  # 1 passes, and 0 fails
CAPACITY = IfLost(0.0, is_stored=True)  # an intensity that it can bear
CHECK_RATIO = IfLost(np.inf, is_stored=True)  # above 1 fails


class Figure(NamedTuple):
    """How a variable is drawn by default. With no `kind`, as lines, a map or a distribution: whichever suits."""

    kind: str = ""  # a key of `plot.kinds.KINDS`
    words: str = ""  # for a legend or a colour bar there
    digits: str = ".3g"  # the format of a number that is written there
    marks: tuple[str, ...] = ()  # of a curve against the angle: the outputs with its critical angle and its peak
    shown_by: str = ""  # the variable whose figure has it, so that it needs none beside that
    of_hinges: bool = False  # whether NaN means that there is no hinge, or that it never forms
    least_first: bool = False  # whether the least value matters most


class Output(NamedTuple):
    """`compute` gives (*variants, *dims). In `units`, {force}, {length} and {mass} are the building's."""

    dims: tuple[str, ...]
    units: str
    description: str
    compute: Callable[[Batch], Array]
    needs: tuple[str, ...] = ()  # what the study must have: keys of `selection.NEEDS`
    carries: tuple[str, ...] = ()  # the responses that must ride on the modes
    attributes: dict[str, Any] | None = None
    wants: tuple[tuple[str, str], ...] = ()  # of an analysis with hinges: each a purpose, and a response or ""
    if_lost: IfLost = LEFT_OUT
    measure: Measure | None = None
    figure: Figure = Figure()
    is_reported: bool = False  # whether the report lists it under "Further results", for want of a section of its own
    is_auxiliary: bool = False  # whether it only helps to read others, and so gets no figure or sensitivity index
    along_x_and_y: bool = False  # whether its actions are those, and not the building's own axes
    guide: str = ""  # of a verdict: the output that tells a search how far it is from passing
    response: str = ""  # of a family's member: its response, and the family's analysis
    analysis: str = ""

    def is_demand(self) -> bool:
        return self.if_lost == DEMAND

    def rests_on(self) -> str:
        """The analysis that it is lost with: "inelastic", "pushover", "imposed" or "linear"."""
        return next((analysis for analysis in ("inelastic", "pushover", "imposed") if analysis in self.needs), "linear")


def flags(*meanings: str) -> dict[str, Any]:
    """The attributes of an output whose values 0, 1, … stand for these words."""
    return {"flag_values": np.arange(float(len(meanings))), "flag_meanings": " ".join(meanings)}


def by_clause(clause: str, *meanings: str) -> dict[str, Any]:
    """The attributes of a code's verdict."""
    return {"clause": clause} | flags(*meanings or ("fail", "pass"))
