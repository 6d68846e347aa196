"""Giving way, which the paper does not have: a minor road sends only what the gaps allow.

In a random stream of flow q, a driver needs a gap of t_c, and those behind follow every t_f.
Harders (1968) gives the capacity that is left, and Adams (1936) the wait of a lone driver.
"""

import math

from ..._jit.compiler import helper, kernel
from ..records import Conflict, JunctionRecord, MinorMovement, MinorRoad, Run
from .cells import larger, smaller

DENSEST_STREAM = 3  # As q t_c. Even where there is more traffic, somebody is let in.
_TRICKLE = 1e-6  # As q t_c too.


@kernel
def give_way(run: Run) -> None:
    """Lower the demands of the minor roads, those of higher rank first.

    A road's movements share it, so their headways add up by their shares, and so do their waits.
    """
    for k in range(len(run.minor_roads)):
        minor = run.minor_roads[k]
        if run.demand[minor.place] == 0:
            continue
        headway, wait = 1 / minor.capacity, 0.0
        for m in range(minor.first_movement, minor.stop_movement):
            movement, share = run.minor_movements[m], 0.0
            for c in range(movement.first_own, movement.first_opposing):
                share += run.alpha[run.conflicts[c].turn]
            if share > 0 and not _is_protected(run, movement):
                opposing = _opposing_flow(run, run.junctions[minor.junction], movement)
                own_headway, own_wait = _headway_and_wait(movement, opposing)
                headway += share * larger(0.0, own_headway - 1 / minor.capacity)
                wait += share * own_wait
        sendable = smaller(1 / headway, _flow_after_waiting(run, minor, wait))
        run.demand[minor.place] = smaller(run.demand[minor.place], sendable)


@helper
def _is_protected(run: Run, movement: MinorMovement) -> bool:
    """Whether all opposing turns have red, so that drivers need not even look."""
    for c in range(movement.first_opposing, movement.stop_opposing):
        if run.roads[run.conflicts[c].road].downstream_cap > 0:
            return False
    return movement.stop_time == 0 and movement.first_opposing < movement.stop_opposing


@helper
def _opposing_flow(run: Run, junction: JunctionRecord, movement: MinorMovement) -> float:
    """That at the junction, or that which comes within the critical gap if it is more."""
    now = coming = 0.0
    for c in range(movement.first_opposing, movement.stop_opposing):
        other = run.conflicts[c]
        share = run.alpha[other.turn]
        if share == 0 or run.roads[other.road].downstream_cap == 0:
            continue
        now += share * _moving(run, junction, other)
        if other.feeding_turn >= 0:
            share *= run.alpha[other.feeding_turn]
        for face in range(other.first_face, other.stop_face):
            coming += share * run.face_flux[face] / (other.stop_face - other.first_face)
    return larger(now, coming)


@helper
def _moving(run: Run, junction: JunctionRecord, other: Conflict) -> float:
    """What a road can send. Those who stand before a full exit are in nobody's way."""
    flow = run.demand[other.source]
    first_turn = junction.first_turn + other.source - junction.first_in
    for j in range(junction.m):
        share, supply = run.alpha[first_turn + j * junction.n], run.supply[junction.first_out + j]
        if share * flow > supply:
            flow = supply / share
    return flow


@helper
def _headway_and_wait(movement: MinorMovement, opposing: float) -> tuple[float, float]:
    """Harders' e^(q t_c) (1 − e^(−q t_f)) / q, and Adams' (e^(q t_c) − 1) / q − t_c."""
    gap = movement.critical_gap
    if opposing * gap < _TRICKLE:
        return movement.follow_up, movement.stop_time
    q = smaller(opposing, DENSEST_STREAM / gap)
    too_short = math.expm1(q * gap)  # How many gaps pass before one is long enough.
    headway = (1 + too_short) * -math.expm1(-q * movement.follow_up) / q
    return headway, movement.stop_time + too_short / q - gap


@helper
def _flow_after_waiting(run: Run, minor: MinorRoad, wait: float) -> float:
    """By Little's law, this flow keeps each vehicle on the last cells for `wait` longer."""
    road, vehicles = run.roads[minor.road], 0.0
    h = 1 / run.inverse_h[road.start]
    for i in range(minor.first_cell, road.stop):
        vehicles += h * run.u[0, i]
    free_time = (road.stop - minor.first_cell) * h / run.blocks[road.block].forward
    return larger(0.0, vehicles) / (free_time + wait)
