"""The time steppers, as tables of coefficients, and the sums of states that they need."""

from dataclasses import dataclass
from typing import NamedTuple

from ..._jit.compiler import kernel
from ..._jit.signatures import Vector
from ..records import Run


class StageWeights(NamedTuple):
    """A stage, in the form of Shu and Osher: an Euler step, and then a mean with earlier states."""

    length: float = 1  # Of the Euler step, as a part of dt.
    towards_start: float = 0  # The weight of the state from which the step began.
    towards_kept: float = 0  # The weight of the kept state, in a mean that is taken before that.
    keep: bool = False  # Whether to keep the result of the Euler step.


EULER = [StageWeights()]
SSPRK2 = [StageWeights(), StageWeights(towards_start=1 / 2)]
SSPRK3 = [StageWeights(), StageWeights(towards_start=3 / 4), StageWeights(towards_start=1 / 3)]
SSPRK4 = [  # Ketcheson's (2008) ten-stage method.
    *[StageWeights(1 / 6)] * 4,
    StageWeights(1 / 6, towards_start=3 / 5, keep=True),
    *[StageWeights(1 / 6)] * 4,
    StageWeights(1 / 6, towards_start=1 / 25, towards_kept=3 / 8),
]


@dataclass(frozen=True)
class Stepper:
    """`cfl` is the largest Courant number for each degree, from von Neumann analysis.

    Above `stable_degree`, smooth waves grow a little at any step, and `cfl` only keeps that
    growth slow. A step keeps the bounds if it is at most `ssp` times an Euler step that does.
    An Adams–Bashforth method has `adams_weights`, and its `stages` stand in where it cannot step.
    """

    stages: list[StageWeights]
    ssp: float
    cfl: tuple[float, float, float, float]
    stable_degree: int
    adams_weights: tuple[float, ...] = ()


# The `ssp` of Adams–Bashforth is from Hundsdorfer, Ruuth and Spiteri (2003). With a limiter
# between the steps it is no proof, which is why each step is checked.
STEPPERS = {
    "euler": Stepper(EULER, ssp=1, cfl=(1, 1 / 3, 0.168, 0.101), stable_degree=0),
    "ab2": Stepper(
        SSPRK2, ssp=4 / 9, cfl=(1 / 2, 1 / 6, 0.084, 0.052), stable_degree=1, adams_weights=(1 / 2,)
    ),
    "ab3": Stepper(
        SSPRK3,
        ssp=84 / 529,
        cfl=(0.272, 0.0909, 0.046, 0.0284),
        stable_degree=3,
        adams_weights=(11 / 12, -5 / 12),
    ),
    "ssprk2": Stepper(SSPRK2, ssp=1, cfl=(1, 1 / 3, 0.168, 0.101), stable_degree=1),
    "ssprk3": Stepper(SSPRK3, ssp=1, cfl=(1.256, 0.409, 0.209, 0.13), stable_degree=3),
    "ssprk4": Stepper(SSPRK4, ssp=6, cfl=(6, 1.373, 0.706, 0.451), stable_degree=3),
}
OF_ORDER = {1: "euler", 2: "ssprk2", 3: "ssprk3", 4: "ssprk4"}


@kernel
def copy(source: Vector, target: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def blend(state: Vector, other: Vector, weight: float) -> None:
    """state ← (1 − weight) state + weight other, in a form in which rounding loses no vehicles."""
    if weight:
        for i in range(len(state)):
            state[i] += weight * (other[i] - state[i])


@kernel
def extrapolate(run: Run) -> None:
    """Turn an Euler step into Adams–Bashforth's: u ← u + w₁ (G₀ − G₁) + w₂ (G₁ − G₂).

    G_k is dt L(u) from k steps ago.
    """
    state, start, past, weights = run.state, run.start, run.increments, run.adams_weights
    first, second = weights[0], weights[1] if len(weights) > 1 else 0.0
    for i in range(len(state)):
        g0, g1, g2 = state[i] - start[i], past[0, i], past[1, i]
        state[i] += first * (g0 - g1) + second * (g1 - g2)
        past[0, i], past[1, i] = g0, g1
