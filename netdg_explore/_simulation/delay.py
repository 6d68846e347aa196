"""Delay: the time that traffic spends beyond what it would need if nobody held it up."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._model import Network, Road, Tabulated
from .._model.checks import Floats
from .._model.diagrams import top_speed


def delay_of(network: Network, run: xr.Dataset) -> Floats:
    """Totals by frame and road. A result of an earlier release does not hold them."""
    if "vehicle_delay" in run.variables:
        return run.variables["vehicle_delay"].values
    roads = [network.road(name) for name in run.road.values.tolist()]
    return delays(roads, run.time.values, run.vehicle_time.values, run.vehicle_distance.values)


def delays(roads: Sequence[Road], times: Floats, spent: Floats, distance: Floats) -> Floats:
    """They are 0 where the mesh makes free traffic a little too quick."""
    needed = distance / [road.diagram.v_max for road in roads]
    for r, road in enumerate(roads):
        if isinstance(table := road.diagram, Tabulated) and top_speed(table) > table.v_max:
            order = np.argsort(times)
            spans, covered = (np.diff(each[order], prepend=0) for each in (times, distance[:, r]))
            flows = covered / np.where(spans > 0, spans * road.length, np.inf)
            needed[order, r] = np.cumsum(covered / _unhindered_speed(table, flows))
    return np.maximum(spent - needed, 0)


def real_fractions(roads: Sequence[Road]) -> Floats:
    """The part of the distance on each road that a result counts."""
    return np.array([1 if road.real_fraction is None else road.real_fraction for road in roads])


def distance_in_the_model(roads: Sequence[Road], run: xr.Dataset) -> Floats:
    """With that on the stretches that a reader made up. A road's delay tells it."""
    distance, made_up = run.vehicle_distance.values, real_fractions(roads) < 1
    if not made_up.any():
        return distance
    moving = run.vehicle_time.values - run.vehicle_delay.values
    return np.where(made_up, moving * [road.diagram.v_max for road in roads], distance)


def _unhindered_speed(table: Tabulated, flow: Floats) -> Floats:
    """The best speed that a table gives to so much traffic, or to less.

    A measured table may be slower at its first point than further on. That point alone would
    then hide real delay, and the top speed would find some in light traffic.
    """
    rising = slice(1, table.flows.index(table.capacity) + 1)
    flows, densities = np.array(table.flows[rising]), np.array(table.densities[rising])
    flow = flow.clip(flows[0], flows[-1])
    passed = np.maximum.accumulate(flows / densities)[np.searchsorted(flows, flow, "right") - 1]
    return np.maximum(passed, flow / np.interp(flow, flows, densities))
