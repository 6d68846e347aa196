"""How the threads of a run share out its work, wait for each other, and stop."""

from ..compiling.compiler import inline
from ..compiling.machine import atomic_add, atomic_read, call
from ..records import ARRIVALS, OBJECTION, STOP, Integers, Record, Run

_SPINS_BEFORE_YIELDING = 20_000


@inline
def share_out(run: Run, worker: Record, rank: int, threads: int) -> None:
    """Give a worker its part of the roads, the junctions, the boundaries and the blocks."""
    worker.rank, worker.threads = rank, threads
    worker.first_road, worker.last_road = share(len(run.roads), worker)
    worker.first_junction, worker.last_junction = share(len(run.junctions), worker)
    worker.first_boundary, worker.last_boundary = share(len(run.boundaries), worker)
    first_cell, last_cell = share(len(run.faces), worker)
    for b in range(len(run.blocks)):
        worker.first_block += run.blocks[b].start < first_cell
        worker.last_block += run.blocks[b].start < last_cell
    if worker.first_block < worker.last_block:
        worker.first_cell = run.blocks[worker.first_block].start
        worker.last_cell = run.blocks[worker.last_block - 1].stop


@inline
def share(count: int, worker: Record) -> tuple[int, int]:
    """Where a worker's part of `count` things starts and stops."""
    if worker.threads == 1:
        return 0, count
    return count * worker.rank // worker.threads, count * (worker.rank + 1) // worker.threads


@inline
def meet(status: Integers, worker: Record, yield_core: int) -> None:
    """Wait until all threads have come to this meeting, or until the run is stopped."""
    worker.meetings += 1
    if worker.threads == 1:
        return
    atomic_add(status, ARRIVALS, 1)
    spins = 0
    while atomic_read(status, ARRIVALS) < worker.meetings * worker.threads and not stopped(status):
        spins += 1
        if spins > _SPINS_BEFORE_YIELDING:
            call(yield_core, ())


@inline
def vote(objects: bool, status: Integers, worker: Record, yield_core: int) -> None:
    """Set `needs_remedy` in every thread if any of them objects, and else in none."""
    if objects:
        status[OBJECTION] = worker.meetings + 1
    meet(status, worker, yield_core)
    worker.needs_remedy = atomic_read(status, OBJECTION) == worker.meetings


@inline
def stop(status: Integers) -> None:
    atomic_add(status, STOP, 1)


@inline
def stopped(status: Integers) -> bool:
    return atomic_read(status, STOP) > 0
