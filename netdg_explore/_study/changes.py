"""How one network differs from another, in words."""

import math
from collections.abc import Iterator
from typing import Any

from .._figures import style
from .._model import Bottleneck, Junction, Network, Road
from .._model.checks import listed
from .._model.piecewise import spans
from .._model.road import place_of

_MOST_CHANGES = 40
_LONGEST_VALUE = 160
_WORDS = {"alpha": "shares", "upstream": "entry", "downstream": "exit", "forbidden": "banned turns"}


def changes(before: Network, after: Network) -> list[str]:
    units = before.units or ("", "")
    lines = [*_roads(before, after, units), *_junctions(before, after), *_trips(before, after)]
    if len(lines) > _MOST_CHANGES:
        lines[_MOST_CHANGES:] = [f"There are {len(lines) - _MOST_CHANGES:,} more changes."]
    return lines or ["The two networks are the same."]


def _roads(before: Network, after: Network, units: tuple[str, str]) -> Iterator[str]:
    old = {road.name: road for road in before.roads}
    for road in after.roads:
        who, earlier = f"Road {style.full_name(road)}", old.pop(road.name, None)
        if earlier is None:
            yield f"{who} is new: {f'{road.length:g} {units[0]}'.strip()} long, {road.diagram}."
        elif earlier != road:
            yield from _fields(who, earlier, road, skipped="bottlenecks")
        had = earlier.bottlenecks if earlier else ()
        for each in road.bottlenecks:
            if each not in had:
                yield f"{who} is {_limit(each, road, units)}."
        for each in had:
            if each not in road.bottlenecks:
                yield f"{who} is no longer {_limit(each, road, units)}."
    yield from (f"Road {style.full_name(road)} is removed." for road in old.values())


def _limit(bottleneck: Bottleneck, road: Road, units: tuple[str, str]) -> str:
    (length, time), spells = units, []
    for start, end, limit in spans(bottleneck.capacity):
        if limit < math.inf:
            what = f"limited to {limit:g} veh/{time or 'time'}" if limit else "closed"
            until = f"to {style.time_text(end, time)}" if end < math.inf else "on"
            spells.append(f"{what} from {style.time_text(max(0, start), time)} {until}")
    place = place_of(bottleneck, road)
    where = {0: "its start", road.length: "its end"}.get(place, f"{place:g} {length}".strip())
    return f"{' and '.join(spells) or 'without a limit'}, at {where}"


def _junctions(before: Network, after: Network) -> Iterator[str]:
    old = {junction.name: junction for junction in before.junctions}
    for junction in after.junctions:
        who, earlier = f"Junction {junction.name}", old.pop(junction.name, None)
        if earlier is None:
            yield f"{who} is new."
        elif (earlier.incoming, earlier.outgoing) != (junction.incoming, junction.outgoing):
            yield f"{who} joins other roads, and its shares are adapted."
            yield from _fields(who, earlier, junction, skipped="incoming outgoing alpha")
        elif earlier != junction:
            yield from _fields(who, earlier, junction, skipped="")
    yield from (f"Junction {name} is removed." for name in old)


def _fields(who: str, old: Road | Junction, new: Road | Junction, skipped: str) -> Iterator[str]:
    for field in old.__dataclass_fields__:
        first, second = getattr(old, field), getattr(new, field)
        if field not in skipped.split() and first != second:
            what = _WORDS.get(field, field)
            yield f"{who}, {what}: {_value(second)}, in place of {_value(first)}."


def _value(value: Any) -> str:
    return "none" if value in (None, ()) else style.shortened(repr(value), _LONGEST_VALUE)


def _trips(before: Network, after: Network) -> Iterator[str]:
    if differing := set(before.trips) ^ set(after.trips):
        pairs = sorted({f"{trip.origin} to {trip.destination}" for trip in differing})
        yield f"The trips differ for {listed('pair', pairs)}."
    old, new = before.zones or {}, after.zones or {}
    if zones := [zone for zone in {**old, **new} if old.get(zone) != new.get(zone)]:
        yield f"The roads of {listed('zone', zones)} differ."
