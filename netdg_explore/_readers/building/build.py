"""The one way from a raw network of links and nodes to a Network."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..._model import Demand, Network, Piecewise, Road, Triangular
from ..._model.checks import Floats
from ..parsing import files
from ..reading import Reading, counted, listed
from . import demand, placing, right_of_way, speeds, validation
from .assignment import Assigned, assign
from .capacities import Capacities
from .connectors import Connectors, stub
from .counts import changing_shares, from_counts, read_counts
from .demand import LinkFlows
from .invented_trips import invented_trips
from .raw_network import RawNetwork
from .short_roads import least_time
from .trips import kept
from .turn_rules import BANS, add_turn_rules
from .turns import Turns


def build(raw: RawNetwork, reading: Reading) -> Network:
    links = raw.links
    if links.empty:
        raise ValueError(f"{raw.source} has no links that cars can use. Give a network with roads.")
    files.check_count(raw.source, len(links), files.MAX_LINKS, "links")
    if reading.options.banned_turns is not None:
        add_turn_rules(raw, reading.options.banned_turns, BANS, reading)
    if period := reading.options.period:
        links["flow"] /= period
        raw.trips = raw.trips and raw.trips._replace(flows=raw.trips.flows / period)
    placed = placing.place(raw, reading)
    if not placed.confirmed and reading.options.check_lengths and (placed.lengths > 0).any():
        validation.check_size(raw, placed.lengths, reading)
    known_speed, time = speeds.free_speeds(raw, placed.lengths, reading)
    speed = speeds.with_assumed(known_speed, raw, reading)
    lengths = _whole_lengths(raw, placed.lengths, speed * time, reading)
    capacities = Capacities(raw, speed, reading)
    _name_the_assumed({"speed": np.isnan(known_speed).sum(), **capacities.assumed}, reading)

    turns, traffic, assigned = _traffic(raw, lengths / speed, capacities, placed.lines, reading)
    connectors = Connectors(turns, traffic, speed, capacities.capacity, right_of_way.ranks(raw))
    _name_the_rules(raw, connectors, reading)
    least = least_time(lengths, speed, traffic.load, connectors, reading)
    arrivals, fed = _arrivals(traffic, reading), set(turns.target.tolist())
    diagrams = list(map(cache(Triangular), speed, capacities.capacity, capacities.rho_max()))
    roads = [
        Road(
            name,
            max(lengths[k], speed[k] * least),
            diagram=diagrams[k],
            upstream=None if k in fed else arrivals([k]),
            geometry=_points(placed.lines[k]),
            label=label or None,
        )
        for k, (name, label) in enumerate(zip(turns.names, links.label, strict=True))
    ]
    for connector, v_max, stretch in zip(
        connectors.made, connectors.speed, connectors.stretch, strict=True
    ):
        # It is as wide as all that it serves, to hold nobody up, and has the least room to queue.
        capacity, length = capacities.capacity[connector.served].sum(), v_max * stretch * least
        roads.append(
            Road(
                connector.name,
                length,
                diagram=Triangular(v_max, capacity, 2 * capacity / v_max),
                upstream=arrivals(connector.served) if connector.is_origin else None,
                geometry=_points(stub(connector, length, placed.lines)),
            )
        )

    for_routing = kept(assigned, turns, connectors, reading) if assigned else {}
    if "demand" in reading.assumed:
        times, capacity = lengths / speed, capacities.capacity
        for_routing = invented_trips(turns, traffic, connectors, times, capacity, reading)
    validation.check_outliers(raw, lengths, reading)
    validation.check_parts(raw, reading)
    validation.check_load(raw, traffic.load, capacities.capacity, reading)
    validation.name_the_unused(reading)
    network = Network(
        roads,
        connectors.junctions,
        units=("km", "h"),
        town=True,
        notes=reading.summary(),
        georeference=placed.georeference,
        **for_routing,
    )
    if not reading.options.quiet:
        print(network)
    return network


def _whole_lengths(raw: RawNetwork, lengths: Floats, by_time: Floats, reading: Reading) -> Floats:
    """A link with a time but no length keeps its time, unless it is a zone's connector."""
    timed = (by_time > 0) & (np.isnan(lengths) | (lengths == 0) & ~raw.at_zones())
    if timed.any():
        reading.note(f"Gave {counted(timed.sum(), 'link')} the length that fits their time.")
    lengths = np.where(timed, by_time, lengths)
    for name in raw.links["name"][np.isnan(lengths)]:
        unused = [column for columns in reading.unused_columns.values() for column in columns]
        raise ValueError(
            f"{raw.source}: link {name!r} has no length, and its nodes have no coordinates. "
            "Give one or the other."
            + f" Not used: {unused}. Pass, say, columns={{'that': 'length'}}."
            * bool(unused)
        )
    return lengths


