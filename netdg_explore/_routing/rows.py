"""Where a road's rows lie. They are as narrow as its labels allow, and side by side in memory."""

from .._jit.compiler import helper, kernel
from .._jit.machine import unsigned, view
from .._jit.signatures import Matrix, Vector
from .records import Ledger, Traffic

# The vehicles that are about to leave, and the flow of those that start here. Then come, for each
# option, the shares that take it; and then the packets.
POOL, RATES, FIRST_CHOICE = range(3)
_NARROWEST, _GROWTH = 8, 2


@helper
def place(ledger: Ledger, row: int) -> int:
    return unsigned(ledger.start + row * ledger.width)


@helper
def row_of(traffic: Traffic, ledger: Ledger, row: int) -> Vector:
    return view(traffic.amounts, place(ledger, row), (ledger.columns,))


@kernel
def column(traffic: Traffic, shares: Matrix, road: int, label: int) -> int:
    """A label's column on a road. If it has none yet it gets the next, which may move the rows."""
    ledger = traffic.ledgers[road]
    if not traffic.column_of[road, label]:
        if ledger.columns == ledger.width:
            _widen(traffic, ledger)
        c = ledger.columns
        ledger.columns = traffic.column_of[road, label] = c + 1
        traffic.notes[ledger.start + c] = label
        for k in range(ledger.options):
            share = shares[ledger.first_option + k, traffic.destination_of[label]]
            traffic.amounts[ledger.start + (FIRST_CHOICE + k) * ledger.width + c] = share
    return traffic.column_of[road, label] - 1


@helper
def _widen(traffic: Traffic, ledger: Ledger) -> None:
    start, rows = traffic.progress[0].used, FIRST_CHOICE + ledger.options + ledger.slots
    width = min(len(traffic.destination_of), max(_NARROWEST, _GROWTH * ledger.width))
    for row in range(rows):
        for c in range(ledger.columns):
            old, new = ledger.start + row * ledger.width + c, start + row * width + c
            traffic.amounts[new], traffic.notes[new] = traffic.amounts[old], traffic.notes[old]
    ledger.start, ledger.width, traffic.progress[0].used = start, width, start + rows * width


def room_for(labels: int) -> int:
    """The numbers that one row can take up, with all the narrower ones that it has outgrown."""
    width, outgrown = _NARROWEST, 0
    while width < labels:
        width, outgrown = _GROWTH * width, outgrown + width
    return outgrown + labels
