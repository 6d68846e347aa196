"""Where a road's rows lie. They are as narrow as its commodities allow, and side by side."""

from .._jit.compiler import helper, kernel
from .._jit.machine import unsigned, view
from .._jit.signatures import Matrix, Vector
from .records import PacketQueue, Traffic

# The vehicles that are about to leave, and the flow of those that start here. Then come, for each
# movement, the shares that take it; and then the packets.
POOL, RATES, FIRST_CHOICE = range(3)
_NARROWEST, _GROWTH = 8, 2


@helper
def place(queue: PacketQueue, row: int) -> int:
    return unsigned(queue.start + row * queue.width)


@helper
def row_of(traffic: Traffic, queue: PacketQueue, row: int) -> Vector:
    return view(traffic.amounts, place(queue, row), (queue.columns,))


@kernel
def column(traffic: Traffic, shares: Matrix, road: int, commodity: int) -> int:
    """A commodity's column on a road. A new one gets the next, which may move the rows."""
    queue = traffic.queues[road]
    if not traffic.column_of[road, commodity]:
        if queue.columns == queue.width:
            _widen(traffic, queue)
        c = queue.columns
        queue.columns = traffic.column_of[road, commodity] = c + 1
        traffic.indices[queue.start + c] = commodity
        for k in range(queue.movements):
            share = shares[queue.first_movement + k, traffic.destination_of[commodity]]
            traffic.amounts[queue.start + (FIRST_CHOICE + k) * queue.width + c] = share
    return traffic.column_of[road, commodity] - 1


@helper
def _widen(traffic: Traffic, queue: PacketQueue) -> None:
    start, rows = traffic.counters[0].used, FIRST_CHOICE + queue.movements + queue.slots
    width = min(len(traffic.destination_of), max(_NARROWEST, _GROWTH * queue.width))
    for row in range(rows):
        for c in range(queue.columns):
            old, new = queue.start + row * queue.width + c, start + row * width + c
            traffic.amounts[new], traffic.indices[new] = traffic.amounts[old], traffic.indices[old]
    queue.start, queue.width, traffic.counters[0].used = start, width, start + rows * width


def room_for(commodities: int) -> int:
    """The numbers that one row can take up, with all the narrower ones that it has outgrown."""
    width, outgrown = _NARROWEST, 0
    while width < commodities:
        width, outgrown = _GROWTH * width, outgrown + width
    return outgrown + commodities
