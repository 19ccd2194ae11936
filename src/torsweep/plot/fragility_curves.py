"""Fitted fragilities, with the fractions that were observed."""

from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array
from torsweep.plot import canvas, labels
from torsweep.plot.curves import hues
from torsweep.plot.formatting import unit
from torsweep.plot.ida_curves import intensities
from torsweep.plot.slicing import Select, Slice, slice_of
from torsweep.plot.style import styled
from torsweep.statistics.fragility import CAPACITIES, DEMAND
from torsweep.statistics.lognormal import FitStatus

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOST_CURVES = 8
_SCORES = np.linspace(-4.5, 4.5, 361)


@styled
def fragility(dataset: "Dataset", ax: "Axes | None" = None, *, hue: str | None = None, select: Select = None) -> "Axes":
    """A curve for each limit, or for each value of `hue`, with its confidence band and the observed fractions."""
    if is_searched := CAPACITIES in dataset:
        dim, coordinate = dataset[CAPACITIES].attrs["record"], CAPACITIES
    else:
        dim, _, coordinate = intensities(dataset)
    part = slice_of(dataset, "ida_capacity" if is_searched else "fragility_exceedances", select)
    part.claim(dim)
    hue = part.claim(hue, [dim]) if hue else "limit" if "limit" in part.free() else None
    part = part.settled(dim, hue)
    each, heading, notes = hues(part, hue, _MOST_CURVES)

    ax, entries, right = canvas.axes(ax), [], 0.0
    for (label, one), colour, marker in zip(each, canvas.COLOURS, "osD^v<>p", strict=False):
        levels, fractions = (_ranked if is_searched else _counted)(one, dim)
        right = max(right, 1.05 * levels.max(initial=0.0))
        (points,) = ax.plot(levels, fractions, marker, color=colour, mfc="white", ms=5, clip_on=False, zorder=3)
        handle: Any = points
        if status := FitStatus(int(one.read(name="fragility_status"))):
            text = f"no fit, {status.name.replace('_', ' ')}"
        else:
            median, dispersion = (float(one.read(name=f"fragility_{name}")) for name in ("median", "dispersion"))
            text = f"median {median:.3g} {unit(labels.units(dataset, 'fragility_median'))}".strip()
            text = f"{text}, β {dispersion:.2f}".replace(" ", "\N{NO-BREAK SPACE}")  # so that it stays on one line
            handle = _curve(ax, one, median, dispersion, colour), points
        entries.append((f"{label}: {text}" if label else text, handle))

    axis_text = canvas.literal(labels.described(dataset, coordinate, part.fixed))
    ax.set(xlim=(0, right or 1.0), ylim=(0, 1), xlabel=axis_text, ylabel="probability of reaching the limit")
    ax.grid(alpha=0.3)
    about = dataset["fragility_median"].attrs
    fitted = f"fitted to {about['method']}, with {100 * about['confidence']:g} % bands; points are observed"
    canvas.describe(
        ax,
        [
            f"fragility: {dataset[CAPACITIES if is_searched else DEMAND].attrs['long_name']}",
            part.caption(),
            part.choice,
            fitted,
            *notes,
        ],
    )
    canvas.legend(ax, entries, heading)
    return ax


def _counted(part: Slice, dim: str) -> tuple[Array, Array]:
    """The intensities that were run, and the fraction of the records that reach the limit at each."""
    runs = part.read(dim, name="fragility_runs")
    return intensities(part.dataset)[1], part.read(dim) / np.where(runs > 0, runs, np.nan)


def _ranked(part: Slice, dim: str) -> tuple[Array, Array]:
    """The finite capacities, each at the middle of its record's share."""
    capacities = np.sort(part.read(dim))
    finite = capacities[np.isfinite(capacities)]
    return finite, (np.arange(len(finite)) + 0.5) / max((~np.isnan(capacities)).sum(), 1)


def _curve(ax: "Axes", part: Slice, median: float, dispersion: float, colour: str) -> Any:
    """The band is the interval of the intensity at each probability, so at one half it is the median's."""
    from scipy.special import ndtr

    def stored(name: str) -> Array:
        return part.read(name=f"fragility_{name}")

    middle, chances = median * np.exp(dispersion * _SCORES), ndtr(_SCORES)
    of_median = np.log(stored("median_high") / median)
    of_dispersion = np.log(stored("dispersion_high") / dispersion) * dispersion * _SCORES
    variance = of_median**2 + of_dispersion**2 + 2 * stored("correlation") * of_median * of_dispersion
    factor = np.exp(np.sqrt(variance.clip(0, 100)))
    ax.fill_betweenx(chances, middle / factor, middle * factor, color=colour, alpha=0.15, lw=0)
    return ax.plot(middle, chances, color=colour)[0]
