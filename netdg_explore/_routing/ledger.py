"""Each road's vehicles by label: a queue of packets, and a pool of those about to leave.

Vehicles keep their order from packet to packet, and mix within one. A road never sends more
than its pool holds, and no turn more than its share, so no count can become negative.
"""

import numpy as np

from .._jit.compiler import helper, kernel, summing
from .._jit.machine import unsigned, view
from .._jit.signatures import Matrix, Vector
from .._solver.records import Run
from .._solver.scheme.cells import larger, smaller
from .._solver.scheme.totals import before_shares_change
from .records import Ledger, Traffic
from .rows import FIRST_CHOICE, POOL, RATES, column, place, row_of

_REMNANT = 1e-7  # Of the pool. Under FIFO, even so few would stop all the others at a closed exit.


@kernel
def hand_over(run: Run, traffic: Traffic, shares: Matrix, k: int) -> None:
    """Move the vehicles that have crossed junction k from pools into packets."""
    junction, turned = run.junctions[k], run.turned
    for j in range(junction.m):
        road, total = run.outgoing[junction.first_out + j], 0.0
        for i in range(junction.n):
            total += turned[junction.first_turn + j * junction.n + i]
        if total > 0 and traffic.ledgers[road].slots:
            _open_packet(traffic, traffic.ledgers[road], total)
    for i in range(junction.n):
        ledger = traffic.ledgers[run.incoming[junction.first_in + i]]
        if ledger.columns:
            _send(run, traffic, shares, ledger)
        if ledger.is_entry:
            list_departures(traffic, ledger, run.clock[0].t)
    for turn in range(junction.first_turn, junction.first_turn + junction.n * junction.m):
        turned[turn] = 0.0


@helper
def _send(run: Run, traffic: Traffic, shares: Matrix, ledger: Ledger) -> None:
    """Each turn takes the same part of all in the pool who wanted it."""
    pool, before = row_of(traffic, ledger, POOL), traffic.spare_row
    for c in range(len(pool)):
        before[c] = pool[c]
    for k in range(ledger.options):
        option, wanting = (
            traffic.options[ledger.first_option + k],
            traffic.wanting[ledger.first_option + k],
        )
        if run.turned[option.turn] <= 0 or wanting == 0:
            continue
        part, choice = run.turned[option.turn] / wanting, row_of(traffic, ledger, FIRST_CHOICE + k)
        onward = traffic.ledgers[option.road]
        if not onward.slots:  # A road that ends trips has one destination, and needs no packets.
            for c in range(len(pool)):
                pool[c] = larger(0.0, pool[c] - part * choice[c] * before[c])
            continue
        targets = view(traffic.notes, place(ledger, FIRST_CHOICE + k), (len(pool),))
        newest = traffic.order[onward.first + onward.count - 1]
        packet = row_of(traffic, onward, newest)
        for c in range(len(pool)):
            moved = part * choice[c] * before[c]
            pool[c] = larger(0.0, pool[c] - moved)
            if (targets[c] == 0) & (moved > 0):
                label = traffic.notes[ledger.start + c]
                targets[c] = column(traffic, shares, option.road, label) + 1
                packet = row_of(traffic, onward, newest)
            # With no target, nothing has moved. To branch on that would cost more.
            packet[unsigned(targets[c] - (targets[c] > 0))] += moved


@kernel
def list_departures(traffic: Traffic, ledger: Ledger, now: float) -> None:
    """List the trips that have started, whether they are on the road or still wait to enter."""
    rates, unlisted = row_of(traffic, ledger, RATES), now - ledger.listed - ledger.advance
    ledger.listed, ledger.advance, vehicles = now, 0.0, unlisted * total_of(rates)
    # If too many were put in the pool in advance, they are taken back.
    row = _open_packet(traffic, ledger, vehicles) if vehicles > 0 else POOL
    target = row_of(traffic, ledger, row)
    for c in range(len(rates)):
        target[c] = larger(0.0, target[c] + unlisted * rates[c])


@kernel
def _open_packet(traffic: Traffic, ledger: Ledger, size: float) -> int:
    """The row of a new, empty packet at the tail. To make room, the smallest two become one."""
    order, sizes = traffic.order, traffic.packet_sizes
    if ledger.count == ledger.slots:
        chosen, least = 0, np.inf
        for p in range(ledger.first, ledger.first + ledger.count - 1):
            # In steady traffic all are alike, and round-off must not pick.
            if sizes[p] + sizes[p + 1] < least * (1 - 1e-6):
                chosen, least = p, sizes[p] + sizes[p + 1]
        _move(traffic, ledger, order[chosen + 1], order[chosen], 1.0)
        sizes[chosen] = least
        _drop_packet(traffic, ledger, chosen + 1)
    sizes[ledger.first + ledger.count] = size
    ledger.count += 1
    return order[ledger.first + ledger.count - 1]


