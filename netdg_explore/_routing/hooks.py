"""Where the time loop calls on the routing: in each stage, at a frame, and between steps."""

import numpy as np

from .._solver.compiling.compiler import inline
from .._solver.engine import registers
from .._solver.engine.clock import slack_at
from .._solver.engine.programs import FRAME_INSIDE_STEP, INTERPOLATE, RECORD
from .._solver.engine.threads import meet, share
from .._solver.records import EXITED, Plan, Record, Run
from .._solver.scheme.cells import smaller
from .._solver.scheme.steppers import BLEND, COUPLE, LOAD, SAVE, UPDATE
from . import choice, ledger
from .records import Routing


@inline
def beside(operation: Record, run: Run, plan: Plan, routing: Routing, worker: Record) -> None:
    """What the routing adds to one of the loop's operations."""
    if operation.code == COUPLE:
        _cap_demands(run, routing, worker)
    elif operation.code == UPDATE:
        _count_turns(run, routing, worker, operation.weight * worker.dt)
    elif operation.code == RECORD:
        _record_frame(run, plan, routing, worker)
    elif operation.code in (SAVE, LOAD, BLEND, INTERPOLATE):
        registers.combine(routing.turned, operation, worker)


@inline
def _cap_demands(run: Run, routing: Routing, worker: Record) -> None:
    """Only vehicles whose destination is known may leave a road."""
    for k in range(worker.first_junction, worker.last_junction):
        junction = run.junctions[k]
        for i in range(junction.first_in, junction.first_in + junction.n):
            face = run.roads[run.incoming[i]].stop
            run.faces[face] = smaller(run.faces[face], routing.ledgers[run.incoming[i]].cap)


@inline
def _count_turns(run: Run, routing: Routing, worker: Record, dt: float) -> None:
    first, stop = share(len(run.turn_flows), worker)
    turned = routing.turned[0, 0]
    for k in range(np.uint64(first), np.uint64(stop)):
        turned[k] += dt * run.turn_flows[k]


@inline
def _record_frame(run: Run, plan: Plan, routing: Routing, worker: Record) -> None:
    frame = worker.frame
    for k in range(worker.first_junction, worker.last_junction):
        junction = run.junctions[k]
        for j in range(junction.m):
            road = run.outgoing[junction.first_out + j]
            unsettled = ledger.misdirected(run, junction, j, routing.turned[0, 0])
            routing.errors[frame, road] = routing.misdirected[road] + unsettled
    first, stop = share(len(routing.exits), worker)
    elapsed = plan.times[frame] - routing.progress[worker.rank].t
    for e in range(first, stop):
        routing.waited[frame, e] = _waited(run, routing.exits[e], elapsed)


@inline
def _waited(run: Run, way_out: Record, elapsed: float) -> float:
    return way_out.waited + 0.5 * elapsed * (way_out.exited + run.tallies[0, EXITED, way_out.road])


@inline
def between_steps(run: Run, plan: Plan, routing: Routing, worker: Record) -> None:
    """Once at each time level: settle the junctions that are due, choose ways, and set α."""
    progress = routing.progress[worker.rank]
    # A frame inside the last step still needs that step's α.
    if progress.steps == worker.steps or worker.program == FRAME_INSIDE_STEP:
        return
    first, stop = share(len(routing.exits), worker)
    for e in range(first, stop):
        way_out = routing.exits[e]
        way_out.waited = _waited(run, way_out, worker.t - progress.t)
        way_out.exited = run.tallies[0, EXITED, way_out.road]
    progress.steps, progress.t = worker.steps, worker.t

    now, first_event = worker.t + slack_at(worker.t, plan.dt), progress.event
    looks = now >= progress.next_look
    while progress.event < len(routing.events) and routing.events[progress.event].time <= now:
        looks |= routing.events[progress.event].origin < 0
        progress.event += 1
    all_due = (
        looks or progress.event > first_event
    )  # Choices and flows hold until the next settling.

    for k in range(worker.first_junction, worker.last_junction):
        if all_due or worker.steps & (routing.paces[k].period - 1) == 0:
            ledger.settle(run, routing, k, worker.t, routing.scratch[worker.rank])
    meet(plan.status, worker, plan.yield_core)
    if looks:
        _choose_ways(run, plan, routing, worker, worker.t - progress.looked)
        progress.looked, progress.next_look = worker.t, worker.t + routing.interval
    if all_due:
        if worker.rank == 0:
            _start_trips(run, routing, first_event, progress.event)
        meet(plan.status, worker, plan.yield_core)
    for k in range(worker.first_junction, worker.last_junction):
        if all_due or worker.steps & (routing.paces[k].period - 1) == 0:
            ledger.aim(run, routing, k)
    meet(plan.status, worker, plan.yield_core)


@inline
def _choose_ways(run: Run, plan: Plan, routing: Routing, worker: Record, elapsed: float) -> None:
    """The threads share out the destinations. In free traffic there is soon nothing to do."""
    lead = routing.progress[0]
    if worker.rank == 0:
        changed = choice.look(run, routing, elapsed)
        for rank in range(worker.threads):
            changed |= routing.progress[rank].moved
        # The look after a change is needed too, since the trend has then changed.
        lead.looks_needed = 2 if changed else lead.looks_needed - 1
    meet(plan.status, worker, plan.yield_core)
    if lead.looks_needed > 0:
        first, stop = share(routing.pools.shape[1], worker)
        choice.find_quickest(routing, first, stop, worker.rank)
        columns, moved = range(np.uint64(first), np.uint64(stop)), False
        for source in range(len(routing.first_option) - 1):
            if routing.first_option[source + 1] - routing.first_option[source] > 1:
                moved |= choice.reconsider(routing, source, columns, elapsed, worker.rank)
        routing.progress[worker.rank].moved = moved
    meet(plan.status, worker, plan.yield_core)


@inline
def _start_trips(run: Run, routing: Routing, first_event: int, last_event: int) -> None:
    """Share each origin's trips among its entries, where they arrive like any Demand."""
    for e in range(first_event, last_event):
        event = routing.events[e]
        if event.origin >= 0:
            routing.demand[event.origin, event.destination] = event.flow
    routing.rates[:] = 0
    for origin in range(len(routing.demand)):
        source = len(run.roads) + origin
        for o in range(routing.first_option[source], routing.first_option[source + 1]):
            rates = routing.rates[routing.ledgers[routing.options[o].road].entry]
            for d in range(np.uint64(len(rates))):
                rates[d] += routing.demand[origin, d] * routing.choices[o, d]
    for entry in range(len(routing.entries)):
        run.roads[routing.entries[entry]].upstream_cap = ledger.total_of(routing.rates[entry])
