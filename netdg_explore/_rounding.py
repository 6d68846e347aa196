"""Rounding to significant digits, and to round steps."""

import math
from collections.abc import Sequence
from typing import Literal

_ROUND_OFF = 1e-12  # A value that misses a round number by so little counts as that number.


def exponent(value: float) -> int:
    """The power of ten of the leading digit. It is 0 for 0."""
    return math.floor(math.log10(abs(value) or 1))


def significant(
    value: float, digits: int, towards: Literal["nearest", "down", "up"] = "nearest"
) -> float:
    """A value with so many significant digits. "down" and "up" are for positive values."""
    if towards != "nearest":
        unit = 10.0 ** (exponent(value) - digits + 1)
        down, up = value / unit * (1 + _ROUND_OFF), value / unit * (1 - _ROUND_OFF)
        value = unit * (math.floor(down) if towards == "down" else math.ceil(up))
    return float(f"{value:.{digits}g}")


def round_step(least: float, steps: Sequence[int] = (1, 2, 5, 10)) -> float:
    """The first of the `steps`, times a power of ten, that is no less than `least`."""
    unit = 10.0 ** exponent(least)
    return unit * next(k for k in steps if k * unit >= least * (1 - _ROUND_OFF))
