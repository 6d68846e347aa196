"""The time loop.

Every thread of a run executes `advance` on its own share of the blocks, roads and junctions,
and they meet after each operation. No sum crosses shares, so their number changes no result.
"""

import numpy as np

from ..._model.checks import Floats
from ..records import ARRIVALS, QUEUED, STEPS, STOP, Plan, Record, Run
from ..scheme.couplings import cross_boundary, cross_junction, follow_schedules, tally, wait
from ..scheme.steppers import (
    ADAMS,
    BLEND,
    COUPLE,
    FACES,
    FRAME,
    FRAME_BETWEEN_STEPS,
    LIMIT,
    LOAD,
    RECORD,
    RESTART,
    SAVE,
    START,
    STEP,
    UPDATE,
    A,
    B,
    C,
)
from .compiler import inline
from .machine import FLUSH_SUBNORMALS, atomic_add, atomic_read, call, swap_float_mode
from .recording import moments, record_road

_SPINS_BEFORE_YIELDING = 20_000


def advance(run: Run, plan: Plan, rank: int) -> None:
    """Step until the last frame is recorded, or until `status[STOP]` is set."""
    float_mode = swap_float_mode(np.int32(-1), np.int32(FLUSH_SUBNORMALS))
    u, tallies, faces, threads = run.u[0], run.tallies[0], run.faces, plan.threads
    first_block, last_block = _share_of_blocks(run, rank, threads)
    first_road, last_road = _share(len(run.roads), rank, threads)
    first_end, last_end = _share(len(run.boundaries), rank, threads)
    first_junction, last_junction = _share(len(run.junctions), rank, threads)
    first_turn, last_turn = _share(len(run.turn_flows), rank, threads)
    for r in range(first_road, last_road):
        run.roads[r].initial_vehicles, run.roads[r].initial_moment = moments(run.roads[r], u)

    t = origin = change = dt = 0.0
    program, steps, steps_since_change, frame, meetings = START, 0, 0, 0, 0
    while frame < len(plan.times) and not atomic_read(plan.status, STOP):
        for o in range(plan.programs[program], plan.programs[program + 1]):
            operation = plan.operations[o]
            code, part = operation.code, operation.weight * dt
            if code == FACES or code == UPDATE or code == LIMIT:  # noqa: SIM109
                for b in range(first_block, last_block):
                    block = run.blocks[b]
                    kernel, number = block.godunov, 0.0
                    if code == UPDATE:
                        kernel, number = block.update, part
                    elif code == LIMIT:
                        kernel, number = block.limit, plan.tvb
                    call(kernel, (block, u, faces, run.inverse_h, run.table, number))
                    if block.failed:
                        atomic_add(plan.status, STOP, 1)
            if code == COUPLE:
                for j in range(first_junction, last_junction):
                    cross_junction(run, run.junctions[j], u)
                for e in range(first_end, last_end):
                    cross_boundary(run, run.boundaries[e], u, plan.drain_time)
            elif code == UPDATE:
                for r in range(first_road, last_road):
                    tally(run.roads[r], r, faces, tallies, part)
                for e in range(first_end, last_end):
                    end = run.boundaries[e]
                    if end.kind == QUEUED:
                        wait(run.roads[end.road], end.road, faces, tallies, part)
            elif code == RECORD:
                for r in range(first_road, last_road):
                    record_road(run, plan, frame, r, u)
                for k in range(first_turn, last_turn):
                    plan.turns[frame, k] = run.turn_flows[k]
            elif code >= SAVE:
                for registers in (run.u, run.tallies):
                    _combine(registers, operation, rank, threads)
            meetings += 1
            if not _meet(plan, meetings):
                break

        slack = 1e-9 * plan.dt + 1e-14 * t  # Times this close count as equal.
        if program >= FRAME:
            frame += 1
        elif t >= change - slack:  # Steps start afresh at each change of a signal or boundary.
            origin, steps_since_change = t, 0
            change = follow_schedules(run, t + slack)
            meetings += 1
            _meet(plan, meetings)
        if rank == 0 and not atomic_read(plan.status, STOP):
            plan.clock[0], plan.status[STEPS] = t, steps

        arrival = origin + (steps_since_change + 1) * plan.dt
        program, dt = RESTART if steps_since_change < plan.history else STEP, plan.dt
        if arrival > change - slack:
            program, dt, arrival = RESTART, change - t, change
        if frame < len(plan.times) and plan.times[frame] < arrival - slack:
            dt = plan.times[frame] - t
            program = FRAME_BETWEEN_STEPS if dt > slack else FRAME
        else:
            t, steps, steps_since_change = arrival, steps + 1, steps_since_change + 1
    swap_float_mode(np.int32(0), float_mode)


@inline
def _combine(registers: Floats, operation: Record, rank: int, threads: int) -> None:
    """Carry out SAVE, LOAD, BLEND or ADAMS."""
    code, first, second = operation.code, operation.weight, operation.second_weight
    start, stop = _share(registers.shape[2], rank, threads)
    for row in range(registers.shape[1]):
        u, other = registers[0, row], registers[operation.register, row]
        places = range(np.uint64(start), np.uint64(stop))
        if code == BLEND:
            for i in places:  # In this form, weights that round cannot lose vehicles.
                u[i] += first * (other[i] - u[i])
        elif code == ADAMS:
            for i in places:
                g0, g1, g2 = u[i] - registers[A, row, i], registers[B, row, i], registers[C, row, i]
                u[i] += first * (g0 - g1) + second * (g1 - g2)
                registers[B, row, i], registers[C, row, i] = g0, g1
        else:
            target, source = (u, other) if code == LOAD else (other, u)
            for i in places:
                target[i] = source[i]


@inline
def _share(count: int, rank: int, threads: int) -> tuple[int, int]:
    if threads == 1:
        return 0, count
    return count * rank // threads, count * (rank + 1) // threads


@inline
def _share_of_blocks(run: Run, rank: int, threads: int) -> tuple[int, int]:
    start, stop = _share(len(run.faces), rank, threads)
    first = last = 0
    for b in range(len(run.blocks)):
        first += run.blocks[b].start < start
        last += run.blocks[b].start < stop
    return first, last


@inline
def _meet(plan: Plan, meetings: int) -> bool:
    """Wait until all threads have come to this meeting. Tell whether the run goes on."""
    if plan.threads > 1:
        atomic_add(plan.status, ARRIVALS, 1)
        spins = 0
        while atomic_read(plan.status, ARRIVALS) < meetings * plan.threads:
            if atomic_read(plan.status, STOP):
                break
            spins += 1
            if spins > _SPINS_BEFORE_YIELDING:
                call(plan.yield_core, ())
    return not atomic_read(plan.status, STOP)
