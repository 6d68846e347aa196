"""Recording a frame: exact means over bins, each road's totals, and the flows at junctions."""

from ..._jit.compiler import helper, kernel
from ..._jit.signatures import Matrix, Vector
from ..records import (
    DISTANCE,
    ENTERED,
    ERROR,
    ERROR_SO_FAR,
    EXITED,
    INFLOW,
    OUTFLOW,
    QUEUE,
    RUNNING,
    VEHICLES,
    OutputFrames,
    RoadRecord,
    Run,
)
from ..scheme.cells import flow_in, larger, smaller, value
from ..scheme.limiters import ROUND_OFF
from ..scheme.step import numerical_fluxes
from ..scheme.totals import distance, moments, wanted_so_far


@kernel
def record_frame(run: Run, frames: OutputFrames) -> None:
    """Record the state as the clock's next frame."""
    numerical_fluxes(run)
    frame, u = run.clock[0].frame, run.u
    for r in range(len(run.roads)):
        _record_bins(run, frames, frame, r)
        _record_totals(run, frames, frame, r)
    _record_errors(run, frames, frame)
    for turn in range(len(run.turn_flows)):
        frames.turn_flows[frame, turn] = run.turn_flows[turn]
    if len(frames.coefficients):
        for k in range(len(u)):
            for i in range(u.shape[1]):
                frames.coefficients[frame, k, i] = u[k, i]
    for i in range(len(run.limited)):
        frames.limited[frame, i], run.limited[i] = run.limited[i], False
    run.clock[0].frame += 1


@kernel
def _record_totals(run: Run, frames: OutputFrames, frame: int, r: int) -> None:
    road, totals = run.roads[r], frames.totals
    for row in range(RUNNING):
        totals[row, frame, r] = run.totals[row, r]
    totals[QUEUE, frame, r] = larger(0.0, run.totals[QUEUE, r])
    totals[INFLOW, frame, r] = run.face_flux[road.start]
    totals[OUTFLOW, frame, r] = run.face_flux[road.stop]
    totals[DISTANCE, frame, r] = distance(road, run.u, run.totals[EXITED, r])
    totals[VEHICLES, frame, r] = larger(0.0, moments(road, run.u)[0])


@kernel
def _record_errors(run: Run, frames: OutputFrames, frame: int) -> None:
    """The distribution error E_j = H_j − Σ_i α_ji H_i (§5.2), and its integral."""
    for k in range(len(run.junctions)):
        junction = run.junctions[k]
        for j in range(junction.m):
            r, wanted = run.outgoing[junction.first_out + j], 0.0
            for i in range(junction.n):
                alpha = run.alpha[junction.first_turn + j * junction.n + i]
                wanted += alpha * run.face_flux[run.in_faces[junction.first_in + i]]
            so_far = run.totals[ENTERED, r] - wanted_so_far(run, junction, j)
            frames.totals[ERROR, frame, r] = run.face_flux[run.roads[r].start] - wanted
            frames.totals[ERROR_SO_FAR, frame, r] = so_far


@kernel
def _record_bins(run: Run, frames: OutputFrames, frame: int, r: int) -> None:
    """The exact mean of the density over each of a road's bins, with its flow and its speed."""
    road, u, face_flux, fields = run.roads[r], run.u, run.face_flux, frames.fields
    block = run.blocks[road.block]
    # Positions count in 1 / (cells × bins) of the road, so every edge is a whole number.
    cells, bins, degree = road.stop - road.start, fields.shape[3], len(u) - 1
    per_cell, per_bin = 1 / bins, 1 / cells
    critical, rho_max = block.critical, block.rho_max
    capacity = flow_in(run, block, critical)
    position = b = 0
    density = flux = 0.0
    for cell in range(cells):
        i = road.start + cell
        least, most = _flow_range(road, face_flux, i)
        while position < (cell + 1) * bins:  # For each piece that a bin cuts from this cell.
            width = min((b + 1) * cells, (cell + 1) * bins) - position
            mean = u[0, i]
            if width < bins:
                centre = (2 * (position - cell * bins) + width) * per_cell - 1
                mean = _mean_around(u, i, centre, width * per_cell, degree)
            weight = 1.0 if width == cells else width * per_bin
            density += weight * mean
            mean = _without_round_off(mean, rho_max)
            carried = flow_in(run, block, mean)
            demand = capacity if mean > critical else carried
            flux += weight * smaller(most, larger(smaller(least, demand), carried))
            position += width
            if position == (b + 1) * cells:
                density = _without_round_off(density, rho_max)
                moving = density > ROUND_OFF * rho_max
                fields[0, frame, r, b], fields[1, frame, r, b] = density, flux
                fields[2, frame, r, b] = flux / density if moving else block.free_speed
                b, density, flux = b + 1, 0.0, 0.0


@helper
def _mean_around(u: Matrix, i: int, xi: float, reach: float, degree: int) -> float:
    """The mean of cell i from xi − reach to xi + reach: its value, plus reach² / 6 of its bend."""
    mean = value(u, i, xi, degree)
    if degree >= 2:
        mean += 0.5 * reach * reach * (u[2, i] + (5 * xi * u[3, i] if degree == 3 else 0.0))
    return mean


@helper
def _flow_range(road: RoadRecord, face_flux: Vector, i: int) -> tuple[float, float]:
    """The least and the most flow that cell i can hold, given the flows through the faces.

    A cell with a shock in it has a density between the two sides, and f of that is a flow that
    exists nowhere. A smooth peak of the flow is real, and lies below the trend from either side.
    """
    left, right = face_flux[i], face_flux[i + 1]
    from_left = from_right = left
    if i > road.start:
        from_left = from_right = 2 * left - face_flux[i - 1]
    if i + 1 < road.stop:
        from_right = 2 * right - face_flux[i + 2]
    if i == road.start:
        from_left = from_right
    least = smaller(smaller(left, right), larger(from_left, from_right))
    most = larger(larger(left, right), smaller(from_left, from_right))
    return least, larger(0.0, most)


@helper
def _without_round_off(density: float, rho_max: float) -> float:
    """Report a density that misses its range by round-off alone as in range."""
    inside = smaller(rho_max, larger(0.0, density))
    return inside if abs(inside - density) <= ROUND_OFF * rho_max else density
