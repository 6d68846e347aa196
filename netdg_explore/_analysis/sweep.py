"""Many runs over a grid of parameters."""

from __future__ import annotations

import inspect
import itertools
import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .._cores import usable_cores
from .._model import Network, checks
from .._simulation import notices
from .._simulation.pool import Pool, Report
from .._simulation.progress import Progress
from .._simulation.result import VARIABLES
from .._simulation.solve import solve
from .._solver import registry
from .._solver.setup import mesh
from .._solver.setup.topology import Topology
from . import parameters
from .stacking import as_dataset, stack

MAX_RUNS = 100_000
_RUNS_BETWEEN_CHECKS = 100


class _SweepOutcome(NamedTuple):
    result: xr.Dataset | str  # Or the message of a failure.
    notices: dict[str, str]


def sweep(
    network: Network | Callable[..., Network],
    t_end: float,
    over: Mapping[str, Iterable[Any]],
    *,
    reduce: Callable[[xr.Dataset], Any] | None = None,
    client: Any = None,
    workers: int | None = None,
    progress: bool = True,
    **solve_options: Any,
) -> xr.Dataset:
    """Solve for every combination of some parameters: a parameter sweep, or sensitivity analysis.

    Parameters
    ----------
    network : Network or callable
        A network, or a function that builds one from some of the parameters.
    t_end : float
        The time at which each run ends.
    over : dict
        A list of values for any option of `solve`, any argument of that function, "demand" (a
        factor), "trips", "alpha:<junction>", "signal:<junction>", "offset:<junction>",
        "initial:<road>", "closure:<road>" (each a start and an end) or "bottleneck:<road>" (each a
        capacity or a `Bottleneck`). If only one junction or road is possible, leave out the colon
        and the name. Their order sets only that of the dimensions.
    reduce : callable, optional
        Only what it returns for each run's Dataset is kept: a number, a dict, a DataFrame or an
        xarray object. An unnamed result becomes the variable `value`.
    client : distributed.Client, optional
        A Dask client to run on, in place of the local cores.
    workers : int, optional
        The number of local threads. By default, one for each core.
    progress : bool, default True
        Whether a long sweep shows a bar.
    **solve_options
        Options of `solve`, for all runs.

    Returns
    -------
    xarray.Dataset
        It has a dimension for each name in `over`. A run that fails leaves NaN, its message in the
        variable `failure`, and a warning.

    Examples
    --------
    >>> fork = nd.gallery.network("jammed-branch")
    >>> runs = nd.sweep(fork, 4, {"flux": ["alpha-inside", "max-flow"]})
    >>> runs.vehicles.sel(time=4, road="3").round(3).values
    array([0.156, 0.125])
    """
    grid = _checked_grid(network, over, solve_options)
    runs = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    bins = _common_bins(network, grid, solve_options)
    options = {"t_end": t_end, "threads": 1, **bins, **solve_options}
    _warn_of_idle_names(network, grid, solve_options)
    job = _SweepJob(network, options, reduce, {} if client is None else registry.registered())
    if client is None:
        executor = checks.count(usable_cores() if workers is None else workers, "workers")
    else:
        executor = client.get_executor(pure=False)
    with Pool[_SweepOutcome](executor) as pool, Progress("sweeping", progress) as report:
        for count, values in enumerate(runs, 1):
            pool.submit(job.run, values)
            # Handing out a long sweep takes seconds, in which its results could fill the memory.
            if count % _RUNS_BETWEEN_CHECKS == 0 and pool.futures[0].done():
                _check_size(pool.futures[0], len(runs))
        sized = False
        for future in pool.as_finished(report):
            sized = sized or _check_size(future, len(runs))
    return stack(_report(runs, [_outcome(future) for future in pool.futures]), grid)


def _report(runs: list[dict[str, Any]], outcomes: list[_SweepOutcome]) -> list[xr.Dataset | str]:
    """Warn once of each kind of trouble, and give the results with each failure's run named."""
    results: list[xr.Dataset | str] = []
    by_topic = defaultdict(list)
    for values, (result, told) in zip(runs, outcomes, strict=True):
        run = ", ".join(f"{name}={value}" for name, value in values.items())
        results.append(f"{run}: {result}" if isinstance(result, str) else result)
        for topic, notice in told.items():
            by_topic[topic].append(f"{run}: {notice}")
    failures = [result for result in results if isinstance(result, str)]
    if len(failures) == len(runs):
        raise ValueError(f"Every run failed. The first had {failures[0]}")
    if failures:
        warnings.warn(
            f"{len(failures)} of {len(runs)} runs failed and hold NaN; the variable 'failure' "
            f"has all messages. The first had {failures[0]}",
            stacklevel=3,
        )
    for topic, found in by_topic.items():
        warnings.warn(
            f"{len(found)} of {len(runs)} runs warned of {topic}. The first had {found[0]}",
            stacklevel=3,
        )
    return results


