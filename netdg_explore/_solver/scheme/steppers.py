"""The time steppers, each a short program that the time loop carries out on the solution u."""

from dataclasses import dataclass
from typing import NamedTuple

FACES, COUPLE, UPDATE, LIMIT, SAVE, LOAD, BLEND, ADAMS, CHECK_STEP = range(9)
A, B, C = range(4, 7)  # Registers. Adams–Bashforth keeps its past increments in B and C.


class Operation(NamedTuple):
    code: int
    register: int = 0
    is_remedy: bool = False  # If so, it is skipped unless the last check failed.
    weight: float = 0
    second_weight: float = 0


Program = list[Operation]


def euler(fraction: float = 1) -> Program:
    """u ← u + fraction dt L(u)."""
    return [Operation(FACES), Operation(COUPLE), Operation(UPDATE, weight=fraction)]


def save(register: int) -> Program:
    return [Operation(SAVE, register)]


def load(register: int) -> Program:
    return [Operation(LOAD, register)]


def blend(weight: float, register: int) -> Program:
    """u ← (1 − weight) u + weight register."""
    return [Operation(BLEND, register, weight=weight)]


def adams(first: float, second: float = 0) -> Program:
    """u ← u + first (G₀ − G₁) + second (G₁ − G₂), where G_k is dt L(u) from k steps ago."""
    return [Operation(ADAMS, C, weight=first, second_weight=second)]


def or_else(remedy: Program, check: int = CHECK_STEP) -> Program:
    """Check u, and carry out `remedy` only if it breaks a guarantee."""
    return [Operation(check), *(operation._replace(is_remedy=True) for operation in remedy)]


limit = [Operation(LIMIT)]
_SIXTHS = (euler(1 / 6) + limit) * 4 + euler(1 / 6)
_AGAIN = load(A) + euler()
_REST_OF_RK2 = limit + euler() + blend(1 / 2, A) + limit
_REST_OF_RK3 = limit + euler() + blend(3 / 4, A) + limit + euler() + blend(1 / 3, A) + limit


@dataclass(frozen=True)
class Stepper:
    """`cfl` is the largest Courant number for each degree, from von Neumann analysis.

    Above `stable_degree`, smooth waves grow a little at any step, and `cfl` only keeps that
    growth slow. A step keeps the bounds if it is at most `ssp` times an Euler step that does.
    """

    step: Program
    ssp: float
    cfl: tuple[float, float, float, float]
    stable_degree: int
    history: int = 0  # The number of steps that `starter` takes before `step` can.
    starter: Program | None = None


STEPPERS = {
    "euler": Stepper(euler() + limit, ssp=1, cfl=(1, 1 / 3, 0.168, 0.101), stable_degree=0),
    # The `ssp` of Adams–Bashforth is from Hundsdorfer, Ruuth and Spiteri (2003). With a limiter
    # between the steps it is no proof, so a step that fails is taken again by Runge–Kutta.
    "ab2": Stepper(
        save(A) + euler() + adams(1 / 2) + or_else(_AGAIN + _REST_OF_RK2) + limit,
        ssp=4 / 9,
        cfl=(1 / 2, 1 / 6, 0.084, 0.052),
        stable_degree=1,
        history=1,
        starter=save(A) + euler() + adams(0) + _REST_OF_RK2,
    ),
    "ab3": Stepper(
        save(A) + euler() + adams(11 / 12, -5 / 12) + or_else(_AGAIN + _REST_OF_RK3) + limit,
        ssp=84 / 529,
        cfl=(0.272, 0.0909, 0.046, 0.0284),
        stable_degree=3,
        history=2,
        starter=save(A) + euler() + adams(0) + _REST_OF_RK3,
    ),
    "ssprk2": Stepper(
        save(A) + euler() + _REST_OF_RK2, ssp=1, cfl=(1, 1 / 3, 0.168, 0.101), stable_degree=1
    ),
    "ssprk3": Stepper(
        save(A) + euler() + _REST_OF_RK3, ssp=1, cfl=(1.256, 0.409, 0.209, 0.13), stable_degree=3
    ),
    # Ketcheson's (2008) ten-stage method.
    "ssprk4": Stepper(
        (save(A) + _SIXTHS + save(B) + blend(3 / 5, A) + limit)
        + (_SIXTHS + blend(3 / 8, B) + blend(1 / 25, A) + limit),
        ssp=6,
        cfl=(6, 1.373, 0.706, 0.451),
        stable_degree=3,
    ),
}
OF_ORDER = {1: "euler", 2: "ssprk2", 3: "ssprk3", 4: "ssprk4"}
