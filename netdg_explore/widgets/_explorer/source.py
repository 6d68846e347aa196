"""Networks, and the edits between them, as Python source. The network is called `model`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from ..._model import (
    Bottleneck,
    Diagram,
    Network,
    Piecewise,
    Signal,
    junction_after,
    junction_before,
    junction_numbers,
    road_numbers,
)
from .._state.merging import differences

_SPELT_BY_REPR = (Bottleneck, Diagram, Piecewise, Signal)


def spelt_out(network: Network) -> Iterator[str]:
    yield "model = Network("
    for members in (network.roads, network.junctions):
        yield from ["    [", *(f"        {member!r}," for member in members), "    ],"]
    for field in ("units", "notes", "trips", "zones", "town"):
        if getattr(network, field):
            yield f"    {field}={getattr(network, field)!r},"
    yield ")"


def edits(model: Network, wanted: Network) -> Iterator[str]:
    """Each line is also carried out here, so that the last ones mend whatever still differs."""
    for name in [name for name in road_numbers(model) if name not in road_numbers(wanted)]:
        with suppress(ValueError):  # The road may have trips, which go at the end.
            model = model.without_road(name)
            yield f"model = model.without_road({name!r})"
    for road in [road for road in wanted.roads if road.name not in road_numbers(model)]:
        met = (look(wanted, road.name) for look in (junction_before, junction_after))
        start, end = (j.name if j and j.name in junction_numbers(model) else None for j in met)
        with suppress(ValueError):
            model = model.with_new_road(road, start, end)
            yield f"model = model.with_new_road({road!r}, {start!r}, {end!r})"
    lists = ["roads", "junctions", "trips"]
    if _connections(model) == _connections(wanted):
        lists = ["trips"]
        for kind, new, fields in differences(model, wanted):
            changes = ", ".join(f"{field}={_plain(getattr(new, field))!r}" for field in fields)
            yield f"model = model.with_{kind}({new.name!r}, {changes})"
    lines = [line for field in lists for line in _list_edit(field, model, wanted)]
    for field in ("zones", "units"):
        if getattr(model, field) != getattr(wanted, field):
            lines.append(f"    {field}={getattr(wanted, field)!r},")
    if lines:
        yield from ["model = replace(", "    model,", *lines, ")"]


def arguments(options: dict[str, Any]) -> str:
    """Keyword arguments as code. Of those that may be None, only `limiter` is not the default."""
    given = {name: v for name, v in options.items() if v is not None or name == "limiter"}
    return keywords({name: _plain(value) for name, value in given.items()})


def keywords(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def is_spelt_by_repr(value: Any) -> bool:
    """Whether its repr is code that makes it again, from plain values and our classes."""
    if isinstance(value, list | tuple):
        return all(map(is_spelt_by_repr, value))
    return type(value) in (int, float, bool, str, type(None)) or isinstance(value, _SPELT_BY_REPR)


def _connections(network: Network) -> object:
    joins = [(j.name, j.incoming, j.outgoing) for j in network.junctions]
    return list(road_numbers(network)), joins


def _list_edit(field: str, model: Network, wanted: Network) -> Iterator[str]:
    """A list of members, with slices of the model's list where they are the same."""
    old: Sequence[Any] = getattr(model, field)
    new: Sequence[Any] = getattr(wanted, field)
    if old == new:
        return
    yield f"    {field}=["
    for same, group in groupby(range(len(new)), lambda k: k < len(old) and old[k] == new[k]):
        places = list(group)
        if same:
            yield f"        *model.{field}[{places[0]}:{places[-1] + 1}],"
        else:
            yield from (f"        {new[k]!r}," for k in places)
    yield "    ],"


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.__array__().tolist() if hasattr(value, "__array__") else value
