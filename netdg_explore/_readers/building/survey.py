"""What a reader found in its files, in one form for all of them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from ..parsing.table import Table, TableSource

TRIP_COLUMNS = {
    "origin": "o_zone_id orig_taz o_zone from_zone_id from",
    "destination": "d_zone_id dest_taz d_zone to_zone_id to",
    "flow": "volume total trips demand",
}


class Trips(NamedTuple):
    origins: list[str]
    destinations: list[str]
    flows: Floats
    where: Callable[[int], str]
    between_nodes: bool = False  # And not zones, which may have the same names.


@dataclass
class Survey:
    """`links` has the columns of `link_frame`. Missing numbers are NaN."""

    source: str
    links: pd.DataFrame
    length_unit: str
    places: dict[str, complex] = field(default_factory=dict)  # node: x + iy
    crs: str = ""
    short_unit: str = ""  # The likelier unit of projected coordinates, if the files hint at one.
    no_through: set[str] = field(default_factory=set)
    turns: set[tuple[int, int]] = field(default_factory=set)  # Permitted, as pairs of links.
    zones: dict[str, list[str]] = field(default_factory=dict)  # A zone not here is a node.
    trips: Trips | None = None
    notes: list[str] = field(default_factory=list)


def link_frame(tails: Sequence[str], heads: Sequence[str], **known: Any) -> pd.DataFrame:
    """One row for each directed link.

    length is in the survey's unit, speed in km/h, time in hours, flow and capacity in vehicles
    an hour, and lane_capacity the same for one lane. geometry holds complex points, or None.
    """
    numbers = dict.fromkeys(
        ["length", "speed", "time", "lanes", "capacity", "lane_capacity", "flow"], np.nan
    )
    columns = {"tail": tails, "head": heads, "kind": "", "geometry": None, **numbers, **known}
    if "name" not in columns:
        seen: Counter[str] = Counter()
        columns["name"] = names = []
        for name in map("{}-{}".format, tails, heads):
            seen[name] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if known.get("geometry") is not None:
        columns["geometry"] = pd.Series(list(known["geometry"]), dtype=object)
    return pd.DataFrame(columns)


def with_reversed(links: pd.DataFrame, both_ways: Any) -> pd.DataFrame:
    """Add the opposite direction of some links, named "<name> back"."""
    back = links[np.asarray(both_ways, bool)].rename(columns={"tail": "head", "head": "tail"})
    lines = pd.Series([None if g is None else g[::-1] for g in back.geometry], back.index, object)
    back = back.assign(name=[f"{name} back" for name in back["name"]], geometry=lines)
    return pd.concat([links, back], ignore_index=True)


def line(text: str, where: str) -> Any:
    """The points of a WKT LINESTRING as complex numbers, or None if there are none."""
    body = re.sub(r"^\s*(srid=\d+;)?\s*(multi)?linestring\s*(zm?|m)?|[()]|empty", " ", text.lower())
    if not body.strip():
        return None
    try:
        points = np.array(
            [complex(float(x), float(y)) for x, y, *_ in map(str.split, body.split(","))]
        )
    except ValueError:
        points = np.array([np.nan])
    if not np.isfinite(points).all():
        raise ValueError(
            f"{where}: the geometry {text[:40]!r} cannot be read. "
            "Write it as LINESTRING (x y, x y), or leave it blank."
        )
    return points if len(points) > 1 else None


def lines_of(table: Table) -> list[Any]:
    return [line(text, table.where(k)) for k, text in enumerate(table.words("geometry"))]


def places_of(nodes: Table, name: str, x: str, y: str) -> dict[str, complex]:
    points = nodes.numbers(x, signed=True) + 1j * nodes.numbers(y, signed=True)
    named = zip(nodes.ids(name, distinct=True), points.tolist(), strict=True)
    return {node: point for node, point in named if point == point}


def read_trips(source: TableSource) -> Trips:
    by_node = ("o_node_id", "d_node_id")
    table = Table.read(source, "trips", TRIP_COLUMNS | dict.fromkeys(by_node, ""), ["flow"])
    ends = ("origin", "destination") if "origin" in table else by_node
    if not all(end in table for end in ends):
        raise ValueError(f"{table.source} needs the columns origin, destination and flow.")
    origins, destinations = map(table.ids, ends)
    return Trips(
        origins, destinations, table.numbers("flow", needed=True), table.where, ends == by_node
    )


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"
