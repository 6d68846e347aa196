"""The turns that traffic may take, and shares for them when nothing better is known."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from ..._model.checks import Floats
from .raw_network import RawNetwork

_STRAIGHT_ON = 2  # How much likelier going straight on is than a right-angled turn.


class Turns:
    """Turn k leads from link `source[k]` to link `target[k]`. They are sorted by those two.

    One that is `banned` is listed all the same, so that its target stays a part of the junction.
    """

    def __init__(self, raw: RawNetwork, dead_ends_turn: bool) -> None:
        self.tails, self.heads = raw.links["tail"].tolist(), raw.links["head"].tolist()
        self.names, self.links = raw.links["name"].tolist(), len(raw.links)
        self.leaving, self.arriving = defaultdict(list), defaultdict(list)
        for link, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            self.leaving[tail].append(link)
            self.arriving[head].append(link)
        closed = set(raw.no_through)
        if not dead_ends_turn:
            for node, links in self.arriving.items():
                neighbours = {self.tails[k] for k in links} | {
                    self.heads[k] for k in self.leaving[node]
                }
                if len(neighbours) == 1 and node not in neighbours:
                    closed.add(node)
        pairs = [
            (source, target)
            for source, node in enumerate(self.heads)
            if node not in closed
            for target in self.leaving[node]
            if node not in raw.turns or (source, target) in raw.turns[node]
        ]
        open_pairs = {
            (a, b) for a, b in pairs if (a, b) not in raw.banned and b in raw.sole_exits.get(a, [b])
        }
        able = {a for a, _ in open_pairs}
        self.stranded = sorted({self.names[a] for a, _ in pairs if a not in able})
        pairs = [pair for pair in pairs if pair[0] in able]
        self.source, self.target = np.array(pairs, int).reshape(-1, 2).T
        self.banned = np.array([pair not in open_pairs for pair in pairs], bool)

    def index(self, source: Any, target: Any) -> Any:
        return np.searchsorted(self.source * self.links + self.target, source * self.links + target)

    def out_of(self, values: Floats) -> Floats:
        """For each link, the sum over the turns that leave it."""
        return np.bincount(self.source, values, self.links).astype(float)

    def matrix(self, values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, (self.source, self.target)), (self.links, self.links))

    def shares(self, weights: Floats, otherwise: Any = 0.0) -> Floats:
        """Weights scaled to sum to 1 out of each link, or `otherwise` where they are all 0."""
        weights = weights * ~self.banned
        total = self.out_of(weights)[self.source]
        return np.where(total > 0, weights / np.where(total > 0, total, 1), otherwise)

    def likely_shares(self, capacity: Floats, lines: list[Any]) -> Floats:
        """In proportion to capacity, favouring straight on, with U-turns only as a last resort."""
        first, last = (
            np.array([np.nan if line is None else line[k] - line[k - 1] for line in lines], complex)
            for k in (1, -1)
        )
        ahead = np.nan_to_num(np.cos(np.angle(first[self.target]) - np.angle(last[self.source])))
        weights = capacity[self.target] * _STRAIGHT_ON**ahead
        tails, heads = np.array(self.tails), np.array(self.heads)
        onward = heads[self.target] != tails[self.source]
        return self.shares(weights * onward, self.shares(weights))
