"""Routes through a network, and the time that they take."""

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import xarray as xr

from .._model import (
    Closed,
    Network,
    Road,
    checks,
    is_u_turn,
    junction_after,
    junction_before,
    road_numbers,
)
from .._model.checks import Floats
from .._model.piecewise import spans
from .._model.road import place_of
from .._model.signal import wait_for_green
from .summary import single_run

_TRICKLE = 1e-3  # Of the capacity. With less coming in behind it, a vehicle is the last.


def route(network: Network, first: str | Sequence[str], last: str | Sequence[str]) -> list[str]:
    """The names of the roads on the quickest route at free speed, with both ends.

    Each end is a road, a zone, or a list of roads to choose from. A name that a road and a zone
    share means the road, so give `network.zones[name]` for the zone. The route takes any turn
    that is not `forbidden`, whatever the shares, signals and closures, and a U-turn only
    if it must.
    """
    if not isinstance(network, Network):
        raise ValueError("route needs a Network. For a result's, use Network.from_dataset(ds).")
    starts, ends = _ends(network, first, junction_before), _ends(network, last, junction_after)
    costs = _turn_costs(network)
    times = _times_from(network, starts, costs)
    roads = [min(ends, key=lambda road: times[road])]
    if np.isinf(times[roads[0]]):
        source, target = (_named(network, place) for place in (first, last))
        raise ValueError(
            f"No route leads from {source} to {target}. "
            "Roads are one-way, so check the direction of both."
        )
    while roads[-1] not in starts:
        # Of equally quick ways the first by name wins, so the order of the roads plays no part.
        ways = costs[roads[-1]]
        roads.append(min(sorted(ways), key=lambda road: times[road] + ways[road]))
    return roads[::-1]


def _ends(
    network: Network, place: str | Sequence[str], met: Callable[[Network, str], object]
) -> list[str]:
    """The roads of a place. Of several, those that no junction meets on one side, as for a Trip."""
    zones = network.zones or {}
    if isinstance(place, str) and place not in road_numbers(network) and place in zones:
        place = zones[place]
    roads: list[Any] = list(place) if isinstance(place, list | tuple) else [place]
    if not [network.road(road) for road in roads]:
        raise ValueError("An end of the route has no roads. Name a road or a zone.")
    return sorted([road for road in roads if not met(network, road)] or roads)


def _named(network: Network, place: str | Sequence[str]) -> str:
    if not isinstance(place, str):
        return f"roads {list(place)}"
    return f"{'road' if place in road_numbers(network) else 'zone'} {place!r}"


def _turn_costs(network: Network) -> dict[str, dict[str, float]]:
    """For each road, the cost of turning into it and passing it, by the road before."""
    times = {road.name: free_time(road) for road in network.roads}
    u_turn = 2 * sum(times.values())  # More than any way round.
    # If a road's time were lost in round-off, a route could go in circles at no cost.
    least = float(np.spacing(len(times) * u_turn))
    costs: dict[str, dict[str, float]] = {name: {} for name in times}
    for junction in network.junctions:
        for before, after in product(junction.incoming, junction.outgoing):
            if (before, after) not in junction.forbidden:
                costs[after][before] = max(least, times[after]) + u_turn * is_u_turn(
                    network, before, after
                )
    return costs


def _times_from(
    network: Network, starts: list[str], costs: dict[str, dict[str, float]]
) -> dict[str, float]:
    """The least cost from the beginning of any of the `starts` to the end of each road."""
    from scipy.sparse import coo_array, csgraph  # It would slow the opening of every explorer.

    number = road_numbers(network)
    source = len(number)
    turns = [(number[a], number[b], cost) for b in costs for a, cost in costs[b].items()]
    turns += [(source, number[road], free_time(network.road(road))) for road in starts]
    before, after, cost = zip(*turns, strict=True)
    graph = coo_array((cost, (before, after)), shape=(source + 1, source + 1))
    return dict(zip(number, csgraph.dijkstra(graph, indices=source)[:-1], strict=True))


def free_time(road: Road) -> float:
    return road.length / road.diagram.v_max


