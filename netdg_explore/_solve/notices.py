"""What a user should be told about a run that did not fail."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from .._model import Demand
from .._model.checks import Floats
from .._solver.records import OUTFLOW, VEHICLES, Frames
from .._solver.setup.topology import Topology
from . import gridlock

if TYPE_CHECKING:
    from .._routing.router import Routed

_UNFINISHED = 1e-3  # Of the trips.
_NAMES_LISTED = 8
_collected: ContextVar[dict[str, str] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[dict[str, str]]:
    """Gather a block's notices by topic, in place of warning. `warnings` cannot, in threads."""
    notices: dict[str, str] = {}
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def tell(topology: Topology, frames: Frames, last_shares: Floats, routed: "Routed | None") -> None:
    found = {
        "priority": _ignored_priorities(topology),
        "gridlock": _gridlock(topology, frames, last_shares),
        "unused traffic": _unused_traffic(topology),
    }
    if routed and "gap" in routed.settings:
        found |= {"the gap": _short_of_the_gap(routed), "unfinished trips": _unfinished(routed)}
    for topic, notice in found.items():
        if notice and (notices := _collected.get()) is not None:
            notices[topic] = notice
        elif notice:
            warnings.warn(notice, stacklevel=4)  # It points at the call of `solve`.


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
        f"The priority at {_listed('junction', list(ignored))} has no effect under {fluxes}. "
        "To apply it, use the flux 'fifo'."
    )


def _unused_traffic(topology: Topology) -> str | None:
    """Trips and Demands stand in for each other, so a network may have only the wrong one."""
    network, zones = topology.network, topology.network.zones or {}
    if not network.trips:
        return None
    fed = {road.name for road in network.roads if isinstance(road.upstream, Demand)}
    if not (topology.steered or fed):
        return "The trips have no effect under routing='shares'. Use 'reactive' or 'equilibrium'."
    if not topology.steered:
        return None
    origins = {trip.origin for trip in network.trips}
    if idle := sorted(fed.difference(*(zones.get(origin, [origin]) for origin in origins))):
        return (
            f"With routing, only trips count, so the Demand of {_listed('road', idle)} is not used."
        )
    return None


def _short_of_the_gap(routed: "Routed") -> str | None:
    gap, rounds = routed.settings["gap"], routed.settings["iterations"]
    if gap <= routed.wanted_gap:
        return None
    return (
        f"The equilibrium stopped at a gap of {gap:.2%} after {rounds} round{'s' * (rounds > 1)}, "
        f"short of {routed.wanted_gap:.2%}. It cannot show an effect below that part of the total "
        "time. Raise iterations, or lower reroute_every."
    )


def _unfinished(routed: "Routed") -> str | None:
    started, arrived = (routed.totals[name][-1].sum() for name in ("started", "arrived"))
    if started - arrived <= _UNFINISHED * started:
        return None
    return (
        f"{1 - arrived / started:.1%} of the trips are unfinished at the last frame, and the "
        "equilibrium knows no traffic after t_end. Raise t_end, and let the demand stop before it."
    )


def _gridlock(topology: Topology, frames: Frames, shares: Floats) -> str | None:
    vehicles, outflow, times = frames.totals[VEHICLES], frames.totals[OUTFLOW], frames.times
    found = gridlock.find(topology, vehicles / topology.lengths, outflow[-1], shares, times[-1])
    if found is None:
        return None
    network, (frame, roads) = topology.network, found
    names = [network.roads[r].name for r in roads.tolist()]
    time = f"{times[frame]:.4g} {network.units[1] if network.units else ''}".strip()
    return (
        f"Gridlock by t={time}: full roads wait for each other in a circle, so the delay grows "
        f"for as long as the run lasts. It holds {_listed('road', names)}. "
        "Lower the demand, or change the shares or the flux."
    )


def _listed(kind: str, names: Sequence[str]) -> str:
    shown, rest = ", ".join(map(repr, names[:_NAMES_LISTED])), len(names) - _NAMES_LISTED
    return f"{kind}{'s' * (len(names) > 1)} {shown}" + (f" and {rest:,} more" if rest > 0 else "")
