"""Drawing, removing and changing roads."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from .._figures.geometry import road_lines
from .._model import (
    Diagram,
    Greenshields,
    Junction,
    Network,
    Road,
    Tabulated,
    Triangular,
    junction_after,
    junction_before,
    junction_numbers,
    road_numbers,
)
from .._model.road import place_of
from .._rounding import significant
from .sheet import BLANK, STREET, is_blank, is_sheet
from .traffic import without_drawn_trips

Point = tuple[float, float]


class Spot(NamedTuple):
    """Where a stroke starts or ends: at a junction, on the middle of a road, or just at a point."""

    point: Point
    junction: str | None = None
    road: str | None = None


def with_drawn_road(network: Network, start: Spot, end: Spot) -> Network:
    """The new road comes last. Loose ends at either of its points are joined to it."""
    if start.point == end.point or (start.road and start.road == end.road):
        raise ValueError("A road needs two different ends. Drag it further.")
    line = (start.point, end.point)
    if is_blank(network):
        first = Road("1", significant(math.dist(*line), 3), diagram=STREET, geometry=line)
        return replace(network, roads=(first,))
    network = _with_fixed_layout(network)
    length = significant(math.dist(*line) * _scale(network), 3)
    network, start = _cut_at(network, start)
    network, end = _cut_at(network, end)
    road = Road(_road_name(network), length, diagram=_diagram(network, start, end), geometry=line)
    network = network.with_new_road(road, start.junction, end.junction)
    for spot in (start, end):
        if not spot.junction:
            network = _joined_at(network, spot.point)
    return network


def without_roads(network: Network, names: Iterable[str], opening: Network) -> Network:
    network = without_drawn_trips(network, opening)
    if set(names := list(names)) >= road_numbers(network).keys():
        if is_sheet(opening):
            return BLANK
        raise ValueError("A network needs a road. Draw another before you remove this one.")
    network = _with_fixed_layout(network)
    for name in names:
        network = network.without_road(name)
    return network


def with_pace(network: Network, names: Iterable[str], speed: float, capacity: float) -> Network:
    """The roads' free speed and capacity are multiplied by these factors."""
    for name in names:
        network = network.with_road(
            name, diagram=_scaled(network.road(name).diagram, speed, capacity)
        )
    return network


def _scaled(diagram: Diagram, speed: float, capacity: float) -> Diagram:
    """More capacity is more lanes. Only a triangle keeps its jam density at another speed."""
    v_max, rho_max = significant(speed * diagram.v_max, 12), capacity * diagram.rho_max
    if isinstance(diagram, Triangular):
        return Triangular(
            v_max, significant(capacity * diagram.capacity, 12), significant(rho_max, 12)
        )
    if isinstance(diagram, Tabulated):
        densities = np.multiply(diagram.densities, capacity / speed)
        return Tabulated(densities, np.multiply(diagram.flows, capacity))
    return Greenshields(v_max, significant(rho_max / speed, 12))


def _with_fixed_layout(network: Network) -> Network:
    """Roads with no geometry keep the places that the map gave them, or all would move."""
    if all(road.geometry for road in network.roads):
        return network
    roads = [
        road if road.geometry else replace(road, geometry=np.c_[line.real, line.imag])
        for road, line in zip(network.roads, road_lines(network)[0], strict=True)
    ]
    return replace(network, roads=tuple(roads))


def _scale(network: Network) -> float:
    """The length that one unit of the coordinates stands for."""
    drawn = [(road, sum(map(math.dist, _line(road), _line(road)[1:]))) for road in network.roads]
    ratios = [road.length / extent for road, extent in drawn if extent]
    return 1.0 if is_sheet(network) or not ratios else float(np.median(ratios))


