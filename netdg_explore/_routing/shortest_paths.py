"""Time-dependent shortest paths: the least time from each road and origin to each destination.

The index s counts time slices, m movements and d destinations.
"""

from typing import NamedTuple

import numpy as np

from .._jit.compiler import entry_point, helper
from .._jit.machine import by_reference, unsigned
from .._jit.signatures import Array3, Integers, Matrix, Record, RecordArray
from .._solver.scheme.cells import smaller


class Movement(Record):
    """A step onto a road from a source, which is another road's end or an origin."""

    road: int
    turn: int  # Its place in `Run.alpha`, or −1 from an origin.
    exit: int  # Its road's place in `Run.outgoing`, unless it is from an origin.
    capacity: float  # That of its road.
    penalty: float  # `ShortestPaths.u_turn_penalty` for a U-turn, and else 0.


class ShortestPaths(NamedTuple):
    """Times are known for slices of the run, each an `interval` long. Reactive drivers know one."""

    first_movement: Integers  # For each source, the roads and then the origins, and one more.
    movements: RecordArray[Movement]
    sweep_order: Integers  # The sources, with neighbours near each other.
    u_turn_penalty: float  # Far more than any trip takes, so a time's remainder is the real time.
    interval: float
    road_times: Matrix  # slice, road: how long one who enters it then will stay
    waits: Matrix  # slice, movement: the wait to enter its road
    time_to_go: Array3  # slice, source, destination: the least time, which is 0 at the trips' ends
    ends: Integers  # For each source, the destination whose trips end there, or −1.
    changed: Matrix  # thread, source: the visit at which its times last fell


@helper
def arrival(paths: ShortestPaths, s: int, m: int) -> tuple[float, int, int, float]:
    """The time to the end of a movement's road; the slices around then, and the later's weight."""
    time = paths.waits[s, m] + paths.road_times[s, paths.movements[m].road]
    last = len(paths.road_times) - 1
    place = smaller(float(last), s + time / paths.interval)
    earlier = int(place)
    return time + paths.movements[m].penalty, earlier, min(earlier + 1, last), place - earlier


@helper
def between(earlier: float, later: float, weight: float) -> float:
    """Linear interpolation, in which a weight of 0 leaves out even an infinite time."""
    return (1 - weight) * earlier + weight * smaller(1e300, later)


@entry_point
def find_shortest_paths(paths: ShortestPaths, thread: int, first: int, stop: int) -> None:
    """Fill in `time_to_go` for the destinations from `first` to `stop`, the last slice first."""
    paths = by_reference(paths)
    for s in range(len(paths.time_to_go) - 1, -1, -1):
        for source in range(len(paths.ends)):
            for d in range(unsigned(first), unsigned(stop)):
                paths.time_to_go[s, source, d] = np.inf
            if first <= paths.ends[source] < stop:
                paths.time_to_go[s, source, paths.ends[source]] = 0.0
        _sweep(paths, s, thread, first, stop)


@helper
def _sweep(paths: ShortestPaths, s: int, thread: int, first: int, stop: int) -> None:
    """Bellman and Ford's method, for many destinations side by side.

    Sweeps go to and fro. They pass over a movement whose end is as it was at the last visit.
    """
    time_to_go, changed, sources = paths.time_to_go, paths.changed[thread], len(paths.ends)
    for source in range(sources):
        is_seed = first <= paths.ends[source] < stop or len(time_to_go) > 1
        changed[source] = 0 if is_seed else -sources
    sweep, latest = 0, 0
    while sweep * sources <= latest + sources:
        for place in range(sources):
            source = unsigned(paths.sweep_order[sources - 1 - place if sweep % 2 else place])
            visit, gains = sweep * sources + place, 0
            for m in range(
                unsigned(paths.first_movement[source]), unsigned(paths.first_movement[source + 1])
            ):
                if changed[unsigned(paths.movements[m].road)] >= visit - 2 * place - 1:
                    gains += _relax(paths, s, source, m, first, stop)
            if gains:
                changed[source] = latest = visit
        sweep += 1


@helper
def _relax(paths: ShortestPaths, s: int, source: int, m: int, first: int, stop: int) -> int:
    """Lower a source's times to those by movement m. Count the destinations that gain."""
    time, earlier, later, weight = arrival(paths, s, m)
    road, time_to_go, gains = unsigned(paths.movements[m].road), paths.time_to_go, 0
    mine, ahead, beyond = time_to_go[s, source], time_to_go[earlier, road], time_to_go[later, road]
    for d in range(unsigned(first), unsigned(stop)):
        found = time + between(ahead[d], beyond[d], weight)
        gains += found < mine[d]
        mine[d] = smaller(mine[d], found)
    return gains
