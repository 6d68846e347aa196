"""Everything that changes at set times, in the form that the clock follows."""

import math
from collections.abc import Iterable

import numpy as np

from ..._jit.signatures import Columns, table_of
from ..._model import Signal
from ..._model.checks import Floats
from ..._model.signal import greens
from ..records import TimetableEntry

Steps = list[tuple[float, float]]  # Until when, and the value.


class Timetable:
    def __init__(self) -> None:
        self._schedules: list[dict[str, float]] = []
        self._switches: Steps = []

    def add(
        self,
        target: int,
        owner: int,
        steps: Steps,
        period: float = 0,
        offset: float = 0,
        turn: int = 0,
    ) -> float:
        """Have the clock set a value that changes. Returns the first, for one that does not."""
        if len(steps) > 1:
            entry = {
                "target": target,
                "owner": owner,
                "turn": turn,
                "start": len(self._switches),
                "stop": len(self._switches) + len(steps),
                "period": period,
                "offset": offset,
                "until": -math.inf,
            }
            self._schedules.append(entry)
            self._switches += steps
        return steps[0][1]

    def arrays(self) -> tuple[Columns, Floats]:
        return table_of(TimetableEntry, self._schedules), np.array(self._switches, float).reshape(
            -1, 2
        )


def in_turn(breaks: tuple[float, ...], values: Iterable[float]) -> Steps:
    return list(zip((*breaks, math.inf), values, strict=True))


def signal_caps(signal: Signal, road: str) -> tuple[Steps, float, float]:
    """A road's caps in a cycle that begins with a green; that cycle's length and its start."""
    found = greens(signal, road)
    if not found or found[0][1] == signal.cycle:
        return [(math.inf, math.inf if found else 0.0)], 0, 0
    (first, first_length), steps = found[0], []
    ends_of_red = [start - first for start, _ in found[1:]] + [signal.cycle]
    for (start, length), end_of_red in zip(found, ends_of_red, strict=True):
        steps += [(min(start - first + length, end_of_red), math.inf), (end_of_red, 0.0)]
    # This row serves a time that round-off puts just past the end of its cycle.
    steps.append((signal.cycle + first_length, math.inf))
    return steps, signal.cycle, (signal.offset + first) % signal.cycle
