"""Tables of nodes, which are much alike in every format."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from ..._model import georeference
from ..building.raw_network import RawNetwork
from ..building.zones import CUSTOM
from ..parsing import units
from ..parsing.geometry import points_of
from ..parsing.table import Table
from ..reading import Reading, counted

COORDINATES = {
    **{"x": "x_coord easting", "y": "y_coord northing", "geometry": ""},
    **{"lon": "longitude lng long", "lat": "latitude"},
}


def add_nodes(raw: RawNetwork, nodes: Table, name: str) -> None:
    """Their names, places and zones."""
    names = nodes.ids(name)
    has_lines = any(line is not None for line in raw.links.geometry)
    points, crs = places_of(
        nodes, x_has_meaning=bool(has_lines or raw.crs or nodes.reading.options.crs)
    )
    unit = nodes.units.get("x", "")
    if units.size_or_none(unit, "length") and raw.links.length.isna().all():
        raw.length_unit = unit
    first: dict[str, int] = {}
    for k, node in enumerate(names):
        earlier = first.setdefault(node, k)
        if earlier != k and any(values[k] != values[earlier] for values in nodes.cells.values()):
            nodes.fail(k, f"node {node!r} repeats row {nodes.rows[earlier]}. Rename one.")
    if raw.crs is None:
        raw.crs = crs
    elif crs is not None and crs != raw.crs and not nodes.reading.options.crs:
        points = georeference.transformed(points, *map(georeference.parse_crs, (crs, raw.crs)))
    raw.nodes = set(names)
    raw.places = {node: p for node, p in zip(names, points.tolist(), strict=True) if p == p}
    for node, zone in zip(names, nodes.ids("zone_id", needed=False), strict=True):
        if zone:
            raw.zones.setdefault(zone, []).append(node)


def places_of(nodes: Table, x_has_meaning: bool) -> tuple[georeference.Points, object]:
    """The nodes' places, and their CRS if the table tells it."""
    plain, degrees = (
        nodes.numbers(east, signed=True) + 1j * nodes.numbers(north, signed=True)
        for east, north in (("x", "y"), ("lon", "lat"))
    )
    # When a GeoDataFrame is projected anew, its columns x and y stay behind.
    if "geometry" in nodes and (nodes.crs is not None or np.isnan([plain, degrees]).all()):
        shapes = points_of(nodes)
        return np.array([np.nan if s is None else s[0] for s in shapes], complex), nodes.crs
    if np.isnan(degrees).all() or (x_has_meaning and not np.isnan(plain).all()):
        return plain, nodes.crs
    return degrees, georeference.WGS84


def named_like_their_zones(nodes: Table, name: str) -> set[str]:
    """The centroids, in the custom of GMNS+ and DTALite. A few such nodes are a coincidence."""
    zones = nodes.ids("zone_id", needed=False)
    found = {node for node, zone in zip(nodes.ids(name), zones, strict=True) if node == zone}
    return found if len(found) >= CUSTOM * len(set(zones) - {""}) else set()


def add_centroids(raw: RawNetwork, likely: set[str], why: str, reading: Reading) -> None:
    """Some files put their zones on real junctions. Closing those would cut the streets apart."""
    if not likely or raw.links.empty:
        return
    nodes, _, graph = raw.graph()
    others = np.flatnonzero([node not in likely for node in nodes])
    whole = csgraph.connected_components(graph, connection="strong")[1][others]
    parts = csgraph.connected_components(graph.tocsr()[others][:, others], connection="strong")[1]
    which = f"{counted(len(nodes) - len(others), 'node')} {why}"
    if len(others) and _pairs_together(parts) >= CUSTOM * _pairs_together(whole):
        raw.no_through |= likely
        reading.note(f"Took {which} for centroids, which carry no through traffic.")
    else:
        (reading.doubt if len(others) else reading.note)(
            f"Traffic may pass through {which}. As centroids, they would cut the network apart."
        )


def _pairs_together(parts: NDArray[np.int32]) -> float:
    return float((np.bincount(parts).astype(float) ** 2).sum())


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
