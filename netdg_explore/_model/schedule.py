"""Turning shares that change in time."""

from dataclasses import dataclass
from typing import Any

from . import checks
from .piecewise import StepFunction


@dataclass(frozen=True, init=False)
class Schedule(StepFunction[Any]):
    """A junction's shares in time, with one more value than breaks.

    Each value is anything that `alpha` takes. At a break, the later one is in force.
    """

    _EXAMPLE = "[600], [0.75, 0.5]"

    def _checked_values(self, values: Any, what: str) -> tuple[Any, ...]:
        return checks.sequence(values, what)

    def __call__(self, time: float) -> Any:
        return self.values[self._step_at(checks.number(time, "time"))]
