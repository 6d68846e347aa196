"""Adding a road to a network, and taking one away."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from . import checks
from .diagrams import Greenshields
from .ends import Closed, Demand
from .junction import Junction, Matrix
from .road import Road
from .schedule import Schedule
from .signal import Signal

if TYPE_CHECKING:
    from .network import Network

Turning = dict[str, dict[str, float]]  # By incoming road, and then by outgoing road.
Share = float | Mapping[str, float] | None


def with_new_road(
    network: "Network", road: Road, start: str | None, end: str | None, share: Share
) -> "Network":
    _check_new(network, road, start, end, share)
    junctions = {junction.name: junction for junction in network.junctions}
    first, last = (None if name is None else network.junction(name) for name in (start, end))
    capacity = {each.name: each.diagram.capacity for each in (*network.roads, road)}
    # The roads that run against the new one. To turn between those and it is a U-turn.
    opposite = {*first.incoming} & {*last.outgoing} if first and last else set()
    note = f"Added road {road.name!r}."
    if first:
        taken = _taken(first, road.name, share, capacity, opposite)
        junctions[first.name] = _with_exit(first, road.name, taken)
        parts = ", ".join(f"{part:.0%} from {source!r}" for source, part in taken.items())
        why = "as given" if share is not None else "in proportion to its capacity"
        note += f" With fixed shares it takes, {why}: {parts}."
    if last:
        junctions[last.name] = _with_entry(junctions[last.name], road.name, capacity, opposite)
        note += f" At {end!r} its traffic turns as the rest does."
        note += " It always has green there." * bool(last.signal)
    if first and last and road.geometry is None:
        arriving = network.road(first.incoming[0]).geometry
        leaving = network.road(last.outgoing[0]).geometry
        if arriving and leaving and first is not last:
            road = replace(road, geometry=(arriving[-1], leaving[0]))
    return replace(
        network,
        roads=(*network.roads, road),
        junctions=tuple(junctions.values()),
        notes=(*network.notes, note),
    )


def _check_new(network: "Network", road: Road, start: Any, end: Any, share: Share) -> None:
    if not isinstance(road, Road):
        raise ValueError(
            f"with_new_road needs a Road, not {road!r}. Write Road(name, length, diagram=...)."
        )
    checks.distinct([r.name for r in (*network.roads, road)], "Road name", "Give it a new name.")
    diagrams = {each.diagram for each in network.roads}
    if network.units and road.diagram == Greenshields() and road.diagram not in diagrams:
        raise ValueError(
            f"Road {road.name!r} has the default diagram, with a free-flow speed of 1 "
            f"{'/'.join(network.units)}. Give it one, as in "
            f"diagram=network.road({network.roads[0].name!r}).diagram."
        )
    if start is None and share is not None:
        raise ValueError(f"Road {road.name!r} leaves no junction, so it takes no share.")


def _taken(
    junction: Junction, road: str, share: Share, capacity: dict[str, float], opposite: set[str]
) -> dict[str, float]:
    """The part of each incoming road's traffic that takes the new road."""
    what = f"Road {road!r}: share"
    if not isinstance(share, Mapping):
        by_capacity = capacity[road] / sum(capacity[name] for name in (*junction.outgoing, road))
        sources = [name for name in junction.incoming if name not in opposite] or junction.incoming
        share = dict.fromkeys(sources, by_capacity if share is None else share)
    for source, part in share.items():
        checks.choice(source, junction.incoming, f"{what}: incoming road")
        if checks.non_negative(part, what) > 1:
            raise ValueError(f"{what} is {part:g}. Give a fraction between 0 and 1.")
    return {source: float(share.get(source, 0)) for source in junction.incoming}


def _with_exit(junction: Junction, road: str, taken: dict[str, float]) -> Junction:
    def turning(old: Turning) -> Turning:
        return {
            source: {target: (1 - part) * share for target, share in old[source].items()}
            | {road: part}
            for source, part in taken.items()
        }

    return replace(
        junction, outgoing=(*junction.outgoing, road), alpha=_reshared(junction, turning)
    )


