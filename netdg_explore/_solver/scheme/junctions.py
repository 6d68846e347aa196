"""The flows through the junctions (§4)."""

import math

from ..._jit.compiler import helper, kernel
from ..._jit.machine import call, view
from ..records import JunctionRecord, Run
from .cells import larger, smaller, value
from .fluxes import lax_friedrichs

_FEW_ROADS = 6  # A known bound lets the compiler unroll the loops over a junction's roads.


@kernel
def demands_and_supplies(run: Run) -> None:
    """D_i of each road that enters a junction, and S_j of each that leaves one.

    Each is the Godunov flux between the road and its ghost cell: see `interface_fluxes`.
    """
    if run.fault[0].junction >= 0:  # Those that caused a fault are kept, for its message.
        return
    face_flux, in_faces, out_faces = run.face_flux, run.in_faces, run.out_faces
    demand, supply, caps = run.demand, run.supply, run.demand_caps
    for i in range(len(demand)):
        demand[i] = larger(0.0, face_flux[in_faces[i]])
    for i in range(len(caps)):
        demand[i] = smaller(demand[i], caps[i])
    for j in range(len(supply)):
        supply[j] = larger(0.0, face_flux[out_faces[j]])


@kernel
def junction_fluxes(run: Run) -> None:
    """Find each turn's flow H_ji. Roads i send H_i = Σ_j H_ji, and roads j get H_j = Σ_i H_ji."""
    for k in range(len(run.junctions)):
        junction = run.junctions[run.junction_order[k]]
        if junction.passes_free_traffic and _pass_free_traffic(run, junction):
            continue
        if not (junction.flux or junction.own_flux):
            _apply_lax_friedrichs(run, junction)
        elif run.fault[0].junction < 0:
            _apply_flux(run, junction)
            if math.isnan(run.turn_flows[junction.first_turn]):
                run.fault[0].junction = run.junction_order[k]
        add_up_turns(run, junction)


@helper
def _pass_free_traffic(run: Run, junction: JunctionRecord) -> bool:
    """The fast path of `fluxes.passes_free_traffic`. It tells whether every exit had room."""
    n, m, face_flux = junction.n, junction.m, run.face_flux
    in_faces = view(run.in_faces, junction.first_in, (n,))
    out_faces = view(run.out_faces, junction.first_out, (m,))
    demand = view(run.demand, junction.first_in, (n,))
    supply = view(run.supply, junction.first_out, (m,))
    alpha = view(run.alpha, junction.first_turn, (m, n))
    flows = view(run.turn_flows, junction.first_turn, (m, n))
    if n > _FEW_ROADS or m > _FEW_ROADS:
        return False
    for j in range(m):
        total = 0.0
        for i in range(n):
            total += alpha[j, i] * demand[i]
        if total > supply[j]:
            return False
        face_flux[out_faces[j]] = total
    for i in range(n):
        sent, total = demand[i], 0.0
        for j in range(m):
            flows[j, i] = alpha[j, i] * sent
            total += flows[j, i]
        face_flux[in_faces[i]] = total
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
    for i in range(n):  # At a red signal, a road has no demand.
        road = run.roads[run.incoming[junction.first_in + i]]
        demand[i] = smaller(demand[i], road.downstream_cap)
    if junction.flux:
        call(junction.flux, (demand, supply, alpha, priority, flows))
        return
    before, after = view(run.junction_densities, 0, (n,)), view(run.junction_densities, n, (m,))
    for i in range(n):
        road = run.roads[run.incoming[junction.first_in + i]]
        before[i] = value(run.u, road.stop - 1, 1.0, len(run.u) - 1)
    for j in range(m):
        road = run.roads[run.outgoing[junction.first_out + j]]
        after[j] = value(run.u, road.start, -1.0, len(run.u) - 1)
    first = junction.first_parameter
    parameters = view(run.flux_parameters, first, (len(run.flux_parameters) - first,))
    call(junction.own_flux, (demand, supply, alpha, priority, flows, before, after, parameters))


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
        run.face_flux[in_faces[i]] = total
    for j in range(m):
        total = 0.0
        for i in range(n):
            total += flows[j, i]
        run.face_flux[out_faces[j]] = total
