"""Networks from a user's own tables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._model import Network
from ..building.build import build
from ..building.counts import COUNTS
from ..building.raw_network import RawNetwork
from ..building.turn_rules import BANS, MOVEMENTS, add_turn_rules
from ..parsing import files, headers, sources, units
from ..parsing.headers import Schema
from ..parsing.table import Table
from ..reading import Reading, TableSource
from ..signature import with_options
from . import nodes as node_tables
from . import osm_tags
from .joining import join_at_ends
from .own_links import ENDS, LINKS, directed_links, for_cars
from .trip_tables import TRIPS, read_trips

_NODES = Schema(
    "nodes",
    {"node": "node_id id osmid name", "through": "", "is_centroid": "", "zone_id": "zone"}
    | node_tables.COORDINATES,
    ["node"],
    files.MAX_PLACES,
    shape="Point",
)
_KM, _KM_AN_HOUR = units.Unstated("km"), units.Unstated("km/h")


@with_options()
def read_tables(
    links: TableSource,
    nodes: TableSource | None = None,
    *,
    length_unit: str = _KM,
    speed_unit: str = _KM_AN_HOUR,
    crs: Any = "",
    movements: TableSource | None = None,
    **options: Any,
) -> Network:
    """Read a network from DataFrames, CSV files, Excel workbooks or GIS layers.

    Sheets and layers that are named like the other tables serve as them, so one file can hold a
    whole network.

    Parameters
    ----------
    links : DataFrame or path
        A row for each link, with from_node and to_node, and any of name, label, length, speed,
        lanes, capacity (of the whole road, in vehicles an hour), kind, flow and geometry. A row
        is one-way. With `oneway` or `direction` it may be both ways, with figures such as
        speed_ba. A header may state its unit, as in "length_m" or "Speed (km/h)".
    nodes : DataFrame or path, optional
        A row for each node, with node, and any of x and y (or lon and lat), zone, and through
        (false where no traffic may pass). A layer of lines needs no nodes.
    length_unit : str, default "km"
        The unit of lengths whose header states none: "m", "km", "ft", "mi", or a multiple.
    speed_unit : str, default "km/h"
        The unit of speeds whose header states none. Lengths in miles make the default mph.
    crs : str or pyproj.CRS, optional
        The coordinate reference system, such as "EPSG:32633", or "local" for a sketch. It
        overrules the files.
    movements : DataFrame or path, optional
        Turns, with from_road and to_road. At a node that has any, only these are allowed.

    Returns
    -------
    Network
        In kilometres, hours and vehicles, with triangular diagrams. Its `notes` say what was
        assumed, changed or not used. Read those that start with "Check:".

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"from": ["a", "b", "b"], "to": ["b", "c", "d"], "length_m": 800})
    >>> trips = pd.DataFrame({"origin": "a", "destination": ["c", "d"], "flow": [600, 200]})
    >>> fork = nd.read_tables(links, trips=trips, speed=60, quiet=True)
    >>> [road.name for road in fork.roads]
    ['a-b', 'b-c', 'b-d']
    >>> np.round(fork.junction("b").alpha, 2).tolist()
    [[0.75], [0.25]]
    """
    reading = Reading.of(options | {"crs": crs or None})
    nodes, movements = _other_parts(links, nodes, movements, reading)
    table = for_cars(sources.read_table(links, LINKS, reading))
    places = None if nodes is None else sources.read_table(nodes, _NODES, reading)
    if "from_node" not in table:
        join_at_ends(table, _places(places))
    elif places is None:
        node_tables.check_spelling(table, list(ENDS))
    else:
        node_tables.check_known(table, list(ENDS), places, "node")
    if headers.key(table.title("length")) == "distance" and length_unit is _KM:
        length_unit = units.Unstated("m")
        reading.note("Read as AequilibraE's table, whose distances are in metres.")
    length_unit = table.unit("length", length_unit, "length_unit")
    if isinstance(speed_unit, units.Unstated):
        speed_unit = units.usual_speed(length_unit)
    frame = directed_links(table, length_unit, speed_unit)
    speed_unit = _speed_unit(table.side("ab"), speed_unit)
    raw = RawNetwork(table.source, frame, length_unit, speed_unit, crs=table.crs)
    if places is not None:
        _add_nodes(raw, places)
    if any("centroid" in kind for kind in frame.kind) and not raw.no_through:
        reading.doubt("Traffic may pass through centroids. Pass nodes with a column is_centroid.")
    if movements is not None:
        add_turn_rules(raw, movements, MOVEMENTS, reading)
    raw.trips = read_trips(None, reading)
    return build(raw, reading)


def _other_parts(source: Any, nodes: Any, movements: Any, reading: Reading) -> tuple[Any, Any]:
    """A file's sheets or layers that are named like the other tables serve as those."""
    reading.parts, options = sources.parts_of(source, reading), reading.options

    def own(given: Any, schema: Schema) -> Any:
        named = any(headers.names_table(name, schema) for _, name in reading.parts)
        return source if given is None and named else given

    reading.options = replace(
        options,
        trips=own(options.trips, TRIPS),
        turn_counts=own(options.turn_counts, COUNTS),
        banned_turns=own(options.banned_turns, BANS),
    )
    return own(nodes, _NODES), own(movements, MOVEMENTS)


def _places(nodes: Table | None) -> dict[str, complex]:
    if nodes is None:
        return {}
    points, _ = node_tables.places_of(nodes, x_has_meaning=True)
    return {node: p for node, p in zip(nodes.ids("node"), points, strict=True) if np.isfinite(p)}


def _speed_unit(table: Table, given: str) -> str:
    """It says so if that is a guess. OSM's limits are in km/h unless they name a unit."""
    unit = table.unit("speed", given, "speed_unit")
    has_limits = "maxspeed" not in table.units and not osm_tags.has_classes(table)
    bare = has_limits and any(word[-1:].isdigit() for word in table.words("maxspeed"))
    if isinstance(unit, units.Unstated) and (bare or any(table.words("speed"))):
        table.reading.note_unit("speed", unit)
    return unit


def _add_nodes(raw: RawNetwork, nodes: Table) -> None:
    node_tables.add_nodes(raw, nodes, "node")
    names, reading = nodes.ids("node"), nodes.reading
    through, centroid = map(nodes.flags, ("through", "is_centroid"))
    raw.no_through = {node for node, flag in zip(names, through, strict=True) if flag is False}
    marked = {node for node, flag in zip(names, centroid, strict=True) if flag}
    node_tables.add_centroids(raw, marked, "marked is_centroid", reading)
    is_gmns = [headers.key(nodes.title(c)) for c in ("node", "zone_id")] == ["nodeid", "zoneid"]
    if is_gmns and not (marked or "through" in nodes):
        likely = node_tables.named_like_their_zones(nodes, "node")
        node_tables.add_centroids(raw, likely, "whose id is their zone's", reading)
