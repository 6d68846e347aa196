"""The time that a route takes, from a result's frames."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._model import Closed, Greenshields, Network, Road, Signal, junction_after
from .._model.bottleneck import CLOSED
from .._model.checks import Floats
from .._model.diagrams import top_speed
from .._model.piecewise import spans
from .._model.recorded import has_own_attributes
from .._model.road import place_of
from .._model.signal import wait_for_green
from .._simulation.delay import distance_in_the_model
from .routes import checked_route, free_time
from .summary import single_run

_TRICKLE = 1e-3  # Of the capacity. With less coming in behind it, a vehicle is the last.


def travel_time(dataset: xr.Dataset, route: str | Sequence[str]) -> xr.DataArray:
    """Compute how long a vehicle that enters a route at each time takes to leave it.

    This is the experienced travel time. A vehicle leaves each road once all who were on it before
    have left (FIFO). Waits that are briefer than the time between frames are averaged.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    route : str or sequence of str
        A road, or roads in driving order, such as `route` finds.

    Returns
    -------
    xarray.DataArray
        Over the time of entry, without the wait to enter the network. NaN means that the run ends
        first.

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("incident"), 1500)
    >>> nd.travel_time(ds, "motorway").sel(time=[0, 300]).round(-1).values
    array([170., 380.])
    """
    network, dataset = Network.from_dataset(dataset), single_run(dataset)
    values = route_times(network, dataset, route)
    attrs = {"long_name": "travel time"} | ({"units": network.units[1]} if network.units else {})
    return xr.DataArray(values, {"time": dataset.time.variable}, "time", "travel_time", attrs)


def route_times(network: Network, dataset: xr.Dataset, route: str | Sequence[str]) -> Floats:
    names, times = checked_route(network, route), dataset.time.values
    if (np.diff(times) <= 0).any():
        raise ValueError("travel_time needs each time once, in order. Use sortby('time').")
    clock, believed = times, has_own_attributes(dataset)
    for name in names:
        if name not in dataset.indexes["road"]:
            raise ValueError(f"This selection lacks road {name!r}. Pass the whole result.")
        result, junction = dataset.sel(road=name), junction_after(network, name)
        signal = junction.signal if junction else None
        if len(times) == 1:
            clock = times + np.inf
        elif believed:
            clock = _leaving(network.road(name), signal, result, clock)
        else:
            clock = _leaving(_as_seen(name, result), None, result, clock)
    return np.where(clock <= times[-1] * (1 + 1e-12), clock - times, np.nan)


def _as_seen(name: str, result: xr.Dataset) -> Road:
    """What the data alone tell of a road: its length, its best speed and the size of its flows."""
    speed, density = (max(float(result[field].max()), 1e-100) for field in ("speed", "density"))
    return Road(name, float(result.length), diagram=Greenshields(speed, 4 * density))


def _leaving(road: Road, signal: Signal | None, result: xr.Dataset, entering: Floats) -> Floats:
    """When vehicles leave a road, given when they reach it. It is infinite if they never do.

    Counting is exact in steady flow, but where the flow changes between two frames it errs by up to
    half that time, and those errors would add up along a route. The mean speed errs by no more
    than the delay that it finds. So each vehicle gets whichever is surer.
    """
    entering = _past_closures(road, entering, 0)
    counted, averaged = _by_count(road, result, entering), _by_mean_speed(road, result, entering)
    flow_in, doubt_in = _between_frames(result, "entered", "inflow", entering)
    _, doubt_out = _between_frames(result, "exited", "outflow", np.minimum(counted, averaged))
    in_traffic = flow_in > _TRICKLE * road.diagram.capacity
    surer = in_traffic & (averaged <= entering + free_time(road) + doubt_in + doubt_out)
    # The counts of an empty road show no closure and no red, so nobody beats a lone vehicle.
    speed = np.where(in_traffic, top_speed(road.diagram), road.diagram.v_max)
    alone = _alone(road, entering, speed)
    at_green = alone + _wait(signal, road, alone)
    return np.where(surer, np.maximum(averaged, alone), np.maximum(counted, at_green))


def _by_count(road: Road, result: xr.Dataset, entering: Floats) -> Floats:
    times, exited = result.time.values, np.maximum.accumulate(result.exited.values)
    ahead = np.maximum.accumulate(result.exited.values + result.vehicles.values)
    number = np.interp(entering, times, ahead)
    by_count = _first_time(number * (1 - 1e-12), times, exited)

    # The mesh smears the tail of traffic, so that by the count the last vehicle never leaves.
    few = _TRICKLE * road.diagram.capacity * free_time(road)
    is_last = np.interp(entering + free_time(road), times, ahead) < number + few
    crawl = result.speed.values.min(axis=1).clip(min=0)
    by_crawling = _driving(road, times, np.minimum(crawl[:-1], crawl[1:]), entering)
    nearly = np.minimum(_first_time(number - few, times, exited), by_crawling)
    return np.where(is_last, nearly, by_count)


def _by_mean_speed(road: Road, result: xr.Dataset, entering: Floats) -> Floats:
    """Edie's mean speed, the distance covered over the time spent, is exact between two frames."""
    times = result.time.values
    spent, covered = (
        np.diff(result.vehicle_time.values),
        np.diff(distance_in_the_model([road], result)),
    )
    in_use = spent > _TRICKLE * road.diagram.capacity * free_time(road) * np.diff(times)
    speeds = np.divide(covered, spent, out=np.full(len(spent), road.diagram.v_max), where=in_use)
    return _driving(road, times, speeds.clip(min=0), entering)


