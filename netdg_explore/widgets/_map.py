"""The live map. This sends what there is to see, and browser/map.js draws it."""

import re
from dataclasses import replace
from typing import Any

import anywidget
import numpy as np
import traitlets

from .._analysis.routes import route
from .._model import checks, junction_numbers, road_numbers
from .._views import style
from .._views.atlas import Pieces
from .._views.focus import focus_on
from .._views.network_map import SIGNS, WEIGHTS, Map
from .._views.still_map import StillMap
from .._views.verdict import road_facts
from ._base import Rows, asset
from ._canvas import key_html
from ._navigation import player_of
from ._state import Clock, Selection
from ._views import Result, View

_SCRIPTS = ("browser/sheet.js", "browser/painter.js", "browser/map.js")


class MapCanvas(anywidget.AnyWidget):
    # A widget gets one module, so the files are joined, and need not import each other.
    _esm = re.sub(r"(?m)^import .*", "", "".join(map(asset, _SCRIPTS)))
    shape = traitlets.Dict().tag(sync=True)
    look = traitlets.Dict().tag(sync=True)
    marked = traitlets.Dict().tag(sync=True)
    facts = traitlets.Dict().tag(sync=True)
    hovered = traitlets.Int(-1).tag(sync=True)
    frame = traitlets.Int(0).tag(sync=True)
    player = traitlets.Unicode(help="The id of a Play whose value replaces `frame`.").tag(sync=True)
    group = traitlets.Unicode(help="The maps of one group move together.").tag(sync=True)


class NetworkMap(View):
    """The network, coloured along each road. Drag pans, the wheel zooms, and a click selects.

    A click with Shift picks the route from the selected road. `quantity` may also be "delay".
    """

    def __init__(
        self,
        dataset: Result,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
    ) -> None:
        self._pieces: Pieces | None = None
        self._sent: Pieces | None = None
        super().__init__(dataset, clock, selection, quantity)
        self._canvas.on_msg(lambda _, click, __: self._attempt(lambda: self._click(**click)))
        self._follow(self._canvas, "hovered", self._draw)
        self._follow(self.clock, "playing", self._draw)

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
        if self._active:
            self._prepare()
            self._send_map()

    def _send_map(self) -> None:
        with self._canvas.hold_sync():
            if self._sent is not self._pieces:
                self._canvas.shape, self._sent = _shape(self._map), self._pieces
            title = self._frames.flux if self._content.other else ""
            self._canvas.look = _look(self._map) | {"title": title}
            self._select()
        self._key.value = key_html(self._map.key, self._map.colouring.ramp)

    def _select(self) -> None:
        if self._active:
            network, (junction, road) = self._frames.network, self.selection.focus
            self._canvas.marked = {
                "road": road_numbers(network)[road],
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
        if row >= 0:
            name, lines = (
                style.full_name(frames.network.roads[row]),
                road_facts(frames, row, self._frame),
            )
            canvas.facts = {"road": row, "name": name, "lines": lines}

    def _click(self, road: int, node: int, shift: bool) -> None:
        network, selection = self._frames.network, self.selection
        name = network.roads[road].name
        self._show_error("")
        if shift:
            selection.route = tuple(route(network, selection.road, name))
        elif node >= 0:
            selection.focus = focus_on(network, network.junctions[node].name)
        else:
            selection.focus = focus_on(network, road=name)

    def _picture(self, size: float = 0.8) -> Rows:
        panel = StillMap(self._map, self.selection.route, size).at(self._frame)
        return [[replace(panel, title=panel.title if self._content.other else "")]]


def _packed(kind: type, **arrays: Any) -> dict[str, bytes]:
    return {name: np.asarray(values, kind).tobytes() for name, values in arrays.items()}


def _shape(shown: Map) -> dict[str, Any]:
    """Coordinates count from the middle, where single precision is enough."""
    atlas, pieces = shown.atlas, shown.pieces
    road, along = pieces.road[pieces.piece], pieces.parameter % 2
    x, y = atlas.points.real, atlas.points.imag
    middle = complex(x.min() + x.max(), y.min() + y.max()) / 2
    points, nodes = atlas.place(road, along) - middle, atlas.nodes - middle
    return {
        "wide": float(max(np.ptp(x), 1e-3 * atlas.size)),
        "high": float(max(np.ptp(y), 1e-3 * atlas.size)),
        "length": float(atlas.extent.sum()),
        "labels": [style.shortened(road.label or "") for road in shown.frames.network.roads],
        **_packed(np.float32, x=points.real, y=points.imag, nodeX=nodes.real, nodeY=nodes.imag),
        **_packed(np.float32, heading=np.angle(atlas.heading(road, along)), along=along),
        **_packed(np.float32, extent=atlas.extent),
        **_packed(np.uint32, first=pieces.first, road=pieces.road),
        **_packed(np.uint32, firstPiece=np.r_[pieces.first_of_road, len(pieces.road)]),
        **_packed(np.uint8, twoWay=atlas.two_way),
    }


def _look(shown: Map) -> dict[str, Any]:
    network, (levels, palette, bold_from, _) = shown.frames.network, shown.colouring
    dot_frames, dots = shown.dots()
    first_dot = np.searchsorted(dot_frames, np.arange(len(shown.frames.times) + 1))
    return {
        "palette": palette,
        "boldFrom": bold_from,
        "widest": shown.widest,
        "widths": WEIGHTS.tolist(),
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
