"""The road plot: a quantity along the roads of a junction, or along a route."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from .._model import Diagram, road_numbers
from .._model.diagrams import top_speed
from . import style
from .focus import Focus, colours
from .frames import Frames, check_quantity
from .scene import Curves, Entry, Panel, joined

_MOST_POINTS = 1000
_FEW_ROADS = 3  # Among more, the selected road is drawn over the rest.
_TOP: dict[str, Callable[[Diagram], float]] = {
    "density": attrgetter("rho_max"),
    "flow": attrgetter("capacity"),
    "speed": top_speed,
}
_REFERENCE = {"density": "critical", "flow": "capacity", "speed": "speed at capacity"}


class Profile:
    def __init__(
        self, frames: Frames, focus: Focus, quantity: str, route: Sequence[str] | None = None
    ) -> None:
        network, self._frames, self._quantity = frames.network, frames, check_quantity(quantity)
        if route or focus.junction is None:
            names = list(route or [focus.road])
            edges = np.cumsum([0] + [network.road(name).length for name in names])
            starts, crossings, x_label = edges[:-1], edges[1:-1], "distance"
        else:
            junction = network.junction(focus.junction)
            names = [*junction.incoming, *junction.outgoing]
            before = [-network.road(name).length for name in junction.incoming]
            starts, crossings = np.array(before + [0] * len(junction.outgoing)), np.zeros(1)
            x_label = f"distance from junction {style.shortened(junction.name)}"
        self._rows = frames.rows(names)
        crowded = len(names) > _FEW_ROADS and not route
        self._on_top = [k for k, name in enumerate(names) if crowded and name == focus.road]
        ends = starts + frames["length"][self._rows]
        # The first and last bins are drawn out to the ends of their road.
        position = frames["position"]
        self._bins = np.r_[0, 0 : len(position) : -(-len(position) // _MOST_POINTS), -1]
        along = np.r_[0, position[self._bins[1:-1]], 1]
        self._x = starts[:, None] + along * (ends - starts)[:, None]

        self._names, self._colours = names, colours(network, names)
        self._curve_colours = [self._colours[name] for name in names]
        diagrams = [network.road(name).diagram for name in names]
        top = max(map(_TOP[quantity], diagrams))
        levels = [
            d.critical_density
            if quantity == "density"
            else getattr(d, quantity)(d.critical_density)
            for d in diagrams
        ]
        light = 1.5 * max(levels)  # In towns, the jam density would flatten all free traffic.
        if light < 0.6 * top and frames[quantity][:, self._rows].max() < light:
            top = light
        y_range = (-0.03 * top, 1.05 * top)
        guides = dict.fromkeys(zip(starts, ends, levels, strict=True))
        self._most = frames["vehicles"][:, self._rows].max()
        self._panel = Panel(
            title=frames.flux,
            x_range=(float(starts.min()), float(ends.max())),
            y_range=y_range,
            x_label=frames.label(x_label, "x"),
            y_label=frames.label(quantity, quantity),
            layers={
                "junctions": Curves(
                    joined([(x, x) for x in crossings]), joined([y_range] * len(crossings)), width=1
                ),
                "reference": Curves(
                    joined([(start, end) for start, end, _ in guides]),
                    joined([(level, level) for *_, level in guides]),
                    width=1,
                    dash="dashed",
                ),
            },
        )

    def at(self, frame: int, counts: bool = False) -> Panel:
        """With `counts`, the key also gives the vehicles on each road."""
        frames = self._frames
        values = frames[self._quantity][frame, self._rows][:, self._bins]
        key = [Entry("vehicles on", colour="")] if counts else []
        for name, colour in self._colours.items():
            vehicles = frames["vehicles"][frame, road_numbers(frames.network)[name]]
            count = f": {style.count_text(vehicles, self._most)}" if counts else ""
            key.append(Entry(style.road_label(frames.network.road(name)) + count, colour))
        key.append(Entry(_REFERENCE[self._quantity], dash="dashed"))
        panel, top, paint = replace(self._panel, key=key), self._on_top, self._curve_colours
        if not top:
            return panel.with_layers(roads=Curves(self._x, values, paint, 2.5, names=self._names))
        return panel.with_layers(
            roads=Curves(self._x, values, paint, width=1.5, names=self._names),
            selected=Curves(self._x[top], values[top], [paint[top[0]]], width=4),
        )
