"""Where steps end, and the signals, boundaries, bottlenecks and shares that change on the way."""

import math

import numpy as np

from ..._jit.compiler import helper, kernel
from ..records import BOTTLENECK_CAP, DOWNSTREAM_CAP, SHARE, UPSTREAM_CAP, Run, RunClock
from ..scheme.cells import smaller
from ..scheme.totals import before_shares_change


@helper
def slack(clock: RunClock) -> float:
    """Times that are closer than this count as equal."""
    return 1e-9 * clock.dt + 1e-14 * clock.t


@helper
def next_step(clock: RunClock, end: float) -> tuple[float, float, bool]:
    """When the next step ends, its length, and whether it is a whole one.

    Steps count from the last change. One ends exactly at the next change, and at the `end`.
    """
    arrival = clock.last_change + (clock.steps_since_change + 1) * clock.dt
    if end < smaller(arrival, clock.next_change) - slack(clock):
        return end, end - clock.t, False
    if arrival > clock.next_change - slack(clock):
        return clock.next_change, clock.next_change - clock.t, False
    return arrival, clock.dt, True


@kernel
def follow_schedules(run: Run) -> None:
    """Put in force the values that hold from now on, and note when the next of them ends."""
    clock, switches = run.clock[0], run.switches
    clock.last_change, clock.next_change, clock.steps_since_change = clock.t, np.inf, 0
    for s in range(len(run.schedules)):
        schedule = run.schedules[s]
        now = clock.t + slack(clock) + 1e-14 * schedule.period
        if schedule.until <= now:
            origin = 0.0
            if schedule.period:
                cycles = math.floor((now - schedule.offset) / schedule.period)
                origin = schedule.offset + cycles * schedule.period
            low, high = schedule.start, schedule.stop - 1
            while low < high:  # Bisect for the first step that has not ended.
                middle = (low + high) // 2
                low, high = (
                    (low, middle) if origin + switches[middle, 0] > now else (middle + 1, high)
                )
            schedule.until, value = origin + switches[low, 0], switches[low, 1]
            if schedule.target == UPSTREAM_CAP:
                run.roads[schedule.owner].upstream_cap = value
            elif schedule.target == DOWNSTREAM_CAP:
                run.roads[schedule.owner].downstream_cap = value
            elif schedule.target == BOTTLENECK_CAP:
                run.bottlenecks[schedule.owner].capacity = value
            elif schedule.target == SHARE:
                before_shares_change(run, run.junctions[schedule.owner])
                run.alpha[schedule.turn] = value
        clock.next_change = smaller(clock.next_change, schedule.until)
