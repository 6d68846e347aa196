"""Movements that wait for a gap in other traffic, or stop at a sign."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from . import checks


class GiveWay(NamedTuple):
    """One movement of a junction. Its times are in the network's unit."""

    road: str
    exits: tuple[str, ...]  # The lanes that it leads to.
    opposing: tuple[tuple[str, str], ...]  # The (incoming, outgoing) turns that go first.
    critical_gap: float  # The least gap that a driver takes.
    follow_up: float  # The time between two drivers who take one gap.
    stop_time: float  # What each driver loses even with no opposing traffic.

    def __repr__(self) -> str:
        return repr(tuple(self))


def checked_give_way(
    given: Any, incoming: Sequence[str], outgoing: Sequence[str], label: str
) -> tuple[GiveWay, ...]:
    what, movements = f"{label} give_way", []
    for row in checks.sequence(given, what):
        if len(row := checks.sequence(row, what)) != len(GiveWay._fields):
            raise ValueError(f"{what} must list ({', '.join(GiveWay._fields)}), not {row!r}.")
        road, exits, opposing, critical_gap, follow_up, stop_time = row
        own = [(road, onward) for onward in checks.sequence(exits, f"{what}: exits")]
        movements.append(
            GiveWay(
                road,
                tuple(onward for _, onward in checks.turns(own, incoming, outgoing, what)),
                checks.turns(opposing, incoming, outgoing, f"{what}: opposing"),
                checks.positive(critical_gap, f"{what}: critical_gap"),
                checks.positive(follow_up, f"{what}: follow_up"),
                checks.non_negative(stop_time, f"{what}: stop_time"),
            )
        )
    return tuple(movement for movement in movements if movement.exits)


def among(
    movements: Sequence[GiveWay], incoming: Collection[str], outgoing: Collection[str]
) -> list[GiveWay]:
    """What is left of them at a junction that has only these roads."""
    return [
        movement._replace(
            exits=tuple(onward for onward in movement.exits if onward in outgoing),
            opposing=tuple((a, b) for a, b in movement.opposing if a in incoming and b in outgoing),
        )
        for movement in movements
        if movement.road in incoming
    ]
