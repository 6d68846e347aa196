"""Each road's vehicles by destination: a queue of packets, and a pool of those about to leave.

Vehicles keep their order from packet to packet, and mix within one. A road never sends more
than its pool holds, and no turn more than its share, so no count can become negative.
"""

import numpy as np

from .._model.checks import Floats
from .._solver.compiling.compiler import helper, kernel, summing
from .._solver.compiling.machine import unsigned
from .._solver.records import Run
from .._solver.scheme.cells import larger, smaller
from .._solver.scheme.totals import before_shares_change
from .records import Ledger, Routing

_REMNANT = 1e-7  # Of the pool. Under FIFO, even so few would stop all the others at a closed exit.


@kernel
def settle(run: Run, routing: Routing, k: int, t: float) -> None:
    """Move the vehicles that have crossed junction k."""
    junction, turned = run.junctions[k], run.turned
    for j in range(junction.m):
        road, total = run.outgoing[junction.first_out + j], 0.0
        for i in range(junction.n):
            total += turned[junction.first_turn + j * junction.n + i]
        if total > 0 and routing.ledgers[road].slots:
            _open_packet(routing, routing.ledgers[road], total)
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        _send(routing, road, turned, routing.scratch)
        if routing.ledgers[road].entry >= 0:
            _depart(routing, road, t - routing.paces[k].settled)
    turned[junction.first_turn : junction.first_turn + junction.n * junction.m] = 0
    routing.paces[k].settled = t


@helper
def _send(routing: Routing, road: int, turned: Floats, scratch: Floats) -> None:
    """Each turn takes the same part of all in the pool who wanted it."""
    pool, leaving = routing.pools[road], scratch[0]
    columns, anyone = range(unsigned(len(pool))), False
    for o in range(routing.first_option[road], routing.first_option[road + 1]):
        option, choice = routing.options[o], routing.choices[o]
        if turned[option.turn] > 0 and option.wanting > 0:
            part, onward = turned[option.turn] / option.wanting, routing.ledgers[option.road]
            packet = scratch[1]  # A road that ends trips has one destination, and needs no ledger.
            if onward.slots:
                packet = routing.packets[routing.order[onward.first + onward.count - 1]]
            for d in columns:
                moved = part * choice[d] * pool[d]
                leaving[d] = moved + leaving[d] if anyone else moved
                packet[d] += moved
            anyone = True
    if anyone:
        for d in columns:
            pool[d] = larger(0.0, pool[d] - leaving[d])


@helper
def _depart(routing: Routing, road: int, elapsed: float) -> None:
    """List the trips that have started, whether they are on the road or still wait to enter."""
    ledger = routing.ledgers[road]
    rates, unlisted = routing.rates[ledger.entry], elapsed - ledger.advance
    ledger.advance, total = 0.0, total_of(rates)
    target = routing.pools[road]  # If too many were put there in advance, they are taken back.
    if unlisted * total > 0:
        target = routing.packets[_open_packet(routing, ledger, unlisted * total)]
    for d in range(unsigned(len(rates))):
        target[d] = larger(0.0, target[d] + unlisted * rates[d])


@helper
def _open_packet(routing: Routing, ledger: Ledger, size: float) -> int:
    """The row of a new, empty packet at the tail. To make room, the smallest two become one."""
    order, sizes = routing.order[ledger.first :], routing.packet_sizes
    if ledger.count == ledger.slots:
        place, least = 0, np.inf
        for p in range(ledger.count - 1):
            # In steady traffic all are alike, and round-off must not pick.
            if sizes[order[p]] + sizes[order[p + 1]] < least * (1 - 1e-6):
                place, least = p, sizes[order[p]] + sizes[order[p + 1]]
        _move(routing.packets[order[place + 1]], routing.packets[order[place]], 1.0)
        sizes[order[place]] = least
        _drop_packet(routing, ledger, place + 1)
    row = order[ledger.count]
    sizes[row] = size
    ledger.count += 1
    return row


@helper
def _drop_packet(routing: Routing, ledger: Ledger, place: int) -> None:
    order = routing.order[ledger.first :]
    row = order[place]
    ledger.count -= 1
    for p in range(place, ledger.count):
        order[p] = order[p + 1]
    order[ledger.count] = row


@kernel
def aim(run: Run, routing: Routing, k: int) -> None:
    """Set junction k's α from the vehicles that are next to leave each of its incoming roads."""
    junction, span = run.junctions[k], routing.paces[k].span
    before_shares_change(run, junction)
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        pool = routing.pools[road]
        options = range(routing.first_option[road], routing.first_option[road + 1])
        present, sending = _fill_pool(run, routing, road, span), 0.0
        for o in options:
            wanting = _dot(routing.choices[o], pool) if present > 0 else 0.0
            routing.options[o].wanting = wanting if wanting > _REMNANT * present else 0.0
            sending += routing.options[o].wanting
        run.demand_caps[junction.first_in + i] = sending / span
        if sending > 0:
            for j in range(junction.m):
                run.alpha[junction.first_turn + j * junction.n + i] = 0.0
            for o in options:
                run.alpha[routing.options[o].turn] = routing.options[o].wanting / sending


@helper
def _fill_pool(run: Run, routing: Routing, road: int, span: float) -> float:
    """Top the pool up to all who may leave within `span`, and return how many it holds."""
    ledger, pool = routing.ledgers[road], routing.pools[road]
    present, wanted = total_of(pool), _may_leave(run, routing, road, span)
    while present < wanted and ledger.count:
        row = routing.order[ledger.first]
        size = routing.packet_sizes[row]
        part = 1.0 if size * (1 - 1e-9) <= wanted - present else (wanted - present) / size
        _move(routing.packets[row], pool, part)
        routing.packet_sizes[row] -= part * size
        present += part * size
        if part < 1:
            return present
        _drop_packet(routing, ledger, 0)
    if present < wanted and ledger.entry >= 0:  # Some will start, and leave, within the span.
        rates = routing.rates[ledger.entry]
        total = total_of(rates)
        if total > 0:
            ledger.advance = smaller(span, (wanted - present) / total)
            for d in range(unsigned(len(pool))):
                pool[d] += ledger.advance * rates[d]
            present += ledger.advance * total
    return present


@helper
def _may_leave(run: Run, routing: Routing, r: int, span: float) -> float:
    """As many as the densest traffic within reach of the road's end can send."""
    road, u, ledger = run.roads[r], run.u, routing.ledgers[r]
    block, per_length = run.blocks[road.block], run.inverse_h[road.start]
    first = road.stop - 2 - int(block.forward * span * per_length * (1 + 1e-9))
    densest = np.inf if first < road.start and ledger.entry >= 0 else 0.0
    for i in range(max(road.start, first), road.stop):
        highest = 0.0
        for k in range(len(u)):
            highest += abs(u[k, i])
        densest = larger(densest, highest)
    sendable = span * smaller(routing.conditions[r].capacity, block.forward * densest)
    # Under the α fluxes, anyone in the queue may be the next to go.
    queued, i = 0.0, road.stop - 1
    while ledger.overtakes and i >= road.start and u[0, i] > block.critical:
        queued += (u[0, i] - block.critical) / per_length
        i -= 1
    return sendable + queued


@helper
def _move(source: Floats, target: Floats, part: float) -> None:
    for d in range(unsigned(len(source))):
        target[d] += part * source[d]
        source[d] -= part * source[d]


@summing
def total_of(row: Floats) -> float:
    total = 0.0
    for d in range(unsigned(len(row))):
        total += row[d]
    return total


@summing
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for d in range(unsigned(len(first))):
        total += first[d] * second[d]
    return total
