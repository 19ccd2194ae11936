"""A chart of the edges' displacements, beside the closed form for one storey."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from xarray import Dataset

import torsweep
from torsweep.plot import share_legend

from ..folder import Folder
from ..page import page, retitle
from ..table import Table

_EDGES = {"flexible_edge": -0.5, "stiff_edge": 0.5}  # x over the plan's width


def report(folder: Folder) -> list[Table]:
    chart = folder.run("chart", Path(__file__).parent / "study.toml")
    folder.save("chart", _figure(chart))
    study, rows = torsweep.study_of(chart), []
    floors = study.building.floors
    width = float(study.parameters["b"].value) / float(floors.radii()[0])
    for name, place in _EDGES.items():
        exact = closed_form(chart.e.values[:, None] * width, chart.omega.values, place * width, 0.05)
        gaps = np.abs(chart[name].values / exact - 1).max(-1)
        for e, values, gap in zip(chart.e.values, chart[name].values, gaps, strict=True):
            at = chart.omega.values[values.argmax()]
            rows.append([name, f"{e:g}", f"{values.max():.3f}", f"{at:.2f}", f"{gap:.0e}", "none fitted"])
    columns = "edge", "e/b", "greatest", "at the frequency ratio", "greatest gap to the closed form", "inputs"
    return [Table("chart", "Edge displacement of one storey, over that with no eccentricity", columns, rows)]


def closed_form(e: NDArray[np.float64], omega: NDArray[np.float64], x: float, damping: float) -> NDArray[np.float64]:
    """The peak at `x` by CQC under a flat spectrum. `e` and `x` are over the radius of gyration.

    Over the symmetric storey's, the eigenvalues λ are the roots of (1 − λ)(Ω² + e² − λ) = e², and a mode turns by
    (λ − 1)/e for each unit that its mass centre moves.
    """
    middle = (1 + omega**2 + e**2) / 2
    roots = [middle + sign * np.sqrt(middle**2 - omega**2) for sign in (-1, 1)]
    turns = [(root - 1) / e for root in roots]
    first, second = ((1 + x * turn) / (1 + turn**2) / root for root, turn in zip(roots, turns, strict=True))
    ratio = np.sqrt(roots[0] / roots[1])
    rho = 8 * damping**2 * (1 + ratio) * ratio**1.5 / ((1 - ratio**2) ** 2 + 4 * damping**2 * ratio * (1 + ratio) ** 2)
    return np.asarray(np.sqrt(first**2 + second**2 + 2 * rho * first * second))


def _figure(chart: Dataset) -> Figure:
    note = "One storey with a plan of 2 by 1, under a flat spectrum, by CQC with 5 % damping."
    figure, panels = page("Edge displacement against eccentricity and frequency ratio", note, 2, 3.1, sharey=True)
    for ax, name in zip(panels, _EDGES, strict=True):
        retitle(torsweep.plot.lines(chart, name, ax, x="omega", hue="e"), name.replace("_", " "))
        ax.set_ylabel("" if ax is panels[-1] else "edge displacement over that\nwith no eccentricity")
    share_legend(figure, chart.sizes["e"])
    return figure
