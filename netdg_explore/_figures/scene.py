"""A picture as data. Layers have names, so that a live figure can update those that changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from .._model.checks import Floats
from .style import COLOUR_STOPS, GREY

Dash = Literal["solid", "dashed", "dotted"]
Range = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curves:
    """A curve for each row of `y`. NaN breaks a curve."""

    x: Any
    y: Any
    colours: Sequence[str] = (GREY,)
    width: float = 2
    dash: Dash = "solid"
    opacity: float = 1
    fill: float = 0  # The opacity of the area that each curve encloses.
    marked: bool = False  # A dot on each point. Only Matplotlib draws it.
    names: Sequence[str] = ()  # Of the curves, if they show a result and are no mere guides.


@dataclass(frozen=True, eq=False)
class Dots:
    x: Any
    y: Any
    colours: Sequence[str] = (GREY,)
    size: int = 64
    opacity: float = 1  # Only Matplotlib draws it.


@dataclass(frozen=True, eq=False)
class Texts:
    x: Any
    y: Any
    texts: Sequence[str]
    colours: Sequence[str] = (GREY,)
    align: Literal["start", "middle", "end"] = "middle"
    tilts: Sequence[float] = (0,)  # In degrees. Only maps have them.
    halo: bool = False  # A white outline, for text on strong colours.


@dataclass(frozen=True, eq=False)
class Raster:
    """RGB pixels, the first row at the bottom, that fill the panel."""

    pixels: Any
    values: Any  # What they stand for, as a DataArray over time and distance.
    name: str


Layer = Curves | Dots | Texts | Raster


class Entry(NamedTuple):
    """One item of a panel's key. Without a colour, it is plain text."""

    text: str
    colour: str = GREY
    dash: Dash = "solid"
    disc: bool = False


class ColourBar(NamedTuple):
    """The key to a scale of colours, with labels for its start, middle and end."""

    title: str
    labels: Sequence[str]
    stops: Sequence[str] = COLOUR_STOPS


@dataclass(frozen=True)
class Panel:
    title: str
    x_range: Range
    y_range: Range
    layers: dict[str, Layer]
    x_label: str = ""  # A panel without labels is a map: no axes, and equal scales.
    y_label: str = ""
    key: list[Entry] = field(default_factory=list)
    colour_bar: ColourBar | None = None
    logarithmic: bool = False  # On both axes. Only Matplotlib draws it.

    def with_layers(self, **layers: Layer) -> "Panel":
        return replace(self, layers=self.layers | layers)


def labelled(text: str, unit: str | None) -> str:
    return f"{text} ({unit})" if unit else text


def joined(parts: Sequence[Any] | Floats) -> Floats:
    """Several pieces as one curve, with NaN between them."""
    return np.concatenate(
        [np.append(np.asarray(part, float), np.nan) for part in parts] or [np.empty(0)]
    )


def cursor(time: float, y_range: Range) -> Curves:
    return Curves([time, time], y_range, width=1.5)


class Traces:
    """Panels against time, with a cursor at the frame on show."""

    def __init__(self, times: Floats, panels: list[Panel]) -> None:
        self._times, self._panels = times, panels

    def at(self, frame: int | None) -> list[Panel]:
        if frame is None:
            return self._panels
        time = self._times[frame]
        return [panel.with_layers(cursor=cursor(time, panel.y_range)) for panel in self._panels]
