"""What a sample gives: distributions, and sensitivity indices."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from torsweep.arrays import Array
from torsweep.errors import InputError
from torsweep.plot import canvas, labels
from torsweep.plot.curves import hues, usual_hue
from torsweep.plot.formatting import with_unit
from torsweep.plot.slicing import Select, Slice, notes_on, slice_of
from torsweep.plot.style import styled
from torsweep.plot.traits import stored_study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

_MOST_FACTORS = 15
_BARS = {
    "sobol_total": "total",
    "sobol_first": "first order",
    "morris_mu_star": "mean absolute effect μ*",
    "morris_sigma": "standard deviation σ",
}


@styled
def distribution(
    dataset: "Dataset", variable: str, ax: "Axes | None" = None, *, hue: str | None = None, select: Select = None
) -> "Axes":
    """The histogram of `variable` over the whole sample, one for each value of `hue`."""
    from matplotlib.patches import Patch

    part = slice_of(dataset, variable, select)
    if "sample" not in part.free():
        raise InputError(f"{part.name} doesn't vary over a sample. Add a [sample] to the study, or draw lines.")
    hue = part.claim(hue, ["sample"]) if hue else usual_hue(part)
    part = part.settled("sample", hue)
    each, heading, notes = hues(part, hue, 6)
    gaps, ends = [], []
    for block, values in (pair for _, one in each for pair in _stream(one)):
        gaps.append(block.gaps(values, "sample"))
        ends += [known.min(), known.max()] if (known := values[np.isfinite(values)]).size else []
    edges, ax, entries = _bins(ends, dataset.sizes["sample"]), canvas.axes(ax), list[tuple[str, Any]]()
    for (label, one), colour in zip(each, canvas.COLOURS, strict=False):
        counts = np.sum(
            [np.histogram(values, len(edges) - 1, (edges[0], edges[-1]))[0] for _, values in _stream(one)], 0
        )
        total = counts.sum() + sum(np.isinf(values).sum() for _, values in _stream(one))
        entries.append((label, ax.stairs(100 * counts / max(total, 1), edges, color=colour, fill=not hue)))
    if stored_study(dataset).get("sample", {}).get("method") == "morris":
        notes.append("not the true distribution: Morris's design has only a few levels")
    ax.set(xlabel=canvas.literal(labels.quantity(dataset, part.name)), ylabel="share of the values (%)")
    ax.locator_params("x", nbins=6)
    canvas.flag_ticks(ax.xaxis, labels.meanings(dataset, part.name))
    heading_line = f"{part.name}, over {dataset.sizes['sample']:,} samples"
    canvas.describe(ax, [heading_line, part.caption(), part.choice, *notes, *notes_on(dataset, gaps)])
    if not hue:
        entries.clear()
    total = sum(gap.total for gap in gaps)
    for word, count in (
        ("no value", sum(gap.failed + gap.undefined for gap in gaps)),
        ("infinite", sum(gap.infinite for gap in gaps)),
    ):
        if count:
            entries.append((f"{word}: {100 * count / total:.3g} %", Patch(visible=False)))
    if entries:
        canvas.legend(ax, entries, heading)
    return ax


def _stream(part: Slice) -> Iterator[tuple[Slice, Array]]:
    for span in labels.spans(part.dataset, "sample"):
        block = part.at({"sample": span})
        yield block, block.read("sample")


def _bins(ends: list[float], count: int) -> Array:
    low, high = min(ends, default=0.0), max(ends, default=0.0)
    if high - low <= 1e-9 * abs(high):  # one value, but for rounding
        return low + (abs(low) or 1.0) * np.linspace(-0.05, 0.05, 12)
    return np.linspace(low, high, int(np.clip(2 * count ** (1 / 3), 5, 100)) + 1)


@styled
def indices(
    dataset: "Dataset", response: str | None = None, ax: "Axes | None" = None, *, select: Select = None
) -> "Axes":
    """The Sobol indices or Morris's measures of a scalar output, with their 95 % intervals, the greatest on top."""
    names = [name for name in _BARS if name in dataset]
    if not names:
        raise InputError("The result has no indices. Run a scalar output with sample.method 'saltelli' or 'morris'.")
    part = slice_of(dataset, names[0], {**(select or {}), **({"response": response} if response else {})})
    part = part.settled(part.claim("factor"))
    ranked = part.read("factor")
    order, ax, entries = np.argsort(-ranked, kind="stable")[:_MOST_FACTORS], canvas.axes(ax), []
    for side, (name, colour) in enumerate(zip(names, canvas.COLOURS[5::-1], strict=False)):
        values = part.read("factor", name=name)[order]
        reach = part.read("factor", name=f"{name}_ci")[order] if f"{name}_ci" in dataset else None
        places = np.arange(len(order)) + 0.38 * (side - 0.5)
        entries.append((_BARS[name], ax.barh(places, values, 0.38, xerr=reach, color=colour, capsize=2)))
        for place in places[np.isnan(values)]:
            ax.text(0, place, " undefined", va="center", fontsize="small", style="italic")
    canvas.name_ticks(ax.yaxis, [str(label) for label in labels.at(dataset, "factor")[order]])
    ax.axvline(0, color="black", lw=0.8)
    ax.use_sticky_edges = False
    ax.set_ylim(len(order) - 0.4, -0.6)
    about = str(dataset.variables["response"].isel(part.fixed, missing_dims="ignore").values)
    effect = with_unit(f"elementary effect on {about}", labels.units(dataset, about))
    ax.set(xlabel="share of the variance" if "sobol_total" in names else effect, ylabel="factor")
    notes = [f"the {len(order)} greatest of {len(ranked)} factors are drawn"] * (len(order) < len(ranked))
    drawn, used = stored_study(dataset).get("sample", {}).get("n", 0), int(part.read(name="sensitivity_draws"))
    notes += [f"{drawn - used:,} of {drawn:,} draws are left out: a variant in them failed"] * (used < drawn)
    kind = "Sobol indices" if "sobol_total" in names else "Morris's measures"
    canvas.describe(ax, [f"{kind}, with 95 % intervals", part.caption(), part.choice, *notes])
    canvas.legend(ax, entries)
    return ax
