"""The time loop.

Python calls `advance`. Compiled code that acts between steps, as the routing does, has a loop of
its own around `start` and `take_step`.
"""

from ..._jit.compiler import entry_point, helper, kernel
from ..._jit.machine import FLUSH_SUBNORMALS, by_reference, swap_float_mode
from ..records import OutputFrames, Run
from ..scheme.admissibility import is_in_order
from ..scheme.limiters import limit_cells
from ..scheme.step import adams_bashforth_step, runge_kutta_step
from ..scheme.steppers import blend, copy
from .clock import follow_schedules, next_step, slack
from .frames import record_frame


@entry_point
def advance(run: Run, frames: OutputFrames, steps: int) -> bool:
    """Take so many steps at most, and tell whether the run goes on."""
    run, frames = by_reference(run), by_reference(frames)
    float_mode, goes_on = swap_float_mode(-1, FLUSH_SUBNORMALS), True
    start(run)
    while goes_on and steps > 0:
        goes_on, steps = take_step(run, frames), steps - 1
    swap_float_mode(0, float_mode)
    return goes_on


@helper
def start(run: Run) -> None:
    """Limit the initial density and set the schedules going, unless that has been done."""
    if not run.clock[0].started:
        run.clock[0].started = True
        limit_cells(run)
        follow_schedules(run)


@kernel
def take_step(run: Run, frames: OutputFrames) -> bool:
    """Record the frames that are due, and take one step. Tell whether the run goes on."""
    clock, times = run.clock[0], frames.times
    while times[clock.frame] <= clock.t + slack(clock):
        record_frame(run, frames)
        if clock.frame == len(times):
            return False
    departure = clock.t
    arrival, dt, is_whole = next_step(clock, times[-1])
    passes_a_frame = times[clock.frame] < arrival - slack(clock)
    if passes_a_frame:
        copy(run.state, frames.before)

    has_history = is_whole and clock.steps_since_change >= len(run.adams_weights)
    if not (len(run.adams_weights) and adams_bashforth_step(run, dt, has_history)):
        runge_kutta_step(run, dt)
    if run.fault[0].cell >= 0 or run.fault[0].junction >= 0 or run.fault[0].in_hook:
        return False
    clock.t = arrival
    clock.steps += 1
    clock.steps_since_change += 1

    if passes_a_frame:
        _record_frames_inside(run, frames, departure)
    if clock.t >= clock.next_change - slack(clock):
        follow_schedules(run)
    return True


@kernel
def _record_frames_inside(run: Run, frames: OutputFrames, departure: float) -> None:
    """Reach each frame by a short step that is then undone, so that frames change no result.

    Interpolation is less accurate, but no total falls in it. It stands in where one would.
    """
    clock, shown = run.clock[0], departure
    copy(run.state, frames.after)
    copy(frames.before, frames.shown)
    while frames.times[clock.frame] < clock.t - slack(clock):
        due = frames.times[clock.frame]
        copy(frames.before, run.state)
        runge_kutta_step(run, due - departure)
        if not (
            is_in_order(run, frames.shown, shown - due)
            and is_in_order(run, frames.after, clock.t - due)
        ):
            copy(frames.shown, run.state)
            blend(run.state, frames.after, (due - shown) / (clock.t - shown))
        record_frame(run, frames)
        copy(run.state, frames.shown)
        shown = due
    copy(frames.after, run.state)
