"""Fundamental diagrams: flow as a function of density."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .tabulating import tabulate


class Diagram(ABC):
    """A fundamental diagram: flow peaks at `critical_density`, and is 0 at `rho_max`."""

    if TYPE_CHECKING:  # Each is a field of some diagrams and a property of others.

        @property
        def v_max(self) -> float: ...
        @property
        def rho_max(self) -> float: ...
        @property
        def capacity(self) -> float: ...
        @property
        def critical_density(self) -> float: ...

    @abstractmethod
    def flow(self, density: ArrayLike) -> Any:
        """Compute the equilibrium flow f(ρ).

        Parameters
        ----------
        density : float or array_like
            From 0 to the jam density.

        Returns
        -------
        float or numpy.ndarray
        """

    @property
    @abstractmethod
    def wave_speeds(self) -> tuple[float, float]:
        """The speeds of the fastest waves with and against the traffic, both positive."""

    def demand(self, density: ArrayLike) -> Any:
        """Compute the most that traffic can send: the sending flow, or the paper's f_in.

        Parameters
        ----------
        density : float or array_like
            From 0 to the jam density.

        Returns
        -------
        float or numpy.ndarray
        """
        return self.flow(np.minimum(density, self.critical_density))

    def supply(self, density: ArrayLike) -> Any:
        """Compute the most that a road can take: the receiving flow, or the paper's f_out.

        Parameters
        ----------
        density : float or array_like
            From 0 to the jam density.

        Returns
        -------
        float or numpy.ndarray
        """
        return self.flow(np.maximum(density, self.critical_density))

    def speed(self, density: ArrayLike) -> Any:
        """Compute flow over density, or the free-flow speed on an empty road.

        Parameters
        ----------
        density : float or array_like
            From 0 to the jam density.

        Returns
        -------
        float or numpy.ndarray
        """
        rho = np.asarray(density, float)
        free = np.full(rho.shape, self.v_max)
        return np.divide(self.flow(rho), rho, out=free, where=rho != 0)[()]


@dataclass(frozen=True)
class Greenshields(Diagram):
    """The parabolic fundamental diagram f = v_max ρ (1 − ρ / rho_max), as in the paper.

    Parameters
    ----------
    v_max, rho_max : float, default 1.0
        The free-flow speed, and the jam density in vehicles per unit of length.

    Examples
    --------
    >>> nd.Greenshields(v_max=100, rho_max=120).capacity
    3000.0
    """

    v_max: float = 1.0
    rho_max: float = 1.0

    def __post_init__(self) -> None:
        checks.set_frozen_fields(
            self,
            v_max=checks.positive(self.v_max, "Greenshields v_max"),
            rho_max=checks.positive(self.rho_max, "Greenshields rho_max"),
        )

    @property
    def capacity(self) -> float:
        """The greatest flow, v_max rho_max / 4."""
        return self.v_max * self.rho_max / 4

    @property
    def critical_density(self) -> float:
        """The density at capacity: half the jam density."""
        return self.rho_max / 2

    @property
    def wave_speeds(self) -> tuple[float, float]:
        return self.v_max, self.v_max

    def flow(self, density: ArrayLike) -> Any:
        return self.v_max * np.multiply(density, 1 - np.divide(density, self.rho_max))


@dataclass(frozen=True)
class Triangular(Diagram):
    """The triangular fundamental diagram, as in the cell transmission model.

    Traffic keeps the free-flow speed up to capacity. Then the flow falls in a straight line to 0.

    Parameters
    ----------
    v_max : float
        The free-flow speed.
    capacity : float
        The greatest flow of all lanes together. At a signal, it is the saturation flow.
    rho_max : float
        The jam density of all lanes together, in vehicles per unit of length.

    Examples
    --------
    >>> lane = nd.Triangular(v_max=100, capacity=2000, rho_max=120)
    >>> lane.critical_density, lane.wave_speeds
    (20.0, (100.0, 20.0))
    """

    v_max: float
    capacity: float
    rho_max: float

    def __post_init__(self) -> None:
        for field in ("v_max", "capacity", "rho_max"):
            value = checks.positive(getattr(self, field), f"Triangular {field}")
            checks.set_frozen_fields(self, **{field: value})
        if self.critical_density >= self.rho_max:
            raise ValueError(
                f"Triangular capacity {self.capacity:g} cannot be reached. Keep it below "
                f"v_max * rho_max = {self.v_max * self.rho_max:g}, and check the units."
            )

    @property
    def critical_density(self) -> float:
        """The density at capacity: capacity / v_max."""
        return self.capacity / self.v_max

    @property
    def wave_speeds(self) -> tuple[float, float]:
        return self.v_max, self.capacity / (self.rho_max - self.critical_density)

    def flow(self, density: ArrayLike) -> Any:
        forward, backward = self.wave_speeds
        room = np.subtract(self.rho_max, density)
        return np.minimum(np.multiply(forward, density), backward * room)


@dataclass(frozen=True, init=False, repr=False)
class Tabulated(Diagram):
    """A piecewise linear fundamental diagram: straight lines through a table's points.

    Parameters
    ----------
    density : array_like
        Three or more increasing densities, from 0 to the jam density.
    flow : array_like
        The flow at each. It starts at 0, rises to one peak and falls to 0.

    Attributes
    ----------
    densities, flows : tuple of float
        The points.

    Examples
    --------
    >>> nd.Tabulated([0, 10, 30, 120], [0, 1000, 1800, 0]).speed([5, 20])
    array([100.,  70.])
    """

    densities: tuple[float, ...]
    flows: tuple[float, ...]

    def __init__(self, density: ArrayLike, flow: ArrayLike) -> None:
        rho = checks.increasing(density, "Tabulated density values")
        f = checks.array(flow, "Tabulated flow")
        if len(rho) != len(f) or len(f) < 3:
            raise ValueError(
                f"Tabulated has {len(rho)} densities and {len(f)} flows. "
                "Give one flow for each density, and at least three points."
            )
        if rho[0] != 0 or f[0] != 0 or f[-1] != 0 or f[1] <= 0:
            raise ValueError(
                "Tabulated must start at density 0 with flow 0, rise from there, "
                "and end with flow 0 at the jam density. Add or correct those points."
            )
        rising = np.arange(len(f) - 1) < f.argmax()
        wrong = np.flatnonzero(np.where(rising, np.diff(f) < 0, np.diff(f) > 0))
        if wrong.size:
            raise ValueError(
                f"Tabulated flow turns back after density {rho[wrong[0]]:g}. "
                "Smooth the table so that it rises to one peak and then falls."
            )
        checks.set_frozen_fields(self, densities=tuple(rho.tolist()), flows=tuple(f.tolist()))

    @classmethod
    def from_function(
        cls, flow: Callable[[Any], Any], rho_max: float, *, tolerance: float = 1e-4
    ) -> Tabulated:
        """Make a table that follows a formula.

        Parameters
        ----------
        flow : callable
            The flow at a density. It must rise from 0 to one peak, and fall to 0 at `rho_max`.
        rho_max : float
            The jam density.
        tolerance : float, default 1e-4
            The most that the table may differ from the formula, as a fraction of the capacity.

        Returns
        -------
        Tabulated

        Examples
        --------
        >>> cubic = nd.Tabulated.from_function(lambda rho: rho * (1 - rho**2), rho_max=1)
        >>> round(cubic.critical_density, 3), round(cubic.capacity, 3)
        (0.577, 0.385)
        """
        return cls(*tabulate(flow, rho_max, tolerance))

    def __repr__(self) -> str:
        return f"Tabulated(density={self.densities}, flow={self.flows})"

    @property
    def v_max(self) -> float:
        """The free-flow speed: that of light traffic, up to the first point after 0."""
        return self.flows[1] / self.densities[1]

    @property
    def rho_max(self) -> float:
        """The jam density."""
        return self.densities[-1]

    @property
    def capacity(self) -> float:
        """The greatest flow."""
        return max(self.flows)

    @property
    def critical_density(self) -> float:
        """The least density at capacity."""
        return self.densities[self.flows.index(self.capacity)]

    @property
    def wave_speeds(self) -> tuple[float, float]:
        slopes = np.diff(self.flows) / np.diff(self.densities)
        return float(slopes.max()), float(-slopes.min())

    def flow(self, density: ArrayLike) -> Any:
        return np.interp(np.asarray(density, float), self.densities, self.flows)


def top_speed(diagram: Diagram) -> float:
    """The greatest speed. In a measured table, that may be more than light traffic's `v_max`."""
    if not isinstance(diagram, Tabulated):
        return diagram.v_max
    return max(f / rho for f, rho in zip(diagram.flows[1:], diagram.densities[1:], strict=True))
