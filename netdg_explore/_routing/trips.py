"""A network's trips as arrays, once it is sure that they can be made."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .._jit.signatures import table_of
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
from .lanes import Lanes
from .records import Event

_PAIRS_NAMED = 5


class Trips:
    """Origins, destinations and their pairs are numbered by name, whatever the listing."""

    def __init__(self, network: Network, lanes: Lanes) -> None:
        if not network.trips:
            raise ValueError(
                "Routing needs trips, and this network has none. Give Network(..., trips=...), "
                "read it with trips, or use routing='shares'."
            )
        _refuse_other_traffic(network)
        self.origins = sorted({trip.origin for trip in network.trips})
        self.destinations = sorted({trip.destination for trip in network.trips})
        self.entries = [lanes.of(_roads_of(network, name, "start")) for name in self.origins]
        self.exits = [_roads_of(network, name, "end") for name in self.destinations]
        self._refuse_shared_exits(network)
        self.entry_roads = np.unique(np.concatenate(self.entries))
        zoned = [road_numbers(network)[r] for some in (network.zones or {}).values() for r in some]
        self.from_zones = np.intersect1d(lanes.of(zoned), self.entry_roads)
        self.lanes = np.flatnonzero(np.bincount(lanes.owner)[lanes.owner] > 1)
        self._list_pairs(network)
        self.changes = np.unique(self.events["time"][self.events["time"] > 0]).tolist()
        self.last_change = max(self.changes, default=0.0)

    def _refuse_shared_exits(self, network: Network) -> None:
        owners: dict[int, str] = {}
        for name, roads in zip(self.destinations, self.exits, strict=True):
            for road in roads:
                if owners.setdefault(road, name) != name:
                    raise ValueError(
                        f"Road {network.roads[road].name!r} ends the trips to both "
                        f"{owners[road]!r} and {name!r}. Name only one of them as a destination."
                    )

    def _list_pairs(self, network: Network) -> None:
        """Each pair's `origin` and `destination`, and as `events` each flow that it takes on."""
        origins, destinations = (
            {n: k for k, n in enumerate(names)} for names in (self.origins, self.destinations)
        )
        flows = defaultdict(list)
        for trip in network.trips:
            flows[origins[trip.origin], destinations[trip.destination]].append(trip.flow)
        rows = []
        for k, pair in enumerate(sorted(flows)):
            parts = flows[pair]
            breaks, values = steps_of(parts[0]) if len(parts) == 1 else _added(parts)
            starts = (0.0, *(max(0.0, time) for time in breaks))
            rows += [
                {"pair": k, "time": time, "flow": flow}
                for time, flow in zip(starts, values, strict=True)
            ]
        events = table_of(Event, rows)
        self.events = events[np.argsort(events["time"], kind="stable")]
        self.origin, self.destination = np.array(sorted(flows)).T

    def mean_time(self, times: Floats) -> float:
        """The mean of a time from each origin to each destination. No trip may lack one."""
        moving = self.events[self.events["flow"] > 0]
        origin, destination = self.origin[moving["pair"]], self.destination[moving["pair"]]
        each = times[origin, destination]
        stuck = zip(origin[~np.isfinite(each)], destination[~np.isfinite(each)], strict=True)
        if pairs := sorted({(self.origins[m], self.destinations[d]) for m, d in stuck}):
            named = ", ".join(f"from {m!r} to {d!r}" for m, d in pairs[:_PAIRS_NAMED])
            more = f", nor for {len(pairs) - _PAIRS_NAMED:,} more" * (len(pairs) > _PAIRS_NAMED)
            raise ValueError(
                f"No way leads {named}{more}. Remove those trips, or add the roads or turns."
            )
        return float(np.average(each, weights=moving["flow"])) if len(each) else 0.0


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
