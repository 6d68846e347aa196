"""What a panel shows, for a test to see: as arrays, and as a few lines of rounded figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from .._rounding import exponent
from .scene import Curves, Layer, Panel, Raster, Texts

_PARTS = 5
_MOST_CURVES = 12  # Any more share one line.
_MOST_DECIMALS = 9  # What is smaller is round-off.
# Exact results such as 0.0625 lie on a tie, where round-off would pick the last digit.
_OFF_THE_TIE = 0.01 * np.pi


def arrays(panel: Panel) -> dict[str, xr.DataArray]:
    """Each layer that draws anything. Its values are y, and x is their coordinate."""
    found = {name: _array(layer) for name, layer in panel.layers.items()}
    return {name: array.copy() for name, array in found.items() if array.size}


def _array(layer: Layer) -> xr.DataArray:
    if isinstance(layer, Raster):
        return layer.values
    x, y = np.broadcast_arrays(np.asarray(layer.x, float), np.asarray(layer.y, float))
    if not isinstance(layer, Curves):
        texts = {"text": ("point", list(layer.texts))} if isinstance(layer, Texts) else {}
        return xr.DataArray(y, {"x": ("point", x), **texts}, "point")
    dims, (x, y) = ("curve", "point"), np.atleast_2d(x, y)
    names = {"curve": list(layer.names)} if layer.names and y.size else {}
    return xr.DataArray(y, {"x": (dims, x), **names}, dims)


def lines(panel: Panel) -> Iterator[str]:
    """A heading, and a line for each curve. Where the curves of results are known, only those."""
    axes = f"{panel.y_label} against {panel.x_label}"
    yield f"{panel.title}: {axes}" if panel.title else axes
    span, layers = panel.y_range[1] - panel.y_range[0], arrays(panel)
    results = [
        name
        for name, layer in panel.layers.items()
        if name in layers and (isinstance(layer, Raster) or getattr(layer, "names", None))
    ]
    for name in sorted(results, key=lambda name: name != "result") or layers:
        layer, values = panel.layers[name], layers[name].values
        if isinstance(layer, Raster):
            yield f"  {layer.values.name} on {layer.name}, in fifths from its start"
            for k, part in enumerate(np.array_split(values, _PARTS, axis=1), 1):
                yield line(f"{k}/{_PARTS}", part.mean(axis=1), values.max())
        elif isinstance(layer, Curves) and 0 < len(layer.names) <= _MOST_CURVES:
            which = "" if name in ("roads", "result") else f", {name}"
            for curve, row in zip(layer.names, values, strict=True):
                yield line(curve + which, row, span)
        elif not isinstance(layer, Texts):
            yield line(name, values, span)
            if not results:  # Such a layer may move sideways only.
                yield line(f"{name}, x", layers[name].x.values, np.ptp(panel.x_range))


def line(name: str, values: Any, span: float) -> str:
    """The means over five equal parts, and the extremes, to about a thousandth of the `span`."""
    decimals = min(_MOST_DECIMALS, 3 - exponent(3.1 * span))

    def text(known: Any, figure: Any) -> str:
        if not len(known := known[np.isfinite(known)]):
            return "–"
        steps = np.floor(figure(known) * 10.0**decimals + 0.5 + _OFF_THE_TIE)
        return f"{steps / 10.0**decimals:z.{max(0, decimals)}f}"

    values = np.ravel(values)
    means = " ".join(text(part, np.mean) for part in values.repeat(_PARTS).reshape(_PARTS, -1))
    return f"  {name}: {means}, from {text(values, np.min)} to {text(values, np.max)}"
