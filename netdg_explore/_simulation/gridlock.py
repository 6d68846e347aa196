"""Finding gridlock: full roads in a circle, each of which waits for the next."""

from bisect import bisect_left
from functools import partial

import numpy as np

from .._jit.signatures import Integers, Mask
from .._model import Road
from .._model.checks import Floats
from .._model.piecewise import spans
from .._solver.setup.topology import Topology

_FULL = 0.05  # Of the capacity. A road that can take no more than this is full.


def find(
    topology: Topology, density: Floats, outflow: Floats, shares: Floats, end: float
) -> tuple[int, Integers] | None:
    """The first frame of a gridlock that lasts to the end, and the roads of all its circles.

    `density` has the mean of each road in each frame. `outflow` and `shares` are at the `end`.
    """
    suspects = np.flatnonzero(
        (density[-1] > topology.each_road("critical_density"))
        & (outflow <= _FULL * topology.each_road("capacity"))
    )
    if not len(suspects):
        return None
    full = np.zeros(density.shape, bool)
    for r in suspects.tolist():
        diagram = topology.network.roads[r].diagram
        full[:, r] = diagram.supply(density[:, r]) <= _FULL * diagram.capacity
    stays_full = np.logical_and.accumulate(full[::-1])[::-1]
    throttled = np.array([_is_throttled(road, end) for road in topology.network.roads])
    circles_of = partial(_circles, topology, shares > 0, throttled)
    circles = circles_of(stays_full[-1])
    if not len(circles):
        return None
    frames = range(len(density))
    first = bisect_left(frames, True, key=lambda k: len(circles_of(stays_full[k])) > 0)
    return first, circles


def _is_throttled(road: Road, time: float) -> bool:
    """Whether a bottleneck alone would fill the road."""
    return any(
        start <= time < end and limit <= _FULL * road.diagram.capacity
        for bottleneck in road.bottlenecks
        for start, end, limit in spans(bottleneck.capacity)
    )


def _circles(topology: Topology, used: Mask, throttled: Mask, full: Mask) -> Integers:
    """The full roads that cannot drain, less those that only queue behind them."""
    source, target = topology.turn_from[used], topology.turn_to[used]
    keeps_shares = np.array([flux.keeps_shares for flux in topology.fluxes], bool)
    one_exit_stops_all = keeps_shares[topology.turn_junction[used]]

    def roads_with(turns: Mask, end: Integers) -> Mask:
        return np.bincount(end[turns], minlength=len(full)) > 0

    def cannot_drain(locked: Mask) -> Mask:
        can_turn_off = roads_with(~locked[target] & ~one_exit_stops_all, source)
        return roads_with(locked[target], source) & ~can_turn_off

    def holds_up_another(locked: Mask) -> Mask:
        return roads_with(locked[source], target)

    # A full road that leads nowhere was closed on purpose, and so is all that queues behind it.
    shut_in = throttled | full & ~np.isin(np.arange(len(full)), source)
    while (behind := full & ~shut_in & roads_with(shut_in[target], source)).any():
        shut_in |= behind
    locked = full & ~shut_in
    for rule in (cannot_drain, holds_up_another):
        while (locked & ~rule(locked)).any():
            locked = locked & rule(locked)
    return np.flatnonzero(locked)
