"""Nodes for a layer of lines that names none."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from ..._model.checks import Floats
from ..._model.georeference import Points
from ..parsing.geometry import lines_of
from ..parsing.table import Table
from ..reading import counted

_NEAR = 1e-3  # Of the median line. It closes the gaps that rounding leaves.


def join_at_ends(links: Table, places: dict[str, complex]) -> None:
    """Fill in from_node and to_node. An end takes the name of a known node that lies on it."""
    lines = lines_of(links)
    for k in (k for k, line in enumerate(lines) if line is None):
        links.fail(k, "it has neither a line nor nodes. Give it one of them, or remove the row.")
    if not lines:
        links.cells |= {"from_node": [], "to_node": []}
        return
    near = _NEAR * np.median([abs(np.diff(line)).sum() for line in lines])
    ends, end_of = np.unique([(line[0], line[-1]) for line in lines], return_inverse=True)
    tree, count = KDTree(_plane(ends)), len(ends)
    # Each end is tied to its few nearest, so that a crowd of them takes no more time.
    neighbours = tree.query(_plane(ends), k=4, distance_upper_bound=near)[1]
    first, _ = tied = np.nonzero(neighbours < count)
    graph = sparse.coo_array((np.ones(len(first)), (first, neighbours[tied])), (count, count))
    node_of = csgraph.connected_components(graph, directed=False)[1]
    names = {node: f"end {node + 1}" for node in node_of.tolist()}
    found = tree.query(_plane(np.array(list(places.values()), complex)), distance_upper_bound=near)
    names |= {node_of[k]: name for name, k in zip(places, found[1], strict=True) if k < count}
    tails, heads = node_of[end_of.reshape(-1, 2)].T.tolist()
    links.cells |= {"from_node": [names[k] for k in tails], "to_node": [names[k] for k in heads]}
    links.reading.note(
        f"The lines name no nodes, so they are joined where their ends meet, at "
        f"{counted(len(names), 'node')}."
    )
    bends = _plane(np.concatenate([line[1:-1] for line in lines]))
    touched = tree.query(bends, distance_upper_bound=near)[1]
    dangling = np.bincount([*tails, *heads]) == 1
    if missed := dangling[np.unique(node_of[touched[touched < count]])].sum():
        links.reading.doubt(
            f"At {counted(missed, 'point')}, a line ends on the middle of another, and is not "
            "joined to it. Split the lines where they meet."
        )


def _plane(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])
