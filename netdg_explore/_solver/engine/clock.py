"""What comes next: a step, a frame, or a change of a signal, boundary, bottleneck or share.

Every thread keeps a clock of its own, and all of them come to the same answers.
"""

import math
from typing import Any

import numpy as np

from ..compiling.compiler import inline
from ..guests import changing_shares
from ..records import BOTTLENECK_CAP, DOWNSTREAM_CAP, SHARES, UPSTREAM_CAP, Plan, Record, Run
from ..scheme.cells import smaller
from .programs import FRAME, FRAME_INSIDE_STEP, KEEP, RESTART, STEP
from .threads import meet


@inline
def slack_at(time: Any, dt: float) -> Any:
    """Times that are closer than this count as equal."""
    return 1e-9 * dt + 1e-14 * time


@inline
def choose_next_program(run: Run, plan: Plan, clock: Record) -> None:
    """Move the clock past the program that has just run, and set the next one and its `dt`."""
    if clock.program == STEP or clock.program == RESTART:
        clock.departure = clock.shown = clock.t
        clock.t = clock.arrival
        clock.steps += 1
        clock.steps_since_change += 1
    elif clock.program >= FRAME:
        clock.shown = plan.times[clock.frame]
        clock.frame += 1
        if clock.frame == len(plan.times):
            return

    due, slack = plan.times[clock.frame], slack_at(clock.t, plan.dt)
    if due < clock.t - slack:
        clock.program, clock.dt = FRAME_INSIDE_STEP, due - clock.departure
        clock.part_of_step = (due - clock.shown) / (clock.t - clock.shown)  # Of what is left of it.
        return
    if clock.t >= clock.next_change - slack:
        clock.last_change, clock.steps_since_change = clock.t, 0
        clock.next_change = _follow_schedules(run, clock.t + slack)
        meet(plan.status, clock, plan.yield_core)
    if due <= clock.t + slack:
        clock.program = FRAME
        return
    step = _plan_step(plan, clock, slack)
    # Frames inside a step come after it, and need the state from before it.
    clock.program = KEEP if due < clock.arrival - slack and clock.program != KEEP else step


@inline
def _plan_step(plan: Plan, clock: Record, slack: float) -> int:
    """Steps count from the last change. One ends exactly at the next, and at the last frame."""
    clock.arrival = clock.last_change + (clock.steps_since_change + 1) * plan.dt
    clock.dt = plan.dt
    if plan.times[-1] < smaller(clock.arrival, clock.next_change) - slack:
        clock.arrival = plan.times[-1]
    elif clock.arrival > clock.next_change - slack:
        clock.arrival = clock.next_change
    else:
        return RESTART if clock.steps_since_change < plan.history else STEP
    clock.dt = clock.arrival - clock.t
    return RESTART


@inline
def _follow_schedules(run: Run, after: float) -> float:
    """Set all that follows a schedule for the time `after`, and return the next change."""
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
        if schedule.target == UPSTREAM_CAP:
            run.roads[schedule.index].upstream_cap = run.switches[low, 1]
        elif schedule.target == DOWNSTREAM_CAP:
            run.roads[schedule.index].downstream_cap = run.switches[low, 1]
        elif schedule.target == BOTTLENECK_CAP:
            run.bottlenecks[schedule.index].capacity = run.switches[low, 1]
        elif schedule.target == SHARES:
            changing_shares.switch(run, schedule, low)
    return change
