"""Taking a road out of a network, and putting it back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from . import checks
from .ends import Closed, Demand
from .give_way import among
from .junction import Junction, greatest_shares
from .lane_shares import LaneShares
from .road import Road
from .turning import Turning, exits_of, reshared, scaled_to_one, signal_for, turning_of

if TYPE_CHECKING:
    from .network import Network

Junctions = dict[str, Junction]


@dataclass(frozen=True)
class Removal:
    """The junctions that the removal of a road changed, as they were and as it left them."""

    road: str
    lane_of: str | None = None
    before: Sequence[Junction] = ()
    after: Sequence[Junction] = ()
    zones: Sequence[str] = ()

    def __post_init__(self) -> None:
        what = f"The removal of {checks.name(self.road, 'A removed road')!r}"
        lists = {n: checks.sequence(getattr(self, n), what) for n in ("before", "after", "zones")}
        checks.set_frozen_fields(self, **lists)
        if not all(isinstance(each, Junction) for each in (*self.before, *self.after)):
            raise ValueError(f"{what} must list junctions.")

    def touches(self, road: str) -> bool:
        return any(road in (*junction.incoming, *junction.outgoing) for junction in self.before)

    @property
    def dead_ends(self) -> list[str]:
        left = {self.road, *(road for junction in self.after for road in junction.incoming)}
        return [road for junction in self.before for road in junction.incoming if road not in left]


def without_road(network: "Network", name: str) -> "Network":
    removed = network.road(name)
    zones = network.zones and {
        zone: tuple(road for road in roads if road != name) for zone, roads in network.zones.items()
    }
    for place in {end for trip in network.trips for end in (trip.origin, trip.destination)}:
        if not (zones or {}).get(place, place != name):
            raise ValueError(
                f"Trips start or end on road {name!r}, so it cannot go. "
                "Remove those trips first, or close it with with_closure."
            )
    roads = [road for road in network.roads if road is not removed]
    junctions = {junction.name: junction for junction in network.junctions}
    its_zones = [zone for zone, members in (network.zones or {}).items() if name in members]
    removal = _cut(
        junctions, roads, Removal(name, removed.lane_of, zones=its_zones), network.removals
    )
    note = f"Removed road {name!r}. With fixed shares, its traffic takes the other exits."
    if isinstance(removed.upstream, Demand):
        note = f"Removed road {name!r}, and its Demand with it."
    if removal.dead_ends:
        note += f" There is no way on from {checks.listed('road', removal.dead_ends)}."
    return replace(
        network,
        roads=with_ends(roads, junctions.values(), removal.dead_ends),
        junctions=tuple(junctions.values()),
        zones=zones,
        notes=(*network.notes, note),
        removals=(*network.removals, removal),
    )


def put_back(network: "Network", road: Road, ends: tuple[str | None, ...]) -> "Network | None":
    """The network with a removed road in its old place, unless that place has been edited since."""
    if not (own := next((each for each in network.removals if each.road == road.name), None)):
        return None
    # All removals since the first that touched its junctions are undone, and the others made again.
    k = next(k for k, each in enumerate(network.removals) if each is own or each.touches(road.name))
    removals, undone = list(network.removals[:k]), network.removals[k:]
    junctions = {junction.name: junction for junction in network.junctions}
    for removal in reversed(undone):
        left = [junctions[j.name] for j in removal.before if j.name in junctions]
        if left != list(removal.after):
            return None
        junctions |= {junction.name: junction for junction in removal.before}
    start = next((j.name for j in junctions.values() if road.name in j.outgoing), None)
    if ends != (start, next((j.name for j in junctions.values() if road.name in j.incoming), None)):
        return None
    roads = [*network.roads, road]
    for removal in undone:
        if removal is not own:
            removals.append(_cut(junctions, roads, removal, removals))
    zones = network.zones and {
        zone: (*members, *[road.name] * (zone in own.zones))
        for zone, members in network.zones.items()
    }
    dead_ends = [name for removal in removals[k:] for name in removal.dead_ends]
    return replace(
        network,
        roads=with_ends(roads, junctions.values(), dead_ends),
        junctions=tuple(junctions.values()),
        zones=zones,
        notes=(*network.notes, f"Put road {road.name!r} back."),
        removals=tuple(removals),
    )


def with_ends(
    roads: Iterable[Road], junctions: Iterable[Junction], dead_ends: Sequence[str] = ()
) -> tuple[Road, ...]:
    """A dead end is closed, so that its traffic waits. One that is joined again is open."""
    joined = {road for junction in junctions for road in junction.incoming}

    def with_its_end(road: Road) -> Road:
        if road.name in dead_ends:
            return replace(road, downstream=Closed())
        return replace(road, downstream=None) if road.downstream and road.name in joined else road

    return tuple(map(with_its_end, roads))


def _cut(
    junctions: Junctions, roads: list[Road], removal: Removal, earlier: Sequence[Removal]
) -> Removal:
    """Take a road out of `junctions`, and tell what that has changed."""
    name, former = removal.road, dict(junctions)
    capacity = {road.name: road.diagram.capacity for road in roads}
    if removal.lane_of:
        open_roads = [replace(road, bottlenecks=()) if road.bottlenecks else road for road in roads]
        junctions |= LaneShares(open_roads, junctions.values(), {name: removal.lane_of}).junctions
    for junction in list(junctions.values()):
        if name in (*junction.incoming, *junction.outgoing):
            if rest := _without(junction, name, capacity):
                junctions[junction.name] = rest
            else:
                del junctions[junction.name]

    def so_far() -> Removal:
        before = [j for j in former.values() if junctions.get(j.name) is not j]
        after = [junctions[j.name] for j in before if j.name in junctions]
        return replace(removal, before=before, after=after)

    if so_far().dead_ends:
        _avoid(
            junctions, {road for each in (*earlier, so_far()) for road in each.dead_ends}, capacity
        )
    return so_far()


def _without(junction: Junction, road: str, capacity: dict[str, float]) -> Junction | None:
    """Incoming roads that have no other exit leave it too. It is None if none stays."""
    exits = {
        source: targets
        for source in junction.incoming
        if source != road and (targets := [to for to in exits_of(junction, source) if to != road])
    }
    if not exits:
        return None
    weights = dict(zip(junction.incoming, junction.priority or (), strict=False))
    outgoing = [target for target in junction.outgoing if target != road]
    return Junction(
        junction.name,
        list(exits),
        outgoing,
        reshared(junction, lambda old: _only(old, exits, capacity)),
        priority={source: weights[source] for source in exits} if weights else None,
        flux=junction.flux,
        signal=signal_for(junction.signal, tuple(exits)),
        forbidden=[(a, b) for a, b in junction.forbidden if a in exits and b != road],
        give_way=among(junction.give_way, exits, outgoing),
    )


def _avoid(junctions: Junctions, dead: set[str], capacity: dict[str, float]) -> None:
    """Nobody who has a choice takes a road that leads only to dead ends."""
    leading_to = {
        road: junction.name for junction in junctions.values() for road in junction.outgoing
    }
    waiting = sorted(dead)
    while waiting:
        if not (junction := junctions.get(leading_to.get(waiting.pop(), ""))):
            continue
        exits = {a: [b for b in exits_of(junction, a) if b not in dead] for a in junction.incoming}
        waiting += (trapped := [a for a, targets in exits.items() if not targets and a not in dead])
        dead.update(trapped)
        shares = turning_of(junction, greatest_shares(junction).tolist())
        exits = {a: to for a, to in exits.items() if to and any(shares[a].get(b) for b in dead)}
        if exits:
            alpha = reshared(junction, lambda old: old | _only(old, exits, capacity))  # noqa: B023
            junctions[junction.name] = replace(junction, alpha=alpha)


def _only(old: Turning, exits: dict[str, list[str]], capacity: dict[str, float]) -> Turning:
    """Each road's traffic takes these exits: by their shares, or else by their capacities."""
    return {
        source: scaled_to_one({target: old[source][target] for target in targets})
        or scaled_to_one({target: capacity.get(target, 1) for target in targets})
        for source, targets in exits.items()
    }
