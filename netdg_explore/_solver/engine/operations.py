"""The four operations of a stage, on one thread's share: faces, couple, update, limit."""

import numpy as np

from ..compiling.compiler import inline
from ..compiling.machine import call
from ..records import QUEUED, Integers, Record, Run
from ..scheme import bottlenecks
from ..scheme.couplings import cross_boundary, cross_junction
from .recording import tally, wait
from .threads import stop


@inline
def faces(run: Run, worker: Record) -> None:
    """Find the flux between cells, and the demand or supply at each end of a road."""
    for b in range(worker.first_block, worker.last_block):
        block = run.blocks[b]
        call(block.godunov, (block, run.u[0], run.faces, run.inverse_h, run.table, 0.0))
    bottlenecks.cap_faces(run, worker)


@inline
def couple(run: Run, worker: Record, drain_time: float) -> None:
    """Turn those demands and supplies into the flows through junctions and loose ends."""
    u = run.u[0]
    for j in range(worker.first_junction, worker.last_junction):
        cross_junction(run, run.junctions[run.junction_order[j]], u)
    bottlenecks.cap_turns(run, worker)
    for e in range(worker.first_boundary, worker.last_boundary):
        cross_boundary(run, run.boundaries[e], u, drain_time)


@inline
def update(run: Run, worker: Record, dt: float) -> None:
    """Take an Euler step of the cells, the running totals and the queues."""
    u, tallies = run.u[0], run.tallies[0]
    for b in range(worker.first_block, worker.last_block):
        block = run.blocks[b]
        call(block.update, (block, u, run.faces, run.inverse_h, run.table, dt))
    for r in range(np.uint64(worker.first_road), np.uint64(worker.last_road)):
        tally(run.roads[r], r, run.faces, tallies, dt)
    for e in range(worker.first_boundary, worker.last_boundary):
        end = run.boundaries[e]
        if end.kind == QUEUED:
            wait(run.roads[end.road], end.road, run.faces, tallies, dt)


@inline
def limit(run: Run, worker: Record, status: Integers) -> None:
    """Limit the cells, and stop the run if a mean has left its range."""
    for b in range(worker.first_block, worker.last_block):
        block = run.blocks[b]
        call(block.limit, (block, run.u[0], run.faces, run.inverse_h, run.table, 0.0))
        if block.failed:
            stop(status)
    for cell in run.flat_cells:
        if worker.first_cell <= cell < worker.last_cell:
            for k in range(1, run.u.shape[1]):
                run.u[0, k, cell] = 0.0
