"""Exact solutions, and the paper's results on the distribution error."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._model import Diagram, Greenshields, Tabulated, checks
from ._model.bottleneck import limit
from ._model.checks import Floats

__all__ = [
    "distribution_error",
    "godunov_flux",
    "lax_friedrichs_flux",
    "riemann",
    "zero_error_threshold",
]

_PAPER_DIAGRAM = Greenshields()


def godunov_flux(left: ArrayLike, right: ArrayLike, diagram: Diagram = _PAPER_DIAGRAM) -> Any:
    """Compute the Godunov flux: the lesser of the left demand and the right supply.

    Parameters
    ----------
    left, right : float or array_like
        The densities upstream and downstream.
    diagram : Greenshields, Triangular or Tabulated, default Greenshields()
        The fundamental diagram.

    Returns
    -------
    float or numpy.ndarray
    """
    return np.minimum(diagram.demand(left), diagram.supply(right))


def lax_friedrichs_flux(
    left: ArrayLike, right: ArrayLike, diagram: Diagram = _PAPER_DIAGRAM
) -> Any:
    """Compute the local Lax–Friedrichs, or Rusanov, flux.

    Parameters
    ----------
    left, right : float or array_like
        The densities upstream and downstream.
    diagram : Greenshields, Triangular or Tabulated, default Greenshields()
        The fundamental diagram.

    Returns
    -------
    float or numpy.ndarray
        ½ (f(left) + f(right) − a (right − left)), where a is the greatest |f'| between the two.
    """
    low, high = np.minimum(left, right), np.maximum(left, right)
    if isinstance(diagram, Greenshields):
        middle = diagram.critical_density
        a = diagram.v_max * np.maximum(middle - low, high - middle) / middle
    else:
        rho = _corners(diagram)
        between = (rho[:-1] < high[..., None]) & (low[..., None] < rho[1:])
        a = (between * abs(np.diff(diagram.flow(rho)) / np.diff(rho))).max(axis=-1)
    return (diagram.flow(left) + diagram.flow(right) - a * np.subtract(right, left)) / 2


def riemann(
    left: float,
    right: float,
    x: ArrayLike,
    t: ArrayLike,
    diagram: Diagram = _PAPER_DIAGRAM,
    right_diagram: Diagram | None = None,
    *,
    capacity: float = math.inf,
) -> Any:
    """Solve the Riemann problem exactly: a jump between two densities at x = 0.

    Parameters
    ----------
    left, right : float
        The densities upstream and downstream, at time 0.
    x, t : float or array_like
        Places and times, which are broadcast together.
    diagram : Greenshields, Triangular or Tabulated, default Greenshields()
        The fundamental diagram.
    right_diagram : Greenshields, Triangular or Tabulated, optional
        With it, the road itself changes at x = 0, as at a lane drop or a speed limit.
    capacity : float, default math.inf
        That of a `Bottleneck` at x = 0: the flux constraint of Colombo and Goatin.

    Returns
    -------
    float or numpy.ndarray
        The density of the entropy solution, with its shocks and rarefaction fans.

    Examples
    --------
    >>> nd.theory.riemann(1, 0, x=[-1, -0.5, 0, 0.5, 1], t=1)
    array([1.  , 0.75, 0.5 , 0.25, 0.  ])
    """
    after = right_diagram or diagram
    left, right = checks.number(left, "left"), checks.number(right, "right")
    checks.densities(left, diagram.rho_max, "left")
    checks.densities(right, after.rho_max, "right")
    place, time = np.broadcast_arrays(np.asarray(x, float), np.asarray(t, float))
    if not (np.isfinite(place).all() and (time >= 0).all()):
        raise ValueError("x must be finite, and t must be 0 or more.")
    faster_than_any_wave = 2 * max(*diagram.wave_speeds, *after.wave_speeds)
    at_start = np.where(place < 0, -faster_than_any_wave, faster_than_any_wave)
    speed = np.divide(place, time, out=at_start, where=time > 0)
    demand, supply = diagram.demand(left), after.supply(right)
    crossing = min(demand, supply, limit(capacity, "capacity"))
    if after == diagram and crossing == min(demand, supply):
        return _waves(left, right, speed, diagram)[()]
    # Each side takes the state that carries the crossing flow, with waves that leave x = 0.
    behind, ahead = min(left, diagram.critical_density), max(right, after.critical_density)
    if crossing < demand:
        behind = _density_at(crossing, diagram, congested=True)
    if crossing < supply:
        ahead = _density_at(crossing, after, congested=False)
    upstream, downstream = _waves(left, behind, speed, diagram), _waves(ahead, right, speed, after)
    return np.where(place < 0, upstream, downstream)[()]


def distribution_error(flows: ArrayLike, alpha: ArrayLike) -> np.ndarray:
    """Compute the paper's traffic distribution error, E_j = H_j − Σ_i α_ji H_i.

    Parameters
    ----------
    flows, alpha : array_like
        The turn flows H_ji, as from `junction_flows`, and the distribution matrix A. Both have a
        row for each outgoing road and a column for each incoming one.

    Returns
    -------
    numpy.ndarray
        For each outgoing road, the flow that it gets beyond its share.
    """
    turns, shares = checks.array(flows, "flows", 2), checks.array(alpha, "alpha", 2)
    if turns.shape != shares.shape:
        raise ValueError(f"flows has shape {turns.shape}, but needs alpha's, {shares.shape}.")
    return turns.sum(axis=1) - shares @ turns.sum(axis=0)


def zero_error_threshold(
    flux: str,
    incoming: ArrayLike | None = None,
    share: ArrayLike = 1,
    diagram: Diagram = _PAPER_DIAGRAM,
) -> Any:
    """Find the density ũ up to which an outgoing road takes its full share of an incoming road.

    Every E_j is 0 if each outgoing road is at or below its threshold for each incoming road.

    Parameters
    ----------
    flux : {"alpha-inside", "alpha-outside"}
        The paper's Theorem 3 is for the first, and Theorem 2 for the second.
    incoming : float or array_like, optional
        The incoming road's density. Without it this is Theorem 1, the critical density.
    share : float or array_like, default 1
        The turning fraction α_ji. It matters only for "alpha-inside".
    diagram : Greenshields, Triangular or Tabulated, default Greenshields()
        The fundamental diagram, which all roads must share.

    Returns
    -------
    float or numpy.ndarray

    Examples
    --------
    >>> float(nd.theory.zero_error_threshold("alpha-inside", incoming=0.5, share=0.75))
    0.75
    """
    checks.choice(flux, ("alpha-inside", "alpha-outside"), "For the theorems, flux")
    if incoming is None:
        return diagram.critical_density
    checks.densities(incoming, diagram.rho_max, "incoming")
    if not 0 <= np.min(share) <= np.max(share) <= 1:
        raise ValueError("share must lie between 0 and 1.")
    factor = np.asarray(share, float) if flux == "alpha-inside" else np.ones(np.shape(share))
    return _density_at(factor * diagram.demand(incoming), diagram, congested=True)


def _corners(diagram: Diagram) -> Floats:
    if isinstance(diagram, Tabulated):
        return np.array(diagram.densities)
    return np.array([0, diagram.critical_density, diagram.rho_max])


def _density_at(flow: Any, diagram: Diagram, congested: bool) -> Any:
    """The greatest density that carries `flow` if congested, and else the least."""
    if isinstance(diagram, Greenshields):
        reach = np.sqrt(np.maximum(0, 1 - flow / diagram.capacity))
        return diagram.critical_density * (1 + reach if congested else 1 - reach)
    rho = _corners(diagram)[:: -1 if congested else 1]
    f = np.maximum.accumulate(diagram.flow(rho))
    flow = np.minimum(flow, f[-1])
    upper = np.maximum(1, np.searchsorted(f, flow))
    rise = f[upper] - f[upper - 1]
    part = (flow - f[upper - 1]) / np.where(rise > 0, rise, 1)
    return rho[upper - 1] + part * (rho[upper] - rho[upper - 1])


def _waves(left: float, right: float, speed: Floats, diagram: Diagram) -> Floats:
    """Osher's formula: the density between the two at which f − speed × density is extreme."""
    fan = diagram.critical_density * (1 - speed / diagram.v_max)
    inner = [fan] if isinstance(diagram, Greenshields) else list(_corners(diagram))
    candidates = np.array([np.broadcast_to(rho, speed.shape) for rho in (right, left, *inner)])
    candidates = candidates.clip(min(left, right), max(left, right))
    height = np.sign(right - left) * (diagram.flow(candidates) - speed * candidates)
    return np.take_along_axis(candidates, height.argmin(axis=0)[None], 0)[0]
