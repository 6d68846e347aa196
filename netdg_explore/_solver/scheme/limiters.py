"""The limiters (§6). None of them changes a cell's mean.

The paper uses the modified minmod limiter of Cockburn and Shu, and the bounds limiter of Zhang
and Shu. Two more rules keep polynomials from holding up waves that ought to spread:
`steepest_fall` at the head of a queue, and `in_nonconcave_range` where the diagram is not concave.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._jit.compiler import address, helper, kernel
from ..._jit.machine import Address, call, unsigned
from ..._jit.signatures import Matrix, Vector
from ..._model import Diagram, Greenshields, Tabulated
from ..records import Block, Run
from .cells import ONE, larger, smaller
from .own_parts import call_hook
from .steppers import copy

ROUND_OFF = 1e-12  # A mean may stray this far from [0, rho_max], as a share of rho_max.
_NOTICEABLE = 1e-9  # The same: a lesser change by the limiter is not reported.


class Limits(NamedTuple):
    """How the cells of a road are limited. The defaults limit nothing."""

    floor: float = -math.inf
    ceiling: float = math.inf
    tvb: float = math.inf
    guarded_critical: float = math.nan
    nonconcave_from: float = math.nan
    nonconcave_to: float = math.nan


def limits(limiter: str | None, tvb: float, diagram: Diagram, overfilled: bool) -> Limits:
    """What a choice of limiter means on a road. `overfilled` tells if a merge can overfill it."""
    if limiter is None:
        return Limits()
    # The parabola is flat at its peak, so it loses next to no flow unless a merge forces it to.
    guarded = overfilled or not isinstance(diagram, Greenshields)
    kinks = _convex_kinks(diagram)
    if limiter == "bounds":  # Alone, it would miss the entropy solution unless f is concave.
        tvb = 0 if kinks else math.inf
    critical = diagram.critical_density if guarded else math.nan
    first, last = (kinks[0], kinks[-1]) if kinks else (math.nan, math.nan)
    return Limits(0, diagram.rho_max, tvb, critical, first, last)


def _convex_kinks(diagram: Diagram) -> list[float]:
    """The densities at which the diagram bends upwards. A concave one has none."""
    if not isinstance(diagram, Tabulated):
        return []
    slopes = np.diff(diagram.flows) / np.diff(diagram.densities)
    bends_up = np.diff(slopes) > 1e-9 * abs(slopes).max()
    return np.array(diagram.densities[1:-1])[bends_up].tolist()


@helper
def in_nonconcave_range(
    before: float, mean: float, after: float, first: float, last: float
) -> bool:
    """Whether three neighbouring means reach between the first and the last convex kink of f.

    There, steep slopes lead to a weak solution that is not the entropy solution. So minmod gets
    only half of each difference, and exempts no slope.
    """
    low, high = smaller(smaller(mean, before), after), larger(larger(mean, before), after)
    return (low < last) & (high > first)


@helper
def minmod(a: float, behind: float, ahead: float, tvb: float, inverse_h: float) -> float:
    """`a` if |a| ≤ M h²; else whichever of the three is nearest 0, if all have one sign; else 0."""
    highest = larger(0.0, smaller(smaller(np.inf, behind), ahead))
    lowest = smaller(0.0, larger(larger(-np.inf, behind), ahead))
    limited = larger(lowest, smaller(highest, a))
    return a if abs(a) * inverse_h * inverse_h <= tvb else limited


@helper
def steepest_fall(mean: float, critical: float) -> float:
    """How far density may fall over half a cell without passing through the critical density.

    A fall through it is the head of a queue, which discharges at capacity. Inside one cell, it
    would show a trace below critical to the right and one above it to the left. Neither face
    would then carry the capacity, however fine the mesh.
    """
    return -abs(mean - critical)


@helper
def extremes(c1: float, c2: float, c3: float) -> tuple[float, float]:
    """The least and greatest value of c1 P_1 + c2 P_2 + c3 P_3 on [-1, 1]."""
    a, b, c, d = 2.5 * c3, 1.5 * c2, c1 - 1.5 * c3, -0.5 * c2
    # Roots of the derivative, in the form that also holds for a = 0. A NaN root becomes an end.
    q = -b - math.copysign(math.sqrt(larger(0.0, b * b - 3 * a * c)), b)
    x, y = larger(-1.0, smaller(1.0, q / (3 * a))), larger(-1.0, smaller(1.0, c / q))
    at_x, at_y = ((a * x + b) * x + c) * x + d, ((a * y + b) * y + c) * y + d
    odd = abs(c1 + c3)
    return smaller(c2 - odd, smaller(at_x, at_y)), larger(c2 + odd, larger(at_x, at_y))


@helper
def out_of_range(mean: float, rho_max: float) -> bool:
    return abs(mean - 0.5 * rho_max) > (0.5 + ROUND_OFF) * rho_max


@kernel
def limit_cells(run: Run) -> None:
    """Apply `minmod` to each cell, and then scale it about its mean into [0, rho_max] (§6).

    An end cell is limited against its one neighbour, since `minmod` skips the NaN of a ghost cell.
    The paper resets a mean that is out of range. That would lose vehicles, so here it is a fault.
    """
    u, fault, unlimited = run.u, run.fault[0], run.unlimited
    for k in range(len(unlimited)):
        copy(u[k], unlimited[k])
    call_hook(run, run.limiter_hook)
    for b in range(len(run.blocks)):
        block = run.blocks[b]
        call(block.limit, (block, u, run.inverse_h))
        if block.out_of_bounds:
            for i in range(block.start, block.stop):
                if fault.cell < 0 and out_of_range(u[0, i], block.rho_max):
                    fault.cell, fault.density = i, u[0, i]
        for k in range(1, len(unlimited)):
            for i in range(block.start, block.stop):
                run.limited[i] |= abs(u[k, i] - unlimited[k, i]) > _NOTICEABLE * block.rho_max
    flat_cells = run.flat_cells
    for k in range(1, len(u)):
        for i in range(len(flat_cells)):
            u[k, flat_cells[i]] = 0.0


@cache
def limiter_loop(
    degree: int, tabulated: bool, spares_ends: bool = False
) -> Address[Block, Matrix, Vector]:
    """Only a table can have convex kinks to look out for. Minmod may spare a road's end cells."""

    def limit(block: Block, u: Matrix, inverse_h: Vector) -> None:
        floor, ceiling, rho_max, tvb = block.floor, block.ceiling, block.rho_max, block.tvb
        critical, kinks = block.guarded_critical, (block.nonconcave_from, block.nonconcave_to)
        out_of_bounds = near_a_bound = 0
        for i in range(unsigned(block.start), unsigned(block.stop)):
            before, mean, after = u[0, i - ONE], u[0, i], u[0, i + ONE]
            out_of_bounds += out_of_range(mean, rho_max)
            if degree == 0:
                continue
            around = (mean - before, after - mean, tvb, inverse_h[i])
            if tabulated and in_nonconcave_range(before, mean, after, *kinks):
                around = (0.5 * (mean - before), 0.5 * (after - mean), 0.0, inverse_h[i])
            if spares_ends and math.isnan(before + after):
                around = (0.0, 0.0, math.inf, inverse_h[i])
            room = larger(0.0, smaller(mean - floor, ceiling - mean))
            fall = steepest_fall(mean, critical)
            slope = larger(minmod(u[1, i], *around), fall)
            if degree == 1:  # Scaling a line into the bounds is capping its slope.
                u[1, i] = larger(-room, smaller(room, slope))
                continue
            c1, c2, c3 = u[1, i], u[2, i], u[3, i] if degree == 3 else 0.0
            right, left = c1 + c2 + c3, c1 - c2 + c3  # Right trace − mean; mean − left trace.
            overshoots = (minmod(right, *around) != right) | (minmod(left, *around) != left)
            if overshoots | (smaller(left, right) < fall):
                c1, c2, c3 = slope, 0.0, 0.0
            u[1, i], u[2, i] = c1, c2
            if degree == 3:
                u[3, i] = c3
            near_a_bound += (abs(c1) + abs(c2) + abs(c3) > room) & (mean == mean)
        block.out_of_bounds = out_of_bounds

        if degree > 1 and near_a_bound:  # Finding the extremes is costly, and seldom needed.
            for i in range(unsigned(block.start), unsigned(block.stop)):
                low, high = extremes(u[1, i], u[2, i], u[3, i] if degree == 3 else 0.0)
                down, up = (u[0, i] - floor) / abs(low), (ceiling - u[0, i]) / abs(high)
                theta = larger(0.0, smaller(smaller(1.0, down), up))
                for k in range(1, degree + 1):
                    u[k, i] *= theta

    return address(limit, degree, tabulated, spares_ends)
