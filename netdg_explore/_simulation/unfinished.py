"""Whether a run has ended too soon, with vehicles still under way."""

import xarray as xr

from .._model.checks import Floats

_NEGLIGIBLE = 1e-3  # Of the total time. The mesh smears the last vehicles, so a few always remain.


def under_way(run: xr.Dataset) -> Floats:
    """In each frame: the vehicles on the roads, and those that wait to enter."""
    return (run.variables["vehicles"].values + run.variables["queue"].values).sum(axis=1)


def is_unfinished(left: float, time: float, total_time: float) -> bool:
    """Whether the vehicles that are `left` at a `time` could hold a real part of the total time."""
    return left * time > _NEGLIGIBLE * total_time
