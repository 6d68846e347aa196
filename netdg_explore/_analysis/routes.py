"""Routes through a network."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from .._model import (
    Network,
    Road,
    checks,
    is_u_turn,
    junction_after,
    junction_before,
    road_numbers,
)


def route(network: Network, first: str | Sequence[str], last: str | Sequence[str]) -> list[str]:
    """Find the shortest path by time: the quickest route at free-flow speed.

    It takes any turn that is not `forbidden`, whatever the shares, signals and closures, and a
    U-turn only if it must.

    Parameters
    ----------
    network : Network
        For a result's, use `Network.from_dataset`.
    first, last : str or sequence of str
        The origin and the destination: a road, a zone, or a list of roads to choose from. A name
        that a road and a zone share means the road, so give ``network.zones[name]`` for the zone.

    Returns
    -------
    list of str
        The names of the roads in driving order, with both ends.

    Examples
    --------
    >>> nd.route(nd.gallery.network("braess"), "in", "out")
    ['in', 'first street', 'shortcut', 'second street', 'out']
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
