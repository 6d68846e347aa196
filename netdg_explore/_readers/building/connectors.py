"""Junctions, and the short roads that bring trips into them and take trips away."""

from typing import Any, NamedTuple

import numpy as np

from ..._model import Junction
from ..._model.checks import Floats
from .demand import Traffic
from .turns import Turns

# A road into which others merge needs a shorter step for its length. These lengths offset that.
_MERGE_STRETCH, _STRETCH_PER_ROAD = 2, 2 / 3


class Connector(NamedTuple):
    name: str
    served: list[int]  # The links that it leads to, or comes from.
    is_origin: bool


class Connectors:
    """A junction for each node with turns, and connectors for the trips that start or end there."""

    def __init__(self, turns: Turns, traffic: Traffic, speed: Floats) -> None:
        self.junctions: list[Junction] = []
        self.made: list[Connector] = []
        by_node: dict[str, dict[int, dict[int, float]]] = {}
        for a, b, share in zip(
            turns.source.tolist(), turns.target.tolist(), traffic.shares.tolist(), strict=True
        ):
            by_node.setdefault(turns.heads[a], {}).setdefault(a, {})[b] = share
        for node, shares in by_node.items():
            self._join(node, shares, turns.names, traffic)
        flows = {True: traffic.starting, False: traffic.load * traffic.ending}
        self.load = np.array([flows[c.is_origin][c.served].sum() for c in self.made], float)
        self.speed = np.array([speed[c.served].min() for c in self.made], float)
        self.stretch = np.array([_stretch(c) for c in self.made], float)

    def _join(
        self, node: str, shares: dict[int, dict[int, float]], names: list[str], traffic: Traffic
    ) -> None:
        sources, targets = list(shares), sorted({b for exits in shares.values() for b in exits})
        incoming, outgoing = [names[k] for k in sources], [names[k] for k in targets]
        ending, starting = traffic.ending[sources], traffic.starting[targets]
        alpha = np.array([[shares[a].get(b, 0) for a in sources] for b in targets]) * (1 - ending)
        forbidden = [(names[a], names[b]) for a in sources for b in targets if b not in shares[a]]
        if starting.any():
            alpha = np.column_stack([alpha, starting / starting.sum()])
            ending = np.append(ending, 0)
            self.made.append(Connector(f"origin {node}", targets, True))
            incoming.append(self.made[-1].name)
        if ending.any():
            alpha = np.vstack([alpha, ending])
            self.made.append(Connector(f"destination {node}", sources, False))
            outgoing.append(self.made[-1].name)
        self.junctions.append(Junction(node, incoming, outgoing, alpha, forbidden=forbidden))


def _stretch(connector: Connector) -> float:
    merging = max(_MERGE_STRETCH, _STRETCH_PER_ROAD * len(connector.served))
    return 1 if connector.is_origin else merging


def stub(connector: Connector, length: float, lines: list[Any]) -> Any:
    """A line for the map, which points away from the connector's node."""
    line = lines[connector.served[0]]
    if line is None:
        return None
    node, along = (line[0], [1, 0]) if connector.is_origin else (line[-1], [0, 1])
    return node + length * np.exp(0.9j) * np.array(along)
