"""Recording one frame: exact means over the output bins, and each road's totals."""

import math

from ..._model.checks import Floats
from ..records import DISTANCE, EXITED, INFLOW, OUTFLOW, QUEUE, TALLIES, Plan, Record, Run
from ..scheme.cells import diagram_of, flow, larger, smaller, value
from ..scheme.limiters import ROUND_OFF
from .compiler import inline

_GAUSS_POINT = 1 / math.sqrt(3)


@inline
def moments(road: Record, u: Floats) -> tuple[float, float]:
    """∫ u dx and ∫ x u dx over a road, from its cell means."""
    h = road.length / (road.stop - road.start)
    total = moment = 0.0
    for i in range(road.stop - road.start):
        total += u[0, road.start + i]
        moment += u[0, road.start + i] * (i + 0.5)
    return total * h, moment * h * h


@inline
def record_road(run: Run, plan: Plan, frame: int, r: int, u: Floats) -> None:
    road, totals = run.roads[r], plan.totals
    _record_bins(road, run.blocks[road.block], run.table, u, plan.fields, frame, r)
    for row in range(TALLIES):
        totals[row, frame, r] = run.tallies[0, row, r]
    totals[QUEUE, frame, r] = larger(0.0, totals[QUEUE, frame, r])
    totals[INFLOW, frame, r] = run.faces[road.start]
    totals[OUTFLOW, frame, r] = run.faces[road.stop]
    # d/dt ∫ x u dx = ∫ f dx − length × outflow, so the distance needs no sum in the cell loops.
    moved = moments(road, u)[1] - road.initial_moment
    totals[DISTANCE, frame, r] = moved + road.length * totals[EXITED, frame, r]


@inline
def _record_bins(
    road: Record, block: Record, table: Floats, u: Floats, fields: Floats, frame: int, r: int
) -> None:
    # Positions count in 1 / (cells × bins) of the road, so every edge is a whole number.
    cells, bins, degree = road.stop - road.start, fields.shape[3], len(u) - 1
    diagram, per_cell, per_bin = diagram_of(block, table), 1 / bins, 1 / cells
    position = cell = 0
    for b in range(bins):
        density = flux = 0.0
        while position < (b + 1) * cells:
            width = min((b + 1) * cells, (cell + 1) * bins) - position
            i = road.start + cell
            mean = u[0, i]
            if width < bins and degree:  # Two Gauss points are exact up to degree 3.
                centre = (2 * (position - cell * bins) + width) * per_cell - 1
                reach = width * per_cell * _GAUSS_POINT
                mean = value(u, i, centre - reach, degree) + value(u, i, centre + reach, degree)
                mean *= 0.5
            weight = 1.0 if width == cells else width * per_bin
            density += weight * mean
            flux += weight * flow(block.kind, diagram, _without_round_off(mean, block.rho_max))
            position += width
            cell += position == (cell + 1) * bins
        density = _without_round_off(density, block.rho_max)
        fields[0, frame, r, b] = density
        fields[1, frame, r, b] = flux
        moving = density > ROUND_OFF * block.rho_max
        fields[2, frame, r, b] = flux / density if moving else block.forward


@inline
def _without_round_off(density: float, rho_max: float) -> float:
    """Report a density that misses its range by round-off alone as in range."""
    inside = smaller(rho_max, larger(0.0, density))
    return inside if abs(inside - density) <= ROUND_OFF * rho_max else density
