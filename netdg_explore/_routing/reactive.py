"""En-route choice: drivers see the present traffic at intervals, and any closure at once."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from .._jit.signatures import Mask
from .._model.bottleneck import CLOSED
from .._model.checks import Floats
from .._solver.records import ENTERED, EXITED
from .drivers import Drivers, Memory
from .lane_choice import LaneChoice
from .link_state import CRAWL, observe_links
from .loading import Loading
from .route_choice import LEAST_PATIENCE, TIE

# In mean trip times: how far drivers carry a trend on, and the gap that makes the most switch.
_FORESIGHT, _DECISIVE = 3, 1.5
_FADING = 5  # In mean trip times too: for how long patience outlasts the choice between routes.
_FEWEST = 0.2  # See `RouteSwap`. Without it, a few would keep to a detour long after the jam.
_UNNOTICED = 0.01  # Of a road's free time. A delay so small may be the mesh's doing.


def react(
    loading: Loading,
    drivers: Drivers,
    trip_time: float,
    interval: float,
    readiness: float,
    report: Callable[[float], None],
) -> None:
    """Load the trips. `trip_time` is their mean time on empty roads."""
    traffic, graph = _ObservedTraffic(loading), drivers.graph
    choice = _RouteChoiceState(drivers, graph.free_time + graph.red_wait, trip_time, readiness)
    changes, slack = graph.closure_changes(), 1e-9 * loading.run.clock[0].dt
    updated, next_update = 0.0, interval
    new = np.ones(len(graph.ends), bool)  # The sources whose shares have changed.
    while loading.goes_on:
        now = loading.time
        traffic.observe_links()
        if now + slack >= next_update:
            new |= choice.reconsider(traffic.times(now - updated), traffic.waits, now - updated)
            updated, next_update = now, (math.floor((now + slack) / interval) + 1) * interval
        new |= choice.respond_to_closures(traffic.closed)
        if choice.lanes:
            new |= choice.lanes.choose(drivers.shares[0], traffic.vehicles, traffic.limits)
        until = min(next_update, changes[bisect_right(changes, now + slack)])
        if loading.notice_the_end():
            until = math.inf
        loading.drive(drivers.shares[0], until, report, new)
        new[:] = False


class _ObservedTraffic:
    """The roads as drivers see them."""

    def __init__(self, loading: Loading) -> None:
        self._run, self._graph = loading.run, loading.graph
        self._links, self._turn_waits = self._graph.link_states(), np.zeros(len(loading.run.alpha))
        self._exited, self._outflow, self._queue = np.zeros((3, self._graph.roads))

    def observe_links(self) -> None:
        observe_links(self._run, self._links, self._turn_waits, False)
        self.closed: Mask = self._links["limit"] <= CLOSED * self._graph.capacity
        self.limits = np.where(self.closed, 0, self._links["limit"])
        self.vehicles = self._run.totals[ENTERED] - self._run.totals[EXITED]
        self.waits = self._graph.by_movement(self._turn_waits)

    def times(self, elapsed: float) -> Floats:
        """Each road's free time, plus its queue over its outflow since the last call.

        At a signal only the mean tells, so there both are smoothed over two cycles.
        """
        graph, exited = self._graph, self._run.totals[EXITED].copy()
        weight = elapsed / np.maximum(elapsed, 2 * graph.cycle)
        self._outflow += weight * ((exited - self._exited) / elapsed - self._outflow)
        self._queue += weight * (self._links["queue"] - self._queue)
        self._exited = exited
        crawl = CRAWL * graph.capacity * np.maximum(graph.green, CLOSED)
        limit = np.where(self.closed, np.inf, self._links["limit"])
        # A road that is only filling has no outflow yet, and is not jammed for that.
        filling = self._links["moving"] * (graph.cycle == 0)
        rate = np.minimum(np.maximum(self._outflow, np.maximum(crawl, filling)), limit)
        return graph.free_time + np.maximum(
            graph.red_wait, self._queue / rate - _UNNOTICED * graph.free_time
        )


class _RouteChoiceState:
    """The times that the drivers know, and who is still switching. All start on shortest paths."""

    def __init__(self, drivers: Drivers, times: Floats, trip_time: float, readiness: float) -> None:
        self._drivers, self._times = drivers, times
        self._trip_time, self._readiness = trip_time, readiness
        self._closed = np.zeros(len(times), bool)
        self._diverted: Mask = np.zeros((1, 1), bool)  # By movement and destination.
        self._usual = drivers.shares[0]  # The shares that the diverted had before.
        self._unsettled: Mask | bool = False  # The sources at which drivers may still switch.
        self._find_shortest_paths(self._closed)
        drivers.assign_shortest_paths()
        self.lanes = self._lane_choice()
        self._memory = Memory(
            earlier=drivers.movement_times(),
            drift=np.zeros(drivers.shares[0].shape),
            patience=np.full(drivers.paths.time_to_go[0].shape, LEAST_PATIENCE),
        )

    def reconsider(self, times: Floats, waits: Floats, elapsed: float) -> Mask:
        """Give the sources at which anyone has switched. In light traffic there are few."""
        known_waits, trip_time = self._drivers.waits, self._trip_time
        if news := not (np.array_equal(times, self._times) and np.array_equal(waits, known_waits)):
            self._times, known_waits[:] = times, waits
            self._find_shortest_paths(self._closed)
        moved = self._drivers.swap(
            most=-math.expm1(-self._readiness * elapsed / trip_time),
            decisive=_DECISIVE * trip_time,
            fewest=_FEWEST,
            foresight=_FORESIGHT * trip_time / elapsed,
            fading=-math.expm1(-elapsed / (_FADING * trip_time)),
            memory=self._memory,
            due=news | self._unsettled,
        )
        self._unsettled = news | moved
        return moved

    def respond_to_closures(self, closed: Mask) -> bool:
        """Drivers whose route a closure makes worse pick the quickest. When it ends, they go back.

        The others keep their routes, and nobody takes the news for a trend. It tells whether
        there was any.
        """
        if np.array_equal(closed, self._closed):
            return False
        graph, shares, tie = self._drivers.graph, self._drivers.shares[0], TIE * self._trip_time
        before = self._gaps(self._closed)
        when_open = self._gaps(np.zeros_like(closed)) if self._closed.any() else before
        now = self._gaps(closed)
        affected = graph.over_movements(np.logical_or, abs(now - before) > tie)
        self._usual = np.where(self._diverted, self._usual, shares)
        np.copyto(shares, self._usual * (now <= when_open + tie), where=affected)
        self._diverted = graph.over_movements(np.logical_or, abs(now - when_open) > tie)
        self._drivers.assign_shortest_paths()
        self._closed, self._unsettled, self.lanes = closed, True, self._lane_choice()
        self._memory.earlier[:] = self._drivers.movement_times()
        return True

    def _lane_choice(self) -> LaneChoice | None:
        graph = self._drivers.graph
        return LaneChoice(graph, self._drivers.shares[0]) if graph.street.max() >= 0 else None

    def _gaps(self, closed: Mask) -> Floats:
        """Each movement's time less that of the best from its source, with these closures."""
        self._find_shortest_paths(closed)
        times = self._drivers.movement_times() + self._drivers.waits[:, None]
        return times - self._drivers.graph.over_movements(np.minimum, times)

    def _find_shortest_paths(self, closed: Mask) -> None:
        penalties = self._drivers.graph.closure_penalty * closed
        self._drivers.paths.road_times[0] = self._times + penalties
        self._drivers.find_shortest_paths()
