"""The paper's figures, drawn from our results."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from xarray import Dataset

import torsweep

from ..page import BLACK, BLUE, GREEN, RED, legend, page
from .paper import RECONSTRUCTION, SYSTEMS

_POSITION = "CWy at $x/r_b$"
_MARKS: dict[str, dict[str, Any]] = {
    "Fig. 4": {"marker": "o", "ms": 9, "mfc": "none", "color": BLACK, "label": "paper's Fig. 4"},
    "Eq. 23": {"marker": ".", "color": RED, "label": "Eq. 23"},
    "Eq. 15": {"marker": "x", "ms": 5, "color": GREEN, "label": "Eq. 15"},
    "Eq. 12b": {"marker": "s", "ms": 5, "mfc": "none", "color": BLUE, "label": "Eq. 12b"},
    "least rotation": {"marker": "|", "ms": 13, "mew": 1.5, "color": BLACK, "label": "least top\nrotation"},
}


def responses(curves: Dataset, positions: Dataset, letter: str) -> Figure:
    """Fig. 3, for one family."""
    title = f"{curves.family.item()}, after Fig. 3{letter} of Georgoussis and Mamou (2018)"
    figure, panels = page(title, RECONSTRUCTION, 3, 3.5, sharey=True)
    for ax, pattern in zip(panels, "ABC", strict=True):
        for colour, name in ((BLACK, "none"), (RED, f"(+){pattern}"), (BLUE, f"(-){pattern}")):
            one = curves.sel(SYSTEMS[name])
            ax.plot(one.position, one.normalised_base_torque, color=colour, lw=1.1)
            ax.plot(one.position, 100 * one.top_rotation, color=colour, lw=1.1, ls="--")
            ax.plot(positions["Eq. 23"].sel(SYSTEMS[name]), 0, "^", color=colour, ms=5, clip_on=False, zorder=3)
        ax.set(title=f"pattern {pattern}", xlabel=_POSITION, xlim=(-1, 1))
    panels[0].set(ylabel="$\\Theta$ ($10^{-2}$ rad),  $T/r_b V_o$", ylim=(0, None))
    entries = [
        Line2D([], [], color="0.5", ls="--", label="top rotation $\\Theta$"),
        Line2D([], [], color="0.5", label="base torque $T$"),
        Line2D([], [], color="0.5", ls="", marker="^", label="Eq. 23"),
        Line2D([], [], color=RED, label="(+)"),
        Line2D([], [], color=BLUE, label="(−)"),
        Line2D([], [], color=BLACK, label="no eccentricity"),
    ]
    legend(figure, entries)
    return figure


def positions(positions: Dataset) -> Figure:
    """Fig. 4, beside the three predictions and the minimum."""
    title = "Best position of CWy, after Fig. 4 of Georgoussis and Mamou (2018)"
    note = f"{RECONSTRUCTION} How near the predictions come to the least rotation was not fitted."
    figure, panels = page(title, note, 3, 3.8, sharex=True, sharey=True)
    for ax, family in zip(panels, positions.family.values, strict=True):
        for name, style in _MARKS.items():
            values = [float(positions[name].sel(system | {"family": family})) for system in SYSTEMS.values()]
            ax.plot(values, [label.replace("-", "−") for label in SYSTEMS], ls="", **style)
        ax.set(title=family, xlabel=_POSITION, ylim=(len(SYSTEMS) - 0.5, -0.5), xmargin=0.08)
        ax.grid(axis="y", color="0.9")
    panels[0].set_ylabel("mass eccentricity")
    legend(figure)
    return figure


def plans(buildings: list[torsweep.Building]) -> Figure:
    title = "The three families, with CWy at one of its positions along x"
    figure, panels = page(title, RECONSTRUCTION, 1, 10.5, rows=len(buildings))
    for ax, building in zip(panels, buildings, strict=True):
        torsweep.plot.plan(building, ax)
    return figure
