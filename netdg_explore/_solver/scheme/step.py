"""A time step of the DG scheme on a network (§4.2).

In the Legendre basis the scheme is a system du/dt = L(u). A stage is an Euler step of it,
and a step is one or more stages, each of which ends with the limiter (§6).
"""

from ..._jit.compiler import kernel
from ..records import Run
from .admissibility import step_is_admissible
from .bottlenecks import cap_faces, cap_turns
from .boundaries import boundary_fluxes
from .cells import interface_fluxes, update_cells
from .gap_acceptance import give_way
from .junctions import demands_and_supplies, junction_fluxes
from .limiters import limit_cells
from .own_parts import other_interface_fluxes
from .steppers import blend, copy, extrapolate
from .totals import update_totals


@kernel
def numerical_fluxes(run: Run) -> None:
    """The numerical flux H at every face."""
    interface_fluxes(run)
    other_interface_fluxes(run)
    cap_faces(run)
    demands_and_supplies(run)
    give_way(run)
    junction_fluxes(run)
    cap_turns(run)
    boundary_fluxes(run)


@kernel
def euler_stage(run: Run, dt: float) -> None:
    """u ← u + dt L(u)."""
    numerical_fluxes(run)
    update_cells(run, dt)
    update_totals(run, dt)


@kernel
def runge_kutta_step(run: Run, dt: float) -> None:
    """One step of a method in `steppers`. The paper's experiments use Euler's, with one stage."""
    if len(run.stages) > 1:
        copy(run.state, run.start)
    for s in range(len(run.stages)):
        stage = run.stages[s]
        euler_stage(run, stage.length * dt)
        if stage.keep:
            copy(run.state, run.kept)
        blend(run.state, run.kept, stage.towards_kept)
        blend(run.state, run.start, stage.towards_start)
        limit_cells(run)


@kernel
def adams_bashforth_step(run: Run, dt: float, has_history: bool) -> bool:
    """Try one step of the method of §6, and tell whether it stands. If not, it is taken back.

    It needs earlier steps of the same length, and it can break a guarantee by extrapolating.
    """
    copy(run.state, run.start)
    euler_stage(run, dt)
    extrapolate(run)
    if has_history and step_is_admissible(run, dt):
        limit_cells(run)
        return True
    copy(run.start, run.state)
    return False
