"""The part of a network that the views show: a junction, one of its roads, and a route."""

from collections.abc import Sequence
from typing import NamedTuple

from .._model import Network, junction_after, junction_before, junction_numbers, road_numbers
from .._model.junction import greatest_shares
from .style import ROAD_COLOURS

_ROUTE_REACH = 4


class Focus(NamedTuple):
    junction: str | None  # None for a road that meets no junction.
    road: str

    def lies_in(self, network: Network) -> bool:
        """It may not for a moment, while a road is being drawn or removed."""
        known = self.junction is None or self.junction in junction_numbers(network)
        return known and self.road in road_numbers(network) and self.road in self.roads(network)

    def splits(self, network: Network) -> bool:
        """Whether there is a junction with a choice of exits."""
        return bool(self.junction and len(network.junction(self.junction).outgoing) > 1)

    def roads(self, network: Network) -> list[str]:
        """The junction's roads, incoming first, and each once."""
        if self.junction is None:
            return [self.road]
        junction = network.junction(self.junction)
        return list(dict.fromkeys(junction.incoming + junction.outgoing))


def focus_on(network: Network, junction: str | None = None, road: str | None = None) -> Focus:
    """Complete a choice. A road that does not meet the junction brings its own."""
    if road is None:
        if junction is None and not network.junctions:
            return Focus(None, network.roads[0].name)
        chosen = network.junctions[0] if junction is None else network.junction(junction)
        return Focus(chosen.name, chosen.incoming[0])
    network.road(road)
    if junction is not None and road in Focus(junction, road).roads(network):
        return Focus(junction, road)
    met = junction_after(network, road) or junction_before(network, road)
    return Focus(met.name if met else None, road)


def colours(network: Network, roads: Sequence[str]) -> dict[str, str]:
    """Each road keeps one colour in a small network. In a large one, its place in `roads` picks."""
    small = len(network.roads) <= len(ROAD_COLOURS)
    return {
        road: ROAD_COLOURS[(road_numbers(network)[road] if small else k) % len(ROAD_COLOURS)]
        for k, road in enumerate(dict.fromkeys(roads))
    }


def main_route(network: Network, road: str) -> list[str]:
    """The route through a road that follows the largest shares, a few roads each way."""
    route = [road]
    for _ in range(_ROUTE_REACH):
        if ahead := junction_after(network, route[-1]):
            shares = greatest_shares(ahead)[:, ahead.incoming.index(route[-1])]
            route += {ahead.outgoing[shares.argmax()]} - set(route)
    for _ in range(_ROUTE_REACH):
        if behind := junction_before(network, route[0]):
            shares = greatest_shares(behind)[behind.outgoing.index(route[0])]
            route[:0] = {behind.incoming[shares.argmax()]} - set(route)
    return route
