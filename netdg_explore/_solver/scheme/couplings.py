"""The flows through a road's ends: at junctions, and at boundaries."""

from ..._model.checks import Floats
from ..compiling.compiler import inline
from ..compiling.machine import call, view
from ..records import (
    EXTRAPOLATED,
    QUEUE,
    QUEUED,
    Record,
    Run,
)
from .cells import diagram_of, flow, larger, smaller, value
from .fluxes import lax_friedrichs

_FEW_ROADS = 6  # A known bound lets the compiler unroll the loops over a junction's roads.


@inline
def cross_junction(run: Run, junction: Record, u: Floats) -> None:
    """Replace the demands and supplies at a junction's faces by the paper's H_i and H_j."""
    if not (junction.yields and _all_can_pass(run, junction)):
        _apply_flux(run, junction, u)
        add_up_turns(run, junction)


@inline
def _all_can_pass(run: Run, junction: Record) -> bool:
    """H_ji = α_ji D_i, if every exit has room for that. In a town, most have."""
    n, m, faces = junction.n, junction.m, run.faces
    if n > _FEW_ROADS or m > _FEW_ROADS:
        return False
    in_faces = view(run.in_faces, junction.first_in, (n,))
    out_faces = view(run.out_faces, junction.first_out, (m,))
    alpha = view(run.alpha, junction.first_turn, (m, n))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    wanted = view(run.supply, junction.first_out, (m,))
    for j in range(m):
        total = 0.0
        for i in range(n):
            total += alpha[j, i] * larger(0.0, faces[in_faces[i]])
        if total > faces[out_faces[j]]:
            return False
        wanted[j] = total
    for i in range(n):
        demand, total = larger(0.0, faces[in_faces[i]]), 0.0
        for j in range(m):
            flows[j, i] = alpha[j, i] * demand
            total += flows[j, i]
        faces[in_faces[i]] = total
    for j in range(m):
        faces[out_faces[j]] = wanted[j]
    return True


@inline
def _apply_flux(run: Run, junction: Record, u: Floats) -> None:
    n, m, faces = junction.n, junction.m, run.faces
    incoming = view(run.incoming, junction.first_in, (n,))
    outgoing = view(run.outgoing, junction.first_out, (m,))
    alpha = view(run.alpha, junction.first_turn, (m, n))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    if junction.flux:
        demand = view(run.demand, junction.first_in, (n,))
        supply = view(run.supply, junction.first_out, (m,))
        priority = view(run.priority, junction.first_in, (n,))
        for i in range(n):
            road = run.roads[incoming[i]]
            demand[i] = larger(0.0, smaller(faces[road.stop], road.downstream_cap))
        for j in range(m):
            supply[j] = larger(0.0, faces[run.roads[outgoing[j]].start])
        call(junction.flux, (demand, supply, alpha, priority, flows))
    else:
        block = run.blocks[run.roads[incoming[0]].block]
        for i in range(n):
            road = run.roads[incoming[i]]
            left = value(u, road.stop - 1, 1.0, len(u) - 1)
            for j in range(m):
                right = value(u, run.roads[outgoing[j]].start, -1.0, len(u) - 1)
                pair = lax_friedrichs(left, right, block, diagram_of(block, run.table))
                flows[j, i] = alpha[j, i] * pair if road.downstream_cap else 0.0


@inline
def add_up_turns(run: Run, junction: Record) -> None:
    """H_i = Σ_j H_ji and H_j = Σ_i H_ji."""
    n, m, faces = junction.n, junction.m, run.faces
    in_faces = view(run.in_faces, junction.first_in, (n,))
    out_faces = view(run.out_faces, junction.first_out, (m,))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    for i in range(n):
        total = 0.0
        for j in range(m):
            total += flows[j, i]
        faces[in_faces[i]] = total
    for j in range(m):
        total = 0.0
        for i in range(n):
            total += flows[j, i]
        faces[out_faces[j]] = total


@inline
def cross_boundary(run: Run, boundary: Record, u: Floats, drain_time: float) -> None:
    """Replace the demand or supply at a loose end by its flow."""
    road = run.roads[boundary.road]
    face, cap = road.start, road.upstream_cap
    if boundary.downstream:
        face, cap = road.stop, road.downstream_cap
    if boundary.kind == EXTRAPOLATED:
        # Where waves leave, this gives the paper's f(u⁻). Where they enter, a trace would feed on
        # its own overshoot and jam or drain the road, so the outside takes the end cell's mean.
        block = run.blocks[road.block]
        outside = smaller(block.critical, u[0, road.start])
        if boundary.downstream:
            outside = larger(block.critical, u[0, road.stop - 1])
        cap = flow(block.kind, diagram_of(block, run.table), outside)
    elif boundary.kind == QUEUED:
        cap += run.tallies[0, QUEUE, boundary.road] / drain_time
    run.faces[face] = larger(0.0, smaller(run.faces[face], cap))
