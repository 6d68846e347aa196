"""A junction's roads laid side by side, along the axis of the road plot, as a map of their own."""

from functools import cached_property

import numpy as np

from .._model import Junction, Network, Road
from .._model.checks import Floats
from .centrelines import Centrelines, Pieces
from .focus import Focus, colours
from .frames import Frames
from .network_map import Map

_FLATNESS = 16  # The whole is so many times as wide as it is high.
_BEND = 0.1  # Of the width. Within so much, a road swings out to its own level.
_MOST_NAMED = 4  # On one side.


class JunctionFrames(Frames):
    """A result on one junction's roads. A road that both enters and leaves it is there twice."""

    def __init__(self, whole: Frames, focus: Focus) -> None:
        network = whole.network
        junction = network.junction(focus.junction) if focus.junction else None
        incoming, outgoing = (
            (junction.incoming, junction.outgoing) if junction else ((), [focus.road])
        )
        self.names = [*incoming, *outgoing]
        self.most_on_a_side = max(len(incoming), len(outgoing))
        sides = [list(map(network.road, names)) for names in (incoming, outgoing)]
        width = sum(max((road.length for road in side), default=0) for side in sides)
        before, after = (
            [
                Road(
                    road.name + " " * (direction > 0 and road.name in incoming),
                    road.length,
                    diagram=road.diagram,
                    geometry=_line(road.length, width, level, direction),
                    label=road.label,
                    bottlenecks=road.bottlenecks,
                    lane_of=road.lane_of,
                )
                for road, level in zip(side, self._levels(len(side)), strict=True)
            ]
            for side, direction in zip(sides, (-1, 1), strict=True)
        )
        junctions = []
        if junction:
            alpha = np.full((len(after), len(before)), 1 / len(after))  # Nothing draws it.
            exits = [road.name for road in after]
            junctions = [Junction(junction.name, incoming, exits, alpha, signal=junction.signal)]
        self.network = Network(before + after, junctions, units=network.units)
        self.whole, self._rows = whole, whole.rows(self.names)
        self.dataset, self.times, self.flux = whole.dataset, whole.times, whole.flux

    def __getitem__(self, name: str) -> Floats:
        dims, values = self.dataset.variables[name].dims, self.whole[name]
        return values.take(self._rows, dims.index("road")) if "road" in dims else values

    @cached_property
    def lost_so_far(self) -> Floats:
        return self.whole.lost_so_far[:, self._rows]

    def _levels(self, count: int) -> Floats:
        """From the top down, between ½ and −½."""
        return ((count - 1) / 2 - np.arange(count)) / max(1, self.most_on_a_side - 1)


def _line(length: float, width: float, level: float, direction: int) -> Floats:
    """From the junction at 0, out to the right or in from the left."""
    part = np.linspace(0, 1, 9)
    x = np.append(part * min(_BEND * width, 0.7 * length), length)
    y = np.append(part**2 * (3 - 2 * part), 1) * level * width / _FLATNESS
    return np.column_stack([direction * x, y])[::direction]


class JunctionMap(Map):
    frames: JunctionFrames

    def __init__(self, whole: Frames, focus: Focus, quantity: str, pieces: Pieces | None) -> None:
        frames, bins = JunctionFrames(whole, focus), len(whole["position"])
        if not (pieces and pieces.bins == bins and pieces.centrelines.fits(frames.network)):
            pieces = Pieces(Centrelines(frames.network, along_x=True), bins)
        super().__init__(frames, quantity, pieces=pieces)
        self.widest = min(14, 32 / frames.most_on_a_side)
        self.thinnest, self.flattest = self.widest / 2, _FLATNESS

    @property
    def named(self) -> dict[str, str]:
        """In the colours of the road plot's curves."""
        frames = self.frames
        if frames.most_on_a_side > _MOST_NAMED:
            return {}
        palette = colours(frames.whole.network, frames.names)
        roads = zip(frames.network.roads, frames.names, strict=True)
        return {road.name: palette[name] for road, name in roads}

    @cached_property
    def metric(self) -> float:
        """The plot's axis is its scale."""
        return 0.0
