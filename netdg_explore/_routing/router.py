"""A routed run, from its checks to its totals."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._jit.signatures import Integers
from .._model.checks import Floats
from .._rounding import significant
from .._solver import registry
from .._solver.records import OutputFrames, Run
from .._solver.scheme.steppers import STEPPERS
from .._solver.setup.layout import Scheme, new_frames
from .._solver.setup.options import RunOptions
from .._solver.setup.topology import Topology
from . import equilibrium, reactive
from .drivers import Drivers
from .graph import Graph
from .lanes import Lanes
from .link_state import observe_links
from .loading import Loading, bytes_per_commodity
from .results import arrivals_by_commodity, by_destination, started_by
from .route_choice import swap_routes
from .shortest_paths import find_shortest_paths
from .time_loop import drive
from .trips import Trips

Report = Callable[[float], None]
Load = Callable[[Loading, Report], object]

MAX_BYTES = 1_500_000_000
_BYTES_PER_SLICE = 1000
_UPDATES_IN_A_TRIP = (3, 10)  # The fewest and the most.
_UPDATES_IN_A_CYCLE = 4  # At a signal, drivers go by the mean of two cycles, which changes slowly.
ENTRY_POINTS = (drive, observe_links, find_shortest_paths, swap_routes)


class Routed(NamedTuple):
    run: Run
    frames: OutputFrames
    destinations: list[str]
    totals: dict[str, Floats]  # Each is over frame and destination.
    settings: dict[str, Any]
    wanted_gap: float


class Router:
    """It refuses what cannot be routed, before anything is compiled."""

    def __init__(self, topology: Topology, scheme: Scheme, options: RunOptions) -> None:
        _check_scheme(topology, scheme.stepper)
        self.options, self.lanes = options, Lanes(topology, options.flux)
        self.trips = Trips(topology.network, self.lanes)
        self.graph = Graph(self.lanes.topology, self.trips.entries, self.trips.exits)
        owner = self.lanes.owner
        self.scheme = scheme._replace(counts=scheme.counts[owner], flat=scheme.flat[owner])
        self._bytes_per_commodity = bytes_per_commodity(self.graph, self.trips, self.scheme.counts)
        self._check_size(slices=1)

    def solve(
        self, t_end: float, frames_of: Callable[[Run], OutputFrames], report: Report
    ) -> Routed:
        load, settings = self._plan(t_end, report)
        loading = Loading(self.graph, self.trips, self.scheme, frames_of)
        load(loading, report if self.options.routing != "equilibrium" else lambda _: report(1.0))
        run, frames = self.lanes.added_up(loading.run, loading.frames)
        totals = by_destination(loading)
        return Routed(run, frames, self.trips.destinations, totals, settings, self.options.gap)

    def follow(
        self, t_end: float, time: float, by_pair: bool, stamped: bool, report: Report
    ) -> pd.DataFrame:
        """Each pair's or destination's totals at a time.

        If `stamped`, they include `arrived_time`: the part of `trip_time` of finished trips.
        """
        trips = self.trips
        groups = np.arange(len(trips.origin)) if by_pair else trips.destination
        (started,), (since_start,) = started_by(np.array([time]), trips.events, groups)
        both = self._arrivals(groups, t_end, time, stamped, report)
        arrived, since_arrival = both.sum(axis=1)
        columns = {"started": started, "arrived": arrived, "trip_time": since_start - since_arrival}
        if stamped:
            arrival_times, starting_times = time * arrived - since_arrival, time * both[0, -1]
            columns["arrived_time"] = arrival_times - starting_times
        if not by_pair:
            return pd.DataFrame(columns, pd.Index(trips.destinations, name="destination"))
        origin, destination = self.trips.origin, self.trips.destination
        names = np.take(trips.origins, origin), np.take(trips.destinations, destination)
        return pd.DataFrame(
            columns, pd.MultiIndex.from_arrays(names, names=["origin", "destination"])
        )

    def _arrivals(
        self, groups: Integers, t_end: float, time: float, stamped: bool, report: Report
    ) -> Floats:
        """As `arrivals_by_commodity`, by twin and group of pairs. A run follows as many as fit."""
        load, _ = self._plan(t_end, lambda _: report(0.0))
        count, first_commodity = groups.max() + 1, self.graph.destinations
        at_once = max(first_commodity, MAX_BYTES // self._bytes_per_commodity - first_commodity)
        at_once, stamp, arrivals = (
            max(1, at_once // (1 + stamped)),
            stamped / time if time else 0.0,
            [],
        )
        for first in range(0, count, at_once):
            size = min(at_once, count - first)
            chosen = np.where((first <= groups) & (groups < first + size), groups - first, -1)
            loading = Loading(self.graph, self.trips, self.scheme, _one_frame(time), chosen, stamp)
            load(loading, lambda part: report((first + part * size) / count))  # noqa: B023
            arrivals.append(
                np.array(arrivals_by_commodity(loading))[:, first_commodity:].reshape(2, -1, size)
            )
        return np.concatenate(arrivals, axis=2)

    def _plan(self, t_end: float, report: Report) -> tuple[Load, dict[str, Any]]:
        """A function that drives a loading to its end, and the settings for the result."""
        options, graph = self.options, self.graph
        free = Drivers(graph, 1, math.inf, options.threads)
        free.find_shortest_paths()
        with np.errstate(invalid="ignore"):
            times = free.paths.time_to_go[0, graph.roads :] % graph.u_turn_penalty
        # Rounding keeps the order of listing, which moves the last digit, from moving an update.
        trip_time = significant(self.trips.mean_time(times) or graph.free_time.max(), 2)
        fewest, most = _UPDATES_IN_A_TRIP
        usual = np.clip(
            graph.shortest_cycle / _UPDATES_IN_A_CYCLE, trip_time / most, trip_time / fewest
        )
        interval = options.reroute_every or significant(float(usual), 2)
        settings: dict[str, Any] = {"routing": options.routing}

        if options.routing == "free-flow":
            free.assign_shortest_paths()
            return lambda loading, report: loading.drive(free.shares[0], math.inf, report), settings
        settings["reroute_every"] = interval
        if options.routing == "reactive":

            def react(loading: Loading, report: Report) -> None:
                drivers = Drivers(graph, 1, math.inf, options.threads)
                reactive.react(loading, drivers, trip_time, interval, options.readiness, report)

            return react, settings | {"readiness": options.readiness}

        interval = max(interval, self.scheme.dt)
        slices = math.ceil(t_end / interval)
        self._check_size(slices)
        drivers = Drivers(graph, slices, interval, options.threads)
        new_loading = partial(Loading, graph, self.trips, self.scheme, _one_frame(t_end))
        gap, rounds = equilibrium.find(
            new_loading, drivers, trip_time, options.gap, options.iterations, report
        )
        settings |= {"gap": gap, "iterations": rounds}
        return lambda loading, report: equilibrium.follow(loading, drivers, report), settings

    def _check_size(self, slices: int) -> None:
        graph, count = self.graph, self.graph.destinations
        for_choices = 8 * slices * (2 * len(graph.movements) + len(graph.ends))
        size = count * (self._bytes_per_commodity + for_choices)
        size += slices * (_BYTES_PER_SLICE + 100 * graph.roads + 40 * len(graph.movements))
        if size > MAX_BYTES:
            fewer = f"Join the zones into {max(1, count * MAX_BYTES // size):,} or fewer"
            remedy = "Raise reroute_every, lower t_end, join zones" if slices > 1 else fewer
            raise ValueError(
                f"Routing to {count:,} destinations on {graph.roads:,} roads would take "
                f"{size // 10**6:,} MB, and the limit is {MAX_BYTES // 10**6:,} MB. {remedy}, "
                "cut out a part of the network, or use routing='shares'."
            )


def _one_frame(time: float) -> Callable[[Run], OutputFrames]:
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
