"""A routed run, from its checks to its totals."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._jit.signatures import Integers
from .._model.checks import Floats
from .._solver import registry
from .._solver.records import Frames, Run
from .._solver.scheme.steppers import STEPPERS
from .._solver.setup.layout import Scheme, new_frames
from .._solver.setup.topology import Topology
from . import equilibrium, reactive
from .choice import swap_ways
from .drivers import Drivers
from .driving import drive
from .graph import Graph
from .lanes import Lanes
from .loading import Loading, bytes_for_each_label
from .queues import look
from .results import arrivals_by_label, by_destination, started_by
from .trips import Trips
from .ways import find_quickest

Report = Callable[[float], None]
Load = Callable[[Loading, Report], object]

MAX_BYTES = 1_500_000_000
_BYTES_FOR_A_LOOK = 1000
_LOOKS_IN_A_TRIP = 10
ENTRY_POINTS = (drive, look, find_quickest, swap_ways)


class Rule(NamedTuple):
    """The arguments of `solve` that concern routing."""

    mode: str
    interval: float | None
    readiness: float
    gap: float
    iterations: int
    threads: int | None


class Routed(NamedTuple):
    run: Run
    frames: Frames
    destinations: list[str]
    totals: dict[str, Floats]  # Each is over frame and destination.
    settings: dict[str, Any]
    wanted_gap: float


class Router:
    """It refuses what cannot be routed, before anything is compiled."""

    def __init__(self, topology: Topology, flux: str, scheme: Scheme, rule: Rule) -> None:
        _check_scheme(topology, scheme.stepper)
        self.rule, self.lanes = rule, Lanes(topology, flux)
        self.trips = Trips(topology.network, self.lanes)
        self.graph = Graph(self.lanes.topology, self.trips.entries, self.trips.exits)
        owner = self.lanes.owner
        self.scheme = scheme._replace(counts=scheme.counts[owner], flat=scheme.flat[owner])
        self._bytes_for_a_label = bytes_for_each_label(self.graph, self.trips, self.scheme.counts)
        self._check_size(moments=1)

    def solve(self, t_end: float, frames_of: Callable[[Run], Frames], report: Report) -> Routed:
        load, settings = self._plan(t_end, report)
        loading = Loading(self.graph, self.trips, self.scheme, frames_of)
        load(loading, report if self.rule.mode != "equilibrium" else lambda _: report(1.0))
        run, frames = self.lanes.added_up(loading.run, loading.frames)
        totals = by_destination(loading)
        return Routed(run, frames, self.trips.destinations, totals, settings, self.rule.gap)

    def follow(
        self, t_end: float, time: float, by_pair: bool, stamped: bool, report: Report
    ) -> pd.DataFrame:
        """Each pair's or destination's totals at a time.

        If `stamped`, they include `arrived_time`: the part of `trip_time` of finished trips.
        """
        trips = self.trips
        groups = np.arange(len(trips.origin)) if by_pair else trips.destination
        (started,), (since_start,) = started_by(np.array([time]), trips.events, groups)
        if stamped:
            trips, groups = trips.stamped(time), np.r_[groups, len(started) + groups]
        both = self._arrivals(trips, groups, t_end, time, report).reshape(2, -1, len(started))
        arrived, since_arrival = both.sum(axis=1)
        columns = {"started": started, "arrived": arrived, "trip_time": since_start - since_arrival}
        if stamped:
            arrival_times, starting_times = time * arrived - since_arrival, time * both[0, 1]
            columns["arrived_time"] = arrival_times - starting_times
        if not by_pair:
            return pd.DataFrame(columns, pd.Index(trips.destinations, name="destination"))
        origin, destination = self.trips.origin, self.trips.destination
        names = np.take(trips.origins, origin), np.take(trips.destinations, destination)
        return pd.DataFrame(
            columns, pd.MultiIndex.from_arrays(names, names=["origin", "destination"])
        )

    def _arrivals(
        self, trips: Trips, groups: Integers, t_end: float, time: float, report: Report
    ) -> Floats:
        """As `arrivals_by_label`, for groups of pairs. A run follows as many as memory allows."""
        load, _ = self._plan(t_end, lambda _: report(0.0))
        count, first_label = groups.max() + 1, self.graph.destinations
        at_once = max(first_label, MAX_BYTES // self._bytes_for_a_label - first_label)
        arrivals = []
        for first in range(0, count, at_once):
            size = min(at_once, count - first)
            chosen = np.where((first <= groups) & (groups < first + size), groups - first, -1)
            loading = Loading(self.graph, trips, self.scheme, _one_frame(time), chosen)
            load(loading, lambda part: report((first + part * size) / count))  # noqa: B023
            arrivals.append(np.array(arrivals_by_label(loading))[:, first_label:])
        return np.hstack(arrivals)

    def _plan(self, t_end: float, report: Report) -> tuple[Load, dict[str, Any]]:
        """A function that drives a loading to its end, and the settings for the result."""
        rule, graph = self.rule, self.graph
        free = Drivers(graph, 1, math.inf, rule.threads)
        free.find_quickest()
        with np.errstate(invalid="ignore"):
            times = free.ways.to_go[0, graph.roads :] % graph.last_resort
        # Rounding keeps the order of listing, which moves the last digit, from moving a look.
        trip_time = float(f"{self.trips.mean_time(times) or graph.free_time.max():.2g}")
        interval = rule.interval or float(f"{trip_time / _LOOKS_IN_A_TRIP:.2g}")
        settings: dict[str, Any] = {"routing": rule.mode}

        if rule.mode == "free-flow":
            free.pick_quickest()
            return lambda loading, report: loading.drive(free.shares[0], math.inf, report), settings
        settings["reroute_every"] = interval
        if rule.mode == "reactive":

            def react(loading: Loading, report: Report) -> None:
                drivers = Drivers(graph, 1, math.inf, rule.threads)
                reactive.react(loading, drivers, trip_time, interval, rule.readiness, report)

            return react, settings | {"readiness": rule.readiness}

        interval = max(interval, self.scheme.dt)
        moments = math.ceil(t_end / interval)
        self._check_size(moments)
        drivers = Drivers(graph, moments, interval, rule.threads)
        new_loading = partial(Loading, graph, self.trips, self.scheme, _one_frame(t_end))
        gap, rounds = equilibrium.find(
            new_loading, drivers, trip_time, rule.gap, rule.iterations, report
        )
        settings |= {"gap": gap, "iterations": rounds}
        return lambda loading, report: equilibrium.follow(loading, drivers, report), settings

    def _check_size(self, moments: int) -> None:
        graph, count = self.graph, self.graph.destinations
        for_choices = 8 * moments * (2 * len(graph.options) + len(graph.ends))
        size = count * (self._bytes_for_a_label + for_choices)
        size += moments * (_BYTES_FOR_A_LOOK + 100 * graph.roads + 40 * len(graph.options))
        if size > MAX_BYTES:
            fewer = f"Join the zones into {max(1, count * MAX_BYTES // size):,} or fewer"
            remedy = "Raise reroute_every, lower t_end, join zones" if moments > 1 else fewer
            raise ValueError(
                f"Routing to {count:,} destinations on {graph.roads:,} roads would take "
                f"{size // 10**6:,} MB, and the limit is {MAX_BYTES // 10**6:,} MB. {remedy}, "
                "cut out a part of the network, or use routing='shares'."
            )


def _one_frame(time: float) -> Callable[[Run], Frames]:
    return partial(new_frames, times=np.array([time]), bins=1, coefficients=False)


def _check_scheme(topology: Topology, stepper: str) -> None:
    if STEPPERS[stepper].adams_weights:
        raise ValueError(
            f"The stepper {stepper!r} extrapolates, so it could send more vehicles than want a "
            "turn. With routing, use 'auto', 'euler' or an SSP method."
        )
    for flux in {flux.name: flux for flux in topology.fluxes}.values():
        if not registry.carries_destinations(flux):
            raise ValueError(
                f"The flux {flux.name!r} cannot carry destinations, since a turn may take more "
                "than its share of the demand, or run backwards. With routing, use 'fifo', "
                "'max-flow' or an α flux."
            )
