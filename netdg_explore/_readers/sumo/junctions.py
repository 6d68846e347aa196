"""A junction for each node, with its shares, its right of way and its signal.

A turn that gives way, or has another green than its lane, waits on a short road of its own. That
leaves the junction and comes back to it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._model import Junction, Road, Signal
from ..._model.give_way import GiveWay
from ..._model.program import GREEN, Program
from ..._model.signal import signal_of
from ..building.right_of_way import GIVING_WAY
from . import gaps
from .net import Edge, Lane, Turn
from .roads import Roads, stop_time
from .routes import Loads

_FEW = 18  # With fewer opposing vehicles in the whole run, a turn waits on its lane.
_LATE_START = 0.18  # For each m/s that a queue must reach. It was measured in SUMO.


class Node:
    """It collects the turns at one node, with the vehicles that take each."""

    def __init__(self, name: str, plan: tuple[Program, float] | None) -> None:
        self.name, self._plan = name, plan
        self.waiting: list[Road] = []
        self._vehicles: dict[str, dict[str, float]] = defaultdict(dict)
        self._priority: dict[str, float] = {}
        self._links: dict[str, tuple[int, ...]] = {}
        self._late_starts: dict[str, float] = {}
        self._movements: dict[Turn, tuple[str, tuple[str, ...]]] = {}  # Their roads and exits.

    def add_entry(self, origin: Road, lanes: list[Lane], loads: Loads) -> None:
        self._add(
            origin, {lane.name: loads.starting[lane] for lane in lanes}, GIVING_WAY, [], loads
        )

    def add_lane(
        self,
        lane: Lane,
        road: Road,
        kept: dict[Edge, list[Lane]],
        exit_road: Road | None,
        loads: Loads,
        roads: Roads,
    ) -> None:
        turns = [turn for turn in lane.turns.values() if turn.targets[0].edge in kept]
        exits = {exit_road.name: loads.ending[lane]} if exit_road else {}
        for turn in turns:
            # With no vehicles to go by, a turn gets a share that is small, and less for a U-turn.
            least = 0 if loads.on_lane[lane] else 1e-6 if turn.is_u_turn else 1
            onward = {t.name: loads.moving[turn][t] + least for t in kept[turn.targets[0].edge]}
            is_opposed = sum(map(loads.on_turn, gaps.foes(turn))) >= _FEW and not turn.stops
            if not is_opposed and self._greens([turn]) == self._greens(turns):
                exits |= onward
                self._movements[turn] = road.name, tuple(onward)
                continue
            self.waiting.append(waiting := roads.waiting(turn))
            self._movements[turn] = waiting.name, tuple(onward)
            exits[waiting.name] = sum(onward.values())
            self._add(waiting, onward, 1 if turn.letters else GIVING_WAY, [turn], loads)
        if exits:
            self._add(road, exits, 1, turns, loads)

    def junction(self) -> Junction | None:
        if not self._vehicles:
            return None
        outgoing = list(dict.fromkeys(road for exits in self._vehicles.values() for road in exits))
        alpha = {}
        for road, exits in self._vehicles.items():
            total = sum(exits.values())
            alpha[road] = {to: n / total if total else 1 / len(exits) for to, n in exits.items()}
        return Junction(
            self.name,
            list(alpha),
            outgoing,
            alpha,
            priority=self._priority,
            signal=self._signal(),
            forbidden=[(a, b) for a in alpha for b in outgoing if b not in alpha[a]],
            give_way=list(self._give_way()),
        )

    def _add(
        self, road: Road, exits: dict[str, float], weight: float, turns: list[Turn], loads: Loads
    ) -> None:
        self._vehicles[road.name] = exits
        self._priority[road.name] = weight * road.diagram.capacity
        # If one of its turns needs no green, the road needs none.
        is_signalled = turns and all(map(self._is_signalled, turns))
        self._links[road.name] = tuple(turn.place for turn in turns) if is_signalled else ()
        if is_signalled:
            vehicles = [loads.on_turn(turn) + 1e-6 for turn in turns]
            speed = np.average([turn.speed for turn in turns], weights=vehicles)
            self._late_starts[road.name] = round(_LATE_START * speed, 1)

    def _signal(self) -> Signal | None:
        if not (self._plan and any(self._links.values())):
            return None
        program, offset = self._plan
        program = replace(program, links=self._links, late_starts=self._late_starts)
        return signal_of(program, offset)

    def _give_way(self) -> Iterator[GiveWay]:
        for turn, (road, exits) in self._movements.items():
            others = [self._movements[foe] for foe in gaps.foes(turn) if foe in self._movements]
            if others or turn.stops:
                opposing = tuple((other, to) for other, lanes in others for to in lanes)
                seconds = gaps.CRITICAL_GAP, gaps.follow_up(turn), stop_time(turn) * turn.stops
                yield GiveWay(road, exits, opposing, *(each / 3600 for each in seconds))

    def _is_signalled(self, turn: Turn) -> bool:
        return self._plan is not None and turn.signal == self._plan[0].name

    def _greens(self, turns: list[Turn]) -> list[bool]:
        """In each phase, whether any of them may go."""
        phases = len(self._plan[0].states) if self._plan else 1
        letters = [turn.letters if self._is_signalled(turn) else "g" * phases for turn in turns]
        return [any(s in GREEN for s in phase) for phase in zip(*letters, strict=True)]
