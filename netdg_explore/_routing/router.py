"""Setting a routed run up."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .._model import road_numbers
from .._model.piecewise import steps_of
from .._model.signal import green_time, mean_wait
from .._solver import registry
from .._solver.compiling.signatures import Columns, Integers, blank_table, table_of
from .._solver.records import Frames, Run
from .._solver.scheme.steppers import STEPPERS
from .._solver.setup.topology import Topology, starts
from . import records
from .choice import SCRATCH_ROWS
from .loop import advance_routed
from .records import Routing
from .results import by_destination
from .trips import Trips

MAX_BYTES = 1_500_000_000
_LOOKS_IN_A_TRIP = 10
_CELLS_IN_A_SPAN = 4
_SPARE_PACKETS, _MOST_PACKETS, _PACKETS_AT_AN_ENTRY = 4, 128, 24


class Router:
    """All that can be checked and worked out before there is a run."""

    entry_point = staticmethod(advance_routed)

    def __init__(
        self,
        topology: Topology,
        counts: Integers,
        stepper: str,
        mode: str,
        interval: float | None,
        readiness: float,
    ) -> None:
        _check_scheme(topology, stepper)
        self.topology, self.counts, self.trips = topology, counts, Trips(topology)
        self.reactive, self.readiness = mode == "reactive", readiness
        self.free_time = topology.lengths / topology.each_road("v_max")
        self.closed_cost = 1000 * math.fsum(self.free_time)  # More than any detour.
        self.entries = np.unique(np.concatenate(self.trips.entries))
        self.slots = np.zeros(len(counts), np.int64)
        self.slots[topology.incoming] = np.minimum(
            counts[topology.incoming] + _SPARE_PACKETS, _MOST_PACKETS
        )
        self.slots[self.entries] += _PACKETS_AT_AN_ENTRY * (self.slots[self.entries] > 0)
        self._check_size()
        times, events = self.trips.free_times(topology, self.free_time), self.trips.events
        moving = events[events["flow"] > 0]
        each = times[moving["origin"], moving["destination"]]
        typical = np.average(each, weights=moving["flow"]) if len(each) else self.free_time.max()
        # Rounding keeps the order of listing, which moves the last digit, from moving a look.
        self.interval = interval or float(f"{typical / _LOOKS_IN_A_TRIP:.2g}")
        self.events = self._with_bottlenecks(events)
        self.changes = np.unique(events["time"][events["time"] > 0]).tolist()
        self.settings: dict[str, Any] = {"routing": mode}
        if self.reactive:
            self.settings |= {"reroute_every": self.interval, "readiness": readiness}

    def _check_size(self) -> None:
        trips, roads = self.trips, len(self.counts)
        rows = self.slots.sum() + len(self.topology.alpha) + 4 * roads + 3 * len(self.entries)
        size = 8 * int(rows + len(trips.origins)) * len(trips.destinations)
        if size > MAX_BYTES:
            raise ValueError(
                f"Routing to {len(trips.destinations):,} destinations on {roads:,} roads would "
                f"take {size // 10**6:,} MB, and the limit is {MAX_BYTES // 10**6:,} MB. Join the "
                f"zones into {len(trips.destinations) * MAX_BYTES // size:,} or fewer, cut out a "
                "part of the network, or use routing='shares'."
            )

    def _with_bottlenecks(self, events: Columns) -> Columns:
        """Drivers hear at once of a road that closes or opens."""
        rows = [
            (-1, -1, time, 0.0)
            for road in self.topology.network.roads * self.reactive
            for bottleneck in road.bottlenecks
            for breaks, limits in [steps_of(bottleneck.capacity)]
            for time, before, after in zip(breaks, limits, limits[1:], strict=False)
            if (before == 0) != (after == 0)
        ]
        events = np.concatenate([events, table_of(records.Event, rows)])
        return events[np.argsort(events["time"], kind="stable")]

    def loop(self, run: Run, frames: Frames) -> Callable[[int], bool]:
        self.routing = self._lay_out(run, frames)
        return partial(advance_routed, run, frames, self.routing)

    def totals(self, frames: Frames) -> xr.Dataset:
        return by_destination(self.trips.destinations, self.routing, frames)

    def _lay_out(self, run: Run, frames: Frames) -> Routing:
        trips = self.trips
        roads, columns = len(self.counts), len(trips.destinations)
        self._let_zones_give_way(run)
        first_option, options = self._options()
        exits = [(road, d, 0, 0) for d, some in enumerate(trips.exits) for road in some]
        only_way = np.repeat(np.diff(first_option) == 1, np.diff(first_option))
        choices = np.zeros((len(options), columns))
        choices[only_way] = 1
        return Routing(
            interval=self.interval if self.reactive else math.inf,
            readiness=self.readiness,
            closed_cost=self.closed_cost,
            ledgers=self._ledgers(),
            order=np.arange(self.slots.sum()),
            packets=np.zeros((self.slots.sum(), columns)),
            packet_sizes=np.zeros(self.slots.sum()),
            pools=np.zeros((roads, columns)),
            paces=self._paces(run.clock[0].dt),
            first_option=first_option,
            options=options,
            choices=choices,
            conditions=self._conditions(),
            to_go=np.full((2, roads, columns), records.UNREACHABLE),
            sweep_order=trips.sweep_order,
            exits=table_of(records.Exit, exits),
            events=self.events,
            demand=np.zeros((len(trips.origins), columns)),
            entries=self.entries,
            rates=np.zeros((len(self.entries), columns)),
            waited=np.zeros((len(frames.times), len(exits))),
            scratch=np.zeros((SCRATCH_ROWS + np.diff(first_option).max(), columns)),
            stale=np.zeros(roads, np.int64),
            progress=blank_table(records.Progress, 1),
        )

    def _let_zones_give_way(self, run: Run) -> None:
        """A zone's road is often wide only so as to hold nobody up, which is no right of way.

        By its capacity it would crowd out the traffic that is under way, and lock the town.
        """
        network, junctions = self.topology.network, self.topology.junctions
        in_zones = [
            road_numbers(network)[r] for roads in (network.zones or {}).values() for r in roads
        ]
        joining = np.isin(run.incoming, np.intersect1d(in_zones, self.entries))
        if joining.any():
            streets = np.where(joining, np.inf, run.priority)
            narrowest = np.repeat(
                np.minimum.reduceat(streets, junctions["first_in"]), junctions["n"]
            )
            joining &= np.repeat([j.priority is None for j in network.junctions], junctions["n"])
            run.priority[joining] = np.minimum(run.priority, narrowest)[joining]

    def _options(self) -> tuple[Integers, Columns]:
        topology, entries, roads = self.topology, self.trips.entries, len(self.counts)
        turns = np.flatnonzero(topology.allowed_turns())
        origins = np.repeat(roads + np.arange(len(entries)), list(map(len, entries)))
        sources = np.r_[topology.turn_from[turns], origins]
        options = blank_table(records.Option, len(sources))
        options["road"] = np.concatenate([topology.turn_to[turns], *entries])
        options["turn"] = np.r_[turns, np.full(len(origins), -1)]
        options["capacity"] = topology.each_road("capacity")[options["road"]]
        counts = np.bincount(sources, minlength=roads + len(entries))
        return np.r_[0, counts.cumsum()], options[np.argsort(sources, kind="stable")]

    def _ledgers(self) -> Columns:
        topology, ledgers = self.topology, blank_table(records.Ledger, len(self.slots))
        ledgers["first"], ledgers["slots"], ledgers["entry"] = starts(self.slots), self.slots, -1
        ledgers["entry"][self.entries] = np.arange(len(self.entries))
        overtakes = [not flux.keeps_shares for flux in topology.fluxes]
        ledgers["overtakes"][topology.incoming] = np.repeat(overtakes, topology.junctions["n"])
        return ledgers

    def _paces(self, dt: float) -> Columns:
        """A junction may wait for as long as no vehicle can cross one of its roads unlisted.

        Periods are powers of 2, so that the junctions at both ends of a road keep in step.
        """
        topology, paces = self.topology, blank_table(records.Pace, len(self.topology.junctions))
        between_junctions = np.isin(np.arange(len(self.slots)), topology.outgoing) & (
            self.slots > 0
        )
        fine_enough = (
            _CELLS_IN_A_SPAN * (topology.lengths / self.counts).max() / topology.each_road("v_max")
        )
        longest = np.minimum(fine_enough, np.where(between_junctions, self.free_time, np.inf))
        spans = np.full(len(paces), np.inf)
        for roads in (topology.turn_from, topology.turn_to):
            np.minimum.at(spans, topology.turn_junction, longest[roads])
        paces["period"] = 2 ** np.floor(np.log2(spans / dt * (1 + 1e-9))).clip(0, 20)
        paces["span"] = paces["period"] * dt
        return paces

    def _conditions(self) -> Columns:
        topology, network = self.topology, self.topology.network
        conditions = blank_table(records.Condition, len(self.slots))
        conditions["free_time"], conditions["capacity"] = (
            self.free_time,
            self.topology.each_road("capacity"),
        )
        conditions["memory"] = self.interval
        allowed, capacity = topology.allowed_turns(), conditions["capacity"]
        onward = np.bincount(
            topology.turn_from, capacity[topology.turn_to] * allowed, len(capacity)
        )
        conditions["most_outflow"] = np.where(onward > 0, np.minimum(onward, capacity), capacity)
        for junction in network.junctions * self.reactive:
            if signal := junction.signal:
                for name in junction.incoming:
                    seen = conditions[road_numbers(network)[name]]
                    green = seen["capacity"] * green_time(signal, name) / signal.cycle
                    seen["most_outflow"] = min(seen["most_outflow"], green)
                    seen["red_wait"] = mean_wait(signal, name) if green else 0
                    seen["memory"] = max(self.interval, 2 * signal.cycle)
        return conditions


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