def checked_route(network: Network, route: str | Sequence[str]) -> list[str]:
    roads = [route] if isinstance(route, str) else list(checks.sequence(route, "route"))
    if not [network.road(road) for road in roads]:
        raise ValueError("route is empty. Name one road or more, in driving order.")
    for before, after in pairwise(roads):
        junction = junction_after(network, before)
        if junction is None or after not in junction.outgoing:
            raise ValueError(
                f"Road {before!r} does not lead to {after!r}. List a route in driving order, "
                "with no gap, or have route(network, first, last) find one."
            )
    return roads


def travel_time(dataset: xr.Dataset, route: str | Sequence[str]) -> xr.DataArray:
    """How long a vehicle that enters the route at each time takes to leave it.

    It leaves each road once all who were on it before have left. Between frames the counts are
    taken as straight lines, so use enough frames. NaN means that the run ends first.
    """
    network, dataset = Network.from_dataset(dataset), single_run(dataset)
    values = route_times(network, dataset, route)
    attrs = {"long_name": "travel time"} | ({"units": network.units[1]} if network.units else {})
    return xr.DataArray(values, {"time": dataset.time.variable}, "time", "travel_time", attrs)


def route_times(network: Network, dataset: xr.Dataset, route: str | Sequence[str]) -> Floats:
    names, times = checked_route(network, route), dataset.time.values
    if (np.diff(times) <= 0).any():
        raise ValueError("travel_time needs each time once, in order. Use sortby('time').")
    clock = times
    for name in names:
        if name not in dataset.indexes["road"]:
            raise ValueError(f"This selection lacks road {name!r}. Pass the whole result.")
        clock = _leaving(network, network.road(name), dataset.sel(road=name), clock)
    return np.where(clock <= times[-1] * (1 + 1e-12), clock - times, np.nan)


def _leaving(network: Network, road: Road, result: xr.Dataset, entering: Floats) -> Floats:
    """When vehicles leave a road, given when they reach it. It is infinite if they never do."""
    times, exited = result.time.values, np.maximum.accumulate(result.exited.values)
    ahead = np.maximum.accumulate(result.exited.values + result.vehicles.values)
    entering = _past_closures(road, entering, 0)
    number = np.interp(entering, times, ahead)
    by_count = _first_time(number * (1 - 1e-12), times, exited)

    # The mesh smears the tail of traffic, so that by the count the last vehicle never leaves.
    few = _TRICKLE * road.diagram.capacity * free_time(road)
    is_last = np.interp(entering + free_time(road), times, ahead) < number + few
    crawl = result.speed.values.min(axis=1).clip(min=0)
    reach = np.r_[0, np.cumsum(np.minimum(crawl[:-1], crawl[1:]) * np.diff(times))]
    by_crawling = _first_time(np.interp(entering, times, reach) + road.length, times, reach)
    nearly = np.minimum(_first_time(number - few, times, exited), by_crawling)
    return np.maximum(np.where(is_last, nearly, by_count), _alone(network, road, entering))


def _first_time(levels: Floats, times: Floats, rising: Floats) -> Floats:
    """When a curve first reaches each level, or infinity if it never does."""
    after = np.searchsorted(rising, levels).clip(max=len(times) - 1)
    before = (after - 1).clip(min=0)
    rise = rising[after] - rising[before]
    part = (levels - rising[before]) / np.where(rise > 0, rise, np.inf)
    found = times[before] + part * (times[after] - times[before])
    return np.where(levels <= rising[-1], found, np.inf)


def _alone(network: Network, road: Road, entering: Floats) -> Floats:
    """When a lone vehicle would leave. The counts of an empty road show no closure and no red."""
    clock, position = entering, 0.0
    for place in sorted({road.length, *(place_of(b, road) for b in road.bottlenecks)}):
        clock = _past_closures(road, clock + (place - position) / road.diagram.v_max, place)
        position = place
    junction = junction_after(network, road.name)
    if junction and junction.signal:
        finite = np.where(np.isfinite(clock), clock, 0)
        return clock + wait_for_green(junction.signal, road.name, finite)
    return clock + (np.inf if isinstance(road.downstream, Closed) else 0)


def _past_closures(road: Road, clock: Floats, place: float) -> Floats:
    here = (b.capacity for b in road.bottlenecks if place_of(b, road) == place)
    for start, end, limit in sorted(span for capacity in here for span in spans(capacity)):
        if limit == 0:
            clock = np.where((start <= clock) & (clock < end), end, clock)
    return clock
