"""Where traffic enters, turns and leaves: from link flows, from trips, or from nothing."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ..._model.checks import Floats
from .survey import Survey, Trips, counted
from .turns import Turns

_ORIGINS_AT_A_TIME = 64
_BUSIEST = 0.7  # Invented demand fills the busiest road to this share of its capacity.
_STOPPING = 0.1  # The share that ends its trip on a link from which there is no way out.


class Traffic(NamedTuple):
    starting: Floats  # For each link, the vehicles an hour that begin their trip on it.
    ending: Floats  # For each link, the share of its traffic that ends its trip there.
    shares: Floats  # For each turn, its share of the traffic that goes on.


def from_flows(survey: Survey, turns: Turns, likely: Floats) -> Traffic:
    """Shares in proportion to the link flows, which a steady state then reproduces."""
    flow, arrivals = survey.links.flow.to_numpy(float), Counter[str]()
    if trips := survey.trips:
        for origin, destination, volume in zip(*trips[:3], strict=True):
            arrivals[destination] += volume * (origin != destination)
    ending = np.ones(turns.links)
    for node, links in turns.arriving.items():
        total = flow[links].sum()
        if node not in survey.no_through and turns.leaving[node]:
            stopping = max(arrivals[node], total - flow[turns.leaving[node]].sum())
            ending[links] = min(1, stopping / total) if stopping > 1e-6 * total > 0 else 0
    shares = turns.shares(flow[turns.target], likely)
    fed = ((1 - ending) * flow)[turns.source] * shares
    starting = flow - np.bincount(turns.target, fed, turns.links)
    starting[starting < 1e-6 * flow] = 0
    survey.notes.append(f"Shares follow the link flows, with {starting.sum():,.0f} trips an hour.")
    return Traffic(starting, ending, shares)


def from_trips(
    survey: Survey, trips: Trips, turns: Turns, times: Floats, likely: Floats
) -> Traffic:
    """Send every trip along its quickest free-flow route, and add up the turns."""
    zones = {zone: k for k, zone in enumerate(dict.fromkeys(trips.origins + trips.destinations))}
    origin, destination = (np.array([zones[z] for z in names], int) for names in trips[:2])
    # The graph's vertices are the links, then each zone as an origin, then as a destination.
    links, size = turns.links, turns.links + 2 * len(zones)
    edges = list(zip(turns.source.tolist(), turns.target.tolist(), strict=True))
    for zone, k in zones.items():
        for node in [zone] if trips.between_nodes else survey.zones.get(zone, [zone]):
            edges += [(links + k, link) for link in turns.leaving[node]]
            edges += [(link, links + len(zones) + k) for link in turns.arriving[node]]
    for k in np.flatnonzero(trips.flows > 0).tolist():
        for zone in (trips.origins[k], trips.destinations[k]):
            if zone not in survey.zones and not (turns.leaving[zone] or turns.arriving[zone]):
                raise ValueError(
                    f"{trips.where(k)}: {zone!r} is not a zone or a node of the network. "
                    "Correct it, or remove its trips."
                )
    tails, heads = np.array(edges, np.int32).reshape(-1, 2).T
    cost = np.r_[times, np.full(2 * len(zones), times.min())]
    graph = sparse.csr_array((cost[heads], (tails, heads)), (size, size))

    starting, stopping, turning = np.zeros(links), np.zeros(links), np.zeros(len(turns.source))
    wanted = (origin != destination) & (trips.flows > 0)
    for first in range(0, len(zones), _ORIGINS_AT_A_TIME):
        batch = np.arange(first, min(first + _ORIGINS_AT_A_TIME, len(zones)))
        before = csgraph.dijkstra(graph, indices=links + batch, return_predecessors=True)[1]
        mine = wanted & np.isin(origin, batch)
        row, volume = origin[mine] - first, trips.flows[mine]
        link = before[row, links + len(zones) + destination[mine]].astype(int)
        row, volume, link = row[link >= 0], volume[link >= 0], link[link >= 0]
        np.add.at(stopping, link, volume)
        while link.size:  # All trips walk back towards their origins together.
            previous = before[row, link].astype(int)
            going = previous < links
            np.add.at(starting, link[~going], volume[~going])
            np.add.at(turning, turns.index(previous[going], link[going]), volume[going])
            row, volume, link = row[going], volume[going], previous[going]

    survey.notes.append(
        f"Shares follow the quickest routes of {starting.sum():,.0f} trips, taken as one hour's."
    )
    local, lost = (
        trips.flows[origin == destination].sum(),
        trips.flows[wanted].sum() - starting.sum(),
    )
    for left_out, reason in ((local, "within one zone"), (lost, "with no route")):
        if left_out > 1e-9 * trips.flows.sum():
            survey.notes.append(f"Left out {counted(left_out, 'trip')} {reason}.")
    total = stopping + turns.out_of(turning)
    return Traffic(
        starting, stopping / np.where(total > 0, total, 1), turns.shares(turning, likely)
    )


def invented(survey: Survey, turns: Turns, capacity: Floats, shares: Floats) -> Traffic:
    """Light traffic that enters and leaves at the loose ends, and elsewhere only if it must."""
    graph, allowed = turns.matrix(shares), turns.matrix(np.ones(len(shares)))
    graph.eliminate_zeros()
    exits, entries = graph.sum(axis=1) == 0, np.bincount(turns.target, minlength=turns.links) == 0
    ending = np.where(exits, 1.0, _STOPPING * ~_reached(graph.T, exits))
    # Parts that no entry feeds make their own traffic, but an unused U-turn's target does not.
    unfed = ~_reached(allowed, entries)
    starting = capacity * np.where(entries, 1.0, _STOPPING * unfed)
    onward = turns.matrix(shares * (1 - ending[turns.source])).T
    steady = linalg.spsolve(sparse.csc_array(sparse.eye_array(turns.links) - onward), starting)
    _, part = csgraph.connected_components(allowed, directed=False)
    busiest = np.zeros(part.max() + 1)
    np.maximum.at(busiest, part, steady / capacity)
    starting *= _BUSIEST / busiest[part]
    survey.notes.append(
        f"No demand was given. Invented {starting.sum():,.0f} trips an hour, which fill the "
        f"busiest road to {_BUSIEST:.0%}, and shares that favour big roads and straight on."
    )
    return Traffic(starting, ending, shares)


def _reached(graph: sparse.sparray, starts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not starts.any():
        return starts
    return np.isfinite(csgraph.dijkstra(graph, indices=np.flatnonzero(starts), min_only=True))
