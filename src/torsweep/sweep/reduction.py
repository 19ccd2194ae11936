"""Statistics along named dimensions. Workers reduce their chunks, and the partial results merge in chunk order."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from torsweep.arrays import Array
from torsweep.model.variation import Reduce, as_list
from torsweep.sweep.layout import Layout, Variable
from torsweep.sweep.variants import Box

_WORDS = {"min": "least", "max": "greatest", "mean": "mean", "std": "standard deviation"}
# The rows of a partial result.
_COUNT, _MEAN, _SQUARES, _MIN, _MAX, _ARGMIN, _ARGMAX = range(7)


def over(rule: Reduce | None, variable: Variable) -> tuple[str, ...]:
    """The variable's dimensions that are reduced."""
    return tuple(dim for dim in variable.dims if rule and dim in as_list(rule.over))


def _statistics(rule: Reduce, name: str, dims: tuple[str, ...]) -> dict[str, tuple[str, str]]:
    """Each result's name, with its statistic and, for the place of an extreme, its dimension."""
    return {
        f"{name}_{statistic}{dim and '_'}{dim}": (statistic, dim)
        for statistic in rule.statistics
        for dim in (dims if statistic.startswith("arg") else ("",))
    }


def _numbers(layout: Layout, dim: str) -> Variable | None:
    """A dimension's coordinate, if it holds numbers."""
    coordinate = layout.variables.get(dim)
    return coordinate if coordinate and np.dtype(coordinate.dtype).kind in "if" else None


def reduced_layout(rule: Reduce | None, layout: Layout) -> Layout:
    if rule is None:
        return layout
    reduced = Layout({dim: size for dim, size in layout.sizes.items() if dim not in as_list(rule.over)}, {})
    for name, variable in layout.variables.items():
        dims = over(rule, variable)
        kept, about = tuple(dim for dim in variable.dims if dim not in dims), variable.attributes
        if not dims:
            reduced.add(name, variable)
        elif name == "status":
            reduced.add(
                name,
                variable._replace(dims=kept, attributes=about | {"long_name": "0 where all variants solved"}),
            )
            reduced.add(
                "solved_count",
                Variable(kept, {"units": "1", "long_name": "variants in the statistics"}, np.int64),
            )
        elif not variable.is_coordinate:
            for result, (statistic, dim) in _statistics(rule, name, dims).items():
                units, word = about["units"], _WORDS[statistic.removeprefix("arg")]
                text = f"{word} over {', '.join(dims)} of: {about['long_name']}"
                if dim:
                    coordinate = _numbers(layout, dim)
                    units = coordinate.attributes["units"] if coordinate else "1"
                    text = f"{dim if coordinate else f'position from 0 along {dim}'} at the {text}"
                reduced.add(result, Variable(kept, {"units": units, "long_name": text}))
    return reduced


def partial_result(rule: Reduce, layout: Layout, name: str, values: NDArray[Any], box: Box) -> Array:
    """A chunk's share, as (rows, *kept). Failed variants, which are NaN, don't count."""
    variable = layout.variables[name]
    axes = [variable.dims.index(dim) for dim in over(rule, variable)]
    moved = np.moveaxis(values, axes, range(-len(axes), 0))
    flat = np.ascontiguousarray(moved).reshape(*moved.shape[: -len(axes)], -1)
    if name == "status":
        return np.stack([(flat == 0).sum(-1), flat.max(-1)]).astype(float)
    known = ~np.isnan(flat)
    count = known.sum(-1)
    mean = np.where(known, flat, 0.0).sum(-1) / np.maximum(count, 1)
    squares = (np.where(known, flat - mean[..., None], 0.0) ** 2).sum(-1)
    low, high = np.where(known, flat, np.inf), np.where(known, flat, -np.inf)
    starts = [box[axis].start if axis < len(box) else 0 for axis in axes]
    whole = [layout.shape(name)[axis] for axis in axes]
    places = []
    for local in (low.argmin(-1), high.argmax(-1)):
        positions = np.unravel_index(local, moved.shape[-len(axes) :])
        places.append(np.ravel_multi_index([at + start for at, start in zip(positions, starts, strict=True)], whole))
    return np.stack([count, mean, squares, low.min(-1), high.max(-1), *places])


def merge(name: str, a: Array, b: Array) -> Array:
    """Chan's update for the mean and the squares. Of equal extremes, the first in the grid counts."""
    if name == "status":
        return np.stack([a[0] + b[0], np.maximum(a[1], b[1])])
    count, gap = a[_COUNT] + b[_COUNT], b[_MEAN] - a[_MEAN]
    share = b[_COUNT] / np.maximum(count, 1)
    lower = (b[_MIN] < a[_MIN]) | ((b[_MIN] == a[_MIN]) & (b[_ARGMIN] < a[_ARGMIN]))
    higher = (b[_MAX] > a[_MAX]) | ((b[_MAX] == a[_MAX]) & (b[_ARGMAX] < a[_ARGMAX]))
    moments = [count, a[_MEAN] + gap * share, a[_SQUARES] + b[_SQUARES] + gap * gap * a[_COUNT] * share]
    wins = {_MIN: lower, _MAX: higher, _ARGMIN: lower, _ARGMAX: higher}
    return np.stack(moments + [np.where(better, b[row], a[row]) for row, better in wins.items()])


def finish(rule: Reduce, layout: Layout, name: str, merged: Array) -> dict[str, NDArray[Any]]:
    if name == "status":
        return {"solved_count": merged[0].astype(np.int64), "status": merged[1].astype(np.int8)}
    dims, found = over(rule, layout.variables[name]), {}
    plain = {"min": merged[_MIN], "max": merged[_MAX], "mean": merged[_MEAN]}
    plain["std"] = np.sqrt(merged[_SQUARES] / np.maximum(merged[_COUNT], 1))
    for result, (statistic, dim) in _statistics(rule, name, dims).items():
        if dim:
            flat = merged[_ARGMIN if statistic == "argmin" else _ARGMAX].astype(np.int64)
            stride = math.prod(layout.sizes[later] for later in dims[dims.index(dim) + 1 :])
            places = np.asarray(flat // stride % layout.sizes[dim])
            coordinate = _numbers(layout, dim)
            values = coordinate.labels(places) if coordinate and coordinate.labels else places
        else:
            values = plain[statistic]
        found[result] = np.where(merged[_COUNT] > 0, values, np.nan)
    return found
