"""The keys that describe reinforced concrete: a section's bars, and its materials."""

from typing import Annotated, Self, TypeAlias

from pydantic import model_validator

from torsweep.errors import FieldError
from torsweep.fields import Data, NonNegative, PerStorey, Positive, Switch
from torsweep.keys import NO_STIFFNESS, STRENGTH, Key

_AREA, _STRESS = "{length}2", "{force} {length}-2"
_Size: TypeAlias = PerStorey[Positive] | None


class Concrete(Data):
    """The materials of the members that give their `reinforcement`. No safety factor is applied."""

    concrete_strength: Annotated[_Size, Key("cylinder strength of the concrete", _STRESS), NO_STIFFNESS] = None
    steel_strength: Annotated[_Size, Key("yield stress of the bars", _STRESS), NO_STIFFNESS] = None
    hoop_strength: Annotated[_Size, Key("yield stress of the hoops; by default the bars'", _STRESS), NO_STIFFNESS] = (
        None
    )
    steel_modulus: Annotated[_Size, Key("of the bars; by default 200 GPa", _STRESS), NO_STIFFNESS] = None
    cracked: Annotated[
        Switch | None, Key("whether members with reinforcement take Haselton's stiffness to yield; by default not")
    ] = None


class Reinforcement(Data):
    """The bars of a rectangular section. Its two faces lie at the ends of its depth, and hold the corner bars."""

    face_area: Annotated[
        _Size, Key("of the bars in each of the two faces, corners included, or at each end of a wall", _AREA)
    ] = None
    top_area: Annotated[_Size, Key("of a beam's top and slab bars, with bottom_area in place of face_area", _AREA)] = (
        None
    )
    bottom_area: Annotated[_Size, Key("of a beam's bottom bars", _AREA)] = None
    side_area: Annotated[
        PerStorey[NonNegative] | None, Key("of the bars in each other face, between its corners; by default 0", _AREA)
    ] = None
    cover: Annotated[PerStorey[Positive], Key("from a face to the centres of its bars", "{length}")]
    bar_diameter: Annotated[_Size, Key("of the longitudinal bars", "{length}")] = None
    hoop_area: Annotated[_Size, Key("of all the legs of one set of hoops that run along the depth", _AREA)] = None
    hoop_area_across: Annotated[_Size, Key("of a column's legs along the width; by default hoop_area", _AREA)] = None
    hoop_spacing: Annotated[_Size, Key("of the hoops, near the member's ends", "{length}")] = None
    bond_slip: Annotated[Switch | None, Key("whether the bars can slip out of the joint or footing, as by default")] = (
        None
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = [key for key in ("face_area", "top_area", "bottom_area") if getattr(self, key) is not None]
        if given not in (["face_area"], ["top_area", "bottom_area"]):
            found = ", ".join(given) or "none of them"
            raise ValueError(f"give face_area, or for a beam top_area and bottom_area; found {found}.")
        hoops = [key for key in ("hoop_area", "hoop_spacing", "hoop_area_across") if getattr(self, key) is not None]
        for key in ("hoop_area", "hoop_spacing") if hoops else ():
            if key not in hoops:
                raise FieldError(key, f"is missing. Give it with {hoops[0]}.")
        return self

    def check_place(self, key: str, is_level: bool = False, bends_both_ways: bool = False) -> None:
        """Refuse what this kind of member doesn't take, or can't do without. `key` is the table's own."""
        if self.top_area is not None and not is_level:
            raise FieldError(f"{key}.top_area", "is for beams and lintels. Give an upright member its face_area.")
        if self.hoop_area_across is not None and not bends_both_ways:
            raise FieldError(f"{key}.hoop_area_across", "is for columns that bend both ways. Drop it.")
        if self.bar_diameter is None and bends_both_ways:
            cure = "Give it: the corner bars also serve the other two faces, when the column bends across."
            raise FieldError(f"{key}.bar_diameter", f"is missing. {cure}")


OwnBars: TypeAlias = Annotated[Reinforcement | None, Key("its bars and hoops, in place of its strengths"), STRENGTH]


def check_in_place_of_strengths(table: Data, is_upright: bool = False) -> None:
    """For a section, or a wall or pier that `is_upright`."""
    if (bars := vars(table)["reinforcement"]) is None:
        return
    for key in ("yield_moment", "yield_moment_sagging", "yield_moment_across"):
        if getattr(table, key, None) is not None:
            raise FieldError(key, "would follow from the reinforcement. Give one or the other.")
    if is_upright:
        bars.check_place("reinforcement")
    elif vars(table)["width"] is None:
        raise FieldError("reinforcement", "needs a rectangle. Give the section's width and depth.")
