"""Street networks from OSMnx, read without it."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..._model import Network
from ..building.build import build
from ..building.raw_network import RawNetwork, link_frame, with_reversed
from ..parsing import files, units
from ..parsing.geometry import lines_of
from ..parsing.headers import Schema
from ..parsing.table import Table, cell
from ..parsing.xml_files import root_of
from ..reading import Reading
from ..signature import with_options
from . import osm_tags
from .nodes import COORDINATES, add_nodes
from .trip_tables import read_trips

_ENDS = ("tail node", "head node")  # No tag has such a name.
_EDGES = Schema(
    "edges",
    dict.fromkeys([*_ENDS, "name", "length", "geometry", "capacity", "flow", *osm_tags.TAGS], "")
    | {"speed_kph": "speed"},
)
_NODES = Schema("nodes", dict.fromkeys(["node name", "highway", "zone_id"], "") | COORDINATES)


class _GraphTables(NamedTuple):
    source: str
    crs: Any
    directed: bool
    nodes: list[tuple[Any, dict[str, Any]]]
    edges: list[tuple[Any, Any, dict[str, Any]]]


@with_options()
def read_osmnx(graph_or_graphml: Any, **options: Any) -> Network:
    """Read the drivable streets of OpenStreetMap from an OSMnx graph or its GraphML file.

    Parameters
    ----------
    graph_or_graphml : networkx.Graph or path
        The graph, or a file from `osmnx.save_graphml`. OSMnx itself is not needed. Roads are
        named "from-to" by their nodes, and labelled with their street's name.

    Returns
    -------
    Network
        In kilometres, hours and vehicles, with triangular diagrams. Its `notes` say what was
        assumed, changed or not used. Read those that start with "Check:".

    Examples
    --------
    >>> import networkx
    >>> graph = networkx.MultiDiGraph()
    >>> _ = graph.add_edge(1, 2, length=400, highway="primary", maxspeed="50", name="High Street")
    >>> (road,) = nd.read_osmnx(graph, quiet=True).roads
    >>> road.name, road.label, round(road.diagram.v_max)
    ('1-2', 'High Street', 50)
    """
    reading, given = Reading.of(options), graph_or_graphml
    if isinstance(given, str | PathLike):
        graph = _read_graphml(Path(given).expanduser(), reading)
    elif hasattr(given, "is_directed"):
        files.check_count("The graph", given.number_of_edges(), files.MAX_PLACES, "edges")
        nodes_and_edges = list(given.nodes(data=True)), list(given.edges(data=True))
        graph = _GraphTables(
            "The graph", given.graph.get("crs"), given.is_directed(), *nodes_and_edges
        )
    else:
        raise ValueError("read_osmnx needs a NetworkX graph, or the path of a GraphML file.")

    edges = _table(graph, _EDGES, _ENDS, graph.edges, reading)
    nodes = _table(graph, _NODES, ("node name",), graph.nodes, reading)
    del reading.unused_columns[nodes.name]  # They hold nothing that the reader would assume.
    edges = edges.only(osm_tags.drivable(edges))
    files.check_count(graph.source, len(edges), files.MAX_LINKS, "links")
    tails, heads = map(edges.ids, _ENDS)
    frame = link_frame(
        tails,
        heads,
        label=osm_tags.labels(edges, "name"),
        length=edges.numbers("length"),
        lanes=osm_tags.lanes(edges, tails, heads, graph.directed),
        speed=osm_tags.speeds(edges, graph.directed),
        capacity=edges.amounts("capacity"),
        flow=edges.amounts("flow"),
        kind=osm_tags.kinds(edges),
        on_roundabout=osm_tags.on_roundabouts(edges),
        geometry=lines_of(edges),
    )
    if not graph.directed:
        if osm_tags.marked_one_way(edges).any():
            raise ValueError(
                f"{graph.source} is undirected, so the direction of its one-way streets is lost. "
                "Give the directed graph."
            )
        frame = with_reversed(frame, [True] * len(frame))
    raw = RawNetwork(graph.source, frame, edges.unit("length", units.Unstated("m"), "length_unit"))
    raw.crs, raw.trips = graph.crs or None, read_trips(None, reading)
    add_nodes(raw, nodes, "node name")
    controls = zip(nodes.ids("node name"), nodes.words("highway"), strict=True)
    raw.signalled = {node for node, word in controls if word == "traffic_signals"}
    return build(raw, reading)


def _table(
    graph: _GraphTables, schema: Schema, keys: tuple[str, ...], items: list[Any], reading: Reading
) -> Table:
    tags = list(dict.fromkeys(tag for item in items for tag in item[-1]))

    def rows() -> Iterator[tuple[str, list[str]]]:
        for k, (*names, data) in enumerate(items, start=1):
            values = [cell(data[tag]) if tag in data else "" for tag in tags]
            yield f"{k} ({'-'.join(map(str, names))})", [*map(str, names), *values]

    header = [*keys, *map(str, tags)]
    return Table.of(f"{graph.source}, {schema.name}", header, rows(), schema, reading)


def _read_graphml(path: Path, reading: Reading) -> _GraphTables:
    content = files.read(path, reading)
    files.check_count(path, content.count("<edge "), files.MAX_PLACES, "edges")
    root = root_of(content, path)
    if (graph := root.find("{*}graph")) is None:
        raise ValueError(f"{path} holds no graph. Give a file that osmnx.save_graphml wrote.")
    keys = list(root.iterfind("{*}key"))
    names = {key.get("id"): key.get("attr.name", "").strip().lower() for key in keys}

    defaults: dict[Any, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
    for key in keys:
        if key.get("for") in defaults and (default := key.findtext("{*}default")):
            defaults[key.get("for")][names[key.get("id")]] = default

    def data(element: ElementTree.Element, kind: str) -> dict[str, Any]:
        own = {names.get(d.get("key"), ""): d.text or "" for d in element.iterfind("{*}data")}
        return defaults[kind] | own

    nodes, edges = graph.iterfind("{*}node"), graph.iterfind("{*}edge")
    return _GraphTables(
        str(path),
        data(graph, "graph").get("crs", "").strip(),
        graph.get("edgedefault", "").strip().lower() != "undirected",
        [(node.get("id", ""), data(node, "node")) for node in nodes],
        [(edge.get("source", ""), edge.get("target", ""), data(edge, "edge")) for edge in edges],
    )
