"""The trips and zones that a network keeps, for routing."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._model import Piecewise, Trip
from ..reading import Reading, listed
from .assignment import Assigned
from .connectors import Connectors
from .demand import steps
from .turns import Turns

_MOST_PAIRS = 300_000


def kept(
    assigned: Assigned, turns: Turns, connectors: Connectors, reading: Reading
) -> dict[str, Any]:
    """The arguments `trips` and `zones` of the Network. Each pair's rows become one Trip."""
    scale, duration = reading.options.demand_scale, reading.options.duration
    pairs = assigned.trips.groupby(["origin", "destination"], sort=False)
    if pairs.ngroups > _MOST_PAIRS:
        reading.note(f"With over {_MOST_PAIRS:,} pairs, the trips are not kept for routing.")
        return {}
    starts, ends = _sources_and_sinks(turns, connectors)
    zones = {
        zone: [road for node in nodes for road in (*starts[node], *ends[node])]
        for zone, nodes in assigned.zones.items()
    }
    named = {*assigned.trips.origin, *assigned.trips.destination}
    if bare := sorted(zone for zone in named if not zones[zone]):
        reading.doubt(
            f"The trips are not kept for routing. No flow starts or ends in {listed(bare)}."
        )
        return {}
    trips = []
    if "start" in assigned.trips:
        columns = assigned.trips[["start", "end", "flow"]].to_numpy().T
        for (origin, destination), rows in pairs.indices.items():
            start, end, flow = columns[:, rows]
            breaks, values = steps(start, end, flow, duration)
            trips.append(Trip(origin, destination, Piecewise(breaks, values * scale)))
    else:
        for (origin, destination), flow in (pairs.flow.sum() * scale).items():
            trips.append(
                Trip(origin, destination, Piecewise([duration], [flow, 0]) if duration else flow)
            )
    return {
        "trips": trips,
        "zones": {zone: list(dict.fromkeys(roads)) for zone, roads in zones.items() if roads},
    }


def _sources_and_sinks(turns: Turns, connectors: Connectors) -> tuple[dict[str, list[str]], ...]:
    """At each node, the roads on which trips can start, and those on which they can end."""
    starts, ends = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for links, nodes, found in (
        (turns.target, turns.tails, starts),
        (turns.source, turns.heads, ends),
    ):
        for link in np.flatnonzero(np.bincount(links, minlength=turns.links) == 0).tolist():
            found[nodes[link]].append(turns.names[link])
    for name, (link, *_), is_origin in connectors.made:
        (starts[turns.tails[link]] if is_origin else ends[turns.heads[link]]).append(name)
    return starts, ends
