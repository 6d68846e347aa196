"""Seeing a run through from Python: compiling, progress, interrupts and faults."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from .._cores import python_aside, usable_cores
from .._jit.cache import on_compile
from .._jit.compiler import compile_ahead
from .._model import Network
from . import registry
from .hooks import Hooks
from .loop.advance import advance
from .records import OutputFrames, Run
from .setup.layout import cell_loops
from .setup.topology import KINDS, Topology

_POLL_SECONDS = 0.05
_ready: set[Callable[..., bool]] = set()


class BoundsError(ValueError):
    """A cell's mean density left [0, rho_max] during a run, or a flow became NaN.

    The message names the road or junction, the time and a remedy.
    """


def prepare(topology: Topology, degree: int, entry_points: Sequence[Any] = (advance,)) -> None:
    """Compile or load all that a run needs. If its loop is not cached, a second process helps.

    That includes every built-in flux, so that a change of flux never waits.
    """
    loop = entry_points[0]
    shapes = set(np.minimum(topology.junctions["n"], 2).tolist())  # Forks, and merges.
    with ExitStack() as helper:

        def start_helper() -> None:
            if loop not in _ready and usable_cores() > 1 and sys.executable:
                code = (
                    f"from {__name__} import _help; from {loop.__module__} import {loop.__name__}\n"
                    f"_help({loop.__name__}, {shapes})"
                )
                with suppress(OSError):  # Whatever it leaves undone is compiled here.
                    helper.callback(helper.enter_context(python_aside(code)).terminate)

        with on_compile(start_helper):
            for kind in {KINDS[type(diagram)] for diagram in topology.diagrams}:
                cell_loops(degree, kind)
            for entry_point in reversed(entry_points):
                entry_point.load()
        for incoming_roads in shapes:
            registry.load_built_in(incoming_roads)
        _ready.add(loop)


def _help(loop: Any, shapes: set[int]) -> None:
    for incoming_roads in shapes:
        registry.load_built_in(incoming_roads)
    compile_ahead(loop)


class Stride:
    """How many steps to take at a time, so that an interrupt is felt at once."""

    def __init__(self, run: Run) -> None:
        self._clock, self._steps = run.clock[0], 1

    def __enter__(self) -> int:
        self._began, self._steps_before = time.perf_counter(), self._clock.steps
        return self._steps

    def __exit__(self, *_: object) -> None:
        seconds = max(time.perf_counter() - self._began, _POLL_SECONDS / 1000)
        taken = self._clock.steps - self._steps_before
        self._steps = max(1, int(taken * _POLL_SECONDS / seconds))


def run_to_the_end(run: Run, frames: OutputFrames, report: Callable[[float], None]) -> None:
    clock, stride = run.clock[0], Stride(run)
    start = clock.t
    while True:
        with stride as steps:
            if not advance(run, frames, steps):
                return
        report(min(1.0, (clock.t - start) / (frames.times[-1] - start)))


def raise_any_fault(topology: Topology, hooks: Hooks, limiter: object) -> None:
    hooks.raise_any_error()
    run = hooks.run
    fault, network, now = run.fault[0], topology.network, run.clock[0].t
    if fault.junction >= 0:
        _raise_for_flux(topology, run, fault.junction)
    if fault.cell >= 0:
        r = next(r for r, road in enumerate(run.roads) if road.start <= fault.cell < road.stop)
        x = (fault.cell - run.roads[r].start + 0.5) / run.inverse_h[fault.cell]
        remedy = "Use limiter='minmod' or 'bounds'."
        if limiter is not None:
            remedy = "Lower dt or use an SSP stepper, and check any flux of your own."
        raise BoundsError(
            f"Road {network.roads[r].name!r}: the mean density at x={x:.6g} reached "
            f"{fault.density:.12g}, outside [0, {network.roads[r].diagram.rho_max:g}], in the "
            f"step from t={now:.6g}. {remedy}"
        )


def raise_unless_finite(network: Network, frames: OutputFrames) -> None:
    finite = np.isfinite(frames.totals)
    if not finite.all():
        frame, r = np.argwhere(~finite.all(axis=0))[0]
        raise BoundsError(
            f"Road {network.roads[r].name!r}: a flow became NaN or infinite by "
            f"t={frames.times[frame]:.6g}. Check any flux of your own for a division by 0."
        )


def _raise_for_flux(topology: Topology, run: Run, k: int) -> None:
    junction, flux = run.junctions[k], topology.fluxes[k]
    n, m = junction.n, junction.m
    demand, priority = (each[junction.first_in :][:n] for each in (run.demand, run.priority))
    supply = run.supply[junction.first_out :][:m]
    alpha = run.alpha[junction.first_turn :][: m * n].reshape(m, n)
    where = (
        f"Junction {topology.network.junctions[k].name!r}: at t={run.clock[0].t:.6g}, the flux "
        f"{flux.name!r} failed for demand {demand.tolist()} and supply {supply.tolist()}."
    )
    try:
        if flux.own:
            densities = run.junction_densities[:n], run.junction_densities[n : n + m]
            flux.own.in_python(demand, supply, alpha, priority, *densities, flux.parameters)
    except Exception as error:
        error.add_note(where)
        raise
    raise BoundsError(f"{where} It gave NaN, so check it for a division by 0.")
