"""Step functions of distance or time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks


@dataclass(frozen=True, init=False)
class Piecewise:
    """A step function, with one more value than breaks. At a break it takes the later value."""

    breaks: tuple[float, ...]
    values: tuple[float, ...]

    def __init__(self, breaks: ArrayLike, values: ArrayLike) -> None:
        at = checks.increasing(breaks, "Piecewise breaks")
        levels = checks.array(values, "Piecewise values", unlimited=True)
        if len(levels) != len(at) + 1:
            raise ValueError(
                f"Piecewise has {len(at)} breaks and {len(levels)} values. "
                "Give one more value than breaks, as in Piecewise([0.5], [0, 1])."
            )
        checks.settle(self, breaks=tuple(at.tolist()), values=tuple(levels.tolist()))

    def __call__(self, at: ArrayLike) -> Any:
        return np.asarray(self.values)[np.searchsorted(self.breaks, np.asarray(at), "right")]


def steps_of(value: float | Piecewise) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The breaks and values of a step function or a constant."""
    return (value.breaks, value.values) if isinstance(value, Piecewise) else ((), (value,))


def scaled(value: float | Piecewise, factor: float) -> float | Piecewise:
    if isinstance(value, Piecewise):
        return Piecewise(value.breaks, np.multiply(value.values, factor))
    return value * factor


def spans(value: float | Piecewise) -> list[tuple[float, float, float]]:
    """The start, the end and the value of each step, from −inf to inf."""
    breaks, values = steps_of(value)
    return list(zip((-np.inf, *breaks), (*breaks, np.inf), values, strict=True))
