"""The totals of a routed run, by destination."""

import numpy as np
import xarray as xr

from .._model.checks import Floats
from .._solver.compiling.signatures import Columns
from .._solver.records import EXITED, Frames
from .records import Routing


def by_destination(names: list[str], routing: Routing, frames: Frames) -> xr.Dataset:
    columns, exits = routing.pools.shape[1], np.asarray(routing.exits)
    events = np.asarray(routing.events)
    first_exits = np.searchsorted(exits["destination"], np.arange(columns))
    arrived = np.add.reduceat(frames.totals[EXITED][:, exits["road"]], first_exits, axis=1)
    started, since_start = _started(events[events["origin"] >= 0], frames.times, columns)
    since_arrival = np.add.reduceat(routing.waited, first_exits, axis=1)
    totals = {"started": started, "arrived": arrived, "trip_time": since_start - since_arrival}
    return xr.Dataset(
        {name: (("time", "destination"), v) for name, v in totals.items()}, {"destination": names}
    )


def _started(events: Columns, times: Floats, columns: int) -> tuple[Floats, Floats]:
    """The trips that have started by each time, and the integral of that."""
    events = events[np.lexsort((events["origin"], events["destination"]))]  # Each pair's, in turn.
    same_pair = (np.diff(events["origin"]) == 0) & (np.diff(events["destination"]) == 0)
    change = events["flow"] - np.r_[0, events["flow"][:-1] * same_pair]
    # A change c at time s has added c (t − s) trips by time t.
    sums = np.zeros((3, len(times) + 1, columns))
    for power, part in enumerate(sums):
        places = np.searchsorted(times, events["time"]), events["destination"]
        np.add.at(part, places, change * events["time"] ** power)
    (flow, first, second), t = sums.cumsum(axis=1)[:, :-1], times[:, None]
    return np.maximum.accumulate(flow * t - first), (flow * t**2 - 2 * first * t + second) / 2
