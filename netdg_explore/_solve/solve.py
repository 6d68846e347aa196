"""The solver's front door."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from numbers import Number

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._cores import usable_cores
from .._model import Network, checks
from .._model.checks import Floats
from .._solver import records
from .._solver.loop.advance import advance
from .._solver.scheme import steppers
from .._solver.scheme.cells import MAX_DEGREE
from .._solver.setup import mesh, step_size
from .._solver.setup.layout import Scheme, new_frames, new_run
from .._solver.setup.projection import project
from .._solver.setup.topology import Topology
from . import notices, result, runner
from .continuation import Start, inheriting
from .progress import Progress, compile_notice
from .runner import BoundsError as BoundsError

LIMITERS = ("minmod", "bounds", None)
ROUTINGS = ("shares", "free-flow", "reactive")


@inheriting
def solve(
    network: Network,
    t_end: float,
    *,
    flux: str = "alpha-inside",
    cells: mesh.Cells = None,
    dx: float | None = None,
    degree: int = 1,
    stepper: str = "auto",
    dt: float | None = None,
    limiter: str | None = "minmod",
    tvb: float = 0,
    times: int | ArrayLike = 101,
    positions: int | None = None,
    progress: bool | Callable[[float], None] = True,
    threads: int | None = None,
    routing: str = "shares",
    reroute_every: float | None = None,
    readiness: float = 0.6,
    coefficients: bool = False,
    start: xr.Dataset | None = None,
) -> xr.Dataset:
    """Solve the LWR model on a network from time 0 to `t_end`.

    flux: the junction flux, one of `flux_names()`, for junctions that have none of their own.
    cells, dx: the number of cells on every road, or their length. By default the longest road
        gets 150, large networks get fewer, and a road with a signal enough for its queue. Roads
        that are far shorter than a large network's cells then run at degree 0.
        `cells={road: n}` sets some roads, and leaves the others to `dx` or the default.
    degree: of the polynomials, 0 to 3.
    stepper: "euler", "ab2", "ab3", "ssprk2", "ssprk3", "ssprk4", or "auto" for order degree + 1.
    dt: the time step. It is used as given, or refused if unstable.
    limiter: "minmod" (with bounds), "bounds" or None.
    tvb: the constant M of the modified minmod limiter.
    times: a number of equally spaced frames, or a list of times. They do not affect the steps.
    positions: the number of output bins on every road.
    progress: whether long runs show a bar, or a function to call with the fraction done.
    threads: how many threads share out the destinations in routing. By default, one for each core.
    routing: "shares" follows each junction's alpha. Under "free-flow" and "reactive" the network's
        trips take the place of its Demands, and go the quickest way on empty roads or in traffic.
    reroute_every: how often reactive drivers look at the traffic. By default, ten times in the
        mean trip's free time.
    readiness: how readily they switch to a quicker way; see docs/routing.md.
    coefficients: whether to keep the polynomials, for `evaluate`, `l2_energy` and `start`.
    start: an earlier result to go on from, in place of time 0, with its queues and totals. It
        sets the mesh, and the defaults of flux, degree, stepper, limiter and tvb.

    It warns of a `priority` that the flux ignores, and of a run that ends in gridlock.

    >>> fork = nd.gallery.network("jammed-branch")
    >>> first = nd.solve(fork, 1, cells={"1": 300}, coefficients=True)
    >>> second = nd.solve(fork.with_alpha("J", 0.5), 4, start=first, times=4)
    >>> second.time.values
    array([1., 2., 3., 4.])
    """
    if not isinstance(network, Network):
        raise ValueError(
            f"solve needs a Network, not {network!r}. For a named one, use gallery.network(name)."
        )
    t_end, tvb = checks.positive(t_end, "t_end"), checks.non_negative(tvb, "tvb")
    degree = checks.count(degree, "degree", least=0)
    checks.choice(degree, range(MAX_DEGREE + 1), "degree")
    checks.choice(stepper, ["auto", *steppers.STEPPERS], "stepper")
    checks.choice(limiter, LIMITERS, "limiter")
    checks.choice(routing, ROUTINGS, "routing")
    checks.choice(coefficients, (False, True), "coefficients")
    readiness = checks.non_negative(readiness, "readiness")
    interval = None if reroute_every is None else checks.positive(reroute_every, "reroute_every")
    stepper = steppers.OF_ORDER[degree + 1] if stepper == "auto" else stepper

    topology = Topology(network, flux, steered=routing != "shares")
    earlier = None if start is None else Start(start, network, t_end)
    if earlier and cells is None and dx is None:
        counts, cells, dx = earlier.counts, earlier.options.get("cells"), earlier.options.get("dx")
    else:
        counts = mesh.cell_counts(topology, cells, dx)
    if earlier:
        earlier.check_settings(counts, degree, stepper, topology.steered)
    t_start, bins = earlier.time if earlier else 0.0, mesh.bin_count(counts, positions, cells)
    roads, turns, total = len(counts), len(topology.alpha), int(counts.sum())
    kept = (degree + 1) * total * coefficients
    times = _frame_times(
        times, t_start, t_end, lambda n: mesh.check_result_size(n, roads, bins, turns, kept)
    )
    initial = earlier.initial if earlier else project(network, counts, degree)
    short = mesh.short_roads(topology, counts, cells, dx)
    speeds = step_size.wave_speeds(topology, initial) if limiter else topology.fastest
    dt, flat = step_size.choose(
        topology, counts, short, speeds, degree, stepper, dt, t_end - t_start
    )
    router = None
    if topology.steered:
        from .._routing.router import Router  # It needs SciPy's graphs, which are slow to import.

        router = Router(topology, counts, stepper, routing, interval, readiness)

    threads = usable_cores() if threads is None else checks.count(threads, "threads")

    loop = router.entry_point if router else advance
    scheme = Scheme(counts, degree, flat, limiter, tvb, stepper, dt)
    with compile_notice() if progress is True else nullcontext(), runner.compiling(loop, topology):
        run = new_run(topology, scheme, initial, t_start, router.changes if router else ())
        frames = new_frames(run, times, bins, coefficients)
        if earlier:
            run.totals[records.QUEUE] = earlier.queues
        go_on = router.loop(run, frames) if router else partial(advance, run, frames)
        go_on(0)  # This only compiles.
    bar = nullcontext(progress) if callable(progress) else Progress("solving", progress)
    with bar as report:
        runner.run_to_the_end(go_on, run, times[-1], report)
    runner.raise_any_fault(topology, run, frames, limiter)

    settings = {
        "t_end": t_end,
        "flux": str(flux),
        "degree": degree,
        "stepper": str(stepper),
        "dt": dt,
        "limiter": str(limiter or "none"),
        "tvb": tvb,
        **result.mesh_settings(cells, dx),
        **({"t_start": t_start} if earlier else {}),
        **(router.settings if router else {}),
        "total_cells": total,
        "steps": int(run.clock[0].steps),
    }
    dataset = result.label(
        topology, run, frames, settings, router.totals(frames) if router else None
    )
    if earlier:
        earlier.add_totals(dataset)
    notices.tell(topology, frames, run.alpha)
    return dataset


def _frame_times(
    times: int | ArrayLike, t_start: float, t_end: float, check_size: Callable[[int], None]
) -> Floats:
    if isinstance(times, Number):
        count = checks.count(times, "times, unless it is a list of times,", least=2)
        check_size(count)
        # Multiplying first gives 0.6 and not 0.6000000000000001, so sel(time=0.6) works.
        return np.append(t_start + np.arange(count - 1) * (t_end - t_start) / (count - 1), t_end)
    frames = checks.increasing(times, "times")
    if not frames.size or frames[0] < t_start * (1 - 1e-12) or frames[-1] > t_end * (1 + 1e-12):
        raise ValueError(
            f"times must list one or more times between {t_start:g} and t_end={t_end:g}."
        )
    check_size(len(frames))
    return np.maximum(frames, t_start)
