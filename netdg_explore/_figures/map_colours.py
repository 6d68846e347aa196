"""What colour each piece of the map has in each frame, and the key to those colours."""

from typing import Any, NamedTuple

import numpy as np

from .._model import checks, road_numbers
from . import style
from .centrelines import Pieces
from .frames import Frames
from .scene import ColourBar

_BOLD_FROM = {"density": 0.56, "flow": 2, "speed": 0.5, "delay": 0.4}  # Of the colour scale.
_FEW = 0.01  # Of the busiest road's traffic. A smaller change is no detour, and stays pale.
_NEGLIGIBLE = 1e-6  # Of the time spent in the network: round-off, and not delay.


class Colouring(NamedTuple):
    levels: Any  # By frame and piece. A total for the whole run has one frame.
    palette: list[str]  # Later levels are drawn over earlier ones.
    bold_from: int  # The first level that is drawn wide, so that it shows at any zoom.
    colour_bar: ColourBar
    values: Any  # What the levels stand for.


class Change(NamedTuple):
    """A gain or a loss for each road."""

    values: Any
    top: float  # The size that gets the strongest colour.
    title: str


def colouring(
    frames: Frames, pieces: Pieces, quantity: str | Change, baseline: Frames | None
) -> Colouring:
    if isinstance(quantity, Change):
        return _diverging(pieces, quantity)
    checks.choice(quantity, style.MAP_QUANTITIES, "quantity")
    if quantity in style.CHANGES:
        return _diverging(pieces, _change(frames, baseline, quantity))
    if quantity == "delay":
        values = lost = frames.time_lost[None, pieces.road]
        top = _top(frames, lost)
        severity = np.sqrt(lost / top)  # A few roads have most of it, and the rest must show too.
        empty = frames["vehicle_time"][-1:, pieces.road] + lost <= 0
        labels = [style.figure_text(top * part**2) for part in (0, 0.5, 1)]
        colour_bar = ColourBar(frames.label("delay", "vehicle_time") + " in the whole run", labels)
    else:
        density = pieces.means(frames["density"])
        values = density if quantity == "density" else pieces.means(frames[quantity])
        severity = frames.severity(quantity, values, pieces.road)
        empty, colour_bar = frames.is_empty(density, pieces.road), frames.colour_bar(quantity)
    levels = 1 + (severity * style.LEVELS).clip(0, style.LEVELS - 1).astype(np.uint8)
    levels[empty] = 0
    bold_from = 1 + round(_BOLD_FROM[quantity] * style.LEVELS)
    return Colouring(levels, [style.EMPTY, *style.PALETTE], bold_from, colour_bar, values)


def _change(frames: Frames, baseline: Frames | None, quantity: str) -> Change:
    if baseline is None:
        raise ValueError("To show the change, the map needs a baseline. Pin or give one first.")
    if road_numbers(baseline.network).keys().isdisjoint(road_numbers(frames.network)):
        raise ValueError("The baseline has none of these roads. Give a run of the same place.")
    if quantity == "flow-change":
        return flow_change(baseline, frames, frames)
    change = frames.time_lost - frames.on_own_roads(baseline, baseline.time_lost)
    return Change(change, _top(frames, change), frames.label("change in delay", "vehicle_time"))


def flow_change(before: Frames, after: Frames, shown: Frames) -> Change:
    """On the roads of `shown`, which is one of the two."""
    first, second = (shown.on_own_roads(run, run["exited"][-1]) for run in (before, after))
    top = max(abs(second - first).max(), _FEW * first.max()) or 1.0
    return Change(second - first, top, "change in the vehicles that pass")


def _diverging(pieces: Pieces, shown: Change) -> Colouring:
    change, top, steps = shown.values[None, pieces.road], shown.top, style.LEVELS // 2
    size = np.rint(np.sqrt(abs(change) / top) * steps)
    levels = (2 * size - (size > 0) * (change < 0)).astype(np.uint8)  # Gains and losses in turn.
    shades = style.hex_colours(style.colour_scale(2 * steps + 1, style.CHANGE_STOPS))
    palette = [shades[steps + (k + 1) // 2 * (-1) ** k] for k in range(2 * steps + 1)]
    labels = [style.figure_text(-top, "+"), "0", style.figure_text(top, "+")]
    colour_bar = ColourBar(shown.title, labels, style.CHANGE_STOPS)
    return Colouring(levels, palette, steps - 1, colour_bar, change)


def _top(frames: Frames, values: Any) -> float:
    return max(abs(values).max(), _NEGLIGIBLE * frames["vehicle_time"][-1].sum()) or 1.0
