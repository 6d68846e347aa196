"""Which way drivers go: the cost of each road, the quickest ways, and the move towards them."""

from typing import Any

import numpy as np

from .._model.checks import Floats
from .._solver.compiling.compiler import helper, kernel
from .._solver.compiling.machine import unsigned
from .._solver.records import ENTERED, EXITED, QUEUE, QUEUE_TIME, VEHICLE_TIME, Run
from .._solver.scheme.cells import larger, smaller
from .._solver.scheme.totals import distance
from .records import UNREACHABLE, Condition, Routing

_CRAWL = 0.02  # Of the capacity. Drivers reckon with at least this flow, even in a standing jam.
_QUEUE = 0.02  # Of a road's vehicles. So many beyond the critical density make a queue.
_UNNOTICED = 0.01  # Of the free time. A delay so small may be the mesh's doing.
_TIE = 1e-9
_AT_ONCE = 1e6
# These were tuned on pairs of routes, so that all settle, and as soon as they can.
_FORESIGHT = 3  # A trend counts as much as the gap that it would open in so many trip times.
_ALARM = 6  # How much more a gap counts for each trip time that it is long.
_FEWEST, _LEAST_SPLIT = 0.1, 0.25  # Shares that count even where there are none.
_SHORTEST_OUTLOOK = 4  # Intervals.
SCRATCH_ROWS = 5  # And one more for each option.


@kernel
def look(run: Run, routing: Routing, elapsed: float) -> bool:
    """Set each road's cost, the time that a driver who joins it can expect. Tell if any is new."""
    changed = False
    for r in range(len(run.roads)):
        routing.conditions[r].limit = routing.conditions[r].most_outflow
    for b in range(len(run.bottlenecks) * (routing.interval < np.inf)):
        seen = routing.conditions[run.bottlenecks[b].road]
        seen.limit = smaller(seen.limit, run.bottlenecks[b].capacity)
    for r in range(len(run.roads)):
        seen = routing.conditions[r]
        if elapsed > 0:
            _observe(run, r, seen, elapsed)
        delay = _expected_time(run, r, seen, routing.interval) - seen.free_time
        noticed = smaller(delay, 2 * (delay - _UNNOTICED * seen.free_time))
        cost = seen.free_time + larger(seen.red_wait, noticed)
        if seen.limit == 0:
            cost += routing.closed_cost
        changed |= cost != seen.cost
        seen.cost = cost
    return changed


@helper
def _expected_time(run: Run, r: int, seen: Condition, interval: float) -> float:
    totals, crawl = run.totals, _CRAWL * seen.capacity
    ahead = totals[ENTERED, r] - totals[EXITED, r] + totals[QUEUE, r]
    if seen.memory > interval:  # At a signal, only the mean over a cycle tells.
        ahead = seen.present
    # By Little's law, from the flow along the road. That lags, but needs no queue.
    lately = seen.present / larger(crawl, larger(seen.flow, seen.outflow))
    # In a queue, all who are ahead leave at the present rate, and they never leave faster than
    # the way out allows.
    belief = smaller(1.0, seen.queued / (_QUEUE * larger(1e-9 * run.roads[r].storage, ahead)))
    in_queue = belief * ahead / larger(crawl, seen.outflow)
    at_best = ahead / larger(crawl, seen.limit)
    return larger(lately, larger(in_queue, at_best))


@helper
def _observe(run: Run, r: int, seen: Condition, elapsed: float) -> None:
    """Bring a road's means up to date."""
    road, totals, weight = run.roads[r], run.totals, elapsed / larger(elapsed, seen.memory)
    time = totals[VEHICLE_TIME, r] + totals[QUEUE_TIME, r]
    passed, queued = distance(road, run.u, totals[EXITED, r]) / road.length, totals[QUEUE, r]
    for i in range(road.start, road.stop):
        queued += larger(0.0, run.u[0, i] - run.blocks[road.block].critical) / run.inverse_h[i]
    seen.queued += weight * (queued - seen.queued)
    seen.present += weight * ((time - seen.time) / elapsed - seen.present)
    seen.flow += weight * ((passed - seen.passed) / elapsed - seen.flow)
    seen.outflow += weight * ((totals[EXITED, r] - seen.exited) / elapsed - seen.outflow)
    seen.time, seen.passed, seen.exited = time, passed, totals[EXITED, r]


@kernel
def find_quickest(routing: Routing) -> None:
    """Bellman and Ford's method, for all destinations side by side."""
    to_go, before, changed = routing.to_go[0], routing.to_go[1], routing.stale
    columns, roads = range(unsigned(to_go.shape[1])), len(to_go)
    for r in range(roads):
        for d in columns:
            before[r, d], to_go[r, d] = to_go[r, d], UNREACHABLE
        changed[r] = -roads
    for e in range(len(routing.exits)):
        way_out = routing.exits[e]
        to_go[way_out.road, way_out.destination] = routing.conditions[way_out.road].cost
        changed[way_out.road] = 0
    # Sweeps go to and fro, and pass over a road whose ways on are as they were at its last visit.
    visit = latest = 0
    while visit <= latest + 2 * roads:
        sweep, place = divmod(visit, roads)
        r = routing.sweep_order[roads - 1 - place if sweep % 2 else place]
        cost, last_visit = routing.conditions[r].cost, visit - 2 * place - 1
        visit += 1
        for o in range(routing.first_option[r], routing.first_option[r + 1]):
            onward, gains = routing.options[o].road, 0
            if changed[onward] > last_visit:
                for d in columns:
                    gains += cost + to_go[onward, d] < to_go[r, d]
                    to_go[r, d] = smaller(to_go[r, d], cost + to_go[onward, d])
            if gains:
                changed[r] = latest = visit


