"""Totals of a result, or of some of its roads."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Junction, Network, junction_after, recorded_network, road_numbers
from .._model.checks import Floats
from .._model.junction import greatest_shares
from .._model.recorded import NOT_ITS_OWN, has_own_attributes
from .._simulation.delay import delay_of

UNITS = {
    "travel_time": "veh {time}",
    "distance": "veh {length}",
    "delay": "veh {time}",
    "queue_time": "veh {time}",
    "throughput": "veh",
}


def summary(dataset: xr.Dataset) -> pd.DataFrame:
    """Add up the travel time, distance, delay and throughput, from time 0 to the latest frame.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`, or a selection of its roads or frames.

    Returns
    -------
    pandas.DataFrame
        A row for each whole road, and a last one, "network", for all. `travel_time` and `distance`
        are sums over the vehicles: VHT and VKT, in a network of hours and kilometres. `delay` is
        `travel_time` less the time that `distance` takes at free-flow speed, or 0 where the mesh
        makes free traffic a little too quick. `queue_time`, spent waiting to enter, is part of
        neither. `throughput` counts the vehicles that left the road or the network. For a
        selection of roads it counts those that left the selection, or is NaN if that is unknown.

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("incident"), 1500)
    >>> round(nd.summary(ds).loc["network", "throughput"])
    1350
    """
    network, dataset = network_and_run(dataset)
    names, frame = dataset.road.values.tolist(), dataset.time.values.argmax()
    last = dataset.isel(time=frame)
    columns = {
        "travel_time": last.vehicle_time.values,
        "distance": last.vehicle_distance.values,
        "delay": delay_of(network, dataset)[frame],
        "queue_time": last.queue_time.values,
        "throughput": last.exited.values,
    }
    table = pd.DataFrame(columns, index=names)
    entered, exited = (dict(zip(names, last[n].values, strict=True)) for n in ("entered", "exited"))
    exits = [name for name in names if junction_after(network, name) is None]
    total, routed = table.sum(), "arrived" in dataset and dataset.arrived.notnull().any().item()
    total["throughput"] = sum(exited[name] for name in exits) + sum(
        _leaving(junction, entered, exited, routed) for junction in network.junctions
    )
    table = pd.concat([table, total.to_frame("network").T]).rename_axis("road")
    table.attrs["units"] = network.units
    return table


def total_time(run: xr.Dataset) -> float:
    """The time spent on the roads and in waiting to enter them, up to the last frame."""
    return float(run.vehicle_time.values[-1].sum() + run.queue_time.values[-1].sum())


def _leaving(
    junction: Junction, entered: dict[str, float], exited: dict[str, float], routed: bool
) -> float:
    """The vehicles that went through a junction from the selected roads to the others."""
    if all(road in entered for road in junction.outgoing):
        return 0.0
    turns = [
        (source, target)
        for target, shares in zip(junction.outgoing, greatest_shares(junction), strict=True)
        for source, share in zip(junction.incoming, shares, strict=True)
        if share > 0 or routed
    ]
    if not any(source in exited and target not in entered for source, target in turns):
        return 0.0
    fed = {target for source, target in turns if source in exited and target in entered}
    if any(source not in exited and target in fed for source, target in turns):
        return math.nan  # A result has no totals by turn that could tell the two feeders apart.
    arriving = sum(exited.get(road, 0.0) for road in junction.incoming)
    return arriving - sum(entered[road] for road in junction.outgoing if road in fed)


def latest(run: xr.Dataset) -> xr.Dataset:
    return run.isel(time=run.time.values.argmax())


def queued(network: Network, frame: xr.Dataset) -> float:
    """Those who wait to enter, and those on the roads beyond what free traffic would hold."""
    diagrams = [network.road(name).diagram for name in frame.road.values.tolist()]
    slowest = np.array([min(d.v_max, d.capacity / d.critical_density) for d in diagrams])
    excess = (frame.density.values - frame.flow.values / slowest[:, None]).clip(min=0)
    return float(frame.queue.values.sum() + excess.mean(axis=1) @ frame.length.values)


def network_and_run(dataset: xr.Dataset) -> tuple[Network, xr.Dataset]:
    """For figures that need no more of the network than how its roads are joined.

    If the run was picked from `xr.concat`, the network may be another's, with the same junctions.
    """
    network, run = recorded_network(dataset), single_run(dataset)
    if not has_own_attributes(run):
        turns = {(a, b) for j in network.junctions for a in j.incoming for b in j.outgoing}
        own = set(zip(run.from_road.values.tolist(), run.to_road.values.tolist(), strict=True))
        if turns != own or not road_numbers(network).keys() >= set(run.road.values.tolist()):
            raise ValueError(NOT_ITS_OWN)
    return network, run


def single_run(dataset: xr.Dataset) -> xr.Dataset:
    """One run. If it was picked from a sweep or a join, it loses the padding that it had there."""
    density = dataset.variables.get("density")
    if density is None or density.dims != ("time", "road", "position") or not density.size:
        raise ValueError(
            "This needs one whole result, with density over time, road and position. "
            "Pick one run of a sweep with sel, and keep those three dimensions."
        )
    if "failure" in dataset and (message := dataset.failure.item()):
        raise ValueError(f"This run of the sweep failed, so pick another. It had {message}")
    if math.isnan(density.values.sum()):
        for dim in density.dims:
            dataset = dataset.dropna(dim, how="all", subset=["density"])
    if not dataset.indexes["road"].is_unique:
        raise ValueError("This result lists a road twice. Select each road once.")
    return dataset


def conservation_residual(dataset: xr.Dataset) -> xr.DataArray:
    """Check the conservation of vehicles, or mass balance.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result or a sweep. For a selection of roads, the junctions that it cuts through count as
        boundaries.

    Returns
    -------
    xarray.DataArray
        The vehicles gained since the first frame, less those that came through the boundaries,
        over time and any dimensions of a sweep. It should be round-off.

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("on-ramp"), 600)
    >>> float(abs(nd.conservation_residual(ds)).max()) < 1e-8
    True
    """
    networks = dataset.variables.get("network")
    if networks is not None and networks.ndim:
        dim = networks.dims[0]
        runs = [conservation_residual(dataset.isel({dim: k})) for k in range(dataset.sizes[dim])]
        stacked = xr.concat(runs, dataset[dim].reset_coords(drop=True))
        return stacked.transpose(*dataset.vehicles.transpose(..., "time", "road").dims[:-1])
    dims = dataset.variables["vehicles"].transpose(..., "time", "road").dims[:-1]
    coords = {dim: dataset.variables[dim] for dim in dims}
    failed = networks is not None and not networks.values.item()
    values = math.nan if failed else residuals(dataset, recorded_network(dataset))
    return xr.DataArray(values, coords, dims, name="conservation_residual")


def residuals(dataset: xr.Dataset, network: Network) -> Floats:
    """The values of `conservation_residual`, without the cost of labelling them."""
    vehicles, entered, exited = (
        dataset.variables[name].transpose(..., "time", "road").values
        for name in ("vehicles", "entered", "exited")
    )
    names = dataset.variables["road"].values.tolist()
    present = set(names)
    inner = [j for j in network.junctions if present.issuperset(j.incoming + j.outgoing)]
    fed, drained = {r for j in inner for r in j.outgoing}, {r for j in inner for r in j.incoming}
    own = np.array([name in road_numbers(network) for name in names])  # The rest pad a sweep.
    balance = (
        vehicles[..., own].sum(axis=-1)
        - entered[..., own & [name not in fed for name in names]].sum(axis=-1)
        + exited[..., own & [name not in drained for name in names]].sum(axis=-1)
    )
    return balance - balance[..., :1]
