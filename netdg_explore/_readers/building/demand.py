"""Where traffic enters, turns and leaves: from link flows, from trips, or from nothing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from ..._model.checks import Floats
from ..._model.network import INVENTED
from ..reading import Reading, counted
from .assignment import Assigned
from .raw_network import RawNetwork
from .turns import Turns

BUSIEST = 0.7  # Invented demand fills the busiest road to this share of its capacity.
_STOPPING = 0.1  # The share that ends its trip on a link that leads to no sink.


class LinkFlows(NamedTuple):
    """Flows are in vehicles an hour. Where demand changes, they are scaled to its peak."""

    starting: Floats  # For each link, the flow that begins its trip on it.
    ending: Floats  # For each link, the share of its traffic that ends its trip there.
    shares: Floats  # For each turn, its share of the traffic that goes on.
    load: Floats  # For each link, the flow that wants to use it.
    departures: pd.DataFrame | None = None  # Where demand changes: link, start, end and flow.
    breaks: Sequence[float] = ()  # The times at which shares change.
    changing: Mapping[int, Floats] = {}  # For some turns, the share before and after each.


def from_flows(
    raw: RawNetwork, turns: Turns, likely: Floats, assigned: Assigned | None, reading: Reading
) -> LinkFlows:
    """Shares in proportion to the link flows, which a steady state then reproduces."""
    flow, arrivals = raw.links.flow.to_numpy(float), Counter[str]()
    if trips := raw.trips:
        for origin, destination, volume in zip(*trips[:3], strict=True):
            own_node = [] if raw.zones else [destination]
            nodes = assigned.zones.get(destination, []) if assigned else own_node
            if len(nodes) == 1 and origin != destination:  # Of several, any may be the one.
                arrivals[nodes[0]] += volume
    ending = np.ones(turns.links)
    for node, links in turns.arriving.items():
        total = flow[links].sum()
        if node not in raw.no_through and turns.leaving[node]:
            stopping = max(arrivals[node], total - flow[turns.leaving[node]].sum())
            ending[links] = min(1, stopping / total) if stopping > 1e-6 * total > 0 else 0
    shares = turns.shares(flow[turns.target], likely)
    fed = ((1 - ending) * flow)[turns.source] * shares
    starting = flow - np.bincount(turns.target, fed, turns.links)
    starting[starting < 1e-6 * flow] = 0
    reading.note(f"Shares follow the link flows, with {starting.sum():,.0f} trips an hour.")
    return LinkFlows(starting, ending, shares, flow)


def from_trips(assigned: Assigned, turns: Turns, likely: Floats, reading: Reading) -> LinkFlows:
    """Shares that add up the turns of all the trips."""
    trips, load = assigned.trips, assigned.stopping + turns.out_of(assigned.turning)
    starting = np.bincount(trips.link, trips.vehicles, turns.links).astype(float)
    text = f"Shares follow the quickest routes of {counted(starting.sum(), 'trip')}"
    departures, peak = None, 1.0
    if "start" in trips and len(trips):
        departures = trips
        peak = steps(trips.start, trips.end, trips.flow, None)[1].max() / starting.sum()
        last = min(trips.end.max(), reading.options.duration or np.inf)
        reading.note(
            f"{text}, which start from {trips.start.min():.4g} h to {last:.4g} h. "
            "The shares are the same throughout."
        )
    else:
        period = reading.options.period
        reading.note(
            f"{text} an hour, over {period:g} h." if period else f"{text}, taken as one hour's."
        )
    ending, shares = (
        assigned.stopping / np.where(load > 0, load, 1),
        turns.shares(assigned.turning, likely),
    )
    return LinkFlows(starting * peak, ending, shares, load * peak, departures)


def steps(start: Any, end: Any, flow: Any, duration: float | None) -> tuple[Floats, Floats]:
    """The times at which the sum of some flows changes, and its values before and after each."""
    start, end = (np.clip(side, 0, duration or np.inf) for side in (start, end))
    breaks = np.unique(np.r_[start, end])
    first, last = np.searchsorted(breaks, start), np.searchsorted(breaks, end)
    total, running = (
        np.cumsum(np.bincount(first, each, len(breaks)) - np.bincount(last, each, len(breaks)))
        for each in (flow, None)
    )
    # The count tells an exact 0 from round-off.
    values = np.r_[0, np.where(running > 0, total.clip(min=0), 0)]
    return (breaks[1:], values[1:]) if breaks[0] == 0 else (breaks, values)


def invented(turns: Turns, capacity: Floats, shares: Floats, reading: Reading) -> LinkFlows:
    """Light traffic that enters and leaves at sources and sinks, and elsewhere only if it must."""
    allowed, ending = turns.matrix(np.ones(len(shares))), ways_out(turns, shares)
    entries = np.bincount(turns.target, minlength=turns.links) == 0
    # Parts that no entry feeds make their own traffic, but an unused U-turn's target does not.
    unfed = ~_reached(allowed, entries)
    starting = capacity * np.where(entries, 1.0, _STOPPING * unfed)
    onward = turns.matrix(shares * (1 - ending[turns.source])).T
    steady = linalg.spsolve(sparse.csc_array(sparse.eye_array(turns.links) - onward), starting)
    _, part = csgraph.connected_components(allowed, directed=False)
    busiest = np.zeros(part.max() + 1)
    np.maximum.at(busiest, part, steady / capacity)
    scale = BUSIEST / busiest[part]
    reading.assumed.add("demand")
    reading.note(
        f"{INVENTED} Invented {starting @ scale:,.0f} trips an hour, which fill the "
        f"busiest road to {BUSIEST:.0%}, and shares that favour big roads and straight on."
    )
    return LinkFlows(starting * scale, ending, shares, steady * scale)


def ways_out(turns: Turns, shares: Floats) -> Floats:
    """The share that ends its trip on each link, if none does that can still reach an exit."""
    graph = turns.matrix(shares)
    graph.eliminate_zeros()
    exits = graph.sum(axis=1) == 0
    return np.where(exits, 1.0, _STOPPING * ~_reached(graph.T, exits))


def _reached(graph: sparse.sparray, starts: NDArray[np.bool_]) -> NDArray[np.bool_]:
    if not starts.any():
        return starts
    return np.isfinite(csgraph.dijkstra(graph, indices=np.flatnonzero(starts), min_only=True))
