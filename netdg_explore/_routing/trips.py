"""A network's trips as arrays, once it is sure that they can be made."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._model import (
    Density,
    Extrapolate,
    Network,
    Piecewise,
    junction_after,
    junction_before,
    road_numbers,
)
from .._model.checks import Floats
from .._model.piecewise import steps_of
from .._solver.compiling.signatures import Columns, table_of
from .._solver.setup.topology import Topology
from .records import Event

_PAIRS_NAMED = 5


class Trips:
    """Origins and destinations are numbered in order of their names, whatever the listing."""

    def __init__(self, topology: Topology) -> None:
        network = topology.network
        if not network.trips:
            raise ValueError(
                "Routing needs trips, and this network has none. Give Network(..., trips=...), "
                "read it with trips, or use routing='shares'."
            )
        _refuse_other_traffic(network)
        self.origins = sorted({trip.origin for trip in network.trips})
        self.destinations = sorted({trip.destination for trip in network.trips})
        self.entries = [_roads_of(network, name, "start") for name in self.origins]
        self.exits = [_roads_of(network, name, "end") for name in self.destinations]
        self._refuse_shared_exits(network)
        self.events = self._events(network)

    def _refuse_shared_exits(self, network: Network) -> None:
        owners: dict[int, str] = {}
        for name, roads in zip(self.destinations, self.exits, strict=True):
            for road in roads:
                if owners.setdefault(road, name) != name:
                    raise ValueError(
                        f"Road {network.roads[road].name!r} ends the trips to both "
                        f"{owners[road]!r} and {name!r}. Name only one of them as a destination."
                    )

    def _events(self, network: Network) -> Columns:
        """Each pair's flow at time 0, and each later change of it."""
        origins, destinations = (
            {n: k for k, n in enumerate(names)} for names in (self.origins, self.destinations)
        )
        flows = defaultdict(list)
        for trip in network.trips:
            flows[origins[trip.origin], destinations[trip.destination]].append(trip.flow)
        rows = []
        for pair, parts in flows.items():
            breaks, values = steps_of(parts[0]) if len(parts) == 1 else _added(parts)
            starts = (0.0, *(max(0.0, time) for time in breaks))
            rows += [(*pair, time, value) for time, value in zip(starts, values, strict=True)]
        events = table_of(Event, rows)
        return events[np.argsort(events["time"], kind="stable")]

    def free_times(self, topology: Topology, free_time: Floats) -> Floats:
        """The time from each origin to each destination on empty roads. No trip may lack one."""
        roads, origins = len(free_time), len(self.origins)
        allowed = topology.allowed_turns()
        ends = [(roads + k, road) for k, some in enumerate(self.entries) for road in some]
        ends += [(road, roads + origins + k) for k, some in enumerate(self.exits) for road in some]
        tails, heads = np.hstack(
            [[topology.turn_from[allowed], topology.turn_to[allowed]], np.transpose(ends)]
        ).astype(np.int32)
        cost = np.r_[free_time, np.full(origins + len(self.destinations), 1e-300)]
        backwards = sparse.csr_array((cost[heads], (heads, tails)), (len(cost),) * 2)
        times = csgraph.dijkstra(backwards, indices=np.arange(roads + origins, len(cost)))
        times = times[:, roads : roads + origins].T
        self.sweep_order = csgraph.reverse_cuthill_mckee(backwards[:roads, :roads]).astype(np.int64)
        moving = self.events[self.events["flow"] > 0]
        stuck = moving[np.isinf(times[moving["origin"], moving["destination"]])]
        if pairs := sorted({(self.origins[o], self.destinations[d]) for o, d, *_ in stuck}):
            named = ", ".join(f"from {o!r} to {d!r}" for o, d in pairs[:_PAIRS_NAMED])
            more = f", nor for {len(pairs) - _PAIRS_NAMED:,} more" * (len(pairs) > _PAIRS_NAMED)
            raise ValueError(
                f"No way leads {named}{more}. Remove those trips, or add the roads or turns."
            )
        return times


def _roads_of(network: Network, name: str, verb: str) -> list[int]:
    """The roads of a zone, or the one of that name, on which trips can start or end."""
    is_zone = name in (network.zones or ())
    met = junction_before if verb == "start" else junction_after
    roads = network.zones[name] if network.zones and is_zone else [name]
    if loose := [road_numbers(network)[road] for road in roads if not met(network, road)]:
        return loose
    place, remedy = ("leaves", "into") if verb == "start" else ("enters", "out of")
    whose = f"every road of zone {name!r}" if is_zone else f"road {name!r}"
    raise ValueError(
        f"Trips cannot {verb} at {name!r}, since {whose} {place} a junction. "
        f"Add a short road {remedy} that junction, and {verb} the trips on it."
    )


def _refuse_other_traffic(network: Network) -> None:
    for road in network.roads:
        fed = isinstance(road.upstream, Extrapolate) or (
            isinstance(road.upstream, Density) and any(steps_of(road.upstream.value)[1])
        )
        if fed or road.initial != 0:
            source = f"upstream={road.upstream!r}" if fed else "an initial density"
            raise ValueError(
                f"Road {road.name!r} has {source}, whose vehicles have no destination. "
                "Remove it and let trips fill the road, or use routing='shares'."
            )


def _added(flows: Sequence[float | Piecewise]) -> tuple[Sequence[float], Sequence[float]]:
    breaks = np.unique([time for flow in flows for time in steps_of(flow)[0]])
    times = np.r_[-np.inf, breaks]
    values = np.sum([Piecewise(*steps_of(flow))(times) for flow in flows], axis=0)
    return breaks.tolist(), values.tolist()
