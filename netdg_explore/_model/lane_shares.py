"""With fixed shares, drivers leave a lane that is closed, narrowed or removed for those beside it.

They keep their turn at the street's end, if their new lane has it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .ends import Demand
from .junction import Junction, shares_at
from .piecewise import Piecewise, steps_of
from .road import Road
from .schedule import Schedule
from .turning import Turning, exits_of, scaled_to_one, turning_of

_ROUNDS = 200  # The most roads that a vehicle is followed over.


class LaneShares:
    """`junctions` are those that change, by name. `diverted` has the lanes that lose a turn.

    `removed` gives the street of each lane that the junctions still have, and `roads` do not.
    """

    def __init__(
        self, roads: Iterable[Road], junctions: Iterable[Junction], removed: Mapping[str, str]
    ) -> None:
        self._roads, self._all = {road.name: road for road in roads}, list(junctions)
        self._lane_of = {r.name: r.lane_of for r in self._roads.values() if r.lane_of} | {**removed}
        self._before = {road: j for j in self._all for road in j.outgoing}
        self._after = {road: j for j in self._all for road in j.incoming}
        streets = defaultdict[str, list[str]](list)
        for lane, street in self._lane_of.items():
            streets[street].append(lane)
        limits = {lane: self._limits(lane) for lane in self._lane_of}
        self._streets = [some for some in streets.values() if len({limits[n] for n in some}) > 1]
        self.diverted: set[str] = set()
        self.junctions = self._changed() if self._streets else {}

    def _limits(self, lane: str) -> tuple[Piecewise, ...]:
        if lane not in self._roads:
            return (Piecewise([], [0]),)
        return tuple(Piecewise(*steps_of(b.capacity)) for b in self._roads[lane].bottlenecks)

    def _changed(self) -> dict[str, Junction]:
        lanes = [lane for some in self._streets for lane in some]
        met = {j.name: j for n in lanes for j in (self._before.get(n), self._after.get(n)) if j}
        changing = [limit for lane in lanes for limit in self._limits(lane)]
        schedules = [j.alpha for j in met.values() if isinstance(j.alpha, Schedule)]
        breaks = sorted({time for each in (*changing, *schedules) for time in each.breaks})
        loads, periods = self._loads(), []
        for time in (-math.inf, *breaks):
            periods.append({name: turning_of(j, shares_at(j, time)) for name, j in met.items()})
            for some in self._streets:
                self._avoid({n: self._open_part(n, time) for n in some}, periods[-1], loads)
        shares: dict[str, list[Any]] = {name: [period[name] for period in periods] for name in met}
        return {
            name: replace(met[name], alpha=Schedule(breaks, values) if breaks else values[0])
            for name, values in shares.items()
        }

    def _open_part(self, lane: str, time: float) -> float:
        capacity = self._roads[lane].diagram.capacity if lane in self._roads else 1
        return min([1, *(float(limit(time)) / capacity for limit in self._limits(lane))])

    def _avoid(
        self, open_parts: dict[str, float], turnings: dict[str, Turning], loads: dict[str, float]
    ) -> None:
        widest = max(open_parts.values())
        others = [lane for lane, part in open_parts.items() if part == widest]
        carried = {lane: loads[lane] for lane in others}
        for lane, part in open_parts.items():
            if part == widest or not (start := self._before.get(lane)):
                continue
            leaving = 1 - part / widest
            for source, shares in turnings[start.name].items():
                reached = [other for other in others if other in exits_of(start, source)]
                moved = shares[lane] * leaving * bool(reached)
                shares[lane] -= moved
                shares |= {other: shares[other] + moved / len(reached) for other in reached}
            for other in others:
                if (end := self._after.get(lane)) and other in end.incoming:
                    turning, moved = turnings[end.name], loads[lane] * leaving / len(others)
                    theirs = self._turns_from(other, lane, turning)
                    turning[other] = scaled_to_one(
                        {
                            to: carried[other] * share + moved * theirs.get(to, 0)
                            for to, share in turning[other].items()
                        }
                    )
                    carried[other] += moved

    def _turns_from(self, new: str, old: str, turning: Turning) -> dict[str, float]:
        """The shares of the drivers of one lane, as turns of another."""
        exits, shares = exits_of(self._after[new], new), defaultdict[str, float](float)
        for wanted, share in turning[old].items():
            alike = [to for to in exits if self._street(to) == self._street(wanted)]
            if share > 0 and not alike:
                self.diverted.add(old)
            for to in (taken := [wanted] if wanted in alike else alike):
                shares[to] += share / len(taken)
        return shares

    def _street(self, road: str) -> str:
        """That to which a turn leads. It may first wait on a road within the junction."""
        if road not in self._lane_of and self._before[road] is self._after.get(road):
            road = next(iter(exits_of(self._after[road], road)), road)
        return self._lane_of.get(road, road)

    def _loads(self) -> dict[str, float]:
        """Each road's flow under steady demand. Only their ratios matter, and none is 0."""
        number = {name: k for k, name in enumerate({**self._roads, **self._before, **self._after})}
        entering = np.full(len(number), 1e-9)
        for name, road in self._roads.items():
            if isinstance(road.upstream, Demand):
                entering[number[name]] += np.mean(steps_of(road.upstream.flow)[1])
        turns = [
            (number[source], number[target], share)
            for junction in self._all
            for source, shares in turning_of(junction, shares_at(junction, 0)).items()
            for target, share in shares.items()
            if share
        ]
        source, target, share = (
            map(np.array, zip(*turns, strict=True)) if turns else np.zeros((3, 0), int)
        )
        loads = entering
        for _ in range(_ROUNDS):
            loads = entering + np.bincount(target, share * loads[source], len(number))
        return dict(zip(number, loads.tolist(), strict=True))
