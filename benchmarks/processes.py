"""Whole commands in fresh processes: start-up and memory."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

import torsweep
from benchmarks.hinged_workloads import building_of, history_study, pushover_study, synthetic_pair
from benchmarks.workloads import PAPER, layout

_TORSWEEP = [sys.executable, "-m", "torsweep"]
# A child inherits its parent's peak memory, so a small process stands between to start it and to report.
_MEASURED = (
    "import os, subprocess as s, sys, time; t = time.perf_counter();"
    "_, status, use = os.wait4(s.Popen(sys.argv[1:], stdout=s.DEVNULL).pid, 0);"
    "print(time.perf_counter() - t, use.ru_maxrss, use.ru_utime + use.ru_stime); sys.exit(bool(status))"
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    work: float  # seconds of all cores together


def _command(*arguments: Any, **environment: str) -> Cost:
    command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, peak, work = map(float, done.stdout.split())
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, work)


def cost_of_run(folder: Path, study: dict[str, Any], *arguments: Any, **environment: str) -> Cost:
    (folder / "study.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    run = ["run", folder / "study.toml", "-o", folder / "out.nc", "--overwrite"]
    return _command(*_TORSWEEP, *run, *arguments, **environment)


def start_up(folder: Path) -> Iterator[str]:
    """Each first run begins with an empty cache of its own."""
    studies = {
        "`torsweep run`, linear": layout(4),
        "`torsweep run`, an inelastic history": history_study(building_of(), 2, synthetic_pair(), folder),
        "`torsweep run`, a pushover": pushover_study(building_of(), 2),
    }
    commands = {
        "`torsweep analyse`": ["analyse", PAPER / "t3b6.toml"],
        "`torsweep reproduce mass-eccentricity`": [
            "reproduce",
            "mass-eccentricity",
            "-o",
            folder / "paper",
            "--overwrite",
        ],
    }
    runs = {name: partial(cost_of_run, folder, study) for name, study in studies.items()}
    runs |= {name: partial(_command, *_TORSWEEP, *arguments) for name, arguments in commands.items()}
    yield "| command | first, s | warm, s |\n|---|--:|--:|"
    yield f"| `torsweep --help` | | {min(_command(*_TORSWEEP, '--help').seconds for _ in range(2)):.2f} |"
    for number, (name, run) in enumerate(runs.items()):
        first, *warm = (run(NUMBA_CACHE_DIR=str(folder / f"cache{number}")).seconds for _ in range(3))
        yield f"| {name} | {first:.1f} | {min(warm):.2f} |"


def billion(folder: Path) -> Iterator[str]:
    """Beside a grid a hundred times smaller over the same ranges, whose memory and mean should be the same."""
    yield "| three storeys, reduced | s | peak memory, MB | mean roof rotation |\n|---|--:|--:|--:|"
    for count in (1e7, 1e9):
        cost = cost_of_run(folder, layout(count, storeys=3) | {"reduce": {"over": ["shift", "x"]}})
        with torsweep.open_result(folder / "out.nc") as result:
            solved, mean = int(result.solved_count), float(result.top_rotation_mean)
            if solved != result.attrs["variants"]:
                raise SystemExit("The result is not whole.")
        yield f"| {solved:,} variants | {cost.seconds:.1f} | {cost.megabytes:.0f} | {mean:.6g} |"


def memory(folder: Path, counts: tuple[float, ...] = (1e6, 1e7)) -> Iterator[str]:
    yield "| `torsweep run`, all cores | s | peak memory, MB | file, MB |\n|---|--:|--:|--:|"
    runs = {f"layout, {count / 1e6:g} million variants": layout(count) for count in counts}
    if len(counts) > 1:
        runs |= {
            f"{n} storeys, {count:,} variants": layout(count, storeys=n)
            for n, count in [(3, 10**6), (20, 40_000), (40, 6400), (100, 576)]
        }
    for name, study in runs.items():
        cost = cost_of_run(folder, study)
        with torsweep.open_result(folder / "out.nc") as result:
            if result.attrs["failed_variants"] or not result.top_rotation[-1, -1] > 0:
                raise SystemExit(f"{name}: the result is not whole")
        yield (
            f"| {name} | {cost.seconds:.1f} | {cost.megabytes:.0f} | {(folder / 'out.nc').stat().st_size / 1e6:,.0f} |"
        )
    if len(counts) > 1:
        cost = _command(sys.executable, "-m", "benchmarks.space_frame")
        yield (
            f"| condensing a space frame of 40 storeys and 10 × 10 columns | {cost.seconds:.1f} | "
            f"{cost.megabytes:.0f} | |"
        )
