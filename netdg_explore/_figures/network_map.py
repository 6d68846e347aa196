"""What a map shows, in the network's own coordinates. The browser and Matplotlib both draw it."""

from functools import cached_property
from typing import Any

import numpy as np

from .._model import junction_after, junction_before
from .._model.signal import wait_for_green
from .._rounding import round_step
from . import style
from .bottlenecks import KINDS, limits
from .centrelines import Centrelines, Pieces
from .focus import colours
from .frames import MANY_ROADS, Frames
from .map_colours import Change, colouring
from .scene import Entry

_WEIGHTS = np.array([0.7, 1, 1.4, 1.9])  # Widths, against that of a typical road.
_IN_A_TOWN = np.array([0.6, 0.8, 1.8, 2.6])  # Among so many streets, the main ones must stand out.
SIGNS = {True: style.CLOSED, False: style.NARROWED}
_DOTS_ACROSS = 70  # How many fit in the map's width, in a jam.


class Map:
    def __init__(
        self,
        frames: Frames,
        quantity: str | Change,
        baseline: Frames | None = None,
        pieces: Pieces | None = None,
    ) -> None:
        """`pieces`, from an earlier map, are used again if they still fit."""
        network, bins = frames.network, len(frames["position"])
        if not (pieces and pieces.bins == bins and pieces.centrelines.fits(network)):
            pieces = Pieces(Centrelines(network), bins)
        self.frames, self.pieces, self.centrelines = frames, pieces, pieces.centrelines
        self.widest = 4.5 if frames.is_town else 7  # Pixels, for a typical road.
        self.thinnest = 1.0
        self.flattest = 2.2  # A picture of it is at most so many times as wide as it is high.
        self.widths = _IN_A_TOWN if frames.is_town else _WEIGHTS
        self.colouring = colouring(frames, pieces, quantity, baseline)
        whole_run = quantity not in style.QUANTITIES
        # Each sign is a spell of a bottleneck, and the frames in which it shows.
        self.signs = [
            (limit, whole_run | (limit.start <= frames.times) & (frames.times < limit.end))
            for limit in limits(network)
        ]
        signals = [(road, j.signal) for j in network.junctions if j.signal for road in j.incoming]
        # Among SUMO's roads only the lanes get a light. The others are too small for one.
        signals = [
            (road, signal)
            for road, signal in signals
            if not whole_run and not (signal.program and network.road(road).lane_of is None)
        ]
        self.signal_roads = np.array(frames.rows(road for road, _ in signals), int)
        waits = [wait_for_green(signal, road, frames.times) for road, signal in signals]
        self.red = np.reshape(waits, (len(signals), len(frames.times))).T > 0
        self.per_dot = 0.0 if whole_run else self._vehicles_per_dot()

    @property
    def key(self) -> list[Entry]:
        key = [
            Entry(KINDS[closed], colour, disc=True)
            for closed, colour in SIGNS.items()
            if any(limit.closed == closed for limit, _ in self.signs)
        ]
        if (
            self.colouring.colour_bar.stops == style.COLOUR_STOPS
            and not self.colouring.levels.all()
        ):
            key.append(Entry("empty", style.EMPTY))
        if self.per_dot:
            key.append(Entry(f"a dot is {self.per_dot:g} veh", colour=""))
        return key

    @cached_property
    def weights(self) -> Any:
        """Each road's place in `widths`. A main road is one that carries many, and quickly."""
        capacity, network = self.frames.diagrams["capacity"], self.frames.network
        importance = capacity * self.frames.diagrams["v_max"]
        ratio = np.sqrt(importance / np.median(importance))
        weights = abs(ratio[:, None] - _WEIGHTS).argmin(axis=1)
        inner = [
            row
            for row, road in enumerate(network.roads)
            if junction_before(network, road.name) and junction_after(network, road.name)
        ]
        if len(inner) > MANY_ROADS:  # A town's connectors are wide only so as not to jam.
            weights[capacity > capacity[inner].max()] = 0
            weights[
                self.frames.rows(r for zone in (network.zones or {}).values() for r in zone)
            ] = 0
        return weights

    @cached_property
    def streets(self) -> list[tuple[str, list[int]]]:
        """Each label and its roads, longest first. The main streets come before the others."""
        extent, frames = self.centrelines.extent, self.frames
        streets = [
            (label, sorted(frames.rows(road.name for road in roads), key=lambda r: -extent[r]))
            for label, roads in frames.streets.by_label.items()
            if label
        ]
        # A street counts by its length, and far more where it is wide.
        size = extent * self.widths[self.weights] ** 3
        streets.sort(key=lambda street: -size[street[1]].sum())
        return [(style.shortened(label), rows) for label, rows in streets]

    @property
    def named(self) -> dict[str, str]:
        """In a small network every road is labelled, in the colour of its curves."""
        names = [road.name for road in self.frames.network.roads]
        return colours(self.frames.network, names) if len(names) <= len(style.ROAD_COLOURS) else {}

    @cached_property
    def metric(self) -> float:
        """The length that one unit of the coordinates stands for, or 0 if the map has no scale."""
        ratios = self.centrelines.extent / self.frames["length"]
        low, usual, high = np.percentile(ratios, [30, 50, 70])
        return 1 / usual if self.frames.network.units and 0 < high < 1.5 * low else 0.0

    def _vehicles_per_dot(self) -> float:
        frames = self.frames
        if frames.is_town or len(frames.times) < 2:
            return 0.0
        storage = frames.diagrams["rho_max"] * frames["length"]
        apart = (
            storage.sum()
            / (self.centrelines.extent.sum() or 1)
            * self.centrelines.size
            / _DOTS_ACROSS
        )
        # If half a dot's vehicles passed between two frames, the dots would seem to run backwards.
        forwards = 2.2 * np.diff(frames["entered"], axis=0).max()
        return round_step(max(apart, forwards))

    def dots(self) -> tuple[Any, Any]:
        """Every dot's frame, and its parameter on the centrelines. Their order never changes."""
        frames = self.frames
        if not self.per_dot:
            return np.empty(0, int), np.empty(0)
        _, roads, bins = frames["density"].shape
        in_bins = frames["density"].clip(min=0) * (frames["length"] / bins)[:, None] / self.per_dot
        # With all roads of all frames end to end, one search places every dot.
        behind = np.r_[0, in_bins.cumsum()]
        entered, on_road = frames["entered"].ravel() / self.per_dot, in_bins.sum(axis=2).ravel()
        first = (entered + 0.5) % 1
        counts = np.ceil(on_road - first).clip(min=0).astype(int)
        row = np.repeat(np.arange(len(counts)), counts)
        depth = first[row] + np.arange(len(row)) - (counts.cumsum() - counts)[row]
        place = np.interp(behind[row * bins] + depth, behind, np.arange(len(behind)) / bins)
        return row // roads, 2 * (row % roads) + (place - row).clip(0, 1)
