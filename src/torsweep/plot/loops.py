"""Hysteresis loops: a force against its deformation, through an inelastic history or an imposed motion."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from torsweep.arrays import Array, cos_sin
from torsweep.errors import InputError
from torsweep.plot import canvas, labels
from torsweep.plot.curves import hues
from torsweep.plot.formatting import with_unit
from torsweep.plot.slicing import Select, Slice, need, slice_of
from torsweep.plot.style import styled
from torsweep.plot.variant import failure, failure_note, studies_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOST_LOOPS = 4


class Loop(NamedTuple):
    """Two responses, and their words for the axes."""

    force: str
    deformation: str
    force_words: str
    deformation_words: str

    def outputs(self, dataset: "Dataset") -> tuple[str, str]:
        """Of the first analysis that the result has both for."""
        return next((pair for pair in self.pairs() if all(name in dataset for name in pair)), self.pairs()[0])

    def pairs(self) -> list[tuple[str, str]]:
        return [
            (form.format(self.force), form.format(self.deformation)) for form in ("inelastic_{}_series", "imposed_{}")
        ]


LOOPS = {
    "hinge": Loop("member_moment", "member_plastic_rotation", "moment", "plastic rotation"),
    "element": Loop("element_shear", "element_drift", "storey shear in the element", "drift along the element"),
    "building": Loop("base_shear", "top_displacement", "base shear", "roof's displacement along the excitation"),
}
_ACROSS = LOOPS["element"]._replace(
    force_words="storey shear across the element", deformation_words="drift across the element"
)


@styled
def hysteresis(
    dataset: "Dataset",
    of: str | None = None,
    ax: "Axes | None" = None,
    *,
    hue: str | None = None,
    select: Select = None,
) -> "Axes":
    """The loops `of` a "hinge", an "element" or the "building". The default is the first that the result allows.

    Unless `select` names a hinge, or an element and a floor, it is the one whose loops enclose the greatest area.
    An element's are drawn across its plane if they are greater there, as a column's may be.
    """
    of = loop_named(of) if of else loops_in(dataset, required=True)[0]
    loop = LOOPS[of]
    force, deformation = loop.outputs(dataset)
    need(dataset, force, deformation)
    part = slice_of(dataset, force, select)
    time = part.claim("time" if "time" in dataset[force].dims else "step")
    hue = hue and part.claim(hue, [time])
    places = [dim for dim in part.free() if dim in ("member", "end", "element", "floor") and dim != hue]
    part = part.settled(time, hue, *places)
    ways = [(loop, part, partial(_read, deformation))]
    across = [force.replace("shear", "shear_across"), deformation.replace("drift", "displacement_across")]
    if of == "element" and all(name in dataset for name in across) and _has_every_floor(dataset):
        ways.append((_ACROSS, part._replace(name=across[0]), partial(_drift, across[1])))
    works = [
        _works(one.settled(time, *places), reader, places, time) if of != "building" else np.zeros(())
        for _, one, reader in ways
    ]
    best = int(np.argmax([work.max() for work in works]))
    loop, part, reader = ways[best]
    widest = np.unravel_index(works[best].argmax(), works[best].shape)
    part = part.at(dict(zip(places, map(int, widest), strict=True)))
    each, heading, notes = hues(part, hue, _MOST_LOOPS)

    ax, entries = canvas.axes(ax), []
    parts = [one for _, one in each]
    moved = _along_excitation(parts, deformation, time) if of == "building" else [reader(one, time) for one in parts]
    for (label, one), along, colour in zip(each, moved, canvas.COLOURS, strict=False):
        (line,) = ax.plot(along, one.read(time), color=colour, lw=0.9)
        entries.append((f"{label} ({cause})" if (cause := failure(one)) else label, line))
    if of == "hinge" and not np.any(moved):
        notes.append("no plastic rotation here")
    if places:
        notes.append(f"{', '.join(places)}: chosen where the loops enclose the greatest area")
    if of == "element" and len(ways) == 1:
        notes.append(f"this is the element's own plane; the loops across it need {' and '.join(across)}")

    ax.grid(alpha=0.3)
    ax.locator_params(axis="x", nbins=6)
    ax.set_xlabel(with_unit(loop.deformation_words, labels.units(dataset, deformation)))
    ax.set_ylabel(with_unit(loop.force_words, labels.units(dataset, force)))
    canvas.describe(
        ax,
        [f"hysteresis of the {of}", part.caption(), *notes, failure_note(part)],
        [part.caption(), "" if hue else failure(part)],
    )
    if hue:
        canvas.legend(ax, entries, heading)
    return ax


def loop_named(name: str) -> str:
    """By its own name, or by either of its outputs."""
    by_output = {output: of for of, loop in LOOPS.items() for pair in loop.pairs() for output in pair}
    return by_output.get(name.casefold()) or labels.known(name, LOOPS, "something with hysteresis loops")


def loops_in(dataset: "Dataset", required: bool = False) -> list[str]:
    found = [of for of, loop in LOOPS.items() if all(name in dataset for name in loop.outputs(dataset))]
    if required and not found:
        pairs = "; or ".join(" and ".join(loop.pairs()["step" in dataset.dims]) for loop in LOOPS.values())
        raise InputError(f"The result has no pair of series for a loop. Add to analysis.outputs: {pairs}.")
    return found


def _works(part: Slice, deformation: Callable[..., Array], places: list[str], time: str) -> Array:
    """What the force does at each of the `places`."""
    works = []
    for block in part.blocks(places[0]) if places and places[0] != "floor" else [part]:
        force = block.read(*places, time)
        mean_force = (force[..., 1:] + force[..., :-1]) / 2
        works.append(np.nansum(mean_force * np.diff(deformation(block, *places, time)), axis=-1))
    return np.concatenate(works) if places else np.asarray(works[0])


def _read(name: str, part: Slice, *dims: str) -> Array:
    return part.read(*dims, name=name)


def _drift(displacement: str, part: Slice, *dims: str) -> Array:
    """From the displacements of each floor and the one below."""
    others = [dim for dim in dims if dim != "floor"]
    drifts = np.diff(part.at({"floor": slice(None)}).read("floor", *others, name=displacement), axis=0, prepend=0)
    return np.moveaxis(drifts, 0, dims.index("floor")) if "floor" in dims else drifts[part.fixed["floor"]]


def _has_every_floor(dataset: "Dataset") -> bool:
    """From the ground up, as a drift needs."""
    count = dataset.sizes.get("floor", 0)
    return bool(count) and labels.at(dataset, "floor").tolist() == list(range(1, count + 1))


def _along_excitation(parts: list[Slice], displacement: str, time: str) -> list[Array]:
    """From its parts along x and y, by each variant's own direction."""
    dataset, found = parts[0].dataset, []
    if dataset.sizes.get("axis") != 2:
        raise InputError(f"The building's loops need {displacement} along both x and y. Keep both labels of axis.")
    for part, study in zip(parts, studies_of(dataset, parts), strict=True):
        cos, sin = cos_sin(np.array(study.analysis.direction if study else np.nan))
        along = dict(zip(labels.at(dataset, "axis"), part.read("axis", time, name=displacement), strict=True))
        found.append(cos * along["x"] + sin * along["y"])
    return found
