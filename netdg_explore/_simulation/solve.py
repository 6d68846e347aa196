"""`solve`: from a network and options to a Dataset."""

from __future__ import annotations

import inspect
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
from .._solver.hooks import Hooks
from .._solver.runner import BoundsError as BoundsError
from .._solver.setup import mesh
from .._solver.setup.layout import new_frames, new_run
from .._solver.setup.options import RunOptions
from . import idle, notices, result
from .continuation import Start, inheriting
from .plan import Plan
from .progress import Progress, compile_notice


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
    limiter: str | Callable | None = "minmod",
    tvb: float = 0,
    end_cells: str = "one-sided",
    cell_flux: str | Callable = "godunov",
    times: int | ArrayLike = 101,
    positions: int | None = None,
    progress: bool | Callable[[float], None] = True,
    threads: int | None = None,
    routing: str = "shares",
    reroute_every: float | None = None,
    readiness: float = 0.6,
    coefficients: bool = False,
    limited: bool = False,
    start: xr.Dataset | None = None,
    gap: float = 0.01,
    iterations: int = 50,
) -> xr.Dataset:
    """Solve the LWR model on a network, from time 0 to `t_end`.

    The method is the Runge–Kutta discontinuous Galerkin (RKDG) scheme of Vacek and Kučera, with
    the Godunov flux between cells. At degree 0 it is Godunov's finite volume method, which on a
    triangular diagram is the cell transmission model (CTM). With `routing="equilibrium"`, it does
    dynamic traffic assignment (DTA).

    Parameters
    ----------
    network : Network
        The roads and junctions, with their initial densities and boundary conditions.
    t_end : float
        The time at which the run ends, in the network's unit.
    flux : str, default "alpha-inside"
        The junction flux, or node model, for junctions that have none of their own. It is one of
        `flux_names()`. Prefer "fifo" on a town. One of your own may have parameters, as in
        "blend(theta=0.3)".
    cells : int or dict, optional
        The number of cells on every road. ``{road: n}`` sets some roads, and leaves the others to
        `dx` or the default. By default the longest road gets 150, large networks get fewer, and a
        road with a signal gets enough for its queue. Roads that are far shorter than a large
        network's cells then run at degree 0. A town gets no cells that would only cost time.
    dx : float, optional
        The length of the cells, in place of their number.
    degree : int, default 1
        The degree of the polynomial in each cell, from 0 to 3.
    times : int or array_like, default 101
        The number of equally spaced frames to report, or their times. They change no step.
    routing : {"shares", "free-flow", "reactive", "equilibrium"}, default "shares"
        With "shares", drivers follow each junction's distribution matrix `alpha`. Otherwise the
        network's trips take the place of its Demands, and follow shortest paths: on empty roads
        ("free-flow"), in the traffic as it is ("reactive"), or in the traffic as it will be
        ("equilibrium", a dynamic user equilibrium).

    Returns
    -------
    xarray.Dataset
        `density`, `flow` and `speed` over time, road and position; each road's totals, such as
        `vehicles`, `exited` and `distribution_error`, over time and road; and `turn_flow` over
        time and turn. A routed run adds `started`, `arrived` and `trip_time` by destination. The
        attributes record the settings and the network.

    Other Parameters
    ----------------
    stepper : {"auto", "euler", "ab2", "ab3", "ssprk2", "ssprk3", "ssprk4"}, default "auto"
        The time integrator: Euler's, Adams–Bashforth or strong-stability-preserving Runge–Kutta.
        "auto" has the order degree + 1.
    dt : float, optional
        The time step. It is used as given, or refused if it breaks the CFL condition. By default
        it lies safely within that condition.
    limiter : {"minmod", "bounds", None} or callable, default "minmod"
        "bounds" keeps the density between 0 and the jam density. "minmod" also limits slopes.
        A function ``limiter(u, h)`` edits the Legendre coefficients in place after each stage.
        Both are dicts by road, and ``u[road]`` has the shape (degree + 1, cells). The means are
        then restored, and "bounds" is applied.
    tvb : float, default 0
        The constant M of the modified minmod limiter, which spares slopes up to M h².
    end_cells : {"one-sided", "unlimited"}, default "one-sided"
        Whether minmod limits a road's first and last cell against their one neighbour, or not.
    cell_flux : {"godunov", "lax-friedrichs"} or callable, default "godunov"
        The numerical flux between cells, or Riemann solver. The second is the local one, also
        called Rusanov's. A function ``cell_flux(left, right, diagram)`` takes the densities on the
        two sides of some faces as arrays. Only the first works with bottlenecks and routing.
    positions : int, optional
        The number of equal bins that each road is reported on. By default it follows the mesh.
    progress : bool or callable, default True
        Whether a long run shows a bar, or a function to call with the fraction that is done.
    threads : int, optional
        How many threads share out the destinations in routing. By default, as many as pay.
    reroute_every : float, optional
        The time between updates of the drivers' route choice. By default, a tenth of the mean
        trip's free-flow time, or up to a third where there are signals.
    readiness : float, default 0.6
        How readily reactive drivers switch to a quicker route.
    coefficients : bool, default False
        Whether to keep the polynomials, for `evaluate`, `l2_energy` and `start`.
    limited : bool, default False
        Whether to keep the polynomials and the variable `limited`, over time and cell. It is 1
        where the limiter has changed a cell since the frame before.
    start : xarray.Dataset, optional
        An earlier result to go on from, in place of time 0, with its queues and totals. It sets
        the mesh, and the defaults of `flux`, `degree` and the rest of the scheme.
    gap : float, default 0.01
        The relative gap at which an equilibrium stops: the time of all trips over their time on
        shortest paths, less 1.
    iterations : int, default 50
        The most rounds that an equilibrium may take.

    Raises
    ------
    BoundsError
        If a cell's mean density leaves the range from 0 to the jam density.

    Warns
    -----
    UserWarning
        Of whatever has no effect on the run, such as a closure that starts after `t_end`; of
        gridlock; and of an equilibrium that stops short or leaves trips unfinished.

    Examples
    --------
    >>> fork = nd.gallery.network("jammed-branch")
    >>> ds = nd.solve(fork, 4)
    >>> ds.vehicles.sel(time=4).round(3).values
    array([0.   , 0.844, 0.156])

    A run can go on from another, here with new shares.

    >>> first = nd.solve(fork, 1, cells={"1": 300}, coefficients=True)
    >>> second = nd.solve(fork.with_alpha("J", 0.5), 4, start=first, times=4)
    >>> second.time.values
    array([1., 2., 3., 4.])
    """
    if not isinstance(network, Network):
        raise ValueError(
            f"solve needs a Network, not {network!r}. For a named one, use gallery.network(name)."
        )
    options, t_end = RunOptions.among(locals()), checks.positive(t_end, "t_end")
    checks.choice(coefficients, (False, True), "coefficients")
    checks.choice(limited, (False, True), "limited")
    coefficients = coefficients or limited
    earlier = None if start is None else Start(start, network, t_end)
    plan = Plan(network, t_end, options, earlier)
    plan.scheme = plan.scheme._replace(notes_limited=limited)
    topology, counts = plan.topology, plan.scheme.counts

    bins, total = mesh.bin_count(counts, positions, plan.options.cells), int(counts.sum())
    sizes = (
        len(counts),
        bins,
        len(topology.alpha),
        (options.degree + 1 + limited) * total * coefficients,
    )
    times = _frame_times(times, plan.t_start, t_end, lambda n: mesh.check_result_size(n, *sizes))
    frames_of = partial(new_frames, times=times, bins=bins, coefficients=coefficients)
    notice = compile_notice() if progress is True else nullcontext()
    bar = nullcontext(progress) if callable(progress) else Progress("solving", progress)
    routed = None
    if topology.routed:
        with notice:
            router = plan.compiled_router()
        with bar as report:
            routed = router.solve(t_end, frames_of, report)
        run, frames = routed.run, routed.frames
    else:
        with notice:
            plan.compile()
        run = new_run(topology, plan.scheme, plan.initial, plan.t_start)
        hooks = Hooks(topology, run, limiter, cell_flux)
        run, frames = hooks.run, frames_of(run)
        if earlier:
            run.totals[records.QUEUE] = earlier.queues
        with bar as report:
            runner.run_to_the_end(run, frames, report)
        runner.raise_any_fault(topology, hooks, limiter)
    runner.raise_unless_finite(network, frames)

    settings = {
        "t_end": t_end,
        **plan.options.attributes(),
        **({"t_start": plan.t_start} if earlier else {}),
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


DEFAULTS = {name: option.default for name, option in inspect.signature(solve).parameters.items()}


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
