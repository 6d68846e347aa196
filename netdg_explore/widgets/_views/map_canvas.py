"""What browser/map.js draws, in the form in which it is sent."""

from typing import Any, NamedTuple

import numpy as np
import traitlets

from ... import _drawing
from ..._figures import style
from ..._figures.network_map import SIGNS, Map
from ..._model import road_numbers
from .._browser_widget import BrowserWidget, browser_module


class MapCanvas(BrowserWidget):
    _MODULE = browser_module("sheet", "painter", "tiles", "pointer", "map")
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


def _packed(kind: type, **arrays: Any) -> dict[str, bytes]:
    return {name: np.asarray(values, kind).tobytes() for name, values in arrays.items()}


class Ground(NamedTuple):
    """What the map covers. Coordinates count from its middle, where single precision is enough."""

    middle: complex
    wide: float
    high: float


def ground_of(shown: Map, before: Ground | None) -> Ground:
    """It only ever grows, so that the map holds still while roads are drawn."""
    points, least = shown.centrelines.points, 1e-3 * shown.centrelines.size
    x, y = points.real, points.imag
    middle, wide, high = before or (complex(x.min() + x.max(), y.min() + y.max()) / 2, least, least)
    wide, high = (
        max(wide, 2 * abs(x - middle.real).max()),
        max(high, 2 * abs(y - middle.imag).max()),
    )
    return Ground(middle, float(wide), float(high))


def shape_of(shown: Map, ground: Ground) -> dict[str, Any]:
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


def look_of(shown: Map) -> dict[str, Any]:
    network, (levels, palette, bold_from, *_) = shown.frames.network, shown.colouring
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
