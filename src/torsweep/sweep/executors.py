"""Compute chunks on Dask, with a bounded number of them in flight."""

import itertools
import json
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from torsweep.errors import InputError, RunStopped
from torsweep.model.checking import parse
from torsweep.model.study import Study
from torsweep.sweep.chunk_file import encode
from torsweep.sweep.chunks import Chunking
from torsweep.sweep.estimate import disk_needed
from torsweep.sweep.layout import resolved_input
from torsweep.sweep.plan import Plan
from torsweep.version import VERSION

if TYPE_CHECKING:
    from distributed import Client

_WAVE = 128  # chunks in one task graph, for each thread
_IN_FLIGHT = 3  # tasks handed to a distributed scheduler, for each thread
_GROUP, _GROUP_BYTES = 8, 32_000_000  # a task's chunks on a small cluster, and the most disk that they may take
_log = logging.getLogger("torsweep")


def on_threads(numbers: Iterable[int], work: Callable[[int], None], workers: int | None) -> None:
    """On Dask's threaded scheduler, which opens no port. `work` must put its result away itself."""
    numbers = iter(numbers)
    head = list(itertools.islice(numbers, 2))
    if len(head) < 2:  # nothing to schedule, so spare the import
        return work(head[0]) if head else None
    import dask.local
    import dask.system
    import dask.threaded

    def work_on_next(queue: deque[int]) -> None:
        work(queue.popleft())

    workers, numbers = workers or dask.system.CPU_COUNT, itertools.chain(head, numbers)
    with ThreadPoolExecutor(workers) as pool:
        while wave := list(itertools.islice(numbers, _WAVE * workers)):
            # Each task takes the next number, whatever Dask's order, which keeps a reduction's buffer small.
            task = (partial(work_on_next, deque(wave)),)
            graph = {("chunk", number): task for number in wave}
            if workers == 1:
                dask.local.get_sync(graph, list(graph))
            else:
                dask.threaded.get(graph, list(graph), pool=pool)
    return None


def on_cluster(
    client: "Client", plan: Plan, numbers: Iterator[int], left: int, take: Callable[[bytes], None], run_id: str
) -> None:
    """Workers get the study as text, so they need no files. `take` gets each chunk, encoded."""
    from distributed import KilledWorker, as_completed
    from distributed.comm.core import CommClosedError

    pending, most = set[Any](), _GROUP_BYTES * plan.chunking.total() // disk_needed(plan)
    try:
        _check_workers(client)
        # A task, not scattered data, so that it outlives the worker that holds it.
        recipe = client.submit(str, json.dumps([resolved_input(plan.study), plan.chunking]), pure=False)
        finished, threads, asked = as_completed(loop=client.loop), 1, -1e9
        while True:
            if time.monotonic() - asked > 2:
                threads, asked = max(1, sum(client.nthreads().values())), time.monotonic()
            while left and len(pending) < _IN_FLIGHT * threads:
                # A task costs the scheduler milliseconds, so it takes several chunks; fewer toward the end.
                size = max(1, min(max(_GROUP, threads), most, left // (_IN_FLIGHT * threads)))
                group, left = list(itertools.islice(numbers, size)), left - size
                pending.add(future := client.submit(compute_remotely, VERSION, recipe, run_id, group, pure=False))
                finished.add(future)
            if not pending:
                return
            future = next(finished)
            for data in future.result():
                take(data)
            pending.discard(future)
            future.release()
    except KilledWorker as error:
        raise RunStopped("Several workers died on the same chunk. Give them more memory or time.") from error
    except ImportError as error:
        raise InputError(
            f"A worker can't load torsweep {VERSION}: {error}. Install the same version everywhere."
        ) from error
    except (CancelledError, CommClosedError, ConnectionError, TimeoutError) as error:
        raise RunStopped("The connection to the Dask scheduler was lost.") from error
    except Exception as error:
        if client.status != "running" and not isinstance(error, InputError | RunStopped):
            raise RunStopped("The connection to the Dask scheduler was lost.") from error
        raise
    finally:
        for future in pending:
            future.release()


def _check_workers(client: "Client") -> None:
    """With a function sent whole, since a worker's own torsweep may be missing or of any age."""
    found = client.run(lambda: __import__("torsweep").__version__, on_error="return")
    if not found:
        _log.info("Waiting for workers to join the scheduler.")
    for address, version in found.items():
        if version != VERSION and not isinstance(version, OSError):  # a worker that just died is no stranger
            raise _stranger(version if isinstance(version, str) else "missing", VERSION, address)


def _stranger(theirs: str, ours: str, address: str) -> InputError:
    return InputError(
        f"Worker {address} has torsweep version {theirs}, and this run has {ours}. Install {ours} on every worker."
    )


@lru_cache(maxsize=2)
def _plan_from(recipe: str) -> Plan:
    study, chunking = json.loads(recipe)
    plan = Plan(parse(Study, json.loads(study), "the study"))
    plan.chunking = Chunking(*map(tuple, chunking))
    return plan


def compute_remotely(version: str, recipe: Any, run_id: str, numbers: list[int]) -> list[bytes]:
    """Keep this name and its first argument in every version: they are how a worker that joins late is checked."""
    if version != VERSION:
        from distributed import get_worker

        raise _stranger(VERSION, version, get_worker().address)
    return [encode(_plan_from(recipe).compute(number), run_id) for number in numbers]
