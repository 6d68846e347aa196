"""The network as drivers see it: their movements, and the roads' times when there is no traffic."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from .._jit.signatures import Columns, blank_table
from .._model import road_numbers
from .._model.bottleneck import CLOSED
from .._model.checks import Floats
from .._model.piecewise import spans
from .._model.road import place_of
from .._model.signal import green_time, mean_wait
from .._solver.setup.topology import Topology
from .link_state import LinkState
from .shortest_paths import Movement, ShortestPaths

_FAR_MORE = 1000


class Graph:
    """`entries` has the roads on which each origin's trips can start, and `exits` their ends."""

    def __init__(
        self, topology: Topology, entries: list[list[int]], exits: list[list[int]]
    ) -> None:
        self.topology, self.roads, self.destinations = topology, len(topology.lengths), len(exits)
        self.free_time = topology.lengths / topology.each_road("v_max")
        self.capacity = topology.each_road("capacity")
        self.u_turn_penalty = 2.0 ** math.ceil(math.log2(_FAR_MORE * self.free_time.sum()))
        self.closure_penalty = 1024 * self.u_turn_penalty  # A U-turn or two are better than that.
        self._note_signals()
        # For each road, the number of the street of which it is a lane, or −1.
        streets: dict[str | None, int] = {None: -1}
        lanes = (road.lane_of for road in topology.network.roads)
        self.street = np.array([streets.setdefault(name, len(streets) - 1) for name in lanes])
        # Each is a road, the time from its start to the closed point, and a start and an end.
        self.closures = [
            (r, place_of(bottleneck, road) / road.diagram.v_max, start, end)
            for r, road in enumerate(topology.network.roads)
            for bottleneck in road.bottlenecks
            for start, end, limit in spans(bottleneck.capacity)
            if limit <= CLOSED * road.diagram.capacity
        ]

        turns = np.flatnonzero(topology.allowed_turns)
        origins = np.repeat(self.roads + np.arange(len(entries)), list(map(len, entries)))
        sources = np.r_[topology.turn_from[turns], origins]
        movements = blank_table(Movement, len(sources))
        movements["road"] = np.concatenate([topology.turn_to[turns], *entries])
        movements["turn"] = np.r_[turns, np.full(len(origins), -1)]
        places = np.zeros(self.roads, np.int64)
        places[topology.outgoing] = np.arange(len(topology.outgoing))
        movements["exit"] = places[movements["road"]]
        movements["capacity"] = self.capacity[movements["road"]]
        movements["penalty"][: len(turns)] = self.u_turn_penalty * topology.u_turns()[turns]
        order, count = np.argsort(sources, kind="stable"), self.roads + len(entries)
        self.movements, self.sources = movements[order], sources[order]
        self.first_movement = np.searchsorted(self.sources, np.arange(count + 1))
        self.ends = np.full(count, -1)
        for destination, roads in enumerate(exits):
            self.ends[roads] = destination
        ends = self.sources.astype(np.int32), self.movements["road"].astype(np.int32)
        links = sparse.csr_array((np.ones(len(sources)), ends), (count, count))
        self._sweep_order = csgraph.reverse_cuthill_mckee(links).astype(np.int64)

    def paths(self, slices: int, interval: float, threads: int) -> ShortestPaths:
        """With the times of empty roads, and the shortest paths still to be found."""
        return ShortestPaths(
            first_movement=self.first_movement,
            movements=self.movements,
            sweep_order=self._sweep_order,
            u_turn_penalty=self.u_turn_penalty,
            interval=interval,
            road_times=np.tile(self.free_time, (slices, 1)),
            waits=np.zeros((slices, len(self.movements))),
            time_to_go=np.empty((slices, len(self.ends), self.destinations)),
            ends=self.ends,
            changed=np.zeros((threads, len(self.ends))),
        )

    def link_states(self) -> Columns:
        links = blank_table(LinkState, self.roads)
        links["capacity"], links["green"] = self.capacity, self.green
        return links

    def by_movement(self, turn_values: Floats) -> Floats:
        """A value for each movement, from one for each turn. An origin's movements get 0."""
        return np.append(turn_values, 0)[self.movements["turn"]]

    def over_movements(self, reduction: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """For each movement, such as the least of the values of all movements from its source."""
        firsts, group = np.unique(self.first_movement[self.sources], return_inverse=True)
        return reduction.reduceat(values, firsts)[group]

    def closure_changes(self) -> list[float]:
        """The times at which a road closes or opens, and then infinity."""
        return sorted(
            {math.inf, *(time for *_, start, end in self.closures for time in (start, end))}
        )

    def _note_signals(self) -> None:
        """For each road: its share of green, the mean wait for that, and its signal's cycle."""
        network = self.topology.network
        self.green, self.red_wait, self.cycle = np.ones(self.roads), *np.zeros((2, self.roads))
        for junction in network.junctions:
            if signal := junction.signal:
                for name in junction.incoming:
                    r, green = road_numbers(network)[name], green_time(signal, name)
                    self.green[r], self.cycle[r] = green / signal.cycle, signal.cycle
                    self.red_wait[r] = mean_wait(signal, name) if green else 0
        self.shortest_cycle = min(self.cycle[self.cycle > 0], default=0.0)
