"""Drivers who know the day's traffic: load the trips, time every road, swap ways, and repeat."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.checks import Floats
from .._solver.records import ENTERED, EXITED, QUEUE
from .drivers import Drivers
from .graph import Graph
from .loading import Loading
from .queues import CLOSED, CRAWL, look
from .results import by_destination, started_by

_DECISIVE = 0.2  # Of the mean trip time: the gap that makes the most drivers switch.


class Day(NamedTuple):
    """What was seen of the roads at each look."""

    times: Floats
    arrived: Floats  # look, road: all who have entered it or wait to
    exited: Floats
    queues: Floats
    mean_waits: Floats  # The part of its delay that belongs to its turns.
    waits: Floats  # look, option


def find(
    new_loading: Callable[[], Loading],
    drivers: Drivers,
    trip_time: float,
    wanted_gap: float,
    rounds: int,
    report: Callable[[float], None],
) -> tuple[float, int]:
    """Improve the drivers' shares. Return the least gap, whose shares stay, and the rounds run.

    Half of the drivers on a slow way switch, and fewer after each round that made things worse.
    """
    graph, ways = drivers.graph, drivers.ways
    moments = (np.arange(len(ways.to_go)) + 0.5) * ways.interval
    alone = _times_alone(graph, moments, ways.interval)
    ways.road_times[:] = alone
    drivers.find_quickest()
    drivers.pick_quickest()
    setbacks, last_gap = 0, math.inf
    least_gap, best = math.inf, np.empty_like(drivers.shares)
    for done in range(1, rounds + 1):
        loading = new_loading()
        day = follow(loading, drivers, lambda part: report((done - 1 + part) / rounds))  # noqa: B023
        ways.road_times[:] = np.maximum(alone, _times_in_traffic(graph, day, moments))
        ways.waits[:] = _at(moments, day.times, day.waits)
        drivers.find_quickest()
        gap = _gap(loading, drivers)
        if gap < least_gap:
            least_gap, best[:] = gap, drivers.shares
        if gap <= wanted_gap or done == rounds:
            break
        setbacks, last_gap = setbacks + (gap > last_gap), gap
        drivers.swap(most=1 / (2 + setbacks), decisive=_DECISIVE * trip_time)
    drivers.shares[:] = best
    return least_gap, done


def follow(loading: Loading, drivers: Drivers, report: Callable[[float], None]) -> Day:
    """Load the trips, with each interval's own shares."""
    graph, run, interval = loading.graph, loading.run, drivers.ways.interval
    sights, turn_waits = graph.sights(), np.zeros(len(run.alpha))
    seen, slack = [], 1e-9 * run.clock[0].dt
    while True:
        look(run, sights, turn_waits, True)  # A jam beyond the entrance is in its road's time.
        arrived, exited = run.totals[ENTERED] + run.totals[QUEUE], run.totals[EXITED].copy()
        queues, mean_waits = sights["queue"].copy(), sights["mean_wait"].copy()
        seen.append(
            (loading.time, arrived, exited, queues, mean_waits, graph.by_option(turn_waits))
        )
        if not loading.goes_on:
            return Day(*map(np.array, zip(*seen, strict=True)))
        moment = math.floor((loading.time + slack) / interval)
        shares = drivers.shares[min(moment, len(drivers.shares) - 1)]
        loading.drive(shares, (moment + 1) * interval, report)


def _times_alone(graph: Graph, moments: Floats, interval: float) -> Floats:
    """For each moment and road, the time of a lone driver, who waits out any closure.

    A moment stands for its whole interval, so a closure counts from half an interval before.
    """
    times = np.tile(graph.free_time + graph.red_wait, (len(moments), 1))
    horizon = len(moments) * interval
    for road, to_reach, start, end in graph.closures:
        reached = moments + to_reach
        caught = (start - interval / 2 < reached) & (reached < end + interval / 2)
        wait = graph.closed if end > horizon else np.maximum(end - reached[caught], 0)
        times[caught, road] = np.maximum(times[caught, road], graph.free_time[road] + wait)
    return times


def _times_in_traffic(graph: Graph, day: Day, moments: Floats) -> Floats:
    """One who enters a road leaves it once all who came before have left.

    The wait to enter the next road is taken off, since it belongs to the turn.
    """
    ahead, times = _at(moments, day.times, day.arrived), np.zeros((len(moments), graph.roads))
    for r in np.flatnonzero(day.queues.max(axis=0) > 1e-9 * graph.capacity * graph.free_time):
        # Those who are still there at the end of the run are taken to leave at a crawl.
        left = day.arrived[-1, r] - day.exited[-1, r] + graph.capacity[r] * graph.free_time[r]
        clock = np.append(day.times, day.times[-1] + left / (CRAWL * graph.capacity[r]))
        exited = np.maximum.accumulate(np.append(day.exited[:, r], day.exited[-1, r] + left))
        after = np.searchsorted(exited, ahead[:, r] * (1 - 1e-12)).clip(1)
        part = (ahead[:, r] - exited[after - 1]) / np.diff(exited).clip(1e-300)[after - 1]
        leaving = clock[after - 1] + part.clip(0, 1) * np.diff(clock)[after - 1]
        # The mesh smears the tail of traffic, so that by the count the last few never leave.
        # A real delay needs a queue.
        queue = np.interp([moments, moments + graph.free_time[r]], day.times, day.queues[:, r])
        longest = graph.free_time[r] + queue.max(axis=0) / (CLOSED * graph.capacity[r])
        stay = np.minimum(leaving - moments, longest)
        times[:, r] = stay - np.interp(moments + stay, day.times, day.mean_waits[:, r])
    return times


def _at(moments: Floats, times: Floats, values: Floats) -> Floats:
    """Each column of `values`, interpolated in time."""
    place = np.interp(moments, times, np.arange(len(times)))
    before = place.astype(int).clip(max=len(times) - 2)
    return values[before] + (place - before)[:, None] * (values[before + 1] - values[before])


def _gap(loading: Loading, drivers: Drivers) -> float:
    """The time that all trips took, over what they would each have taken the quickest way, less 1.

    Both count only up to the end of the run.
    """
    trips, graph, end = loading.trips, drivers.graph, loading.time
    edges = np.minimum(end, np.arange(len(drivers.shares) + 1) * drivers.ways.interval)
    started = np.diff(started_by(edges, trips.events, np.arange(len(trips.origin)))[0], axis=0)
    quickest = drivers.ways.to_go[:, graph.roads + trips.origin, trips.destination]
    left = end - (edges[:-1] + edges[1:])[:, None] / 2
    with np.errstate(invalid="ignore"):  # A pair with no trips may have no way.
        real = np.where(quickest < graph.closed, quickest % graph.last_resort, np.inf)
    least = (started * np.minimum(real, left)).sum()
    taken = by_destination(loading)["trip_time"][-1].sum()
    return max(0.0, taken / least - 1) if least else 0.0
