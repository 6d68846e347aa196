"""The arrays that say who is where in a routed run.

Vehicles are told apart by a *label*, which is their destination or their pair. A road carries
few of the labels, so it gives each a column of its rows only when the first such vehicle comes.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from .._jit.signatures import Integers, Matrix, Record, Table, Vector
from .ways import Option


class Ledger(Record):
    """A road's rows in `Traffic.amounts`, which `rows.py` explains."""

    start: int
    width: int
    columns: int  # How many labels it has met.
    first_option: int
    options: int
    first: int  # Its packets are the rows `Traffic.order[first : first + count]`, the oldest first.
    count: int
    slots: int  # The most packets that it keeps apart.
    is_entry: bool  # Whether trips start on it.
    overtakes: bool  # Whether anyone in its queue may be the next to leave.
    capacity: float
    advance: float  # How far ahead of the clock its trips have been put in its pool.
    listed: float  # The time up to which its trips have been put in its packets.


class Pace(Record):
    """A junction's α is set anew every `period` steps, which last `span` at most."""

    period: int
    span: float


class Pair(Record):
    """The trips from an origin to a destination."""

    source: int
    label: int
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


class Progress(Record):
    events: int  # How many have passed.
    used: int  # Of `Traffic.amounts`.


class Traffic(NamedTuple):
    ledgers: Table[Ledger]
    amounts: Vector
    # Beside a pool's amounts, their labels. Beside an option's, their columns on its road, plus 1.
    notes: Annotated[NDArray[np.int32], numba.int32[::1]]
    # road, label: its column plus 1, or 0 if the road has not met it
    column_of: Annotated[NDArray[np.int32], numba.int32[:, ::1]]
    destination_of: Integers  # For each label.
    order: Integers
    packet_sizes: Vector  # As in `order`.
    first_option: Integers  # As in `Ways`.
    options: Table[Option]
    wanting: Vector  # For each option, the vehicles in the pool that want it.
    spare_row: Vector
    paces: Table[Pace]
    pairs: Table[Pair]
    events: Table[Event]
    entries: Integers  # The roads on which trips start.
    exits: Table[Exit]
    exited_integrals: Matrix  # frame, exit
    arrived_integrals: Matrix  # exit, column. It is empty unless pairs are told apart.
    progress: Table[Progress]  # It has one row.
