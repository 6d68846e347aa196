"""The totals of a routed run, by destination or by pair."""

import numpy as np

from .._jit.signatures import Columns, Integers
from .._model.checks import Floats
from .._solver.records import EXITED
from .loading import Loading


def by_destination(loading: Loading) -> dict[str, Floats]:
    """Each is over frame and destination."""
    trips, frames = loading.trips, loading.frames
    first_exits = np.cumsum([0, *map(len, trips.exits[:-1])])
    exited = frames.totals[EXITED][:, np.concatenate(trips.exits)]
    arrived = np.add.reduceat(exited, first_exits, axis=1)
    started, since_start = started_by(frames.times, trips.events, trips.destination)
    since_arrival = np.add.reduceat(loading.traffic.exited_integrals, first_exits, axis=1)
    return {"started": started, "arrived": arrived, "trip_time": since_start - since_arrival}


def arrivals_by_commodity(loading: Loading) -> tuple[Floats, Floats]:
    """The vehicles of each commodity that have arrived by now, and the integral of that over time.

    An exit learns who is on it only at its junction's updates, so its commodities lag behind its
    count. They are brought up to that.
    """
    traffic = loading.traffic
    arrived, integral = np.zeros((2, len(traffic.destination_of)))
    for end, integrals in zip(traffic.exits, traffic.arrived_integrals, strict=True):
        if end.counted > 0:
            queue = traffic.queues[end.road]
            pool = slice(queue.start, queue.start + queue.columns)
            commodities, parts = traffic.indices[pool], traffic.amounts[pool] / end.counted
            lag = end.exited_integral - integrals.sum()
            arrived[commodities] += parts * end.exited
            integral[commodities] += integrals[: queue.columns] + parts * lag
    return arrived, integral


def started_by(times: Floats, events: Columns, group_of: Integers) -> tuple[Floats, Floats]:
    """The trips of each group of pairs that have started by each time, and the integral of that."""
    events = events[np.argsort(events["pair"], kind="stable")]
    change = events["flow"] - np.r_[0, events["flow"][:-1] * (np.diff(events["pair"]) == 0)]
    # A change c at time s has added c (t − s) trips by time t.
    sums = np.zeros((3, len(times) + 1, group_of.max() + 1))
    for power, part in enumerate(sums):
        places = np.searchsorted(times, events["time"]), group_of[events["pair"]]
        np.add.at(part, places, change * events["time"] ** power)
    (flow, first, second), t = sums.cumsum(axis=1)[:, :-1], times[:, None]
    return np.maximum.accumulate(flow * t - first), (flow * t**2 - 2 * first * t + second) / 2
