"""An element seen from the side, with its hinges."""

from typing import TYPE_CHECKING

import numpy as np

from torsweep.errors import InputError
from torsweep.members.forces import Yielding
from torsweep.model.study import Study
from torsweep.plot import canvas, labels
from torsweep.plot.axonometric import frame_3d
from torsweep.plot.formatting import printable, with_unit
from torsweep.plot.hinge_marks import draw_hinges, draw_members, have_yielded, one_variant
from torsweep.plot.skeleton import Skeleton, skeleton
from torsweep.plot.slicing import Select, Slice, length_unit, positions
from torsweep.plot.style import styled
from torsweep.plot.variant import failure, failure_note, studies_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOST_STOREYS, _MOST_HINGES = 12, 130  # past either, the hinges' numbers would overlap


@styled
def elevation(
    dataset: "Dataset",
    element: str | None = None,
    ax: "Axes | None" = None,
    *,
    variable: str | None = None,
    select: Select = None,
) -> "Axes":
    """An `element` with its hinges, coloured by `hinge_order`, `member_ductility` or `hinge_displacement`.

    The defaults are the first of these in the result, and the element with the first or worst hinge. A space frame
    can't be seen whole from the side, so it is drawn by `frame_3d`.
    """
    part = one_variant(dataset, variable, select)
    (study,) = studies_of(dataset, [part])
    ax, name = canvas.axes(ax), element
    canvas.enlarge(ax)
    if study:
        name = element or elements_to_draw(dataset, part.name, select)[0]
        name = labels.known(name, study.building.elements, "an element of this variant")
        if not skeleton(study.building, name, designed=False).is_plane():
            return frame_3d(dataset, name, ax, variable=variable, select=select)
        _draw(ax, part, study, name)
    else:
        ax.set_axis_off()
    heading = f"{part.name} of {name}" if name else part.name
    canvas.describe(ax, [heading, part.caption(), failure_note(part)], [name or "", part.caption(), failure(part)])
    return ax


def elements_to_draw(dataset: "Dataset", variable: str, select: Select) -> list[str]:
    """The element that is selected, or else those that yield in the selected variant, from that which governs. If
    none does, those that have a strength."""
    if (chosen := positions(dataset, select).get("element")) is not None:
        return [str(labels.at(dataset, "element", chosen))]
    part = one_variant(dataset, variable, select)
    (study,) = studies_of(dataset, [part])
    owners = labels.at(dataset, "member_element").astype(str)
    every = list(dict.fromkeys(owners[part.ranked("member")].tolist()))
    if yielding := set(owners[have_yielded(part.name, part.read("member", "end")).any(-1)]):
        return [name for name in every if name in yielding]
    elements = study.building.elements if study else {}
    own = [name for name in every if name in elements]
    return [name for name in own if study and _has_hinges(study, name)] or (own or every)[:1]


def _has_hinges(study: Study, name: str) -> bool:
    element = study.building.elements[name]
    return element.has_strength() or (study.strength is not None and isinstance(element, Yielding))


def _draw(ax: "Axes", part: Slice, study: Study, name: str) -> None:
    view = skeleton(study.building, name, designed=study.strength is not None, side_by_side=True)
    if not view.hinges:
        raise InputError(f"{printable(name)} has no strength, so it has no hinges. Choose another element.")
    draw_members(ax, view, lambda points: points[:, ::2])
    ax.axhline(0, color="black", lw=1.5)
    _draw_axes(ax, view, length_unit(part.dataset))
    has_room = len(view.levels) - 1 <= _MOST_STOREYS and len(view.hinges) <= _MOST_HINGES
    if not failure(part):
        hinges = [hinge._replace(point=hinge.point[::2]) for hinge in view.hinges]
        draw_hinges(ax, part, hinges, 40 if has_room else 14, has_room * len(hinges))


def _draw_axes(ax: "Axes", view: Skeleton, length: str) -> None:
    """Heights at the left, and floors at the right."""
    # Springs have no breadth, and the two ways in which a column or core bends stand side by side.
    names = {
        start[0]: f"bending {member.name}" if member.name else member.kind
        for member, start, *_ in view.shapes
        if view.shapes[-1].member.across or member.kind == "spring"
    }
    roof, (left, right) = view.levels[-1], ax.dataLim.intervalx
    margin = 1.0 if names else max(0.12 * (right - left), 0.25 * roof - (right - left) / 2)
    ax.set(xlim=(left - margin, right + margin), ylim=(-0.02 * roof, 1.1 * roof))
    ax.set_ylabel(with_unit("height", length))
    if names:
        ax.set_xticks(list(names), list(names.values()))
    else:
        ax.set_xlabel(with_unit("distance along the element", length))
    numbers = np.arange(len(view.levels))[:: -(-len(view.levels) // 20)]
    floors = ax.secondary_yaxis("right")
    floors.set_ticks(view.levels[numbers], [str(number) for number in numbers])
    floors.set_ylabel("floor")
