"""Each road's vehicles by destination: a queue of packets, and a pool of those about to leave.

Vehicles keep their order from packet to packet, and mix within one. A road never sends more
than its pool holds, and no turn more than its share, so no count can become negative.
"""

import numpy as np

from .._model.checks import Floats
from .._solver.compiling.compiler import inline, summing
from .._solver.records import Record, Run
from .._solver.scheme.cells import larger, smaller
from .records import Routing

_REMNANT = 1e-7  # Of the pool. Under FIFO, even so few would stop all the others at a closed exit.


@inline
def settle(run: Run, routing: Routing, k: int, t: float, scratch: Floats) -> None:
    """Move the vehicles that have crossed junction k."""
    junction, turned = run.junctions[k], routing.turned[0, 0]
    for j in range(junction.m):
        road, total = run.outgoing[junction.first_out + j], 0.0
        for i in range(junction.n):
            total += turned[junction.first_turn + j * junction.n + i]
        routing.misdirected[road] += misdirected(run, junction, j, turned)
        if total > 0 and routing.ledgers[road].slots:
            _open_packet(routing, routing.ledgers[road], total)
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        _send(routing, road, turned, scratch)
        if routing.ledgers[road].entry >= 0:
            _depart(routing, road, t - routing.paces[k].settled)
    turned[junction.first_turn : junction.first_turn + junction.n * junction.m] = 0
    routing.paces[k].settled = t


@inline
def misdirected(run: Run, junction: Record, j: int, turns: Floats) -> float:
    """The integral of E_j = Σ_i (H_ji − α_ji H_i), from those of the turn flows under one α."""
    error, n, first = 0.0, junction.n, junction.first_turn
    for i in range(n):
        leaving = 0.0
        for other in range(junction.m):
            leaving += turns[first + other * n + i]
        error += turns[first + j * n + i] - run.alpha[first + j * n + i] * leaving
    return error


@inline
def _send(routing: Routing, road: int, turned: Floats, scratch: Floats) -> None:
    """Each turn takes the same part of all in the pool who wanted it."""
    pool, leaving = routing.pools[road], scratch[0]
    columns, anyone = range(np.uint64(len(pool))), False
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


@inline
def _depart(routing: Routing, road: int, elapsed: float) -> None:
    """List the trips that have started, whether they are on the road or still wait to enter."""
    ledger = routing.ledgers[road]
    rates, unlisted = routing.rates[ledger.entry], elapsed - ledger.advance
    ledger.advance, total = 0.0, total_of(rates)
    target = routing.pools[road]  # If too many were put there in advance, they are taken back.
    if unlisted * total > 0:
        target = routing.packets[_open_packet(routing, ledger, unlisted * total)]
    for d in range(np.uint64(len(rates))):
        target[d] = larger(0.0, target[d] + unlisted * rates[d])


@inline
def _open_packet(routing: Routing, ledger: Record, size: float) -> int:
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


@inline
def _drop_packet(routing: Routing, ledger: Record, place: int) -> None:
    order = routing.order[ledger.first :]
    row = order[place]
    ledger.count -= 1
    for p in range(place, ledger.count):
        order[p] = order[p + 1]
    order[ledger.count] = row


@inline
def aim(run: Run, routing: Routing, k: int) -> None:
    """Set junction k's α from the vehicles that are next to leave each of its incoming roads."""
    junction, span = run.junctions[k], routing.paces[k].span
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        ledger, pool = routing.ledgers[road], routing.pools[road]
        options = range(routing.first_option[road], routing.first_option[road + 1])
        present, sending = _fill_pool(run, routing, road, span), 0.0
        for o in options:
            wanting = _dot(routing.choices[o], pool) if present > 0 else 0.0
            routing.options[o].wanting = wanting if wanting > _REMNANT * present else 0.0
            sending += routing.options[o].wanting
        ledger.cap = sending / span
        if sending > 0:
            for j in range(junction.m):
                run.alpha[junction.first_turn + j * junction.n + i] = 0.0
            for o in options:
                run.alpha[routing.options[o].turn] = routing.options[o].wanting / sending


@inline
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
            for d in range(np.uint64(len(pool))):
                pool[d] += ledger.advance * rates[d]
            present += ledger.advance * total
    return present


@inline
def _may_leave(run: Run, routing: Routing, r: int, span: float) -> float:
    """As many as the densest traffic within reach of the road's end can send."""
    road, u, ledger = run.roads[r], run.u[0], routing.ledgers[r]
    block, per_length = run.blocks[road.block], run.inverse_h[road.start]
    first = road.stop - 2 - int(block.forward * span * per_length * (1 + 1e-9))
    densest = np.inf if first < road.start and ledger.entry >= 0 else 0.0
    for i in range(max(road.start, first), road.stop):
        highest = 0.0
        for k in range(len(u)):
            highest += abs(u[k, i])
        densest = larger(densest, highest)
    sendable = span * smaller(routing.surveys[r].capacity, block.forward * densest)
    # Under the α fluxes, anyone in the queue may be the next to go.
    queued, i = 0.0, road.stop - 1
    while ledger.overtakes and i >= road.start and u[0, i] > block.critical:
        queued += (u[0, i] - block.critical) / per_length
        i -= 1
    return sendable + queued


@inline
def _move(source: Floats, target: Floats, part: float) -> None:
    for d in range(np.uint64(len(source))):
        target[d] += part * source[d]
        source[d] -= part * source[d]


@summing
def total_of(row: Floats) -> float:
    total = 0.0
    for d in range(np.uint64(len(row))):
        total += row[d]
    return total


@summing
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for d in range(np.uint64(len(first))):
        total += first[d] * second[d]
    return total
