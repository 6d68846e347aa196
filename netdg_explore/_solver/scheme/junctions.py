"""The flows through the junctions (§4)."""

import math

from ..._jit.compiler import helper, kernel
from ..._jit.machine import call, view
from ..records import JunctionRecord, Run
from .cells import larger, smaller, value
from .fluxes import lax_friedrichs

_FEW_ROADS = 6  # A known bound lets the compiler unroll the loops over a junction's roads.


@kernel
def cross_junctions(run: Run) -> None:
    """Find each turn's flow H_ji. Roads i send H_i = Σ_j H_ji, and roads j get H_j = Σ_i H_ji.

    Before, the faces that meet a junction hold the demands D_i and supplies S_j, as
    `godunov_fluxes` left them. Afterwards they hold H_i and H_j.
    """
    faces, in_faces, caps = run.faces, run.in_faces, run.demand_caps
    for i in range(len(caps)):
        faces[in_faces[i]] = smaller(faces[in_faces[i]], caps[i])
    for k in range(len(run.junctions)):
        junction = run.junctions[run.junction_order[k]]
        if junction.passes_free_traffic and _pass_everyone(run, junction):
            continue
        if not junction.flux:
            _apply_lax_friedrichs(run, junction)
        elif run.fault[0].junction < 0:  # After a fault, its demands and supplies are kept.
            _apply_flux(run, junction)
            if math.isnan(run.turn_flows[junction.first_turn]):
                run.fault[0].junction = run.junction_order[k]
        add_up_turns(run, junction)


@helper
def _pass_everyone(run: Run, junction: JunctionRecord) -> bool:
    """H_ji = α_ji D_i, if every exit has room for that. In a town most have, and this is quick."""
    n, m, faces = junction.n, junction.m, run.faces
    in_faces = view(run.in_faces, junction.first_in, (n,))
    out_faces = view(run.out_faces, junction.first_out, (m,))
    alpha = view(run.alpha, junction.first_turn, (m, n))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    wanted = view(run.supply, junction.first_out, (m,))
    if n > _FEW_ROADS or m > _FEW_ROADS:
        return False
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


@kernel
def _apply_flux(run: Run, junction: JunctionRecord) -> None:
    """Hand the demands and supplies to one of the `fluxes`, or to a user's own."""
    n, m = junction.n, junction.m
    demand = view(run.demand, junction.first_in, (n,))
    supply = view(run.supply, junction.first_out, (m,))
    alpha = view(run.alpha, junction.first_turn, (m, n))
    priority = view(run.priority, junction.first_in, (n,))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    for i in range(n):
        road = run.roads[run.incoming[junction.first_in + i]]
        demand[i] = larger(0.0, smaller(run.faces[road.stop], road.downstream_cap))
    for j in range(m):
        supply[j] = larger(0.0, run.faces[run.out_faces[junction.first_out + j]])
    call(junction.flux, (demand, supply, alpha, priority, flows))


@kernel
def _apply_lax_friedrichs(run: Run, junction: JunctionRecord) -> None:
    """H_ji = α_ji H(u_i⁻, u_j⁺), as in §4.2. This flux needs the densities themselves."""
    degree = len(run.u) - 1
    for i in range(junction.n):
        road = run.roads[run.incoming[junction.first_in + i]]
        block, left = run.blocks[road.block], value(run.u, road.stop - 1, 1.0, degree)
        for j in range(junction.m):
            onward = run.roads[run.outgoing[junction.first_out + j]]
            right = value(run.u, onward.start, -1.0, degree)
            pair = lax_friedrichs(run, block, left, right)
            turn = junction.first_turn + j * junction.n + i
            run.turn_flows[turn] = run.alpha[turn] * pair if road.downstream_cap else 0.0


@kernel
def add_up_turns(run: Run, junction: JunctionRecord) -> None:
    """H_i = Σ_j H_ji and H_j = Σ_i H_ji."""
    n, m = junction.n, junction.m
    in_faces = view(run.in_faces, junction.first_in, (n,))
    out_faces = view(run.out_faces, junction.first_out, (m,))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    for i in range(n):
        total = 0.0
        for j in range(m):
            total += flows[j, i]
        run.faces[in_faces[i]] = total
    for j in range(m):
        total = 0.0
        for i in range(n):
            total += flows[j, i]
        run.faces[out_faces[j]] = total
