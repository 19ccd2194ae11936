"""Distributions and Sobol indices."""

import numpy as np
from matplotlib.figure import Figure
from xarray import DataArray, Dataset

from ..page import BLACK, BLUE, GREEN, RED, legend, page

ASSUMED = (
    "The building is our reconstruction of T0/B9 of Georgoussis and Mamou (2018), and the distributions are our "
    "assumptions."
)


def scatter(positions: dict[str, DataArray], rotations: dict[str, DataArray], nominal: float) -> Figure:
    figure, (left, right) = page("Where CWy should stand, and the cost of a fixed place", ASSUMED, 2, 3.8, sharey=True)
    for ax, series, colours in ((left, positions, (BLACK, RED, GREEN, BLUE)), (right, rotations, (RED, BLACK))):
        for (name, values), colour in zip(series.items(), colours, strict=True):
            ax.ecdf(values.values, color=colour, lw=1.2, label=name)
    left.axvline(nominal, color="0.5", ls=":", label="nominal optimum")
    left.set(xlabel="x of CWy (m)", ylabel="share of the draws below")
    right.set(xlabel="peak top rotation (mrad)", xlim=(0, None))
    for ax in (left, right):
        ax.legend(loc="lower right", frameon=False, fontsize="small")
    return figure


def indices(sample: Dataset) -> Figure:
    figure, panels = page("Sobol indices, with their 95 % intervals", ASSUMED, 2, 3.4, sharex=True, sharey=True)
    places = np.arange(sample.sizes["factor"])
    for ax, (response, title) in zip(
        panels, {"best_position": "best position", "best_response": "top rotation there"}.items(), strict=True
    ):
        for kind, label, shift, colour in (("first", "first order", -0.2, BLUE), ("total", "total", 0.2, RED)):
            index, error = (sample[f"sobol_{kind}{end}"].sel(response=response).values for end in ("", "_ci"))
            ax.barh(places + shift, index, 0.4, xerr=error, color=colour, label=label)
        ax.set(title=title, xlabel="share of the variance", ylim=(len(places) - 0.5, -0.5))
    panels[0].set_yticks(places, [factor.replace("_", " ") for factor in sample.factor.values])
    legend(figure)
    return figure
