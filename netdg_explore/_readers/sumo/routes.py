"""The edges that a trip takes, and the lanes that its drivers use."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from . import gaps
from .net import Edge, Lane, Net, Turn

_REACTION = 1.35  # Measured on a queue at one signal in SUMO, for three turns and three spacings.
_ROUNDS = 50
_KEEP_RIGHT = 0.07  # A lane counts as so much nearer to capacity than the next one to the kerb.
_LEAST_CAPACITY = 1 / 60  # Even a turn that finds no gap passes a vehicle or two in each cycle.


class Route(NamedTuple):
    edges: tuple[Edge, ...]
    kind: str  # SUMO's class of vehicle.


class _Choice(NamedTuple):
    """The lanes of an edge that lead a driver on, and the flow that each could pass."""

    lanes: tuple[Lane, ...]
    capacities: tuple[float, ...]


def open_turns(edge: Edge, kind: str) -> Iterator[Turn]:
    for lane in edge.lanes:
        for turn in lane.turns.values():
            if lane.allows(kind) and any(target.allows(kind) for target in turn.targets):
                yield turn


class RouteFinder:
    """Shortest paths on empty roads, for one class of vehicle."""

    def __init__(self, net: Net, kind: str) -> None:
        self._edges = list(net.edges.values())
        self._number = {edge: k for k, edge in enumerate(self._edges)}
        times = {}
        for edge in self._edges:
            for turn in open_turns(edge, kind):
                onward = turn.targets[0].edge
                time = turn.length / turn.speed + onward.length / onward.speed
                times[self._number[edge], self._number[onward]] = time + 1e-6
        ends = np.array(list(times), np.int32).reshape(-1, 2).T
        self._graph = sparse.csr_array((list(times.values()), tuple(ends)), (len(self._edges),) * 2)
        self._tree = lru_cache(256)(self._grow_tree)

    def _grow_tree(self, first: int) -> np.ndarray:
        return csgraph.dijkstra(self._graph, indices=first, return_predecessors=True)[1]

    def shortest_path(self, first: Edge, last: Edge) -> list[Edge]:
        """It is empty if there is none."""
        before, edges = self._tree(self._number[first]), [last]
        while edges[-1] is not first:
            if (previous := before[self._number[edges[-1]]]) < 0:
                return []
            edges.append(self._edges[previous])
        return edges[::-1]


class Loads:
    """The vehicles on every lane and turn, in the whole run. `seconds` is how long most take."""

    def __init__(self, routes: Mapping[Route, float], spacing: float, seconds: float) -> None:
        self.spacing, self._seconds = spacing, seconds
        self._share_out(routes, lambda turn: turn.green / self.headway(turn.speed))
        # Only now are the opposing flows known, and so what a turn that gives way can pass.
        capacities = {turn: self._capacity(turn) for turn in list(self.moving)}
        self._share_out(routes, lambda turn: capacities.get(turn, 0))

    def _capacity(self, turn: Turn) -> float:
        foes = gaps.foes(turn)
        opposing = sum(map(self.on_turn, foes)) / self._seconds
        busy = max((self.on_lane[f.source] * self.headway(f.speed) for f in foes), default=0)
        in_gaps = gaps.mean_capacity(turn, self.headway(turn.speed), opposing, busy / self._seconds)
        return max(in_gaps, _LEAST_CAPACITY)

    def _share_out(self, routes: Mapping[Route, float], capacity: Callable[[Turn], float]) -> None:
        self.starting = defaultdict[Lane, float](float)
        self.ending = defaultdict[Lane, float](float)
        self.on_lane = defaultdict[Lane, float](float)
        self.moving = defaultdict[Turn, defaultdict[Lane, float]](lambda: defaultdict(float))
        groups = defaultdict[_Choice, float](float)
        steps = defaultdict[tuple[_Choice, _Choice], float](float)
        firsts_and_lasts = []
        for route, vehicles in routes.items():
            choices = self._choices(route, capacity)
            firsts_and_lasts.append((choices[0], choices[-1], vehicles))
            for lanes in choices:
                groups[lanes] += vehicles
            for step in pairwise(choices):
                steps[step] += vehicles
        parts = _balanced(groups, self._seconds)
        for lanes, vehicles in groups.items():
            for lane, part in parts[lanes].items():
                self.on_lane[lane] += part * vehicles
        for first, last, vehicles in firsts_and_lasts:
            for lanes, counts in ((first, self.starting), (last, self.ending)):
                for lane, part in parts[lanes].items():
                    counts[lane] += part * vehicles
        for (here, there), vehicles in steps.items():
            self._move(parts[here], parts[there], vehicles)

    def on_turn(self, turn: Turn) -> float:
        return sum(self.moving[turn].values())

    def headway(self, speed: float) -> float:
        """The time between two vehicles that leave a queue."""
        return _REACTION + self.spacing / speed

    def _choices(self, route: Route, capacity: Callable[[Turn], float]) -> list[_Choice]:
        choices = []
        for edge, onward in pairwise(route.edges):
            turns = [t for t in open_turns(edge, route.kind) if t.targets[0].edge is onward]
            capacities = tuple(map(capacity, turns))
            choices.append(_Choice(tuple(turn.source for turn in turns), capacities))
        last = tuple(lane for lane in route.edges[-1].lanes if lane.allows(route.kind))
        return [*choices, _Choice(last, tuple(1 / self.headway(lane.speed) for lane in last))]

    def _move(self, here: dict[Lane, float], there: dict[Lane, float], vehicles: float) -> None:
        """As many as can keep their lane. The others change it as they enter the next edge."""
        edge, here, there = next(iter(there)).edge.name, dict(here), dict(there)
        for lane in here:
            for target in there.keys() & lane.turns[edge].targets:
                kept = min(here[lane], there[target])
                self.moving[lane.turns[edge]][target] += kept * vehicles
                here[lane], there[target] = here[lane] - kept, there[target] - kept
        if (rest := sum(there.values())) > 1e-9:
            for lane, part in here.items():
                for target, other in there.items():
                    self.moving[lane.turns[edge]][target] += part * other / rest * vehicles


def _balanced(groups: Mapping[_Choice, float], seconds: float) -> dict[_Choice, dict[Lane, float]]:
    """Each group's part on each of its lanes. Drivers drift to those with most room to spare."""
    places = [lane for choice in groups for lane in choice.lanes]
    number = {lane: k for k, lane in enumerate(dict.fromkeys(places))}
    lane = np.array([number[each] for each in places], int)
    group = np.repeat(np.arange(len(groups)), [len(choice.lanes) for choice in groups])
    capacities = np.array([each for choice in groups for each in choice.capacities]) + 1e-6
    needs, parts = np.array(list(groups.values()))[group] / capacities, np.ones(len(lane))
    handicap = _KEEP_RIGHT * np.array([each.index for each in places])
    for _ in range(_ROUNDS):
        parts /= np.bincount(lane, parts * needs)[lane] / seconds + handicap + 1e-12
        parts /= np.bincount(group, parts)[group]
    found = iter(parts.tolist())
    return {choice: {each: next(found) for each in choice.lanes} for choice in groups}
