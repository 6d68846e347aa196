"""Noticing the rare states that break a guarantee, so that a program can replace them.

Adams–Bashforth extrapolates, so it can overshoot the bounds or a bottleneck, and make a total fall.
And a short step to a frame can let more vehicles through than the whole step does.
"""

import numpy as np

from ..._model.checks import Floats
from ..compiling.compiler import inline
from ..records import ENTERED, EXITED, QUEUE, QUEUE_TIME, VEHICLE_TIME, Record, Run
from ..scheme.bottlenecks import overrun
from ..scheme.steppers import A
from .programs import AFTER, SHOWN
from .recording import distance

_ROUND_OFF = 1e-13  # A tenth of what would stop the run.


@inline
def step_is_unsound(run: Run, worker: Record) -> bool:
    """Whether the step from register A has left the bounds, or has lowered a total."""
    faults, before, now = 0, np.int64(A), np.int64(0)  # Each constant would compile a helper anew.
    for b in range(worker.first_block, worker.last_block):
        block = run.blocks[b]
        middle, reach = 0.5 * block.rho_max, (0.5 + _ROUND_OFF) * block.rho_max
        for i in range(np.uint64(block.start), np.uint64(block.stop)):
            faults += abs(run.u[0, 0, i] - middle) > reach
    for r in range(worker.first_road, worker.last_road):
        faults += run.tallies[0, QUEUE, r] < -_ROUND_OFF * run.roads[r].storage
        faults += _out_of_order(run.roads[r], r, run.u, run.tallies, before, 1.0)
    return faults > 0 or overrun(run, worker, before, now, worker.dt)


@inline
def frame_is_unsound(run: Run, worker: Record) -> bool:
    """Whether a total lies outside its values in the frame before and at the end of the step."""
    faults, before, now, after = 0, np.int64(SHOWN), np.int64(0), np.int64(AFTER)
    for r in range(worker.first_road, worker.last_road):
        faults += _out_of_order(run.roads[r], r, run.u, run.tallies, before, 1.0)
        faults += _out_of_order(run.roads[r], r, run.u, run.tallies, after, -1.0)
    left = worker.t - worker.shown
    faults += overrun(run, worker, before, now, left * worker.part_of_step)
    faults += overrun(run, worker, now, after, left * (1 - worker.part_of_step))
    return faults > 0


@inline
def _out_of_order(
    road: Record, r: int, u: Floats, tallies: Floats, other: int, sign: float
) -> bool:
    """Whether a road's totals lag behind another register's or, with a sign of −1, are ahead.

    A total that does so by round-off alone is made equal.
    """
    if road.reversible:
        return False
    for row in (ENTERED, EXITED, VEHICLE_TIME, QUEUE_TIME):
        gain = sign * (tallies[0, row, r] - tallies[other, row, r])
        if gain < -_ROUND_OFF * (road.storage + tallies[0, row, r]):
            return True
        if gain < 0:
            tallies[0, row, r] = tallies[other, row, r]
    moved = distance(road, r, u[0], tallies[0]) - distance(road, r, u[other], tallies[other])
    return sign * moved < -_ROUND_OFF * road.length * (road.storage + tallies[0, EXITED, r])