def _driving(road: Road, times: Floats, speeds: Floats, entering: Floats) -> Floats:
    """When vehicles leave the road, if they go at a given speed between each two frames."""
    reach = np.r_[0, np.cumsum(speeds * np.diff(times))]
    return _first_time(np.interp(entering, times, reach) + road.length, times, reach)


def _between_frames(result: xr.Dataset, total: str, rate: str, at: Floats) -> tuple[Floats, Floats]:
    """A flow's mean between the frames round each time, and how far a count's time may be off."""
    times, rates = result.time.values, result[rate].values
    means = np.diff(result[total].values) / np.diff(times)
    seen = np.array([means, rates[:-1], rates[1:]]).clip(min=0)
    unsteady = np.ptp(seen, axis=0) / np.where(seen.any(axis=0), seen.max(axis=0), 1)
    span = (np.searchsorted(times, at, "right") - 1).clip(0, len(means) - 1)
    return means[span], (unsteady * np.diff(times) / 2)[span]


def _first_time(levels: Floats, times: Floats, rising: Floats) -> Floats:
    """When a curve first reaches each level, or infinity if it never does."""
    after = np.searchsorted(rising, levels).clip(max=len(times) - 1)
    before = (after - 1).clip(min=0)
    rise = rising[after] - rising[before]
    part = (levels - rising[before]) / np.where(rise > 0, rise, np.inf)
    found = times[before] + part * (times[after] - times[before])
    return np.where(levels <= rising[-1], found, np.inf)


def _alone(road: Road, entering: Floats, speed: Floats) -> Floats:
    """When a lone vehicle would reach the road's end."""
    clock, position = entering, 0.0
    for place in sorted({road.length, *(place_of(b, road) for b in road.bottlenecks)}):
        clock = _past_closures(road, clock + (place - position) / speed, place)
        position = place
    return clock + (np.inf if isinstance(road.downstream, Closed) else 0)


def _wait(signal: Signal | None, road: Road, clock: Floats) -> Floats | float:
    if signal is None:
        return 0.0
    return wait_for_green(signal, road.name, np.where(np.isfinite(clock), clock, 0))


def _past_closures(road: Road, clock: Floats, place: float) -> Floats:
    here = (b.capacity for b in road.bottlenecks if place_of(b, road) == place)
    for start, end, limit in sorted(span for capacity in here for span in spans(capacity)):
        if limit <= CLOSED * road.diagram.capacity:
            clock = np.where((start <= clock) & (clock < end), end, clock)
    return clock
