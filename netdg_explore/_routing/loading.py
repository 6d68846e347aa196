"""Network loading: one run of the trips, with the drivers' shares given from outside."""

from collections.abc import Callable

import numpy as np

from .._jit.signatures import Columns, Integers, Mask, Matrix, blank_table
from .._solver import runner
from .._solver.hooks import Hooks
from .._solver.records import EXITED, QUEUE, OutputFrames, Run
from .._solver.setup.layout import Scheme, new_run
from .._solver.setup.topology import Topology, starts
from .graph import Graph
from .records import Counters, Exit, ODPair, PacketQueue, Traffic, UpdateInterval
from .rows import FIRST_CHOICE, room_for
from .time_loop import drive
from .trips import Trips

_CELLS_IN_A_SPAN = 4
_ROUND_OFF = 1e-10  # Of the busiest road's vehicles. A long run leaves nearly so many unlisted.
_GIVING_WAY = 0.01  # The priority of a zone's lanes, as a part of the narrowest street's.
_SPARE_PACKETS, _MOST_PACKETS, _PACKETS_AT_AN_ENTRY = 4, 128, 24


class Loading:
    """`groups` numbers some pairs from 0, and has −1 for the rest.

    The vehicles of a group, which has one destination, get a commodity after the destinations'.
    With a `stamp`, each of those has a twin: see `Traffic`.
    """

    def __init__(
        self,
        graph: Graph,
        trips: Trips,
        scheme: Scheme,
        frames_of: Callable[[Run], OutputFrames],
        groups: Integers | None = None,
        stamp: float = 0.0,
    ) -> None:
        self.graph, self.trips, self._limiter = graph, trips, scheme.limiter
        run = new_run(graph.topology, scheme, {}, 0, trips.changes)
        self._hooks = Hooks(graph.topology, run, scheme.limiter, scheme.cell_flux)
        self.run = self._hooks.run
        self.run.alpha[~graph.topology.allowed_turns] = 0
        self.frames = frames_of(self.run)
        self.traffic = _new_traffic(graph, trips, scheme, len(self.frames.times), groups, stamp)
        self._left, self._next_look = np.inf, trips.last_change  # See `notice_the_end`.
        self._times = np.asarray(self.run.clock)["t"]  # A record's field is slow to look up.
        self.goes_on, self._stride = True, runner.Stride(self.run)
        _let_zones_give_way(self.run, graph.topology, trips)

    @property
    def time(self) -> float:
        return float(self._times[0])

    def notice_the_end(self) -> bool:
        """Tell whether all trips are over but for round-off. The rest is then skipped."""
        run, traffic = self.run, self.traffic
        if self.time <= self._next_look or np.asarray(traffic.pairs)["flow"].any():
            return False
        left = np.nansum(run.u[0, 1:-1] / run.inverse_h[1:-1]) + run.totals[QUEUE].sum()
        self._next_look = self.time + self.graph.cycle.max()  # A red light is no standstill.
        is_still, self._left = left > 0.99 * self._left or left == 0, left
        if is_over := is_still and left <= _ROUND_OFF * run.totals[EXITED].max():
            traffic.counters[0].is_over, run.demand_caps[:] = True, 0
        return bool(is_over)

    def drive(
        self, shares: Matrix, until: float, report: Callable[[float], None], new: Mask | bool = True
    ) -> None:
        """Go on under these shares, to the end of the step in which the time `until` falls.

        `new` has the sources at which they have changed since the last call.
        """
        clock, new = self.run.clock[0], np.full(len(self.graph.ends), new)
        while self.goes_on:
            before = clock.steps
            with self._stride as steps:
                self.goes_on = drive(self.run, self.frames, self.traffic, shares, new, until, steps)
            new[:] = False
            if self.goes_on:
                report(self.time / self.frames.times[-1])
            else:
                runner.raise_any_fault(self.graph.topology, self._hooks, self._limiter)
            if clock.steps - before < steps:
                return


def bytes_per_commodity(graph: Graph, trips: Trips, counts: Integers) -> int:
    """The memory that a loading takes, if every road meets every commodity."""
    packets = _slots(graph.topology, trips, counts, at_exits=False).sum()
    return 8 * int(packets) + 12 * (FIRST_CHOICE * graph.roads + len(graph.movements))