@kernel
def reconsider(routing: Routing, source: int, elapsed: float) -> bool:
    """Move some drivers at a road's end, or at an origin, to the best way. Tell if any moved."""
    first, stop = routing.first_option[source], routing.first_option[source + 1]
    all_options: Any = routing.options
    options, choices = all_options[first:stop], routing.choices[first:stop]
    scratch, columns = routing.scratch, range(unsigned(routing.pools.shape[1]))
    quickest, per_gap, per_trend, best = scratch[0], scratch[1], scratch[2], scratch[3]
    now, before, dislikes = routing.to_go[0], routing.to_go[1], scratch[SCRATCH_ROWS:]
    _set_gains(routing, options, choices, columns, elapsed, scratch)
    for d in columns:
        best[d] = UNREACHABLE
    for k in range(len(options)):
        r = options[k].road
        for d in columns:
            gap = now[r, d] - quickest[d]
            alarm = 1 + _ALARM * smaller(gap / quickest[d], 10.0)
            # A way sheds drivers by how fast it is getting worse, and by how many it has. Without
            # this term, a queue and its detour would swing to and fro for ever.
            trend = (now[r, d] - before[r, d]) * 2 * larger(_FEWEST, choices[k, d])
            dislikes[k, d] = per_gap[d] * gap * alarm + per_trend[d] * trend
            may_gain = _leads_closer(routing, r, d, quickest)
            best[d] = smaller(best[d], dislikes[k, d] if may_gain else UNREACHABLE)
    return _switch(routing, options, choices, columns, scratch)


@helper
def _set_gains(
    routing: Routing,
    options: Any,
    choices: Floats,
    columns: Any,
    elapsed: float,
    scratch: Floats,
) -> None:
    """Find the quickest time, and the shares that switch for a gap to it and for a trend."""
    quickest, per_gap, per_trend, jump, most = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    now, before = routing.to_go[0], routing.to_go[1]
    for d in columns:
        quickest[d], jump[d], most[d] = UNREACHABLE, 0.0, 0.0
    for k in range(len(options)):
        r = options[k].road
        for d in columns:
            quickest[d] = smaller(quickest[d], now[r, d])
            jump[d] = larger(jump[d], abs(now[r, d] - before[r, d]))
            most[d] = larger(most[d], choices[k, d])
    for d in columns:
        # The effect of a switch takes up to a trip's time to show, so that sets the pace.
        rate = 1 / larger(quickest[d], _SHORTEST_OUTLOOK * routing.interval)
        split = 2 * larger(_LEAST_SPLIT, 1 - most[d])
        per_trend[d] = routing.readiness * rate
        per_gap[d] = per_trend[d] * split * elapsed * rate / _FORESIGHT
        if jump[d] > 0.5 * routing.closed_cost:  # At the start, or when a road closes or opens.
            per_trend[d], per_gap[d] = 0.0, _AT_ONCE / quickest[d]


@helper
def _leads_closer(routing: Routing, r: int, d: int, quickest: Floats) -> bool:
    """Only a road whose end is nearer than here may gain drivers, so none is sent in a circle."""
    return routing.to_go[0, r, d] - routing.conditions[r].cost < quickest[d] * (1 - _TIE)


@helper
def _switch(routing: Routing, options: Any, choices: Floats, columns: Any, scratch: Floats) -> bool:
    """Each way loses what it is disliked more than the best. Tied ways gain by their capacity."""
    quickest, per_gap, switching, best, room = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    values = scratch[SCRATCH_ROWS:]  # The dislikes, and then the capacities of those that gain.
    for d in columns:
        switching[d], room[d] = 1.0, 0.0
    for k in range(len(options)):
        r, capacity = options[k].road, options[k].capacity
        for d in columns:
            excess = values[k, d] - best[d]
            choices[k, d] = larger(0.0, choices[k, d] - larger(0.0, excess))
            switching[d] -= choices[k, d]
            tied = excess <= _TIE * (1 + per_gap[d] * quickest[d])
            values[k, d] = capacity if tied & _leads_closer(routing, r, d, quickest) else 0.0
            room[d] += values[k, d]
    moved = 0
    for d in columns:
        moved += (switching[d] > _TIE) & (room[d] > 0)
        switching[d] = larger(0.0, switching[d]) / larger(1e-300, room[d])
    for k in range(len(options)):
        for d in columns:
            choices[k, d] += switching[d] * values[k, d]
    return moved > 0
