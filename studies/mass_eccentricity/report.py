"""A wall's best position under mass eccentricity: Figs. 3 and 4 of Georgoussis and Mamou (2018)."""

import warnings
from pathlib import Path

from xarray import DataArray, Dataset

import torsweep

from ..folder import Folder
from ..table import Table
from . import figures
from .paper import EQUATIONS, FIG_4, RECONSTRUCTION, SYSTEMS

HERE = Path(__file__).parent


def report(folder: Folder) -> list[Table]:
    sweep, found = folder.run("study", HERE / "study.toml"), folder.run("positions", HERE / "positions.toml")
    radius = found.radius_of_gyration.sel(floor=1, drop=True)
    predicted = {label: found.key_position.sel(key_method=key, drop=True) / radius for key, label in EQUATIONS.items()}
    positions = Dataset({"Fig. 4": FIG_4, **predicted, "least rotation": found.best_position / radius})

    for letter, family in zip("abc", sweep.family.values, strict=True):
        curves = sweep.assign(position=sweep.x / radius).sel(family=family)
        folder.save(f"fig3{letter}", figures.responses(curves, positions.sel(family=family), letter))
    folder.save("fig4", figures.positions(positions))
    folder.save("plans", figures.plans([torsweep.load_building(path) for path in sorted(HERE.glob("t?b?.toml"))]))
    return [_fig_4(positions, float(radius.max())), _claims(positions, sweep, found.best_position)]


def _fig_4(positions: Dataset, radius: float) -> Table:
    rows = [
        [family, name, *(f"{float(x):.3f}" for x in positions.sel(system | {"family": family}).values()), "fitted"]
        for family in positions.family.values
        for name, system in SYSTEMS.items()
    ]
    notes = [
        RECONSTRUCTION,
        "Fig. 4 is the paper's own result of Eq. 23. The least top rotation is refined between grid points by search.",
    ]
    title = f"Best position of CWy, as x / r_b with r_b = {radius:.3f} m"
    return Table("fig4", title, ["family", "system", *map(str, positions), "inputs"], rows, notes)


def _claims(positions: Dataset, sweep: Dataset, searched: DataArray) -> Table:
    least = positions["least rotation"]
    gaps = {f"{label} from the least rotation": positions[label] - least for label in EQUATIONS.values()}
    gaps["middle of the (+) and (-) minima from that of none"] = least.mean("sign") - least.sel(pattern="none")
    rows = [[label, f"{float(abs(gap).max()):.3f}", "reconstructed"] for label, gap in gaps.items()]

    step, off = float(sweep.x[1] - sweep.x[0]), float(abs(searched - sweep.top_rotation.idxmin("x")).max(skipna=False))
    if not off <= step:
        warnings.warn("the search and the grid find different minima.", torsweep.TorsweepWarning, stacklevel=1)
    notes = [
        "These test the paper's claims that the prediction lands near the minimum, and that reversed eccentricities "
        "mirror it. Nothing was fitted to them.",
        f"The searched minima lie within {off:.3f} m of those of the grid, whose step is {step:.3f} m.",
    ]
    return Table("claims", "What is tested independently", ["distance, over r_b", "greatest", "inputs"], rows, notes)
