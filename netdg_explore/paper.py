"""The two experiments of Vacek and Kučera: their settings, and their published figures."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from . import gallery
from ._model import checks
from ._simulation.solve import solve

__all__ = ["SETTINGS", "run", "table"]

SETTINGS: Mapping[str, Any] = MappingProxyType(
    {"cells": 150, "degree": 1, "stepper": "euler", "dt": 1e-4}
)
_TOLERANCE = 5e-5  # Half a unit of the paper's last digit.
_TOTAL_TOLERANCE = 1e-12


class _Experiment(NamedTuple):
    network: str
    snapshots: list[float]
    vehicles: dict[str, list[tuple[float, str, float]]]  # flux: (time, road, count)


_EXPERIMENTS = {
    1: _Experiment(
        "inside-vs-outside",
        [0, 0.6, 1.2, 1.8, 2.4, 3],
        {
            "alpha-inside": [(3, "2", 0.75), (3, "3", 0.25)],
            "alpha-outside": [(3, "2", 0.7498), (3, "3", 0.2502)],
        },
    ),
    2: _Experiment(
        "jammed-branch",
        [0, 0.25, 0.5, 1.25, 2.5, 4],
        {
            "alpha-inside": [(2.5, "1", 0.0003), (4, "2", 0.8438), (4, "3", 0.1562)],
            "max-flow": [(2.5, "1", 0.0414), (4, "2", 0.875), (4, "3", 0.125)],
        },
    ),
}


def run(experiment: int, **solve_options: Any) -> dict[str, xr.Dataset]:
    """Solve one of the paper's experiments under each of its two junction fluxes.

    Parameters
    ----------
    experiment : {1, 2}
        1 sets "alpha-inside" against "alpha-outside", and 2 sets it against "max-flow".
    **solve_options
        Options of `solve` but `flux`. They override `SETTINGS` and the paper's snapshot times.

    Returns
    -------
    dict of xarray.Dataset
        The results, by the flux's name.

    Examples
    --------
    >>> nd.paper.run(2)["max-flow"].vehicles.sel(time=4, road=["2", "3"]).round(3).values
    array([0.875, 0.125])
    """
    checks.choice(experiment, _EXPERIMENTS, "Experiment")
    name, snapshots, vehicles = _EXPERIMENTS[experiment]
    options = {**SETTINGS, "times": snapshots, **solve_options}
    network, t_end = gallery.network(name), gallery.end_time(name)
    return {flux: solve(network, t_end, flux=flux, **options) for flux in vehicles}


def table(experiment: int, results: Mapping[str, xr.Dataset] | None = None) -> pd.DataFrame:
    """Set the computed vehicle counts beside the paper's.

    Parameters
    ----------
    experiment : {1, 2}
        The experiment's number in the paper.
    results : dict of xarray.Dataset, optional
        From `run`. By default it is run anew.

    Returns
    -------
    pandas.DataFrame
        A count `agrees` within 5e-5. The total, on the row "all", agrees if it stays within 1e-12.
    """
    checks.choice(experiment, _EXPERIMENTS, "Experiment")
    results = run(experiment) if results is None else results
    rows = []
    for flux, counts in _EXPERIMENTS[experiment].vehicles.items():
        vehicles = results[flux].vehicles
        for time, road, published in counts:
            computed = float(vehicles.sel(time=time, road=road))
            rows.append(
                (flux, time, road, published, computed, abs(computed - published) <= _TOLERANCE)
            )
        total = vehicles.sum("road", skipna=False).values
        conserved = abs(total - 1).max() <= _TOTAL_TOLERANCE
        rows.append((flux, float(vehicles.time[-1]), "all", 1, total[-1], conserved))
    return pd.DataFrame(rows, columns=["flux", "time", "road", "paper", "computed", "agrees"])
