"""The DG scheme on a road: Legendre basis, Gauss quadrature and the Godunov flux.

The kernels close over the degree and the kind of diagram. These are then constants to the
compiler, which removes the branches on them and vectorises the loops over cells.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ..._model.checks import Floats
from ..compiling.compiler import address, inline
from ..records import CELL_KERNEL, GREENSHIELDS, TRIANGULAR, Record

MAX_DEGREE = 3
ONE = np.uint64(1)  # Numba checks signed indices for wrap-around, which stops vectorisation.


def _gauss_rules() -> tuple[Floats, Floats]:
    """For each degree: degree + 1 Gauss points, and their weights times P_k'."""
    size = MAX_DEGREE + 1
    points, weights = np.zeros((size, size)), np.zeros((size, size, size))
    for n in range(1, size + 1):
        points[n - 1, :n], plain = legendre.leggauss(n)
        slopes = legendre.legval(points[n - 1, :n], legendre.legder(np.eye(size)))
        weights[n - 1, :n] = (plain * slopes).T
    return points, weights


GAUSS_POINTS, VOLUME_WEIGHTS = _gauss_rules()


@inline
def smaller(a: float, b: float) -> float:
    """min(a, b) in one vector instruction. It gives `a` if `b` is NaN."""
    return b if b < a else a


@inline
def larger(a: float, b: float) -> float:
    return b if b > a else a


@inline
def value(u: Floats, i: int, xi: float, degree: int) -> float:
    """The solution in cell i at the point xi of [-1, 1]."""
    total = u[0, i]
    if degree >= 1:
        total += u[1, i] * xi
    if degree >= 2:
        total += u[2, i] * (1.5 * xi * xi - 0.5)
    if degree >= 3:
        total += u[3, i] * (2.5 * xi * xi - 1.5) * xi
    return total


@inline
def diagram_of(block: Record, table: Floats) -> Any:
    """A block's diagram as plain values, which a loop can keep in registers."""
    segments = (table, block.table_start, block.table_stop)
    return block.forward, block.backward, block.curvature, block.rho_max, segments


@inline
def flow(kind: int, diagram: Any, rho: float) -> float:
    """The fundamental diagram f."""
    forward, backward, curvature, rho_max, (table, row, stop) = diagram
    if kind == GREENSHIELDS:
        return curvature * rho * (rho_max - rho)
    if kind == TRIANGULAR:
        return smaller(forward * rho, backward * (rho_max - rho))
    while row + 2 < stop:  # Bisect for the segment.
        middle = (row + stop - 1) // 2
        row, stop = (middle, stop) if rho > table[middle, 0] else (row, middle + 1)
    # Measure from the segment's lower end, so that small flows keep their relative accuracy.
    low = row if table[row, 2] >= 0 else row + 1
    return table[low, 1] + table[row, 2] * (rho - table[low, 0])


@cache
def road_kernels(degree: int, kind: int) -> tuple[int, int]:
    """The addresses of `godunov` and `update` for one degree and kind of diagram."""

    def godunov(
        block: Record, u: Floats, faces: Floats, _: Floats, table: Floats, __: float
    ) -> None:
        """H(u⁻, u⁺) = min(f_in(u⁻), f_out(u⁺)) at every face."""
        f, critical = diagram_of(block, table), block.critical
        for i in range(np.uint64(block.start), np.uint64(block.stop)):
            demand = flow(kind, f, smaller(critical, value(u, i - ONE, 1.0, degree)))
            supply = flow(kind, f, larger(critical, value(u, i, -1.0, degree)))
            faces[i] = smaller(demand, supply)

    def update(
        block: Record, u: Floats, faces: Floats, inverse_h: Floats, table: Floats, dt: float
    ) -> None:
        """An Euler step of h / (2k + 1) du_k/dt = ∫ f(u) P_k' dξ − H_right + (−1)^k H_left."""
        f = diagram_of(block, table)
        for i in range(np.uint64(block.start), np.uint64(block.stop)):
            volume_1 = volume_2 = volume_3 = -0.0  # Adding to −0 costs nothing; to +0 it does.
            for q in range(degree + 1):
                at_point = flow(kind, f, value(u, i, GAUSS_POINTS[degree, q], degree))
                volume_1 += VOLUME_WEIGHTS[degree, q, 1] * at_point
                volume_2 += VOLUME_WEIGHTS[degree, q, 2] * at_point
                volume_3 += VOLUME_WEIGHTS[degree, q, 3] * at_point
            left, right, ratio = faces[i], faces[i + ONE], dt * inverse_h[i]
            u[0, i] += ratio * (left - right)
            if degree >= 1:
                u[1, i] += 3 * ratio * (volume_1 - (right + left))
            if degree >= 2:
                u[2, i] += 5 * ratio * (volume_2 + (left - right))
            if degree >= 3:
                u[3, i] += 7 * ratio * (volume_3 - (right + left))

    return address(godunov, CELL_KERNEL, degree, kind), address(update, CELL_KERNEL, degree, kind)
