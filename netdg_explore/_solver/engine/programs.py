"""The programs that the time loop chooses from, built out of a stepper's."""

from functools import cache
from itertools import accumulate

import numpy as np

from ..records import OPERATION, Integers, Records
from ..scheme.steppers import ADAMS, COUPLE, FACES, LOAD, STEPPERS, do, limit, save

START, STEP, RESTART, FRAME, FRAME_BETWEEN_STEPS = range(5)
RECORD = ADAMS + 1
KEPT = 1


@cache
def programs_of(name: str) -> tuple[Records, Integers]:
    """A stepper's programs START to FRAME_BETWEEN_STEPS in one array, and where each begins."""
    stepper = STEPPERS[name]
    restart = stepper.starter or stepper.step
    frame = do(FACES) + do(COUPLE) + do(RECORD)
    # A frame between two steps is reached by a short step that is then undone. So the frames
    # asked for have no effect on the solution.
    aside = [operation for operation in restart if operation[0] != ADAMS]
    parts = [limit, stepper.step, restart, frame, save(KEPT) + aside + frame + do(LOAD, KEPT)]
    operations = np.array([operation for part in parts for operation in part], OPERATION)
    return operations, np.array([0, *accumulate(map(len, parts))], np.int64)
