"""Tables of nodes, which are much alike in every format."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ..._model import georeference
from ..building.survey import Survey
from ..parsing import headers
from ..parsing.geometry import points_of
from ..parsing.table import Table

_EAST, _NORTH = "lon longitude lng long", "lat latitude"
COORDINATES = {"x": f"x_coord {_EAST} easting", "y": f"y_coord {_NORTH} northing", "geometry": ""}


def add_nodes(survey: Survey, nodes: Table, name: str) -> None:
    """Their names, places and zones."""
    names = nodes.ids(name)
    points, crs = _points(nodes)
    first: dict[str, int] = {}
    for k, node in enumerate(names):
        earlier = first.setdefault(node, k)
        if earlier != k and any(values[k] != values[earlier] for values in nodes.cells.values()):
            nodes.fail(k, f"node {node!r} repeats row {nodes.rows[earlier]}. Rename one.")
    if survey.crs is None or not any(line is not None for line in survey.links.geometry):
        survey.crs = crs or survey.crs
    elif crs is not None and crs != survey.crs and not nodes.reading.options.crs:
        points = georeference.transformed(points, *map(georeference.parse_crs, (crs, survey.crs)))
    survey.nodes = set(names)
    survey.places = {node: p for node, p in zip(names, points.tolist(), strict=True) if p == p}
    for node, zone in zip(names, nodes.ids("zone_id", needed=False), strict=True):
        if zone:
            survey.zones.setdefault(zone, []).append(node)


def _points(nodes: Table) -> tuple[georeference.Points, object]:
    """The nodes' places, and their CRS if the table tells it."""
    points = nodes.numbers("x", signed=True) + 1j * nodes.numbers("y", signed=True)
    # When a GeoDataFrame is projected anew, its columns x and y stay behind.
    if "geometry" in nodes and (nodes.crs is not None or np.isnan(points).all()):
        shapes = points_of(nodes)
        return np.array([np.nan if s is None else s[0] for s in shapes], complex), nodes.crs
    in_degrees = headers.key(nodes.title("x")) in _EAST.split()
    return points, georeference.WGS84 if in_degrees else nodes.crs


def check_known(links: Table, ends: Sequence[str], nodes: Table, name: str) -> None:
    known = set(nodes.ids(name))
    for column in ends:
        for k, node in enumerate(links.ids(column)):
            if node not in known:
                title = links.title(column)
                links.fail(k, f"{title} {node!r} is not in {nodes.source}. Add it, or correct it.")


def check_spelling(links: Table, ends: Sequence[str]) -> None:
    """With no list of nodes, a slip of the pen would silently cut the network in two."""
    spellings: dict[str, str] = {}
    for column in ends:
        for k, node in enumerate(links.ids(column)):
            plain = " ".join(unicodedata.normalize("NFKC", node).casefold().split())
            first = spellings.setdefault(re.sub(r"^0+(?=\d+$)", "", plain), node)
            if first != node:
                links.fail(
                    k,
                    f"the nodes {node!r} and {first!r} look like one. Spell them alike, "
                    "or if they are two, list both in a table of nodes.",
                )
