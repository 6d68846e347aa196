"""The options with which `solve` gives a result again."""

from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from .._model import Network
from .._solver.setup import mesh
from .._solver.setup.options import RunOptions, options_of
from .plan import Plan
from .solve import DEFAULTS


def options_to_repeat(dataset: xr.Dataset, network: Network) -> dict[str, Any]:
    """What was chosen automatically is left out, so that it can follow a change of mesh."""
    options, attrs = options_of(dataset), dataset.attrs
    if "gap" in attrs and "iterations" in attrs:  # The rounds stop at the one that was kept.
        options["iterations"] = rounds = int(attrs["iterations"])
        if attrs["gap"] < 1:
            options |= {
                "gap": float(attrs["gap"]),
                "iterations": max(rounds, DEFAULTS["iterations"]),
            }
    if "coefficients" in dataset:
        options["coefficients"] = True
    if "limited" in dataset:
        options["limited"] = True
    if not attrs.keys() >= {"dt", "t_end"}:
        return options
    times, t_end = np.atleast_1d(dataset["time"]), float(attrs["t_end"])
    is_even = len(times) > 1 and np.allclose(times, np.linspace(0, t_end, len(times)), 1e-12, 0)
    used = {
        "dt": float(attrs["dt"]),
        "times": len(times) if is_even else times.tolist(),
        "positions": dataset.sizes.get("position"),
    }
    automatic = {"times": DEFAULTS["times"]}
    with suppress(ValueError):  # Such as for a flux that is not registered in this kernel.
        scheme = Plan(network, t_end, RunOptions.among(DEFAULTS | options)).scheme
        bins = mesh.bin_count(scheme.counts, None, options.get("cells"))
        automatic |= {"dt": scheme.dt, "positions": bins}
    return options | {name: value for name, value in used.items() if value != automatic.get(name)}
