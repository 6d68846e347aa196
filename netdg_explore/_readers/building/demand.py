"""Where traffic enters, turns and leaves: from link flows, from trips, or from nothing."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ..._model.checks import Floats
from ..reading import Reading, counted
from .survey import Survey, Trips
from .turns import Turns
from .zones import nodes_of_zones

_ORIGINS_AT_A_TIME = 64
_BUSIEST = 0.7  # Invented demand fills the busiest road to this share of its capacity.
_STOPPING = 0.1  # The share that ends its trip on a link from which there is no way out.
_FEW_LOST, _MOST_LOST = 0.01, 0.5  # Shares of the trips that have no route.


class Traffic(NamedTuple):
    """Flows are in vehicles an hour. Where demand changes, they are scaled to its peak."""

    starting: Floats  # For each link, the flow that begins its trip on it.
    ending: Floats  # For each link, the share of its traffic that ends its trip there.
    shares: Floats  # For each turn, its share of the traffic that goes on.
    load: Floats  # For each link, the flow that wants to use it.
    departures: pd.DataFrame | None = None  # Where demand changes: link, start, end and flow.


def from_flows(survey: Survey, turns: Turns, likely: Floats, reading: Reading) -> Traffic:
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
    reading.note(f"Shares follow the link flows, with {starting.sum():,.0f} trips an hour.")
    return Traffic(starting, ending, shares, flow)


def from_trips(
    survey: Survey, trips: Trips, turns: Turns, times: Floats, likely: Floats, reading: Reading
) -> Traffic:
    """Send every trip along its quickest free-flow route, and add up the turns."""
    vehicles = trips.flows
    if trips.periods:
        start, end = trips.periods
        hours = np.minimum(end, reading.options.duration or np.inf) - start
        vehicles = trips.flows * hours.clip(min=0)
        if (late := (trips.flows * (end - start) - vehicles).sum()) > 0:
            reading.note(f"Left out {counted(late, 'trip')} that would start after the duration.")
    zones = nodes_of_zones(survey, trips, reading)
    first_links, stopping, turning = _assign(trips, vehicles, zones, turns, times)
    routed = first_links >= 0
    starting = np.bincount(first_links[routed], vehicles[routed], turns.links).astype(float)
    _count_the_lost(survey, trips, vehicles, routed, reading)

    load, departures = stopping + turns.out_of(turning), None
    text = f"Shares follow the quickest routes of {counted(starting.sum(), 'trip')}"
    scale = 1.0
    if trips.periods and routed.any():
        columns = {"link": first_links, "start": start, "end": end, "flow": trips.flows}
        departures = pd.DataFrame(columns)[routed]
        scale = steps(departures, None)[1].max() / starting.sum()
        reading.note(
            f"{text}, which start from {departures.start.min():.4g} h to "
            f"{(start + hours)[routed].max():.4g} h. The shares are the same throughout."
        )
    else:
        reading.note(f"{text}, taken as one hour's.")
    ending = stopping / np.where(load > 0, load, 1)
    return Traffic(
        starting * scale, ending, turns.shares(turning, likely), load * scale, departures
    )


def steps(departures: pd.DataFrame, duration: float | None) -> tuple[Floats, Floats]:
    """The times at which the sum of some flows changes, and its values before and after each."""
    start, end = (np.minimum(departures[side], duration or np.inf) for side in ("start", "end"))
    breaks = np.unique(np.r_[start, end])
    first, last = np.searchsorted(breaks, start), np.searchsorted(breaks, end)
    total, running = (
        np.cumsum(np.bincount(first, each, len(breaks)) - np.bincount(last, each, len(breaks)))
        for each in (departures.flow, None)
    )
    # The count tells an exact 0 from round-off.
    values = np.r_[0, np.where(running > 0, total.clip(min=0), 0)]
    return (breaks[1:], values[1:]) if breaks[0] == 0 else (breaks, values)


def _assign(
    trips: Trips, vehicles: Floats, zones: dict[str, list[str]], turns: Turns, times: Floats
) -> tuple[NDArray[np.int64], Floats, Floats]:
    """Each trip's first link or -1, the vehicles that stop on each link, and those of each turn."""
    index = {zone: k for k, zone in enumerate(zones)}
    origin, destination = (np.array([index.get(z, -1) for z in names], int) for names in trips[:2])
    # The graph's vertices are the links, then each zone as an origin, then as a destination.
    links, size = turns.links, turns.links + 2 * len(zones)
    edges = list(zip(turns.source.tolist(), turns.target.tolist(), strict=True))
    for k, nodes in enumerate(zones.values()):
        for node in nodes:
            edges += [(links + k, link) for link in turns.leaving[node]]
            edges += [(link, links + len(zones) + k) for link in turns.arriving[node]]
    tails, heads = np.array(edges, np.int32).reshape(-1, 2).T
    cost = np.r_[times, np.zeros(2 * len(zones))] + 1e-9  # SciPy takes a cost of 0 for no edge.
    graph = sparse.csr_array((cost[heads], (tails, heads)), (size, size))

    first_links = np.full(len(vehicles), -1)
    stopping, turning = np.zeros(links), np.zeros(len(turns.source))
    wanted = pd.Series(np.flatnonzero((origin != destination) & (vehicles > 0)))
    for _, batch in wanted.groupby(origin[wanted] // _ORIGINS_AT_A_TIME):
        trip = batch.to_numpy()
        origins, row = np.unique(origin[trip], return_inverse=True)
        before = csgraph.dijkstra(graph, indices=links + origins, return_predecessors=True)[1]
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
    survey: Survey, trips: Trips, vehicles: Floats, routed: NDArray[np.bool_], reading: Reading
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
            reading.refuse(survey.source, " ".join([f"there are {text}", *causes, remedy]))
        else:
            (reading.doubt if share > _FEW_LOST else reading.note)(f"Left out {text}")


def invented(turns: Turns, capacity: Floats, shares: Floats, reading: Reading) -> Traffic:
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
    scale = _BUSIEST / busiest[part]
    reading.assumed.add("demand")
    reading.note(
        f"No demand was given. Invented {starting @ scale:,.0f} trips an hour, which fill the "
        f"busiest road to {_BUSIEST:.0%}, and shares that favour big roads and straight on."
    )
    return Traffic(starting * scale, ending, shares, steady * scale)


def _reached(graph: sparse.sparray, starts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not starts.any():
        return starts
    return np.isfinite(csgraph.dijkstra(graph, indices=np.flatnonzero(starts), min_only=True))
