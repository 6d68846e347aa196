"""A limit on the flow at one point of a road."""

from __future__ import annotations

import math
from dataclasses import dataclass

from . import checks
from .piecewise import Piecewise

CLOSED = 1e-3  # Of a road's capacity. A bottleneck that passes no more than this closes the road.


@dataclass(frozen=True)
class Bottleneck:
    """A limit on the flow at one point of a road: an incident, a closure or a ramp meter.

    Parameters
    ----------
    capacity : float or Piecewise
        The greatest flow that passes. A `Piecewise` changes in time. `math.inf` means no limit.
    at : float, optional
        The point's distance from the road's start. By default it is the road's end.

    Examples
    --------
    >>> road = nd.Road("a", 1, initial=0.5, bottlenecks=[nd.Bottleneck(0.1)])
    >>> nd.solve(nd.Network([road]), 2).exited.values[-1].round(3)
    array([0.2])
    """

    capacity: float | Piecewise
    at: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self.capacity, Piecewise):
            limit(min(self.capacity.values), "Bottleneck capacity")
        elif callable(self.capacity):
            raise ValueError("Bottleneck capacity cannot be a function. Give a Piecewise in time.")
        else:
            checks.set_frozen_fields(self, capacity=limit(self.capacity, "Bottleneck capacity"))
        if self.at is not None:
            checks.set_frozen_fields(self, at=checks.number(self.at, "Bottleneck at"))


def limit(value: float, what: str) -> float:
    """A number of 0 or more, which may be infinite."""
    is_infinite = isinstance(value, float) and value == math.inf
    return math.inf if is_infinite else checks.non_negative(value, what)


def closure(who: str, start: float, end: float, capacity: float, at: float | None) -> Bottleneck:
    start = checks.non_negative(start, f"{who} the closure's start")
    end, capacity = limit(end, f"{who} the closure's end"), limit(capacity, f"{who} capacity")
    if end <= start:
        raise ValueError(
            f"{who} the closure ends at {end:g}, which is not after its start at {start:g}. "
            "Give the start first."
        )
    at = None if at is None else checks.number(at, f"{who} at")
    if end == math.inf:
        return Bottleneck(Piecewise([start], [math.inf, capacity]), at)
    return Bottleneck(Piecewise([start, end], [math.inf, capacity, math.inf]), at)
