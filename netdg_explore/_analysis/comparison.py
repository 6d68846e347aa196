"""What changed between two results."""

import math
import warnings

import numpy as np
import pandas as pd
import xarray as xr

from .._model import Density, Extrapolate, Network
from .summary import UNITS, single_run, summary

FIGURE_UNITS = {"time_lost": UNITS["delay"], **UNITS}


def compare(before: xr.Dataset, after: xr.Dataset) -> pd.DataFrame:
    """The `summary` of two results side by side, with the change from one to the other.

    The first figure is `time_lost`: the delay on the road, and the time spent waiting to enter
    it. The row "network" comes first, and then the roads whose time lost changed most. Pick
    from the table as in `table.loc["network", ("time_lost", "change")]`.
    """
    runs = single_run(before), single_run(after)
    networks = Network.from_dataset(before), Network.from_dataset(after)
    _check_alike(runs, networks)
    tables = [summary(result) for result in (before, after)]
    totals = _side_by_side(*(table[-1:] for table in tables))
    roads = _side_by_side(*(table[:-1] for table in tables))
    changes = roads.xs("change", axis=1, level=1)[["time_lost", "travel_time"]].abs().to_numpy()
    table = pd.concat([totals, roads.iloc[np.lexsort(-changes.T[::-1])]]).rename_axis("road")
    if units := networks[0].units:
        length, time = units
        table.attrs["units"] = {
            k: u.format(length=length, time=time) for k, u in FIGURE_UNITS.items()
        }
        table.columns.names = [f"in veh {time}, veh {length} and veh", None]
    _warn_of_traffic_shut_out(runs, networks[1])
    return table


def _side_by_side(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """A road that only one of them has counts as unused in the other."""
    names, columns = before.index.union(after.index, sort=False), {}
    before, after = (
        table.assign(time_lost=table.delay + table.queue_time).reindex(names, fill_value=0)
        for table in (before, after)
    )
    for figure in FIGURE_UNITS:
        columns[figure, "before"], columns[figure, "after"] = before[figure], after[figure]
        columns[figure, "change"] = after[figure] - before[figure]
    return pd.DataFrame(columns)


def _check_alike(runs: tuple[xr.Dataset, ...], networks: tuple[Network, ...]) -> None:
    if networks[0].units != networks[1].units:
        raise ValueError(
            f"The results have different units, {networks[0].units} and {networks[1].units}. "
            "Give both networks the same."
        )
    first, second = (float(run.time.max()) for run in runs)
    if not math.isclose(first, second):
        raise ValueError(
            f"The results end at different times, {first:g} and {second:g}, so their totals "
            "cannot be compared. Solve both to the same t_end."
        )


def _warn_of_traffic_shut_out(runs: tuple[xr.Dataset, ...], network: Network) -> None:
    """Only a Demand keeps a queue of those who cannot enter."""
    for road in network.roads:
        if isinstance(road.upstream, Density | Extrapolate) and all(
            road.name in run.indexes["road"] for run in runs
        ):
            before, after = (float(run.entered.sel(road=road.name).max()) for run in runs)
            if after < 0.999 * before:
                warnings.warn(
                    f"Road {road.name!r} let in {before - after:.4g} fewer vehicles, and their "
                    "waiting is not counted, so the change looks better than it is. "
                    "Give that road upstream=Demand(flow), which keeps a queue.",
                    stacklevel=3,
                )
                return
