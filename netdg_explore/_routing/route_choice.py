"""Route choice: Smith's (1984) route swapping, with a logit for the new route.

From each movement, a share of the drivers switches that grows with its gap to the quickest. They
pick again by a logit. So all is at rest only in a user equilibrium, in which every route in use is
a shortest path. The index s counts time slices, m movements and d destinations.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit.compiler import entry_point, helper, kernel
from .._jit.machine import by_reference, unsigned
from .._jit.signatures import Array3, Mask, Matrix, Vector
from .._solver.scheme.cells import larger, smaller
from .shortest_paths import ShortestPaths, arrival, between

NEVER = 1e200  # Not infinity, whose differences would be NaN.
TIE = 1e-6  # Of a time or a share. As a logit's scale, it sends everyone the shortest path.
_ROUND_OFF = 1e-15


class RouteSwap(NamedTuple):
    """One round of switching."""

    most: float  # The share that leaves a movement,
    decisive: float  # if its gap is at least this. Below that, the share is in proportion.
    fewest: float  # A smaller share loses as many as one of this size, and so empties.
    spread: float  # The logit's scale, as a part of the quickest time.
    foresight: float  # How many times over a route's latest change is expected to go on.
    shares: Array3  # slice, movement, destination. Whatever they lack of 1 picks anew too.
    earlier: Matrix  # movement, destination: the last round's times. Without them, no foresight.
    waits: Vector  # By movement: a wait that counts only at its own junction, and has no trend.
    due: Mask  # The sources to take part.
    moved: Mask  # Is set for each source at which anyone switches.


class Workspace(NamedTuple):
    """Where a thread works on one source, for its destinations from `first` to `stop`."""

    first: int
    stop: int
    expected: Matrix  # movement of the source, destination: the time that it is expected to take
    weights: Matrix  # The same: its weight in the logit.
    best: Vector  # The least expected time.
    switching: Vector


@entry_point
def swap_routes(paths: ShortestPaths, swap: RouteSwap, work: Workspace) -> None:
    paths, swap, work = by_reference(paths), by_reference(swap), by_reference(work)
    for s in range(len(paths.time_to_go)):
        for source in range(len(paths.ends)):
            if swap.due[source]:
                _weigh(paths, swap, work, s, source)
                _leave(paths, swap, work, s, source)
                _pick(paths, swap, work, s, source)


@kernel
def _weigh(paths: ShortestPaths, swap: RouteSwap, work: Workspace, s: int, source: int) -> None:
    """Find each movement's expected time, and its weight.

    The weight is its capacity, which shares out ties. It fades to 0 for a road whose end is no
    nearer to the destination than here, so that nobody is sent in a circle.
    """
    first_movement, best = paths.first_movement[source], work.best
    least = paths.time_to_go[s, source]
    destinations = range(unsigned(work.first), unsigned(work.stop))
    for d in destinations:
        best[d] = NEVER
    for m in range(first_movement, paths.first_movement[source + 1]):
        road, capacity, wait = paths.movements[m].road, paths.movements[m].capacity, swap.waits[m]
        time, earlier, later, part = arrival(paths, s, m)
        ahead, beyond = paths.time_to_go[earlier, road], paths.time_to_go[later, road]
        expected, weights = work.expected[m - first_movement], work.weights[m - first_movement]
        for d in destinations:
            whole = time + between(ahead[d], beyond[d], part)
            weights[d] = capacity * larger(0.0, 1 - (whole - least[d]) / time)
            expected[d] = smaller(NEVER, whole)
        if len(swap.earlier):
            before, foresight = swap.earlier[m], swap.foresight
            for d in destinations:
                now = expected[d]
                expected[d], before[d] = now + foresight * (now - before[d]), now
        for d in destinations:
            expected[d] += wait
            best[d] = smaller(best[d], expected[d] if weights[d] > 0 else NEVER)


@kernel
def _leave(paths: ShortestPaths, swap: RouteSwap, work: Workspace, s: int, source: int) -> None:
    """From each movement, the part `most` × min(1, gap / `decisive`) of its drivers switches."""
    first_movement, best, switching = paths.first_movement[source], work.best, work.switching
    destinations = range(unsigned(work.first), unsigned(work.stop))
    most, fewest, per_gap = swap.most, swap.fewest, 1 / swap.decisive
    for d in destinations:
        switching[d] = 1.0 if best[d] < NEVER else 0.0
    for m in range(first_movement, paths.first_movement[source + 1]):
        shares, expected = swap.shares[s, m], work.expected[m - first_movement]
        for d in destinations:
            leaving = most * smaller(1.0, per_gap * larger(0.0, expected[d] - best[d]))
            shares[d] = larger(0.0, shares[d] - leaving * larger(fewest, shares[d]))
            switching[d] -= shares[d]


@kernel
def _pick(paths: ShortestPaths, swap: RouteSwap, work: Workspace, s: int, source: int) -> None:
    """Those who switch take each movement by weight × exp(−gap / (`spread` × quickest time))."""
    first_movement, shares, weights = paths.first_movement[source], swap.shares[s], work.weights
    movements = range(unsigned(paths.first_movement[source + 1] - first_movement))
    for d in range(unsigned(work.first), unsigned(work.stop)):
        if work.switching[d] > _ROUND_OFF:
            scale, total = swap.spread * _real_time(paths, paths.time_to_go[s, source, d]), 0.0
            for k in movements:
                if weights[k, d] > 0 and work.expected[k, d] > work.best[d]:
                    weights[k, d] *= math.exp((work.best[d] - work.expected[k, d]) / scale)
                total += weights[k, d]
            for k in movements:
                shares[unsigned(first_movement) + k, d] += work.switching[d] * weights[k, d] / total
            if work.switching[d] > TIE:
                swap.moved[source] = True


@helper
def _real_time(paths: ShortestPaths, time: float) -> float:
    """A time without its penalties for U-turns and closed roads. It is never quite 0."""
    penalties = paths.u_turn_penalty * np.floor(time / paths.u_turn_penalty)
    return larger(_ROUND_OFF * time, time - penalties)
