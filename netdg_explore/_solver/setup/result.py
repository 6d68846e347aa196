"""Labelling the loop's output as a Dataset."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex

from ..._model.checks import Floats
from ..._version import __version__
from .. import records
from ..engine.clock import slack_at
from ..guests import changing_shares
from ..records import Plan, Run
from .topology import Topology, starts

FORMAT_VERSION = 2
_TURNS_AT_A_TIME = 30_000  # So many stay in the processor's cache.

# name: (long name, units)
VARIABLES = {
    "density": ("density", "veh/{length}"),
    "flow": ("flow", "veh/{time}"),
    "speed": ("speed", "{length}/{time}"),
    "vehicles": ("vehicles on the road", "veh"),
    "queue": ("vehicles waiting to enter", "veh"),
    "inflow": ("flow into the road", "veh/{time}"),
    "outflow": ("flow out of the road", "veh/{time}"),
    "entered": ("vehicles that have entered", "veh"),
    "exited": ("vehicles that have left", "veh"),
    "vehicle_time": ("time spent on the road", "veh {time}"),
    "queue_time": ("time spent waiting to enter", "veh {time}"),
    "vehicle_distance": ("distance travelled", "veh {length}"),
    "distribution_error": ("distribution error", "veh/{time}"),
    "cumulative_distribution_error": ("cumulative distribution error", "veh"),
    "turn_flow": ("turn flow", "veh/{time}"),
    "started": ("trips that have started", "veh"),
    "arrived": ("trips that have arrived", "veh"),
    "trip_time": ("time spent on trips, with the wait to enter", "veh {time}"),
    "time": ("time", "{time}"),
    "position": ("fraction of the road", ""),
    "x": ("distance", "{length}"),
    "length": ("length", "{length}"),
}


def variable(
    name: str, dims: tuple[str, ...], values: Any, units: tuple[str, str] | None
) -> xr.Variable:
    long_name, unit = VARIABLES[name]
    attrs = {"long_name": long_name}
    if units and unit:
        attrs["units"] = unit.format(length=units[0], time=units[1])
    return xr.Variable(dims, values, attrs, fastpath=True)


def label(topology: Topology, run: Run, plan: Plan, settings: dict[str, Any]) -> xr.Dataset:
    network, totals = topology.network, plan.totals
    named = partial(variable, units=network.units)
    by_road = {
        "vehicles": plan.fields[0].mean(axis=-1) * topology.lengths,
        "queue": totals[records.QUEUE],
        "inflow": totals[records.INFLOW],
        "outflow": totals[records.OUTFLOW],
        "entered": totals[records.ENTERED],
        "exited": totals[records.EXITED],
        "vehicle_time": totals[records.VEHICLE_TIME],
        "queue_time": totals[records.QUEUE_TIME],
        "vehicle_distance": totals[records.DISTANCE],
    }
    errors, times = (
        _misdirected(topology, totals),
        plan.times + slack_at.py_func(plan.times, plan.dt),
    )
    for exits, *found in changing_shares.misdirected(topology, run.phases, totals, times):
        errors[:, :, exits] = found
    by_road["distribution_error"], by_road["cumulative_distribution_error"] = errors
    data = {
        name: named(name, ("time", "road", "position"), field)
        for name, field in zip(("density", "flow", "speed"), plan.fields, strict=True)
    }
    data |= {name: named(name, ("time", "road"), values) for name, values in by_road.items()}
    data["turn_flow"] = named("turn_flow", ("time", "turn"), plan.turns)

    bins = plan.fields.shape[-1]
    position = (np.arange(bins) + 0.5) / bins
    roads = np.array([road.name for road in network.roads], str)
    junctions = np.array([junction.name for junction in network.junctions], str)
    coords = {
        "time": named("time", ("time",), plan.times),
        "road": xr.Variable("road", roads, fastpath=True),
        "position": named("position", ("position",), position),
        "x": named("x", ("road", "position"), np.outer(topology.lengths, position)),
        "length": named("length", ("road",), topology.lengths),
        "junction": xr.Variable("turn", junctions[topology.turn_junction], fastpath=True),
        "from_road": xr.Variable("turn", roads[topology.turn_from], fastpath=True),
        "to_road": xr.Variable("turn", roads[topology.turn_to], fastpath=True),
    }
    attrs = {
        **settings,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "network": network._result_json,
    }
    return _assemble(data, coords, attrs)


def _assemble(data: dict[str, Any], coords: dict[str, Any], attrs: dict[str, Any]) -> xr.Dataset:
    """`xr.Dataset(data, coords, attrs)` without aligning, which takes longer than a small run."""
    if not hasattr(xr.Dataset, "_construct_direct"):
        return xr.Dataset(data, coords, attrs)
    indexes: dict[Any, Any] = {}
    for name in ("time", "road", "position"):
        values = coords[name].values
        indexes[name] = PandasIndex(pd.Index(values, name=name), name, values.dtype, fastpath=True)
        coords |= indexes[name].create_variables({name: coords[name]})
    return xr.Dataset._construct_direct(data | coords, set(coords), attrs=attrs, indexes=indexes)


def _misdirected(topology: Topology, totals: Floats) -> Floats:
    """E_j = H_j − Σ_i α_ji H_i and its integral, which are 0 where no junction feeds a road."""
    errors, fed = np.zeros((2, *totals.shape[1:])), topology.outgoing
    if len(fed):
        first_turns = starts(np.repeat(topology.junctions["n"], topology.junctions["m"]))
        pairs = (records.INFLOW, records.OUTFLOW), (records.ENTERED, records.EXITED)
        frames = max(1, _TURNS_AT_A_TIME // len(topology.alpha))
        for error, (into, out_of) in zip(errors, pairs, strict=True):
            for first in range(0, len(error), frames):
                part = slice(first, first + frames)
                wanted = totals[out_of, part].take(topology.turn_from, 1) * topology.alpha
                wanted = np.add.reduceat(wanted, first_turns, 1)
                error[part, fed] = totals[into, part].take(fed, 1) - wanted
    return errors
