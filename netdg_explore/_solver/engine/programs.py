"""The programs that the time loop chooses from, built out of a stepper's, and a run's plan."""

from functools import cache
from itertools import accumulate

import numpy as np

from ..._model.checks import Floats
from ..compiling.machine import yield_address
from ..records import OBJECTION, OPERATION, TOTALS, WORKER, Integers, Plan, Records
from ..scheme.steppers import (
    ADAMS,
    CHECK_STEP,
    COUPLE,
    FACES,
    STEPPERS,
    Operation,
    limit,
    load,
    or_else,
    save,
)

START, STEP, RESTART, KEEP, FRAME, FRAME_INSIDE_STEP = range(6)
CHECK_FRAME, INTERPOLATE, RECORD = range(CHECK_STEP + 1, CHECK_STEP + 4)
# Registers: the two ends of a step that has frames inside it, and the latest of those frames.
BEFORE, AFTER, SHOWN = range(1, 4)


def new_plan(
    stepper: str,
    dt: float,
    t_start: float,
    times: Floats,
    threads: int,
    sizes: tuple[int, int, int],
    coefficients: tuple[int, int, int],
) -> Plan:
    """`sizes` counts the roads, the bins on each, and the turns. `coefficients` is a shape."""
    (operations, programs), method = _programs_of(stepper), STEPPERS[stepper]
    (roads, bins, turns), frames = sizes, len(times)
    return Plan(
        operations=operations,
        programs=programs,
        history=method.history,
        dt=dt,
        drain_time=dt / method.ssp,  # The fastest that a queue can drain and stay non-negative.
        t_start=t_start,
        times=times,
        workers=np.zeros(threads, WORKER),
        fields=np.empty((3, frames, roads, bins)),
        totals=np.zeros((TOTALS, frames, roads)),
        turns=np.empty((frames, turns)),
        coefficients=np.empty(coefficients),
        status=np.zeros(OBJECTION + 1, np.int64),
        yield_core=yield_address(),
    )


@cache
def _programs_of(name: str) -> tuple[Records, Integers]:
    """A stepper's programs START to FRAME_INSIDE_STEP in one array, and where each begins."""
    stepper = STEPPERS[name]
    restart = stepper.starter or stepper.step
    keep = save(BEFORE) + save(SHOWN)
    frame = [Operation(FACES), Operation(COUPLE), Operation(RECORD)]

    # A frame inside a step is reached by a short step that is then undone, so the frames asked
    # for have no effect on the solution. Interpolation is less accurate, but no total falls in it.
    short_step = [operation for operation in restart if operation.code != ADAMS]
    interpolate = load(SHOWN) + [Operation(INTERPOLATE, AFTER)]
    reach_frame = load(BEFORE) + short_step + or_else(interpolate, CHECK_FRAME)
    frame_inside_step = save(AFTER) + reach_frame + frame + save(SHOWN) + load(AFTER)

    parts = [limit, stepper.step, restart, keep, frame, frame_inside_step]
    operations = np.array([operation for part in parts for operation in part], OPERATION)
    return operations, np.array([0, *accumulate(map(len, parts))], np.int64)
