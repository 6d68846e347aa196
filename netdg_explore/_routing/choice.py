"""How drivers change their ways: Smith's (1984) route swapping, with a logit for the new way.

From each way on, a share of the drivers switches that grows with its gap to the quickest. They
pick again by a logit. So all is at rest only when every way in use is a quickest one.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import entry_point, helper, kernel
from .._jit.machine import by_reference, unsigned
from .._jit.signatures import Array3, Mask, Matrix, Vector
from .._solver.scheme.cells import larger, smaller
from .ways import Ways, arrival, between

NEVER = 1e200  # Not infinity, whose differences would be NaN.
TIE = 1e-6  # Of a time or a share. As a logit's scale, it sends everyone the quickest way.
_ROUND_OFF = 1e-15


class Swap(NamedTuple):
    """One round of switching."""

    most: float  # The share that leaves a way,
    decisive: float  # if its gap is at least this. Below that, the share is in proportion.
    fewest: float  # A way with a smaller share loses as many as one with this, and so empties.
    spread: float  # The logit's scale, as a part of the quickest time.
    foresight: float  # How many times over a way's latest change is expected to go on.
    shares: Array3  # moment, option, destination. Whatever they lack of 1 picks a way too.
    earlier: Matrix  # option, destination: the last round's times. Without them, no foresight.
    waits: Vector  # For each option, a wait that counts only at its own junction, and has no trend.
    due: Mask  # The sources to take part.
    moved: Mask  # Is set for each source at which anyone switches.


class Desk(NamedTuple):
    """Where a thread works on one source, for its destinations from `first` to `stop`."""

    first: int
    stop: int
    expected: Matrix  # option of the source, destination: the time that it is expected to take
    weights: Matrix  # The same: its weight in the logit.
    best: Vector  # The least expected time.
    switching: Vector


@entry_point
def swap_ways(ways: Ways, swap: Swap, desk: Desk) -> None:
    ways, swap, desk = by_reference(ways), by_reference(swap), by_reference(desk)
    for moment in range(len(ways.to_go)):
        for source in range(len(ways.ends)):
            if swap.due[source]:
                _weigh(ways, swap, desk, moment, source)
                _leave(ways, swap, desk, moment, source)
                _pick(ways, swap, desk, moment, source)


@kernel
def _weigh(ways: Ways, swap: Swap, desk: Desk, moment: int, source: int) -> None:
    """Find each option's expected time, and its weight.

    The weight is its capacity, which shares out ties. It fades to 0 for a road whose end is no
    nearer to the destination than here, so that nobody is sent in a circle.
    """
    first_option, least, best = ways.first_option[source], ways.to_go[moment, source], desk.best
    destinations = range(unsigned(desk.first), unsigned(desk.stop))
    for d in destinations:
        best[d] = NEVER
    for o in range(first_option, ways.first_option[source + 1]):
        road, capacity, wait = ways.options[o].road, ways.options[o].capacity, swap.waits[o]
        time, earlier, later, part = arrival(ways, moment, o)
        ahead, beyond = ways.to_go[earlier, road], ways.to_go[later, road]
        expected, weights = desk.expected[o - first_option], desk.weights[o - first_option]
        for d in destinations:
            whole = time + between(ahead[d], beyond[d], part)
            weights[d] = capacity * larger(0.0, 1 - (whole - least[d]) / time)
            expected[d] = smaller(NEVER, whole)
        if len(swap.earlier):
            before, foresight = swap.earlier[o], swap.foresight
            for d in destinations:
                now = expected[d]
                expected[d], before[d] = now + foresight * (now - before[d]), now
        for d in destinations:
            expected[d] += wait
            best[d] = smaller(best[d], expected[d] if weights[d] > 0 else NEVER)


@kernel
def _leave(ways: Ways, swap: Swap, desk: Desk, moment: int, source: int) -> None:
    """From each option, the part `most` × min(1, gap / `decisive`) of its drivers switches."""
    first_option, best, switching = ways.first_option[source], desk.best, desk.switching
    destinations = range(unsigned(desk.first), unsigned(desk.stop))
    most, fewest, per_gap = swap.most, swap.fewest, 1 / swap.decisive
    for d in destinations:
        switching[d] = 1.0 if best[d] < NEVER else 0.0
    for o in range(first_option, ways.first_option[source + 1]):
        shares, expected = swap.shares[moment, o], desk.expected[o - first_option]
        for d in destinations:
            leaving = most * smaller(1.0, per_gap * larger(0.0, expected[d] - best[d]))
            shares[d] = larger(0.0, shares[d] - leaving * larger(fewest, shares[d]))
            switching[d] -= shares[d]


@kernel
def _pick(ways: Ways, swap: Swap, desk: Desk, moment: int, source: int) -> None:
    """Those who switch take each option by weight × exp(−gap / (`spread` × quickest time))."""
    first_option, shares, weights = ways.first_option[source], swap.shares[moment], desk.weights
    options = range(unsigned(ways.first_option[source + 1] - first_option))
    for d in range(unsigned(desk.first), unsigned(desk.stop)):
        if desk.switching[d] > _ROUND_OFF:
            scale, total = swap.spread * _real_time(ways, ways.to_go[moment, source, d]), 0.0
            for k in options:
                if weights[k, d] > 0 and desk.expected[k, d] > desk.best[d]:
                    weights[k, d] *= math.exp((desk.best[d] - desk.expected[k, d]) / scale)
                total += weights[k, d]
            for k in options:
                shares[unsigned(first_option) + k, d] += desk.switching[d] * weights[k, d] / total
            if desk.switching[d] > TIE:
                swap.moved[source] = True


@helper
def _real_time(ways: Ways, time: float) -> float:
    """A time without its penalties for U-turns and closed roads. It is never quite 0."""
    penalties = ways.last_resort * np.floor(time / ways.last_resort)
    return larger(_ROUND_OFF * time, time - penalties)
