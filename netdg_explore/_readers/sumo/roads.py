"""The roads that stand for lanes, for turns that must wait, and for the ends of trips."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._model import Demand, Piecewise, Road, Triangular
from .net import Edge, Lane, Turn
from .routes import Loads

BRIEFEST = 1  # The time to cross a road. A briefer one would set the time step.
_DAWDLING = 0.65  # SUMO's drivers keep this far below the limit, on average.
_ACCELERATION, _BRAKING = 2.6, 4.5
_STANDING = 1  # At a stop sign.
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
        inside = self._mean(edge, [turn.length for turn in before])
        turning = self._mean(edge, [_time_inside(turn, edge) for turn in before])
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

    def waiting(self, turn: Turn) -> Road:
        """A turn's own place to wait, for its green or for a gap."""
        source, target = turn.source, turn.targets[0]
        return self._road(
            f"{source.name} to {target.edge.name}",
            _free(turn.speed) * BRIEFEST,
            BRIEFEST,
            1 / self._headway(turn.speed),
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

    def _mean(self, edge: Edge, values: list[float]) -> float:
        """Over all who enter an edge, given a value for each turn to it. Starting adds 0."""
        weights = [self._loads.on_turn(turn) + 1e-6 for turn in self._leading_to[edge]]
        starting = sum(self._loads.starting[lane] for lane in edge.lanes)
        return float(np.dot(values, weights) / (sum(weights) + starting)) if values else 0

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
        real_length = length if "lane_of" in more else 0
        length, time = max(length, speed * BRIEFEST), max(time, BRIEFEST)
        rho_max = max(room, 2 * capacity * time) / length
        points = (line - self._middle) / 1000
        return Road(
            name,
            length / 1000,
            diagram=Triangular(3.6 * speed, 3600 * capacity, 1000 * rho_max),
            geometry=np.column_stack([points.real, points.imag]).round(5),
            real_fraction=real_length / length,
            **more,
        )


def stop_time(turn: Turn) -> float:
    """What a stop sign adds to the time that is lost in turning."""
    onward = turn.targets[0].edge
    return _STANDING + _time_lost(turn, onward, 0) - _time_lost(turn, onward, turn.speed)


def _free(limit: float) -> float:
    return max(limit - _DAWDLING, limit / 2)


def _time_inside(turn: Turn, onward: Edge) -> float:
    return turn.length / _free(turn.speed) + _time_lost(turn, onward, turn.speed)


def _time_lost(turn: Turn, onward: Edge, least_speed: float) -> float:
    """In braking for a turn, and in speeding up after it."""
    return sum(
        (speed - least_speed) ** 2 / (2 * rate * speed)
        for speed, rate in ((turn.source.speed, _BRAKING), (onward.speed, _ACCELERATION))
    )