@dataclass(frozen=True)
class _SweepJob:
    model: parameters.Model
    options: dict[str, Any]
    reduce: Callable[[xr.Dataset], Any] | None
    fluxes: dict[str, registry.FluxFunction]  # Users' own, which a cluster's workers lack.

    def run(self, values: dict[str, Any], report: Report) -> _SweepOutcome:
        try:
            for name, function in self.fluxes.items():
                if _code(registry.registered().get(name)) != _code(function):
                    registry.register_flux(name)(function)
            network, options = parameters.apply(self.model, values)
            with notices.collecting() as told:
                result = solve(network, progress=report, **self.options | options)
            return _SweepOutcome(
                result if self.reduce is None else as_dataset(self.reduce(result)), told
            )
        except Exception as error:
            return _SweepOutcome(f"{type(error).__name__}: {error}", {})


def _code(function: Any) -> Any:
    """What a flux computes, in a form that is equal for equal copies of it."""
    if function is None:
        return None
    variables = inspect.getclosurevars(function)
    return (
        function.__code__,
        repr(function.__defaults__),
        repr(variables.nonlocals),
        repr(variables.globals),
    )


def _checked_grid(
    model: parameters.Model, over: Mapping[str, Iterable[Any]], options: dict[str, Any]
) -> dict[str, tuple[Any, ...]]:
    if not isinstance(model, Network) and not callable(model):
        raise ValueError("sweep needs a Network, or a function that returns one.")
    if not isinstance(over, Mapping) or not over:
        raise ValueError("over must map names to values, as in {'alpha': [0.25, 0.5, 0.75]}.")
    for name in options:
        checks.choice(name, parameters.SOLVE_OPTIONS, "The option")
    grid = {}
    for name, values in over.items():
        parameters.check_name(model, name)
        if name in options:
            raise ValueError(f"{name} is both swept and fixed. Keep one of the two.")
        if name in (*VARIABLES, "road", "turn", "destination", "junction", "failure", "network"):
            raise ValueError(f"The result already has a {name!r}. Give the parameter another name.")
        listed = values.values if isinstance(values, xr.DataArray) else values
        grid[name] = checks.sequence(listed, f"over[{name!r}]", most=MAX_RUNS)
    count = math.prod(map(len, grid.values()))
    if not 0 < count <= MAX_RUNS:
        raise ValueError(f"The sweep has {count:,} runs. Give values for 1 to {MAX_RUNS:,}.")
    return grid


def _warn_of_idle_names(
    model: parameters.Model, grid: dict[str, Any], options: dict[str, Any]
) -> None:
    edits = parameters.edits(model, grid)
    routings = grid.get("routing", [options.get("routing", "shares")])
    if "trips" in edits and all(routing == "shares" for routing in routings):
        remedy = "Pass routing='reactive' or 'equilibrium'."
        warnings.warn(f"'trips' has no effect under routing='shares'. {remedy}", stacklevel=3)
    if "alpha" in edits and "shares" not in routings:
        warnings.warn("'alpha' has no effect on routed drivers. Leave routing out.", stacklevel=3)


def _common_bins(
    model: parameters.Model, grid: dict[str, Any], options: dict[str, Any]
) -> dict[str, int]:
    """Runs on different meshes report on the same bins: by default, those of the coarsest."""
    if "cells" in grid and not any(isinstance(cells, Mapping) for cells in grid["cells"]):
        valid = (int(n) for n in grid["cells"] if isinstance(n, int | np.integer) and n > 0)
        return {"positions": min(valid, default=1)}
    refined = options.get("cells") is None and options.get("dx") is None
    refined &= bool(parameters.edits(model, grid) & {"closure", "bottleneck", "signal"})
    if not (isinstance(model, Network) and (refined or grid.keys() & {"cells", "dx"})):
        return {}
    topology = Topology(model, "fifo")  # The mesh does not depend on the flux.
    dx = max((dx for dx in grid.get("dx", ()) if dx is not None), default=None)
    meshes = (mesh.cell_counts(topology, cells, dx) for cells in grid.get("cells", [None]))
    return {"positions": min(mesh.bin_count(counts, None, None) for counts in meshes)}


def _check_size(finished: Future[_SweepOutcome], runs: int) -> bool:
    """Refuse a sweep if all its runs, at this one's size, are too much. Tell if that is known."""
    result = _outcome(finished).result
    if isinstance(result, str):
        return False
    if (size := result.nbytes * runs) > mesh.MAX_RESULT_BYTES:
        raise ValueError(
            f"The sweep would take {size // 10**6:,} MB, and the limit is "
            f"{mesh.MAX_RESULT_BYTES // 10**6:,} MB. Pass reduce, or lower times."
        )
    return True


def _outcome(future: Future[_SweepOutcome]) -> _SweepOutcome:
    """A worker that dies fails its own run only."""
    error = future.exception()
    return _SweepOutcome(f"{type(error).__name__}: {error}", {}) if error else future.result()
