"""Each road's vehicles by commodity: a queue of packets, and a pool of those about to leave.

Vehicles keep their order from packet to packet, and mix within one. A road never sends more
than its pool holds, and no turn more than its share, so no count can become negative.
"""

import numpy as np

from .._jit.compiler import helper, kernel, summing
from .._jit.machine import unsigned, view
from .._jit.signatures import Matrix, Vector
from .._solver.records import EXITED, Run
from .._solver.scheme.cells import larger, smaller
from .records import PacketQueue, Traffic
from .rows import FIRST_CHOICE, POOL, RATES, column, place, row_of

_REMNANT = 1e-7  # Of the pool. Under FIFO, even so few would stop all the others at a closed exit.
# Of what a road can send. The tail of a platoon never quite ends, so its last bit waits for the
# next. The road then costs no work, and in a town most are so empty.
_TRICKLE = 1e-12


@kernel
def transfer_packets(run: Run, traffic: Traffic, shares: Matrix, k: int) -> None:
    """Move the vehicles that have crossed junction k from pools into packets."""
    junction, entering = run.junctions[k], traffic.entering
    incoming = range(junction.first_in, junction.first_in + junction.n)
    for i in incoming:
        if run.demand_caps[i] > 0:
            _count_turns(run, traffic, i)
    for j in range(junction.first_out, junction.first_out + junction.m):
        if entering[j] > 0 and traffic.queues[run.outgoing[j]].slots:
            _open_packet(traffic, traffic.queues[run.outgoing[j]], entering[j])
        entering[j] = 0.0
    for i in incoming:
        queue = traffic.queues[run.incoming[i]]
        if run.demand_caps[i] > 0:
            _send(run, traffic, shares, queue)
        if queue.is_entry and run.roads[queue.road].upstream_cap > 0:
            list_departures(traffic, queue, run.clock[0].t)
        elif queue.is_entry:
            queue.listed = run.clock[0].t


@helper
def _count_turns(run: Run, traffic: Traffic, i: int) -> None:
    """Note who has left a road for each exit, and who would have with no distribution error.

    Unlike `totals.before_shares_change`, it passes over the turns that are forbidden.
    """
    road = run.incoming[i]
    queue, exited = traffic.queues[road], run.totals[EXITED, road]
    since, run.exited_before[i] = exited - run.exited_before[i], exited
    for m in range(queue.first_movement, queue.first_movement + queue.movements):
        movement = traffic.movements[m]
        traffic.entering[movement.exit] += run.turned[movement.turn]
        run.wanted_before[movement.exit] += run.alpha[movement.turn] * since


@helper
def _send(run: Run, traffic: Traffic, shares: Matrix, queue: PacketQueue) -> None:
    """Each turn takes the same part of all in the pool who wanted it."""
    pool, before = row_of(traffic, queue, POOL), traffic.spare_row
    is_first = True
    for k in range(queue.movements):
        movement = traffic.movements[queue.first_movement + k]
        wanting = traffic.wanting[queue.first_movement + k]
        turned, run.turned[movement.turn] = run.turned[movement.turn], 0.0
        if turned <= 0 or wanting == 0:
            continue
        if is_first:  # At a red light, even this is spared.
            for c in range(len(pool)):
                before[c] = pool[c]
            is_first = False
        part, choice = turned / wanting, row_of(traffic, queue, FIRST_CHOICE + k)
        onward = traffic.queues[movement.road]
        if not onward.slots:  # A road that ends trips has one destination, and needs no packets.
            for c in range(len(pool)):
                pool[c] = larger(0.0, pool[c] - part * choice[c] * before[c])
            continue
        targets = view(traffic.indices, place(queue, FIRST_CHOICE + k), (len(pool),))
        newest = traffic.order[onward.first + onward.count - 1]
        packet = row_of(traffic, onward, newest)
        for c in range(len(pool)):
            moved = part * choice[c] * before[c]
            pool[c] = larger(0.0, pool[c] - moved)
            if (targets[c] == 0) & (moved > 0):
                commodity = traffic.indices[queue.start + c]
                targets[c] = column(traffic, shares, movement.road, commodity) + 1
                packet = row_of(traffic, onward, newest)
            # With no target, nothing has moved. To branch on that would cost more.
            packet[unsigned(targets[c] - (targets[c] > 0))] += moved


@kernel
def list_departures(traffic: Traffic, queue: PacketQueue, now: float) -> None:
    """List the trips that have started, whether they are on the road or still wait to enter."""
    rates, unlisted = row_of(traffic, queue, RATES), now - queue.listed - queue.advance
    queue.listed, queue.advance, vehicles = now, 0.0, unlisted * total_of(rates)
    # If too many were put in the pool in advance, they are taken back.
    row = _open_packet(traffic, queue, vehicles) if vehicles > 0 else POOL
    _depart(traffic, queue, row, now - unlisted, now)


@kernel
def _depart(traffic: Traffic, queue: PacketQueue, row: int, start: float, end: float) -> None:
    """Add to a row those who start between two times, or take them back if `end` is earlier."""
    rates, target = row_of(traffic, queue, RATES), row_of(traffic, queue, row)
    late = traffic.stamp * (start + end) / 2
    for c in range(len(rates)):
        vehicles, commodity = (end - start) * rates[c], traffic.indices[queue.start + c]
        if has_twin(traffic, commodity):
            other = traffic.column_of[queue.road, commodity + traffic.twins] - 1
            target[other] = larger(0.0, target[other] + late * vehicles)
            vehicles -= late * vehicles
        target[c] = larger(0.0, target[c] + vehicles)


