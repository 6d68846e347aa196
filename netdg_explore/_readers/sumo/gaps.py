"""Who gives way to whom, and the gaps that they need. Times are in seconds."""

import math
from itertools import zip_longest

from ..._model.program import GREEN, YIELDING
from ..._solver.scheme.gap_acceptance import DENSEST_STREAM
from .net import Turn

CRITICAL_GAP = 6.5
_FOLLOW_UP, _FOLLOW_UP_AT_A_STOP = 2.5, 6.4  # From the capacity of a lone minor road in SUMO.


def follow_up(turn: Turn) -> float:
    return _FOLLOW_UP_AT_A_STOP if turn.stops else _FOLLOW_UP


def foes(turn: Turn) -> list[Turn]:
    """Those that it gives way to, and that can go while it must."""
    return [
        foe
        for foe in sorted(turn.gives_way_to, key=lambda foe: (foe.source.name, foe.place))
        if any(
            mine in YIELDING and theirs in GREEN
            for mine, theirs in zip_longest(turn.letters or "g", foe.letters, fillvalue="g")
        )
    ]


def mean_capacity(turn: Turn, headway: float, opposing: float, busy: float) -> float:
    """What drivers expect of a turn, in vehicles a second, when they pick a lane.

    `busy` is the part of the time that the busiest opposing lane needs. At a signal, its queue
    leaves first. The rest of the time passes what the gaps allow, by Harders' formula.
    """
    if not (opposing or turn.stops):
        return turn.green / headway
    q = min(max(opposing, 1e-9), DENSEST_STREAM / CRITICAL_GAP)
    in_gaps = q * math.exp(-q * CRITICAL_GAP) / -math.expm1(-q * follow_up(turn))
    after_the_queue = max(0, turn.permitted - busy) / max(1 - busy, 1e-9)
    return (turn.green - turn.permitted) / headway + after_the_queue * min(in_gaps, 1 / headway)
