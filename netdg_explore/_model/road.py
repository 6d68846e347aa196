"""One directed road."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .bottleneck import Bottleneck
from .checks import Floats
from .diagrams import Diagram, Greenshields, Tabulated, Triangular
from .ends import Closed, Demand, Density, End, Extrapolate, Free
from .piecewise import Piecewise, steps_of

Initial = float | Piecewise | tuple[float, ...] | Callable[[Any], Any]

_PAPER_DIAGRAM = Greenshields()
_ALLOWED_ENDS = {
    "upstream": (Closed, Extrapolate, Density, Demand),
    "downstream": (Closed, Free, Extrapolate, Density),
}


@dataclass(frozen=True, init=False)
class Road:
    """A one-way road, or link. Any consistent units will do.

    Parameters
    ----------
    name : str
        It must be unique in the network.
    length : float
        In the network's unit of length.
    initial : float, Piecewise, callable or array_like, default 0
        The density at time 0: a number, a `Piecewise` or a function of the distance from the
        road's start, or an array of densities on equal bins.
    diagram : Greenshields, Triangular or Tabulated, default Greenshields()
        The fundamental diagram.
    upstream : Closed, Extrapolate, Density or Demand, optional
        The boundary condition at the start, if it meets no junction. By default, `Closed`.
    downstream : Closed, Free, Extrapolate or Density, optional
        The boundary condition at the end, if it meets no junction. By default, `Free`.
    geometry : array_like, optional
        Two or more (x, y) points, for maps only.
    label : str, optional
        What people call the road, such as a street's name. It need not be unique.
    bottlenecks : sequence of Bottleneck, default ()
        Limits on the flow at some of its points.
    lane_of : str, optional
        Roads with the same `lane_of` are the lanes of one street, in one direction.
        `Network.with_closure` takes that name for all of them.
    real_fraction : float, optional
        It is set by `read_sumo`, on a road that it made up or lengthened. Only this fraction of
        the length counts in a result's `vehicle_distance`.

    Examples
    --------
    >>> road = nd.Road("main", 500, diagram=nd.Triangular(12.5, 0.5, 0.15), upstream=nd.Demand(0.2))
    >>> nd.solve(nd.Network([road]), 100).exited.values[-1].round(1)
    array([12.])
    """

    name: str
    length: float
    initial: Initial
    diagram: Diagram
    upstream: End | None
    downstream: End | None
    geometry: tuple[tuple[float, float], ...] | None
    label: str | None
    bottlenecks: tuple[Bottleneck, ...]
    lane_of: str | None
    real_fraction: float | None

    def __init__(
        self,
        name: str,
        length: float,
        *,
        initial: float | Piecewise | Callable | ArrayLike = 0,
        diagram: Diagram = _PAPER_DIAGRAM,
        upstream: Closed | Extrapolate | Density | Demand | None = None,
        downstream: Closed | Free | Extrapolate | Density | None = None,
        geometry: ArrayLike | None = None,
        label: str | None = None,
        bottlenecks: Sequence[Bottleneck] = (),
        lane_of: str | None = None,
        real_fraction: float | None = None,
    ) -> None:
        who = f"Road {name!r}:"
        if not isinstance(diagram, Greenshields | Triangular | Tabulated):
            raise ValueError(
                f"{who} diagram must be Greenshields(...), Triangular(...) or Tabulated(...), "
                f"not {diagram!r}. Those are the fundamental diagrams."
            )
        checks.set_frozen_fields(
            self,
            name=checks.name(name, "A road's name"),
            length=checks.positive(length, f"{who} length"),
            diagram=diagram,
            upstream=_checked_end(upstream, "upstream", diagram, who),
            downstream=_checked_end(downstream, "downstream", diagram, who),
            geometry=None if geometry is None else _checked_geometry(geometry, who),
            label=None if label is None else checks.name(label, f"{who} label"),
            lane_of=None if lane_of is None else checks.name(lane_of, f"{who} lane_of"),
            real_fraction=_checked_fraction(real_fraction, f"{who} real_fraction"),
        )
        checks.set_frozen_fields(
            self,
            initial=_checked_initial(initial, self, f"{who} initial density"),
            bottlenecks=_checked_bottlenecks(bottlenecks, self.length, who),
        )
        if starts_from_function(self):
            initial_density(self, (np.arange(64) + 0.5) * self.length / 64)

    def __repr__(self) -> str:
        defaults = {"initial": 0, "diagram": _PAPER_DIAGRAM, "bottlenecks": ()}
        options = "".join(
            f", {field}={getattr(self, field)!r}"
            for field in list(self.__dataclass_fields__)[2:]
            if getattr(self, field) != defaults.get(field) and field != "real_fraction"
        )
        return f"Road({self.name!r}, {self.length!r}{options})"


def starts_from_function(road: Road) -> bool:
    return callable(road.initial) and not isinstance(road.initial, Piecewise)


def place_of(bottleneck: Bottleneck, road: Road) -> float:
    return road.length if bottleneck.at is None else bottleneck.at


def initial_density(road: Road, x: Floats) -> Floats:
    """The checked density at time 0, at the distances `x`."""
    initial, what = road.initial, f"Road {road.name!r}: initial density"
    if isinstance(initial, tuple):
        return np.asarray(initial)[(x / road.length * len(initial)).astype(int)]
    if not callable(initial):
        return np.full(x.shape, initial)
    density = checks.array(checks.sampled(initial, x.ravel()), what)
    checks.densities(density, road.diagram.rho_max, what)
    return density.reshape(x.shape)


def _checked_initial(initial: Any, road: Road, what: str) -> Initial:
    rho_max = road.diagram.rho_max
    if isinstance(initial, Piecewise):
        checks.densities(initial.values, rho_max, what)
        if initial.breaks and not 0 <= initial.breaks[0] <= initial.breaks[-1] <= road.length:
            raise ValueError(
                f"{what} has a break outside the road. "
                f"Breaks are distances from its start, between 0 and {road.length:g}."
            )
        return initial
    if callable(initial):
        return initial
    if not hasattr(initial, "__len__") or getattr(initial, "ndim", 1) == 0:
        density = checks.number(initial, what)
        if density:
            checks.densities(density, rho_max, what)
        return density
    bins = checks.array(initial, what)
    if not bins.size:
        raise ValueError(f"{what} is an empty array. Give at least one bin.")
    checks.densities(bins, rho_max, what)
    return tuple(bins.tolist())


def _checked_fraction(given: float | None, what: str) -> float | None:
    """A whole road has None."""
    if given is not None and (given := checks.non_negative(given, what)) > 1:
        raise ValueError(f"{what} is {given:g}. Give a fraction between 0 and 1.")
    return None if given == 1 else given


def _checked_end(end: End | None, side: str, diagram: Diagram, who: str) -> End | None:
    if end is not None and not isinstance(end, _ALLOWED_ENDS[side]):
        choices = ", ".join(f"{kind.__name__}()" for kind in _ALLOWED_ENDS[side])
        raise ValueError(
            f"{who} {side} cannot be {end!r}. Choose from {choices} as its boundary condition."
        )
    if isinstance(end, Density):
        checks.densities(steps_of(end.value)[1], diagram.rho_max, f"{who} {side} density")
    return end


def _checked_geometry(geometry: ArrayLike, who: str) -> tuple[tuple[float, float], ...]:
    points = checks.array(geometry, f"{who} geometry", ndim=2)
    if len(points) < 2 or points.shape[1] != 2:
        raise ValueError(f"{who} geometry needs two or more (x, y) points.")
    return tuple((x, y) for x, y in points.tolist())


def _checked_bottlenecks(given: Any, length: float, who: str) -> tuple[Bottleneck, ...]:
    if isinstance(given, tuple) and not given:  # Most roads of a city have none.
        return ()
    bottlenecks = checks.sequence(given, f"{who} bottlenecks")
    for bottleneck in bottlenecks:
        if not isinstance(bottleneck, Bottleneck):
            raise ValueError(f"{who} bottlenecks must hold Bottleneck objects, not {bottleneck!r}.")
        if not 0 <= (bottleneck.at or 0) <= length * (1 + 1e-12):
            raise ValueError(
                f"{who} the bottleneck at {bottleneck.at:g} is off the road. "
                f"Give a distance from its start, between 0 and {length:g}."
            )
    return bottlenecks