def _diagram(network: Network, *spots: Spot) -> Diagram:
    """That of a middling road among those that the new one meets."""
    if is_sheet(network):
        return STREET
    junctions = [network.junction(spot.junction) for spot in spots if spot.junction]
    met = [network.road(name) for j in junctions for name in (*j.incoming, *j.outgoing)]
    met += [road for spot in spots for side in _loose_at(network, spot.point) for road in side]
    diagrams = sorted((road.diagram for road in met or network.roads), key=lambda d: d.capacity)
    return diagrams[len(diagrams) // 2]


def _loose_at(network: Network, point: Point) -> tuple[list[Road], list[Road]]:
    """The roads that end at a point, and those that start there, with no junction."""
    ending, starting = (
        [r for r in network.roads if _line(r)[end] == point and not meets(network, r.name)]
        for end, meets in ((-1, junction_after), (0, junction_before))
    )
    return ending, starting


def _joined_at(network: Network, point: Point) -> Network:
    """The new road takes over the boundary of a road that it prolongs."""
    (ending, starting), new = _loose_at(network, point), network.roads[-1]
    # The end of a two-way street is no junction, where all could only turn round.
    onward = {a.name: [b for b in starting if _line(b)[-1] != _line(a)[0]] for a in ending}
    if not any(onward.values()):
        return network
    shares = {source: _by_capacity(exits or starting) for source, exits in onward.items()}
    changed = {road.name: replace(road, downstream=None) for road in ending}
    changed |= {road.name: replace(road, upstream=None) for road in starting}
    if new in ending and not junction_before(network, new.name):
        changed[new.name] = replace(changed[new.name], upstream=starting[0].upstream)
    if new in starting and not junction_after(network, new.name):
        changed[new.name] = replace(changed[new.name], downstream=ending[0].downstream)
    junction = Junction(_junction_name(network), list(onward), [r.name for r in starting], shares)
    roads = tuple(changed.get(road.name, road) for road in network.roads)
    return replace(network, roads=roads, junctions=(*network.junctions, junction))


def _by_capacity(roads: list[Road]) -> dict[str, float]:
    total = sum(road.diagram.capacity for road in roads)
    return {road.name: road.diagram.capacity / total for road in roads}


def _cut_at(network: Network, spot: Spot) -> tuple[Network, Spot]:
    """A spot on a road becomes a junction. The part after it keeps the name, and so its signal."""
    if not spot.road:
        return network, spot
    old = network.road(spot.road)
    if old.lane_of or not isinstance(old.initial, int | float):
        why = "is one of a street's lanes" if old.lane_of else "starts with uneven traffic"
        raise ValueError(f"Road {old.name!r} {why}, so it cannot be cut. Draw to one of its ends.")
    first, second = _halves(old, _road_name(network), spot.point)
    junctions = [
        replace(
            j,
            outgoing=tuple(first.name if name == old.name else name for name in j.outgoing),
            forbidden=tuple((a, first.name if b == old.name else b) for a, b in j.forbidden),
        )
        if old.name in j.outgoing
        else j
        for j in network.junctions
    ]
    cut = Junction(_junction_name(network), [first.name], [second.name], [[1]])
    roads = (*(second if road is old else road for road in network.roads), first)
    network = replace(network, roads=roads, junctions=(*junctions, cut))
    return network, Spot(_line(second)[0], cut.name)


def _halves(road: Road, name: str, point: Point) -> tuple[Road, Road]:
    import shapely.ops  # It is slow to import.

    line = shapely.LineString(_line(road))
    part = min(0.9, max(0.1, line.project(shapely.Point(point), normalized=True)))
    length = significant(part * road.length, 3)
    before, after = (
        tuple(shapely.ops.substring(line, *span, normalized=True).coords)
        for span in ((0, part), (part, 1))
    )
    limits = [(limit, place_of(limit, road) - length) for limit in road.bottlenecks]
    early = tuple(limit for limit, beyond in limits if beyond < 0)
    late = tuple(replace(limit, at=beyond) for limit, beyond in limits if beyond >= 0)
    rest = significant(road.length - length, 12)
    return (
        replace(
            road, name=name, length=length, geometry=before, downstream=None, bottlenecks=early
        ),
        replace(road, length=rest, geometry=after, upstream=None, bottlenecks=late),
    )


def _line(road: Road) -> tuple[Point, ...]:
    assert road.geometry is not None
    return road.geometry


def _road_name(network: Network) -> str:
    prefix, taken = "" if is_sheet(network) else "new ", road_numbers(network)
    return next(name for k in count(1) if (name := f"{prefix}{k}") not in taken)


def _junction_name(network: Network) -> str:
    return next(name for k in count(1) if (name := f"J{k}") not in junction_numbers(network))
