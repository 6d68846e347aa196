"""Lane choice: among lanes that lead the same way, reactive drivers join the shortest queue.

They see it as they enter the street, so unlike a choice of route, this one need not be patient.
"""

import numpy as np

from .._jit.signatures import Integers, Mask, Matrix
from .._model.checks import Floats
from .graph import Graph

_NOTICED = 2  # Vehicles. A lane with so many more gets 1 / e as many drivers.
_LONGEST = 500  # Beyond this, the exponential would be 0.


class LaneChoice:
    """It is made for the routes that `shares` gives, which are by movement and destination."""

    def __init__(self, graph: Graph, shares: Matrix) -> None:
        self._graph, roads = graph, graph.movements["road"]
        entry, lanes = _groups(graph.sources, graph.street[roads] + 1)
        chosen = np.flatnonzero((lanes > 1) & (graph.street[roads] >= 0))
        onward = _next_streets(graph, shares)[roads[chosen]]
        row, destination = np.nonzero(onward >= 0)
        group, sizes = _groups(entry[chosen[row]], destination, onward[row, destination])
        shared = sizes > 1
        self._places = (chosen[row] * graph.destinations + destination)[shared]
        self._roads, self._group = roads[chosen[row]][shared], group[shared]
        self._sources = np.bincount(graph.sources[chosen[row]][shared], None, len(graph.ends)) > 0

    def choose(self, shares: Matrix, vehicles: Floats, limit: Floats) -> Mask:
        """Share the lanes out anew, given what each holds and can pass. Give the sources."""
        graph, group, shares = self._graph, self._group, shares.reshape(-1)
        # On a narrowed lane, each vehicle takes that much longer to get through.
        ahead = vehicles * graph.capacity / np.where(limit > 0, limit, np.inf)
        appeal = limit * graph.green * np.exp(-np.minimum(ahead / _NOTICED, _LONGEST))
        weights = appeal[self._roads]
        total, drivers = (
            np.bincount(group, each)[group] for each in (weights, shares[self._places])
        )
        moving = total > 0
        shares[self._places[moving]] = (drivers * weights)[moving] / total[moving]
        return self._sources


def _groups(*keys: Integers) -> tuple[Integers, Integers]:
    """For each row of some columns, the number of the group of those like it, and its size."""
    flat = np.ravel_multi_index(keys, [key.max(initial=0) + 1 for key in keys])
    _, group, sizes = np.unique(flat, return_inverse=True, return_counts=True)
    return group, sizes[group]


def _next_streets(graph: Graph, shares: Matrix) -> Integers:
    """By road and destination, the street that drivers take after it, or −1 if there is none.

    A road that is no lane is looked through if it leads on, since a turn may wait on one.
    """
    onward = np.full((len(graph.ends), graph.destinations), -1)
    roads, used = graph.movements["road"], shares > 0
    for _ in range(2):
        is_lane = graph.street[roads] >= 0
        ahead = np.where(is_lane[:, None], graph.street[roads][:, None], onward[roads])
        ahead[(graph.ends[roads] >= 0) & ~is_lane] = graph.roads  # The trip's end is one more.
        onward[graph.sources] = graph.over_movements(np.maximum, np.where(used, ahead, -1))
    onward[np.flatnonzero(graph.ends >= 0), graph.ends[graph.ends >= 0]] = graph.roads
    return onward