@helper
def _drop_packet(traffic: Traffic, ledger: Ledger, position: int) -> None:
    order, sizes, row = traffic.order, traffic.packet_sizes, traffic.order[position]
    ledger.count -= 1
    for p in range(position, ledger.first + ledger.count):
        order[p], sizes[p] = order[p + 1], sizes[p + 1]
    order[ledger.first + ledger.count] = row


@kernel
def set_alpha(run: Run, traffic: Traffic, k: int) -> None:
    """Set junction k's α from the vehicles that are next to leave each of its incoming roads."""
    junction, span, wanting = run.junctions[k], traffic.paces[k].span, traffic.wanting
    before_shares_change(run, junction)
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        ledger, sending = traffic.ledgers[road], 0.0
        if not ledger.columns:
            continue
        present = _fill_pool(traffic, ledger, _may_leave(run, ledger, road, span), span)
        options = range(ledger.first_option, ledger.first_option + ledger.options)
        for o in options:
            choice = row_of(traffic, ledger, FIRST_CHOICE + o - ledger.first_option)
            vehicles = _dot(choice, row_of(traffic, ledger, POOL))
            wanting[o] = vehicles if vehicles > _REMNANT * present else 0.0
            sending += wanting[o]
        run.demand_caps[junction.first_in + i] = sending / span
        if sending > 0:
            for j in range(junction.m):
                run.alpha[junction.first_turn + j * junction.n + i] = 0.0
            for o in options:
                run.alpha[traffic.options[o].turn] = wanting[o] / sending


@helper
def _fill_pool(traffic: Traffic, ledger: Ledger, wanted: float, span: float) -> float:
    """Top the pool up to all who may leave within `span`, and return how many it holds."""
    pool, rates = row_of(traffic, ledger, POOL), row_of(traffic, ledger, RATES)
    present = total_of(pool)
    present += move_to_pool(traffic, ledger, wanted - present)
    if ledger.is_entry and not ledger.count:  # Some will start, and leave, within the span.
        total = total_of(rates)
        if total > 0 and present < wanted:
            ledger.advance = smaller(span, (wanted - present) / total)
            for c in range(len(pool)):
                pool[c] += ledger.advance * rates[c]
            present += ledger.advance * total
    return present


@kernel
def move_to_pool(traffic: Traffic, ledger: Ledger, wanted: float) -> float:
    """Move so many vehicles from the oldest packets, or all that there are. Return how many."""
    moved = 0.0
    while moved < wanted and ledger.count:
        size = traffic.packet_sizes[ledger.first]
        part = 1.0 if size * (1 - 1e-9) <= wanted - moved else (wanted - moved) / size
        _move(traffic, ledger, traffic.order[ledger.first], POOL, part)
        traffic.packet_sizes[ledger.first] -= part * size
        moved += part * size
        if part < 1:
            break
        _drop_packet(traffic, ledger, ledger.first)
    return moved


@helper
def _may_leave(run: Run, ledger: Ledger, r: int, span: float) -> float:
    """As many as the densest traffic within reach of the road's end can send."""
    road, u = run.roads[r], run.u
    block, per_length = run.blocks[road.block], run.inverse_h[road.start]
    first = road.stop - 2 - int(block.forward * span * per_length * (1 + 1e-9))
    densest = np.inf if first < road.start and ledger.is_entry else 0.0
    for i in range(max(road.start, first), road.stop):
        highest = 0.0
        for k in range(len(u)):
            highest += abs(u[k, i])
        densest = larger(densest, highest)
    sendable = span * smaller(ledger.capacity, block.forward * densest)
    queued, i = 0.0, road.stop - 1
    while ledger.overtakes and i >= road.start and u[0, i] > block.critical:
        queued += (u[0, i] - block.critical) / per_length
        i -= 1
    return sendable + queued


@helper
def _move(traffic: Traffic, ledger: Ledger, from_row: int, to_row: int, part: float) -> None:
    source, target = row_of(traffic, ledger, from_row), row_of(traffic, ledger, to_row)
    for c in range(len(source)):
        target[c] += part * source[c]
        source[c] -= part * source[c]


@summing
def total_of(row: Vector) -> float:
    total = 0.0
    for c in range(len(row)):
        total += row[c]
    return total


@summing
def _dot(first: Vector, second: Vector) -> float:
    total = 0.0
    for c in range(len(first)):
        total += first[c] * second[c]
    return total
