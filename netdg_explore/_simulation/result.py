"""Labelling the loop's output as a Dataset."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from .._model import junction_numbers, road_numbers
from .._solver import records
from .._solver.records import OutputFrames, Run
from .._solver.setup.topology import Topology
from .._version import __version__
from . import polynomials
from .delay import delays, real_fractions

if TYPE_CHECKING:
    from .._routing.router import Routed

FORMAT_VERSION = 2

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
    "vehicle_delay": ("time lost on the road", "veh {time}"),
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
_ROWS = {
    "vehicles": records.VEHICLES,
    "queue": records.QUEUE,
    "inflow": records.INFLOW,
    "outflow": records.OUTFLOW,
    "entered": records.ENTERED,
    "exited": records.EXITED,
    "vehicle_time": records.VEHICLE_TIME,
    "queue_time": records.QUEUE_TIME,
    "vehicle_distance": records.DISTANCE,
    "distribution_error": records.ERROR,
    "cumulative_distribution_error": records.ERROR_SO_FAR,
}


def label(
    topology: Topology,
    run: Run,
    frames: OutputFrames,
    settings: dict[str, Any],
    routed: "Routed | None",
) -> xr.Dataset:
    network, described = topology.network, _attributes(topology.network.units)

    def variable(name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
        return xr.Variable(dims, values, described.get(name))

    data = {
        name: variable(name, ("time", "road", "position"), field)
        for name, field in zip(("density", "flow", "speed"), frames.fields, strict=True)
    }
    data |= {name: variable(name, ("time", "road"), frames.totals[k]) for name, k in _ROWS.items()}
    spent, distance = frames.totals[records.VEHICLE_TIME], frames.totals[records.DISTANCE]
    lost = delays(network.roads, frames.times, spent, distance)
    data["vehicle_delay"] = variable("vehicle_delay", ("time", "road"), lost)
    distance *= real_fractions(network.roads)
    data["turn_flow"] = variable("turn_flow", ("time", "turn"), frames.turn_flows)

    bins = frames.fields.shape[-1]
    position = np.arange(0.5, bins) / bins
    roads = np.array(list(road_numbers(network)), str)
    junctions = np.array(list(junction_numbers(network)), str)
    coords = {
        "time": variable("time", ("time",), frames.times),
        "road": variable("road", ("road",), roads),
        "position": variable("position", ("position",), position),
        "x": variable("x", ("road", "position"), topology.lengths[:, None] * position),
        "length": variable("length", ("road",), topology.lengths),
        "junction": variable("junction", ("turn",), junctions[topology.turn_junction]),
        "from_road": variable("from_road", ("turn",), roads[topology.turn_from]),
        "to_road": variable("to_road", ("turn",), roads[topology.turn_to]),
    }
    if routed:
        data |= {n: variable(n, ("time", "destination"), v) for n, v in routed.totals.items()}
        coords["destination"] = xr.Variable("destination", np.array(routed.destinations, str))
    if len(frames.coefficients):
        data["coefficients"], cell_labels = polynomials.kept(network, run, frames)
        coords |= cell_labels
    attrs = {
        **settings,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "network": network._result_json,
    }
    return xr.Dataset(data, coords, attrs)


@lru_cache(16)
def _attributes(units: tuple[str, str] | None) -> dict[str, dict[str, str]]:
    described = {name: {"long_name": long_name} for name, (long_name, _) in VARIABLES.items()}
    for name, (_, unit) in VARIABLES.items():
        if units and unit:
            described[name]["units"] = unit.format(length=units[0], time=units[1])
    return described
