"""The traffic of drawn roads. A loose start gets a Demand, and trips that say the same."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from .._model import (
    Closed,
    Demand,
    Network,
    Piecewise,
    Road,
    Trip,
    junction_after,
    junction_before,
    road_numbers,
)
from .._model.piecewise import scaled
from .._rounding import significant
from .sheet import SHEET_NOTE, is_blank, is_sheet

_USUAL_LOAD = 2 / 3  # Of the capacity: one road flows freely, and two that merge do not.


def is_drawn(road: str, opening: Network) -> bool:
    return road not in road_numbers(opening)


def usual_flow(road: Road, t_end: float) -> Piecewise:
    """It stops half way through the run, so that everyone can arrive."""
    return Piecewise([t_end / 2], [significant(_USUAL_LOAD * road.diagram.capacity, 3), 0])


def with_traffic(network: Network, opening: Network, t_end: float) -> Network:
    """After any edit: open the loose ends of the drawn roads, and make their trips afresh."""
    if is_blank(network) or road_numbers(network).keys() <= road_numbers(opening).keys():
        return network
    network = without_drawn_trips(network, opening)
    roads = tuple(
        _opened(road, network, t_end) if is_drawn(road.name, opening) else road
        for road in network.roads
    )
    notes = (SHEET_NOTE,) if is_sheet(network) else network.notes
    network = replace(network, roads=roads, notes=notes)
    return _with_trips(network, opening) if opening.trips or is_sheet(opening) else network


def without_drawn_trips(network: Network, opening: Network) -> Network:
    zones = {zone: r for zone, r in (network.zones or {}).items() if zone in (opening.zones or ())}
    return replace(network, trips=opening.trips, zones=zones or None)


def _opened(road: Road, network: Network, t_end: float) -> Road:
    if road.upstream is None and not junction_before(network, road.name):
        road = replace(road, upstream=Demand(usual_flow(road, t_end)))
    return replace(road, downstream=None) if road.downstream == Closed() else road


def _with_trips(network: Network, opening: Network) -> Network:
    """Each start's drivers go in equal parts to the ends that they can reach.

    Loose ends at one point are one zone, so that drivers choose among its roads.
    """
    drawn = [road for road in network.roads if is_drawn(road.name, opening)]
    starts = _places([road for road in drawn if isinstance(road.upstream, Demand)], "start", 0)
    ends = _places([road for road in drawn if not junction_after(network, road.name)], "end", -1)
    zones = {place: roads for place, roads in (starts | ends).items() if len(roads) > 1}
    zones = {**(network.zones or {}), **zones}
    ends |= {
        trip.destination: zones.get(trip.destination, (trip.destination,)) for trip in opening.trips
    }
    trips = list(network.trips)
    for origin, roads in starts.items():
        reached = _reached_from(network, roads)
        goals = [
            place
            for place, last in ends.items()
            if any(road in reached and not junction_after(network, road) for road in last)
        ]
        for demand in (network.road(name).upstream for name in roads):
            assert isinstance(demand, Demand)
            trips += [Trip(origin, goal, scaled(demand.flow, 1 / len(goals))) for goal in goals]
    return replace(network, trips=tuple(trips), zones=zones or None)


def _places(roads: list[Road], word: str, end: int) -> dict[str, tuple[str, ...]]:
    """The roads by the point at one of their ends. A road alone goes by its own name."""
    at_point: dict[Hashable, list[str]] = defaultdict(list)
    for road in roads:
        at_point[road.geometry[end] if road.geometry else road.name].append(road.name)
    return {
        f"{word} of {names[0]}" if len(names) > 1 else names[0]: tuple(names)
        for names in at_point.values()
    }


def _reached_from(network: Network, roads: tuple[str, ...]) -> set[str]:
    reached, waiting = set(roads), list(roads)
    while waiting:
        if junction := junction_after(network, road := waiting.pop()):
            onward = {b for b in junction.outgoing if (road, b) not in junction.forbidden} - reached
            reached |= onward
            waiting += onward
    return reached
