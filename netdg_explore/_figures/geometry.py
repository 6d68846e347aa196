"""Where the roads lie: their own geometry, or else a layout that respects their lengths."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from .._model import Network, road_numbers
from .._model.checks import Floats
from .._model.georeference import Points

Nodes = NDArray[np.int64]

_PIVOTS = 40
_MOST_NODES_TO_REFINE = 300
_REFINEMENTS = 200


def road_lines(network: Network) -> tuple[list[Points], Nodes]:
    """Each road's points as complex numbers x + iy, and the two nodes that each road joins.

    Node k is junction k, and each loose end is a further node.
    """
    roads, index = network.roads, road_numbers(network)
    ends = np.full((len(roads), 2), -1)
    for k, junction in enumerate(network.junctions):
        ends[[index[name] for name in junction.outgoing], 0] = k
        ends[[index[name] for name in junction.incoming], 1] = k
    ends[ends < 0] = len(network.junctions) + np.arange((ends < 0).sum())

    lines = {r: np.array(road.geometry) @ [1, 1j] for r, road in enumerate(roads) if road.geometry}
    if len(lines) < len(roads):
        lengths = np.array([road.length for road in roads])
        places = _extend(lines, ends, lengths) if lines else _lay_out(ends, lengths)
        seen: Counter[tuple[int, int]] = Counter()
        for r, (tail, head) in enumerate(ends.tolist()):
            if r not in lines:
                lines[r] = _arc(places[tail], places[head], seen[tail, head], lengths[r])
            seen[tail, head] += 1
    return [lines[r] for r in range(len(roads))], ends


def _arc(start: complex, end: complex, earlier: int, length: float) -> Points:
    """A straight line, a bow if earlier roads join the same nodes, or a circle for a loop."""
    along = np.linspace(0, 1, 49 if start == end else 13 if earlier else 2)
    if start == end:
        radius = length / (2 * np.pi) * np.exp(2.4j * earlier)
        return start + 1j * radius * (1 - np.exp(2j * np.pi * along))
    return start + (end - start) * (along - 0.6j * earlier * along * (1 - along))


def _lay_out(ends: Nodes, lengths: Floats) -> Points:
    """Pivot MDS (Brandes and Pich), refined by stress majorisation when the network is small."""
    from scipy.sparse import coo_array, csgraph

    count, rng = int(ends.max()) + 1, np.random.default_rng(0)
    if count == 1:
        return np.zeros(1, complex)
    # Evening out the lengths a little keeps short roads visible.
    pairs, first = np.unique(ends, axis=0, return_index=True)
    spans = np.maximum(lengths, np.median(lengths) / 3)[first]
    graph = coo_array((spans, pairs.T.astype(np.int32)), (count, count))
    small = count <= _MOST_NODES_TO_REFINE
    pivots = np.arange(count) if small else rng.choice(count, _PIVOTS, replace=False)
    distance = csgraph.dijkstra(graph, directed=False, indices=pivots).T
    apart = np.isinf(distance)
    distance[apart] = distance[~apart].max() + spans.mean()

    squared = distance**2 - (distance**2).mean(axis=0)
    axes, sizes, _ = np.linalg.svd(squared - squared.mean(axis=1)[:, None], full_matrices=False)
    places = (axes[:, :2] * np.sqrt(sizes[:2])) @ [1, 1j]
    places *= spans.mean() / (abs(np.diff(places[pairs])).mean() or 1)
    nudge = (0.01 if small else 0.2) * spans.mean()  # Parts nodes that have the same neighbours.
    places += nudge * np.exp(2j * np.pi * rng.random(count))
    if small:
        weights = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
        for _ in range(_REFINEMENTS):
            wanted = places + distance * np.exp(1j * np.angle(places[:, None] - places))
            places = (places + (weights * wanted).sum(axis=1) / weights.sum(axis=1)) / 2
    drift = np.diff(places[ends]).sum()  # Turn the whole so that traffic runs to the right.
    return places * np.exp(-1j * np.angle(drift))


def _extend(lines: dict[int, Points], ends: Nodes, lengths: Floats) -> Points:
    """Place the nodes that no geometry reaches, each one road's length from a placed one."""
    places = np.full(int(ends.max()) + 1, np.nan, complex)
    for r, line in lines.items():
        places[ends[r]] = line[[0, -1]]
    scale = sum(abs(np.diff(line)).sum() for line in lines.values()) / lengths[list(lines)].sum()
    while np.isnan(places).any():
        unknown = np.isnan(places[ends])
        reachable = np.flatnonzero(unknown[:, 0] != unknown[:, 1])
        if not reachable.size:  # A separate part starts to the right of the rest.
            places[np.isnan(places).argmax()] = np.nanmax(places.real) + scale * lengths.mean()
        for r in reachable.tolist():
            new, old = ends[r] if unknown[r, 0] else ends[r, ::-1]
            places[new] = places[old] + (scale or 1) * lengths[r] * np.exp(2.4j * new)
    return places
