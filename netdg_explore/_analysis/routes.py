"""Routes through a network, and the time that they take."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import xarray as xr

from .._model import Closed, Network, Road, checks, junction_after, junction_before, road_numbers
from .._model.checks import Floats
from .._model.piecewise import spans
from .._model.road import place_of
from .._model.signal import wait_for_green
from .summary import single_run

_TRICKLE = 1e-3  # Of the capacity. With less coming in behind it, a vehicle is the last.


def route(network: Network, first: str, last: str) -> list[str]:
    """The names of the roads on the quickest route at free speed, with both ends.

    It takes any turn that is not `forbidden`, whatever the shares, signals and closures.
    """
    if not isinstance(network, Network):
        raise ValueError("route needs a Network. For a result's, use Network.from_dataset(ds).")
    network.road(first), network.road(last)
    times = _free_times_from(network, first)
    if np.isinf(times[last]):
        raise ValueError(
            f"No route leads from road {first!r} to road {last!r}. "
            "Roads are one-way, so check the direction of both."
        )
    roads = [last]
    while roads[-1] != first:
        # Of equally quick ways the first by name wins, so the order of the roads plays no part.
        ways = sorted(_roads_into(network, roads[-1]))
        roads.append(min(ways, key=lambda road: times[road]))
    return roads[::-1]


def _free_times_from(network: Network, first: str) -> dict[str, float]:
    """The least time at free speed from the end of `first` to the end of each road."""
    from scipy.sparse import coo_array, csgraph  # It would slow the opening of every explorer.

    number = road_numbers(network)
    turns = [(number[a], number[b]) for b in number for a in _roads_into(network, b)]
    before, after = np.array(turns, int).reshape(-1, 2).T
    costs = np.array([free_time(road) for road in network.roads])
    # If a road's time were lost in round-off, a route could go in circles at no cost.
    costs = costs.clip(min=np.spacing(costs.sum()))
    graph = coo_array((costs[after], (before, after)), shape=(len(number), len(number)))
    return dict(zip(number, csgraph.dijkstra(graph, indices=number[first]), strict=True))


def _roads_into(network: Network, road: str) -> list[str]:
    """The roads from which a driver may turn into this one."""
    junction = junction_before(network, road)
    if junction is None:
        return []
    return [before for before in junction.incoming if (before, road) not in junction.forbidden]


def free_time(road: Road) -> float:
    return road.length / road.diagram.v_max


def checked_route(network: Network, route: str | Sequence[str]) -> list[str]:
    roads = [route] if isinstance(route, str) else list(checks.sequence(route, "route"))
    if not [network.road(road) for road in roads]:
        raise ValueError("route is empty. Name one road or more, in driving order.")
    for before, after in pairwise(roads):
        junction = junction_after(network, before)
        if junction is None or after not in junction.outgoing:
            raise ValueError(
                f"Road {before!r} does not lead to {after!r}. List a route in driving order, "
                "with no gap, or have route(network, first, last) find one."
            )
    return roads


def travel_time(dataset: xr.Dataset, route: str | Sequence[str]) -> xr.DataArray:
    """How long a vehicle that enters the route at each time takes to leave it.

    It leaves each road once all who were on it before have left. Between frames the counts are
    taken as straight lines, so use enough frames. NaN means that the run ends first.
    """
    network, dataset = Network.from_dataset(dataset), single_run(dataset)
    values = route_times(network, dataset, route)
    attrs = {"long_name": "travel time"} | ({"units": network.units[1]} if network.units else {})
    return xr.DataArray(values, {"time": dataset.time.variable}, "time", "travel_time", attrs)


def route_times(network: Network, dataset: xr.Dataset, route: str | Sequence[str]) -> Floats:
    names, times = checked_route(network, route), dataset.time.values
    if (np.diff(times) <= 0).any():
        raise ValueError("travel_time needs each time once, in order. Use sortby('time').")
    clock = times
    for name in names:
        if name not in dataset.indexes["road"]:
            raise ValueError(f"This selection lacks road {name!r}. Pass the whole result.")
        clock = _leaving(network, network.road(name), dataset.sel(road=name), clock)
    return np.where(clock <= times[-1] * (1 + 1e-12), clock - times, np.nan)


def _leaving(network: Network, road: Road, result: xr.Dataset, entering: Floats) -> Floats:
    """When vehicles leave a road, given when they reach it. It is infinite if they never do."""
    times, exited = result.time.values, np.maximum.accumulate(result.exited.values)
    ahead = np.maximum.accumulate(result.exited.values + result.vehicles.values)
    entering = _past_closures(road, entering, 0)
    number = np.interp(entering, times, ahead)
    by_count = _first_time(number * (1 - 1e-12), times, exited)

    # The mesh smears the tail of traffic, so that by the count the last vehicle never leaves.
    few = _TRICKLE * road.diagram.capacity * free_time(road)
    is_last = np.interp(entering + free_time(road), times, ahead) < number + few
    crawl = result.speed.values.min(axis=1).clip(min=0)
    reach = np.r_[0, np.cumsum(np.minimum(crawl[:-1], crawl[1:]) * np.diff(times))]
    by_crawling = _first_time(np.interp(entering, times, reach) + road.length, times, reach)
    nearly = np.minimum(_first_time(number - few, times, exited), by_crawling)
    return np.maximum(np.where(is_last, nearly, by_count), _alone(network, road, entering))


def _first_time(levels: Floats, times: Floats, rising: Floats) -> Floats:
    """When a curve first reaches each level, or infinity if it never does."""
    after = np.searchsorted(rising, levels).clip(max=len(times) - 1)
    before = (after - 1).clip(min=0)
    rise = rising[after] - rising[before]
    part = (levels - rising[before]) / np.where(rise > 0, rise, np.inf)
    found = times[before] + part * (times[after] - times[before])
    return np.where(levels <= rising[-1], found, np.inf)


def _alone(network: Network, road: Road, entering: Floats) -> Floats:
    """When a lone vehicle would leave. The counts of an empty road show no closure and no red."""
    clock, position = entering, 0.0
    for place in sorted({road.length, *(place_of(b, road) for b in road.bottlenecks)}):
        clock = _past_closures(road, clock + (place - position) / road.diagram.v_max, place)
        position = place
    junction = junction_after(network, road.name)
    if junction and junction.signal:
        finite = np.where(np.isfinite(clock), clock, 0)
        return clock + wait_for_green(junction.signal, road.name, finite)
    return clock + (np.inf if isinstance(road.downstream, Closed) else 0)


def _past_closures(road: Road, clock: Floats, place: float) -> Floats:
    here = (b.capacity for b in road.bottlenecks if place_of(b, road) == place)
    for start, end, limit in sorted(span for capacity in here for span in spans(capacity)):
        if limit == 0:
            clock = np.where((start <= clock) & (clock < end), end, clock)
    return clock
