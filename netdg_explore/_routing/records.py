"""The flat arrays of a routed run. Unless noted, the last axis of a table is the destination."""

from typing import NamedTuple

from .._model.checks import Floats
from .._solver.records import Integers, Records, record

UNREACHABLE = 1e200  # Not infinity, whose differences would be NaN.

# A road's packets are the rows `Routing.order[first : first + count]`, the oldest first.
# `cap` keeps it from sending more than its pool holds. `entry` is its row of `Routing.rates`,
# or −1, and `advance` is how far ahead of the clock its trips have been put in its pool.
LEDGER = record("first slots count entry overtakes", "cap advance")
# A junction's α is set anew every `period` steps, which last `span` at most.
PACE = record("period", "span settled")
# What drivers know of a road: its design, the `limit` on its outflow, its totals at the last
# look, and its means since then, or over `memory` if that is longer.
SURVEY = record(
    "",
    "free_time red_wait capacity most_outflow memory cost limit "
    "time passed exited present queued flow outflow",
)
# A way on from a road or an origin. `turn` is its place in `Run.alpha`, or −1 from an origin.
OPTION = record("road turn", "capacity wanting")
# At `time`, a pair's flow changes. With an origin of −1, a bottleneck changes.
EVENT = record("origin destination", "time flow")
# A road that ends trips. `waited` is the integral of `exited` over time, up to the last step.
EXIT = record("road destination", "exited waited")
# Each thread keeps a copy of where the routing stands.
PROGRESS = record("steps event moved looks_needed", "t looked next_look", padding=128)


class Routing(NamedTuple):
    interval: float  # Between looks at the traffic. It is infinite for free-flow routing.
    readiness: float
    closed_cost: float
    ledgers: Records
    order: Integers
    packets: Floats
    packet_sizes: Floats
    pools: Floats  # For each road, the vehicles that are about to leave it.
    paces: Records
    turned: Floats  # register, 0, turn: the vehicles that have turned since they were settled
    first_option: Integers  # For each road and then each origin, and one more.
    options: Records
    choices: Floats  # For each option, the share that takes it.
    surveys: Records
    to_go: Floats  # The time from each road's start to each destination: now, and last time.
    sweep_order: Integers
    exits: Records
    events: Records
    demand: Floats  # For each origin, the flow of its trips.
    entries: Integers
    rates: Floats  # For each entry, the flow of the trips that choose it.
    misdirected: Floats  # For each road, the cumulative distribution error when last settled.
    errors: Floats  # frame, road: that error
    waited: Floats  # frame, exit
    scratch: Floats  # thread, row, destination
    stale: Integers  # thread, road
    progress: Records
