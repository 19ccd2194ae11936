"""A run into Zarr: the workers write the values to a shared disk, and this process gets only their receipts.

Two things still pass through this process: the one number for each run on which a fragility is fitted, and percentiles
for which too much must be sorted at once.
"""

import logging
import threading
import uuid
from collections.abc import Callable

import numpy as np

from torsweep.arrays import Flags
from torsweep.errors import RunStopped
from torsweep.execution import tasks
from torsweep.execution.tasks import Job
from torsweep.execution.workers import Workers, counting, missing
from torsweep.planning.assembly import Tally
from torsweep.planning.finishing import finish
from torsweep.planning.plan import Plan
from torsweep.statistics.reduction import USUAL_HELD_BYTES
from torsweep.statistics.sensitivity import Block, Summing, Sums
from torsweep.store.slabs import Gathered, create_draft, slabs_of
from torsweep.store.unfinished import Parts
from torsweep.store.zarr_files import damage

_log = logging.getLogger("torsweep")


def run_to_zarr(plan: Plan, parts: Parts, workers: Workers) -> None:
    """Compute what is missing, have it checked and gathered, and then make the draft the result."""
    for earlier in parts.folder.glob("*.probe"):  # of a run that was killed
        earlier.unlink()
    probe = parts.folder.resolve() / f"{uuid.uuid4().hex}.probe"
    probe.touch()
    job = Job(plan, parts.run_id, str(parts.output.resolve()), str(probe))
    try:
        create_draft(plan, job.draft)
        tally = fill_slabs(job, workers)
        job.draft.close(finish(plan, job.draft, tally, _summing(job, workers)))
    finally:
        probe.unlink(missing_ok=True)  # which tells workers that still have tasks to write no more
    if harm := damage(job.draft.folder):  # the labels are written last, and nothing has read them back yet
        raise RunStopped(f"{job.draft.folder}: came back damaged: {harm}. Check the disk.")
    parts.replace_output_with(job.draft.folder)


def fill_slabs(job: Job, workers: Workers) -> Tally:
    """A tile counts as stored if it has a file. One that then fails its check is computed again."""
    plan, tally, lock = job.plan, Tally(), threading.Lock()
    stored, written = job.parts.present(plan.tiles.total()), np.zeros(slabs_of(plan).total(), dtype=bool)
    if stored.any():
        _log.info(f"Resuming: {stored.sum():,} of {len(stored):,} chunks are stored.")

    def take(number: int, slab: Gathered) -> None:
        with lock:
            tally.add(slab.tally)
            written[number], stored[slab.damaged] = not slab.damaged, False

    for _ in range(3):
        _store_tiles(job, workers, stored)
        _gatherers(plan, workers).each(tasks.gather_slab, job, *missing(written), take)
        if written.all():
            return tally
        _log.info(f"Stored chunks that are damaged or out of date, and are computed again: {(~stored).sum():,}.")
    raise RunStopped(f"{job.parts.folder}: chunks keep coming back damaged. Check the disk.")


def _store_tiles(job: Job, workers: Workers, stored: Flags) -> None:
    one_more = counting(job.plan, workers, stored)
    workers.each(tasks.store_tile, job, *missing(stored), lambda number, _: one_more(number))
    stored[:] = True


def _gatherers(plan: Plan, workers: Workers) -> Workers:
    """Percentiles of very many values need more memory than a worker usually has, so this process takes them."""
    is_large = plan.reduction is not None and plan.reduction.held_bytes() > USUAL_HELD_BYTES
    return Workers(None, 1, None) if is_large else workers


def _summing(job: Job, workers: Workers) -> Summing | None:
    def of_each(blocks: list[Block], take: Callable[[Block, Sums], None]) -> None:
        workers.each(tasks.sum_block, job, blocks, len(blocks), take)

    return Summing(job.draft[job.plan.responses[0]].chunks, of_each) if job.plan.responses else None
