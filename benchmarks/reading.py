"""Reading a long record: its time beside `numpy.loadtxt`'s on the same file, and its memory."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import tomli_w

import torsweep
from benchmarks.processes import _command, cost_of_run
from benchmarks.timing import ROUNDS
from torsweep.model.records import _parse_record

POINTS, STEP = 2_000_000, 0.0005

_SPRINGS = {"west": (-6.0, 90.0), "east": (6.0, 90.0), "across": (0.0, 0.0)}
_BUILDING = {
    "units": "kN-m",
    "floors": {"count": 1, "height": 3.0, "mass": 100.0, "plan_x": 12.0, "plan_y": 8.0},
    "elements": {
        name: {"type": "shear", "stiffness": 2e4, "x": x, "angle": angle} for name, (x, angle) in _SPRINGS.items()
    },
}


def _layouts() -> Iterator[tuple[str, np.ndarray, dict, dict]]:
    """Each layout's name, its rows, how they are saved, and the study's keys."""
    times = STEP * np.arange(POINTS)
    values = 0.3 * np.sin(17 * times) * np.sin(0.9 * times)
    keys = {"units": "g", "time_step": STEP}
    peer = f"A SINE\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS={POINTS}, DT={STEP} SEC"
    yield "one column", values, {"fmt": "%.3f"}, keys
    yield "time and acceleration", np.column_stack([times, values]), {"fmt": "%.4f %.2f"}, {"units": "g"}
    yield "five to a line", values.reshape(-1, 5), {"fmt": "%.3f"}, keys | {"layout": "sequence"}
    yield "PEER AT2", values.reshape(-1, 5), {"fmt": "%14.6E", "header": peer, "comments": ""}, {}


def _cpu_seconds(read: Callable[[], object]) -> float:
    _parse_record.cache_clear()
    start = time.process_time()
    read()
    return time.process_time() - start


def table(folder: Path) -> Iterator[str]:
    yield "| two million points | file, MB | `load_study`, s | over `loadtxt` | its peak, MB | a whole run's peak, MB |"
    yield "|---|--:|--:|--:|--:|--:|"
    record, study_file = folder / "record.txt", folder / "study.toml"
    for name, rows, saving, keys in _layouts():
        np.savetxt(record, rows, **saving)
        history = {"file": record.name} | keys
        study = {"building": _BUILDING, "history": history, "analysis": {"outputs": ["history_base_shear"]}}
        study_file.write_text(tomli_w.dumps(study), encoding="utf-8")

        ours = partial(torsweep.load_study, study_file)
        numpy = partial(np.loadtxt, record, skiprows=len(saving.get("header", "").splitlines()))
        seconds, peer_seconds = np.median([(_cpu_seconds(ours), _cpu_seconds(numpy)) for _ in range(ROUNDS)], axis=0)
        if not np.array_equal(ours().history.records()[0].accelerations, numpy().reshape(POINTS, -1)[:, -1]):
            raise SystemExit(f"{name}: the values differ from NumPy's")

        loading = _command(sys.executable, "-c", "import sys, torsweep; torsweep.load_study(sys.argv[1])", study_file)
        cost_of_run(folder, study, "--workers", 1)  # compiles, which takes memory of its own
        running = cost_of_run(folder, study, "--workers", 1)
        yield (
            f"| {name} | {record.stat().st_size / 1e6:.0f} | {seconds:.2f} | {seconds / peer_seconds:.1f} | "
            f"{loading.megabytes:.0f} | {running.megabytes:.0f} |"
        )
