"""Buildings that yield, beside OpenSeesPy, in CPU time on one core. A time counts only if the answers agree."""

import copy
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

import torsweep
from benchmarks import hinged_opensees, space_opensees
from benchmarks.bents import Array
from benchmarks.hinged_workloads import (
    DISTANCE,
    STEP,
    STEPS,
    building_of,
    ground_motion,
    history_study,
    pushover_study,
    solved,
    space_frame_study,
    spear,
    without_twins,
)
from benchmarks.opensees_methods import METHODS
from benchmarks.opensees_runs import Method
from benchmarks.timing import median_seconds, timed
from torsweep.io.units import STANDARD_GRAVITY

PEAK_TOLERANCE, CURVE_TOLERANCE = 0.01, 0.002
IMK_SCATTER = 10.0  # see `opensees_methods`
CHECKED = 0.625, 0.1, 0.9  # where in the sweep OpenSees runs, as shares of it
LAWS = {"bilinear": "bilinear", "peak-oriented": "peak_oriented", "Takeda": "takeda", "IMK": "imk_peak_oriented"}


class Workload(NamedTuple):
    name: str
    study: dict[str, Any]
    methods: list[Method]
    tolerance: float
    difference: Callable[[Any, Method, Any], float]  # runs OpenSees on a variant of the result, and compares
    scatter: float = 1.0  # how many tolerances the last method may be off, where the peer itself is that unsure

    def studies(self) -> list[torsweep.Study]:
        """First with no twin hinges, and then as it is, if it has any."""
        apart = without_twins(self.study)
        return [torsweep.Study(**study) for study in ([apart] if apart == self.study else [apart, self.study])]


class Race(NamedTuple):
    method: Method
    difference: float
    theirs: float  # seconds for one variant
    ours: list[float]  # seconds for each whole study


def table(folder: Path, records: str | None, smoke: bool) -> Iterator[str]:
    record, pair = ground_motion("synthetic" if smoke else records)
    if not (ops := _opensees()):
        yield "OpenSeesPy is left out, since it can't load.\n"
    if smoke:
        for workload in _workloads(pair[:, :301], folder, variants=2):
            result = solved(workload.studies()[0])
            if ops:
                _race(ops, workload._replace(scatter=1.0), _checked(result)[:1], [])
        yield "The workloads that yield are solved" + (", and agree with OpenSeesPy." if ops else ".")
        return
    for workload in _workloads(pair[:, :101], folder, variants=2):
        solved(workload.studies()[0])  # loads the kernels
    yield f"| {record} | variants | torsweep, ms | OpenSeesPy, ms | ratio | with twins as one | difference | method |"
    yield "|---|--:|--:|--:|--:|--:|--:|---|"
    for workload in _workloads(pair, folder, variants=64):
        yield _row(ops, workload)


def _row(ops: Any, workload: Workload) -> str:
    studies = workload.studies()
    result, runs = solved(studies[0]), [partial(solved, study) for study in studies]
    variants = result.status.size
    if not ops:
        return f"| {workload.name} | {variants:,} | {1e3 * median_seconds(runs[0])[0] / variants:.3g} | | | | | |"
    race = _race(ops, workload, _checked(result), runs)
    apart, *merged = (f"{race.theirs * variants / seconds:,.0f}" for seconds in race.ours)
    missed = "; none agreed, and one that did would be slower" * (race.difference > workload.tolerance)
    cells = f"{1e3 * race.ours[0] / variants:.3g}", f"{1e3 * race.theirs:,.0f}", apart, "".join(merged)
    cells += f"{100 * race.difference:.2f} %", f"{race.method}{missed}"
    return f"| {workload.name} | {variants:,} | {' | '.join(cells)} |"


def _opensees() -> Any:
    try:
        from openseespy import opensees
    except (ImportError, RuntimeError):
        return None
    opensees.logFile(os.devnull, "-noEcho")
    return opensees


def _workloads(pair: Array, folder: Path, variants: int) -> Iterator[Workload]:
    ground, frame = pair * STANDARD_GRAVITY, space_opensees.frame_of(spear())

    def of_walls(building: dict[str, Any], ops: Any, method: Method, ours: Any) -> float:
        return _of_peaks(hinged_opensees.history(ops, _moved(building, ours), ground, STEP, method, folder), ours)

    def of_spear(ops: Any, method: Method, ours: Any) -> float:
        return _of_peaks(space_opensees.history(ops, frame, float(ours.scale) * ground, STEP, method, folder), ours)

    for name, law in LAWS.items():
        study = history_study(building := building_of(hysteresis=law), variants, pair, folder)
        scatter = IMK_SCATTER if name == "IMK" else 1.0
        yield Workload(f"history, {name}", study, METHODS[law], PEAK_TOLERANCE, partial(of_walls, building), scatter)
    study = space_frame_study(frame.building, 2 * variants, pair, folder)
    yield Workload("history of SPEAR, as a space frame", study, METHODS["SPEAR"], PEAK_TOLERANCE, of_spear)
    study = pushover_study(building := building_of(), 64 * variants)
    yield Workload("pushover", study, METHODS["pushover"], CURVE_TOLERANCE, partial(_of_curves, building))


def _moved(building: dict[str, Any], ours: Any) -> dict[str, Any]:
    building = copy.deepcopy(building)
    building["elements"]["CWy"]["x"] = float(ours.x)
    return building


def _of_peaks(theirs: Array, ours: Any) -> float:
    return float(np.abs(theirs / np.r_[ours.inelastic_top_displacement, ours.inelastic_top_rotation] - 1).max())


def _of_curves(building: dict[str, Any], ops: Any, method: Method, ours: Any) -> float:
    """Of each step's shear, and of the greatest rotation."""
    shear, rotation = hinged_opensees.pushover(ops, _moved(building, ours), DISTANCE, STEPS, method)
    our_shear, our_rotation = ours.pushover_base_shear.values, ours.pushover_top_rotation.values
    differences = np.r_[shear[1:] / our_shear[1:] - 1, (rotation - our_rotation) / np.abs(our_rotation).max()]
    return float(np.abs(differences).max())


def _checked(result: Any) -> list[Any]:
    (swept,) = result.status.dims
    return [result.isel({swept: round(share * (result.sizes[swept] - 1))}) for share in CHECKED]


def _race(ops: Any, workload: Workload, variants: list[Any], runs: list[Callable[[], Any]]) -> Race:
    """With the first method that agrees on all these variants. Those tried before it are not counted.

    Each variant is one round: OpenSees solves it, and then torsweep does its `runs`. Times are the rounds' medians.
    """
    ours: list[list[float]] = []
    for method in workload.methods:
        bound = workload.tolerance * (workload.scatter if method is workload.methods[-1] else 1)
        theirs, differences = [], []
        for number, variant in enumerate(list(variants)):
            seconds, difference = timed(partial(workload.difference, ops, method, variant))
            if not difference <= bound:
                variants.insert(0, variants.pop(number))  # the next method meets the hardest first
                break
            theirs.append(seconds)
            differences.append(difference)
            if len(ours) < len(theirs):
                ours.append([timed(run)[0] for run in runs])
        else:
            return Race(method, max(differences), median(theirs), np.median(ours, axis=0).tolist())
    raise SystemExit(f"{workload.name}: differs from OpenSeesPy by {difference:.1e}")
