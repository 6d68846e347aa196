"""Drivers who look at the traffic as it is, at intervals, and hear of closures at once."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from .._jit.signatures import Mask
from .._model.checks import Floats
from .._solver.records import EXITED
from .choice import TIE
from .drivers import Drivers
from .loading import Loading
from .queues import CLOSED, CRAWL, look

# In mean trip times: how far drivers carry a trend on, and the gap that makes the most switch.
_FORESIGHT, _DECISIVE = 3, 1.5
_FEWEST = 0.2  # See `Swap`. Without it, a few would keep to a detour long after the jam.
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
    traffic, graph = _Traffic(loading), drivers.graph
    minds = _Minds(drivers, graph.free_time + graph.red_wait, trip_time, readiness)
    changes, slack = graph.closure_changes(), 1e-9 * loading.run.clock[0].dt
    looked, next_look = 0.0, interval
    while loading.goes_on:
        now = loading.time
        traffic.look()
        if now + slack >= next_look:
            minds.reconsider(traffic.times(now - looked), traffic.waits, now - looked)
            looked, next_look = now, (math.floor((now + slack) / interval) + 1) * interval
        minds.hear_of(traffic.closed)
        until = min(next_look, changes[bisect_right(changes, now + slack)])
        loading.drive(drivers.shares[0], until, report)


class _Traffic:
    """The roads as drivers see them."""

    def __init__(self, loading: Loading) -> None:
        self._run, self._graph = loading.run, loading.graph
        self._sights, self._turn_waits = self._graph.sights(), np.zeros(len(loading.run.alpha))
        self._exited, self._outflow, self._queue = np.zeros((3, self._graph.roads))

    def look(self) -> None:
        look(self._run, self._sights, self._turn_waits, False)
        self.closed: Mask = self._sights["limit"] <= CLOSED * self._graph.capacity
        self.waits = self._graph.by_option(self._turn_waits)

    def times(self, elapsed: float) -> Floats:
        """Each road's free time, plus its queue over its outflow since the last call.

        At a signal only the mean tells, so there both are smoothed over two cycles.
        """
        graph, exited = self._graph, self._run.totals[EXITED].copy()
        weight = elapsed / np.maximum(elapsed, 2 * graph.cycle)
        self._outflow += weight * ((exited - self._exited) / elapsed - self._outflow)
        self._queue += weight * (self._sights["queue"] - self._queue)
        self._exited = exited
        crawl = CRAWL * graph.capacity * np.maximum(graph.green, CLOSED)
        limit = np.where(self.closed, np.inf, self._sights["limit"])
        rate = np.minimum(np.maximum(self._outflow, crawl), limit)
        return graph.free_time + np.maximum(
            graph.red_wait, self._queue / rate - _UNNOTICED * graph.free_time
        )


class _Minds:
    """What the drivers make of what they see. They start on the quickest ways."""

    def __init__(self, drivers: Drivers, times: Floats, trip_time: float, readiness: float) -> None:
        self._drivers, self._times = drivers, times
        self._trip_time, self._readiness = trip_time, readiness
        self._closed = np.zeros(len(times), bool)
        self._diverted: Mask = np.zeros((1, 1), bool)  # By option and destination.
        self._usual = drivers.shares[0]  # The shares that the diverted had before.
        self._restless: Mask | bool = False  # The sources at which drivers may still switch.
        self._find_quickest(self._closed)
        drivers.pick_quickest()
        self._earlier = drivers.option_times()

    def reconsider(self, times: Floats, waits: Floats, elapsed: float) -> None:
        """In light traffic nothing is new and few still switch, so there is little to do."""
        known_waits, trip_time = self._drivers.waits, self._trip_time
        if news := not (np.array_equal(times, self._times) and np.array_equal(waits, known_waits)):
            self._times, known_waits[:] = times, waits
            self._find_quickest(self._closed)
        self._restless = news | self._drivers.swap(
            most=-math.expm1(-self._readiness * elapsed / trip_time),
            decisive=_DECISIVE * trip_time,
            fewest=_FEWEST,
            foresight=_FORESIGHT * trip_time / elapsed,
            earlier=self._earlier,
            due=news | self._restless,
        )

    def hear_of(self, closed: Mask) -> None:
        """Drivers whose way a closure makes worse pick the quickest. When it ends, they go back.

        The others keep their ways, and nobody takes the news for a trend.
        """
        if np.array_equal(closed, self._closed):
            return
        graph, shares, tie = self._drivers.graph, self._drivers.shares[0], TIE * self._trip_time
        before = self._gaps(self._closed)
        when_open = self._gaps(np.zeros_like(closed)) if self._closed.any() else before
        now = self._gaps(closed)
        affected = graph.over_options(np.logical_or, abs(now - before) > tie)
        self._usual = np.where(self._diverted, self._usual, shares)
        np.copyto(shares, self._usual * (now <= when_open + tie), where=affected)
        self._diverted = graph.over_options(np.logical_or, abs(now - when_open) > tie)
        self._drivers.pick_quickest()
        self._closed, self._earlier, self._restless = closed, self._drivers.option_times(), True

    def _gaps(self, closed: Mask) -> Floats:
        """How much longer each option takes than the best from its source, with these closures."""
        self._find_quickest(closed)
        times = self._drivers.option_times() + self._drivers.waits[:, None]
        return times - self._drivers.graph.over_options(np.minimum, times)

    def _find_quickest(self, closed: Mask) -> None:
        self._drivers.ways.road_times[0] = self._times + self._drivers.graph.closed * closed
        self._drivers.find_quickest()
