"""The nodes at which each zone's trips begin and end."""

import numpy as np
from scipy.sparse import csgraph

from ..reading import Reading, counted, listed
from .raw_network import RawNetwork, TripTable

CUSTOM = 0.9  # What holds for this part of a network's zones is its custom.
_NO_COINCIDENCE = 20  # So many zones do not hold the node of their own number by chance.
_AREA = 5  # A zone with so many nodes is an area, and not just the ways in and out of a place.


def nodes_of_zones(raw: RawNetwork, trips: TripTable, reading: Reading) -> dict[str, list[str]]:
    """For each place that the trips name, its nodes on the roads, which may be none."""
    linked = {*raw.links["tail"], *raw.links["head"]}
    nodes, rows = linked | raw.nodes, np.flatnonzero(trips.flows > 0).tolist()
    named = {ends[k] for ends in (trips.origins, trips.destinations) for k in rows}
    if _are_zones(raw, trips, named, nodes):
        found = _members(raw, named & raw.zones.keys(), linked, reading)
        found |= _stand_ins(raw, (named & nodes) - found.keys(), trips, reading)
    else:
        found = {name: [name] for name in named & nodes}
        if trips.between == "zones":
            reading.doubt("The trips name zones, but no node has one. Took them for nodes.")
        elif raw.zones and trips.between == "either":
            reading.note("The trips are taken to be between nodes, and not zones.")
    if unknown := sorted(named - found.keys()):
        if not (raw.zones and trips.between == "zones"):
            k = next(k for k in rows if unknown[0] in (trips.origins[k], trips.destinations[k]))
            raise ValueError(
                f"{trips.where(k)}: {unknown[0]!r} is not a zone of the network, or a node that "
                "can stand for one. Correct it, or remove its trips."
            )
        reading.doubt(f"No node lies in {counted(len(unknown), 'zone')}: {listed(unknown)}.")
    return {name: found.get(name, []) for name in sorted(named)}


def _are_zones(raw: RawNetwork, trips: TripTable, named: set[str], nodes: set[str]) -> bool:
    if not raw.zones or trips.between != "either":
        return bool(raw.zones) and trips.between == "zones"
    return not named <= nodes or (raw.trips_are_by_zone and named <= raw.zones.keys())


def _numbered_like_nodes(raw: RawNetwork) -> bool:
    """Whether it is this network's custom that a zone holds the node of its own number."""
    return np.mean([zone in inside for zone, inside in raw.zones.items()]).item() >= CUSTOM


def _members(
    raw: RawNetwork, zones: set[str], linked: set[str], reading: Reading
) -> dict[str, list[str]]:
    """A zone's centroids, or else the node of its number if that is the custom, or else all."""
    found, areas, customary = {}, {}, _numbered_like_nodes(raw)
    for zone in zones:
        inside = [node for node in raw.zones[zone] if node in linked]
        centroids = [node for node in inside if node in raw.no_through]
        found[zone] = centroids or ([zone] if customary and zone in inside else inside)
        if not centroids and len(found[zone]) >= _AREA:
            areas[zone] = inside
    if middles := areas and _middles(raw, areas):
        reading.note(f"Took the middle node of {counted(len(middles), 'zone')} for its centroid.")
    return found | middles


def _stand_ins(
    raw: RawNetwork, names: set[str], trips: TripTable, reading: Reading
) -> dict[str, list[str]]:
    """Nodes that have the name of a missing zone. Numbers coincide by chance, and words do not."""
    if not (_numbered_like_nodes(raw) and len(raw.zones) >= _NO_COINCIDENCE):
        names = {name for name in names if trips.between == "either" and not name.isdecimal()}
    if names:
        reading.note(
            f"For {counted(len(names), 'zone')} with no nodes, took the node of the same id: "
            f"{listed(sorted(names))}."
        )
    return {name: [name] for name in names}


def _middles(raw: RawNetwork, areas: dict[str, list[str]]) -> dict[str, list[str]]:
    """Left to choose among all nodes, a trip would only step across its zone's border."""
    nodes, _, graph = raw.graph()
    part = csgraph.connected_components(graph, connection="strong")[1]
    reachable = set(nodes[part == np.bincount(part).argmax()]) & raw.places.keys()
    found = {}
    for zone, inside in areas.items():
        if candidates := [node for node in inside if node in reachable]:
            points = np.array([raw.places[node] for node in candidates])
            found[zone] = [candidates[abs(points - points.mean()).argmin()]]
    return found
