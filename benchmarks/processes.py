"""Whole commands in fresh processes: start-up, memory, two workers against one, and the driver's cost."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import tomli_w

import torsweep
from benchmarks.workloads import PAPER, SCALARS, layout

_TORSWEEP = [sys.executable, "-m", "torsweep"]
# A child inherits its parent's peak memory, so a small process stands between to start it and to report.
_MEASURED = (
    "import os, subprocess as s, sys, time; t = time.perf_counter();"
    "_, status, use = os.wait4(s.Popen(sys.argv[1:], stdout=s.DEVNULL).pid, 0);"
    "print(time.perf_counter() - t, use.ru_maxrss); sys.exit(bool(status))"
)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def _command(*arguments: Any, **environment: str) -> Cost:
    command = [sys.executable, "-c", _MEASURED, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def _run(folder: Path, study: dict[str, Any], *arguments: Any, **environment: str) -> Cost:
    (folder / "study.toml").write_text(tomli_w.dumps(study), encoding="utf-8")
    run = ["run", folder / "study.toml", "-o", folder / "out.nc", "--overwrite"]
    return _command(*_TORSWEEP, *run, *arguments, **environment)


def start_up(folder: Path) -> Iterator[str]:
    cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    first = _run(folder, layout(4), **cache).seconds
    rest = _command(*_TORSWEEP, "reproduce", "-o", folder / "cold", **cache).seconds
    commands = {
        "`torsweep --help`": ["--help"],
        "`torsweep analyse`, warm": ["analyse", PAPER / "t3b6.toml"],
        "`torsweep reproduce`, warm": ["reproduce", "-o", folder / "warm", "--overwrite"],
    }
    yield "| command | s |\n|---|--:|"
    for name, arguments in commands.items():
        yield f"| {name} | {min(_command(*_TORSWEEP, *arguments, **cache).seconds for _ in range(2)):.2f} |"
    yield f"| the first `torsweep run`, which compiles | {first:.1f} |"
    yield f"| the first `torsweep reproduce` after it, which compiles more | {rest:.1f} |"


def memory(folder: Path, counts: tuple[float, ...] = (1e6, 1e7)) -> Iterator[str]:
    yield "| `torsweep run`, all cores | s | peak memory, MB | file, MB |\n|---|--:|--:|--:|"
    runs = {f"layout, {count / 1e6:g} million variants": layout(count) for count in counts}
    if len(counts) > 1:
        runs |= {
            f"{n} storeys, {count:,} variants": layout(count, storeys=n)
            for n, count in [(3, 10**6), (20, 40_000), (40, 6400), (100, 576)]
        }
    for name, study in runs.items():
        cost = _run(folder, study)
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


def workers(folder: Path) -> Iterator[str]:
    from distributed import Client, LocalCluster

    from torsweep.sweep.plan import Plan

    def timed(study: Any, client: Any = None, **options: Any) -> tuple[float, float]:
        start, work = time.perf_counter(), time.process_time()
        torsweep.run(study, client, output=folder / "out.nc", overwrite=True, **options).close()
        return time.perf_counter() - start, time.process_time() - work

    def cluster(count: int) -> Any:
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
        return LocalCluster(n_workers=count, threads_per_worker=1, local_directory=folder, **loopback)

    def apart(client: Any) -> float:
        """Each worker runs the same study by itself. With two, this shows what the machine's cores allow."""
        start = time.perf_counter()
        client.run(lambda data: torsweep.run(torsweep.Study(**data), workers=1).attrs["variants"], layout(5e5))
        return (time.perf_counter() - start) * 4 / len(client.nthreads())

    study, small = torsweep.Study(**layout(2e6)), torsweep.Study(**layout(2e5))
    times: dict[str, list[list[float]]] = {"threaded": [], "distributed": [], "separate processes, as a control": []}
    with cluster(1) as one, cluster(2) as two, Client(one) as single, Client(two) as double:
        for client in (None, single, double):
            timed(small, client)
        for _ in range(3):  # in pairs, since the machine's own speed drifts
            times["threaded"].append([timed(study, workers=count)[0] for count in (1, 2)])
            times["distributed"].append([timed(study, client)[0] for client in (single, double)])
            times["separate processes, as a control"].append([apart(client) for client in (single, double)])
        # Many light chunks, then a few heavy ones, part the cost of a chunk from that of a byte.
        heavy = torsweep.Study(**layout(4e5, [*SCALARS, "element_shear", "mass_ratio"]))
        light_chunks, heavy_chunks = Plan(small, 100).chunking.total(), Plan(heavy).chunking.total()
        per_chunk = timed(small, double, chunk_size=100)[1] / light_chunks
        per_byte = (timed(heavy, double)[1] - heavy_chunks * per_chunk) / Plan(heavy).layout.bytes()

    yield "| 2 million layout variants | one worker, s | two, s | median ratio | range |\n|---|--:|--:|--:|--:|"
    for key, pairs in times.items():
        (alone, both), ratios = map(median, zip(*pairs, strict=True)), [first / second for first, second in pairs]
        yield f"| {key} | {alone:.1f} | {both:.1f} | {median(ratios):.2f} | {min(ratios):.2f} to {max(ratios):.2f} |"
    chunks, size = Plan(study).chunking.total(), Plan(study).layout.bytes()
    work, size = median(pair[0] for pair in times["threaded"]) / chunks, size / chunks
    fed, reduced = work / (per_chunk + size * per_byte), work / per_chunk
    yield f"\nThe driver and scheduler spend {per_chunk * 1e3:.1f} ms a chunk and {per_byte * 1e9:.1f} ns a byte."
    yield f"A layout chunk takes a worker {work * 1e3:.0f} ms and has {size / 1e3:.0f} kB, so on one core they could"
    yield f"feed {fed:.0f} workers, or {reduced:.0f} if the workers reduce their results."
