"""What became of the trips of a routed run."""

from __future__ import annotations

import warnings
from collections import defaultdict

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Network, checks
from .._model.piecewise import spans
from .summary import latest, queued, single_run

_STUCK = 0.005  # Of all the time spent. If those in queues can have spent no more, they are few.


def trip_summary(dataset: xr.Dataset, *, by: str = "destination") -> pd.DataFrame:
    """Count the trips of a routed run up to its latest frame, and give their mean time.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`, with a `routing` other than "shares".
    by : {"destination", "pair"}, default "destination"
        A row for each destination and a last one, "network", for all, or a row for each
        origin–destination pair. "pair" solves the run again.

    Returns
    -------
    pandas.DataFrame
        `started`, `arrived`, `under_way` and `mean_trip_time`. The mean is of those that have
        arrived, and includes the wait to enter. In flowing traffic, it takes the arrived to be
        those that started first. If the run ends with queues, others may have passed them, so it
        is solved again to see who arrived.

    Examples
    --------
    >>> road = nd.Road("a", 1000, diagram=nd.Triangular(20, 0.5, 0.15))
    >>> network = nd.Network([road], trips=[nd.Trip("a", "a", nd.Piecewise([100], [0.2, 0]))])
    >>> trips = nd.trip_summary(nd.solve(network, 200, routing="free-flow"))
    >>> trips.loc["network", ["arrived", "mean_trip_time"]].round().tolist()
    [20.0, 50.0]
    """
    checks.choice(by, ("destination", "pair"), "by")
    network, dataset = Network.from_dataset(dataset), single_run(dataset)
    if "arrived" not in dataset or dataset.arrived.isnull().all():
        raise ValueError("This result has no trips. Solve with routing='reactive' or another.")
    last = latest(dataset)
    stuck = queued(network, last) * float(last.time) > _STUCK * float(last.trip_time.sum())
    table = last[["started", "arrived", "trip_time"]].reset_coords(drop=True).to_pandas().dropna()
    if by == "pair" or stuck:
        from .._simulation.following import follow_trips  # The routing is slow to import.

        try:
            again = follow_trips(network, dataset, by, stuck)
        except ValueError as error:
            if by == "pair":
                raise
            doubt = "The run ends with queues, whose time may be part of mean_trip_time."
            warnings.warn(f"{doubt} {error}", stacklevel=2)
        else:
            table = again if by == "pair" else table.assign(arrived_time=_scaled(again, table))
    spent = table.pop("trip_time")
    if "arrived_time" not in table:
        table["arrived_time"] = spent - _unfinished(network, table.arrived, by, float(last.time))
    if by == "destination":
        table = pd.concat([table, table.sum().to_frame("network").T]).rename_axis("destination")
    table["under_way"] = (table.started - table.arrived).clip(lower=0)
    table["mean_trip_time"] = table.pop("arrived_time") / table.arrived.where(
        table.arrived > 1e-9 * table.started
    )
    table.attrs["units"] = network.units
    return table


def _scaled(again: pd.DataFrame, table: pd.DataFrame) -> pd.Series:
    """The second run counts the arrivals from its packets, and so may differ a little."""
    return (again.arrived_time / again.arrived).where(again.arrived > 0, 0) * table.arrived


def _unfinished(network: Network, arrived: pd.Series, by: str, now: float) -> list[float]:
    flows: dict[object, list[tuple[float, float, float]]] = defaultdict(list)
    for trip in network.trips:
        row = (trip.origin, trip.destination) if by == "pair" else trip.destination
        flows[row] += spans(trip.flow)
    return [_time_under_way(flows[row], count, now) for row, count in arrived.items()]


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
