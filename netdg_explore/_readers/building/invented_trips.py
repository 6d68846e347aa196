"""Trips for a map that came with no demand, so that its drivers can go round a closure."""

from collections import defaultdict
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..._model import Piecewise, Trip
from ..._model.checks import Floats
from ..reading import Reading, counted
from .assignment import follow_routes
from .connectors import Connectors
from .demand import BUSIEST, LinkFlows
from .turns import Turns

_MOST_ZONES = 24


class _Gate(NamedTuple):
    """A road on which the invented traffic starts or ends."""

    road: str
    node: str
    links: list[int]  # Those that it leads to, or comes from, or the link that it is.
    flow: float
    is_entry: bool


def invented_trips(
    turns: Turns,
    traffic: LinkFlows,
    connectors: Connectors,
    times: Floats,
    capacity: Floats,
    reading: Reading,
) -> dict[str, Any]:
    """The arguments `trips` and `zones` of the Network, which needs no other roads for them.

    Each zone sends the traffic that starts in it to the others, in proportion to what ends there.
    """
    zones = _zones(_gates(turns, traffic, connectors), turns, times)
    entries, exits = (
        {zone: [gate for gate in gates if gate.is_entry == side] for zone, gates in zones.items()}
        for side in (True, False)
    )
    sent, drawn = ({z: sum(g.flow for g in side[z]) for z in zones} for side in (entries, exits))
    pairs = list(permutations(zones, 2))
    origins, destinations = [a for a, _ in pairs], [b for _, b in pairs]
    flows = np.array([sent[a] * drawn[b] for a, b in pairs], float) / (sum(drawn.values()) or 1)

    def follow() -> tuple[Any, Floats, Floats]:
        links = {
            zone: tuple([k for gate in side[zone] for k in gate.links] for side in (entries, exits))
            for zone in zones
        }
        return follow_routes(origins, destinations, flows, links, turns, times)

    # Each zone keeps the entry and the exit that its trips use most. With a choice of ends,
    # a trip could escape a closure by going somewhere else.
    first, stopping, _ = follow()
    starting = np.bincount(first[first >= 0], flows[first >= 0], turns.links)
    for side, uses in ((entries, starting), (exits, stopping)):
        for gates in side.values():
            gates[:] = sorted(gates, key=lambda gate: -uses[gate.links].sum())[:1]
    first, stopping, turning = follow()
    if not (first >= 0).any():
        return {}
    flows *= (first >= 0) * min(1, BUSIEST / ((stopping + turns.out_of(turning)) / capacity).max())
    reading.note(
        f"For routing, invented {counted(flows.sum(), 'trip')} an hour between "
        f"{counted(len(zones.keys() - {'scraps'}), 'zone')}, each of neighbouring road ends."
    )
    duration = reading.options.duration
    trips = [
        Trip(*pair, Piecewise([duration], [flow, 0]) if duration else flow)
        for pair, flow, link in zip(pairs, flows * reading.options.demand_scale, first, strict=True)
        if link >= 0
    ]
    roads = {
        zone: list(dict.fromkeys(g.road for g in entries[zone] + exits[zone])) for zone in zones
    }
    return {"trips": trips, "zones": roads}


def _gates(turns: Turns, traffic: LinkFlows, connectors: Connectors) -> list[_Gate]:
    gates = []
    for is_entry, turned, nodes, flows in (
        (True, turns.target, turns.tails, traffic.starting),
        (False, turns.source, turns.heads, traffic.load * traffic.ending),
    ):
        on_boundary = np.flatnonzero(np.bincount(turned, minlength=turns.links) == 0).tolist()
        roads = [(turns.names[link], [link]) for link in on_boundary]
        roads += [
            (made.name, made.served) for made in connectors.made if made.is_origin == is_entry
        ]
        gates += [
            _Gate(road, nodes[links[0]], links, flows[links].sum(), is_entry)
            for road, links in roads
        ]
    # A link that meets no other is both an entry and an exit, and can belong to one zone only.
    first_node = {gate.road: gate.node for gate in gates if gate.is_entry}
    return [gate._replace(node=first_node.get(gate.road, gate.node)) for gate in gates]


def _zones(gates: list[_Gate], turns: Turns, times: Floats) -> dict[str, list[_Gate]]:
    """Each centre is the gate farthest from the earlier ones, and each gate joins its nearest.

    Scraps of the map with too little traffic for a zone of their own make up one more.
    """
    nodes, ends = np.unique([turns.tails, turns.heads], return_inverse=True)
    tails, heads = ends.reshape(2, -1).astype(np.int32)
    graph = sparse.csr_array((times + 1e-9, (tails, heads)), (len(nodes), len(nodes)))
    gates = sorted(gates, key=lambda gate: (-gate.flow, gate.road))  # Whatever the listing.
    places = np.searchsorted(nodes, [gate.node for gate in gates])
    part = csgraph.connected_components(graph, directed=False)[1][places]
    flows = np.bincount(part, [gate.flow for gate in gates])
    # Until a gate has a centre, it is infinitely far from one. The scraps never get one.
    nearest = np.where(flows[part] * _MOST_ZONES >= flows.max(), np.inf, 0)
    zone_of = np.full(len(gates), _MOST_ZONES)
    for zone in range(_MOST_ZONES):
        if not nearest.any():
            break
        away = csgraph.dijkstra(graph, directed=False, indices=places[nearest.argmax()])[places]
        zone_of[away < nearest] = zone
        nearest = np.minimum(nearest, away)
    zones = defaultdict(list)
    for k in np.argsort(zone_of, kind="stable"):
        zones[f"zone {zone_of[k] + 1}" if zone_of[k] < _MOST_ZONES else "scraps"].append(gates[k])
    return dict(zones)
