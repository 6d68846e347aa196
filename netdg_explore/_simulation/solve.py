"""The solver's front door."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from numbers import Number

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .._model import Network, checks
from .._model.checks import Floats
from .._model.recorded import fingerprint
from .._solver import records, runner
from .._solver.runner import BoundsError as BoundsError
from .._solver.scheme import steppers
from .._solver.scheme.cells import MAX_DEGREE
from .._solver.setup import mesh, step_size
from .._solver.setup.layout import Scheme, new_frames, new_run
from .._solver.setup.projection import project
from .._solver.setup.topology import Topology
from . import idle, notices, result
from .continuation import Start, inheriting
from .progress import Progress, compile_notice

LIMITERS = ("minmod", "bounds", None)
ROUTINGS = ("shares", "free-flow", "reactive", "equilibrium")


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
    gap: float = 0.01,
    iterations: int = 50,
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
    threads: how many threads share out the destinations in routing. By default, as many as pay.
    routing: "shares" follows each junction's alpha. Otherwise the network's trips take the place
        of its Demands, and go the quickest way: on empty roads ("free-flow"), in the traffic as
        it is ("reactive"), or in the traffic as it will be ("equilibrium").
    reroute_every: how often the drivers' choices change. By default, ten times in the mean trip's
        free time.
    readiness: how readily reactive drivers switch to a quicker way; see docs/routing.md.
    gap, iterations: an equilibrium stops once all trips take no more than `gap` longer than by
        their quickest ways, as a fraction, or after so many rounds.
    coefficients: whether to keep the polynomials, for `evaluate`, `l2_energy` and `start`.
    start: an earlier result to go on from, in place of time 0, with its queues and totals. It
        sets the mesh, and the defaults of flux, degree, stepper, limiter and tvb.

    It warns of whatever has no effect on the run, such as a closure that starts after `t_end`, of
    a run that ends in gridlock, and of an equilibrium that stops short or leaves trips unfinished.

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
    gap, iterations = checks.non_negative(gap, "gap"), checks.count(iterations, "iterations")
    if gap >= 1:
        raise ValueError(f"gap is a fraction, so {gap:g} is too large. For 3%, write 0.03.")
    threads = None if threads is None else checks.count(threads, "threads")
    stepper = steppers.OF_ORDER[degree + 1] if stepper == "auto" else stepper

    topology = Topology(network, flux, routed=routing != "shares")
    earlier = None if start is None else Start(start, network, t_end)
    if earlier and cells is None and dx is None:
        counts, cells, dx = earlier.counts, earlier.options.get("cells"), earlier.options.get("dx")
    else:
        counts = mesh.cell_counts(topology, cells, dx)
    if earlier:
        earlier.check_settings(counts, degree, stepper, topology.routed)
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
    scheme = Scheme(counts, degree, flat, limiter, tvb, stepper, dt)
    frames_of = partial(new_frames, times=times, bins=bins, coefficients=coefficients)
    notice = compile_notice() if progress is True else nullcontext()
    bar = nullcontext(progress) if callable(progress) else Progress("solving", progress)
    routed = None
    if topology.routed:
        # It needs SciPy's graphs, which are slow to import.
        from .._routing.router import ENTRY_POINTS, Router, RoutingOptions

        rule = RoutingOptions(routing, interval, readiness, gap, iterations, threads)
        router = Router(topology, flux, scheme, rule)
        with notice:
            runner.prepare(topology, degree, ENTRY_POINTS)
        with bar as report:
            routed = router.solve(t_end, frames_of, report)
        run, frames = routed.run, routed.frames
    else:
        with notice:
            runner.prepare(topology, degree)
        run = new_run(topology, scheme, initial, t_start)
        frames = frames_of(run)
        if earlier:
            run.totals[records.QUEUE] = earlier.queues
        with bar as report:
            runner.run_to_the_end(run, frames, report)
        runner.raise_any_fault(topology, run, limiter)
    runner.raise_unless_finite(network, frames)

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
        **(routed.settings if routed else {}),
        "total_cells": total,
        "steps": int(run.clock[0].steps),
    }
    dataset = result.label(topology, run, frames, settings, routed)
    if earlier:
        earlier.add_totals(dataset)
    dataset.attrs["fingerprint"] = fingerprint(dataset)
    found = idle.find(topology, t_end, in_parts=coefficients or earlier is not None)
    notices.tell(found | notices.of_a_run(topology, frames, run.alpha, routed), stacklevel=3)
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
