"""Dynamic user equilibrium: load the trips, time every road, swap routes, and repeat."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.bottleneck import CLOSED
from .._model.checks import Floats
from .._solver.records import ENTERED, EXITED, QUEUE
from .drivers import Drivers
from .graph import Graph
from .link_state import CRAWL, observe_links
from .loading import Loading
from .results import by_destination, started_by

_DECISIVE = 0.2  # Of the mean trip time: the gap that makes the most drivers switch.


class CumulativeCounts(NamedTuple):
    """The roads' cumulative counts and queues, at the edges of the time slices."""

    times: Floats
    arrived: Floats  # time, road: all who have entered it or wait to
    exited: Floats
    queues: Floats
    mean_waits: Floats  # The part of its delay that belongs to its turns.
    waits: Floats  # time, movement


def find(
    new_loading: Callable[[], Loading],
    drivers: Drivers,
    trip_time: float,
    wanted_gap: float,
    rounds: int,
    report: Callable[[float], None],
) -> tuple[float, int]:
    """Improve the drivers' shares. Return the least gap, whose shares stay, and the rounds run.

    Half of the drivers on a slow route switch, and fewer after each round that made things worse.
    """
    graph, paths = drivers.graph, drivers.paths
    midpoints = (np.arange(len(paths.time_to_go)) + 0.5) * paths.interval
    alone = _times_alone(graph, midpoints, paths.interval)
    paths.road_times[:] = alone
    drivers.find_shortest_paths()
    drivers.assign_shortest_paths()
    setbacks, last_gap = 0, math.inf
    least_gap, best = math.inf, np.empty_like(drivers.shares)
    for done in range(1, rounds + 1):
        loading = new_loading()
        counts = follow(loading, drivers, lambda part: report((done - 1 + part) / rounds))  # noqa: B023
        paths.road_times[:] = np.maximum(alone, _times_in_traffic(graph, counts, midpoints))
        paths.waits[:] = _at(midpoints, counts.times, counts.waits)
        drivers.find_shortest_paths()
        gap = _relative_gap(loading, drivers)
        if gap < least_gap:
            least_gap, best[:] = gap, drivers.shares
        if gap <= wanted_gap or done == rounds:
            break
        setbacks, last_gap = setbacks + (gap > last_gap), gap
        drivers.swap(most=1 / (2 + setbacks), decisive=_DECISIVE * trip_time)
    drivers.shares[:] = best
    return least_gap, done


def follow(loading: Loading, drivers: Drivers, report: Callable[[float], None]) -> CumulativeCounts:
    """Load the trips, with each interval's own shares."""
    graph, run, interval = loading.graph, loading.run, drivers.paths.interval
    links, turn_waits = graph.link_states(), np.zeros(len(run.alpha))
    seen, slack = [], 1e-9 * run.clock[0].dt
    while True:
        # A jam beyond the entrance is in its road's time.
        observe_links(run, links, turn_waits, True)
        arrived, exited = run.totals[ENTERED] + run.totals[QUEUE], run.totals[EXITED].copy()
        queues, mean_waits = links["queue"].copy(), links["mean_wait"].copy()
        seen.append(
            (loading.time, arrived, exited, queues, mean_waits, graph.by_movement(turn_waits))
        )
        if not loading.goes_on:
            return CumulativeCounts(*map(np.array, zip(*seen, strict=True)))
        time_slice = math.floor((loading.time + slack) / interval)
        shares = drivers.shares[min(time_slice, len(drivers.shares) - 1)]
        loading.drive(shares, (time_slice + 1) * interval, report)


def _times_alone(graph: Graph, midpoints: Floats, interval: float) -> Floats:
    """For each time slice and road, the time of a lone driver, who waits out any closure.

    A midpoint stands for its whole slice, so a closure counts from half an interval before.
    """
    times = np.tile(graph.free_time + graph.red_wait, (len(midpoints), 1))
    horizon = len(midpoints) * interval
    for road, to_reach, start, end in graph.closures:
        reached = midpoints + to_reach
        caught = (start - interval / 2 < reached) & (reached < end + interval / 2)
        wait = graph.closure_penalty if end > horizon else np.maximum(end - reached[caught], 0)
        times[caught, road] = np.maximum(times[caught, road], graph.free_time[road] + wait)
    return times


def _times_in_traffic(graph: Graph, counts: CumulativeCounts, midpoints: Floats) -> Floats:
    """One who enters a road leaves it once all who came before have left.

    The wait to enter the next road is taken off, since it belongs to the turn.
    """
    ahead = _at(midpoints, counts.times, counts.arrived)
    times = np.zeros((len(midpoints), graph.roads))
    for r in np.flatnonzero(counts.queues.max(axis=0) > 1e-9 * graph.capacity * graph.free_time):
        # Those who are still there at the end of the run are taken to leave at a crawl.
        left = counts.arrived[-1, r] - counts.exited[-1, r] + graph.capacity[r] * graph.free_time[r]
        clock = np.append(counts.times, counts.times[-1] + left / (CRAWL * graph.capacity[r]))
        exited = np.maximum.accumulate(np.append(counts.exited[:, r], counts.exited[-1, r] + left))
        after = np.searchsorted(exited, ahead[:, r] * (1 - 1e-12)).clip(1)
        part = (ahead[:, r] - exited[after - 1]) / np.diff(exited).clip(1e-300)[after - 1]
        leaving = clock[after - 1] + part.clip(0, 1) * np.diff(clock)[after - 1]
        # The mesh smears the tail of traffic, so that by the count the last few never leave.
        # A real delay needs a queue.
        queue = np.interp(
            [midpoints, midpoints + graph.free_time[r]], counts.times, counts.queues[:, r]
        )
        longest = graph.free_time[r] + queue.max(axis=0) / (CLOSED * graph.capacity[r])
        stay = np.minimum(leaving - midpoints, longest)
        times[:, r] = stay - np.interp(midpoints + stay, counts.times, counts.mean_waits[:, r])
    return times


def _at(midpoints: Floats, times: Floats, values: Floats) -> Floats:
    """Each column of `values`, interpolated in time."""
    place = np.interp(midpoints, times, np.arange(len(times)))
    before = place.astype(int).clip(max=len(times) - 2)
    return values[before] + (place - before)[:, None] * (values[before + 1] - values[before])


def _relative_gap(loading: Loading, drivers: Drivers) -> float:
    """The relative gap: the time of all trips, over their time on shortest paths, less 1.

    Both count only up to the end of the run.
    """
    trips, graph, end = loading.trips, drivers.graph, loading.time
    edges = np.minimum(end, np.arange(len(drivers.shares) + 1) * drivers.paths.interval)
    started = np.diff(started_by(edges, trips.events, np.arange(len(trips.origin)))[0], axis=0)
    quickest = drivers.paths.time_to_go[:, graph.roads + trips.origin, trips.destination]
    left = end - (edges[:-1] + edges[1:])[:, None] / 2
    with np.errstate(invalid="ignore"):  # A pair with no trips may have no route.
        real = np.where(quickest < graph.closure_penalty, quickest % graph.u_turn_penalty, np.inf)
    least = (started * np.minimum(real, left)).sum()
    taken = by_destination(loading)["trip_time"][-1].sum()
    return max(0.0, taken / least - 1) if least else 0.0
