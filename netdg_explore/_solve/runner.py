"""Running the compiled loop: threads, progress and interrupts."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from .._routing.records import Routing
from .._solver import registry
from .._solver.compiling import compiler
from .._solver.engine.loop import advance
from .._solver.records import STOP, Plan, Run
from .._start_up import python_aside

_CELLS_PER_THREAD = 20_000  # With less, meeting after each operation costs what is gained.
_CELLS_PER_TURN = 4  # A turn costs about as much as this many cells.
MAX_THREADS = 16
_BRIEF_WORK = 1e8  # Cells times operations; some hundredths of a second.
_POLL_SECONDS = 0.05

_loops: dict[bool, Any] = {}  # With routing, and without.


@cache
def usable_cores() -> int:
    """The cores this process may use, within NUMBA_NUM_THREADS and a container's quota."""
    cores = int(numba.config.NUMBA_NUM_THREADS)
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, int(quota) // int(period))
    return max(1, cores)


def thread_count(cells: int, turns: int) -> int:
    worthwhile = (cells + _CELLS_PER_TURN * turns) // _CELLS_PER_THREAD
    return max(1, min(usable_cores(), MAX_THREADS, worthwhile))


def prepare(run: Run, plan: Plan, routing: Routing | None) -> None:
    """Compile or load the loop and all built-in fluxes, so that a change of flux never waits."""
    if (routed := routing is not None) in _loops:
        return
    signature = numba.void(*map(numba.typeof, (run, plan, routing)), numba.int64)
    with ExitStack() as helper, compiler.on_compile(lambda: _compile_fluxes_aside(helper)):
        loop = compiler.entry_point(advance, signature, routed)
    registry.load_built_in()
    _loops[routed] = loop


def _compile_fluxes_aside(helper: ExitStack) -> None:
    """Have a second process fill the cache with the fluxes while this one compiles the loop."""
    if usable_cores() > 1 and sys.executable:
        code = f"import {registry.__name__} as registry; registry.load_built_in()"
        with suppress(OSError):  # Whatever it leaves undone is compiled here afterwards.
            helper.enter_context(python_aside(code))


def execute(run: Run, plan: Plan, routing: Routing | None, report: Callable[[float], None]) -> None:
    """Run the loop in threads of its own. This thread reports, and an exception stops them."""
    loop = _loops[routing is not None]
    duration = plan.times[-1] - plan.t_start
    steps = duration / plan.dt + len(plan.times)
    work = steps * len(plan.operations) * (len(run.faces) + _CELLS_PER_TURN * len(run.alpha) + 100)
    if len(plan.workers) == 1 and work < _BRIEF_WORK and not (len(run.schedules) or routing):
        loop(run, plan, routing, 0)  # It is over before an interrupt or a report could matter.
        return
    failures: list[Exception] = []

    def take_part(rank: int) -> None:
        try:
            loop(run, plan, routing, rank)
        except Exception as error:  # Left in its thread, it would give a result of empty frames.
            failures.append(error)
            plan.status[STOP] = 1

    workers = [
        threading.Thread(target=take_part, args=(rank,), daemon=True)
        for rank in range(len(plan.workers))
    ]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            worker.join(_POLL_SECONDS)
            while worker.is_alive():
                done = (plan.workers["t"][0] - plan.t_start) / (duration or 1)
                report(min(1.0, max(0.0, done)))
                worker.join(_POLL_SECONDS)
    except BaseException:
        plan.status[STOP] = 1
        raise
    if failures:
        raise failures[0]
