"""A map as a panel, for Matplotlib. Its sizes, in pixels, are those of the live map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._rounding import round_step
from . import style
from .network_map import SIGNS, Map
from .scene import Curves, Dots, Layer, Panel, Texts

_COVERED = 0.11  # Roads are thinned so that they cover at most this share of the map.
_MOST_NODES = 150
_MOST_STREETS_TRIED, _MOST_PLACES_TRIED = 40, 4
_LETTER_WIDTH, _LABEL_GAP = 7.5, 30
_GAP = complex(np.nan, np.nan)


class StillMap:
    def __init__(self, shown: Map, route: Sequence[str] = (), size: float = 1) -> None:
        """`size` is that of the picture, against a whole figure."""
        self._map, self._lines, points = shown, shown.centrelines, shown.centrelines.points
        wide, high = np.ptp(points.real), np.ptp(points.imag)
        aspect = float(np.clip(wide / (high or 1e-9), 1, shown.flattest))
        pixels, height = size * min(450, 680 / aspect), 1.15 * (max(high, wide / aspect) or 1)
        centre = complex(points.real.min() + wide / 2, points.imag.min() + high / 2)
        half = complex(aspect * height, height) / 2
        self._low, self._high, self._pixel = centre - half, centre + half, height / pixels
        drawn = self._lines.extent.sum() / self._pixel
        usual = min(_COVERED * aspect * pixels**2 / (drawn or 1), shown.widest)
        self._class_widths = np.maximum(shown.thinnest, usual * shown.widths)
        self._widths = self._class_widths[shown.weights]
        self._path, self._dots = self._place(shown.pieces.parameter), shown.dots()
        self._route = shown.frames.rows(route)

    def at(self, frame: int) -> Panel:
        shown, nodes = self._map, self._lines.nodes
        nodes = nodes if len(nodes) <= _MOST_NODES else nodes[:0]
        dots = self._place(self._dots[1][self._dots[0] == frame])
        on_route = np.isin(shown.pieces.road, self._route)
        layers: dict[str, Layer] = {
            "route": _curves(self._joined(on_route), style.CHOSEN, self._class_widths[1] + 10),
            **self._traffic(frame),
            "arrows": self._arrows(),
            "nodes": Dots(nodes.real, nodes.imag, size=int(6 + 1.3 * self._class_widths[1] ** 2)),
            "dots": Dots(dots.real, dots.imag, ["#ffffff"], 14),
            **self._signals(frame),
            **self._signs(frame),
            "names": self._names() if shown.named else self._street_names(),
            **self._scale_bar(),
        }
        x, y = (self._low.real, self._high.real), (self._low.imag, self._high.imag)
        return Panel(
            shown.frames.flux, x, y, layers, key=shown.key, colour_bar=shown.colouring.colour_bar
        )

    def _place(self, parameter: Any) -> Any:
        """A point as drawn, where each side of a two-way road keeps to its right."""
        road, along = (parameter // 2).astype(int), parameter % 2
        aside = self._lines.two_way[road] * (0.5 * self._widths[road] + 0.5) * self._pixel
        return self._lines.place(road, along) - 1j * aside * self._lines.heading(road, along)

    def _joined(self, chosen: Any) -> Any:
        """Some of the pieces as one line, with gaps between those that do not follow on."""
        pieces = self._map.pieces
        kept = chosen[pieces.piece]
        piece = pieces.piece[kept]
        breaks = (np.diff(piece) > 1) | (np.diff(pieces.road[piece]) > 0)
        return np.insert(self._path[kept], np.flatnonzero(breaks) + 1, _GAP)

    def _traffic(self, frame: int) -> dict[str, Layer]:
        levels, palette, bold_from, *_ = self._map.colouring
        levels, weights = levels[frame % len(levels)], self._map.weights[self._map.pieces.road]
        layers: dict[str, Layer] = {}
        for level, weight in np.unique([levels, weights], axis=1).T:
            width = self._class_widths[weight]
            path = self._joined((levels == level) & (weights == weight))
            layers[f"traffic {level} {weight}"] = _curves(
                path, palette[level], max(width, 4) if level >= bold_from else width
            )
        return layers

    def _arrows(self) -> Curves:
        """A chevron on each road that has room, or a barb on its outer side if it is two-way."""
        roads = np.flatnonzero(self._lines.extent > 50 * self._pixel)
        tip, size = self._place(2 * roads + 0.55), (2 + self._widths[roads]) * self._pixel
        back = -self._lines.heading(roads, np.full(len(roads), 0.55)) * size
        left = np.where(self._lines.two_way[roads], tip, tip + back * (1 - 0.8j))
        path = np.column_stack([left, tip, tip + back * (1 + 0.8j), tip * np.nan]).ravel()
        return _curves(path, style.GREY, 1.2)

    def _inside(self, roads: Any, along: Any) -> Any:
        """A mark at a road's very end would hide the junction, and not tell which road it is on."""
        margin = np.minimum(0.5, 16 * self._pixel / self._lines.extent[roads].clip(min=1e-300))
        return np.clip(along, margin, 1 - margin)

    def _signals(self, frame: int) -> dict[str, Layer]:
        layers: dict[str, Layer] = {}
        for red, colour in ((False, style.GO), (True, style.STOP)):
            roads = self._map.signal_roads[self._map.red[frame] == red]
            along = self._inside(roads, 1)
            middle, reach = self._place(2 * roads + along), self._widths[roads] / 2 + 3
            across = 1j * self._lines.heading(roads, along) * reach * self._pixel
            bars = np.column_stack([middle - across, middle + across, middle * np.nan]).ravel()
            layers[f"signals {colour}"] = _curves(bars, colour, 3)
        return layers

    def _signs(self, frame: int) -> dict[str, Layer]:
        """A disc at each bottleneck in force, as a no-entry sign or else a warning."""
        now = [limit for limit, shows in self._map.signs if shows[frame]]
        roads = np.array([limit.road for limit in now], int)
        places = self._place(2 * roads + self._inside(roads, [limit.along for limit in now]))
        upright = np.array([1 if limit.closed else 1j for limit in now])[:, None]
        bars = places[:, None] + upright * np.array([-4, 4, _GAP]) * self._pixel
        return {
            "signs": Dots(places.real, places.imag, [SIGNS[limit.closed] for limit in now], 230),
            "bars": _curves(bars.ravel(), "#ffffff", 3),
        }

    def _names(self) -> Texts:
        named, network = self._map.named, self._map.frames.network
        rows = np.array(self._map.frames.rows(named), int)
        texts = [style.road_label(network.road(name)) for name in named]
        beside = -1j * self._lines.heading(rows, np.full(len(rows), 0.5))
        clearance = 17 + abs(beside.real) * 3.5 * np.array([len(text) for text in texts])
        places = self._place(2 * rows + 0.5) + beside * clearance * self._pixel
        return Texts(places.real, places.imag, texts, list(named.values()))

    def _street_names(self) -> Texts:
        """Labels along the main streets that have room, each once and none near another."""
        centrelines, found = self._lines, dict[str, tuple[complex, float]]()
        letters = np.empty(0, complex)  # Where those of the labels so far lie.
        for text, rows in self._map.streets[:_MOST_STREETS_TRIED]:
            room = (30 + 3 * len(text)) * self._pixel
            if (centrelines.extent[rows] / (1 + centrelines.two_way[rows])).sum() < 2 * room:
                continue
            for row in rows[:_MOST_PLACES_TRIED]:
                angle = np.angle(centrelines.place(row, 0.9) - centrelines.place(row, 0.1))
                along = np.exp(1j * angle) * self._pixel
                place = self._place(2 * row + np.array(0.5)) - 11j * along
                own = place + along * _LETTER_WIDTH * (np.arange(len(text)) - len(text) / 2)
                if (abs(own[:, None] - letters) > _LABEL_GAP * self._pixel).all():
                    found[text] = place, (np.degrees(angle) + 90) % 180 - 90
                    letters = np.append(letters, own)
                    break
        places = np.array([place for place, _ in found.values()], complex)
        tilts = [tilt for _, tilt in found.values()]
        return Texts(places.real, places.imag, list(found), [style.INK], tilts=tilts, halo=True)

    def _scale_bar(self) -> dict[str, Layer]:
        metric, units = self._map.metric, self._map.frames.network.units
        if not (metric and units):
            return {}
        length = round_step(45 * self._pixel * metric)
        start = self._low + (4 + 4j) * self._pixel
        above = start + 10j * self._pixel
        return {
            "scale": _curves(np.array([start, start + length / metric]), style.GREY, 2),
            "length": Texts([above.real], [above.imag], [f"{length:g} {units[0]}"], align="start"),
        }


def _curves(points: Any, colour: str, width: float) -> Curves:
    return Curves(points.real, points.imag, [colour], width)
