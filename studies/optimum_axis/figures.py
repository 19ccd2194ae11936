"""The paper's Figs. 3 to 6, drawn from our results."""

from matplotlib.figure import Figure
from xarray import Dataset

from ..page import BLACK, BLUE, GREEN, RED, legend, page

_NOTE = (
    "The plans are a reconstruction, with stiffnesses calibrated to the paper's period of 1 s. Type 1 does not "
    "reproduce the paper's figures. The loads are triangular, and x is measured from the centre of mass."
)
_CENTRES = {"centre_of_rigidity": (RED, "o"), "shear_centre": (GREEN, "^"), "centre_of_twist": (BLUE, "s")}


def centres(systems: dict[str, Dataset]) -> Figure:
    title = "Centres over the height, after Figs. 3 and 4 of Marino and Rossi (2004)"
    figure, panels = page(title, _NOTE, 3, 5.6, rows=2, sharey=True)
    for ax, (name, system) in zip(panels, systems.items(), strict=True):
        for centre, (colour, marker) in _CENTRES.items():
            ax.plot(
                system[centre], system.floor, color=colour, marker=marker, ms=3, lw=1, label=centre.replace("_", " ")
            )
        for method, dashes in (("exact", "-"), ("approximate", "--")):
            x = float(system.optimum_axis.sel(axis_method=method))
            ax.axvline(x, color=BLACK, lw=1, ls=dashes, label=f"{method} axis")
        ax.set_title(name, fontsize="medium")
        ax.set_xlabel("x (m)")
    for ax in panels[::3]:
        ax.set_ylabel("floor")
    legend(figure)
    return figure


def axes(walls: Dataset, frames: Dataset) -> Figure:
    title = "Optimum torsion axis, after Figs. 5 and 6 of Marino and Rossi (2004)"
    figure, (left, right) = page(title, _NOTE, 2, 3.6)
    for method, colour, marker in (("exact", BLACK, "o"), ("approximate", RED, "x")):
        left.plot(walls.walls, walls.optimum_axis.sel(axis_method=method), color=colour, marker=marker, label=method)
        right.plot(frames.system, frames.optimum_axis.sel(axis_method=method), color=colour, marker=marker, ls="")
    left.set(title="type 1", xlabel="x of the walls' centre of rigidity (m)", ylabel="x of the axis (m)")
    right.set(title="type 2", xlabel="system", ylabel="x of the axis (m)")
    right.tick_params("x", labelrotation=90)
    right.grid(color="0.9")
    legend(figure)
    return figure
