"""All-or-nothing assignment: every trip takes its shortest path on empty roads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from ..._model.checks import Floats
from ..reading import Reading, counted
from .raw_network import RawNetwork, TripTable
from .turns import Turns
from .zones import nodes_of_zones

_ORIGINS_AT_A_TIME = 64
_FEW_LOST, _MOST_LOST = 0.01, 0.5  # Shares of the trips that have no route.


class Assigned(NamedTuple):
    """`trips` has origin, destination, flow, vehicles, first link, and perhaps start and end."""

    trips: pd.DataFrame  # Those that have a route.
    zones: dict[str, list[str]]  # Their nodes.
    stopping: Floats  # The vehicles that end their trip on each link.
    turning: Floats  # Those that take each turn.


def assign(
    raw: RawNetwork, trips: TripTable, turns: Turns, times: Floats, reading: Reading
) -> Assigned:
    vehicles = trips.flows
    columns: dict[str, Any] = {"origin": trips.origins, "destination": trips.destinations}
    if trips.periods:
        columns["start"], columns["end"] = start, end = trips.periods
        hours = np.minimum(end, reading.options.duration or np.inf) - start
        vehicles = trips.flows * hours.clip(min=0)
        if (late := (trips.flows * (end - start) - vehicles).sum()) > 0:
            reading.note(f"Left out {counted(late, 'trip')} that would start after the duration.")
    zones = nodes_of_zones(raw, trips, reading)
    links = {
        zone: tuple(
            [k for node in nodes for k in at[node]] for at in (turns.leaving, turns.arriving)
        )
        for zone, nodes in zones.items()
    }
    first_links, stopping, turning = follow_routes(*trips[:2], vehicles, links, turns, times)
    _count_the_lost(raw, trips, vehicles, first_links >= 0, reading)
    table = pd.DataFrame(columns | {"flow": trips.flows, "vehicles": vehicles, "link": first_links})
    return Assigned(table[first_links >= 0], zones, stopping, turning)


def follow_routes(
    origins: Sequence[str],
    destinations: Sequence[str],
    vehicles: Floats,
    zones: dict[str, tuple[list[int], ...]],
    turns: Turns,
    times: Floats,
) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Each trip's first link or -1, the vehicles that stop on each link, and those of each turn.

    Each zone has the links on which its trips may start, and those on which they may end.
    """
    index = {zone: k for k, zone in enumerate(zones)}
    origin, destination = (
        np.array([index.get(z, -1) for z in names], int) for names in (origins, destinations)
    )
    # The graph's vertices are the links, then each zone as an origin, then as a destination.
    links, size = turns.links, turns.links + 2 * len(zones)
    edges = np.column_stack([turns.source, turns.target])[~turns.banned].tolist()
    for k, (starts, ends) in enumerate(zones.values()):
        edges += [(links + k, link) for link in starts]
        edges += [(link, links + len(zones) + k) for link in ends]
    tails, heads = np.array(edges, np.int32).reshape(-1, 2).T
    cost = np.r_[times, np.zeros(2 * len(zones))] + 1e-9  # SciPy takes a cost of 0 for no edge.
    graph = sparse.csr_array((cost[heads], (tails, heads)), (size, size))

    first_links = np.full(len(vehicles), -1)
    stopping, turning = np.zeros(links), np.zeros(len(turns.source))
    wanted = pd.Series(np.flatnonzero((origin != destination) & (vehicles > 0)))
    for _, batch in wanted.groupby(origin[wanted] // _ORIGINS_AT_A_TIME):
        trip = batch.to_numpy()
        sources, row = np.unique(origin[trip], return_inverse=True)
        before = csgraph.dijkstra(graph, indices=links + sources, return_predecessors=True)[1]
        link = before[row, links + len(zones) + destination[trip]].astype(int)
        trip, row, link = trip[link >= 0], row[link >= 0], link[link >= 0]
        np.add.at(stopping, link, vehicles[trip])
        while link.size:  # All trips walk back towards their origins together.
            first_links[trip], previous = link, before[row, link].astype(int)
            going = previous < links
            np.add.at(turning, turns.index(previous[going], link[going]), vehicles[trip[going]])
            trip, row, link = trip[going], row[going], previous[going]
    return first_links, stopping, turning


def _count_the_lost(
    raw: RawNetwork, trips: TripTable, vehicles: Floats, routed: NDArray[np.bool_], reading: Reading
) -> None:
    local = np.array(list(map(str.__eq__, trips.origins, trips.destinations)), bool)
    if inside := vehicles[local].sum():
        tell = reading.doubt if inside > _MOST_LOST * vehicles.sum() else reading.note
        tell(f"Left out {counted(inside, 'trip')} within one zone.")
    if lost := vehicles[~local & ~routed].sum():
        share, k = lost / vehicles[~local].sum(), int((vehicles * (~local & ~routed)).argmax())
        text = (
            f"{counted(lost, 'trip')} with no route ({share:.1%}), "
            f"such as from {trips.origins[k]!r} to {trips.destinations[k]!r}."
        )
        if share > _MOST_LOST:
            remedy = "See that each zone has a node, on roads that reach the others, or pass trips."
            causes = [*reading.doubts, *(note for note in reading.notes if "Left out" in note)]
            reading.refuse(raw.source, " ".join([f"there are {text}", *causes, remedy]))
        else:
            (reading.doubt if share > _FEW_LOST else reading.note)(f"Left out {text}")
