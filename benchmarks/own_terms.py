"""A table of designs against a grid, an evaluator's call against a run, and the layout of six walls."""

import time
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import torsweep
from benchmarks.timing import median_seconds
from benchmarks.workloads import layout

L_SHAPED = Path(__file__).parent / "l_shaped.toml"
_PATHS = ["mass_shift.scale", "elements.CWy.x"]
_CALLS = 100


def _tables(folder: Path) -> Iterator[str]:
    grid, rows = layout(1e6), np.random.default_rng(0).uniform([-1, -8], [1, 8], (10**6, 2))
    frame = pd.DataFrame(rows, columns=_PATHS)
    frame.to_csv(folder / "designs.csv", index=False)
    studies = {"a grid": grid} | {
        name: grid | {"sweep": {"design": {"table": table}}}
        for name, table in {"a DataFrame": frame, "a CSV, with 17 digits": folder / "designs.csv"}.items()
    }

    def run(data: dict[str, Any]) -> Callable[[], None]:
        return lambda: torsweep.run(torsweep.Study(**data), output=folder / "out.nc", overwrite=True, workers=1).close()

    seconds = dict(zip(studies, median_seconds(*map(run, studies.values()), clock=time.perf_counter), strict=True))
    yield "| a million layout variants to netCDF, from | s | over the grid's |\n|---|--:|--:|"
    yield from (f"| {name} | {took:.2f} | {took / seconds['a grid']:.2f} |" for name, took in seconds.items())


def _calls() -> Iterator[str]:
    study = torsweep.Study(**layout(4) | {"sweep": {}})
    yield "\n| one variant of layout | `changed` and `run`, ms | evaluator, ms | ratio |\n|---|--:|--:|--:|"
    for name, values in {
        "a shift and a position": dict(zip(_PATHS, [0.5, 3.0], strict=True)),
        "a position and a thickness": {"elements.CWy.x": 3.0, "elements.CWy.thickness": 0.3},
    }.items():
        evaluate, row = torsweep.evaluator(study, list(values)), np.array([list(values.values())])
        seconds = median_seconds(
            lambda values=values: [torsweep.run(torsweep.changed(study, values)) for _ in range(_CALLS)],
            lambda evaluate=evaluate, row=row: [evaluate(row) for _ in range(_CALLS)],
            clock=time.perf_counter,
        )
        run, call = (one / _CALLS for one in seconds)
        yield f"| {name} | {1e3 * run:.2f} | {1e3 * call:.2f} | {run / call:.1f} |"


def _layouts() -> Iterator[str]:
    data = tomllib.loads(L_SHAPED.read_text("utf-8"))
    yield "\n| six walls, seed | s | designs tried | wall area, m² | ending |\n|--:|--:|--:|--:|---|"
    for seed in range(3):
        start = time.perf_counter()
        found = torsweep.optimise(torsweep.Study(**data | {"optimise": data["optimise"] | {"seed": seed}}))
        seconds = time.perf_counter() - start
        yield f"| {seed} | {seconds:.1f} | {found.variants:,} | {float(found.objective):.3f} | {found.ending} |"


def table(folder: Path) -> Iterator[str]:
    yield from (*_tables(folder), *_calls(), *_layouts())
