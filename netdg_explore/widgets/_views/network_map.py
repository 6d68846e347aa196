"""The live map. This sends what there is to see, and browser/map.js draws it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import anywidget
import numpy as np
import traitlets

from ... import _drawing
from ..._analysis.routes import route
from ..._figures import style
from ..._figures.centrelines import Pieces
from ..._figures.focus import focus_on
from ..._figures.frames import Frames
from ..._figures.indicators import road_facts
from ..._figures.network_map import SIGNS, Map
from ..._figures.still_map import StillMap
from ..._model import checks, junction_numbers, road_numbers
from .._base import Rows, browser_module
from .._controls.playback import player_of
from .._state.basemap import Basemap, checked_basemap, placement
from .._state.shared import Clock, Selection
from .canvas import key_html
from .plots import Result, View


class MapCanvas(anywidget.AnyWidget):
    _esm = browser_module("sheet", "painter", "tiles", "pointer", "map")
    shape = traitlets.Dict().tag(sync=True)
    look = traitlets.Dict().tag(sync=True)
    marked = traitlets.Dict().tag(sync=True)
    facts = traitlets.Dict().tag(sync=True)
    tiles = traitlets.Dict(help="Where a basemap lies, or empty.").tag(sync=True)
    pen = traitlets.Unicode(help='"at hand" or "down", where roads can be drawn.').tag(sync=True)
    hovered = traitlets.Int(-1).tag(sync=True)
    frame = traitlets.Int(0).tag(sync=True)
    player = traitlets.Unicode(help="The id of a Play whose value replaces `frame`.").tag(sync=True)
    group = traitlets.Unicode(help="The maps of one group move together.").tag(sync=True)


class NetworkMap(View):
    """The network, coloured along each road. Drag pans, the wheel zooms, and a click selects.

    A click with Shift picks the route from the selected road. `quantity` may also be "delay".
    `basemap` and `attribution` are as in `explore`.
    """

    def __init__(
        self,
        dataset: Result,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
        basemap: str | None = None,
        attribution: str | None = None,
    ) -> None:
        self._pieces: Pieces | None = None
        self._sent: Pieces | None = None
        self._ground: _Ground | None = None
        frames = Frames.of(dataset)
        tiles = checked_basemap(basemap, attribution, frames.network)
        super().__init__(frames, clock, selection, quantity)
        self._set_basemap(tiles)
        self._canvas.on_msg(lambda _, message, __: self._attempt(lambda: self._obey(**message)))
        self._follow(self._canvas, "hovered", self._draw)
        self._follow(self.clock, "playing", self._draw)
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
        self._pieces = self._map.pieces

    def _build(self) -> list[Any]:
        self._canvas = MapCanvas(group=self.selection._identity)
        self._send_map()
        return [self._canvas]

    def _refresh(self) -> None:
        if self._can_draw:
            self._prepare()
            self._send_map()

    def _send_map(self) -> None:
        with self._canvas.hold_sync():
            if self._sent is not self._pieces:
                self._ground = _ground(self._map, self._ground)
                self._canvas.shape, self._sent = _shape(self._map, self._ground), self._pieces
            title = self._frames.flux if self._content.other else ""
            self._canvas.look = _look(self._map) | {"title": title}
            self._select()
        self._key.value = key_html(self._map.key, self._map.colouring.colour_bar)

    def _select(self) -> None:
        if self._can_draw:
            network, (junction, road) = self._frames.network, self.selection.focus
            self._canvas.marked = {
                "road": road_numbers(network)[road],
                "extent": self._frames.rows(
                    self._frames.streets.roads(road, self.selection._extent)
                ),
                "label": style.shortened(network.road(road).label or road),
                "node": junction_numbers(network)[junction] if junction else -1,
                "route": self._frames.rows(self.selection.route),
            }
            self._draw()

    def _draw(self) -> None:
        if not self._active:
            return
        canvas, frames, row = self._canvas, self._frames, self._canvas.hovered
        canvas.player = player_of(self.clock, frames.times)
        if not canvas.player:
            canvas.frame = self._frame
        if 0 <= row < len(frames.network.roads):
            name = frames.streets.name(frames.network.roads[row].name)
            canvas.facts = {
                "road": row,
                "name": name,
                "lines": road_facts(frames, row, self._frame),
            }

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


def _packed(kind: type, **arrays: Any) -> dict[str, bytes]:
    return {name: np.asarray(values, kind).tobytes() for name, values in arrays.items()}


class _Ground(NamedTuple):
    """What the map covers. Coordinates count from its middle, where single precision is enough."""

    middle: complex
    wide: float
    high: float


def _ground(shown: Map, before: _Ground | None) -> _Ground:
    """It only ever grows, so that the map holds still while roads are drawn."""
    x, y, least = (
        shown.centrelines.points.real,
        shown.centrelines.points.imag,
        1e-3 * shown.centrelines.size,
    )
    middle, wide, high = before or (complex(x.min() + x.max(), y.min() + y.max()) / 2, least, least)
    wide, high = (
        max(wide, 2 * abs(x - middle.real).max()),
        max(high, 2 * abs(y - middle.imag).max()),
    )
    return _Ground(middle, float(wide), float(high))


def _shape(shown: Map, ground: _Ground) -> dict[str, Any]:
    centrelines, pieces = shown.centrelines, shown.pieces
    road, along = pieces.road[pieces.piece], pieces.parameter % 2
    points, nodes = centrelines.place(road, along) - ground.middle, centrelines.ends - ground.middle
    return {
        "blank": _drawing.is_blank(shown.frames.network),
        "wide": ground.wide,
        "high": ground.high,
        "length": float(centrelines.extent.sum()),
        "junctions": len(centrelines.nodes),
        "streets": shown.streets,
        **_packed(np.float32, x=points.real, y=points.imag, nodeX=nodes.real, nodeY=nodes.imag),
        **_packed(np.float32, heading=np.angle(centrelines.heading(road, along)), along=along),
        **_packed(np.float32, extent=centrelines.extent),
        **_packed(np.uint32, first=pieces.first, road=pieces.road),
        **_packed(np.uint32, firstPiece=np.r_[pieces.first_of_road, len(pieces.road)]),
        **_packed(np.uint8, twoWay=centrelines.two_way),
    }


def _look(shown: Map) -> dict[str, Any]:
    network, (levels, palette, bold_from, _) = shown.frames.network, shown.colouring
    dot_frames, dots = shown.dots()
    first_dot = np.searchsorted(dot_frames, np.arange(len(shown.frames.times) + 1))
    return {
        "palette": palette,
        "boldFrom": bold_from,
        "widest": shown.widest,
        "widths": shown.widths.tolist(),
        "colours": {"grey": style.GREY, "chosen": style.CHOSEN, "stop": style.STOP, "go": style.GO},
        "metric": float(shown.metric),
        "unit": network.units[0] if network.units else "",
        "named": [
            (road_numbers(network)[name], style.road_label(network.road(name)), colour)
            for name, colour in shown.named.items()
        ],
        "signs": [
            {"road": limit.road, "along": limit.along, "closed": limit.closed}
            | {"colour": SIGNS[limit.closed], "shows": shows.tobytes()}
            for limit, shows in shown.signs
        ],
        **_packed(np.uint8, levels=levels, weights=shown.weights, red=shown.red),
        **_packed(np.uint32, firstDot=first_dot, signalRoads=shown.signal_roads),
        **_packed(np.float32, dots=dots),
    }
