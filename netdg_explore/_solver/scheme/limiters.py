"""The modified minmod limiter of Cockburn and Shu, and the bounds limiter of Zhang and Shu.

Neither changes a cell's mean. A limiter is switched off by an infinite constant or bound.
"""

import math
from functools import cache

import numpy as np

from ..._model.checks import Floats
from ..engine.compiler import address, inline
from ..records import CELL_KERNEL, Record
from .cells import ONE, larger, smaller

ROUND_OFF = 1e-12  # A mean may stray this far from [0, rho_max], as a share of rho_max.


@inline
def minmod(a: float, behind: float, ahead: float, tvb: float, inverse_h: float) -> float:
    """`a` if |a| ≤ M h²; else whichever of the three is nearest 0, if all have one sign; else 0."""
    highest = larger(0.0, smaller(smaller(np.inf, behind), ahead))
    lowest = smaller(0.0, larger(larger(-np.inf, behind), ahead))
    limited = larger(lowest, smaller(highest, a))
    return a if abs(a) * inverse_h * inverse_h <= tvb else limited


@inline
def extremes(c1: float, c2: float, c3: float) -> tuple[float, float]:
    """The least and greatest value of c1 P_1 + c2 P_2 + c3 P_3 on [-1, 1]."""
    a, b, c, d = 2.5 * c3, 1.5 * c2, c1 - 1.5 * c3, -0.5 * c2
    # Roots of the derivative, in the form that also holds for a = 0. A NaN root becomes an end.
    q = -b - math.copysign(math.sqrt(larger(0.0, b * b - 3 * a * c)), b)
    x, y = larger(-1.0, smaller(1.0, q / (3 * a))), larger(-1.0, smaller(1.0, c / q))
    at_x, at_y = ((a * x + b) * x + c) * x + d, ((a * y + b) * y + c) * y + d
    odd = abs(c1 + c3)
    return smaller(c2 - odd, smaller(at_x, at_y)), larger(c2 + odd, larger(at_x, at_y))


@inline
def out_of_range(mean: float, rho_max: float) -> bool:
    return abs(mean - 0.5 * rho_max) > (0.5 + ROUND_OFF) * rho_max


@cache
def limiter_kernel(degree: int) -> int:
    """The address of `limit` for one degree."""

    def limit(
        block: Record, u: Floats, _: Floats, inverse_h: Floats, __: Floats, tvb: float
    ) -> None:
        """Limit each cell, and count in `block.failed` the means that are out of range."""
        floor, ceiling, rho_max = block.floor, block.ceiling, block.rho_max
        failed = near_a_bound = 0
        for i in range(np.uint64(block.start), np.uint64(block.stop)):
            mean = u[0, i]
            failed += out_of_range(mean, rho_max)
            if degree == 0:
                continue
            around = (mean - u[0, i - ONE], u[0, i + ONE] - mean, tvb, inverse_h[i])
            room = larger(0.0, smaller(mean - floor, ceiling - mean))
            slope = minmod(u[1, i], *around)
            if degree == 1:  # Scaling a line into the bounds is capping its slope.
                u[1, i] = larger(-room, smaller(room, slope))
                continue
            c1, c2, c3 = u[1, i], u[2, i], u[3, i] if degree == 3 else 0.0
            right, left = c1 + c2 + c3, c1 - c2 + c3  # Right trace − mean; mean − left trace.
            if (minmod(right, *around) != right) | (minmod(left, *around) != left):
                c1, c2, c3 = slope, 0.0, 0.0
            u[1, i], u[2, i] = c1, c2
            if degree == 3:
                u[3, i] = c3
            near_a_bound += (abs(c1) + abs(c2) + abs(c3) > room) & (mean == mean)
        block.failed = failed

        if degree > 1 and near_a_bound:  # Finding the extremes is costly, and seldom needed.
            for i in range(np.uint64(block.start), np.uint64(block.stop)):
                low, high = extremes(u[1, i], u[2, i], u[3, i] if degree == 3 else 0.0)
                down, up = (u[0, i] - floor) / abs(low), (ceiling - u[0, i]) / abs(high)
                theta = larger(0.0, smaller(smaller(1.0, down), up))
                for k in range(1, degree + 1):
                    u[k, i] *= theta

    return address(limit, CELL_KERNEL, degree)
