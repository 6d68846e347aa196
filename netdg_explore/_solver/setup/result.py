"""Labelling the loop's output as a Dataset."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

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
from . import polynomials
from .mesh import Cells
from .topology import Topology, starts

FORMAT_VERSION = 2
_TURNS_AT_A_TIME = 30_000  # So many stay in the processor's cache.
_OPTIONS = (
    *("flux", "cells", "dx", "degree", "stepper", "limiter", "tvb"),
    *("routing", "reroute_every", "readiness"),
)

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


class Routed(NamedTuple):
    """What a routed run adds to its result."""

    destinations: list[str]
    totals: dict[str, Floats]  # Each is over frame and destination.
    errors: Floats  # Against the α that the routing set.


def label(
    topology: Topology, run: Run, plan: Plan, settings: dict[str, Any], routed: Routed | None
) -> xr.Dataset:
    network, totals = topology.network, plan.totals
    length, time = network.units or ("", "")

    def variable(name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
        long_name, units = VARIABLES[name]
        attrs = {"long_name": long_name}
        if network.units and units:
            attrs["units"] = units.format(length=length, time=time)
        return xr.Variable(dims, values, attrs, fastpath=True)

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
    errors = routed.errors if routed else _against_shares(topology, run, plan)
    by_road["distribution_error"], by_road["cumulative_distribution_error"] = errors
    data = {
        name: variable(name, ("time", "road", "position"), field)
        for name, field in zip(("density", "flow", "speed"), plan.fields, strict=True)
    }
    data |= {name: variable(name, ("time", "road"), values) for name, values in by_road.items()}
    data["turn_flow"] = variable("turn_flow", ("time", "turn"), plan.turns)

    bins = plan.fields.shape[-1]
    position = (np.arange(bins) + 0.5) / bins
    roads = np.array([road.name for road in network.roads], str)
    junctions = np.array([junction.name for junction in network.junctions], str)
    coords = {
        "time": variable("time", ("time",), plan.times),
        "road": xr.Variable("road", roads, fastpath=True),
        "position": variable("position", ("position",), position),
        "x": variable("x", ("road", "position"), np.outer(topology.lengths, position)),
        "length": variable("length", ("road",), topology.lengths),
        "junction": xr.Variable("turn", junctions[topology.turn_junction], fastpath=True),
        "from_road": xr.Variable("turn", roads[topology.turn_from], fastpath=True),
        "to_road": xr.Variable("turn", roads[topology.turn_to], fastpath=True),
    }
    if routed:
        data |= {n: variable(n, ("time", "destination"), v) for n, v in routed.totals.items()}
        coords["destination"] = xr.Variable("destination", np.array(routed.destinations, str))
    if len(plan.coefficients):
        data["coefficients"], cell_labels = polynomials.kept(network, run, plan)
        coords |= cell_labels
    attrs = {
        **settings,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "network": network._result_json,
    }
    return _assemble(data, coords, attrs)


def options_of(dataset: xr.Dataset) -> dict[str, Any]:
    """The options of `solve` that a result records. One picked from a sweep has some as labels."""
    labels = {name: coord.item() for name, coord in dataset.coords.items() if not coord.ndim}
    saved = {name: value for name, value in (dataset.attrs | labels).items() if name in _OPTIONS}
    if saved.get("limiter") == "none":
        saved["limiter"] = None
    if "cells_by_road" in dataset.attrs:
        saved["cells"] = json.loads(dataset.attrs["cells_by_road"])
    return {str(name): value for name, value in saved.items()}


def mesh_settings(cells: Cells, dx: float | None) -> dict[str, Any]:
    settings: dict[str, Any] = {} if dx is None else {"dx": float(dx)}
    if isinstance(cells, Mapping):  # NetCDF has no mappings.
        return settings | {"cells_by_road": json.dumps(dict(cells), default=int)}
    return settings if cells is None else {"cells": int(cells)}


def _assemble(data: dict[str, Any], coords: dict[str, Any], attrs: dict[str, Any]) -> xr.Dataset:
    """`xr.Dataset(data, coords, attrs)` without aligning, which takes longer than a small run."""
    if not hasattr(xr.Dataset, "_construct_direct"):
        return xr.Dataset(data, coords, attrs)
    indexes: dict[Any, Any] = {}
    for name in [name for name, coord in coords.items() if coord.dims == (name,)]:
        values = coords[name].values
        indexes[name] = PandasIndex(pd.Index(values, name=name), name, values.dtype, fastpath=True)
        coords |= indexes[name].create_variables({name: coords[name]})
    return xr.Dataset._construct_direct(data | coords, set(coords), attrs=attrs, indexes=indexes)


def _against_shares(topology: Topology, run: Run, plan: Plan) -> Floats:
    errors = _misdirected(topology, plan.totals)
    times = plan.times + slack_at.py_func(plan.times, plan.dt)
    for exits, *found in changing_shares.misdirected(topology, run.phases, plan.totals, times):
        errors[:, :, exits] = found
    return errors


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
