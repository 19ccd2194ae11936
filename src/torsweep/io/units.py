"""Units of acceleration: their sizes, and the ways that files spell them."""

import re
from typing import Literal, get_args

from torsweep.errors import InputError, suggestion

AccelerationUnit = Literal["g", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2"]

STANDARD_GRAVITY = 9.80665
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
IN_G = {"g": 1.0, "%g": 0.01, "mg": 0.001} | {f"{unit}/s2": size / STANDARD_GRAVITY for unit, size in METRES.items()}

# For lower-case text in which superscripts are already plain digits.
SPELLING = re.compile(
    r"(?<!\w)(?:(?P<length>mm|cm|m|in|ft)(?:ch(?:es)?)?(?: ?/ ?| per |[ .·*])?s(?:ec)?"
    r"(?:(?:\^|\*\*)?-?2|/s(?:ec)?)|(?P<gal>gals?)|(?P<percent>(?:%|percent|pct) ?(?:of )?g)"
    r"|(?P<milli>mg|milli-? ?g)|g)(?!\w)"
)


def spelt(match: re.Match[str]) -> str:
    """The key of `IN_G` for a match of `SPELLING`."""
    names = {"length": f"{match['length']}/s2", "gal": "cm/s2", "percent": "%g", "milli": "mg"}
    return names.get(match.lastgroup or "", "g")


def settle_units(stated: str | None, key: str | None, name: str) -> str | None:
    """The unit that the file states or the `units` key gives. Where both speak, they must agree."""
    if key is not None and key not in get_args(AccelerationUnit):
        raise InputError(f"{name}: `units` = {key!r} is not known. {suggestion(key, get_args(AccelerationUnit))}")
    if stated and key and stated != key:
        raise InputError(f'{name}: the header says {stated}, but `units` is "{key}". Remove or correct `units`.')
    return stated or key


def unknown_units(name: str, why: str) -> InputError:
    choices = ", ".join(f'"{unit}"' for unit in get_args(AccelerationUnit))
    return InputError(f"{name}: the units of acceleration are not known: {why}. Set `units` to one of {choices}.")
