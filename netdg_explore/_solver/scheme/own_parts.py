"""Where the scheme makes way for other parts: a flux between cells, or a limiter in Python."""

from ..._jit.compiler import helper, kernel
from ..._jit.machine import Address, call
from ..records import Run
from .cells import value
from .fluxes import lax_friedrichs


@helper
def call_hook(run: Run, hook: Address[()]) -> None:
    """No exception can come back from Python, so the hook clears a fault if all went well."""
    if hook and not run.fault[0].in_hook:
        run.fault[0].in_hook = True
        call(hook, ())


@helper
def other_interface_fluxes(run: Run) -> None:
    """Another flux in place of Godunov's, between cells. The ends keep their demand and supply."""
    if run.lax_friedrichs:
        _lax_friedrichs_between_cells(run)
    call_hook(run, run.cell_flux_hook)


@kernel
def _lax_friedrichs_between_cells(run: Run) -> None:
    u, degree = run.u, len(run.u) - 1
    for r in range(len(run.roads)):
        road = run.roads[r]
        for i in range(road.start + 1, road.stop):
            left, right = value(u, i - 1, 1.0, degree), value(u, i, -1.0, degree)
            run.face_flux[i] = lax_friedrichs(run, run.blocks[road.block], left, right)
