"""What a user should be told about a run that did not fail."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from .._model.checks import Floats, listed
from .._solver.records import OUTFLOW, VEHICLES, OutputFrames
from .._solver.setup.topology import Topology
from . import gridlock
from .unfinished import is_unfinished

if TYPE_CHECKING:
    from .._routing.router import Routed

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


def tell(found: Mapping[str, str | None], stacklevel: int) -> None:
    """`stacklevel` counts from the caller, as in `warnings.warn`."""
    for topic, notice in found.items():
        if notice and (notices := _collected.get()) is not None:
            notices[topic] = notice
        elif notice:
            warnings.warn(notice, stacklevel=stacklevel + 1)


def of_a_run(
    topology: Topology, frames: OutputFrames, last_shares: Floats, routed: "Routed | None"
) -> dict[str, str | None]:
    found = {"gridlock": _gridlock(topology, frames, last_shares), "lanes": _lost_turns(topology)}
    for own in {flux.own for flux in topology.fluxes if flux.own}:
        found[f"the flux {own.name!r}"] = own.stale_values()
    if routed and "gap" in routed.settings:
        found |= {"the gap": _short_of_the_gap(routed), "unfinished trips": _unfinished(routed)}
    return found


def _lost_turns(topology: Topology) -> str | None:
    if not topology.diverted_lanes:
        return None
    return (
        f"Drivers keep off the closed {listed('lane', sorted(topology.diverted_lanes))}. With "
        "fixed shares, those whose turn no other lane has then take another exit. "
        "Use routing='reactive' for their detours."
    )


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
    started, arrived, spent = (
        routed.totals[name][-1].sum() for name in ("started", "arrived", "trip_time")
    )
    if not is_unfinished(started - arrived, routed.frames.times[-1], spent):
        return None
    return (
        f"{100 * (1 - arrived / started):.3g}% of the trips are unfinished at the last frame, and "
        "the equilibrium knows no traffic after t_end. "
        "Raise t_end, and let the demand stop before it."
    )


def _gridlock(topology: Topology, frames: OutputFrames, shares: Floats) -> str | None:
    vehicles, outflow, times = frames.totals[VEHICLES], frames.totals[OUTFLOW], frames.times
    found = gridlock.find(topology, vehicles / topology.lengths, outflow[-1], shares, times[-1])
    if found is None:
        return None
    network, (frame, roads) = topology.network, found
    names = [network.roads[r].name for r in roads.tolist()]
    time = f"{times[frame]:.4g} {network.units[1] if network.units else ''}".strip()
    return (
        f"Gridlock by t={time}: full roads wait for each other in a circle, so the delay grows "
        f"for as long as the run lasts. It holds {listed('road', names)}. "
        "Give the roads of the circle priority at their junctions, as on a roundabout, or lower "
        "the demand, or change the shares or the flux."
    )
