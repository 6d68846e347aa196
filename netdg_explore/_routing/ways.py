"""The ways on from each road and origin, and the least time to each destination."""

from typing import NamedTuple

import numpy as np

from .._jit.compiler import entry_point, helper
from .._jit.machine import by_reference, unsigned
from .._jit.signatures import Array3, Integers, Matrix, Record, Table
from .._solver.scheme.cells import smaller


class Option(Record):
    """A way on from a source, which is a road's end or an origin."""

    road: int
    turn: int  # Its place in `Run.alpha`, or −1 from an origin.
    capacity: float  # That of its road.
    penalty: float  # `Ways.last_resort` for a U-turn, and else 0.


class Ways(NamedTuple):
    """Times are known at moments that lie an `interval` apart. Reactive drivers know only one."""

    first_option: Integers  # For each source, the roads and then the origins, and one more.
    options: Table[Option]
    sweep_order: Integers  # The sources, with neighbours near each other.
    last_resort: float  # Far more than any trip takes, so a time's remainder is the real time.
    interval: float
    road_times: Matrix  # moment, road: how long one who enters it then will stay
    waits: Matrix  # moment, option: the wait to enter its road
    to_go: Array3  # moment, source, destination: the least time. It is 0 at the trips' ends.
    ends: Integers  # For each source, the destination whose trips end there, or −1.
    changed: Matrix  # thread, source: the visit at which its times last fell


@helper
def arrival(ways: Ways, moment: int, o: int) -> tuple[float, int, int, float]:
    """The time to the end of an option's road; the moments around then, and the later's weight."""
    time = ways.waits[moment, o] + ways.road_times[moment, ways.options[o].road]
    last = len(ways.road_times) - 1
    place = smaller(float(last), moment + time / ways.interval)
    earlier = int(place)
    return time + ways.options[o].penalty, earlier, min(earlier + 1, last), place - earlier


@helper
def between(earlier: float, later: float, weight: float) -> float:
    """Linear interpolation, in which a weight of 0 leaves out even an infinite time."""
    return (1 - weight) * earlier + weight * smaller(1e300, later)


@entry_point
def find_quickest(ways: Ways, thread: int, first: int, stop: int) -> None:
    """Fill in `to_go` for the destinations from `first` to `stop`, from the last moment back."""
    ways = by_reference(ways)
    for moment in range(len(ways.to_go) - 1, -1, -1):
        for source in range(len(ways.ends)):
            for d in range(unsigned(first), unsigned(stop)):
                ways.to_go[moment, source, d] = np.inf
            if first <= ways.ends[source] < stop:
                ways.to_go[moment, source, ways.ends[source]] = 0.0
        _sweep(ways, moment, thread, first, stop)


@helper
def _sweep(ways: Ways, moment: int, thread: int, first: int, stop: int) -> None:
    """Bellman and Ford's method, for many destinations side by side.

    Sweeps go to and fro. They pass over an option whose end is as it was at the last visit.
    """
    to_go, changed, sources = ways.to_go, ways.changed[thread], len(ways.ends)
    for source in range(sources):
        changed[source] = 0 if first <= ways.ends[source] < stop or len(to_go) > 1 else -sources
    sweep, latest = 0, 0
    while sweep * sources <= latest + sources:
        for place in range(sources):
            source = unsigned(ways.sweep_order[sources - 1 - place if sweep % 2 else place])
            visit, gains = sweep * sources + place, 0
            for o in range(
                unsigned(ways.first_option[source]), unsigned(ways.first_option[source + 1])
            ):
                if changed[unsigned(ways.options[o].road)] >= visit - 2 * place - 1:
                    gains += _relax(ways, moment, source, o, first, stop)
            if gains:
                changed[source] = latest = visit
        sweep += 1


@helper
def _relax(ways: Ways, moment: int, source: int, o: int, first: int, stop: int) -> int:
    """Lower a source's times to those by option o. Count the destinations that gain."""
    time, earlier, later, weight = arrival(ways, moment, o)
    road, to_go, gains = unsigned(ways.options[o].road), ways.to_go, 0
    mine, ahead, beyond = to_go[moment, source], to_go[earlier, road], to_go[later, road]
    for d in range(unsigned(first), unsigned(stop)):
        found = time + between(ahead[d], beyond[d], weight)
        gains += found < mine[d]
        mine[d] = smaller(mine[d], found)
    return gains
