"""The network map, coloured along each road."""

import math
from dataclasses import replace

import numpy as np

from .._model.signal import wait_for_green
from . import style
from .atlas import Sheet, curves
from .bottlenecks import KINDS, Limit, limits
from .focus import Focus, colours
from .frames import Frames, check_quantity
from .scene import Curves, Dots, Entry, Layer, Panel, Texts, joined

_MOST_DOTS = 150
_CHOSEN = "#f0b400"
_SIGNS = {True: style.CLOSED, False: style.NARROWED}
_EMPTY = 1e-3
_EMPTY_COLOUR = "#a9aeb6"


class Map:
    def __init__(self, frames: Frames, sheet: Sheet, focus: Focus | None, quantity: str) -> None:
        self._frames, self._sheet, self._quantity = frames, sheet, check_quantity(quantity)
        network, atlas = frames.network, sheet.atlas
        selected = np.array(frames.rows([focus.road] if focus else []), int)
        here = [network._junction_index[focus.junction]] if focus and focus.junction else []
        centre, reach = (sheet.low + sheet.high) / 2, abs(sheet.high - sheet.low) / 2
        dots = atlas.nodes[abs(atlas.nodes - centre) < reach]
        dots = dots if len(dots) <= _MOST_DOTS else dots[:0]
        self._signals = [
            (network._road_index[road], road, junction.signal)
            for junction in network.junctions
            if junction.signal
            for road in junction.signal.green
        ]
        self._limits = limits(network)
        outline = sheet.place(selected[:, None], np.linspace(0, 1, 25))
        halo = curves(outline, [style.GREY], sheet.width + 8)
        self._panel = Panel(
            title=frames.flux,
            x_range=(sheet.low.real, sheet.high.real),
            y_range=(sheet.low.imag, sheet.high.imag),
            ramp=(quantity, *style.RAMP_LABELS[quantity]),
            key=[
                Entry(KINDS[closed], colour, disc=True)
                for closed, colour in _SIGNS.items()
                if any(limit.closed == closed for limit in self._limits)
            ],
            layers={
                "selected": replace(halo, opacity=0.3),
                "traffic": Curves([], []),
                "arrows": sheet.arrows,
                "nodes": Dots(dots.real, dots.imag, size=int(6 + 1.3 * sheet.width**2)),
                "junction": Dots(atlas.nodes[here].real, atlas.nodes[here].imag, [_CHOSEN], 110),
                "signals": Curves([], []),
                **self._signs([]),
                "names": _names(frames, sheet, focus),
            },
        )

    def at(self, frame: int) -> Panel:
        frames, sheet = self._frames, self._sheet
        sums = np.pad(frames[self._quantity][frame].cumsum(axis=1), ((0, 0), (1, 0)))
        road, first, stop = sheet.piece_road, sheet.first_bin, sheet.stop_bin
        means = (sums[road, stop] - sums[road, first]) / (stop - first)
        severity = frames.severity(self._quantity, means, road)
        levels = 1 + (severity * style.LEVELS).astype(int).clip(0, style.LEVELS - 1)
        if self._quantity != "speed":
            levels[severity < _EMPTY] = 0
        traffic = sheet.coloured(levels, [_EMPTY_COLOUR, *style.RAMP])
        now = [limit for limit in self._limits if limit.start <= frames.times[frame] < limit.end]
        signals = self._stop_lines(frame)
        return self._panel.with_layers(traffic=traffic, signals=signals, **self._signs(now))

    def _signs(self, now: list[Limit]) -> dict[str, Layer]:
        """A disc at each bottleneck in force, as a no-entry sign or else a warning."""
        if not self._limits:
            return {}
        sheet, roads = self._sheet, np.array([limit.road for limit in now], int)
        # One at a road's very end would hide the junction, and not tell which road it is on.
        margin = np.minimum(0.5, 16 * sheet.pixel / np.maximum(sheet.atlas.extent[roads], 1e-300))
        places = sheet.place(roads, np.clip([limit.along for limit in now], margin, 1 - margin))
        paint = [_SIGNS[limit.closed] for limit in now] or [style.CLOSED]
        upright = np.array([1 if limit.closed else 1j for limit in now])[:, None]
        bars = (
            places[:, None] + upright * np.array([-4.5, 4.5, complex(np.nan, np.nan)]) * sheet.pixel
        )
        return {
            "signs": Dots(places.real, places.imag, paint, 230),
            "bars": curves(bars.ravel(), ["#ffffff"], 3),
        }

    def _stop_lines(self, frame: int) -> Curves:
        """A bar across each road that has red."""
        sheet, bars = self._sheet, []
        for road, name, signal in self._signals:
            if wait_for_green(signal, name, self._frames.times[frame]):
                along = max(0.5, 1 - 14 * sheet.pixel / (sheet.atlas.extent[road] or math.inf))
                across = 1j * sheet.atlas.heading(road, along) * (sheet.width + 2) * sheet.pixel
                bars.append(sheet.place(road, along) + np.array([-across, across]))
        x, y = joined([bar.real for bar in bars]), joined([bar.imag for bar in bars])
        return Curves(x, y, [style.STOP], width=3)


def _names(frames: Frames, sheet: Sheet, focus: Focus | None) -> Texts:
    """The name of every road in a small network, and else of the selected one, to its right."""
    network = frames.network
    if len(network.roads) <= len(style.ROAD_COLOURS):
        paint = colours(network, list(network._road_index))
    else:
        paint = {focus.road: colours(network, focus.roads(network))[focus.road]} if focus else {}
    rows, texts = np.array(frames.rows(paint), int), [style.road_label(name) for name in paint]
    beside = -1j * sheet.atlas.heading(rows, np.full(len(rows), 0.5))
    clearance = 19 + abs(beside.real) * 3.5 * np.array([len(text) for text in texts])
    places = sheet.place(rows, 0.5) + beside * clearance * sheet.pixel
    return Texts(places.real, places.imag, texts, list(paint.values()) or [style.GREY])
