"""Noticing the rare states that break a guarantee, so that they can be replaced.

Adams–Bashforth extrapolates, so it can overshoot the bounds or a bottleneck, and make a total fall.
And a short step to a frame can let more vehicles through than the whole step does.
"""

import numpy as np

from ..._jit.compiler import kernel
from ..._jit.machine import unsigned, view
from ..._jit.signatures import Vector
from ..records import ENTERED, EXITED, QUEUE, QUEUE_TIME, VEHICLE_TIME, Run
from .totals import distance

_ROUND_OFF = 1e-13  # A tenth of what would stop the run.


@kernel
def step_is_admissible(run: Run, dt: float) -> bool:
    """Whether the state is within its bounds, and can follow from the start of the step."""
    u, out_of_bounds = run.u, 0
    for b in range(len(run.blocks)):
        block = run.blocks[b]
        middle, reach = 0.5 * block.rho_max, (0.5 + _ROUND_OFF) * block.rho_max
        for i in range(unsigned(block.start), unsigned(block.stop)):
            out_of_bounds += abs(u[0, i] - middle) > reach
    for r in range(len(run.roads)):
        out_of_bounds += run.totals[QUEUE, r] < -_ROUND_OFF * run.roads[r].storage
    return out_of_bounds == 0 and is_in_order(run, run.start, -dt)


@kernel
def is_in_order(run: Run, other: Vector, lead: float) -> bool:
    """Whether no total falls, and no bottleneck is overrun, between the state and another.

    The other is later by `lead`, or earlier if that is negative. A total of the state that is out
    of order by round-off alone is made equal to the other's.
    """
    u, totals, sign = run.u, run.totals, 1.0 if lead > 0 else -1.0
    other_u, other_totals = view(other, 0, u.shape), view(other, u.size, totals.shape)
    for r in range(len(run.roads)):
        road = run.roads[r]
        if road.reversible:
            continue
        for row in (ENTERED, EXITED, VEHICLE_TIME, QUEUE_TIME):
            gain = sign * (other_totals[row, r] - totals[row, r])
            if gain < -_ROUND_OFF * (road.storage + totals[row, r]):
                return False
            if gain < 0:
                totals[row, r] = other_totals[row, r]
        here = distance(road, u, totals[EXITED, r])
        there = distance(road, other_u, other_totals[EXITED, r])
        if sign * (there - here) < -_ROUND_OFF * road.length * (road.storage + totals[EXITED, r]):
            return False
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        if bottleneck.capacity < np.inf:
            r, road = bottleneck.road, run.roads[bottleneck.road]
            passed = other_totals[ENTERED, r] - totals[ENTERED, r]
            for i in range(road.start, bottleneck.face):
                passed -= (other_u[0, i] - u[0, i]) / run.inverse_h[i]
            slack = _ROUND_OFF * (road.storage + abs(totals[ENTERED, r]))
            if sign * passed > bottleneck.capacity * abs(lead) + slack:
                return False
    return True
