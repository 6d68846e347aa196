"""Figures of the model and the method."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._analysis.convergence import sample_exact
from .._analysis.junction import JunctionState
from .._figures import static
from .._figures.focus import focus_on
from .._figures.junction_state import diagram_panels, lab_panels
from .._figures.readings import fit_panel
from .._figures.riemann import Riemann
from .._figures.solution import energy_panel, error_panels, polynomial_panel
from .._model import Diagram, Greenshields, Network, checks


def junction_lab(
    network: Network,
    densities: ArrayLike | None = None,
    *,
    junction: str | None = None,
    flux: str = "alpha-inside",
) -> Figure:
    """Plot a junction's demands and supplies, and the regions with no distribution error.

    Parameters
    ----------
    network : Network
    densities : array_like, optional
        At the junction, incoming roads first. By default, the initial ones.
    junction : str, optional
        By default, the first.
    flux : {"alpha-inside", "alpha-outside"}, default "alpha-inside"

    Returns
    -------
    matplotlib.figure.Figure
    """
    checks.choice(flux, ("alpha-inside", "alpha-outside"), "For the theorems, flux")
    state = JunctionState(network, focus_on(network, junction).junction, densities)
    return static.figure([lab_panels(state, flux)], (9, 3.9))


def diagram(fundamental_diagram: Diagram) -> Figure:
    """Plot speed, flow, demand and supply against density.

    Parameters
    ----------
    fundamental_diagram : Greenshields, Triangular or Tabulated

    Returns
    -------
    matplotlib.figure.Figure
    """
    return static.figure([diagram_panels(fundamental_diagram)], (9, 2.9))


def fit(
    fundamental_diagram: Diagram, density: ArrayLike, flow: ArrayLike, *, ax: Axes | None = None
) -> Figure:
    """Plot a fundamental diagram over the readings that it was fitted to.

    Parameters
    ----------
    fundamental_diagram : Greenshields, Triangular or Tabulated
    density, flow : array_like
        The readings, as for `fit_diagram`.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> density, flow = [5, 10, 15, 40, 80, 100], [520, 980, 1500, 1650, 760, 400]
    >>> figure = nd.plots.fit(nd.fit_diagram(density, flow), density, flow)
    """
    return static.single(fit_panel(fundamental_diagram, density, flow), (6.4, 3.8), ax)


def riemann_lab(
    left: float,
    right: float,
    diagram: Diagram | None = None,
    *,
    time: float | None = None,
    cells: int = 40,
) -> Figure:
    """Plot a Riemann problem on the diagram, in space and time, and on a road from −1 to 1.

    Parameters
    ----------
    left, right : float
        The densities upstream and downstream of the jump.
    diagram : Greenshields, Triangular or Tabulated, optional
        By default, ``Greenshields()``.
    time : float, optional
        That of the road's plot, up to when the diagram's fastest wave would reach an end. By
        default, 0.6 of that.
    cells : int, default 40
        Those of the computed solution, which is drawn with the exact one.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> green_light = nd.plots.riemann_lab(1, 0)
    """
    problem = Riemann(left, right, diagram or Greenshields(), cells)
    return static.figure([problem.at(time)], (9, 3.4))


def polynomials(
    datasets: xr.Dataset | Mapping[str, xr.Dataset],
    road: str,
    time: float | None = None,
    *,
    between: tuple[float, float] | None = None,
    exact: Callable[[str, Any], Any] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Plot the DG polynomial in each cell of a road.

    Parameters
    ----------
    datasets : xarray.Dataset or dict
        A result with ``coefficients=True``, or several by their labels.
    road : str
        The road's name.
    time : float, optional
        That of a frame. By default, the last.
    between : (float, float), optional
        A stretch of the road, as distances from its start.
    exact : callable, optional
        ``exact(road, x)`` is drawn behind.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("jammed-branch"), 1, cells=8, coefficients=True)
    >>> figure = nd.plots.polynomials(ds, "2")
    """
    results = _named(datasets, "computed")
    if between is not None and len(checks.increasing(between, "between")) != 2:
        raise ValueError("between needs two distances, as in (0.8, 1).")
    panel = polynomial_panel(results, road, time, between)
    if exact:
        x = np.linspace(*panel.x_range, 801)
        reference = "exact", x, sample_exact(exact, road, x)
        panel = polynomial_panel(results, road, time, between, reference)
    return static.single(panel, (6.4, 3.4), ax)


def l2_energy(datasets: xr.Dataset | Mapping[str, xr.Dataset], *, ax: Axes | None = None) -> Figure:
    """Plot the L² energy of all the roads against time.

    Parameters
    ----------
    datasets : xarray.Dataset or dict
        A result with ``coefficients=True``, or several by their labels.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = nd.plots.l2_energy(nd.paper.run(2, times=41, coefficients=True))
    """
    return static.single(energy_panel(_named(datasets, "all roads")), (6.4, 3.4), ax)


def convergence(tables: pd.DataFrame | Mapping[str, pd.DataFrame], norm: str = "L1") -> Figure:
    """Plot errors against cells, and against seconds: a work–precision diagram.

    Parameters
    ----------
    tables : pandas.DataFrame or dict
        A table from `netdg_explore.convergence`, or several by their labels.
    norm : {"L1", "L2", "Linf"}, default "L1"

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> table = nd.convergence(nd.gallery.network("jammed-branch"), 1, [10, 20, 40])
    >>> figure = nd.plots.convergence(table)
    """
    return static.figure([error_panels(_named(tables, ""), norm)], (9, 3.6))


def _named(given: Any, name: str) -> dict[str, Any]:
    if isinstance(given, xr.Dataset) or not isinstance(given, Mapping):  # A Dataset is a Mapping.
        return {name: given}
    if not given:
        raise ValueError("There is nothing to plot. Give one or more, as in {'fifo': result}.")
    return {str(label): value for label, value in given.items()}
