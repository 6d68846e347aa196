"""What a run reports: each road's running totals, and frames of exact means over bins."""

import numpy as np

from ..._model.checks import Floats
from ..compiling.compiler import inline
from ..records import (
    DISTANCE,
    ENTERED,
    ERROR,
    ERROR_SO_FAR,
    EXITED,
    INFLOW,
    OUTFLOW,
    QUEUE,
    QUEUE_TIME,
    TALLIES,
    VEHICLE_TIME,
    VEHICLES,
    Plan,
    Record,
    Run,
)
from ..scheme.cells import diagram_of, flow, larger, smaller, value
from ..scheme.limiters import ROUND_OFF
from .threads import share


@inline
def note_the_start(run: Run, worker: Record) -> None:
    for r in range(worker.first_road, worker.last_road):
        road = run.roads[r]
        road.initial_vehicles, road.initial_moment = _moments(road, run.u[0])


@inline
def tally(road: Record, r: int, faces: Floats, tallies: Floats, dt: float) -> None:
    """An Euler step of a road's running totals."""
    vehicles = road.initial_vehicles + (tallies[ENTERED, r] - tallies[EXITED, r])
    tallies[VEHICLE_TIME, r] += dt * larger(0.0, vehicles)
    tallies[ENTERED, r] += dt * faces[np.uint64(road.start)]
    tallies[EXITED, r] += dt * faces[np.uint64(road.stop)]


@inline
def wait(road: Record, r: int, faces: Floats, tallies: Floats, dt: float) -> None:
    """An Euler step of the queue at a Demand."""
    tallies[QUEUE_TIME, r] += dt * larger(0.0, tallies[QUEUE, r])
    tallies[QUEUE, r] += dt * (road.upstream_cap - faces[road.start])


@inline
def record_frame(run: Run, plan: Plan, worker: Record) -> None:
    u, frame = run.u[0], worker.frame
    for r in range(worker.first_road, worker.last_road):
        road = run.roads[r]
        _record_bins(
            road, run.blocks[road.block], run.table, u, run.faces, plan.fields[:, frame, r]
        )
        _record_totals(road, r, u, run.faces, run.tallies[0], plan.totals[:, frame, r])
    for k in range(worker.first_junction, worker.last_junction):
        _record_errors(run, run.junctions[k], plan.totals[:, frame])
    first_turn, last_turn = share(len(run.turn_flows), worker)
    for k in range(first_turn, last_turn):
        plan.turns[frame, k] = run.turn_flows[k]
    if len(plan.coefficients):
        for k in range(len(u)):
            for i in range(*share(u.shape[1], worker)):
                plan.coefficients[frame, k, i] = u[k, i]


@inline
def distance(road: Record, r: int, u: Floats, tallies: Floats) -> float:
    """The distance that all vehicles have travelled on a road.

    Since d/dt ∫ x u dx = ∫ f dx − length × outflow, it needs no sum in the cell loops.
    """
    return _moments(road, u)[1] - road.initial_moment + road.length * tallies[EXITED, r]


@inline
def _moments(road: Record, u: Floats) -> tuple[float, float]:
    """∫ u dx and ∫ x u dx over a road, from its cell means."""
    h = road.length / (road.stop - road.start)
    total = moment = 0.0
    for i in range(road.stop - road.start):
        total += u[0, road.start + i]
        moment += u[0, road.start + i] * (i + 0.5)
    return total * h, moment * h * h


@inline
def _record_totals(
    road: Record, r: int, u: Floats, faces: Floats, tallies: Floats, totals: Floats
) -> None:
    for row in range(TALLIES):
        totals[row] = tallies[row, r]
    totals[QUEUE] = larger(0.0, totals[QUEUE])
    totals[INFLOW], totals[OUTFLOW] = faces[road.start], faces[road.stop]
    totals[DISTANCE] = distance(road, r, u, tallies)
    totals[VEHICLES] = larger(0.0, _moments(road, u)[0])


