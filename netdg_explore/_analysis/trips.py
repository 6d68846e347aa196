"""What became of the trips of a routed run."""

from collections import defaultdict

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Network, checks
from .._model.piecewise import spans
from .summary import single_run


def trip_summary(dataset: xr.Dataset, *, by: str = "destination") -> pd.DataFrame:
    """The trips to each destination by the latest frame and, in the last row, all of them.

    `mean_trip_time` is of those that have arrived, and includes the wait to enter. While some are
    under way, it takes the arrived to be those that started first.

    `by="pair"` gives a row for each origin and destination instead. A result does not hold those,
    so the run is solved again, with each pair's vehicles told apart.
    """
    checks.choice(by, ("destination", "pair"), "by")
    network, dataset = Network.from_dataset(dataset), single_run(dataset)
    if "arrived" not in dataset or dataset.arrived.isnull().all():
        raise ValueError("This result has no trips. Solve with routing='reactive' or another.")
    last = dataset[["started", "arrived", "trip_time"]].isel(time=dataset.time.values.argmax())
    if by == "pair":
        from .._solve.pairs import totals_by_pair  # It loads the routing, which is slow to import.

        table = totals_by_pair(network, dataset)
    else:
        table = last.drop_vars("time").reset_coords(drop=True).to_pandas().dropna()
    flows: dict[object, list[tuple[float, float, float]]] = defaultdict(list)
    for trip in network.trips:
        row = (trip.origin, trip.destination) if by == "pair" else trip.destination
        flows[row] += spans(trip.flow)
    unfinished = [
        _time_under_way(flows[row], arrived, float(last.time))
        for row, arrived in table.arrived.items()
    ]
    table["time"] = table.pop("trip_time") - unfinished
    if by == "destination":
        table = pd.concat([table, table.sum().to_frame("network").T]).rename_axis("destination")
    table["under_way"] = (table.started - table.arrived).clip(lower=0)
    table["mean_trip_time"] = table.pop("time") / table.arrived.where(
        table.arrived > 1e-9 * table.started
    )
    table.attrs["units"] = network.units
    return table


def _time_under_way(flows: list[tuple[float, float, float]], arrived: float, now: float) -> float:
    """The time that has been spent by all but the first `arrived` vehicles to start."""
    start, end, flow = np.array(flows).T
    times, places = np.unique(np.clip([start, end], 0, now), return_inverse=True)
    changes = np.bincount(places.ravel(), np.r_[flow, -flow])
    started = np.r_[0, np.cumsum(changes.cumsum()[:-1].clip(min=0) * np.diff(times))]
    since = np.interp(arrived, started, times)
    later = times > since
    return float(
        np.trapezoid(np.r_[0, (started[later] - arrived).clip(min=0)], np.r_[since, times[later]])
    )
