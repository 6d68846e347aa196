"""Step functions of distance or time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks

Value = TypeVar("Value")


@dataclass(frozen=True, init=False)
class StepFunction(ABC, Generic[Value]):
    """What `Piecewise` and `Schedule` share. They differ in the kind of value that they hold."""

    breaks: tuple[float, ...]
    values: tuple[Value, ...]

    _EXAMPLE = ""  # Good arguments, for the message that refuses bad ones.

    def __init__(self, breaks: ArrayLike, values: ArrayLike | Sequence[Value]) -> None:
        kind = type(self).__name__
        at = checks.increasing(breaks, f"{kind} breaks")
        levels = self._checked_values(values, f"{kind} values")
        if len(levels) != len(at) + 1:
            raise ValueError(
                f"{kind} has {len(at)} breaks and {len(levels)} values. "
                f"Give one more value than breaks, as in {kind}({self._EXAMPLE})."
            )
        checks.set_frozen_fields(self, breaks=tuple(at.tolist()), values=levels)

    @abstractmethod
    def _checked_values(self, values: Any, what: str) -> tuple[Value, ...]: ...

    def _step_at(self, at: ArrayLike) -> Any:
        """The index of the value in force at each point. At a break, that is the later one."""
        return np.searchsorted(self.breaks, np.asarray(at), "right")


@dataclass(frozen=True, init=False)
class Piecewise(StepFunction[float]):
    """A step function, or piecewise constant function, of distance or time. Call it for its values.

    Parameters
    ----------
    breaks : array_like
        The increasing distances or times at which it jumps. At a break it takes the later value.
    values : array_like
        One more than there are breaks.

    Examples
    --------
    >>> rush = nd.Piecewise([600, 1200], [0.1, 0.4, 0])
    >>> rush([0, 600, 2000])
    array([0.1, 0.4, 0. ])
    """

    _EXAMPLE = "[0.5], [0, 1]"

    def _checked_values(self, values: Any, what: str) -> tuple[float, ...]:
        return tuple(checks.array(values, what, unlimited=True).tolist())

    def __call__(self, at: ArrayLike) -> Any:
        return np.asarray(self.values)[self._step_at(at)]


def steps_of(value: float | Piecewise) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The breaks and values of a step function or a constant."""
    return (value.breaks, value.values) if isinstance(value, Piecewise) else ((), (value,))


def scaled(value: float | Piecewise, factor: float) -> float | Piecewise:
    if isinstance(value, Piecewise):
        return Piecewise(value.breaks, np.multiply(value.values, factor))
    return value * factor


def total_until(flow: float | Piecewise, time: float) -> float:
    """The integral from time 0."""
    if not isinstance(flow, Piecewise):
        return flow * time
    return sum(level * max(0, min(end, time) - max(start, 0)) for start, end, level in spans(flow))


def spans(value: float | Piecewise) -> list[tuple[float, float, float]]:
    """The start, the end and the value of each step, from −inf to inf."""
    breaks, values = steps_of(value)
    return list(zip((-np.inf, *breaks), (*breaks, np.inf), values, strict=True))
