"""The roads that stand for lanes, for turns that must wait, and for the ends of trips."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from ..._model import Demand, Piecewise, Road, Triangular
from .net import Edge, Lane, Turn
from .routes import Loads

BRIEFEST = 1  # The time to cross a road. A briefer one would set the time step.
_DAWDLING = 0.65  # SUMO's drivers keep this far below the limit, on average.
_ACCELERATION, _BRAKING = 2.6, 4.5
_CRITICAL_GAP, _FOLLOW_UP = 6.5, 2.5
_DENSEST_STREAM = 0.45  # Vehicles a second. Even where there are more, somebody is let in.
_WAITING_ROOM = 2  # The vehicles that can wait for one turn without blocking their lane.


class Roads:
    def __init__(self, lanes: list[Lane], loads: Loads, middle: complex) -> None:
        self._loads, self._headway, self._middle = loads, loads.headway, middle
        self._leading_to = defaultdict[Edge, list[Turn]](list)
        for turn in (turn for lane in lanes for turn in lane.turns.values()):
            self._leading_to[turn.targets[0].edge].append(turn)

    def lane(self, lane: Lane) -> Road:
        """It includes the way to it through the junction, and the time that is lost in turning."""
        edge, before = lane.edge, self._leading_to[lane.edge]
        inside = self._mean(before, [turn.length for turn in before])
        turning = self._mean(before, [_time_inside(turn, edge) for turn in before])
        time, turns = lane.length / _free(lane.speed) + turning, list(lane.turns.values())
        headways = [self._headway(lane.speed)] + [self._headway(each.speed) for each in turns]
        vehicles = np.array([self._loads.ending[lane], *map(self._loads.on_turn, turns)])
        headway = float(np.average(headways, weights=vehicles + 1e-6))
        return self._road(
            lane.name,
            lane.length + inside,
            time,
            capacity=1 / headway,
            room=lane.length / self._loads.spacing,
            line=lane.shape,
            label=edge.street or None,
            lane_of=edge.name,
        )

    def waiting(self, turn: Turn, opposing: float) -> Road:
        """A turn's own place to wait, for its green or for a gap in an `opposing` flow."""
        source, target = turn.source, turn.targets[0]
        return self._road(
            f"{source.name} to {target.edge.name}",
            _free(turn.speed) * BRIEFEST,
            max(BRIEFEST, _wait_for_a_gap(opposing)),
            min(gap_capacity(opposing), 1 / self._headway(turn.speed)),
            room=_WAITING_ROOM,
            line=np.array([source.shape[-1], target.shape[0]]),
        )

    def end(self, edge: Edge, lanes: int, arrivals: Piecewise | None) -> Road:
        """Where trips start if it has `arrivals`, and else where they end."""
        shape = edge.lanes[0].shape
        at, beside = (shape[0], shape[1]) if arrivals else (shape[-1], shape[-2])
        kerb = at + (-5j if arrivals else 5j) * np.exp(1j * np.angle(beside - at))
        return self._road(
            f"{'origin' if arrivals else 'destination'} {edge.name}",
            _free(edge.speed) * BRIEFEST,
            BRIEFEST,
            lanes / self._headway(edge.speed),
            room=0,
            line=np.array([kerb, at] if arrivals else [at, kerb]),
            upstream=arrivals and Demand(arrivals),
        )

    def _mean(self, turns: list[Turn], values: list[float]) -> float:
        """Over the vehicles that take some turns, or over the turns if there are none."""
        weights = [self._loads.on_turn(turn) + 1e-6 for turn in turns]
        return float(np.average(values, weights=weights)) if turns else 0

    def _road(
        self,
        name: str,
        length: float,
        time: float,
        capacity: float,
        room: float,
        line: Any,
        **more: Any,
    ) -> Road:
        """From metres, seconds and vehicles. A queue never travels faster than free traffic."""
        speed = length / time if time else 1
        length, time = max(length, speed * BRIEFEST), max(time, BRIEFEST)
        rho_max = max(room, 2 * capacity * time) / length
        points = (line - self._middle) / 1000
        return Road(
            name,
            length / 1000,
            diagram=Triangular(3.6 * speed, 3600 * capacity, 1000 * rho_max),
            geometry=np.column_stack([points.real, points.imag]).round(5),
            **more,
        )


def gap_capacity(opposing: float) -> float:
    """The vehicles a second that find a gap in a random stream (Harders' formula)."""
    if not (flow := min(opposing, _DENSEST_STREAM)):
        return math.inf
    return flow * math.exp(-flow * _CRITICAL_GAP) / -math.expm1(-flow * _FOLLOW_UP)


def _wait_for_a_gap(opposing: float) -> float:
    """The mean wait of a lone driver (Adams' formula)."""
    flow = min(opposing, _DENSEST_STREAM)
    return math.expm1(flow * _CRITICAL_GAP) / flow - _CRITICAL_GAP if flow else 0


def _free(limit: float) -> float:
    return max(limit - _DAWDLING, limit / 2)


def _time_inside(turn: Turn, onward: Edge) -> float:
    """With the time that is lost in braking for the turn, and in speeding up after it."""
    lost = sum(
        (speed - turn.speed) ** 2 / (2 * rate * speed)
        for speed, rate in ((turn.source.speed, _BRAKING), (onward.speed, _ACCELERATION))
    )
    return turn.length / _free(turn.speed) + lost
