"""Colours and words shared by all views. The colours read on both white and near-black."""

from typing import Any

import numpy as np

GREY = "#868b94"
STOP = "#d55e00"
CLOSED = "#d81e2c"
NARROWED = "#f28500"
# After Okabe and Ito's palette for colour-blind readers. The first three stand in for the
# paper's red, green and blue.
ROAD_COLOURS = (
    *("#d55e00", "#009e73", "#2f7fd0", "#e69f00"),
    *("#cc79a7", "#56b4e9", "#9a8f3c", "#8e6bd8"),
)
# Lightness falls all the way, so the order survives any colour blindness and grey print.
RAMP_STOPS = ("#9bdcc6", "#62b7e0", "#7b85e0", "#b04fb0", "#c81840")
LEVELS = 16

QUANTITIES = ("density", "flow", "speed")
RAMP_LABELS = {
    "density": ("0", "critical", "jam"),
    "flow": ("0", "half", "capacity"),
    "speed": ("free", "half", "stopped"),
}
_FLUX_LABELS = {
    "alpha-inside": "α-inside",
    "alpha-outside": "α-outside",
    "lax-friedrichs": "Lax–Friedrichs",
    "fifo": "FIFO",
}


def flux_label(name: str) -> str:
    return _FLUX_LABELS.get(name, name)


def ramp(count: int) -> Any:
    """`count` RGB colours from calm to congested."""
    stops = np.array([list(bytes.fromhex(stop[1:])) for stop in RAMP_STOPS])
    at, known = np.linspace(0, 1, count), np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(at, known, rgb) for rgb in stops.T]).round().astype(np.uint8)


RAMP = ["#" + bytes(colour).hex() for colour in ramp(LEVELS)]


def shortened(name: str, most: int = 24) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def road_label(name: str, most: int = 24) -> str:
    return f"road {name}" if len(name) <= 2 else shortened(name, most)


def count_text(value: float, largest: float) -> str:
    """A number of vehicles, to as many decimals as suit the largest one beside it."""
    decimals = 4 if largest < 3 else 1 if largest < 1000 else 0
    return f"{value:z,.{decimals}f}"
