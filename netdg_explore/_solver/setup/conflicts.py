"""The junctions' `give_way` as the tables that `scheme/gap_acceptance.py` reads."""

import math
from collections import defaultdict
from typing import Any

from ..._jit.signatures import Columns, table_of
from ..._model import Junction, road_numbers
from ..._model.give_way import GiveWay
from .. import records
from .topology import Topology

_WAITING = 2  # The last cells of a minor road must have room for so many, or they would choke it.


def conflict_tables(topology: Topology, roads: Columns) -> dict[str, Columns]:
    network, minor_roads = topology.network, []
    movements: list[dict[str, Any]] = []
    conflicts: list[dict[str, int]] = []
    for k, junction in enumerate(network.junctions):
        for name, own in _by_rank(junction):
            record, r = topology.junctions[k], road_numbers(network)[name]
            start, stop, diagram = roads["start"][r], roads["stop"][r], network.roads[r].diagram
            cells = math.ceil(_WAITING * (stop - start) / roads["storage"][r])
            minor_roads.append(
                {
                    "road": r,
                    "junction": k,
                    "place": record["first_in"] + junction.incoming.index(name),
                    "capacity": diagram.capacity,
                    "first_cell": max(start, stop - cells),
                    "first_movement": len(movements),
                    "stop_movement": len(movements) + len(own),
                }
            )
            for movement in own:
                first = len(conflicts)
                turns = [*((name, onward) for onward in movement.exits), *movement.opposing]
                conflicts += [
                    _conflict(topology, roads, k, turn, movement.critical_gap) for turn in turns
                ]
                places = {
                    "first_own": first,
                    "first_opposing": first + len(movement.exits),
                    "stop_opposing": len(conflicts),
                }
                movements.append(movement._asdict() | places)
    return {
        "minor_roads": table_of(records.MinorRoad, minor_roads),
        "minor_movements": table_of(records.MinorMovement, movements),
        "conflicts": table_of(records.Conflict, conflicts),
    }


def _by_rank(junction: Junction) -> list[tuple[str, list[GiveWay]]]:
    """Each minor road with its movements. One that gives way to fewer roads ranks higher."""
    by_road = defaultdict[str, list[GiveWay]](list)
    for movement in junction.give_way:
        by_road[movement.road].append(movement)

    def rank(road: str) -> tuple[int, str]:
        return len({other for each in by_road[road] for other, _ in each.opposing}), road

    return [(road, by_road[road]) for road in sorted(by_road, key=rank)]


def _conflict(
    topology: Topology, roads: Columns, k: int, turn: tuple[str, str], gap: float
) -> dict[str, int]:
    network, junction, record = (
        topology.network,
        topology.network.junctions[k],
        topology.junctions[k],
    )

    def place_of(source: str, target: str) -> int:
        i, j = junction.incoming.index(source), junction.outgoing.index(target)
        return record["first_turn"] + j * record["n"] + i

    source = approach = turn[0]
    if source in junction.outgoing:  # It is a place to wait within the junction.
        feeders = (road for road in junction.incoming if (road, source) not in junction.forbidden)
        approach = next(feeders, source)
    r = road_numbers(network)[approach]
    start, stop = roads["start"][r], roads["stop"][r]
    within_the_gap = round(gap * topology.forward[r] * (stop - start) / topology.lengths[r])
    return {
        "turn": place_of(*turn),
        "road": road_numbers(network)[source],
        "source": record["first_in"] + junction.incoming.index(source),
        "first_face": max(start + 1, stop - within_the_gap),
        "stop_face": stop,
        "feeding_turn": -1 if approach == source else place_of(approach, source),
    }
