"""A junction's shares as dicts, which are easier to change than its matrix."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .junction import Junction, Matrix
from .schedule import Schedule
from .signal import Signal

Turning = dict[str, dict[str, float]]  # By incoming road, and then by outgoing road.


def turning_of(junction: Junction, matrix: Matrix) -> Turning:
    columns = zip(junction.incoming, zip(*matrix, strict=True), strict=True)
    return {a: dict(zip(junction.outgoing, shares, strict=True)) for a, shares in columns}


def reshared(junction: Junction, change: Callable[[Turning], Turning]) -> Any:
    """A junction's alpha after a change, which is made to each value of a Schedule."""
    if isinstance(alpha := junction.alpha, Schedule):
        return Schedule(alpha.breaks, [change(turning_of(junction, each)) for each in alpha.values])
    return change(turning_of(junction, alpha))


def scaled_to_one(weights: dict[str, float]) -> dict[str, float]:
    """It is empty if they are all 0."""
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items() if total}


def exits_of(junction: Junction, road: str) -> list[str]:
    return [onward for onward in junction.outgoing if (road, onward) not in junction.forbidden]


def signal_for(signal: Signal | None, roads: tuple[str, ...]) -> Signal | None:
    """A road that is new to it always has green."""
    if signal is None:
        return None
    green = {road: signal.green.get(road, (0, signal.cycle)) for road in roads}
    if program := signal.program:
        program = replace(program, links={road: program.links.get(road, ()) for road in roads})
    return replace(signal, green=green, program=program)
