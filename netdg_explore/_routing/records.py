"""The flat arrays of a routed run. Unless noted, the last axis of a table is the destination."""

from typing import NamedTuple

from .._solver.compiling.signatures import Array3, Integers, Matrix, Record, Table, Vector

UNREACHABLE = 1e200  # Not infinity, whose differences would be NaN.


class Ledger(Record):
    """A road's packets are the rows `Routing.order[first : first + count]`, the oldest first.

    `entry` is its row of `Routing.rates`, or −1, and `advance` is how far ahead of the clock its
    trips have been put in its pool.
    """

    first: int
    slots: int
    count: int
    entry: int
    overtakes: int
    advance: float


class Pace(Record):
    """A junction's α is set anew every `period` steps, which last `span` at most."""

    period: int
    span: float
    settled: float


class Condition(Record):
    """What drivers know of a road: its design, its totals at the last look, and recent means."""

    free_time: float
    red_wait: float
    capacity: float
    most_outflow: float
    memory: float
    cost: float
    limit: float
    time: float
    passed: float
    exited: float
    present: float
    queued: float
    flow: float
    outflow: float


class Option(Record):
    """A way on from a road or an origin. `turn` is its place in `Run.alpha`, or −1."""

    road: int
    turn: int
    capacity: float
    wanting: float


class Event(Record):
    """At `time`, a pair's flow changes. With an origin of −1, a bottleneck changes."""

    origin: int
    destination: int
    time: float
    flow: float


class Exit(Record):
    """A road that ends trips. `waited` is the integral of `exited` over time."""

    road: int
    destination: int
    exited: float
    waited: float


class Progress(Record):
    """Where the routing stands."""

    event: int
    moved: int
    looks_needed: int
    looked: float
    next_look: float


class Routing(NamedTuple):
    interval: float  # Between looks at the traffic. It is infinite for free-flow routing.
    readiness: float
    closed_cost: float
    ledgers: Table[Ledger]
    order: Integers
    packets: Matrix
    packet_sizes: Vector
    pools: Matrix  # For each road, the vehicles that are about to leave it.
    paces: Table[Pace]
    first_option: Integers  # For each road and then each origin, and one more.
    options: Table[Option]
    choices: Matrix  # For each option, the share that takes it.
    conditions: Table[Condition]
    to_go: Array3  # The time from each road's start to each destination: now, and last time.
    sweep_order: Integers
    exits: Table[Exit]
    events: Table[Event]
    demand: Matrix  # For each origin, the flow of its trips.
    entries: Integers
    rates: Matrix  # For each entry, the flow of the trips that choose it.
    waited: Matrix  # frame, exit
    scratch: Matrix  # row, destination
    stale: Integers
    progress: Table[Progress]
