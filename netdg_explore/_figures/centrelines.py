"""A network's roads as lines, and as pieces that each take a colour. Points are complex numbers."""

from typing import Any

import numpy as np

from .._model import Network
from .._model.checks import Floats
from .geometry import road_lines

_PIECES_ACROSS = 250  # In the width of the whole map.
_MOST_PIECES = 16_000


class Centrelines:
    """A network's geometry as one list of points, which outlives changes of traffic and shares."""

    def __init__(self, network: Network, along_x: bool = False) -> None:
        """With `along_x`, only x measures the way along a road, as on a chart's axis."""
        self.shape = self._shape_of(network)
        lines, ends = road_lines(network)
        self.points = np.concatenate(lines)
        self.size = max(np.ptp(self.points.real), np.ptp(self.points.imag)) or 1.0
        self.road = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        moves = np.diff(self.points.real if along_x else self.points, prepend=0)
        steps = np.where(np.diff(self.road, prepend=-1), 0, abs(moves))
        self.extent = np.bincount(self.road, steps)
        first = np.searchsorted(self.road, np.arange(len(lines)))
        along = steps.cumsum() - steps.cumsum()[first][self.road]
        # Road r spans [2r, 2r + 1] of one parameter, so a single interp finds any point.
        self.parameter = 2 * self.road + along / np.where(self.extent, self.extent, 1)[self.road]

        tails, heads = (self.place(np.arange(len(lines)), end) for end in (0, 1))
        pairs = set(zip(tails.round(9).tolist(), heads.round(9).tolist(), strict=True))
        back = zip(heads.round(9).tolist(), tails.round(9).tolist(), strict=True)
        self.two_way = np.array([pair in pairs and pair[0] != pair[1] for pair in back])
        self.ends = np.zeros(ends.max() + 1, complex)  # The junctions, and then each loose end.
        self.ends[ends[:, 0]], self.ends[ends[:, 1]] = tails, heads
        self.nodes = self.ends[: len(network.junctions)]

    @staticmethod
    def _shape_of(network: Network) -> Any:
        roads = [(road.name, road.length, road.geometry) for road in network.roads]
        return roads, [(junction.incoming, junction.outgoing) for junction in network.junctions]

    def fits(self, network: Network) -> bool:
        return self.shape == self._shape_of(network)

    def place(self, road: Any, along: Any) -> Any:
        return np.interp(2 * road + along, self.parameter, self.points)

    def heading(self, road: Any, along: Any) -> Any:
        ahead, behind = np.minimum(1, along + 1e-3), np.maximum(0, along - 1e-3)
        return np.exp(1j * np.angle(self.place(road, ahead) - self.place(road, behind)))


class Pieces:
    """Each road cut into runs of the result's bins. Piece k has the points from `first[k]` on."""

    def __init__(self, centrelines: Centrelines, bins: int) -> None:
        self.centrelines, self.bins = centrelines, bins
        size = max(centrelines.size / _PIECES_ACROSS, centrelines.extent.sum() / _MOST_PIECES)
        counts = np.clip(np.rint(centrelines.extent / size), 1, bins).astype(int)
        self.road = np.repeat(np.arange(len(counts)), counts)
        self.first_of_road = counts.cumsum() - counts
        k, count = np.arange(counts.sum()) - self.first_of_road[self.road], counts[self.road]
        self._first_bin, self._stop_bin = k * bins // count, (k + 1) * bins // count

        starts, stops = (2 * self.road + b / bins for b in (self._first_bin, self._stop_bin))
        bends = centrelines.parameter[abs(centrelines.parameter % 2 - 0.5) < 0.5 - 1e-9]
        pieces = np.arange(len(starts))
        piece = np.concatenate([pieces, np.searchsorted(starts, bends, "right") - 1, pieces])
        order = np.argsort(piece, kind="stable")
        self.piece, self.parameter = piece[order], np.concatenate([starts, bends, stops])[order]
        self.first = np.searchsorted(self.piece, np.arange(len(starts) + 1))

    def means(self, field: Floats) -> Floats:
        """The mean over each piece of a field whose last two axes are road and position."""
        flat = field.reshape(*field.shape[:-2], -1)
        sums = np.add.reduceat(flat, self.road * self.bins + self._first_bin, axis=-1)
        return sums / (self._stop_bin - self._first_bin)