@inline
def _record_errors(run: Run, junction: Record, totals: Floats) -> None:
    """E_j = H_j − Σ_i α_ji H_i, and its integral for as long as α does not change."""
    for j in range(junction.m):
        wanted = wanted_so_far = 0.0
        for i in range(junction.n):
            alpha = run.alpha[junction.first_turn + j * junction.n + i]
            wanted += alpha * run.faces[run.in_faces[junction.first_in + i]]
            wanted_so_far += alpha * run.tallies[0, EXITED, run.incoming[junction.first_in + i]]
        r = run.outgoing[junction.first_out + j]
        totals[ERROR, r] = run.faces[run.out_faces[junction.first_out + j]] - wanted
        totals[ERROR_SO_FAR, r] = run.tallies[0, ENTERED, r] - wanted_so_far


@inline
def _record_bins(
    road: Record, block: Record, table: Floats, u: Floats, faces: Floats, fields: Floats
) -> None:
    # Positions count in 1 / (cells × bins) of the road, so every edge is a whole number.
    cells, bins, degree = road.stop - road.start, fields.shape[1], len(u) - 1
    diagram, per_cell, per_bin = diagram_of(block, table), 1 / bins, 1 / cells
    kind, critical, rho_max = block.kind, block.critical, block.rho_max
    capacity = flow(kind, diagram, critical)
    position = b = 0
    density = flux = 0.0
    for cell in range(cells):
        i = np.uint64(road.start + cell)
        least, most = _flow_range(road, faces, road.start + cell)
        while position < (cell + 1) * bins:  # For each piece that a bin cuts from this cell.
            width = min((b + 1) * cells, (cell + 1) * bins) - position
            mean = u[0, i]
            if width < bins:
                centre = (2 * (position - cell * bins) + width) * per_cell - 1
                mean = _mean_around(u, i, centre, width * per_cell, degree)
            weight = 1.0 if width == cells else width * per_bin
            density += weight * mean
            mean = _without_round_off(mean, rho_max)
            carried = flow(kind, diagram, mean)
            demand = capacity if mean > critical else carried
            flux += weight * smaller(most, larger(smaller(least, demand), carried))
            position += width
            if position == (b + 1) * cells:
                density = _without_round_off(density, rho_max)
                moving = density > ROUND_OFF * rho_max
                place = np.uint64(b)
                fields[0, place], fields[1, place] = density, flux
                fields[2, place] = flux / density if moving else block.forward
                b, density, flux = b + 1, 0.0, 0.0


@inline
def _mean_around(u: Floats, i: int, xi: float, reach: float, degree: int) -> float:
    """The mean of cell i from xi − reach to xi + reach: its value, plus reach² / 6 of its bend."""
    mean = value(u, i, xi, degree)
    if degree >= 2:
        mean += 0.5 * reach * reach * (u[2, i] + (5 * xi * u[3, i] if degree == 3 else 0.0))
    return mean


@inline
def _flow_range(road: Record, faces: Floats, i: int) -> tuple[float, float]:
    """The least and the most flow that cell i can hold, given the flows through the faces.

    A cell with a shock in it has a density between the two sides, and f of that is a flow that
    exists nowhere. A smooth peak of the flow is real, and lies below the trend from either side.
    """
    left, right = faces[i], faces[i + 1]
    from_left = from_right = left
    if i > road.start:
        from_left = from_right = 2 * left - faces[i - 1]
    if i + 1 < road.stop:
        from_right = 2 * right - faces[i + 2]
    if i == road.start:
        from_left = from_right
    least = smaller(smaller(left, right), larger(from_left, from_right))
    most = larger(larger(left, right), smaller(from_left, from_right))
    return least, larger(0.0, most)


@inline
def _without_round_off(density: float, rho_max: float) -> float:
    """Report a density that misses its range by round-off alone as in range."""
    inside = smaller(rho_max, larger(0.0, density))
    return inside if abs(inside - density) <= ROUND_OFF * rho_max else density
