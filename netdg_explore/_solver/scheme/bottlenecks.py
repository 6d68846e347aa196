"""Bottlenecks: the flux constraint of Colombo and Goatin, H ← min(H, capacity), at one face.

At a road's end the face holds a demand or a supply, so the junction or boundary then sees a
narrower road. A junction may still offer more than that, and its turn flows are scaled down.
"""

import math

import numpy as np

from ..._model.piecewise import steps_of
from ..._model.road import place_of
from .. import records
from ..compiling.compiler import inline
from ..records import ENTERED, Record, Records, Run
from ..setup.timetable import Timetable, in_turn
from ..setup.topology import Topology
from .cells import larger, smaller
from .couplings import add_up_turns

_ROUND_OFF = 1e-13


def lay_out(topology: Topology, roads: Records, blocks: Records, timetable: Timetable) -> Records:
    """Each bottleneck goes to the face that is nearest to its point."""
    found = [(r, b) for r, road in enumerate(topology.network.roads) for b in road.bottlenecks]
    table = np.zeros(len(found), records.BOTTLENECK)
    for k, (r, bottleneck) in enumerate(found):
        road, row = topology.network.roads[r], table[k]
        start, stop = roads["start"][r], roads["stop"][r]
        face = start + math.floor(place_of(bottleneck, road) / road.length * (stop - start) + 0.5)
        row["road"], row["face"], row["junction"] = r, face, -1
        row["block"] = np.searchsorted(blocks["start"], face, "right") - 1
        row["capacity"] = timetable.add(
            records.BOTTLENECK_CAP, k, in_turn(*steps_of(bottleneck.capacity))
        )
        ends = topology.turn_to if face == start else topology.turn_from
        if face in (start, stop) and len(turns := np.flatnonzero(ends == r)):
            junction = row["junction"] = topology.turn_junction[turns[0]]
            row["first_turn"], row["last_turn"] = turns[0], turns[-1]
            row["stride"] = 1 if face == start else topology.junctions["n"][junction]
            # α-outside grants only a share of any supply, so it would leave the bottleneck idle.
            if face == start and topology.fluxes[junction].overfill == "shares":
                row["block"] = -1
    return table


@inline
def cap_faces(run: Run, worker: Record) -> None:
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        if worker.first_block <= bottleneck.block < worker.last_block:
            run.faces[bottleneck.face] = smaller(run.faces[bottleneck.face], bottleneck.capacity)


@inline
def cap_turns(run: Run, worker: Record) -> None:
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        mine = worker.first_junction <= bottleneck.junction < worker.last_junction
        if not mine or bottleneck.capacity == np.inf:
            continue
        turns = range(bottleneck.first_turn, bottleneck.last_turn + 1, bottleneck.stride)
        forwards = backwards = 0.0  # Lax–Friedrichs can do both.
        for k in turns:
            forwards += larger(0.0, run.turn_flows[k])
            backwards += larger(0.0, -run.turn_flows[k])
        if larger(forwards, backwards) > bottleneck.capacity:
            for k in turns:
                run.turn_flows[k] *= bottleneck.capacity / larger(forwards, backwards)
            add_up_turns(run, run.junctions[bottleneck.junction])


@inline
def overrun(run: Run, worker: Record, earlier: int, later: int, duration: float) -> bool:
    """Whether more than a bottleneck allows has passed it between the states in two registers."""
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        r, road = bottleneck.road, run.roads[bottleneck.road]
        if worker.first_road <= r < worker.last_road and bottleneck.capacity < np.inf:
            passed = run.tallies[later, ENTERED, r] - run.tallies[earlier, ENTERED, r]
            for i in range(road.start, bottleneck.face):
                passed -= (run.u[later, 0, i] - run.u[earlier, 0, i]) / run.inverse_h[i]
            slack = _ROUND_OFF * (road.storage + abs(run.tallies[later, ENTERED, r]))
            if passed > bottleneck.capacity * duration + slack:
                return True
    return False
