"""Errors of the DG solution on finer and finer meshes."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from .._jit.cache import seconds_compiling
from .._model import Network, Tabulated, checks
from .._model.checks import Floats
from .._simulation import polynomials
from .._simulation.polynomials import Polynomials
from .._simulation.solve import solve
from .parameters import SOLVE_OPTIONS

_REFINEMENT = 8  # The stand-in for an exact solution has this many times the finest mesh's cells.
_BRIEF_SECONDS = 0.02  # So short a time is mostly noise, so the best of three runs counts.
_SET_HERE = ("t_end", "cells", "dx", "times", "positions", "coefficients", "limited", "start")
# Many points, since |error| has kinks. The two with no weight find an extreme at a cell's end.
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(16)
_POINTS = np.r_[1e-7, (_GAUSS_POINTS + 1) / 2, 1 - 1e-7]
_WEIGHTS = np.r_[0, _GAUSS_WEIGHTS / 2, 0]


def convergence(
    network: Network,
    t_end: float,
    cells: Iterable[int],
    *,
    exact: Callable[[str, np.ndarray], Any] | None = None,
    cfl: float | None = None,
    **solve_options: Any,
) -> pd.DataFrame:
    """Measure the error on finer and finer meshes, and the experimental order of convergence.

    Parameters
    ----------
    network : Network
        The problem to solve.
    t_end : float
        The time at which the error is measured.
    cells : iterable of int
        Increasing numbers of cells on every road, with a run for each.
    exact : callable, optional
        ``exact(road, x)`` gives the density at `t_end` on the road of that name. Without it, a
        mesh with 8 times the most cells stands in.
    cfl : float, optional
        The Courant number, or CFL number: the part of a cell that the fastest wave crosses in a
        step. It sets `dt` on each mesh. By default the step is the automatic one.
    **solve_options
        Options of `solve`, but not `dx`, `times`, `positions`, `coefficients` or `start`. The
        default limiter flattens smooth peaks, so order degree + 1 needs ``limiter="bounds"``.

    Returns
    -------
    pandas.DataFrame
        A row for each mesh. `L1`, `L2` and `Linf` are norms of the polynomials' error over the
        whole network. `order` is that of `L1` from the row before, and `seconds` is the run's time.

    Warns
    -----
    UserWarning
        If the kinks of a `Tabulated` diagram, and not the mesh, set the error.

    Examples
    --------
    >>> road = nd.Road("ring", 1, initial=lambda x: 0.4 + 0.2 * np.sin(2 * np.pi * x))
    >>> ring = nd.Network([road], [nd.Junction("J", ["ring"], ["ring"], [[1]])])
    >>> nd.convergence(ring, 0.1, [20, 40, 80], degree=2, limiter="bounds").order.round().tolist()
    [nan, 3.0, 3.0]
    """
    counts = [checks.count(n, "Each of cells") for n in checks.sequence(cells, "cells", most=1000)]
    if not checks.increasing(counts, "cells").size:
        raise ValueError("cells is empty. List some counts, such as [20, 40, 80].")
    if not (exact is None or callable(exact)):
        raise ValueError("exact must be a function of a road's name and the distances x.")
    for name in solve_options:
        allowed = [option for option in (*SOLVE_OPTIONS, "progress") if option not in _SET_HERE]
        checks.choice(name, allowed, "For convergence, the option")
    if cfl is not None and solve_options.get("dt") is not None:
        raise ValueError("Both cfl and dt are given. Keep one of them.")
    names = [road.name for road in network.roads]
    crossing_time = min(road.length / max(road.diagram.wave_speeds) for road in network.roads)

    def run(count: int, **changes: Any) -> tuple[list[Polynomials], float]:
        options = {"cells": count, "times": [t_end], "positions": 1, **solve_options, **changes}
        if cfl is not None:
            options["dt"] = checks.positive(cfl, "cfl") * crossing_time / count
        began = perf_counter() - seconds_compiling()
        result = solve(network, t_end, coefficients=True, **options)
        seconds = perf_counter() - seconds_compiling() - began
        return polynomials.read(result, names, "convergence"), seconds

    if exact is None:
        dt = solve_options.get("dt")
        step = None if dt is None else checks.positive(dt, "dt") / _REFINEMENT
        fine, _ = run(_REFINEMENT * counts[-1], dt=step)
    rows = []
    for count in counts:
        solution, seconds = run(count)
        if seconds < _BRIEF_SECONDS:
            seconds = min(seconds, run(count)[1], run(count)[1])
        if exact is None:
            norms = [_norms(a, b.at, b.faces) for a, b in zip(solution, fine, strict=True)]
        else:
            roads = zip(names, solution, strict=True)
            norms = [_norms(a, partial(sample_exact, exact, road), a.faces) for road, a in roads]
        first, squared, largest = np.transpose(norms)
        rows.append((first.sum(), np.sqrt(squared.sum()), largest.max(), seconds))
    table = pd.DataFrame(rows, pd.Index(counts, name="cells"), ["L1", "L2", "Linf", "seconds"])
    logarithm = np.log(table.L1.where(table.L1 > 0))
    table.insert(3, "order", -logarithm.diff() / np.r_[np.nan, np.diff(np.log(counts))])
    degree = solution[0].coefficients.shape[2] - 1
    if degree and table.order.iloc[-1] < degree + 0.5:
        _warn_of_kinks(network, solution, t_end, table.L1.iloc[-1])
    return table


def _warn_of_kinks(
    network: Network, solution: list[Polynomials], t_end: float, error: float
) -> None:
    """A table's wave speed is off by up to half its jump at a kink, which shifts the density."""
    shifts = {}
    for road, own in zip(network.roads, solution, strict=True):
        if isinstance(table := road.diagram, Tabulated):
            means, kinks = own.coefficients[-1, :, 0], np.array(table.densities[1:-1])
            jumps = abs(np.diff(np.diff(table.flows) / np.diff(table.densities)))
            met = (means.min() <= kinks) & (kinks <= means.max())
            shifts[road.name] = jumps[met].max(initial=0) / 2 * t_end * abs(np.diff(means)).sum()
    if sum(shifts.values()) > error:
        warnings.warn(
            f"Road {max(shifts, key=shifts.__getitem__)!r}: the kinks of its table can set an "
            "error of this size, so the order is not the scheme's. If it is from from_function, "
            "give that tolerance=1e-8.",
            stacklevel=3,
        )


def sample_exact(exact: Callable[[str, Floats], Any], road: str, x: Floats) -> Floats:
    return checks.array(checks.sampled(partial(exact, road), x), f"Road {road!r}: exact")


def _norms(
    solution: Polynomials, truth: Callable[[Floats], Floats], jumps: Floats
) -> tuple[float, float, float]:
    """∫ |e|, ∫ e² and max |e| on one road, in pieces on which both sides are smooth."""
    edges = np.union1d(solution.faces, jumps)
    widths = np.diff(edges)
    x = (edges[:-1, None] + widths[:, None] * _POINTS).ravel()
    errors = abs(solution.at(x) - truth(x)).reshape(len(widths), -1)
    return widths @ errors @ _WEIGHTS, widths @ errors**2 @ _WEIGHTS, errors.max()
