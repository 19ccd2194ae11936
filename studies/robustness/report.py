"""The scatter of CWy's best position, what drives it, and what it costs to ignore it."""

import warnings
from pathlib import Path

import numpy as np
from xarray import DataArray, Dataset

import torsweep

from ..folder import Folder
from ..mass_eccentricity.paper import EQUATIONS
from ..table import Table
from . import figures
from .figures import ASSUMED


def report(folder: Folder) -> list[Table]:
    study = torsweep.load_study(Path(__file__).with_name("study.toml"))
    sample, nominal = folder.run("study", study), folder.run("nominal", torsweep.changed(study, {"sample": None}))
    # The same seed gives the same draws, now with the wall held at the nominal optimum.
    wall = {"set": "elements.CWy.x", "values": [nominal.best_position.item()]}
    held = torsweep.changed(study, {"analysis.outputs": ["top_rotation"], "sweep": {"x": wall}})
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the sample is too small to rank")  # this run's indices aren't used
        placed = folder.run("placed", held).top_rotation.isel(x=0, drop=True)

    drawn, plain = _positions(sample), _positions(nominal)
    rotations = {"CWy at the nominal optimum": 1e3 * placed, "CWy at each draw's best": 1e3 * sample.best_response}
    folder.save("scatter", figures.scatter(drawn, rotations, nominal.best_position.item()))
    folder.save("indices", figures.indices(sample))

    rows = [_spread(f"{name} (m)", plain[name], values) for name, values in drawn.items()]
    rows += [_spread(f"rotation, {name} (mrad)", 1e3 * nominal.best_response, one) for name, one in rotations.items()]
    rows += [_spread("ratio of those rotations", DataArray(1.0), placed / sample.best_response)]
    columns = "quantity", "nominal", "5 %", "median", "95 %", "inputs"
    notes = [
        f"No paper has this study. {ASSUMED}",
        "Each floor's mass centre is uniform within ±5 % of the plan's length. The rest are lognormal about their "
        "nominal values, with a logarithmic deviation of 0.10 for each floor's mass and 0.15 for each stiffness. "
        "The two frames share one draw.",
        f"The sample has {sample.sizes['sample']:,} variants. Rotations are peaks at the roof.",
    ]
    return [Table("scatter", "Best position of CWy under uncertainty", columns, rows, notes), _indices(sample)]


def _positions(result: Dataset) -> dict[str, DataArray]:
    predicted = {label: result.key_position.sel(key_method=key) for key, label in EQUATIONS.items()}
    return {"best position": result.best_position, **predicted}


def _spread(name: str, nominal: DataArray, values: DataArray) -> list[str]:
    return [name, *(f"{x:.2f}" for x in [nominal.item(), *np.quantile(values, [0.05, 0.5, 0.95])]), "assumed"]


def _indices(sample: Dataset) -> Table:
    best = sample[["sobol_first", "sobol_first_ci", "sobol_total", "sobol_total_ci"]].sel(response="best_position")
    rows = [
        [factor, *(f"{value.item():z.3f}" for value in best.sel(factor=factor).values()), "assumed"]
        for factor in best.factor.values
    ]
    columns = "factor", "first order", "± (95 %)", "total", "± (95 %)", "inputs"
    return Table("indices", "Sobol indices of the best position", columns, rows, [ASSUMED])
