"""Route choice: Smith's (1984) route swapping, with a logit for the new route.

From each movement, a share of the drivers switches that grows with its gap to the quickest. They
pick again by a logit. So all is at rest only in a user equilibrium, in which every route in use is
a shortest path.

Reactive drivers start quick, and grow patient once their choice swings back, as the steps of
Kesten's (1958) stochastic approximation do.

The index s counts time slices, m movements and d destinations.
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
# A patience p divides `most` by p, and multiplies `decisive` and `foresight` by p². So quick
# drivers heed even a small gap, and make little of a passing trend. Were they quicker still, a
# congested town would answer a tiny change by a large one.
LEAST_PATIENCE = 0.3
_ROUND_OFF = 1e-15


class RouteSwap(NamedTuple):
    """One round of switching, as it is at a patience of 1."""

    most: float  # The share that leaves a movement,
    decisive: float  # if its gap is at least this. Below that, the share is in proportion.
    fewest: float  # A smaller share loses as many as one of this size, and so empties.
    spread: float  # The logit's scale, as a part of the quickest time.
    foresight: float  # How many times over a route's latest change is expected to go on.
    shares: Array3  # slice, movement, destination. Whatever they lack of 1 picks anew too.
    # What reactive drivers keep from round to round. For the others, these three are empty.
    earlier: Matrix  # movement, destination: the last round's times
    drift: Matrix  # The same: the net change that swapping has made to its share.
    patience: Matrix  # source, destination: see `LEAST_PATIENCE`
    fading: float  # The part of their patience that drivers lose now, where all take one route.
    waits: Vector  # By movement: a wait that counts only at its own junction, and has no trend.
    due: Mask  # The sources to take part.
    moved: Mask  # Is set for each source that is not at rest.


class Workspace(NamedTuple):
    """Where a thread works on one source, for its destinations from `first` to `stop`."""

    first: int
    stop: int
    expected: Matrix  # movement of the source, destination: the time that it is expected to take
    weights: Matrix  # The same: its weight in the logit.
    best: Vector  # The least expected time.
    switching: Vector
    haste: Vector  # 1 / patience
    before: Matrix  # As `expected`: the shares before this round.


@entry_point
def swap_routes(paths: ShortestPaths, swap: RouteSwap, work: Workspace) -> None:
    paths, swap, work = by_reference(paths), by_reference(swap), by_reference(work)
    for s in range(len(paths.time_to_go)):
        for source in range(len(paths.ends)):
            if swap.due[source]:
                _weigh(paths, swap, work, s, source)
                _leave(paths, swap, work, s, source)
                _pick(paths, swap, work, s, source)
                if len(swap.patience):
                    _grow_patient(paths, swap, work, source)


@kernel
def _weigh(paths: ShortestPaths, swap: RouteSwap, work: Workspace, s: int, source: int) -> None:
    """Find each movement's expected time, and its weight.

    The weight is its capacity, which shares out ties. It fades to 0 for a road whose end is no
    nearer to the destination than here, so that nobody is sent in a circle.
    """
    first_movement, best = paths.first_movement[source], work.best
    least, foresight = paths.time_to_go[s, source], swap.foresight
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
        if len(swap.patience):
            last, patience = swap.earlier[m], swap.patience[source]
            for d in destinations:
                now = expected[d]
                expected[d], last[d] = now + foresight * patience[d] ** 2 * (now - last[d]), now
        for d in destinations:
            expected[d] += wait
            best[d] = smaller(best[d], expected[d] if weights[d] > 0 else NEVER)


@kernel
def _leave(paths: ShortestPaths, swap: RouteSwap, work: Workspace, s: int, source: int) -> None:
    """From each movement, the part `most` × min(1, gap / `decisive`) of its drivers switches."""
    first_movement, best, switching = paths.first_movement[source], work.best, work.switching
    destinations = range(unsigned(work.first), unsigned(work.stop))
    most, fewest, per_gap, haste = swap.most, swap.fewest, 1 / swap.decisive, work.haste
    for d in destinations:
        switching[d] = 1.0 if best[d] < NEVER else 0.0
    if len(swap.patience):
        for d in destinations:
            haste[d] = 1 / swap.patience[source, d]
    for m in range(first_movement, paths.first_movement[source + 1]):
        shares, expected = swap.shares[s, m], work.expected[m - first_movement]
        before = work.before[m - first_movement]
        for d in destinations:
            before[d], gap = shares[d], larger(0.0, expected[d] - best[d])
            leaving = smaller(1.0, most * haste[d]) * smaller(1.0, per_gap * haste[d] ** 2 * gap)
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


@kernel
def _grow_patient(paths: ShortestPaths, swap: RouteSwap, work: Workspace, source: int) -> None:
    """Patience grows by the share of the drivers who have just switched back, up to 1.

    It fades only while all take one route, since then there is no balance to upset.
    """
    first_movement, patience = paths.first_movement[source], swap.patience[source]
    movements = range(first_movement, paths.first_movement[source + 1])
    destinations, kept = range(unsigned(work.first), unsigned(work.stop)), work.switching
    for d in destinations:
        kept[d] = 1.0
    for m in movements:
        for d in destinations:
            kept[d] = 1 - swap.fading if swap.shares[0, m, d] > 1 - TIE else kept[d]
    for m in movements:
        shares, before, drift = (
            swap.shares[0, m],
            work.before[m - first_movement],
            swap.drift[m],
        )
        for d in destinations:
            drifted = drift[d] + shares[d] - before[d]
            # One who switches back is seen twice: on the route left, and on the route taken.
            patience[d] += 0.5 * larger(0.0, abs(drift[d]) - abs(drifted))
            drift[d] = kept[d] * drifted
    is_fading = False
    for d in destinations:
        lost = (1 - kept[d]) * (patience[d] - LEAST_PATIENCE)
        patience[d] = smaller(1.0, patience[d] - lost)
        is_fading |= lost > TIE
    swap.moved[source] |= is_fading


@helper
def _real_time(paths: ShortestPaths, time: float) -> float:
    """A time without its penalties for U-turns and closed roads. It is never quite 0."""
    penalties = paths.u_turn_penalty * np.floor(time / paths.u_turn_penalty)
    return larger(_ROUND_OFF * time, time - penalties)
