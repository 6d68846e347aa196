"""Boundary conditions: what happens at a road's end when no junction is there."""

from __future__ import annotations

from dataclasses import dataclass

from . import checks
from .piecewise import Piecewise


@dataclass(frozen=True)
class Closed:
    """The boundary condition of no flow, at either end of a road. It is the default upstream.

    Examples
    --------
    >>> road = nd.Road("a", 1, initial=0.3, downstream=nd.Closed())
    >>> nd.solve(nd.Network([road]), 5).exited.values[-1]
    array([0.])
    """


@dataclass(frozen=True)
class Free:
    """The boundary condition of free outflow, the default downstream: all that arrives leaves.

    Examples
    --------
    >>> jam = nd.Road("a", 1, initial=1, downstream=nd.Free())
    >>> nd.solve(nd.Network([jam]), 0.5).outflow.values[-1].round(3)  # The capacity.
    array([0.25])
    """


@dataclass(frozen=True)
class Extrapolate:
    """The transmissive, or zero-gradient, boundary condition: the paper's outflow condition.

    The density outside equals the density just inside. It serves at either end.

    Examples
    --------
    >>> road = nd.Road("a", 1, initial=0.8, downstream=nd.Extrapolate())
    >>> nd.solve(nd.Network([road]), 0.5).outflow.values[-1].round(3)  # The queue stays.
    array([0.16])
    """


@dataclass(frozen=True)
class Density:
    """The Dirichlet boundary condition, at either end of a road, met through the Godunov flux.

    Parameters
    ----------
    value : float or Piecewise
        The density outside, from 0 to the jam density. A `Piecewise` changes in time.

    Examples
    --------
    >>> road = nd.Road("a", 1, upstream=nd.Density(0.2))
    >>> nd.solve(nd.Network([road]), 1).inflow.values[-1].round(3)
    array([0.16])
    """

    value: float | Piecewise

    def __post_init__(self) -> None:
        checks.set_frozen_fields(self, value=level(self.value, "Density value"))


@dataclass(frozen=True)
class Demand:
    """The inflow boundary condition, at an upstream end. What cannot enter waits in a point queue.

    Parameters
    ----------
    flow : float or Piecewise
        The vehicles that arrive in a unit of time. A `Piecewise` changes in time.

    Examples
    --------
    >>> road = nd.Road("a", 1, upstream=nd.Demand(0.3))  # Its capacity is 0.25.
    >>> nd.solve(nd.Network([road]), 2).queue.values[-1].round(3)
    array([0.1])
    """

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
