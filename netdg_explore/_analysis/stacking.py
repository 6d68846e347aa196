"""Joining the results of a sweep's runs into one Dataset."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._simulation.result import FORMAT_VERSION
from .._solver.setup.options import name_of
from .._version import __version__

_NAMES = ("junction", "from_road", "to_road", "cell_road")


def as_dataset(reduced: Any) -> xr.Dataset:
    """What a `reduce` function returned, as a Dataset."""
    if isinstance(reduced, pd.DataFrame | pd.Series):
        reduced = reduced.to_xarray()
    if isinstance(reduced, xr.DataArray):
        return reduced.to_dataset(name=reduced.name or "value")
    if isinstance(reduced, xr.Dataset):
        return reduced
    if isinstance(reduced, Mapping):
        # Values picked at different roads or times could not share those labels.
        picked = {
            k: v.reset_coords(drop=True) if isinstance(v, xr.DataArray) else v
            for k, v in reduced.items()
        }
        return xr.Dataset(picked)
    if isinstance(reduced, Real | np.bool_):
        return xr.Dataset({"value": reduced})
    raise ValueError(
        f"reduce returned a {type(reduced).__name__}. "
        "Return a number, a dict, a DataArray, a Dataset or a DataFrame."
    )


def stack(results: Sequence[xr.Dataset | str], over: Mapping[str, Sequence[Any]]) -> xr.Dataset:
    """Results in row-major order of `over`. A message in place of one leaves NaN."""
    shape = tuple(len(values) for values in over.values())
    good = [k for k, result in enumerate(results) if not isinstance(result, str)]
    runs = [result for result in results if not isinstance(result, str)]
    if routed := next((run for run in runs if "destination" in run.dims), None):
        runs = [_with_blank_trips(run, routed) for run in runs]
    if len({run.sizes.get("turn") for run in runs}) > 1:
        runs = [run.assign_coords(turn=np.arange(run.sizes["turn"])) for run in runs]
    if any(not run.indexes[d].equals(runs[0].indexes[d]) for run in runs for d in runs[0].indexes):
        runs = list(xr.align(*runs, join="outer", fill_value=dict.fromkeys(_NAMES, "")))
    first = runs[0]

    def over_runs(values: list[Any], like: xr.Variable) -> xr.Variable:
        text = like.dtype.kind in "OU"
        joined = np.array(values, object if text else None)
        if len(good) < len(results):
            blank = np.array("", object) if text else np.nan
            found, joined = joined, np.full((len(results), *like.shape), blank)
            joined[good] = found
        return xr.Variable((*over, *like.dims), joined.reshape(shape + like.shape), like.attrs)

    data, coords = {}, {name: _coordinate(name, values) for name, values in over.items()}
    for name, variable in first.variables.items():
        values = [run.variables[name].values for run in runs]
        if name in first.data_vars:
            data[name] = over_runs(values, variable)
        elif all(np.array_equal(value, values[0]) for value in values):
            coords[str(name)] = variable
        else:
            coords[str(name)] = over_runs(values, variable)
    messages = [result if isinstance(result, str) else "" for result in results]
    data["failure"] = xr.Variable(tuple(over), np.array(messages, object).reshape(shape))
    attrs = {
        k: v for k, v in first.attrs.items() if all(_same(run.attrs.get(k), v) for run in runs)
    }
    if "network" in first.attrs and "network" not in attrs:  # So that one run can be drawn.
        coords["network"] = over_runs([run.attrs["network"] for run in runs], xr.Variable((), ""))
    return xr.Dataset(
        data, coords, attrs | {"version": __version__, "format_version": FORMAT_VERSION}
    )


def _with_blank_trips(run: xr.Dataset, routed: xr.Dataset) -> xr.Dataset:
    """A run with fixed shares has no totals by destination, and gets NaN for them."""
    lacking = [n for n, v in routed.data_vars.items() if "destination" in v.dims and n not in run]
    if not lacking:
        return run
    blank = routed[lacking].where(False)
    return run.assign(blank.reindex({dim: run[dim] for dim in blank.dims if dim in run.dims}))


def _coordinate(name: str, values: Sequence[Any]) -> xr.Variable:
    """Numbers label themselves, words and None are text, and anything else is numbered."""
    if all(isinstance(value, Real) for value in values):
        return xr.Variable(name, np.array(values))
    if all(value is None or isinstance(value, str | Real) for value in values):
        return xr.Variable(name, ["none" if value is None else str(value) for value in values])
    if name in ("limiter", "cell_flux"):  # A function goes by its name, if that tells it apart.
        labels = [name_of(v) if callable(v) else str(v or "none") for v in values]
        if len(set(labels)) == len(labels):
            return xr.Variable(name, labels)
    return xr.Variable(name, np.arange(len(values)))


def _same(a: Any, b: Any) -> bool:
    return a == b if isinstance(a, str | Real) else np.array_equal(a, b)
