"""Turning shares that change in time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from . import checks


@dataclass(frozen=True, init=False)
class Schedule:
    """A junction's shares in time, with one more value than breaks.

    Each value is anything that `alpha` takes. At a break, the later one is in force.
    """

    breaks: tuple[float, ...]
    values: tuple[Any, ...]

    def __init__(self, breaks: ArrayLike, values: Sequence[Any]) -> None:
        times = checks.increasing(breaks, "Schedule breaks")
        shares = checks.sequence(values, "Schedule values")
        if len(shares) != len(times) + 1:
            raise ValueError(
                f"Schedule has {len(times)} breaks and {len(shares)} values. "
                "Give one more value than breaks, as in Schedule([600], [0.75, 0.5])."
            )
        checks.settle(self, breaks=tuple(times.tolist()), values=shares)

    def __call__(self, time: float) -> Any:
        return self.values[bisect_right(self.breaks, checks.number(time, "time"))]
