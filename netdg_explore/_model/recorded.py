"""The network that a result records, and whether it is that run's own.

It is an attribute, of which `xr.concat` keeps only the first result's. So the attributes also
note one of the run's figures, and a run whose data say otherwise is another's.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray as xr

NOT_ITS_OWN = (
    "This run does not match its attributes, so its network may be another's: xr.concat keeps "
    "only the first run's. Pass the result of solve itself, or make the runs with sweep."
)


def network_text(dataset: "xr.Dataset") -> str:
    text = getattr(dataset, "attrs", {}).get("network")
    if "network" in getattr(dataset, "coords", ()):
        own = dataset.coords["network"]
        if own.ndim:
            raise ValueError(f"This sweep has many networks. Pick one along {own.dims} with sel.")
        text = own.item()
    if not isinstance(text, str) or not text:
        raise ValueError(
            "This is not a result of solve: it has no 'network' attribute. "
            "Pass the Dataset that solve returned, or one opened with load_result."
        )
    return text


def fingerprint(dataset: "xr.Dataset") -> str:
    """The last frame's time, the number of roads, and the time that was spent on them."""
    times, spent = (dataset.variables[name].values for name in ("time", "vehicle_time"))
    return f"{float(times[-1])!r} {spent.shape[1]} {spent[-1].sum():.7g}"


def has_own_attributes(dataset: "xr.Dataset") -> bool:
    """A result is believed if it is older than fingerprints, or lacks the figures to check."""
    variable = dataset.variables.get("vehicle_time")
    if "fingerprint" not in dataset.attrs or variable is None or variable.dims != ("time", "road"):
        return True
    time, roads, total = map(float, dataset.attrs["fingerprint"].split())
    frames = variable.values[dataset.variables["time"].values == time]
    is_whole = len(frames) and np.isfinite(frames[0]).sum() >= roads
    if not (is_whole and dataset.indexes["road"].is_unique):
        return True
    return math.isclose(np.nansum(frames[0]), total, rel_tol=1e-6)
