"""A junction for each node, with its shares, its right of way and its signal.

A turn that gives way, or has another green than its lane, waits on a short road of its own. That
leaves the junction and comes back to it.
"""

from collections import defaultdict
from dataclasses import replace

from ..._model import Junction, Road, Signal
from ..._model.program import GREEN, Program
from ..._model.signal import signal_of
from ..building.right_of_way import GIVING_WAY
from .net import Edge, Lane, Turn
from .roads import Roads, gap_capacity
from .routes import Loads

_NO_HINDRANCE = 0.005  # An opposing flow that is too small to matter.


class Node:
    """It collects the turns at one node, with the vehicles that take each."""

    def __init__(self, name: str, plan: tuple[Program, float] | None) -> None:
        self.name, self._plan = name, plan
        self.waiting: list[Road] = []
        self._vehicles: dict[str, dict[str, float]] = defaultdict(dict)
        self._priority: dict[str, float] = {}
        self._links: dict[str, tuple[int, ...]] = {}
        self._opposing: dict[str, tuple[float, ...]] = {}

    def add_entry(self, origin: Road, lanes: list[Lane], loads: Loads) -> None:
        self._add(origin, {lane.name: loads.starting[lane] for lane in lanes}, GIVING_WAY, ())

    def add_lane(
        self,
        lane: Lane,
        road: Road,
        kept: dict[Edge, list[Lane]],
        exit_road: Road | None,
        loads: Loads,
        roads: Roads,
        seconds: float,
    ) -> None:
        """`seconds` is how long the demand lasts, which makes flows of the loads."""
        turns = [turn for turn in lane.turns.values() if turn.targets[0].edge in kept]
        exits = {exit_road.name: loads.ending[lane]} if exit_road else {}
        for turn in turns:
            # With no vehicles to go by, a turn gets a share that is small, and less for a U-turn.
            least = 0 if loads.on_lane[lane] else 1e-6 if turn.is_u_turn else 1
            onward = {t.name: loads.moving[turn][t] + least for t in kept[turn.targets[0].edge]}
            foes = self._foes(turn)
            opposing = sum(map(loads.on_turn, foes)) / seconds
            if opposing < _NO_HINDRANCE and self._greens([turn]) == self._greens(turns):
                exits |= onward
                continue
            # At a signal, giving way shortens the green instead.
            self.waiting.append(
                waiting := roads.waiting(turn, opposing * (not self._is_signalled(turn)))
            )
            exits[waiting.name] = sum(onward.values())
            weight = 1 if self._is_signalled(turn) else GIVING_WAY
            self._add(waiting, onward, weight, self._places([turn]))
            if opposing >= _NO_HINDRANCE and self._is_signalled(turn):
                busy = max(loads.on_lane[foe.source] * loads.headway(foe.speed) for foe in foes)
                gaps = min(1, gap_capacity(opposing) * loads.headway(turn.speed))
                self._opposing[waiting.name] = gaps, busy / seconds
        if exits:
            self._add(road, exits, 1, self._places(turns))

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
        )

    def _add(
        self, road: Road, exits: dict[str, float], weight: float, places: tuple[int, ...]
    ) -> None:
        self._vehicles[road.name] = exits
        self._priority[road.name], self._links[road.name] = weight * road.diagram.capacity, places

    def _signal(self) -> Signal | None:
        if not (self._plan and any(self._links.values())):
            return None
        program, offset = self._plan
        return signal_of(replace(program, links=self._links, opposing=self._opposing), offset)

    def _is_signalled(self, turn: Turn) -> bool:
        return self._plan is not None and turn.signal == self._plan[0].name

    def _places(self, turns: list[Turn]) -> tuple[int, ...]:
        """None if one of them needs no green."""
        return tuple(turn.place for turn in turns) if all(map(self._is_signalled, turns)) else ()

    def _letters(self, turn: Turn) -> str:
        """Its state in each phase."""
        states = self._plan[0].states if self._plan else ()
        if self._is_signalled(turn):
            return "".join(state[turn.place] for state in states)
        return "g" * max(1, len(states))

    def _greens(self, turns: list[Turn]) -> list[bool]:
        return [
            any(s in GREEN for s in phase) for phase in zip(*map(self._letters, turns), strict=True)
        ]

    def _foes(self, turn: Turn) -> list[Turn]:
        """Those that it gives way to, and that can go while it must."""
        return [
            foe
            for foe in sorted(turn.gives_way_to, key=lambda foe: (foe.source.name, foe.place))
            if any(
                mine in "gso" and theirs in GREEN
                for mine, theirs in zip(self._letters(turn), self._letters(foe), strict=True)
            )
        ]
