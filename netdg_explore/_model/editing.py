"""Adding a road to a network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from . import checks
from .diagrams import Greenshields
from .ends import Closed
from .junction import Junction
from .removal import put_back, with_ends
from .road import Road
from .turning import Turning, reshared, scaled_to_one, signal_for

if TYPE_CHECKING:
    from .network import Network

Share = float | Mapping[str, float] | None


def with_new_road(
    network: "Network", road: Road, start: str | None, end: str | None, share: Share
) -> "Network":
    _check_new(network, road, start, end, share)
    if share is None and (restored := put_back(network, road, (start, end))):
        return restored
    junctions = {junction.name: junction for junction in network.junctions}
    (dead_ends, _), (_, cut_off) = _loose_ends(network, start), _loose_ends(network, end)
    # A junction that a removal left with no turn comes back with the new road.
    first, last = (
        None if name is None or (loose and name not in junctions) else network.junction(name)
        for name, loose in ((start, dead_ends), (end, cut_off))
    )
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
        for dead_end in dead_ends:
            junctions[first.name] = _with_dead_end(
                junctions[first.name], dead_end, road.name, capacity
            )
    elif start is not None:
        junctions[start] = Junction(start, dead_ends, [road.name], [[1] * len(dead_ends)])
    if end is not None and not last:
        shares = scaled_to_one({name: capacity[name] for name in cut_off})
        junctions[end] = Junction(end, [road.name], cut_off, {road.name: shares})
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
        roads=(*with_ends(network.roads, junctions.values()), road),
        removals=tuple(each for each in network.removals if each.road != road.name),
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

    return replace(junction, outgoing=(*junction.outgoing, road), alpha=reshared(junction, turning))


def _with_entry(
    junction: Junction, road: str, capacity: dict[str, float], opposite: set[str]
) -> Junction:
    def turning(old: Turning) -> Turning:
        usual = {
            target: sum(capacity[source] * old[source][target] for source in old)
            for target in junction.outgoing
        }
        onward = {target: weight for target, weight in usual.items() if target not in opposite}
        return old | {road: scaled_to_one(onward) or scaled_to_one(usual)}

    priority, signal = junction.priority, junction.signal
    if priority:
        usual = sum(priority) / sum(capacity[source] for source in junction.incoming)
        priority = (*priority, usual * capacity[road])
    signal = signal_for(signal, (*junction.incoming, road))
    incoming, alpha = (*junction.incoming, road), reshared(junction, turning)
    return replace(junction, incoming=incoming, alpha=alpha, priority=priority, signal=signal)


def _loose_ends(network: "Network", name: str | None) -> tuple[list[str], list[str]]:
    """The roads that came to a junction and that left it, before a removal cut them off."""
    former = [j for removal in network.removals for j in removal.before if j.name == name]
    ending = {r.name for r in network.roads if isinstance(r.downstream, Closed)}
    starting = {r.name for r in network.roads if r.upstream is None}
    starting -= {road for junction in network.junctions for road in junction.outgoing}
    return (
        list(dict.fromkeys(road for j in former for road in j.incoming if road in ending)),
        list(dict.fromkeys(road for j in former for road in j.outgoing if road in starting)),
    )


def _with_dead_end(
    junction: Junction, dead_end: str, road: str, capacity: dict[str, float]
) -> Junction:
    """A dead end joins its junction again. As before, the old exits are not open to it."""
    junction = _with_entry(junction, dead_end, capacity, set())
    barred = [(dead_end, other) for other in junction.outgoing if other != road]
    alpha = reshared(junction, lambda old: old | {dead_end: {road: 1}})
    return replace(junction, alpha=alpha, forbidden=(*junction.forbidden, *barred))
