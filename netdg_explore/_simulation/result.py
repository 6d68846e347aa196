"""Labelling the loop's output as a Dataset."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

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
_FIELDS, _BY_DESTINATION = ("density", "flow", "speed"), ("started", "arrived", "trip_time")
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
    network = topology.network
    values = dict(zip(_FIELDS, frames.fields, strict=True))
    values |= {name: frames.totals[k] for name, k in _ROWS.items()}
    spent, distance = frames.totals[records.VEHICLE_TIME], frames.totals[records.DISTANCE]
    values["vehicle_delay"] = delays(network.roads, frames.times, spent, distance)
    values["turn_flow"] = frames.turn_flows
    distance *= real_fractions(network.roads)
    if routed:
        values |= routed.totals
    labels = _Labels(
        times=frames.times.tobytes(),
        bins=frames.fields.shape[-1],
        roads=tuple(road_numbers(network)),
        lengths=topology.lengths.tobytes(),
        junctions=tuple(junction_numbers(network)),
        turns=np.array([topology.turn_junction, topology.turn_from, topology.turn_to]).tobytes(),
        destinations=tuple(routed.destinations) if routed else None,
        units=network.units,
    )
    dataset = _template(labels).copy(deep=True, data=values)
    if len(frames.coefficients):
        by_cell, cell_labels = polynomials.kept(network, run, frames)
        dataset = dataset.assign(by_cell).assign_coords(cell_labels)
    dataset.attrs = {
        **settings,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "network": network._result_json,
    }
    return dataset


class _Labels(NamedTuple):
    """All that a result's coordinates depend on. Arrays are bytes, so that it can be a key."""

    times: bytes
    bins: int
    roads: tuple[str, ...]
    lengths: bytes
    junctions: tuple[str, ...]
    turns: bytes  # Each one's junction, incoming road and outgoing road.
    destinations: tuple[str, ...] | None
    units: tuple[str, str] | None


@lru_cache(4)
def _template(labels: _Labels) -> xr.Dataset:
    """A result with no data. To copy it is far quicker than to build one, as a slider feels."""
    lengths, position = np.frombuffer(labels.lengths), np.arange(0.5, labels.bins) / labels.bins
    roads, junctions = np.array(labels.roads, str), np.array(labels.junctions, str)
    junction, source, target = np.frombuffer(labels.turns, np.int64).reshape(3, -1)
    coords: dict[str, tuple[Any, Any]] = {
        "time": ("time", np.frombuffer(labels.times).copy()),
        "road": ("road", roads),
        "position": ("position", position),
        "x": (("road", "position"), lengths[:, None] * position),
        "length": ("road", lengths),
        "junction": ("turn", junctions[junction]),
        "from_road": ("turn", roads[source]),
        "to_road": ("turn", roads[target]),
    }
    dims: dict[str, tuple[str, ...]] = dict.fromkeys(_FIELDS, ("time", "road", "position"))
    dims |= dict.fromkeys([*_ROWS, "vehicle_delay"], ("time", "road"))
    dims["turn_flow"] = ("time", "turn")
    if labels.destinations is not None:
        coords["destination"] = ("destination", np.array(labels.destinations, str))
        dims |= dict.fromkeys(_BY_DESTINATION, ("time", "destination"))
    sizes = {along: len(values) for along, values in coords.values()}
    data = {name: (on, np.broadcast_to(0.0, [sizes[d] for d in on])) for name, on in dims.items()}
    described = _attributes(labels.units)
    return xr.Dataset(
        {name: (*parts, described.get(name)) for name, parts in data.items()},
        {name: (*parts, described.get(name)) for name, parts in coords.items()},
    )


def _attributes(units: tuple[str, str] | None) -> dict[str, dict[str, str]]:
    described = {name: {"long_name": long_name} for name, (long_name, _) in VARIABLES.items()}
    for name, (_, unit) in VARIABLES.items():
        if units and unit:
            described[name]["units"] = unit.format(length=units[0], time=units[1])
    return described
