"""Turning fractions that change in time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from . import checks
from .piecewise import StepFunction


@dataclass(frozen=True, init=False)
class Schedule(StepFunction[Any]):
    """Turning fractions that change in time, for a junction's `alpha`. Call it with a time.

    Parameters
    ----------
    breaks : array_like
        The increasing times of the changes. At a break, the later value is in force.
    values : sequence
        One more than there are breaks. Each is a distribution matrix, in any form of `alpha`.

    Examples
    --------
    >>> nd.Junction("J", ["a"], ["b", "c"], nd.Schedule([600], [0.75, 0.5])).alpha(600)
    ((0.5,), (0.5,))
    """

    _EXAMPLE = "[600], [0.75, 0.5]"

    def _checked_values(self, values: Any, what: str) -> tuple[Any, ...]:
        return checks.sequence(values, what)

    def __call__(self, time: float) -> Any:
        return self.values[self._step_at(checks.number(time, "time"))]
