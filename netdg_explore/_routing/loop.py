"""The time loop of a routed run: the solver's step, with the routing between any two."""

from .._solver.compiling.compiler import entry_point, helper, kernel
from .._solver.compiling.machine import FLUSH_SUBNORMALS, by_reference, swap_float_mode, unsigned
from .._solver.loop.advance import start, take_step
from .._solver.loop.clock import slack
from .._solver.records import EXITED, Frames, Run
from . import ledger
from .choice import find_quickest, look, reconsider
from .ledger import aim, settle
from .records import Routing


@entry_point
def advance_routed(run: Run, frames: Frames, routing: Routing, steps: int) -> bool:
    run, frames, routing = by_reference(run), by_reference(frames), by_reference(routing)
    float_mode, goes_on, clock = swap_float_mode(-1, FLUSH_SUBNORMALS), True, run.clock[0]
    start(run)
    while goes_on and steps:
        _between_steps(run, routing)
        first_frame, departure = clock.frame, clock.t
        goes_on, steps = take_step(run, frames), steps - 1
        for e in range(len(routing.exits)):
            way_out = routing.exits[e]
            for f in range(first_frame, clock.frame):
                both = way_out.exited + frames.totals[EXITED, f, way_out.road]
                routing.waited[f, e] = way_out.waited + 0.5 * (frames.times[f] - departure) * both
            exited = run.totals[EXITED, way_out.road]
            way_out.waited += 0.5 * (clock.t - departure) * (way_out.exited + exited)
            way_out.exited = exited
    swap_float_mode(0, float_mode)
    return goes_on


@kernel
def _between_steps(run: Run, routing: Routing) -> None:
    """Move the vehicles at the junctions that are due, choose ways, and set α."""
    progress, clock = routing.progress[0], run.clock[0]
    now, first_event = clock.t + slack(clock), progress.event
    looks = now >= progress.next_look
    while progress.event < len(routing.events) and routing.events[progress.event].time <= now:
        looks |= routing.events[progress.event].origin < 0
        progress.event += 1
    all_due = looks or progress.event > first_event
    for k in range(len(run.junctions)):
        if all_due or clock.steps & (routing.paces[k].period - 1) == 0:
            settle(run, routing, k, clock.t)
    if looks:
        _choose_ways(run, routing, clock.t - progress.looked)
        progress.looked, progress.next_look = clock.t, clock.t + routing.interval
    if all_due:
        _start_trips(run, routing, first_event, progress.event)
    for k in range(len(run.junctions)):
        if all_due or clock.steps & (routing.paces[k].period - 1) == 0:
            aim(run, routing, k)


@helper
def _choose_ways(run: Run, routing: Routing, elapsed: float) -> None:
    """In free traffic there is soon nothing to do."""
    progress = routing.progress[0]
    changed = look(run, routing, elapsed) or progress.moved
    # The look after a change is needed too, since the trend has then changed.
    progress.looks_needed = 2 if changed else progress.looks_needed - 1
    if progress.looks_needed > 0:
        find_quickest(routing)
        progress.moved = False
        for source in range(len(routing.first_option) - 1):
            if routing.first_option[source + 1] - routing.first_option[source] > 1:
                progress.moved |= reconsider(routing, source, elapsed)


@helper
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
            for d in range(unsigned(len(rates))):
                rates[d] += routing.demand[origin, d] * routing.choices[o, d]
    for entry in range(len(routing.entries)):
        run.roads[routing.entries[entry]].upstream_cap = ledger.total_of(routing.rates[entry])
