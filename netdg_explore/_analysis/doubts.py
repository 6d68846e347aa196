"""Why the difference between two results may not be what their change really costs."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._model import Demand, Density, Extrapolate, Network, junction_before, road_numbers
from .._model.checks import listed
from .._solver.setup.options import options_of
from .summary import latest, network_and_run, queued

_MODEL = (
    "flux",
    "routing",
    "readiness",
    "degree",
    "stepper",
    "limiter",
    "tvb",
    "cells",
    "dx",
    "end_cells",
    "cell_flux",
)
_FEW = 1e-4  # Of all the vehicles.
_MESH_NOISE = 2e-3  # Of all the time spent.
_OF_THE_COST, _OF_A_ROAD = 0.05, 0.01  # Less than these cannot change an answer.


class Side(NamedTuple):
    """One of the two results."""

    network: Network
    last: xr.Dataset  # Its latest frame.
    options: dict[str, Any]

    @property
    def routed(self) -> bool:
        return self.options["routing"] != "shares"


def side(result: xr.Dataset, known: Network | None = None) -> Side:
    """With its network `known`, a single run need not be read again."""
    network, run = (known, result) if known else network_and_run(result)
    return Side(network, latest(run), {"routing": "shares"} | options_of(run))


def find(before: Side, after: Side, cost: float) -> dict[str, str | None]:
    """A notice for each topic. `cost` is the change in the total time."""
    return {
        "models": _different_models(before, after),
        "meshes": _different_meshes(before, after, cost),
        "queues": _queues_at_the_end(before, after, cost),
        "other exits": _other_exits(before, after),
        "traffic shut out": _traffic_shut_out(before, after),
        "idle edits": _idle_edits(before, after),
        "unused roads": _unused_roads(before, after),
    }


def _different_models(before: Side, after: Side) -> str | None:
    first, second = before.options, after.options
    differing = [
        f"{name} {first.get(name)!r} and {second.get(name)!r}"
        for name in _MODEL
        if first.get(name) != second.get(name)
    ]
    if not differing:
        return None
    return (
        f"The two runs used different models ({'; '.join(differing)}), so the change is not the "
        "network's alone. Solve both with the same options, as what_if does."
    )


def _different_meshes(before: Side, after: Side, cost: float) -> str | None:
    """The default mesh suits each network's own roads, signals and closures."""
    cells = {side.last.attrs.get("total_cells") for side in (before, after)}
    given = any(name in side.options for side in (before, after) for name in ("cells", "dx"))
    if given or len(cells) == 1 or abs(cost) >= _MESH_NOISE * float(before.last.vehicle_time.sum()):
        return None
    return (
        "The two default meshes differ, and so small a change may be their doing. "
        "Give both runs the same dx, or use what_if."
    )


def _vehicles(side: Side) -> float:
    """All that have been in the network, or still wait to enter it."""
    loose = [not junction_before(side.network, name) for name in side.last.road.values.tolist()]
    entered = side.last.entered.values[loose].sum() + side.last.queue.values.sum()
    return max(entered, side.last.vehicles.values.sum())


def _queues_at_the_end(before: Side, after: Side, cost: float) -> str | None:
    first, second = (queued(side.network, side.last) for side in (before, after))
    end = float(after.last.time)
    if abs(second - first) <= max(_FEW * _vehicles(before), _OF_THE_COST * abs(cost) / end):
        return None
    return (
        f"The runs end with different queues, of {_count(first)} and {_count(second)} vehicles, so "
        f"the change counts only up to t={end:g}, and would go on growing. Raise t_end, "
        "and let the demand stop before it."
    )


def _other_exits(before: Side, after: Side) -> str | None:
    """Routed vehicles keep their destinations under any flux."""
    if before.routed or after.routed or before.options.get("flux") != after.options.get("flux"):
        return None
    first, second = xr.align(before.last, after.last, exclude=["turn", "cell", "position"])
    moved = (second.cumulative_distribution_error - first.cumulative_distribution_error).values
    traffic = np.maximum(first.entered.values, second.entered.values)
    noticed = abs(moved) > np.maximum(_OF_A_ROAD * traffic, _FEW * _vehicles(before))
    if not noticed.any():
        return None
    roads = first.road.values[noticed][np.argsort(-abs(moved[noticed]), kind="stable")].tolist()
    return (
        f"The change moves about {_count(abs(moved).sum() / 2)} drivers to or from other exits "
        f"than they wanted, at {listed('road', roads)}, and that costs them nothing here. Use "
        "flux='fifo', under which they wait, or trips with routing='reactive'."
    )


def _traffic_shut_out(before: Side, after: Side) -> str | None:
    """Only a Demand keeps a queue of those who cannot enter."""
    for road in after.network.roads:
        if isinstance(road.upstream, Density | Extrapolate) and all(
            road.name in side.last.indexes["road"] for side in (before, after)
        ):
            first, second = (float(s.last.entered.sel(road=road.name)) for s in (before, after))
            if second < 0.999 * first:
                return (
                    f"Road {road.name!r} let in {first - second:.4g} fewer vehicles, and their "
                    "waiting is not counted, so the change looks better than it is. "
                    "Give that road upstream=Demand(flow), which keeps a queue."
                )
    return None


def _idle_edits(before: Side, after: Side) -> str | None:
    """A run reads either the trips, or the Demands and the shares. An edit may miss that part."""
    old, new = before.network, after.network
    routed = {before.routed, after.routed}
    shared = [name for name in road_numbers(old) if name in road_numbers(new)]
    ends = [(old.road(name).upstream, new.road(name).upstream) for name in shared]
    new_demand = any(a != b and Demand in (type(a), type(b)) for a, b in ends)
    shares = {(j.name, j.incoming, j.outgoing): j.alpha for j in old.junctions}
    new_shares = [
        j.name
        for j in new.junctions
        if shares.get((j.name, j.incoming, j.outgoing), j.alpha) != j.alpha
    ]
    if old.trips != new.trips:
        if routed == {False} and not (new_demand or new_shares):
            return (
                "The trips differ, but have no effect under routing='shares'. "
                "Use 'reactive' or 'equilibrium'."
            )
    elif routed == {True} and new_demand:
        return "A Demand differs, but with routing only trips count. Change the trips instead."
    elif routed == {True} and new_shares and _but_for_shares(old) == _but_for_shares(new):
        return (
            f"The shares at {listed('junction', new_shares)} differ, but routed drivers do not "
            "follow them. Forbid a turn instead, or use routing='shares'."
        )
    return None


def _but_for_shares(network: Network) -> object:
    return network.roads, [(j.priority, j.flux, j.signal, j.forbidden) for j in network.junctions]


def _unused_roads(before: Side, after: Side) -> str | None:
    unused = [
        name
        for name, spent in zip(
            after.last.road.values.tolist(), after.last.vehicle_time.values, strict=True
        )
        if name not in road_numbers(before.network) and spent == 0
    ]
    if not unused:
        return None
    why = "It is no quicker" if after.routed else "It has no share of traffic"
    return f"Nobody took the new {listed('road', unused)}. {why}, or no traffic reaches it."


def _count(vehicles: float) -> str:
    return f"{vehicles:,.0f}" if vehicles >= 10 else f"{round(vehicles, 4):.2g}"
