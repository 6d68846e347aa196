"""What holds traffic back or steers it: boundaries, signals, bottlenecks and changing shares."""

import math

import numpy as np

from ..._jit.signatures import Columns, blank_table, table_of
from ..._model import Closed, Demand, Density, Diagram, End, Extrapolate, Free, road_numbers
from ..._model.piecewise import steps_of
from ..._model.road import place_of
from .. import records
from .timetable import Steps, Timetable, in_turn, signal_caps
from .topology import Topology


def ends(topology: Topology, roads: Columns, timetable: Timetable) -> Columns:
    """Set the caps at the roads' ends, and list the boundaries."""
    network, boundaries = topology.network, []
    kinds = {Demand: records.QUEUED, Extrapolate: records.EXTRAPOLATED}
    roads["downstream_cap"] = math.inf
    for downstream, connected, cap, target in (
        (False, topology.outgoing, "upstream_cap", records.UPSTREAM_CAP),
        (True, topology.incoming, "downstream_cap", records.DOWNSTREAM_CAP),
    ):
        for index in np.flatnonzero(np.bincount(connected, minlength=len(roads)) == 0).tolist():
            road = network.roads[index]
            end = (road.downstream or Free()) if downstream else (road.upstream or Closed())
            if topology.routed and not downstream:
                end = Demand(0)  # The caller sets the arrivals.
            kind = kinds.get(type(end), records.CAPPED)
            boundaries.append({"road": index, "downstream": downstream, "kind": kind})
            steps = _boundary_caps(end, road.diagram, downstream)
            roads[cap][index] = timetable.add(target, index, steps)
    for junction in network.junctions:
        if signal := junction.signal:
            for name in junction.incoming:
                index, caps = road_numbers(network)[name], signal_caps(signal, name)
                roads["downstream_cap"][index] = timetable.add(records.DOWNSTREAM_CAP, index, *caps)
    return table_of(records.Boundary, boundaries)


def _boundary_caps(end: End, diagram: Diagram, downstream: bool) -> Steps:
    if isinstance(end, Demand):
        return in_turn(*steps_of(end.flow))
    if isinstance(end, Density):
        breaks, outside = steps_of(end.value)
        return in_turn(breaks, diagram.supply(outside) if downstream else diagram.demand(outside))
    return [(math.inf, 0.0 if isinstance(end, Closed) else math.inf)]


def bottlenecks(topology: Topology, roads: Columns, timetable: Timetable) -> Columns:
    """Each bottleneck goes to the face that is nearest to its point."""
    found = [(r, b) for r, road in enumerate(topology.network.roads) for b in road.bottlenecks]
    table = blank_table(records.BottleneckRecord, len(found))
    for k, (r, bottleneck) in enumerate(found):
        road, row = topology.network.roads[r], table[k]
        start, stop = roads["start"][r], roads["stop"][r]
        face = start + math.floor(place_of(bottleneck, road) / road.length * (stop - start) + 0.5)
        row["road"], row["face"], row["caps_face"], row["junction"] = r, face, True, -1
        row["capacity"] = timetable.add(
            records.BOTTLENECK_CAP, k, in_turn(*steps_of(bottleneck.capacity))
        )
        met = topology.turn_to if face == start else topology.turn_from
        if face in (start, stop) and len(turns := np.flatnonzero(met == r)):
            junction = row["junction"] = topology.turn_junction[turns[0]]
            row["first_turn"], row["last_turn"] = turns[0], turns[-1]
            row["stride"] = 1 if face == start else topology.junctions["n"][junction]
            # α-outside grants only a share of any supply, so it would leave the bottleneck idle.
            if face == start and topology.fluxes[junction].overfill == "shares":
                row["caps_face"] = False
    return table


def changing_shares(topology: Topology, timetable: Timetable) -> None:
    for k, schedule in topology.share_schedules.items():
        each_turn = np.reshape(schedule.values, (len(schedule.values), -1)).T
        for turn, shares in enumerate(each_turn, topology.junctions["first_turn"][k]):
            timetable.add(records.SHARE, k, in_turn(schedule.breaks, shares), turn=turn)
