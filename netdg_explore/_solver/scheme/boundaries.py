"""Boundary conditions: the flows through the ends of roads that meet no junction."""

from ..._jit.compiler import kernel
from ..records import EXTRAPOLATED, QUEUE, QUEUED, Run
from .cells import flow_in, larger, smaller


@kernel
def boundary_fluxes(run: Run) -> None:
    """H = min(D(u_D), S) where a road starts, and min(D, S(u_D)) where it ends (§4.2).

    The road's own supply S or demand D is its flux with the ghost cell. The other term is the
    road's cap: that of a given density u_D, of a Demand, or 0 at a closed end.
    """
    for e in range(len(run.boundaries)):
        boundary = run.boundaries[e]
        road = run.roads[boundary.road]
        face, cap = road.start, road.upstream_cap
        if boundary.downstream:
            face, cap = road.stop, road.downstream_cap
        if boundary.kind == EXTRAPOLATED:
            # Where waves leave, this gives the paper's f(u⁻). Where they enter, a trace would feed
            # on its own overshoot and jam or drain the road, so u_D is the end cell's mean.
            block = run.blocks[road.block]
            outside = smaller(block.critical, run.u[0, road.start])
            if boundary.downstream:
                outside = larger(block.critical, run.u[0, road.stop - 1])
            cap = flow_in(run, block, outside)
        elif boundary.kind == QUEUED:
            cap += run.totals[QUEUE, boundary.road] / run.drain_time
        run.face_flux[face] = larger(0.0, smaller(run.face_flux[face], cap))
