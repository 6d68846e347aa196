"""What comes next: a step, a frame, or a change of a signal or boundary.

Every thread keeps a clock of its own, and all of them come to the same answers.
"""

import math

import numpy as np

from ..records import Plan, Record, Run
from ..scheme.cells import smaller
from .compiler import inline
from .programs import FRAME, FRAME_BETWEEN_STEPS, RESTART, STEP
from .threads import meet


@inline
def choose_next_program(run: Run, plan: Plan, clock: Record) -> None:
    """Move the clock past the program that has just run, and set the next one and its `dt`."""
    if clock.program == STEP or clock.program == RESTART:
        clock.t = clock.arrival
        clock.steps += 1
        clock.steps_since_change += 1
    slack = 1e-9 * plan.dt + 1e-14 * clock.t  # Times this close count as equal.
    if clock.program >= FRAME:
        clock.frame += 1
    elif clock.t >= clock.next_change - slack:
        clock.last_change, clock.steps_since_change = clock.t, 0
        clock.next_change = _follow_schedules(run, clock.t + slack)
        meet(plan.status, clock, plan.yield_core)

    # Steps count from the last change, and one ends exactly at the next.
    clock.arrival = clock.last_change + (clock.steps_since_change + 1) * plan.dt
    clock.program = RESTART if clock.steps_since_change < plan.history else STEP
    clock.dt = plan.dt
    if clock.arrival > clock.next_change - slack:
        clock.program, clock.arrival = RESTART, clock.next_change
        clock.dt = clock.next_change - clock.t
    if clock.frame < len(plan.times) and plan.times[clock.frame] < clock.arrival - slack:
        clock.dt = plan.times[clock.frame] - clock.t
        clock.program = FRAME_BETWEEN_STEPS if clock.dt > slack else FRAME


@inline
def _follow_schedules(run: Run, after: float) -> float:
    """Set the caps of signals and boundaries for the time `after`; return their next change."""
    change = np.inf
    for s in range(len(run.schedules)):
        schedule = run.schedules[s]
        origin, now = 0.0, after + 1e-14 * schedule.period
        if schedule.period:
            cycles = math.floor((now - schedule.offset) / schedule.period)
            origin = schedule.offset + cycles * schedule.period
        low, high = schedule.start, schedule.stop - 1
        while low < high:
            middle = (low + high) // 2
            if origin + run.switches[middle, 0] > now:
                high = middle
            else:
                low = middle + 1
        change = smaller(change, origin + run.switches[low, 0])
        if schedule.downstream:
            run.roads[schedule.road].downstream_cap = run.switches[low, 1]
        else:
            run.roads[schedule.road].upstream_cap = run.switches[low, 1]
    return change
