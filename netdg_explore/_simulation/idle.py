"""Parts of a network that have no effect on a run, though whoever added them expects one."""

import math
from collections import defaultdict

from .._model import Demand, Junction, Network, Piecewise, Schedule
from .._model.checks import listed
from .._model.junction import greatest_shares
from .._model.network import has_invented_demand
from .._model.piecewise import spans, total_until
from .._model.signal import green_time, greens
from .._model.units import SECONDS
from .._solver.setup.topology import Topology

TOPICS = ("priority", "unused traffic", "forbidden turns", "wide bottlenecks", "late changes")
_TRIPS_BEYOND_DEMAND = 1.01  # A file's trips and its link flows agree only roughly.
_FAR_LATER = 20  # Minutes that are taken for hours come 60 times too late.
_LONGEST_CYCLE = 3600  # Seconds.


def find(topology: Topology, t_end: float, in_parts: bool) -> dict[str, str | None]:
    """A notice for each topic. In a run that is solved `in_parts`, things may act in another."""
    network, routed = topology.network, topology.routed
    notices = (
        _ignored_priorities(topology),
        _unused_demand(network) if routed else _unused_trips(network, t_end),
        None if routed else _forbidden_turns_in_use(network),
        _wide_bottlenecks(network),
        None if in_parts else _late_changes(network, t_end, routed),
    )
    return dict(zip(TOPICS, notices, strict=True))


def _ignored_priorities(topology: Topology) -> str | None:
    ignored = {
        junction.name: flux.name
        for junction, flux in zip(topology.network.junctions, topology.fluxes, strict=True)
        if junction.priority and len(junction.incoming) > 1 and not flux.uses_priority
    }
    if not ignored:
        return None
    fluxes = " or ".join(map(repr, dict.fromkeys(ignored.values())))
    return (
        f"The priority at {listed('junction', list(ignored))} has no effect under {fluxes}. "
        "To apply it, use the flux 'fifo'."
    )


def _demands(network: Network) -> dict[str, float | Piecewise]:
    return {r.name: r.upstream.flow for r in network.roads if isinstance(r.upstream, Demand)}


def _unused_demand(network: Network) -> str | None:
    origins = {trip.origin for trip in network.trips}
    idle = set(_demands(network)).difference(origins, *(network.zones or {}).values())
    if not idle or has_invented_demand(network):
        return None
    return (
        f"With routing, only trips count, so the Demand of {listed('road', sorted(idle))} "
        "is not used."
    )


def _unused_trips(network: Network, t_end: float) -> str | None:
    """With fixed shares the Demands stand in for the trips, but not for those added later."""
    if not network.trips:
        return None
    remedy = "no effect under routing='shares'. Use 'reactive' or 'equilibrium'."
    if not (demands := _demands(network)):
        return f"The trips have {remedy}"
    zones, wanted = network.zones or {}, defaultdict[str, float](float)
    for trip in network.trips:
        wanted[trip.origin] += total_until(trip.flow, t_end)

    def demand_at(origin: str) -> float:
        # Invented trips gather the Demands of a whole neighbourhood on one of its roads.
        roads = demands if has_invented_demand(network) else zones.get(origin, [origin])
        return sum(total_until(demands.get(road, 0), t_end) for road in roads)

    beyond = [name for name in wanted if wanted[name] > _TRIPS_BEYOND_DEMAND * demand_at(name)]
    if not beyond:
        return None
    return f"The trips from {listed('origin', beyond)} exceed the Demand there, and have {remedy}"


def _forbidden_turns_in_use(network: Network) -> str | None:
    used = {j.name: turns for j in network.junctions if (turns := _forbidden_but_used(j))}
    if not used:
        return None
    source, target = next(iter(used.values()))[0]
    return (
        f"At {listed('junction', list(used))}, alpha still sends traffic through a forbidden turn, "
        f"such as from {source!r} to {target!r}. To forbid a turn binds only routing, so set "
        "its share to 0, or use routing='reactive'."
    )


def _forbidden_but_used(junction: Junction) -> list[tuple[str, str]]:
    if not junction.forbidden:
        return []
    shares = greatest_shares(junction) if isinstance(junction.alpha, Schedule) else junction.alpha
    return [
        (source, target)
        for source, target in junction.forbidden
        if shares[junction.outgoing.index(target)][junction.incoming.index(source)] > 0
    ]


def _wide_bottlenecks(network: Network) -> str | None:
    wide = [
        road
        for road in network.roads
        for bottleneck in road.bottlenecks
        if road.diagram.capacity < min(limit for *_, limit in spans(bottleneck.capacity)) < math.inf
    ]
    if not wide:
        return None
    unit = f" veh/{network.units[1]}" if network.units else ""
    return (
        f"The bottleneck on {listed('road', [road.name for road in wide])} passes more than the "
        f"road's own capacity of {wide[0].diagram.capacity:g}{unit}, so it holds nobody up. "
        "Lower it, and check its units."
    )


def _late_changes(network: Network, t_end: float, routed: bool) -> str | None:
    """The usual cause is a time in seconds, on a network in hours."""
    unit = network.units[1] if network.units else ""

    def late_among(flows: list[tuple[str, float | Piecewise]]) -> list[str]:
        """A run may cover only the first part of a demand, so a little later is no mistake."""
        starts = [(name, _start(flow, at_rest=0)) for name, flow in flows]
        too_late = t_end * (_FAR_LATER if any(start < t_end for _, start in starts) else 1)
        return [name for name, start in starts if start >= too_late]

    late = {
        ("the closure of", "road"): [
            road.name
            for road in network.roads
            if any(_start(each.capacity, at_rest=math.inf) >= t_end for each in road.bottlenecks)
        ],
        ("the signal at", "junction"): [
            j.name for j in network.junctions if _stands_still(j, t_end, SECONDS.get(unit, 0))
        ],
        ("trips from", "origin"): late_among([(t.origin, t.flow) for t in network.trips]),
    }
    if not routed:
        late["the Demand of", "road"] = late_among(list(_demands(network).items()))
        late["the Schedule at", "junction"] = [
            j.name
            for j in network.junctions
            if isinstance(j.alpha, Schedule) and min(j.alpha.breaks, default=0) >= t_end
        ]
    named = [
        f"{what} {listed(kind, list(dict.fromkeys(names)))}"
        for (what, kind), names in late.items()
        if names
    ]
    if not named:
        return None
    return (
        f"The run ends at t={f'{t_end:g} {unit}'.strip()}, too soon for {'; '.join(named)}. "
        f"Raise t_end, or check that those times are in {unit or 'the same unit'}."
    )


def _start(value: float | Piecewise, at_rest: float) -> float:
    if not isinstance(value, Piecewise):
        return -math.inf
    return next((start for start, _, level in spans(value) if level != at_rest), -math.inf)


def _stands_still(junction: Junction, t_end: float, seconds_in_unit: float) -> bool:
    """Whether a signal never changes within the run, or so seldom that its unit must be wrong."""
    if (signal := junction.signal) is None:
        return False
    changes = [
        (signal.offset + start + part) % signal.cycle or signal.cycle
        for road in signal.green
        if green_time(signal, road) < signal.cycle
        for start, length in greens(signal, road)
        for part in (0, length)
    ]
    too_long = signal.cycle >= t_end and signal.cycle * seconds_in_unit >= _LONGEST_CYCLE
    return bool(changes) and (min(changes) >= t_end or too_long)
