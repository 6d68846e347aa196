"""A user's own function of a result, against time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from .._model import road_numbers
from .._model.checks import Floats
from .._rounding import round_step
from . import style
from .focus import colours
from .frames import Frames
from .scene import Curves, Entry, Layer, Panel, Range, Traces, labelled

TraceFunction = Callable[[xr.Dataset], xr.DataArray]
_MOST_CURVES, _MOST_IN_THE_KEY = 200, 12


class OwnTrace(Traces):
    """Solid curves are of `frames`, dashed ones of `other`, and dotted ones of `baseline`."""

    def __init__(
        self,
        function: TraceFunction,
        title: str,
        frames: Frames,
        other: Frames | None = None,
        baseline: Frames | None = None,
    ) -> None:
        runs = {"baseline": baseline, "compared": other, "result": frames}
        values = {name: _evaluated(function, title, run) for name, run in runs.items() if run}
        shown = values["result"]
        names = list(dict.fromkeys(n for each in reversed(values.values()) for n in _names(each)))
        paint, key = _colours(frames, shown, names)
        dashes: dict[str, Any] = {"baseline": "dotted", "compared": "dashed", "result": "solid"}
        layers: dict[str, Layer] = {name: Curves([], [], dash=dashes[name]) for name in runs}
        for name, each in values.items():
            own = _names(each)
            curves = np.where(np.isinf(each.values), np.nan, each.values)
            look = [paint[curve] for curve in own]
            layers[name] = Curves(each["time"].values, curves, look, dash=dashes[name], names=own)
        if other:
            key += [Entry(frames.flux), Entry(other.flux, dash="dashed")]
        key += [Entry("baseline", dash="dotted")] * bool(baseline)
        y_range = _round_range(np.concatenate([each.values.ravel() for each in values.values()]))
        unit = shown.attrs.get("units")
        label = (
            labelled(style.shortened(str(shown.name), 18), unit) if shown.name else unit or "value"
        )
        panel = Panel(title, frames.span, y_range, layers, frames.label("time", "time"), label, key)
        super().__init__(frames.times, [panel])


def _evaluated(function: TraceFunction, title: str, frames: Frames) -> xr.DataArray:
    """The function's values, with a row for each curve and a column for each time."""
    found: Any = function(frames.dataset.copy())
    who = f"The function of the plot {title!r}" if title else "The function of a Trace"
    if not isinstance(found, xr.DataArray) or found.dtype.kind not in "biuf":
        raise ValueError(
            f"{who} must return a DataArray of numbers, such as ds.vehicles, "
            f"and returned a {type(found).__name__}."
        )
    if "time" not in found.indexes or found.ndim > 2 or not found.size:
        raise ValueError(
            f"{who} returned the sizes {dict(found.sizes)}. It needs the dimension time, with its "
            "coordinate, and at most one more. Use sel, sum or mean on the others."
        )
    found = found if found.ndim == 2 else found.expand_dims(_curve=[str(found.name or "value")])
    found = found.transpose(..., "time").astype(float)
    if len(found) > _MOST_CURVES:
        raise ValueError(
            f"{who} returned {len(found):,} curves, and a plot takes {_MOST_CURVES}. "
            f"Select or sum along {found.dims[0]!r}."
        )
    return found


def _names(curves: xr.DataArray) -> list[str]:
    if curves.dims[0] == "turn" and {"from_road", "to_road"} <= curves.coords.keys():
        ends = zip(curves["from_road"].values, curves["to_road"].values, strict=True)
        return [f"{source} → {target}" for source, target in ends]
    labels = curves[curves.dims[0]].values.tolist()
    return [f"{label:.4g}" if isinstance(label, float) else str(label) for label in labels]


def _colours(
    frames: Frames, shown: xr.DataArray, names: list[str]
) -> tuple[dict[str, str], list[Entry]]:
    """Each curve's colour, and their key. A road keeps the colour that it has in other views."""
    network, palette = frames.network, style.ROAD_COLOURS
    paint = {name: palette[k % len(palette)] for k, name in enumerate(names)}
    texts = {name: style.shortened(name) for name in names}
    if shown.dims[0] == "road":
        roads = [name for name in names if name in road_numbers(network)]
        paint |= colours(network, roads)
        texts |= {name: style.road_label(network.road(name)) for name in roads}
    if shown.dims[0] == "_curve":
        return paint, []
    key = [Entry(texts[name], paint[name]) for name in names[:_MOST_IN_THE_KEY]]
    more = len(names) - len(key)
    return paint, key + [Entry(f"and {more} more", colour="")] * bool(more)


def _round_range(values: Floats) -> Range:
    """It moves in round steps, so that the axis holds still while a slider moves."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    size = max(-low, high)
    if not 1e-6 * size < high - low < size / 3:  # Only a small, real variation is worth a zoom.
        low, high = min(low, 0), max(high, 0)
    step = round_step((high - low) / 5 or 1)
    low, high = step * math.floor(low / step + 1e-6), step * math.ceil(high / step - 1e-6)
    margin = 0.04 * (high - low or step)
    return low - margin, max(high, low + step) + margin