def _name_the_assumed(counts: dict[str, int], reading: Reading) -> None:
    counts = {name: count for name, count in counts.items() if count}
    if counts:
        reading.assumed |= counts.keys()
        named = ", ".join(f"{name} ({count:,})" for name, count in counts.items())
        reading.note(f"Assumed, for this many links: {named}.")


def _name_the_rules(raw: RawNetwork, connectors: Connectors, reading: Reading) -> None:
    if raw.signalled:
        reading.note(f"Left out the signals at {counted(len(raw.signalled), 'node')}.")
    if ruled := sum(junction.priority is not None for junction in connectors.junctions):
        reading.note(
            f"Roundabouts and major roads have the right of way at {counted(ruled, 'junction')}, "
            "under flux='fifo'."
        )


def _traffic(
    raw: RawNetwork, times: Floats, capacities: Capacities, lines: list[Any], reading: Reading
) -> tuple[Turns, LinkFlows, Assigned | None]:
    options, flows, trips = reading.options, raw.links.flow.notna(), raw.trips
    has_flows = options.trips is None and flows.all()
    if options.trips is None and flows.any() and not has_flows:
        reading.doubt(f"The flows set no shares, since {counted((~flows).sum(), 'link')} lack one.")
    turns = Turns(raw, dead_ends_turn=has_flows or trips is not None)
    if turns.stranded:
        reading.doubt(
            f"Every turn from {listed(turns.stranded)} is banned, so traffic leaves there."
        )
    if has_flows and turns.banned.any():
        reading.doubt("With turns banned, the shares may not reproduce the link flows.")
    counts = (
        None if options.turn_counts is None else read_counts(options.turn_counts, turns, reading)
    )
    turning = counts.totals(turns) if counts else np.zeros(len(turns.source))
    likely = turns.shares(turning, turns.likely_shares(capacities.capacity, lines))
    assigned = None
    if has_flows:
        try:
            assigned = assign(raw, trips, turns, times, reading) if trips else None
        except ValueError as error:  # The flows make a whole network without them.
            reading.doubt(f"The trips are not kept for routing. {error}")
        traffic = demand.from_flows(raw, turns, likely, assigned, reading)
    elif trips is not None:
        assigned = assign(raw, trips, turns, times, reading)
        traffic = demand.from_trips(assigned, turns, likely, reading)
        capacities.hold(traffic.load)
    elif counts and not counts.only_shares:
        traffic = from_counts(counts, turns, likely, reading)
    else:
        traffic = demand.invented(turns, capacities.capacity, likely, reading)
    traffic = traffic._replace(shares=turns.shares(turning, traffic.shares))
    if counts:
        changing = changing_shares(counts, turns, traffic.shares)
        traffic = traffic._replace(breaks=counts.edges[1:-1].tolist(), changing=changing)
    return turns, traffic, assigned


def _arrivals(traffic: LinkFlows, reading: Reading) -> Callable[[list[int]], Demand | None]:
    """A function that gives the demand of the trips that start on some links."""
    scale, duration = reading.options.demand_scale, reading.options.duration
    if scale != 1:
        reading.note(f"Demand is scaled by {scale:g}.")
    if duration:
        reading.note(f"Demand stops after {duration:g} h.")
    departures = traffic.departures
    rows = {} if departures is None else departures.groupby("link").indices

    def demand_on(links: list[int]) -> Demand | None:
        if not (flow := traffic.starting[links].sum()):
            return None
        if departures is None:
            return Demand(Piecewise([duration], [flow * scale, 0]) if duration else flow * scale)
        mine = departures.iloc[np.concatenate([rows[link] for link in links if link in rows])]
        breaks, values = demand.steps(mine.start, mine.end, mine.flow, duration)
        return Demand(Piecewise(breaks, values * scale))

    return demand_on


def _points(line: Any) -> Any:
    return None if line is None else np.column_stack([line.real, line.imag]).round(5)
