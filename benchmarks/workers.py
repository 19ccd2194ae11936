"""Two workers against one, and what the driver spends on a chunk and on a byte that come to it for netCDF."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from distributed import Client, LocalCluster

import torsweep
from benchmarks.timing import ROUNDS
from benchmarks.workloads import SCALARS, layout
from torsweep.planning.plan import Plan

_LOOPBACK: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def _timed(folder: Path, study: torsweep.Study, client: Client | None = None, **options: Any) -> tuple[float, float]:
    """Seconds on the clock, and of this process's own work."""
    (folder / "out.nc").unlink(missing_ok=True)
    start, work = time.perf_counter(), time.process_time()
    torsweep.run(study, client, output=folder / "out.nc", **options).close()
    return time.perf_counter() - start, time.process_time() - work


@contextmanager
def _cluster(folder: Path, count: int) -> Iterator[Client]:
    """Warm, and alive only while it is timed: an idle cluster takes a share of the cores too."""
    options = _LOOPBACK | {"worker_dashboard_address": "127.0.0.1:0", "local_directory": folder}
    with LocalCluster(n_workers=count, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        _apart(client, 1e5)
        _timed(folder, torsweep.Study(**layout(1e5)), client)
        yield client


def _apart(client: Client, variants: float) -> float:
    """Seconds for a variant when each worker runs a study by itself, which shows what the machine's cores allow."""
    start = time.perf_counter()
    done = client.run(lambda data: torsweep.run(torsweep.Study(**data), workers=1).attrs["variants"], layout(variants))
    return float((time.perf_counter() - start) / sum(done.values()))


def _driver_costs(folder: Path) -> tuple[float, float]:
    """Many light chunks, then a few heavy ones, part the cost of a chunk from that of a byte."""
    light, heavy = (
        torsweep.Study(**layout(2e5)),
        torsweep.Study(**layout(4e5, [*SCALARS, "element_shear", "mass_ratio"])),
    )
    with _cluster(folder, 2) as client:
        per_chunk = _timed(folder, light, client, chunk_size=100)[1] / Plan(light, 100).chunking.total()
        for_bytes = _timed(folder, heavy, client)[1] - Plan(heavy).chunking.total() * per_chunk
    return per_chunk, for_bytes / Plan(heavy).layout.bytes()


def table(folder: Path) -> Iterator[str]:
    study, tall_study = torsweep.Study(**layout(2e6)), torsweep.Study(**layout(4e5, storeys=20))
    threaded, distributed, control, tall = (list[float]() for _ in range(4))
    _timed(folder, torsweep.Study(**layout(2e5)))
    for _ in range(ROUNDS):  # one worker, then two, since the machine's own speed drifts
        threaded += [_timed(folder, study, workers=count)[0] for count in (1, 2)]
        for count in (1, 2):
            with _cluster(folder, count) as client:
                distributed.append(_timed(folder, study, client)[0])
                control.append(_apart(client, 1e6) * 2e6)
                tall.append(_timed(folder, tall_study, client)[0])

    yield "| 2 million layout variants | one worker, s | two, s | median ratio | range |\n|---|--:|--:|--:|--:|"
    for name, times in {
        "threaded": threaded,
        "distributed": distributed,
        "separate runs, as a control": control,
        "distributed, 400,000 variants of 20 storeys": tall,
    }.items():
        alone, both = times[::2], times[1::2]
        ratios = [first / second for first, second in zip(alone, both, strict=True)]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        yield f"| {name} | {median(alone):.1f} | {median(both):.1f} | {median(ratios):.2f} | {spread} |"
    (per_chunk, per_byte), chunks = _driver_costs(folder), Plan(study).chunking.total()
    work, size = median(threaded[::2]) / chunks, Plan(study).layout.bytes() / chunks
    fed = work / (per_chunk + size * per_byte)
    yield f"\nThe driver and scheduler spend {per_chunk * 1e3:.1f} ms a chunk and {per_byte * 1e9:.1f} ns a byte."
    yield f"A layout chunk takes a worker {work * 1e3:.0f} ms and has {size / 1e3:.0f} kB, so on one core they could"
    yield f"feed {fed:.0f} workers."
