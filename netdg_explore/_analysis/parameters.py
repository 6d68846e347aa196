"""What the names in a sweep mean."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._model import Bottleneck, Demand, Network, Piecewise, Road, checks
from .._simulation.solve import DEFAULTS

Model = Network | Callable[..., Network]

SOLVE_OPTIONS = [name for name in DEFAULTS if name not in ("network", "progress")]
# What each kind of edit names after its colon.
_PLACES = {
    **dict.fromkeys(["alpha", "signal"], "junction"),
    **dict.fromkeys(["initial", "closure", "bottleneck"], "road"),
    "offset": "signal's junction",
}
# An edit comes after any that would undo it: "demand" scales "trips", and so on.
_EDITS = ("trips", "demand", "alpha", "signal", "offset", "initial", "bottleneck", "closure")


def check_name(model: Model, name: str) -> None:
    """Refuse a name that means nothing, before any run starts."""
    if name in SOLVE_OPTIONS or is_argument(model, name):
        return
    kind, _, target = str(name).partition(":")
    checks.choice(kind, [*_EDITS, *SOLVE_OPTIONS], "The parameter")
    if kind in SOLVE_OPTIONS:
        raise ValueError(
            f"{kind!r} is an option of the whole run. Leave out the colon and {target!r}."
        )
    if isinstance(model, Network):
        target_of(model, kind, target)


def apply(model: Model, values: dict[str, Any]) -> tuple[Network, dict[str, Any]]:
    """The network of one run, and its options for `solve`."""
    arguments = {name: value for name, value in values.items() if is_argument(model, name)}
    network = model if isinstance(model, Network) else model(**arguments)
    rest = {name: value for name, value in values.items() if name not in arguments}
    options = {name: rest.pop(name) for name in SOLVE_OPTIONS if name in rest}
    made: dict[tuple[str, str], str] = {}
    for name in sorted(rest, key=lambda name: _EDITS.index(name.partition(":")[0])):
        kind, _, target = name.partition(":")
        target = target_of(network, kind, target)
        if made.setdefault((kind, target), name) != name:
            raise ValueError(f"{made[kind, target]!r} and {name!r} are the same. Keep one of them.")
        network = _edited(network, kind, target, rest[name])
    return network, options


def edits(model: Model, names: Iterable[str]) -> set[str]:
    """The kinds of edit among a sweep's names."""
    return {name.partition(":")[0] for name in names if not is_argument(model, name)} & {*_EDITS}


def _edited(network: Network, kind: str, target: str, value: Any) -> Network:
    if kind == "demand":
        return network.with_demand_scale(value)
    if kind == "trips":
        return replace(network, trips=value)
    if kind == "initial":
        return network.with_road(target, initial=value)
    if kind == "bottleneck":
        return network.with_road(target, bottlenecks=_bottlenecks(network.road(target), value))
    if kind == "closure":
        if value is None:
            return network
        if not np.iterable(value) or len(times := tuple(value)) not in (2, 3):
            raise ValueError(
                f"Road {target!r}: a closure is (start, end) or (start, end, capacity)."
            )
        return network.with_closure(target, *times[:2], capacity=times[2] if times[2:] else 0)
    if kind == "offset":
        signal: Any = network.junction(target).signal
        return network.with_junction(target, signal=replace(signal, offset=value))
    return network.with_junction(target, **{kind: value})


def _bottlenecks(road: Road, value: Any) -> Any:
    """A number is the limit of the road's own bottleneck, at the times when it has one."""
    if value is None or isinstance(value, Bottleneck):
        return [value] if value else []
    if isinstance(value, list | tuple):
        return value
    if len(road.bottlenecks) > 1:
        raise ValueError(f"Road {road.name!r} has several bottlenecks. Sweep over lists of them.")
    (old,) = road.bottlenecks or [Bottleneck(0)]
    if isinstance(old.capacity, Piecewise) and not isinstance(value, Piecewise):
        limits = [limit if limit == math.inf else value for limit in old.capacity.values]
        value = Piecewise(old.capacity.breaks, limits)
    return [replace(old, capacity=value)]


def is_argument(model: Model, name: str) -> bool:
    if isinstance(model, Network):
        return False
    parameters = inspect.signature(model).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    return name in parameters or (takes_any and name not in SOLVE_OPTIONS and ":" not in name)


def target_of(network: Network, kind: str, target: str) -> str:
    """The road or junction after the colon, which may be left out if only one is possible."""
    if kind in ("demand", "trips"):
        has_demand = network.trips or any(isinstance(r.upstream, Demand) for r in network.roads)
        if target or (kind == "demand" and not has_demand):
            raise ValueError(
                f"{kind!r} is of the whole network, and takes no road. "
                "'demand' scales every Demand and Trip, and needs one of them."
            )
        return ""
    place = _PLACES[kind]
    names = [j.name for j in network.junctions if kind != "offset" or j.signal]
    if place == "road":
        names = [road.name for road in network.roads]
    if not target and len(names) == 1:
        return names[0]
    checks.choice(target, dict.fromkeys(names), f"Write '{kind}:<{place}>'. The {place}")
    return target
