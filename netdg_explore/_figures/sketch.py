"""A small network as a picture, with no traffic on it."""

import numpy as np

from .._model import Network
from . import style
from .centrelines import Centrelines
from .focus import colours
from .frames import MANY_ROADS
from .scene import Curves, Dots, Layer, Panel, Texts

_WIDTH, _HEIGHT, _MARGIN = 560, 260, 40  # Pixels, at most.
_MOST_NAMED = 16


def sketch(network: Network) -> bytes | None:
    """A PNG. A town gets none, since the explorer's map serves it better."""
    if len(network.roads) > MANY_ROADS:
        return None
    from . import static

    lines, names = Centrelines(network), [road.name for road in network.roads]
    points, roads = lines.points, np.arange(len(names))
    pixel = max(np.ptp(points.real) / _WIDTH, np.ptp(points.imag) / _HEIGHT) or 1.0
    is_small = len(names) <= len(style.ROAD_COLOURS)
    paint = list(colours(network, names).values()) if is_small else [style.GREY]

    def beside(along: float | np.ndarray, pixels: float | np.ndarray) -> np.ndarray:
        """Points to the right of each road. Each side of a two-way road keeps to its own."""
        road, along = np.broadcast_arrays(roads[:, None], along)
        aside = 3 * lines.two_way[:, None] + pixels
        return lines.place(road, along) - 1j * aside * pixel * lines.heading(road, along)

    paths, heading = beside(np.linspace(0, 1, 100), 0), lines.heading(roads, 0.55)[:, None]
    arrows = beside(0.55, 0) - 8 * pixel * heading * np.array([1 - 0.8j, 0, 1 + 0.8j])
    layers: dict[str, Layer] = {
        "roads": Curves(paths.real, paths.imag, paint, width=4),
        "arrows": Curves(arrows.real, arrows.imag, paint),
        "junctions": Dots(lines.nodes.real, lines.nodes.imag, [style.INK], size=110),
    }
    if len(names) <= _MOST_NAMED:
        texts = [style.road_label(road) for road in network.roads]
        halves = 3.5 * np.array([[len(text)] for text in texts])
        at = beside(0.5, 16 + abs(heading.imag) * halves)[:, 0]
        layers["road names"] = Texts(at.real, at.imag, texts, paint, halo=True)
        above = lines.nodes + 14j * pixel
        texts = [style.shortened(junction.name) for junction in network.junctions]
        layers["junction names"] = Texts(above.real, above.imag, texts, [style.INK], halo=True)
    x, y = (
        (values.min() - margin * pixel, values.max() + margin * pixel)
        for values, margin in ((points.real, 2 * _MARGIN), (points.imag, _MARGIN))
    )
    inches = (np.ptp(x) / pixel / 100, np.ptp(y) / pixel / 100)
    return static.figure([[Panel("", x, y, layers)]], inches)._repr_png_()
