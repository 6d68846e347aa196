"""Fundamental diagrams from measurements."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize_scalar

from .._model import Greenshields, Triangular, checks
from .._model.checks import Floats

_FEWEST = 3  # Readings on each side of the peak.
_TRIALS = 100  # Critical densities to try, before the best of them is refined.
_LEAST_FALL = 0.1  # Of the capacity. With less, the jam density would be far extrapolated.
_STANDARD_ERRORS = 3
_SUSPECT, _ABSURD = 1.5, 10  # Times the highest of the usual readings.


def fit_diagram(
    density: ArrayLike, flow: ArrayLike, kind: str = "triangular"
) -> Triangular | Greenshields:
    """Calibrate a fundamental diagram to detector readings, by the least squared error in flow.

    A reading with a gap (NaN or None) is left out, and so is one far from all the others, such as
    a detector's fault code. A warning counts both.

    Parameters
    ----------
    density, flow : array_like
        The readings. They are refused unless they show both free and congested traffic.
    kind : {"triangular", "greenshields"}, default "triangular"
        The diagram's shape.

    Returns
    -------
    Triangular or Greenshields
        It has the units of the data.

    Examples
    --------
    >>> road = nd.fit_diagram([5, 10, 15, 40, 80, 100], [500, 1000, 1500, 1600, 800, 400])
    >>> round(road.v_max), round(road.capacity), round(road.rho_max)
    (100, 2000, 120)
    """
    checks.choice(kind, ("triangular", "greenshields"), "kind")
    rho, q, gaps = readings(density, flow)
    if len(np.unique(rho)) < 2 * _FEWEST:
        raise ValueError(
            f"There are complete readings at {len(np.unique(rho))} densities. "
            f"Give at least {2 * _FEWEST}, of both free and congested traffic."
        )
    faulty = _faults(rho, q)
    if faulty.any():
        first = faulty.argmax()
        warnings.warn(
            f"Left out {faulty.sum():,} of {len(q):,} readings, which lie far from all the others, "
            f"such as density {rho[first]:g} with flow {q[first]:g}. If those are fault codes, "
            "write NaN for them.",
            stacklevel=2,
        )
    rho, q, given = rho[~faulty], q[~faulty], gaps + len(q)
    critical, forward, backward = _triangle(rho, q)
    if gaps:
        warnings.warn(f"Left out {gaps:,} of {given:,} readings, for gaps.", stacklevel=2)
    if kind == "triangular":
        capacity = forward * critical
        return Triangular(forward, capacity, critical + capacity / backward)
    (v_max, curvature), _ = _least_squares([rho, -(rho**2)], q)
    if min(v_max, curvature) <= 0:
        raise ValueError("No parabola with a peak suits these readings. Use kind='triangular'.")
    parabola = Greenshields(v_max, v_max / curvature)
    if flowing := ((rho > parabola.rho_max) & (q > _LEAST_FALL * parabola.capacity)).sum():
        warnings.warn(
            f"The parabola jams at density {parabola.rho_max:.3g}, yet {flowing:,} readings beyond "
            "that still flow, so its queues would be too long. Use kind='triangular'.",
            stacklevel=2,
        )
    return parabola


def _triangle(rho: Floats, q: Floats) -> tuple[float, float, float]:
    """The critical density and the two wave speeds, if the readings show both branches.

    These are judged by straight lines. A parabola would bend down beyond any data.
    """
    critical = _best_corner(rho, q)
    (forward, backward), squares = _least_squares(_branches(rho, critical), q)
    _check_branches(rho, critical, forward, backward, np.sqrt(squares / len(q)))
    return critical, forward, backward


def _faults(rho: Floats, q: Floats) -> NDArray[np.bool_]:
    """The readings that are far higher than the usual ones, and not on a diagram through those.

    Least squares would bend the whole diagram towards a single one.
    """
    excess = np.maximum(rho / _highest_usual(rho), q / _highest_usual(q))
    usual = excess <= _SUSPECT
    if usual.all():
        return ~usual
    try:
        critical, *slopes = _triangle(rho[usual], q[usual])
    except ValueError:  # The few high readings may be all that there is of the queue.
        return excess > _ABSURD
    misses = abs(np.dot(slopes, _branches(rho, critical)) - q)
    return (excess > _ABSURD) | (~usual & (misses > slopes[0] * critical / 2))


def _highest_usual(values: Floats) -> float:
    """A fault code may fill many rows, but a detector has only a few such codes."""
    highest = np.unique(values)[-1 - _FEWEST :][0]
    return min(highest, np.quantile(values, 0.99)) or values.max() or 1.0


def readings(density: ArrayLike, flow: ArrayLike) -> tuple[Floats, Floats, int]:
    """The densities and flows of the complete readings, and the number of the others."""
    rho, q = _column(density, "density"), _column(flow, "flow")
    if len(rho) != len(q):
        raise ValueError(f"There are {len(rho):,} densities and {len(q):,} flows. Give pairs.")
    complete = ~np.isnan(rho + q)
    return rho[complete], q[complete], int((~complete).sum())


def _column(values: Any, what: str) -> Floats:
    if np.ndim(values) != 1:
        raise ValueError(f"{what} must be a list or a column, with one number for each reading.")
    given = pd.Series(values)
    numbers = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = given.notna().to_numpy() & ~(np.isfinite(numbers) & (numbers >= 0))
    if wrong.any():
        row = wrong.argmax()
        raise ValueError(
            f"{what} is {given.tolist()[row]!r} in row {given.index[row]}. "
            "Give a finite number of 0 or more, or NaN for a gap."
        )
    return numbers


def _branches(rho: Floats, critical: float) -> list[Floats]:
    """A triangle is the forward speed times the first, plus the backward speed times the second."""
    return [np.minimum(rho, critical), -np.maximum(rho - critical, 0)]


def _least_squares(columns: list[Floats], q: Floats) -> tuple[Floats, float]:
    """The best factors for some columns, and the sum of the squared errors."""
    matrix = np.array(columns)
    factors = np.linalg.lstsq(matrix @ matrix.T, matrix @ q)[0]
    return factors.astype(float), float(((factors @ matrix - q) ** 2).sum())


def _best_corner(rho: Floats, q: Floats) -> float:
    def squares(critical: float) -> float:
        return _least_squares(_branches(rho, critical), q)[1]

    trials = np.quantile(np.unique(rho), np.linspace(0, 1, _TRIALS))
    best = int(np.argmin([squares(trial) for trial in trials]))
    bounds = trials[max(0, best - 1)], trials[min(best + 1, _TRIALS - 1)]
    return minimize_scalar(squares, bounds=bounds, options={"xatol": 1e-12 * rho.max()}).x


def _check_branches(
    rho: Floats, critical: float, forward: float, backward: float, scatter: float
) -> None:
    beyond = rho[rho > critical] - critical
    falls = (
        len(beyond) >= _FEWEST
        and backward * beyond.max() > _LEAST_FALL * forward * critical
        and backward * beyond.std() * np.sqrt(len(beyond)) > _STANDARD_ERRORS * scatter
    )
    if not falls:
        raise ValueError(
            f"The readings have no congested branch: up to their greatest density, {rho.max():g}, "
            "the flow does not clearly fall, so the jam density is unknown. Add readings from a "
            "queue, or give a diagram by hand, as in Triangular(v_max, capacity, rho_max)."
        )
    if ((rho > 0) & (rho < critical)).sum() < _FEWEST or rho.min() > 0.8 * critical:
        raise ValueError(
            f"The readings have no free branch: they start at density {rho.min():g}, so the "
            "free-flow speed is unknown. Add readings from light traffic."
        )
