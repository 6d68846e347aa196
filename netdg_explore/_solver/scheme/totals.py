"""What is counted along the way: each road's running totals, and the distribution error."""

from ..._jit.compiler import helper, kernel
from ..._jit.machine import unsigned
from ..._jit.signatures import Matrix
from ..records import (
    ENTERED,
    EXITED,
    QUEUE,
    QUEUE_TIME,
    QUEUED,
    VEHICLE_TIME,
    JunctionRecord,
    RoadRecord,
    Run,
)
from .cells import larger


@kernel
def update_totals(run: Run, dt: float) -> None:
    """An Euler step of the totals, which go through the same stages as the cells.

    So a road's vehicles change by exactly what has entered, less what has exited (§5.1).
    """
    roads, totals, face_flux = run.roads, run.totals, run.face_flux
    for r in range(len(roads)):
        road = roads[r]
        vehicles = road.initial_vehicles + (totals[ENTERED, r] - totals[EXITED, r])
        totals[VEHICLE_TIME, r] += dt * larger(0.0, vehicles)
        totals[ENTERED, r] += dt * face_flux[unsigned(road.start)]
        totals[EXITED, r] += dt * face_flux[unsigned(road.stop)]
    for e in range(len(run.boundaries)):
        if run.boundaries[e].kind == QUEUED:
            r = run.boundaries[e].road
            totals[QUEUE_TIME, r] += dt * larger(0.0, totals[QUEUE, r])
            totals[QUEUE, r] += dt * (roads[r].upstream_cap - face_flux[roads[r].start])
    turned, turn_flows = run.turned, run.turn_flows
    for k in range(len(turned)):
        turned[k] += dt * turn_flows[k]


@kernel
def moments(road: RoadRecord, u: Matrix) -> tuple[float, float]:
    """∫ u dx and ∫ x u dx over a road, from its cell means."""
    h = road.length / (road.stop - road.start)
    total = moment = 0.0
    for i in range(road.stop - road.start):
        mean = u[0, unsigned(road.start + i)]
        total += mean
        moment += mean * (i + 0.5)
    return total * h, moment * h * h


@helper
def distance(road: RoadRecord, u: Matrix, exited: float) -> float:
    """The distance that all vehicles have travelled on a road.

    Since d/dt ∫ x u dx = ∫ f dx − length × outflow, it needs no sum in the cell loops.
    """
    return moments(road, u)[1] - road.initial_moment + road.length * exited


@kernel
def wanted_so_far(run: Run, junction: JunctionRecord, j: int) -> float:
    """∫ Σ_i α_ji H_i dt: what a junction's road j would have got with no error (§5.2)."""
    wanted = run.wanted_before[junction.first_out + j]
    for i in range(junction.n):
        place = junction.first_in + i
        since = run.totals[EXITED, run.incoming[place]] - run.exited_before[place]
        wanted += run.alpha[junction.first_turn + j * junction.n + i] * since
    return wanted


@kernel
def before_shares_change(run: Run, junction: JunctionRecord) -> None:
    """Count all who have crossed against the present α. Whoever changes α calls this first."""
    for j in range(junction.m):
        run.wanted_before[junction.first_out + j] = wanted_so_far(run, junction, j)
    for place in range(junction.first_in, junction.first_in + junction.n):
        run.exited_before[place] = run.totals[EXITED, run.incoming[place]]
