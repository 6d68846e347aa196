"""The time loop of a routed run: the solver's step, with the packets moved between any two."""

from .._jit.compiler import entry_point, kernel
from .._jit.machine import FLUSH_SUBNORMALS, by_reference, swap_float_mode
from .._jit.signatures import Mask, Matrix
from .._solver.loop.advance import start, take_step
from .._solver.loop.clock import follow_schedules, slack
from .._solver.records import EXITED, OutputFrames, Run
from .packets import has_twin, list_departures, move_to_pool, set_alpha, total_of, transfer_packets
from .records import Traffic
from .rows import FIRST_CHOICE, POOL, RATES, column, row_of


@entry_point
def drive(
    run: Run,
    frames: OutputFrames,
    traffic: Traffic,
    shares: Matrix,
    new: Mask,
    until: float,
    steps: int,
) -> bool:
    """Take so many steps at most, and none from the time `until`. Tell whether the run goes on.

    `shares` says how many of each destination's drivers take each movement, and `new` at which
    sources that has changed since the last call.
    """
    run, frames, traffic = by_reference(run), by_reference(frames), by_reference(traffic)
    float_mode, goes_on, clock = swap_float_mode(-1, FLUSH_SUBNORMALS), True, run.clock[0]
    start(run)
    is_news = False
    for source in range(len(new)):
        is_news |= new[source]
    while goes_on and steps > 0 and clock.t + slack(clock) < until:
        first_frame, departure = clock.frame, clock.t
        if traffic.counters[0].is_over:  # Nothing moves any more, so go on to the next frame.
            clock.t = max(clock.t, frames.times[clock.frame])
            follow_schedules(run)
        else:
            _between_steps(run, traffic, shares, new, is_news)
        goes_on, is_news, steps = take_step(run, frames), False, steps - 1
        _count_exits(run, frames, traffic, first_frame, departure)
        _count_arrivals(traffic, clock.t, clock.t - departure)
    swap_float_mode(0, float_mode)
    return goes_on


@kernel
def _between_steps(run: Run, traffic: Traffic, shares: Matrix, new: Mask, is_news: bool) -> None:
    """Each junction is due at its own interval, and all are when shares or trips change."""
    clock, events, passed = run.clock[0], traffic.events, traffic.counters[0]
    all_due = is_news
    while passed.events < len(events) and events[passed.events].time <= clock.t + slack(clock):
        traffic.pairs[events[passed.events].pair].flow = events[passed.events].flow
        passed.events, all_due = passed.events + 1, True
    due, count = traffic.due, 0
    for k in range(len(run.junctions)):
        due[count] = k
        count += all_due | (clock.steps & (traffic.update_intervals[k].period - 1) == 0)
    for place in range(count):
        transfer_packets(run, traffic, shares, due[place])
    if is_news:
        _copy_shares(traffic, shares, new)
    if all_due:
        _start_trips(run, traffic, shares)
    for place in range(count - 1, -1, -1):  # The last are still in the cache.
        set_alpha(run, traffic, due[place])


@kernel
def _copy_shares(traffic: Traffic, shares: Matrix, new: Mask) -> None:
    """Copy the shares into the columns of each road at which they are new."""
    for road in range(len(traffic.queues)):
        if not new[road]:
            continue
        queue = traffic.queues[road]
        for k in range(queue.movements):
            choice = row_of(traffic, queue, FIRST_CHOICE + k)
            for c in range(len(choice)):
                destination = traffic.destination_of[traffic.indices[queue.start + c]]
                choice[c] = shares[queue.first_movement + k, destination]


@kernel
def _start_trips(run: Run, traffic: Traffic, shares: Matrix) -> None:
    """Share each origin's trips among its entries, where they arrive like any Demand."""
    for entry in range(len(traffic.entries)):
        queue = traffic.queues[traffic.entries[entry]]
        rates = row_of(traffic, queue, RATES)
        for c in range(len(rates)):
            rates[c] = 0.0
    for p in range(len(traffic.pairs)):
        pair = traffic.pairs[p]
        for m in range(
            traffic.first_movement[pair.source], traffic.first_movement[pair.source + 1]
        ):
            road, flow = traffic.movements[m].road, pair.flow
            flow *= shares[m, traffic.destination_of[pair.commodity]]
            if flow > 0:
                if has_twin(traffic, pair.commodity):
                    column(traffic, shares, road, pair.commodity + traffic.twins)
                c = column(traffic, shares, road, pair.commodity)
                row_of(traffic, traffic.queues[road], RATES)[c] += flow
    for entry in range(len(traffic.entries)):
        road = traffic.entries[entry]
        run.roads[road].upstream_cap = total_of(row_of(traffic, traffic.queues[road], RATES))


@kernel
def _count_exits(
    run: Run, frames: OutputFrames, traffic: Traffic, first_frame: int, departure: float
) -> None:
    """Integrate the arrivals over a step, and up to each frame in it, by the trapezoidal rule."""
    for e in range(len(traffic.exits)):
        end = traffic.exits[e]
        for f in range(first_frame, run.clock[0].frame):
            mean = 0.5 * (end.exited + frames.totals[EXITED, f, end.road])
            since = frames.times[f] - departure
            traffic.exited_integrals[f, e] = end.exited_integral + since * mean
        exited = run.totals[EXITED, end.road]
        end.exited_integral += (run.clock[0].t - departure) * 0.5 * (end.exited + exited)
        end.exited = exited


@kernel
def _count_arrivals(traffic: Traffic, now: float, dt: float) -> None:
    """Where exits keep packets, their pools collect the vehicles that have arrived."""
    for e in range(len(traffic.arrived_integrals)):
        end = traffic.exits[e]
        queue = traffic.queues[end.road]
        if queue.is_entry:
            list_departures(traffic, queue, now)
        end.counted += move_to_pool(traffic, queue, end.exited - end.counted)
        arrived = row_of(traffic, queue, POOL)
        for c in range(len(arrived)):
            traffic.arrived_integrals[e, c] += dt * arrived[c]
