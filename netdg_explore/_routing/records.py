"""The arrays that say who is where in a routed run.

Vehicles are told apart by their *commodity*, which is their destination or their origin–destination
pair. A road carries few commodities, so it gives each a column only when its first vehicle comes.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from .._jit.signatures import Integers, Matrix, Record, RecordArray, Vector
from .shortest_paths import Movement


class PacketQueue(Record):
    """A road's rows in `Traffic.amounts`, which `rows.py` explains."""

    road: int
    start: int
    width: int
    columns: int  # How many commodities it has met.
    first_movement: int
    movements: int
    first: int  # Its packets are the rows `Traffic.order[first : first + count]`, the oldest first.
    count: int
    slots: int  # The most packets that it keeps apart.
    is_entry: bool  # Whether trips start on it.
    is_busy: bool  # Whether its pool held anyone to speak of, when it was last filled.
    overtakes: bool  # Whether anyone in its queue may be the next to leave.
    capacity: float
    advance: float  # How far ahead of the clock its trips have been put in its pool.
    listed: float  # The time up to which its trips have been put in its packets.


class UpdateInterval(Record):
    """A junction's α is set anew every `period` steps, which last `span` at most."""

    period: int
    span: float


class ODPair(Record):
    """The trips from an origin to a destination."""

    source: int
    commodity: int
    flow: float


class Event(Record):
    """At `time`, a pair's flow changes."""

    pair: int
    time: float
    flow: float


class Exit(Record):
    """A road that ends trips."""

    road: int
    exited: float
    exited_integral: float  # Over time.
    counted: float  # Those of `exited` who have been moved to its pool.


class Counters(Record):
    events: int  # How many have passed.
    used: int  # Of `Traffic.amounts`.
    is_over: bool  # Whether all trips have ended.


class Traffic(NamedTuple):
    queues: RecordArray[PacketQueue]
    amounts: Vector
    # Beside a pool's amounts lie their commodities.
    # Beside a movement's lie their columns on its road, plus 1.
    indices: Annotated[NDArray[np.int32], numba.int32[::1]]
    # road, commodity: its column plus 1, or 0 if the road has not met it
    column_of: Annotated[NDArray[np.int32], numba.int32[:, ::1]]
    destination_of: Integers  # For each commodity.
    order: Integers
    packet_sizes: Vector  # As in `order`.
    first_movement: Integers  # As in `ShortestPaths`.
    movements: RecordArray[Movement]
    wanting: Vector  # For each movement, the vehicles in the pool that want it.
    entering: Vector  # As `Run.outgoing`: room to add up the vehicles that have entered each.
    spare_row: Vector
    update_intervals: RecordArray[UpdateInterval]
    due: Integers  # Room to list the junctions that are due.
    pairs: RecordArray[ODPair]
    events: RecordArray[Event]
    entries: Integers  # The roads on which trips start.
    exits: RecordArray[Exit]
    exited_integrals: Matrix  # frame, exit
    # If there are `twins`, the last so many commodities are those of the ones before them, and
    # carry their starting times. Of those who start at time t, the part t × `stamp` goes to the
    # twin. So among any vehicles, the twins' count tells the sum of t.
    twins: int
    stamp: float
    arrived_integrals: Matrix  # exit, column. It is empty unless pairs are told apart.
    counters: RecordArray[Counters]  # It has one row.