def _with_entry(
    junction: Junction, road: str, capacity: dict[str, float], opposite: set[str]
) -> Junction:
    def turning(old: Turning) -> Turning:
        usual = {
            target: sum(capacity[source] * old[source][target] for source in old)
            for target in junction.outgoing
        }
        onward = {target: weight for target, weight in usual.items() if target not in opposite}
        return old | {road: _scaled_to_one(onward) or _scaled_to_one(usual)}

    priority, signal = junction.priority, junction.signal
    if priority:
        usual = sum(priority) / sum(capacity[source] for source in junction.incoming)
        priority = (*priority, usual * capacity[road])
    if signal:
        signal = _for_roads(signal, (*junction.incoming, road))
    incoming, alpha = (*junction.incoming, road), _reshared(junction, turning)
    return replace(junction, incoming=incoming, alpha=alpha, priority=priority, signal=signal)


def without_road(network: "Network", name: str) -> "Network":
    removed, capacity = network.road(name), {r.name: r.diagram.capacity for r in network.roads}
    zones = network.zones and {
        zone: tuple(road for road in roads if road != name) for zone, roads in network.zones.items()
    }
    for place in {end for trip in network.trips for end in (trip.origin, trip.destination)}:
        if not (zones or {}).get(place, place != name):
            raise ValueError(
                f"Trips start or end on road {name!r}, so it cannot go. "
                "Remove those trips first, or close it with with_closure."
            )
    junctions, dead_ends = [], []
    for junction in network.junctions:
        if name not in (*junction.incoming, *junction.outgoing):
            junctions.append(junction)
            continue
        exits = {
            source: [
                target
                for target in junction.outgoing
                if target != name and (source, target) not in junction.forbidden
            ]
            for source in junction.incoming
            if source != name
        }
        dead_ends += [source for source, targets in exits.items() if not targets]
        if exits := {source: targets for source, targets in exits.items() if targets}:
            junctions.append(_without(junction, name, exits, capacity))
    note = f"Removed road {name!r}. With fixed shares, its traffic takes the other exits."
    if isinstance(removed.upstream, Demand):
        note = f"Removed road {name!r}, and its Demand with it."
    if dead_ends:
        note += f" There is no way on from {checks.listed('road', dead_ends)}."
    roads = [
        replace(road, downstream=Closed()) if road.name in dead_ends else road
        for road in network.roads
        if road is not removed
    ]
    notes = (*network.notes, note)
    return replace(
        network, roads=tuple(roads), junctions=tuple(junctions), zones=zones, notes=notes
    )


def _without(
    junction: Junction, road: str, exits: dict[str, list[str]], capacity: dict[str, float]
) -> Junction:
    """`exits` has the incoming roads that stay, each with the turns that it may still take."""

    def turning(old: Turning) -> Turning:
        return {
            source: _scaled_to_one({target: old[source][target] for target in targets})
            or _scaled_to_one({target: capacity[target] for target in targets})
            for source, targets in exits.items()
        }

    weights, signal = dict(zip(junction.incoming, junction.priority or (), strict=False)), None
    if junction.signal:
        signal = _for_roads(junction.signal, tuple(exits))
    return Junction(
        junction.name,
        list(exits),
        [target for target in junction.outgoing if target != road],
        _reshared(junction, turning),
        priority={source: weights[source] for source in exits} if weights else None,
        flux=junction.flux,
        signal=signal,
        forbidden=[(a, b) for a, b in junction.forbidden if a in exits and b != road],
    )


def _for_roads(signal: Signal, roads: tuple[str, ...]) -> Signal:
    """A road that is new to it always has green."""
    green = {road: signal.green.get(road, (0, signal.cycle)) for road in roads}
    if program := signal.program:
        program = replace(program, links={road: program.links.get(road, ()) for road in roads})
    return replace(signal, green=green, program=program)


def _reshared(junction: Junction, change: Callable[[Turning], Turning]) -> Any:
    """A junction's alpha after a change, which is made to each value of a Schedule."""

    def changed(matrix: Matrix) -> Turning:
        columns = zip(junction.incoming, zip(*matrix, strict=True), strict=True)
        return change(
            {a: dict(zip(junction.outgoing, shares, strict=True)) for a, shares in columns}
        )

    if isinstance(junction.alpha, Schedule):
        return Schedule(junction.alpha.breaks, [changed(each) for each in junction.alpha.values])
    return changed(junction.alpha)


def _scaled_to_one(weights: dict[str, float]) -> dict[str, float]:
    """It is empty if they are all 0."""
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items() if total}
