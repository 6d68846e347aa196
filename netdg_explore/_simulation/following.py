"""Figures of a routed result's trips that it does not hold, from solving the run again."""

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Network
from .._solver.setup.options import RunOptions, options_of
from .plan import Plan
from .progress import Progress
from .solve import DEFAULTS

_AGREEMENT = 0.01


def follow_trips(network: Network, dataset: xr.Dataset, by: str, stamped: bool) -> pd.DataFrame:
    """`started`, `arrived` and `trip_time` at the latest frame; see `Router.follow`."""
    options, attrs = options_of(dataset), dataset.attrs
    in_equilibrium = options["routing"] == "equilibrium"
    if not attrs.keys() >= {"dt", "t_end", *["iterations"] * in_equilibrium}:
        raise ValueError(
            f"Times by {by} need all of a run's settings, and this one has lost some. "
            "In a sweep, ask for them in reduce."
        )
    # An equilibrium runs as many rounds as before, whatever its gap.
    again = {"dt": float(attrs["dt"]), "gap": 0, "iterations": int(attrs.get("iterations", 1))}
    t_end, last = float(attrs["t_end"]), dataset.sel(time=dataset.time.max())
    router = Plan(network, t_end, RunOptions.among(DEFAULTS | options | again)).compiled_router()
    with Progress("following the trips", True) as report:
        table = router.follow(t_end, float(last.time), by == "pair", stamped, report)
    times = table.trip_time.groupby("destination").sum().reindex(last.destination.values)
    if not np.isclose(times.sum(), last.trip_time.sum(), rtol=_AGREEMENT):
        raise ValueError(
            f"Times by {by} come from solving the run again, and that now gives other totals. "
            "The result is from another version, or was edited. Solve it anew."
        )
    return table[table.index.get_level_values("destination").isin(last.destination.values)]
