"""The state of each link as drivers see it: its queue, and the wait to enter each road."""

from .._jit.compiler import entry_point, kernel
from .._jit.machine import by_reference
from .._jit.signatures import Record, RecordArray, Vector
from .._model.bottleneck import CLOSED
from .._solver.loop.advance import start
from .._solver.records import QUEUE, Run
from .._solver.scheme.cells import flow_in, larger, smaller
from .._solver.scheme.step import numerical_fluxes

CRAWL = 0.1  # Of the capacity. Drivers reckon with this flow at least, even in a standing jam.


class LinkState(Record):
    """A road as it is now."""

    capacity: float
    green: float  # The share of the time in which its signal lets traffic go.
    limit: float  # The least that its bottlenecks pass, or its capacity.
    queue: float  # Its vehicles, less those that would carry the same flow at free speed.
    moving: float  # Its greatest flow, or 0 if any of it is congested.
    demand: float  # What it would send, if the junction had room.
    supply: float
    entrance: float  # What a bottleneck at its start passes, or its capacity.
    mean_wait: float  # Of the turns that leave it.


@entry_point
def observe_links(
    run: Run, links: RecordArray[LinkState], turn_waits: Vector, entrance_only: bool
) -> None:
    """Fill in the links, and the wait to enter that belongs to each turn.

    If a road's exit is wanted W times as much as it can take, the road's queue Q needs
    W Q / C to leave, in place of Q / C at capacity. The difference counts against that turn.
    With `entrance_only`, W is as if the exit were empty and no other road wanted it.
    """
    run = by_reference(run)
    start(run)
    numerical_fluxes(run)
    _observe_roads(run, links)
    for k in range(len(run.junctions)):
        junction = run.junctions[k]
        for j in range(junction.m):
            onward = links[run.outgoing[junction.first_out + j]]
            first, wanted = junction.first_turn + j * junction.n, 0.0
            for i in range(junction.n):
                wanted += run.alpha[first + i] * links[run.incoming[junction.first_in + i]].demand
            least = CLOSED * onward.capacity
            for i in range(junction.n):
                road, alpha = links[run.incoming[junction.first_in + i]], run.alpha[first + i]
                overload = wanted / larger(least, smaller(onward.supply, onward.entrance))
                if entrance_only:
                    overload = alpha * road.demand / larger(least, onward.entrance)
                wait = larger(0.0, overload - 1) * road.queue / road.capacity
                # Drivers know of a closure in another way.
                turn_waits[first + i] = wait if onward.limit > least else 0.0
                road.mean_wait += alpha * turn_waits[first + i]


@kernel
def _observe_roads(run: Run, links: RecordArray[LinkState]) -> None:
    u = run.u
    for r in range(len(run.roads)):
        road, link = run.roads[r], links[r]
        block, excess = run.blocks[road.block], 0.0
        most = densest = 0.0
        for i in range(road.start, road.stop):
            # A cell that holds the tail of a queue carries less than its mean density suggests.
            through = larger(run.face_flux[i], run.face_flux[i + 1])
            most, densest = larger(most, through), larger(densest, u[0, i])
            excess += u[0, i] - smaller(through, flow_in(run, block, u[0, i])) / block.free_speed
        link.queue = larger(0.0, excess / run.inverse_h[road.start] + run.totals[QUEUE, r])
        link.moving = most if densest <= block.critical else 0.0
        sendable = flow_in(run, block, smaller(block.critical, u[0, road.stop - 1]))
        link.demand, link.mean_wait = link.green * sendable, 0.0
        link.limit = link.entrance = link.capacity
        link.supply = flow_in(run, block, larger(block.critical, u[0, road.start]))
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        road, link = run.roads[bottleneck.road], links[bottleneck.road]
        link.limit = smaller(link.limit, bottleneck.capacity)
        if bottleneck.face == road.start:
            link.entrance = smaller(link.entrance, bottleneck.capacity)
        if bottleneck.face == road.stop:
            link.demand = smaller(link.demand, bottleneck.capacity)
