"""Colours and words shared by all views. The colours read on both white and near-black."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._model import Road
from .._model.units import SECONDS as SECONDS
from .._rounding import exponent

GREY = "#868b94"
INK = "#3c4048"  # Only for pictures, which are always on white.
EMPTY = "#b4b8bf"
CHOSEN = "#f0b400"
STOP = "#d55e00"
GO = "#1fa35c"
CLOSED = "#d81e2c"
NARROWED = "#f28500"
# After Okabe and Ito's palette for colour-blind readers. The first three stand in for the
# paper's red, green and blue.
ROAD_COLOURS = (
    *("#d55e00", "#009e73", "#2f7fd0", "#e69f00"),
    *("#cc79a7", "#56b4e9", "#9a8f3c", "#8e6bd8"),
)
# Lightness falls all the way, so the order survives any colour blindness and grey print.
COLOUR_STOPS = ("#33b890", "#3a9bd8", "#7478dc", "#b04ab0", "#c00c34")
# A whole area in those colours would be heavy, and a queue would not stand out from it.
AREA_STOPS = ("#9bdcc6", "#62b7e0", "#7b85e0", "#b04fb0", "#c81840")
CHANGE_STOPS = ("#0b66c3", "#6ab0e8", EMPTY, "#f0955a", "#c81840")
LEVELS = 16

QUANTITIES = ("density", "flow", "speed")
CHANGES = {"flow-change": "change in flow", "change": "change in delay"}  # From a baseline.
MAP_QUANTITIES = (*QUANTITIES, "delay", *CHANGES)
_FLUX_LABELS = {
    "alpha-inside": "α-inside",
    "alpha-outside": "α-outside",
    "lax-friedrichs": "Lax–Friedrichs",
    "fifo": "FIFO",
}


def flux_label(name: str) -> str:
    return _FLUX_LABELS.get(name, name)


def colour_scale(count: int, stops: Sequence[str] = COLOUR_STOPS) -> Any:
    """`count` RGB colours, by default from calm to congested."""
    known = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    at, places = np.linspace(0, 1, count), np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(at, places, rgb) for rgb in known.T]).round().astype(np.uint8)


def hex_colours(colours: Any) -> list[str]:
    return ["#" + bytes(colour).hex() for colour in colours]


PALETTE = hex_colours(colour_scale(LEVELS))


def shortened(name: str, most: int = 24) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def road_label(road: Road, most: int = 24) -> str:
    """A road's short name. Labels repeat, so the end of its name goes with one."""
    if road.label:
        name = road.name if len(road.name) <= 9 else "…" + road.name[-8:]
        return f"{shortened(road.label, most - 4)} ({name})"
    return f"road {road.name}" if len(road.name) <= 2 else shortened(road.name, most)


def full_name(road: Road) -> str:
    return f"{road.label} ({road.name})" if road.label else road.name


def count_text(value: float, largest: float) -> str:
    """A number of vehicles, to as many decimals as suit the largest one beside it."""
    decimals = 4 if largest < 3 else 1 if largest < 100 else 0
    return _trimmed(f"{value:z,.{decimals}f}")


def figure_text(value: float, sign: str = "") -> str:
    """Three significant digits within four decimals, or all that lie before the point."""
    decimals = min(4, max(0, 2 - exponent(value)))
    return _trimmed(f"{value:{sign}z,.{decimals}f}").replace("-", "−")


def _trimmed(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def time_text(time: float, unit: str) -> str:
    """A time as people say it: 0.75 h is "45 min", and 1.5 h is "1 h 30 min"."""
    if unit not in ("h", "min"):
        return f"{time:,.4g} {unit}".strip() if time < 1e4 else f"{time:,.0f} {unit}".strip()
    minutes, seconds = divmod(round(time * SECONDS[unit]), 60)
    parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {name}" for count, name in parts if count) or "0 min"
