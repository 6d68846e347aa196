"""The live map of the whole network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ... import _drawing
from ..._analysis.routes import route
from ..._figures import style
from ..._figures.focus import focus_on
from ..._figures.frames import Frames
from ..._figures.network_map import Map
from ..._figures.still_map import StillMap
from ..._model import checks, junction_numbers, road_numbers
from .._drawn import Rows
from .._state.basemap import Basemap, checked_basemap, placement
from .._state.shared import Clock, Selection
from .map_canvas import Ground, ground_of, shape_of
from .map_view import MapView


class NetworkMap(MapView):
    """The network, coloured along each road. Drag pans, the wheel zooms, and a click selects.

    A click with Shift picks the route from the selected road.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    clock : Clock, optional
        The time to follow. By default it has one of its own, with play controls.
    selection : Selection, optional
        The junction and road to follow. By default it has one of its own.
    quantity : {"density", "flow", "speed", "delay"}, default "density"
        What to colour the roads by. "delay" is that of the whole run.
    basemap, attribution : str, optional
        The address of map tiles and their credit, as in `explore`.
    """

    def __init__(
        self,
        dataset: xr.Dataset | Frames,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
        basemap: str | None = None,
        attribution: str | None = None,
    ) -> None:
        self._ground: Ground | None = None
        self._names: set[str] = set()
        frames = Frames.of(dataset)
        tiles = checked_basemap(basemap, attribution, frames.network)
        super().__init__(frames, clock, selection, quantity)
        self._set_basemap(tiles)
        self._follow(self.selection, "_extent", self._select)

    def _set_basemap(self, basemap: Basemap | None) -> None:
        if basemap and self._ground:
            middle, size = self._ground.middle, self._map.centrelines.size
            self._canvas.tiles = placement(basemap, self._frames.network, middle, size)

    def _allow_drawing(self, draw_road: Callable[[_drawing.Spot, _drawing.Spot], None]) -> None:
        self._draw_road = draw_road
        self._canvas.pen = "down" if _drawing.is_sheet(self._frames.network) else "at hand"

    def _check(self, quantity: str) -> str:
        checks.choice(quantity, (*style.QUANTITIES, "delay"), "quantity")
        return quantity

    def _prepare(self) -> None:
        frames, quantity, _, baseline = self._content
        self._map = Map(frames, quantity, baseline, self._pieces)

    def _shape(self) -> dict[str, Any]:
        # Roads that are drawn or removed leave the map where it is. Another network does not.
        names = set(road_numbers(self._frames.network))
        is_another = names.isdisjoint(self._names) and not _drawing.is_sheet(self._frames.network)
        self._ground, self._names = (
            ground_of(self._map, None if is_another else self._ground),
            names,
        )
        return shape_of(self._map, self._ground)

    def _marks(self) -> dict[str, Any]:
        frames, (junction, road) = self._frames, self.selection.focus
        return {
            "road": road_numbers(frames.network)[road],
            "extent": frames.rows(frames.streets.roads(road, self.selection._extent)),
            "label": style.shortened(frames.network.road(road).label or road),
            "node": junction_numbers(frames.network)[junction] if junction else -1,
            "route": frames.rows(self.selection.route),
        }

    def _select(self) -> None:
        if self._can_draw:
            self._canvas.marked = self._marks()
            self._draw()

    def _obey(self, stroke: list[dict[str, Any]] | None = None, **click: Any) -> None:
        self._show_error("")
        if stroke is None:
            return self._click(**click)
        try:
            self._draw_road(*(self._spot(**end) for end in stroke))
        except ValueError:
            self._canvas.send("refused")  # The browser shows a stroke until its road is there.
            raise

    def _spot(self, x: float, y: float, node: int, road: int) -> _drawing.Spot:
        assert self._ground is not None
        network, centrelines = self._frames.network, self._map.centrelines
        if node >= 0:
            point = complex(centrelines.ends[node])
            junction = network.junctions[node].name if node < len(network.junctions) else None
            return _drawing.Spot((point.real, point.imag), junction)
        point, digits = self._ground.middle + complex(x, y), 3 - round(np.log10(centrelines.size))
        place = round(point.real, digits), round(point.imag, digits)
        return _drawing.Spot(place, road=network.roads[road].name if road >= 0 else None)

    def _click(self, road: int, node: int, shift: bool) -> None:
        network, selection = self._frames.network, self.selection
        name = network.roads[road].name
        if shift:
            selection.route = tuple(route(network, selection.road, name))
        elif 0 <= node < len(network.junctions):
            selection.focus = focus_on(network, network.junctions[node].name)
        else:
            selection.focus = focus_on(network, road=name)

    def _picture(self, size: float = 0.8) -> Rows:
        panel = StillMap(self._map, self.selection.route, size).at(self._frame)
        return [[replace(panel, title=panel.title if self._content.other else "")]]
