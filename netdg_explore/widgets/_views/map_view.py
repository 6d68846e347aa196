"""What the live maps share. They send what there is to see, and browser/map.js draws it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..._figures import description
from ..._figures.centrelines import Pieces
from ..._figures.indicators import road_facts
from ..._figures.network_map import Map
from .._controls.playback import player_of
from .._drawn import Data
from .canvas import key_html
from .map_canvas import MapCanvas, look_of
from .view import View

_MOST_ROADS_DESCRIBED = 12


class MapView(View):
    _NAME = "map"
    _map: Map
    _pieces: Pieces | None = None  # Those of the map, kept for the next one.
    _sent: Pieces | None = None

    def _shape(self) -> dict[str, Any]:
        """Where the roads lie."""
        raise NotImplementedError

    def _marks(self) -> dict[str, Any]:
        """What is selected."""
        raise NotImplementedError

    def _obey(self, **message: Any) -> None:
        """Act on a click or a stroke."""
        raise NotImplementedError

    def _build(self) -> list[Any]:
        self._canvas = MapCanvas(group=f"{self._NAME} {self.selection._identity}")
        self._canvas.on_msg(lambda _, message, __: self._attempt(lambda: self._obey(**message)))
        self._follow(self._canvas, "hovered", self._draw)
        self._follow(self.clock, "playing", self._draw)
        self._send_map()
        return [self._canvas.element]

    def _refresh(self) -> None:
        if self._can_draw:
            self._prepare()
            self._send_map()
            self._announce()

    def _send_map(self) -> None:
        with self._canvas.hold_sync():
            if self._sent is not self._map.pieces:
                self._canvas.shape = self._shape()
            self._sent = self._pieces = self._map.pieces
            title = self._frames.flux if self._content.other else ""
            self._canvas.look = look_of(self._map) | {"title": title}
            self._canvas.marked = self._marks()
            self._draw()
        self._key.value = key_html(self._map.key, self._map.colouring.colour_bar)

    def _draw(self) -> None:
        if not self._active:
            return
        canvas, frames, row = self._canvas, self._map.frames, self._canvas.hovered
        canvas.player = player_of(self.clock, frames.times)
        if not canvas.player:
            canvas.frame = self._frame
        if 0 <= row < len(frames.network.roads):
            name = frames.streets.name(frames.network.roads[row].name)
            lines = road_facts(frames, row, self._frame)
            canvas.facts = {"road": row, "name": name, "lines": lines}

    def _data(self) -> Data:
        shown, frame = self._map, self._map.frames.nearest(self.clock.time)
        names = np.array([road.name for road in shown.frames.network.roads])
        values, (frames, dots) = shown.colouring.values, shown.dots()
        dots = dots[frames == frame]
        pieces = {"road": ("piece", names[shown.pieces.road])}
        vehicles = {"road": ("dot", names[(dots // 2).astype(int)])}
        layers = {
            "roads": xr.DataArray(values[frame % len(values)].copy(), pieces, "piece"),
            "vehicles": xr.DataArray(dots % 2, vehicles, "dot", "position"),
        }
        return {self._NAME: layers}

    def _lines(self) -> Iterator[str]:
        shown, drawn = self._map, self._data()[self._NAME]["roads"].values
        roads, span = shown.frames.network.roads, abs(shown.colouring.values).max()
        yield f"{shown.frames.flux}: {shown.colouring.colour_bar.title} on the {self._NAME}"
        rows = range(len(roads))
        if len(roads) > _MOST_ROADS_DESCRIBED:
            yield description.line(f"all {len(roads):,} roads", drawn, span)
            rows = range(row := self._canvas.marked["road"], row + 1)
        for row in rows:
            yield description.line(roads[row].name, drawn[shown.pieces.road == row], span)
