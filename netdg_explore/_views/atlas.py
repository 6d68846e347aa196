"""A network's roads cut into pieces for drawing and picking. Points are complex numbers."""

from functools import cached_property
from typing import Any

import numpy as np

from .._model import Network
from .._model.checks import Floats
from . import style
from .focus import Focus, focus_on
from .geometry import road_lines
from .scene import Curves

_COVERED = 0.07  # Roads are thinned so that they cover at most this share of the map.
_PIECE = 3  # Pixels, like the other sizes here.
_MOST_PIECES = 5000
_PICKING_REACH = 12


class Atlas:
    """A network's geometry as one list of points, which outlives changes of traffic and shares."""

    def __init__(self, network: Network) -> None:
        self.shape = self._shape_of(network)
        lines, ends = road_lines(network)
        self.points = np.concatenate(lines)
        self.road = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        steps = np.where(np.diff(self.road, prepend=-1), 0, abs(np.diff(self.points, prepend=0)))
        self.extent = np.bincount(self.road, steps)
        first = np.searchsorted(self.road, np.arange(len(lines)))
        along = steps.cumsum() - steps.cumsum()[first][self.road]
        # Road r spans [2r, 2r + 1] of one parameter, so a single interp finds any point.
        self.parameter = 2 * self.road + along / np.where(self.extent, self.extent, 1)[self.road]

        tails, heads = (self.place(np.arange(len(lines)), end) for end in (0, 1))
        pairs = set(zip(tails.round(9).tolist(), heads.round(9).tolist(), strict=True))
        back = zip(heads.round(9).tolist(), tails.round(9).tolist(), strict=True)
        self.two_way = np.array([pair in pairs and pair[0] != pair[1] for pair in back])
        self.nodes = np.zeros(ends.max() + 1, complex)
        self.nodes[ends[:, 0]], self.nodes[ends[:, 1]] = tails, heads
        self.nodes = self.nodes[: len(network.junctions)]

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


class Sheet:
    """The roads in a window that is `pixels` high, cut into pieces that each take a colour."""

    def __init__(
        self,
        atlas: Atlas,
        bins: int,
        aspect: float,
        pixels: int,
        zoom: float = 1,
        centre: complex = 0,
    ) -> None:
        self.atlas, self.made_for = atlas, (atlas, bins, aspect, pixels, zoom, centre)
        x, y = atlas.points.real, atlas.points.imag
        height = 1.1 * (max(np.ptp(y), np.ptp(x) / aspect) or 1) / zoom
        if zoom == 1:
            centre = complex(x.min() + x.max(), y.min() + y.max()) / 2
        self.pixel, half = height / pixels, complex(aspect * height, height) / 2
        self.low, self.high = centre - half, centre + half

        middles = atlas.place(np.arange(len(atlas.extent)), 0.5) - centre
        reach = atlas.extent / 2
        near = (abs(middles.real) < half.real + reach) & (abs(middles.imag) < half.imag + reach)
        self.roads = roads = np.flatnonzero(near)
        drawn = atlas.extent[roads].sum() / self.pixel
        self.width = float(np.clip(_COVERED * aspect * pixels**2 / (drawn or 1), 1.4, 6))
        piece = max(_PIECE, drawn / _MOST_PIECES) * self.pixel
        counts = np.clip(np.rint(atlas.extent[roads] / piece), 1, bins).astype(int)
        self.piece_road = np.repeat(roads, counts)
        k = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        count = np.repeat(counts, counts)
        self.first_bin, self.stop_bin = k * bins // count, (k + 1) * bins // count
        self._trace(self.first_bin / bins, self.stop_bin / bins)

    def _trace(self, start: Floats, stop: Floats) -> None:
        """List each piece's start, visible bends, end and a closing NaN."""
        atlas, road, pieces = self.atlas, self.piece_road, np.arange(len(start))
        coarse = (atlas.parameter % 2 * atlas.extent[atlas.road] / (2 * self.pixel)).astype(int)
        bends = (np.diff(coarse, prepend=0) > 0) & (atlas.parameter % 2 < 1 - 1e-9)
        bends = atlas.parameter[bends & np.isin(atlas.road, self.roads)]
        owner = np.searchsorted(2 * road + start, bends, "right") - 1
        piece = np.concatenate([pieces, owner, pieces, pieces])
        along = np.concatenate([start, bends % 2, stop, stop])
        role = np.repeat(range(4), [len(start), len(bends), len(start), len(start)])
        order = np.lexsort((role, piece))
        self.piece, self.role = piece[order], role[order]
        self.path = self.place(road[self.piece], along[order])
        self.path[self.role == 3] = complex(np.nan, np.nan)

    def place(self, road: Any, along: Any) -> Any:
        """A point as drawn, where each side of a two-way road keeps to its right."""
        aside = self.atlas.two_way[road] * (0.75 * self.width + 0.3) * self.pixel
        return self.atlas.place(road, along) - 1j * aside * self.atlas.heading(road, along)

    def coloured(self, levels: Any, palette: list[str]) -> Curves:
        """The pieces as a few long curves of one colour each, which browsers draw fastest."""
        goes_on = np.r_[(np.diff(levels) == 0) & (np.diff(self.piece_road) == 0), False]
        dropped = (self.role >= 2) & goes_on[self.piece]
        path, level = self.path[~dropped], levels[self.piece[~dropped]]
        # Rows must be equally long, so a common colour fills several, which overlap by a point.
        size = max(32, len(path) // 24)
        rows, paint, padding = [], [], np.full(size + 1, complex(np.nan, np.nan))
        for value in np.unique(level):
            points = np.append(path[level == value], padding)
            for start in range(0, len(points) - size - 2, size):
                rows.append(points[start : start + size + 1])
                paint.append(palette[value])
        return curves(np.array(rows), paint, self.width)

    @cached_property
    def arrows(self) -> Curves:
        """A chevron on each road that has room, or a barb on its outer side if it is two-way."""
        roads = self.roads[self.atlas.extent[self.roads] > 24 * self.pixel]
        tip, size = self.place(roads, 0.55), (3 + self.width) * self.pixel
        back = -self.atlas.heading(roads, np.full(len(roads), 0.55)) * size
        left = np.where(self.atlas.two_way[roads], tip, tip + back * (1 - 0.8j))
        path = np.column_stack([left, tip, tip + back * (1 + 0.8j), tip * np.nan]).ravel()
        return curves(path, [style.GREY], min(1.5, 0.6 * self.width))

    def pick(self, network: Network, point: complex) -> Focus | None:
        """The junction or else the road at a point, if there is one."""
        start, step = self.path[:-1], np.diff(self.path)
        with np.errstate(invalid="ignore", divide="ignore"):
            along = ((point - start) / step).real.clip(0, 1)
        distance = np.nan_to_num(abs(start + along * step - point), nan=np.inf)
        if not distance.size or distance.min() > _PICKING_REACH * self.pixel:
            return None
        road = self.piece_road[self.piece[distance.argmin()]]
        to_nodes = abs(self.atlas.nodes - point)
        if to_nodes.size and to_nodes.min() < min(8 * self.pixel, self.atlas.extent[road] / 4):
            return focus_on(network, network.junctions[to_nodes.argmin()].name)
        return focus_on(network, road=network.roads[road].name)


def curves(points: Any, paint: list[str], width: float) -> Curves:
    return Curves(points.real, points.imag, paint, width)
