"""Each workload beside its peers, on one core. A time counts only if the answers agree."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import tomli_w

import torsweep
from benchmarks import arithmetic, fresh_memory, stacked
from benchmarks.timing import ROUNDS, timed
from benchmarks.workloads import RECORD, STEP, Workload, for_peers, workloads
from torsweep.plot.style import DOUBLE_COLUMN, journal_style

# The peer's keywords, about how many times slower than torsweep it is, and how closely it must agree.
PEERS: dict[str, tuple[dict[str, Any], float, float]] = {
    "NumPy": ({}, 12, 1e-7),
    "SciPy loop": ({"block": 1, "solver": stacked.scipy_modes}, 60, 1e-7),
    "OpenSeesPy": ({"block": 1, "solver": None}, 4000, 2e-4),
}


def _peer(name: str, workload: Workload, result: Any, count: int) -> float:
    """Seconds for one variant."""
    (options, _, tolerance), seconds, done = PEERS[name], 0.0, 0
    outputs = workload.study["analysis"]["outputs"]
    for building, shifts, chosen in for_peers(workload.study, result, count):
        took, found = timed(
            partial(stacked.analyse, building, shifts, outputs, (RECORD, STEP), **options), time.perf_counter
        )
        seconds, done = seconds + took, done + len(chosen)
        for key, values in found.items():
            ours = result[key].values.reshape(-1, *values.shape[1:])[chosen]
            if not (error := np.abs(ours - values).max() / values.max()) <= max(tolerance, workload.rounding):
                raise SystemExit(f"{workload.name}: {key} differs from {name} by {error:.1e} of its greatest value")
    return seconds / done


def _measure(workload: Workload, folder: Path, rounds: int, peers: list[str]) -> dict[str, Any]:
    """The median of several rounds, taken in turn so that a slow spell of the machine hits everyone."""
    path = folder / "study.toml"
    path.write_text(tomli_w.dumps(workload.study), encoding="utf-8")
    study = torsweep.load_study(path)
    times: dict[str, list[float]] = {name: [] for name in ("torsweep", *peers) if name not in workload.too_slow}
    for _ in range(rounds):
        result = None  # frees the last round's memory first
        if workload.to_file:
            seconds, result = timed(
                partial(torsweep.run, path, output=folder / "out.nc", overwrite=True, workers=1), time.perf_counter
            )
            result.load().close()
        else:
            seconds, result = timed(partial(torsweep.run, study, workers=1), time.perf_counter)
        each = seconds / result.status.size
        times["torsweep"].append(each)
        for name in (name for name in peers if name not in workload.too_slow):
            count = int(np.clip(min(seconds * 8, 1.0) / (each * PEERS[name][1]), 3, result.status.size))
            times[name].append(_peer(name, workload, result, count))
    goal = f"{workload.target:g} × {workload.peer}"
    medians = dict.fromkeys(workload.too_slow, np.nan) | {name: median(own) for name, own in times.items()}
    return {"name": workload.name, "variants": result.status.size, "goal": goal} | medians


def measure(folder: Path, smoke: bool) -> list[dict[str, Any]]:
    peers = list(PEERS)
    try:
        from openseespy import opensees

        opensees.logFile(os.devnull, "-noEcho")
    except (ImportError, RuntimeError) as error:
        print(f"OpenSeesPy is left out, since it can't load: {error}")
        peers.pop()
    small = [_measure(workload, folder, 1, peers) for workload in workloads(2e-4, folder)]  # also loads the kernels
    return small if smoke else [_measure(workload, folder, ROUNDS, peers) for workload in workloads(1, folder)]


def report(folder: Path, smoke: bool, picture: Path | None) -> Iterator[str]:
    rows = measure(folder, smoke)
    operations, peak = arithmetic.operations(), arithmetic.peak()
    if picture:
        plot(rows, picture)
    if smoke:
        yield f"All {len(rows)} workloads agree with their peers."
        return
    rate, curves = operations / rows[0]["torsweep"], next(row for row in rows if row["name"] == fresh_memory.WORKLOAD)
    yield table(rows)
    yield f"\nThe eigensolver does {operations:,.0f} operations for a layout variant. Over the whole time, that is"
    yield f"{rate / 1e9:.1f} GFLOP/s, or {rate / peak:.0%} of this core's measured peak of {peak / 1e9:.1f}.\n"
    yield fresh_memory.share(curves["variants"], curves["torsweep"])


def _ratio(ratio: float) -> str:
    return "not run" if np.isnan(ratio) else f"{ratio:,.{1 if ratio < 100 else 0}f}"


def table(rows: list[dict[str, Any]]) -> str:
    peers = [name for name in PEERS if name in rows[0]]
    lines = [f"| workload | variants | torsweep, µs | NumPy, µs | {' | '.join(f'× {name}' for name in peers)} | goal |"]
    lines.append("|---" + "|--:" * (4 + len(peers)) + "|")
    for row in rows:
        ratios = [_ratio(row[name] / row["torsweep"]) for name in peers]
        times = [f"{row[name] * 1e6:,.1f}" for name in ("torsweep", "NumPy")]
        lines.append(f"| {row['name']} | {row['variants']:,} | {' | '.join(times + ratios)} | {row['goal']} |")
    return "\n".join(lines)


@journal_style()
def plot(rows: list[dict[str, Any]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(DOUBLE_COLUMN, 4.0), layout="constrained")
    ax, names = figure.subplots(), [row["name"] for row in rows]
    for tool, marker in zip(["torsweep", *PEERS], "osD^", strict=True):
        if tool in rows[0]:
            ax.plot([row[tool] * 1e6 for row in rows], names, marker, label=tool)
    ax.set(xscale="log", xlabel="time for one variant, on one core (µs)")
    ax.invert_yaxis()
    ax.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=150)
