"""A signal's plan as a row of phases, whose order stays while their durations change."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from .._model import Junction, Network, Signal
from .._model.signal import follows_program, greens, signal_of, wait_for_green
from .._model.units import SECONDS

_LEAST_GREEN = 5  # Ticks.
_TICKS_IN_A_CYCLE = 60  # Where the unit of time is unknown. Elsewhere a tick is a second.
_LONGEST_CYCLE = 2  # Against the first.


@dataclass(frozen=True)
class Timing:
    """Times are in ticks. A phase whose `least` is 0 is a clearance, and keeps its duration."""

    junctions: tuple[str, ...]  # One controller may run several.
    tick: float
    first: tuple[float, ...]  # The durations that the network came with.
    least: tuple[float, ...]
    durations: tuple[float, ...]
    offset: float

    @property
    def cycle(self) -> float:
        return sum(self.durations)

    @property
    def stages(self) -> list[int]:
        """The phases that can trade time. A lone green has a red for traffic that we cannot see."""
        stages = [k for k, least in enumerate(self.least) if least]
        return stages if len(stages) > 1 else []

    def shifted(self, ticks: float) -> "Timing":
        return replace(self, offset=(self.offset + ticks) % self.cycle)

    def favouring(self, stage: int, ticks: float) -> "Timing":
        """One stage gets longer, at the cost of the others."""
        others = [k for k in self.stages if k != stage]
        if ticks > 0:
            shorter = self._spread(others, -ticks)
            return shorter._spread([stage], self.cycle - shorter.cycle)
        shorter = self._spread([stage], ticks)
        return shorter._spread(others, self.cycle - shorter.cycle)

    def lengthened(self, ticks: float, least_part: float) -> "Timing":
        """The cycle keeps `least_part` of its first length."""
        shortest, longest = (round(part * sum(self.first)) for part in (least_part, _LONGEST_CYCLE))
        wanted = min(max(self.cycle + ticks, shortest), longest)
        return self._spread(self.stages, round(wanted - self.cycle))

    def _spread(self, stages: list[int], ticks: float) -> "Timing":
        """Add or take whole ticks, each where that changes a stage least in proportion."""
        durations, step = list(self.durations), 1 if ticks > 0 else -1
        for _ in range(round(abs(ticks))):
            able = [k for k in stages if durations[k] + step >= self.least[k] - 1e-9]
            if not able:
                break
            least_changed = min(
                able, key=lambda k: abs(durations[k] + step - self.durations[k]) / self.durations[k]
            )
            durations[least_changed] += step
        return replace(self, durations=tuple(durations))


def timings_of(network: Network) -> list[Timing]:
    signalled = [(j, j.signal) for j in network.junctions if j.signal]
    seconds = SECONDS.get(network.units[1] if network.units else "")
    tick = 1 / seconds if seconds else min(s.cycle for _, s in signalled) / _TICKS_IN_A_CYCLE
    found: dict[object, Timing] = {}
    for junction, signal in signalled:
        if signal.program and follows_program(signal):
            durations, least = signal.program.durations, signal.program.least
            key: object = (signal.program.name, durations, signal.offset)
        else:
            (durations, least), key = _phases(signal, tick), junction.name
        names = (*found[key].junctions, junction.name) if key in found else (junction.name,)
        found[key] = Timing(names, tick, durations, least, durations, signal.offset / tick)
    return list(found.values())


def _changes(signal: Signal) -> list[float]:
    """The times in the cycle at which any road's light changes, with its start and its end."""
    times = (
        start + part
        for road in signal.green
        for start, length in greens(signal, road)
        for part in (0, length)
    )
    inside = np.unique(np.round([time / signal.cycle % 1 for time in times], 12))
    return [0, *(signal.cycle * inside[(inside > 0) & (inside < 1)]).tolist(), signal.cycle]


def _phases(signal: Signal, tick: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The phases' durations and least durations. A clearance has no green of its own."""
    spans = list(pairwise(_changes(signal)))
    middles = signal.offset + np.mean(spans, axis=1)
    green = np.array([wait_for_green(signal, road, middles) == 0 for road in signal.green]).T
    durations = [round((end - start) / tick, 9) for start, end in spans]
    least = []
    for k, duration in enumerate(durations):
        beside = green[k - 1], green[(k + 1) % len(spans)]
        is_lesser = any((green[k] <= other).all() and (green[k] < other).any() for other in beside)
        # The cycle's start may cut one green in two, which is still one stage.
        is_rest = k > 0 and k == len(spans) - 1 and (green[k] == green[0]).all()
        least.append(
            0 if is_lesser or is_rest or not green[k].any() else min(duration, _LEAST_GREEN)
        )
    return tuple(durations), tuple(least)


def with_timings(network: Network, timings: tuple[Timing, ...]) -> Network:
    """`network` is the one that they were first made for."""
    by_name = {name: timing for timing in timings for name in timing.junctions}
    junctions = [
        _retimed(j, j.signal, by_name[j.name]) if j.signal else j for j in network.junctions
    ]
    return replace(network, junctions=tuple(junctions))


def _retimed(junction: Junction, signal: Signal, timing: Timing) -> Junction:
    offset = timing.offset * timing.tick
    if timing.durations == timing.first:
        same = timing.offset == signal.offset / timing.tick
        return junction if same else replace(junction, signal=replace(signal, offset=offset))
    if signal.program and follows_program(signal):
        program = replace(signal.program, durations=timing.durations)
        return replace(junction, signal=signal_of(program, timing.offset))
    # Every change of light moves with its phase, so no two greens can come to overlap.
    old, new = (
        _changes(signal),
        timing.tick * np.array(list(accumulate(timing.durations, initial=0))),
    )
    green = {
        road: new[abs(np.subtract.outer(np.array(given), old)).argmin(axis=-1)].tolist()
        for road, given in signal.green.items()
    }
    return replace(junction, signal=Signal(new[-1], green, offset))
