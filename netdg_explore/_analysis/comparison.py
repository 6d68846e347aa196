"""What changed between two results."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
import xarray as xr

from .._model.recorded import NOT_ITS_OWN, has_own_attributes
from .._simulation import notices
from . import doubts
from .summary import UNITS, summary

FIGURE_UNITS = {"total_time": UNITS["travel_time"], "time_lost": UNITS["delay"], **UNITS}


def compare(before: xr.Dataset, after: xr.Dataset) -> pd.DataFrame:
    """Set the `summary` of two results side by side, with the change from one to the other.

    It warns where the change may mislead, as when the runs end with different queues.

    Parameters
    ----------
    before, after : xarray.Dataset
        Results of `solve`, with the same units and the same last time.

    Returns
    -------
    pandas.DataFrame
        The columns "before", "after" and "change" for each figure. The first is `total_time`: all
        the time spent on the roads and in waiting to enter them. `time_lost` is the part of it
        that is delay or waiting, so it misses a detour's length. The row "network" comes first,
        and then the roads whose total time changed most.

    Examples
    --------
    >>> crash = nd.gallery.network("incident")
    >>> clear = crash.with_road("motorway", bottlenecks=[])
    >>> table = nd.compare(nd.solve(clear, 1500), nd.solve(crash, 1500))
    >>> round(table.loc["network", ("total_time", "change")] / 3600)  # In vehicle hours.
    24
    """
    first, second = doubts.side(before), doubts.side(after)
    _check_alike(first, second)
    tables = [summary(result) for result in (before, after)]
    totals = _side_by_side(*(table[-1:] for table in tables))
    roads = _side_by_side(*(table[:-1] for table in tables))
    changes = roads.xs("change", axis=1, level=1)[["total_time", "time_lost"]].abs().to_numpy()
    table = pd.concat([totals, roads.iloc[np.lexsort(-changes.T[::-1])]]).rename_axis("road")
    if units := first.network.units:
        length, time = units
        table.attrs["units"] = {
            k: u.format(length=length, time=time) for k, u in FIGURE_UNITS.items()
        }
        table.columns.names = [f"in veh {time}, veh {length} and veh", None]
    if has_own_attributes(before) and has_own_attributes(after):
        cost = totals["total_time", "change"].item()
        notices.tell(doubts.find(first, second, cost), stacklevel=2)
    else:
        notices.tell({"joined runs": NOT_ITS_OWN}, stacklevel=2)
    return table


def _side_by_side(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """A road that only one of them has counts as unused in the other."""
    names, columns = before.index.union(after.index, sort=False), {}
    before, after = (
        table.assign(
            total_time=table.travel_time + table.queue_time,
            time_lost=table.delay + table.queue_time,
        ).reindex(names, fill_value=0)
        for table in (before, after)
    )
    for figure in FIGURE_UNITS:
        columns[figure, "before"], columns[figure, "after"] = before[figure], after[figure]
        columns[figure, "change"] = after[figure] - before[figure]
    return pd.DataFrame(columns)


def _check_alike(before: doubts.Side, after: doubts.Side) -> None:
    if before.network.units != after.network.units:
        raise ValueError(
            f"The results have different units, {before.network.units} and "
            f"{after.network.units}. Give both networks the same."
        )
    first, second = float(before.last.time), float(after.last.time)
    if not math.isclose(first, second):
        raise ValueError(
            f"The results end at different times, {first:g} and {second:g}, so their totals "
            "cannot be compared. Solve both to the same t_end."
        )
