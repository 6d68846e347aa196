"""Junctions, and the short roads that bring trips into them and take trips away."""

from typing import Any, NamedTuple

import numpy as np

from ..._model import Junction, Schedule
from ..._model.checks import Floats
from . import right_of_way
from .demand import LinkFlows
from .turns import Turns

# A road into which others merge needs a shorter step for its length. These lengths offset that.
_MERGE_STRETCH, _STRETCH_PER_ROAD = 2, 2 / 3


class Connector(NamedTuple):
    name: str
    served: list[int]  # The links that it leads to, or comes from.
    is_origin: bool


class Connectors:
    """A junction for each node with turns, and connectors for the trips that start or end there."""

    def __init__(
        self, turns: Turns, traffic: LinkFlows, speed: Floats, capacity: Floats, ranks: Floats
    ) -> None:
        self.junctions: list[Junction] = []
        self.made: list[Connector] = []
        self._turns, self._traffic, self._capacity, self._ranks = turns, traffic, capacity, ranks
        by_node: dict[str, dict[tuple[int, int], int]] = {}
        for turn, pair in enumerate(zip(turns.source.tolist(), turns.target.tolist(), strict=True)):
            by_node.setdefault(turns.heads[pair[0]], {})[pair] = turn
        for node, numbers in by_node.items():
            self._join(node, numbers)
        flows = {True: traffic.starting, False: traffic.load * traffic.ending}
        self.load = np.array([flows[c.is_origin][c.served].sum() for c in self.made], float)
        self.speed = np.array([speed[c.served].min() for c in self.made], float)
        self.stretch = np.array([_stretch(c) for c in self.made], float)

    def _join(self, node: str, numbers: dict[tuple[int, int], int]) -> None:
        """`numbers` has the number of each turn at the node, by its two links."""
        traffic, names = self._traffic, self._turns.names
        sources, targets = (sorted(set(links)) for links in zip(*numbers, strict=True))
        incoming, outgoing = [names[k] for k in sources], [names[k] for k in targets]
        turn = np.array([[numbers.get((a, b), -1) for a in sources] for b in targets])
        is_open = (turn >= 0) & ~self._turns.banned[turn]
        forbidden = [(incoming[i], outgoing[j]) for i, j in np.argwhere(~is_open.T).tolist()]
        ending, starting = traffic.ending[sources], traffic.starting[targets]
        priority = right_of_way.priorities(self._ranks[sources], self._capacity[sources])
        alphas = self._by_period(turn) * is_open * (1 - ending)
        if starting.any():
            joining = np.broadcast_to(starting[:, None] / starting.sum(), (*alphas.shape[:2], 1))
            alphas, ending = np.concatenate([alphas, joining], axis=2), np.append(ending, 0)
            self.made.append(Connector(f"origin {node}", targets, True))
            incoming.append(self.made[-1].name)
            if priority is not None:
                priority = np.append(priority, right_of_way.GIVING_WAY * priority.min())
        if ending.any():
            alphas = np.concatenate([alphas, np.tile(ending, (len(alphas), 1, 1))], axis=1)
            self.made.append(Connector(f"destination {node}", sources, False))
            outgoing.append(self.made[-1].name)
        alpha = Schedule(traffic.breaks, list(alphas)) if len(alphas) > 1 else alphas[0]
        self.junctions.append(
            Junction(node, incoming, outgoing, alpha, priority=priority, forbidden=forbidden)
        )

    def _by_period(self, turn: Any) -> Floats:
        """The shares of a matrix of turns in each period, or once if they never change."""
        shares, changing = self._traffic.shares[turn][None], self._traffic.changing
        if not changing or changing.keys().isdisjoint(turn.flat):
            return shares
        shares = shares.repeat(len(self._traffic.breaks) + 1, axis=0)
        for (j, i), number in np.ndenumerate(turn):
            shares[:, j, i] = changing.get(number, shares[:, j, i])
        return shares if np.ptp(shares, axis=0).max() > 1e-12 else shares[:1]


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