def _new_traffic(
    graph: Graph, trips: Trips, scheme: Scheme, frames: int, groups: Integers | None, stamp: float
) -> Traffic:
    apart = groups is not None
    topology, entries, roads = graph.topology, trips.entry_roads, graph.roads
    queues = blank_table(PacketQueue, roads)
    queues["road"] = np.arange(roads)
    queues["slots"] = slots = _slots(topology, trips, scheme.counts, at_exits=apart)
    queues["first"], queues["capacity"] = starts(slots), graph.capacity
    queues["first_movement"] = graph.first_movement[:roads]
    queues["movements"], queues["is_entry"][entries] = np.diff(graph.first_movement)[:roads], True
    first_packet = FIRST_CHOICE + queues["movements"]
    overtakes = [not flux.keeps_shares for flux in topology.fluxes]
    queues["overtakes"][topology.incoming] = np.repeat(overtakes, topology.junctions["n"])

    pairs = blank_table(ODPair, len(trips.origin))
    pairs["source"], pairs["commodity"] = roads + trips.origin, trips.destination
    if groups is not None:
        pairs["commodity"][groups >= 0] = graph.destinations + groups[groups >= 0]
    destination_of = np.arange(max(graph.destinations, pairs["commodity"].max() + 1))
    destination_of[pairs["commodity"]] = trips.destination
    twins = (len(destination_of) - graph.destinations) * (stamp > 0)
    destination_of = np.r_[destination_of, destination_of[len(destination_of) - twins :]]
    exits, commodities = blank_table(Exit, sum(map(len, trips.exits))), len(destination_of)
    exits["road"] = np.concatenate(trips.exits)
    # What stays unused takes no memory.
    room = (first_packet + slots).sum() * room_for(commodities)
    return Traffic(
        queues=queues,
        amounts=np.zeros(room),
        indices=np.zeros(room, np.int32),
        column_of=np.zeros((roads, commodities), np.int32),
        destination_of=destination_of,
        order=np.arange(slots.sum()) + np.repeat(first_packet - queues["first"], slots),
        packet_sizes=np.zeros(slots.sum()),
        first_movement=graph.first_movement,
        movements=graph.movements,
        wanting=np.zeros(len(graph.movements)),
        entering=np.zeros(len(topology.outgoing)),
        spare_row=np.zeros(commodities),
        update_intervals=_update_intervals(topology, scheme),
        due=np.zeros(len(topology.junctions), np.int64),
        pairs=pairs,
        events=trips.events,
        entries=entries,
        exits=exits,
        exited_integrals=np.zeros((frames, len(exits))),
        twins=twins,
        stamp=stamp,
        arrived_integrals=np.zeros((len(exits) * apart, commodities)),
        counters=blank_table(Counters, 1),
    )


def _slots(topology: Topology, trips: Trips, counts: Integers, at_exits: bool) -> Integers:
    """How many packets each road keeps apart."""
    slots = np.minimum(counts + _SPARE_PACKETS, _MOST_PACKETS)
    slots[trips.entry_roads] += _PACKETS_AT_AN_ENTRY
    return slots if at_exits else slots * np.isin(np.arange(len(slots)), topology.incoming)


def _update_intervals(topology: Topology, scheme: Scheme) -> Columns:
    """A junction may wait for as long as no vehicle can cross one of its roads unlisted.

    Periods are powers of 2, so that the junctions at both ends of a road keep in step.
    """
    roads = np.arange(len(topology.lengths))
    update_intervals = blank_table(UpdateInterval, len(topology.junctions))
    between_junctions = np.isin(roads, topology.outgoing) & np.isin(roads, topology.incoming)
    longest_cell = (topology.lengths / scheme.counts).max()
    reach = np.where(between_junctions, topology.lengths, np.inf)
    longest = np.minimum(reach, _CELLS_IN_A_SPAN * longest_cell) / topology.forward
    spans = np.full(len(update_intervals), np.inf)
    for met in (topology.turn_from, topology.turn_to):
        np.minimum.at(spans, topology.turn_junction, longest[met])
    update_intervals["period"] = 2 ** np.floor(np.log2(spans / scheme.dt * (1 + 1e-9))).clip(0, 20)
    update_intervals["span"] = update_intervals["period"] * scheme.dt
    return update_intervals


def _let_zones_give_way(run: Run, topology: Topology, trips: Trips) -> None:
    """A zone's road is often wide only so as to hold nobody up, which is no right of way.

    By its capacity it would crowd out the traffic that is under way, and lock the town. So it
    counts for no more than the narrowest street, and its lanes only fill what room is left.
    """
    joining, junctions = np.isin(run.incoming, trips.from_zones), topology.junctions
    if joining.any():
        streets = np.where(joining, np.inf, run.priority)
        narrowest = np.repeat(np.minimum.reduceat(streets, junctions["first_in"]), junctions["n"])
        unweighted = [junction.priority is None for junction in topology.network.junctions]
        joining &= np.repeat(unweighted, junctions["n"])
        weight = np.where(np.isin(run.incoming, trips.lanes), _GIVING_WAY, 1)
        run.priority[joining] = (weight * np.minimum(run.priority, narrowest))[joining]