@helper
def has_twin(traffic: Traffic, commodity: int) -> bool:
    first_twin = len(traffic.destination_of) - traffic.twins
    return first_twin - traffic.twins <= commodity < first_twin


@kernel
def _open_packet(traffic: Traffic, queue: PacketQueue, size: float) -> int:
    """The row of a new, empty packet at the tail. To make room, the smallest two become one."""
    order, sizes = traffic.order, traffic.packet_sizes
    if queue.count == queue.slots:
        chosen, least = 0, np.inf
        for p in range(queue.first, queue.first + queue.count - 1):
            # In steady traffic all are alike, and round-off must not pick.
            if sizes[p] + sizes[p + 1] < least * (1 - 1e-6):
                chosen, least = p, sizes[p] + sizes[p + 1]
        _move(traffic, queue, order[chosen + 1], order[chosen], 1.0)
        sizes[chosen] = least
        _drop_packet(traffic, queue, chosen + 1)
    sizes[queue.first + queue.count] = size
    queue.count += 1
    return order[queue.first + queue.count - 1]


@helper
def _drop_packet(traffic: Traffic, queue: PacketQueue, position: int) -> None:
    order, sizes, row = traffic.order, traffic.packet_sizes, traffic.order[position]
    queue.count -= 1
    for p in range(position, queue.first + queue.count):
        order[p], sizes[p] = order[p + 1], sizes[p + 1]
    order[queue.first + queue.count] = row


@kernel
def set_alpha(run: Run, traffic: Traffic, k: int) -> None:
    """Set junction k's α from the vehicles that are next to leave each of its incoming roads.

    It must follow `transfer_packets`, which counts all who have crossed under the old α.
    """
    junction, span, wanting = run.junctions[k], traffic.update_intervals[k].span, traffic.wanting
    for i in range(junction.n):
        road = run.incoming[junction.first_in + i]
        queue, sending = traffic.queues[road], 0.0
        is_fed = queue.count > 0 or (queue.is_entry and run.roads[road].upstream_cap > 0)
        if not (is_fed or queue.is_busy):
            continue
        present = _fill_pool(traffic, queue, _may_leave(run, queue, road, span), span)
        queue.is_busy = present > _TRICKLE * queue.capacity * span
        if not queue.is_busy:
            run.demand_caps[junction.first_in + i] = 0.0
            continue
        movements = range(queue.first_movement, queue.first_movement + queue.movements)
        for m in movements:
            choice = row_of(traffic, queue, FIRST_CHOICE + m - queue.first_movement)
            vehicles = _dot(choice, row_of(traffic, queue, POOL))
            wanting[m] = vehicles if vehicles > _REMNANT * present else 0.0
            sending += wanting[m]
        run.demand_caps[junction.first_in + i] = sending / span
        if sending > 0:
            for m in movements:
                run.alpha[traffic.movements[m].turn] = wanting[m] / sending


@helper
def _fill_pool(traffic: Traffic, queue: PacketQueue, wanted: float, span: float) -> float:
    """Top the pool up to all who may leave within `span`, and return how many it holds."""
    pool, rates = row_of(traffic, queue, POOL), row_of(traffic, queue, RATES)
    present = total_of(pool)
    present += move_to_pool(traffic, queue, wanted - present)
    if queue.is_entry and not queue.count:  # Some will start, and leave, within the span.
        total = total_of(rates)
        if total > 0 and present < wanted:
            queue.advance = smaller(span, (wanted - present) / total)
            _depart(traffic, queue, POOL, queue.listed, queue.listed + queue.advance)
            present += queue.advance * total
    return present


@kernel
def move_to_pool(traffic: Traffic, queue: PacketQueue, wanted: float) -> float:
    """Move so many vehicles from the oldest packets, or all that there are. Return how many."""
    moved = 0.0
    while moved < wanted and queue.count:
        size = traffic.packet_sizes[queue.first]
        part = 1.0 if size * (1 - 1e-9) <= wanted - moved else (wanted - moved) / size
        _move(traffic, queue, traffic.order[queue.first], POOL, part)
        traffic.packet_sizes[queue.first] -= part * size
        moved += part * size
        if part < 1:
            break
        _drop_packet(traffic, queue, queue.first)
    return moved


@helper
def _may_leave(run: Run, queue: PacketQueue, r: int, span: float) -> float:
    """As many as the densest traffic within reach of the road's end can send."""
    road, u = run.roads[r], run.u
    block, per_length = run.blocks[road.block], run.inverse_h[road.start]
    first = road.stop - 2 - int(block.forward * span * per_length * (1 + 1e-9))
    densest = np.inf if first < road.start and queue.is_entry else 0.0
    for i in range(max(road.start, first), road.stop):
        highest = 0.0
        for k in range(len(u)):
            highest += abs(u[k, i])
        densest = larger(densest, highest)
    sendable = span * smaller(queue.capacity, block.forward * densest)
    queued, i = 0.0, road.stop - 1
    while queue.overtakes and i >= road.start and u[0, i] > block.critical:
        queued += (u[0, i] - block.critical) / per_length
        i -= 1
    return sendable + queued


@helper
def _move(traffic: Traffic, queue: PacketQueue, from_row: int, to_row: int, part: float) -> None:
    source, target = row_of(traffic, queue, from_row), row_of(traffic, queue, to_row)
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
