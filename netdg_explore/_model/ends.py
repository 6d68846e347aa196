"""What happens at a road's end when no junction is there."""

from dataclasses import dataclass

from . import checks
from .piecewise import Piecewise


@dataclass(frozen=True)
class Closed:
    """Nothing crosses this end."""


@dataclass(frozen=True)
class Free:
    """A downstream end that takes all that arrives."""


@dataclass(frozen=True)
class Extrapolate:
    """The density outside equals the density just inside: the paper's outflow condition."""


@dataclass(frozen=True)
class Density:
    """The density outside, a number or a `Piecewise` in time, met through the Godunov flux."""

    value: float | Piecewise

    def __post_init__(self) -> None:
        checks.set_frozen_fields(self, value=level(self.value, "Density value"))


@dataclass(frozen=True)
class Demand:
    """Arrivals at an upstream end, a flow or a `Piecewise` in time. What cannot enter queues."""

    flow: float | Piecewise

    def __post_init__(self) -> None:
        checks.set_frozen_fields(self, flow=level(self.flow, "Demand flow"))


End = Closed | Free | Extrapolate | Density | Demand


def level(value: float | Piecewise, what: str) -> float | Piecewise:
    if isinstance(value, Piecewise):
        for extreme in (min, max):
            checks.non_negative(extreme(value.values), what)
        return value
    if callable(value):
        raise ValueError(f"{what} cannot be a function. Give a number or a Piecewise in time.")
    return checks.non_negative(value, what)
