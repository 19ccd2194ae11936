"""Incremental dynamic analysis: each record's demand as the intensity grows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array
from torsweep.errors import InputError
from torsweep.plot import canvas, labels
from torsweep.plot.formatting import with_unit
from torsweep.plot.slicing import Select, slice_of
from torsweep.plot.style import styled
from torsweep.statistics.fragility import CAPACITIES, DEMAND
from torsweep.statistics.percentiles import percentile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOST_RECORDS = 200
_PERCENTS = {16: (":", 1.8), 50: ("-", 2.4), 84: ("--", 1.8)}


def intensities(dataset: "Dataset") -> tuple[str, Array, str]:
    """The dimension of intensity, its numbers, and the coordinate that holds them."""
    if CAPACITIES in dataset:
        raise InputError("The search for collapse keeps no IDA curves. Sweep history.intensity for those.")
    if DEMAND not in dataset:
        raise InputError("The result has no fragility. Add a [fragility] table, or call torsweep.fit_fragility.")
    dim = str(dataset[DEMAND].attrs["intensity"])
    if dim not in dataset.dims:
        raise InputError(f"The dataset has lost the dimension {dim}, which this figure draws. Select less.")
    name = dim if labels.is_numeric(dataset, dim) else f"{dim.replace(' ', '_')}_value"
    return dim, labels.at(dataset, name).astype(float), name


@styled
def ida(dataset: "Dataset", ax: "Axes | None" = None, *, select: Select = None) -> "Axes":
    """A curve for each record, the 16, 50 and 84 % points of the demand at each intensity, collapses and limits."""
    dim, levels, coordinate = intensities(dataset)
    part = slice_of(dataset, DEMAND, select)
    record = dataset[DEMAND].attrs["record"]
    part = part.settled(part.claim(dim), record)
    rising = levels.argsort()[int((levels == 0).sum()) :]
    levels, demands = np.pad(levels[rising], (1, 0)), np.pad(part.read(record, dim)[:, rising], ((0, 0), (1, 0)))

    ax, drawn = canvas.axes(ax), demands[:_MOST_RECORDS]
    finite = np.where(np.isfinite(drawn), drawn, np.nan)
    entries = [("each record", ax.plot(finite.T, levels, color="0.7", lw=0.8, marker=".", ms=3)[0])]
    named = zip(dataset["limit"].values.flat, dataset["limit_value"].values.flat, strict=True)
    limits = {str(name): float(at) for name, at in named if np.isfinite(at)}
    right = 1.08 * max(np.nanmax(finite), *limits.values(), 0.0) or 1.0
    entries += _percentile_lines(ax, levels, demands, right) if len(demands) > 1 else []
    entries += _mark_collapses(ax, levels, demands)
    for number, (name, at) in enumerate(limits.items()):
        line = ax.axvline(at, color=canvas.COLOURS[2 + number % 6], lw=1.2, ls="-.", zorder=1)
        entries.append((f"{name}: {at:g}", line))

    axis_text = canvas.literal(labels.described(dataset, coordinate, part.fixed))
    ax.set(xlim=(0, 1.1 * right), ylim=(0, 1.05 * levels[-1]), ylabel=axis_text)
    ax.set_xlabel(
        canvas.literal(with_unit(dataset[DEMAND].attrs["long_name"].replace("_", " "), labels.units(dataset, DEMAND)))
    )
    ax.locator_params("x", nbins=6)
    ax.grid(alpha=0.3)
    notes = [f"the first {len(drawn)} records are drawn; the percentiles are of all"] * (len(drawn) < len(demands))
    notes += [f"{failed:,} runs failed, and are left out"] if (failed := int(np.isnan(demands).sum())) else []
    heading = f"incremental dynamic analysis, {len(demands):,} record{'s' * (len(demands) > 1)}"
    canvas.describe(ax, [heading, part.caption(), part.choice, *notes])
    canvas.legend(ax, entries)
    return ax


def _percentile_lines(ax: "Axes", levels: Array, demands: Array, right: float) -> list[tuple[str, Any]]:
    """Where collapses make a percentile infinite, its line runs level as far as `right`."""
    ordered, entries = np.sort(demands.T), []
    for percent, (dashes, width) in _PERCENTS.items():
        values = percentile(ordered, percent)
        style: dict[str, Any] = {"color": canvas.COLOURS[0], "ls": dashes, "lw": width, "zorder": 3}
        entries.append((f"{percent} %", ax.plot(np.where(np.isinf(values), np.nan, values), levels, **style)[0]))
        for last in np.flatnonzero(np.isfinite(values[:-1]) & np.isinf(values[1:])):
            ax.plot([values[last], right], [levels[last]] * 2, **style)
    return entries


def _mark_collapses(ax: "Axes", levels: Array, demands: Array) -> list[tuple[str, Any]]:
    """A cross on each record's last run before one, and at the edge how many collapsed at each intensity."""
    lost, colour = np.isinf(demands), canvas.COLOURS[1]
    if not lost.any():
        return []
    records, last = np.nonzero((np.isfinite(demands[:, :-1]) & lost[:, 1:])[:_MOST_RECORDS])
    (crosses,) = ax.plot(demands[records, last], levels[last], "x", color=colour, mew=1.5, zorder=4, clip_on=False)
    edge, counts, written = ax.get_yaxis_transform(), lost.sum(0), -np.inf
    for level, count in zip(levels[counts > 0], counts[counts > 0], strict=True):
        if level - written > 0.04 * levels[-1]:  # or the numbers would overlap
            ax.text(0.975, level, str(count), transform=edge, color=colour, ha="right", va="center", size="small")
            written = level
    marked = levels[counts > 0]
    (arrows,) = ax.plot(np.full(len(marked), 0.99), marked, ">", color=colour, ms=4, transform=edge)
    return [("last run before a collapse", crosses), ("records that collapse at this intensity", arrows)]
