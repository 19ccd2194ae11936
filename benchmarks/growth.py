"""How time and memory grow with a building that yields. Memory is the peak of a whole `torsweep run`."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import torsweep
from benchmarks.bents import Array
from benchmarks.hinged_workloads import CURVES, PEAKS, STEP, STEPS, building_of, ground_motion, history_study, solved
from benchmarks.processes import cost_of_run
from benchmarks.timing import median_seconds

WALLS = (3, 1, 64), (9, 1, 32), (20, 1, 16), (40, 1, 16), (9, 10, 16)  # storeys, records in a row, variants
FRAMES = (3, 3, 64), (5, 3, 16), (3, 10, 16), (5, 10, 4), (7, 14, 1)  # columns each way, storeys, variants
FRAME_SAMPLES, FRAME_SCALE = 501, 0.5  # of the ground motion
BAY, HEIGHT, ROOF_DRIFT = 5.0, 3.0, 0.015


def tables(folder: Path, records: str | None, smoke: bool) -> Iterator[str]:
    pair = ground_motion("synthetic" if smoke else records)[1]
    small = _frame_study(3, 3, 2, pair, folder)
    _check_yielding(solved(torsweep.Study(**small)))  # also loads the kernels
    if smoke:
        yield "The space frame yields."
        return
    yield from _walls(pair, folder)
    yield ""
    yield from _frames(pair, folder)


def _walls(pair: Array, folder: Path) -> Iterator[str]:
    solved(torsweep.Study(**history_study(building_of(3), 2, pair, folder)))
    yield "| T3/B6's storeys | record, s | variants | ms for each | peak memory, MB |\n|--:|--:|--:|--:|--:|"
    for storeys, repeats, variants in WALLS:
        record = np.c_[pair[:, :1], np.tile(pair[:, 1:], repeats)]
        study = history_study(building_of(storeys), variants, record, folder)
        each = 1e3 * median_seconds(partial(solved, torsweep.Study(**study)))[0] / variants
        megabytes = cost_of_run(folder, study, "--workers", 1).megabytes
        yield f"| {storeys} | {(record.shape[1] - 1) * STEP:g} | {variants} | {each:,.1f} | {megabytes:.0f} |"


def _frames(pair: Array, folder: Path) -> Iterator[str]:
    """The memory is that of a run with both analyses."""
    times = f"history of {(FRAME_SAMPLES - 1) * STEP:g} s, ms | pushover, ms"
    yield f"| space frame's columns | storeys | hinges | variants | {times} | greatest ductility | peak memory, MB |"
    yield "|--:" * 8 + "|"
    for side, storeys, variants in FRAMES:
        study = _frame_study(side, storeys, variants, pair, folder)
        apart = (study | {"analysis": study["analysis"] | {"outputs": outputs}} for outputs in (PEAKS, CURVES))
        seconds = median_seconds(*(partial(solved, torsweep.Study(**one)) for one in apart))
        megabytes = cost_of_run(folder, study, "--workers", 1).megabytes
        with torsweep.open_result(folder / "out.nc") as result:
            _check_yielding(result)
            ductility = float(result.ductility.max())
        hinges = storeys * 4 * (side**2 + side * (side - 1))
        each = " | ".join(f"{1e3 * one / variants:,.1f}" for one in seconds)
        yield f"| {side} × {side} | {storeys} | {hinges:,} | {variants} | {each} | {ductility:.1f} | {megabytes:.0f} |"


def _check_yielding(result: Any) -> None:
    shears = result.pushover_base_shear
    softening = shears.isel(step=-1) / (STEPS * shears.isel(step=1))
    if not ((softening < 0.7).all() and (result.ductility.max(["element", "floor"]) > 1.5).all()):
        raise SystemExit("The space frame hardly yields, so its times would mislead.")


def _frame_study(side: int, storeys: int, variants: int, pair: Array, folder: Path) -> dict[str, Any]:
    """Over the place of the mass. Its outputs are those of both analyses."""
    study = history_study(_square_frame(side, storeys), variants, FRAME_SCALE * pair[:, :FRAME_SAMPLES], folder)
    reach = 0.1 * BAY * (side - 1)
    return study | {
        "pushover": {"roof_displacement": ROOF_DRIFT * HEIGHT * storeys, "steps": STEPS},
        "analysis": {"direction": 0.0, "p_delta": True, "outputs": [*PEAKS, *CURVES, "ductility"]},
        "sweep": {"y": {"set": "floors.mass_y", "linspace": [reach, 0.2 * reach, variants]}},
    }


def _square_frame(side: int, storeys: int) -> dict[str, Any]:
    """With hinges like SPEAR's, under gravity. Its strengths follow the storeys' shears."""
    width = BAY * (side - 1)
    mass, loads = 0.8 * width**2, np.arange(storeys, 0, -1).cumsum()[::-1]
    shears = 0.25 * storeys**-0.5 * 9.81 * mass * storeys * loads / loads[0]
    moments, size = shears / side**2 * HEIGHT / 2, 0.35 + 0.02 * storeys
    frame = {
        "type": "space_frame",
        "interaction": "none",
        "stiffness_factor": 0.5,
        "weight_share": 1.0,
        "grid": {"bays_x": [BAY] * (side - 1), "bays_y": [BAY] * (side - 1)},
        "column": {"width": size, "depth": size, "yield_moment": (1.5 * moments + 40).tolist()},
        "beam": {
            "width": 0.3,
            "depth": 0.55,
            "yield_moment": (moments + 60).tolist(),
            "yield_moment_sagging": (moments + 10).tolist(),
        },
    }
    return {
        "units": "kN-m",
        "material": {"E": 30e6, "nu": 0.2, "hysteresis": "takeda", "hardening": 0.03},
        "floors": {"count": storeys, "height": HEIGHT, "mass": mass, "plan_x": width, "plan_y": width},
        "elements": {"frame": frame},
    }
