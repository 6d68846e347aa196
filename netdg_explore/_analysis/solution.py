"""The DG solution itself, from a result that has kept its coefficients."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._model import checks
from .._simulation import polynomials


def evaluate(
    dataset: xr.Dataset,
    road: str,
    x: ArrayLike,
    time: float | None = None,
    *,
    side: str = "downstream",
) -> Any:
    """Evaluate the density at points of a road, straight from the DG polynomials.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve` with ``coefficients=True``.
    road : str
        The road's name.
    x : float or array_like
        Distances from the road's start.
    time : float, optional
        That of a frame. By default, the last.
    side : {"downstream", "upstream"}, default "downstream"
        Which of its two values, or traces, to give on a face between two cells.

    Returns
    -------
    float or numpy.ndarray
        The densities, shaped like `x`.

    Examples
    --------
    >>> ramp = nd.Network([nd.Road("a", 2, initial=lambda x: x / 4)])
    >>> ds = nd.solve(ramp, 1, cells=3, coefficients=True)
    >>> nd.evaluate(ds, "a", [0.5, 1.2], time=0)
    array([0.125, 0.3  ])
    """
    checks.choice(side, ("downstream", "upstream"), "side")
    (solution,) = polynomials.read(dataset, [road], "evaluate")
    places = checks.array(np.ravel(x), "x").reshape(np.shape(x))
    length = solution.faces[-1]
    if (outside := abs(places - length / 2) > (0.5 + 1e-12) * length).any():
        raise ValueError(
            f"Road {road!r}: x={places[outside][0]:g} is off the road. "
            f"Give distances from its start, between 0 and {length:g}."
        )
    return solution.at(places, frame_at(dataset, time), side)[()]


def frame_at(dataset: xr.Dataset, time: float | None) -> int:
    times = dataset.time.values
    if time is None:
        return int(times.argmax())
    frame = int(abs(times - checks.number(time, "time")).argmin())
    if abs(times[frame] - time) > 1e-9 * times.max():
        raise ValueError(
            f"The result has no frame at time {time:g}. The nearest is at {times[frame]:.12g}. "
            "Use that, or list the time in the `times` of solve."
        )
    return frame


def l2_energy(dataset: xr.Dataset) -> xr.DataArray:
    """Compute the L² energy, or square entropy, ½ ∫ ρ² dx. It is exact for the polynomials.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve` with ``coefficients=True``.

    Returns
    -------
    xarray.DataArray
        Over time and road.

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("jammed-branch"), 4, coefficients=True)
    >>> nd.l2_energy(ds).sel(time=0).values
    array([0.25, 0.25, 0.  ])
    """
    roads = np.ravel(getattr(dataset, "road", [])).tolist()
    energies = []
    for faces, coefficients in polynomials.read(dataset, roads, "l2_energy"):
        mean_squares = 1 / (2 * np.arange(coefficients.shape[2]) + 1)  # Of each P_k over a cell.
        energies.append(0.5 * coefficients**2 @ mean_squares @ np.diff(faces))
    attrs = {"long_name": "L² energy"}
    if length := dataset.length.attrs.get("units"):
        attrs["units"] = f"veh²/{length}"
    coords = {"time": dataset.time.variable, "road": roads}
    return xr.DataArray(np.transpose(energies), coords, ("time", "road"), "l2_energy", attrs)
