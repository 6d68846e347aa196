"""The time loop, which every thread of a run executes on its own share of the network.

The threads meet after each operation. No sum crosses shares, so their number changes no result.
"""

import numpy as np

from ..._routing import hooks
from ..._routing.records import Routing
from ..compiling.compiler import inline
from ..compiling.machine import FLUSH_SUBNORMALS, swap_float_mode
from ..records import Plan, Record, Run
from ..scheme.steppers import CHECK_STEP, COUPLE, FACES, LIMIT, UPDATE
from . import operations, registers
from .clock import choose_next_program
from .programs import CHECK_FRAME, RECORD, START
from .recording import note_the_start, record_frame
from .soundness import frame_is_unsound, step_is_unsound
from .threads import meet, share_out, stopped, vote


def advance(run: Run, plan: Plan, routing: Routing | None, rank: int) -> None:
    """Step until the last frame is recorded, or until the run is stopped.

    It is compiled apart for a run with no `routing`, which leaves no trace of it.
    """
    float_mode = swap_float_mode(np.int32(-1), np.int32(FLUSH_SUBNORMALS))
    worker = plan.workers[rank]
    share_out(run, worker, rank, len(plan.workers))
    note_the_start(run, worker)
    worker.program, worker.t = START, plan.t_start
    while worker.frame < len(plan.times) and not stopped(plan.status):
        for o in range(plan.programs[worker.program], plan.programs[worker.program + 1]):
            operation = plan.operations[o]
            if operation.is_remedy and not worker.needs_remedy:
                continue
            if routing is not None:
                hooks.beside(operation, run, plan, routing, worker)
            _carry_out(operation, run, plan, worker)
            meet(plan.status, worker, plan.yield_core)
            if stopped(plan.status):
                break
        else:
            choose_next_program(run, plan, worker)
            if routing is not None:
                hooks.between_steps(run, plan, routing, worker)
    swap_float_mode(np.int32(0), float_mode)


@inline
def _carry_out(operation: Record, run: Run, plan: Plan, worker: Record) -> None:
    if operation.code == FACES:
        operations.faces(run, worker)
    elif operation.code == COUPLE:
        operations.couple(run, worker, plan.drain_time)
    elif operation.code == UPDATE:
        operations.update(run, worker, operation.weight * worker.dt)
    elif operation.code == LIMIT:
        operations.limit(run, worker, plan.status)
    elif operation.code == RECORD:
        record_frame(run, plan, worker)
    elif operation.code == CHECK_STEP:
        vote(step_is_unsound(run, worker), plan.status, worker, plan.yield_core)
    elif operation.code == CHECK_FRAME:
        vote(frame_is_unsound(run, worker), plan.status, worker, plan.yield_core)
    else:
        for values in (run.u, run.tallies):
            registers.combine(values, operation, worker)
