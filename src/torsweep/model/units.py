"""The systems of units. Each is consistent: a force is a mass times an acceleration."""

from typing import Literal, NamedTuple, TypeAlias

STANDARD_GRAVITY = 9.80665
_KIP = 4448.2216152605

UnitName: TypeAlias = Literal["kN-m", "N-m", "N-mm", "kip-in", "kip-ft"]


class Units(NamedTuple):
    """The labels of a system, and its sizes in SI."""

    force: str
    length: str
    mass: str
    newtons: float
    metres: float


UNITS: dict[UnitName, Units] = {
    "kN-m": Units("kN", "m", "t", 1e3, 1.0),
    "N-m": Units("N", "m", "kg", 1.0, 1.0),
    "N-mm": Units("N", "mm", "t", 1.0, 1e-3),
    "kip-in": Units("kip", "in", "kip s2/in", _KIP, 0.0254),
    "kip-ft": Units("kip", "ft", "kip s2/ft", _KIP, 0.3048),
}
