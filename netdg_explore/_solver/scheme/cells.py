"""The DG scheme on a road (§3): Legendre basis, Gauss quadrature and the Godunov flux.

The loops over cells close over the degree and the kind of diagram. These are then constants to the
compiler, which removes the branches on them and vectorises the loops over cells.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..._jit.compiler import address, helper, kernel
from ..._jit.machine import Address, call, unsigned
from ..._jit.signatures import Array3, Matrix, Vector
from ..records import GREENSHIELDS, TRIANGULAR, Block, Run

MAX_DEGREE = 3
ONE = unsigned(1)

# The forward and backward speeds, the curvature, rho_max, and a table's rows of the segments.
Diagram = tuple[float, float, float, float, tuple[Matrix, int, int]]


def _gauss_rules() -> tuple[Matrix, Array3]:
    """For each degree: degree + 1 Gauss points, and their weights times P_k'."""
    size = MAX_DEGREE + 1
    points, weights = np.zeros((size, size)), np.zeros((size, size, size))
    for n in range(1, size + 1):
        points[n - 1, :n], plain = legendre.leggauss(n)
        slopes = legendre.legval(points[n - 1, :n], legendre.legder(np.eye(size)))
        weights[n - 1, :n] = (plain * slopes).T
    return points, weights


GAUSS_POINTS, VOLUME_WEIGHTS = _gauss_rules()


@helper
def smaller(a: float, b: float) -> float:
    """min(a, b) in one vector instruction. It gives `a` if `b` is NaN."""
    return b if b < a else a


@helper
def larger(a: float, b: float) -> float:
    return b if b > a else a


@helper
def value(u: Matrix, i: int, xi: float, degree: int) -> float:
    """The solution in cell i at the point xi of [-1, 1]."""
    total = u[0, i]
    if degree >= 1:
        total += u[1, i] * xi
    if degree >= 2:
        total += u[2, i] * (1.5 * xi * xi - 0.5)
    if degree >= 3:
        total += u[3, i] * (2.5 * xi * xi - 1.5) * xi
    return total


@helper
def diagram_of(block: Block, segments: Matrix) -> Diagram:
    """A block's diagram as plain values, which a loop can keep in registers."""
    rows = (segments, block.first_segment, block.stop_segment)
    return block.forward, block.backward, block.curvature, block.rho_max, rows


@helper
def flow(kind: int, diagram: Diagram, rho: float) -> float:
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


@kernel
def flow_in(run: Run, block: Block, rho: float) -> float:
    """f for code outside the loops over cells, which meets every kind of diagram."""
    return flow(block.kind, diagram_of(block, run.segments), rho)


@helper
def interface_fluxes(run: Run) -> None:
    """H(u⁻, u⁺) = min(D(u⁻), S(u⁺)) at every face (§3.1).

    The demand D(u) = f(min(u, u_*)) is the paper's f_in. The supply S(u) = f(max(u, u_*)) is f_out.

    Beyond a road's end lies a ghost cell, whose NaN `smaller` and `larger` skip. So it acts as the
    critical density u_*, which sends and takes the capacity. The flux at a road's end is then the
    most that the road allows, and the junction or the boundary condition lowers it.
    """
    for b in range(len(run.blocks)):
        block = run.blocks[b]
        call(block.godunov, (block, run.u, run.face_flux, run.segments))


@cache
def godunov_loop(degree: int, kind: int) -> Address[Block, Matrix, Vector, Matrix]:
    def godunov(block: Block, u: Matrix, face_flux: Vector, segments: Matrix) -> None:
        f, critical = diagram_of(block, segments), block.critical
        for i in range(unsigned(block.start), unsigned(block.stop)):
            demand = flow(kind, f, smaller(critical, value(u, i - ONE, 1.0, degree)))
            supply = flow(kind, f, larger(critical, value(u, i, -1.0, degree)))
            face_flux[i] = smaller(demand, supply)

    return address(godunov, degree, kind)


@helper
def update_cells(run: Run, dt: float) -> None:
    """An Euler step of the weak form (§3), tested with each Legendre polynomial P_k:

    h / (2k + 1) du_k/dt = ∫ f(u) P_k' dξ − H_right + (−1)^k H_left.
    """
    for b in range(len(run.blocks)):
        block = run.blocks[b]
        call(block.update, (block, run.u, run.face_flux, run.inverse_h, run.segments, dt))


@cache
def update_loop(degree: int, kind: int) -> Address[Block, Matrix, Vector, Vector, Matrix, float]:
    def update(
        block: Block, u: Matrix, face_flux: Vector, inverse_h: Vector, segments: Matrix, dt: float
    ) -> None:
        f = diagram_of(block, segments)
        for i in range(unsigned(block.start), unsigned(block.stop)):
            volume_1 = volume_2 = volume_3 = -0.0  # Adding to −0 costs nothing; to +0 it does.
            for q in range(degree + 1):
                at_point = flow(kind, f, value(u, i, GAUSS_POINTS[degree, q], degree))
                volume_1 += VOLUME_WEIGHTS[degree, q, 1] * at_point
                volume_2 += VOLUME_WEIGHTS[degree, q, 2] * at_point
                volume_3 += VOLUME_WEIGHTS[degree, q, 3] * at_point
            left, right, ratio = face_flux[i], face_flux[i + ONE], dt * inverse_h[i]
            u[0, i] += ratio * (left - right)
            if degree >= 1:
                u[1, i] += 3 * ratio * (volume_1 - (right + left))
            if degree >= 2:
                u[2, i] += 5 * ratio * (volume_2 + (left - right))
            if degree >= 3:
                u[3, i] += 7 * ratio * (volume_3 - (right + left))

    return address(update, degree, kind)
