"""Where a variable changes, so that its default figure is no flat line."""

import math
from typing import Any, NamedTuple

import numpy as np

from torsweep.arrays import Array
from torsweep.plot import labels
from torsweep.plot.curves import usual_hue
from torsweep.plot.slicing import Slice, is_place

_MOST_VALUES = 2**23  # a larger variable is not read whole, and gets the usual slice
_ROUNDING = 1e-9  # of the greatest value
_MOST_LISTED = 16


class View(NamedTuple):
    """The positions to keep along some dimensions, and what that leaves out."""

    kept: dict[str, list[int]]
    notes: list[str]

    def single(self) -> dict[str, int]:
        return {dim: places[0] for dim, places in self.kept.items() if len(places) == 1}


def without_idle_dimensions(part: Slice) -> View:
    """One label of each dimension along which nothing changes: the usual one, unless another has fewer gaps."""
    view, dims = View({}, []), part.free()
    if _size(part) > _MOST_VALUES:
        return view
    values = part.read(*dims)
    for axis, dim in enumerate(dims):
        known = (~np.isnan(values)).sum(tuple(one for one in range(len(dims)) if one != axis))
        is_compared = ((~np.isnan(values)).sum(axis) > 1).any()
        if is_compared and not _changes(values, axis).any():
            place = part.usual(dim) if known[part.usual(dim)] == known.max() else int(known.argmax())
            if known[place] == (~np.isnan(values)).any(axis).sum():  # or another label has values that this lacks
                view.kept[dim] = [place]
                view.notes.append(f"{part.name} does not change with {dim}")
                values = values.take([place], axis)
    return view


def liveliest(part: Slice, is_map: bool) -> View:
    """The usual slice at the places that govern, unless it is flat where another is not. Lines that are still flat
    become notes."""
    view, dims = View({}, []), part.free()
    if "member" in dims or _size(part) > _MOST_VALUES:  # members are ranked by their values
        return view
    x = dims[0]
    hue = dims[1] if is_map else usual_hue(part, x)
    usual = part.settled(x, hue)
    view.kept.update({dim: [usual.fixed[dim]] for dim in dims if dim not in (x, hue) and is_place(part.dataset, dim)})
    view.notes.append(usual.choice)
    part = part.at(view.single())
    dims = part.free()
    values, others = part.read(*dims), [dim for dim in dims if dim not in (x, hue)]
    values = values.transpose([dims.index(dim) for dim in (*others, hue, x) if dim])
    values = values if hue else values[..., None, :]
    along_x = _changes(values, -1)
    # A line that is level over most of its length is little better than a flat one.
    steps = _changes(np.stack([values[..., 1:], values[..., :-1]]), 0).sum((-2, -1))
    scores = 4 * along_x.any(-1) + 2 * (2 * steps >= steps.max()) + _changes(values, -2).any(-1)
    chosen: tuple[Any, ...] = tuple(part.usual(dim) for dim in others)
    if scores[chosen] < scores.max():
        best = np.argwhere(scores == scores.max())
        chosen = tuple(best[np.abs(best - chosen).sum(1).argmin()])
        view.kept.update({dim: [int(at)] for dim, at in zip(others, chosen, strict=True)})
    lines = values[chosen]
    is_flat = ~along_x[chosen] & np.isfinite(lines).all(-1)
    if hue and not is_map and along_x[chosen].any() and 0 < is_flat.sum() <= _MOST_LISTED:
        view.kept[hue] = np.flatnonzero(~is_flat).tolist()
        for at in np.flatnonzero(is_flat):
            where = labels.setting(part.dataset, hue, labels.at(part.dataset, hue, at))
            value = labels.value_of(part.dataset, part.name, lines[at, 0])
            view.notes.append(f"not drawn: for {where}, {part.name} is {value} at every {x}")
    return view


def _size(part: Slice) -> int:
    return math.prod(part.dataset.sizes[dim] for dim in part.free())


def _changes(values: Array, axis: int) -> Any:
    """Whether each line along an axis changes by more than rounding. Gaps are no change."""
    scale = np.abs(values[np.isfinite(values)]).max(initial=0.0)
    return np.fmax.reduce(values, axis) > np.fmin.reduce(values, axis) + _ROUNDING * scale
