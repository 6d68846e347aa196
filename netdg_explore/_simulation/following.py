"""Figures of a routed result's trips that it does not hold, from solving the run again."""

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Network
from .._routing.router import ENTRY_POINTS, Router, RoutingOptions
from .._solver import runner
from .._solver.setup import mesh, step_size
from .._solver.setup.layout import Scheme
from .._solver.setup.topology import Topology
from .progress import Progress
from .result import options_of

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
    flux, degree, stepper = options["flux"], int(options["degree"]), options["stepper"]
    topology, spacing = (
        Topology(network, flux, routed=True),
        (options.get("cells"), options.get("dx")),
    )
    counts, t_end = mesh.cell_counts(topology, *spacing), float(attrs["t_end"])
    short = mesh.short_roads(topology, counts, *spacing)
    dt, flat = step_size.choose(
        topology, counts, short, topology.fastest, degree, stepper, float(attrs["dt"]), t_end
    )
    scheme = Scheme(counts, degree, flat, options["limiter"], options["tvb"], stepper, dt)
    rule = RoutingOptions(
        mode=options["routing"],
        interval=options.get("reroute_every"),
        readiness=options.get("readiness", 0),
        gap=0,
        iterations=int(attrs.get("iterations", 1)),
        threads=None,
    )
    router, last = Router(topology, flux, scheme, rule), dataset.sel(time=dataset.time.max())
    runner.prepare(topology, degree, ENTRY_POINTS)
    with Progress("following the trips", True) as report:
        table = router.follow(t_end, float(last.time), by == "pair", stamped, report)
    again = table.trip_time.groupby("destination").sum().reindex(last.destination.values)
    if not np.isclose(again.sum(), last.trip_time.sum(), rtol=_AGREEMENT):
        raise ValueError(
            f"Times by {by} come from solving the run again, and that now gives other totals. "
            "The result is from another version, or was edited. Solve it anew."
        )
    return table[table.index.get_level_values("destination").isin(last.destination.values)]
