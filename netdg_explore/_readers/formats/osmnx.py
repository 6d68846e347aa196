"""Street networks from OSMnx, read without it."""

import re
from os import PathLike
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ..._model import Network
from ..building.build import build
from ..building.supply import Assumptions, chief_kind
from ..building.survey import Survey, counted, lines_of, link_frame, places_of, with_reversed
from ..parsing import files, units
from ..parsing.table import Table, cell

NOT_FOR_CARS = {
    *("footway", "path", "pedestrian", "steps", "corridor", "elevator", "escalator", "platform"),
    *("cycleway", "bridleway", "track", "busway", "bus_guideway", "raceway", "via_ferrata"),
    *("construction", "proposed", "planned", "abandoned", "razed", "no"),
    *("sidewalk", "crosswalk", "bikeway", "walk", "bike", "rail", "railway"),
}
_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The first that is set decides.
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "bus", "psv"}
_TAGS = ("length", "highway", "lanes", "oneway", "maxspeed", "speed_kph", "geometry", *_ACCESS)
_KMH = {"mph": units.KILOMETRES["mi"], "knots": 1.852}
_NUMBER = r"(\d+(?:\.\d+)?)"


class _Graph(NamedTuple):
    source: str
    crs: str
    directed: bool
    nodes: list[tuple[Any, dict[str, Any]]]
    edges: list[tuple[Any, Any, dict[str, Any]]]


def read_osmnx(graph_or_graphml: Any, **options: Any) -> Network:
    """A network in km and hours, from the drivable edges of an OSMnx graph or its GraphML file.

    Roads are named "from-to" by their nodes.
    `options` are those that all readers share, such as trips, turn_counts and demand_scale.
    """
    assumed, given = Assumptions.of(options), graph_or_graphml
    if isinstance(given, str | PathLike):
        graph = _read_graphml(Path(given).expanduser())
    elif hasattr(given, "is_directed"):
        files.check_count("The graph", given.number_of_edges(), files.MAX_PLACES, "edges")
        nodes_and_edges = list(given.nodes(data=True)), list(given.edges(data=True))
        graph = _Graph(
            "The graph", str(given.graph.get("crs", "")), given.is_directed(), *nodes_and_edges
        )
    else:
        raise ValueError("read_osmnx needs a NetworkX graph, or the path of a GraphML file.")

    every_edge = _table(graph, "edge", ("u", "v"), _TAGS, graph.edges)
    nodes = _table(graph, "node", ("id",), ("x", "y", "highway"), graph.nodes)
    edges, notes = every_edge.only(_drivable(every_edge)), []
    files.check_count(graph.source, len(edges), files.MAX_LINKS, "links")
    if len(edges) < len(every_edge):
        notes.append(f"Left out {counted(len(every_edge) - len(edges), 'edge')} not for cars.")
    if signals := nodes.words("highway").count("traffic_signals"):
        notes.append(f"Left out the signals at {counted(signals, 'node')}.")
    one_way = np.array([word in ("true", "yes", "1", "-1") for word in edges.words("oneway")], bool)
    # On a two-way street, the tag counts the lanes of both directions.
    lanes = np.array(
        [min(map(float, re.findall(_NUMBER, w)), default=np.nan) for w in edges.words("lanes")]
    )
    speed = np.array([[_speed(w) for w in edges.words(tag)] for tag in ("maxspeed", "speed_kph")])
    frame = link_frame(
        edges.ids("u"),
        edges.ids("v"),
        length=edges.numbers("length"),
        lanes=np.where(one_way, lanes, np.maximum(1, lanes / 2)),
        speed=np.where(np.isnan(speed[0]), speed[1], speed[0]),
        kind=[chief_kind(_values(word)) for word in edges.words("highway")],
        geometry=lines_of(edges),
    )
    if not graph.directed:
        if one_way.any():
            raise ValueError(
                f"{graph.source} is undirected, so the direction of its one-way streets is lost. "
                "Give the directed graph."
            )
        frame = with_reversed(frame, ~one_way)
    places = places_of(nodes, "id", "x", "y")
    return build(Survey(graph.source, frame, "m", places, graph.crs.lower(), notes=notes), assumed)


def _table(
    graph: _Graph, kind: str, keys: tuple[str, ...], tags: tuple[str, ...], items: list[Any]
) -> Table:
    cells = {key: [str(item[k]) for item in items] for k, key in enumerate(keys)}
    cells |= {tag: [cell(item[-1].get(tag)).strip() for item in items] for tag in tags}
    rows = [f"{k} ({'-'.join(map(str, item[:-1]))})" for k, item in enumerate(items, start=1)]
    return Table(f"{graph.source}, {kind}s", cells, rows)


def _values(word: str) -> set[str]:
    """The words of a tag, which may be a list that was saved as text."""
    return set(re.findall(r"[a-z_]+", word))


def _drivable(edges: Table) -> list[bool]:
    return [
        not _values(highway) & NOT_FOR_CARS
        and not _values(next(filter(None, access), "")) & _CLOSED
        for highway, *access in zip(*map(edges.words, ("highway", *_ACCESS)), strict=True)
    ]


def _speed(word: str) -> float:
    limits = re.findall(_NUMBER + r"\s*(mph|knots)?", word)
    return mean(float(value) * _KMH.get(unit, 1) for value, unit in limits) if limits else np.nan


def _read_graphml(path: Path) -> _Graph:
    content = files.read(path)
    files.check_count(path, content.count("<edge "), files.MAX_PLACES, "edges")
    if "<!ENTITY" in content:
        raise ValueError(f"{path} defines XML entities, which GraphML never needs. Remove them.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", content))
    except ElementTree.ParseError as error:
        raise ValueError(f"{path} is not valid XML: {error}. Save the graph again.") from None
    if (graph := root.find("{*}graph")) is None:
        raise ValueError(f"{path} holds no graph. Give a file that osmnx.save_graphml wrote.")
    names = {key.get("id"): key.get("attr.name", "").lower() for key in root.iterfind("{*}key")}

    def data(element: ElementTree.Element) -> dict[str, Any]:
        return {names.get(d.get("key"), ""): d.text or "" for d in element.iterfind("{*}data")}

    return _Graph(
        str(path),
        data(graph).get("crs", ""),
        graph.get("edgedefault") != "undirected",
        [(node.get("id", ""), data(node)) for node in graph.iterfind("{*}node")],
        [(e.get("source", ""), e.get("target", ""), data(e)) for e in graph.iterfind("{*}edge")],
    )
