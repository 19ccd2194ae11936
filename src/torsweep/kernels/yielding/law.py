"""What a hinge law is, and what it sees of a block of hinges. This module and the laws load without Numba.

A hinge has a force m and a plastic deformation p. With the stiffness k of its member, θ = m/k + p is that member's
chord rotation, or a spring's stretch. A law says one thing: the path that (p, m) would follow from here, if the hinge
were loaded on and on toward one side. The history, the pushover and imposed motion all work from that path.

A path is a tuple of corners (p, m), joined by straight segments, and goes on from the last at the slope HARDENING.
Both numbers are signed toward the side in question, so one rule serves both sides. The first corner lies at or behind
the hinge, p never decreases from corner to corner, and whatever lies behind the hinge is ignored. A vertical segment
is a rigid one, which in terms of θ has the elastic slope k.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from torsweep.arrays import Array
from torsweep.fields import Data
from torsweep.kernels.lanes import LaneArray, Lanes

UP, DOWN = SIDES = 0, 1  # toward a positive force, and toward a negative one

# The rows of a block of hinges.
PLASTIC = 0  # p
WORK = 1  # ∫ m dp so far
# A law may set the next two, which are signed toward their side and start ENDLESS.
NOTICE = 2  # + side: a force past which it is to `remember`, though nothing flows
CAP = 4  # + side: the p past which the hinge loses strength
FLOW = 6  # the last change of p
FORCE = 7  # m, to the solver's tolerance
STRENGTH = 8  # + side: the force at first yield, which is positive on both
STIFFNESS = 10  # k
HARDENING = 11  # dm/dp beyond the last corner
OWN = 12  # from here on, the law's own parameters and then its memory, which starts at zero
FIRST_GIVEN = FLOW  # a model gives the rows from this one on, with FLOW and FORCE as gravity leaves them

ENDLESS = 1e100

Corner: TypeAlias = tuple[Lanes, Lanes]


class Given(NamedTuple):
    """What a building says of some hinges. Arrays are (*variants, hinges)."""

    stiffness: Array
    lever: Array  # the deformation that a unit chord rotation stands for: 1 under a moment, a spring's storey height
    key: Callable[[str, Any], Array]  # a dotted key's value in the section, element or material; or else the default


class Law(NamedTuple):
    """A file in `laws/` lists one or more of these as its `LAWS`."""

    name: str  # the value of `hysteresis`
    meaning: str
    parameters: Callable[[Given], Sequence[Array]]  # HARDENING, and then its own
    rows: int  # where its own rows end
    # (hinge, side). This and `remember` are compiled, with any function of `laws/` that they call.
    path: Callable[[LaneArray, int], tuple[Corner, ...]]
    corners: int
    # How many segments, from the first, unload or reload. The rest are the backbone, for which an ellipse stands in
    # where two moments interact.
    inner: int
    # (hinge, force): update its memory, after a FLOW has brought it to PLASTIC at this force. In some lanes FLOW is 0,
    # and in others it has passed several corners, though always the same way.
    remember: Callable[[LaneArray, Lanes], None]
    # (ops, tag, k, strength up, strength down, *parameters). Its source is written into exported scripts.
    material: Callable[..., None]
    # Whether hinges that a symmetric element loads alike are sure to move alike, so that they can be solved as one.
    # That needs a rule that is the same both ways, no force among its own parameters, and no loss of strength.
    merges: bool = False
    keys: type[Data] | None = None  # its own, which a section, an element or the material may give


def hardening_slope(given: Given) -> Array:
    """dm/dp for which dm/dθ is `hardening` times k."""
    share = given.key("hardening", 0.0)
    return share / (1 - share) * given.stiffness


def toward(side: int) -> float:
    """The factor that signs a force or a deformation toward this side."""
    return 1.0 - 2.0 * side


def backbone(hinge: LaneArray, side: int, plastic: Lanes) -> Corner:
    """The point with this p, on the line that rises from first yield at HARDENING."""
    return plastic, hinge[STRENGTH + side] + hinge[HARDENING] * plastic
