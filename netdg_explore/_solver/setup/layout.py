"""Laying a network and its mesh out as the flat arrays of `records`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._model import (
    Closed,
    Demand,
    Density,
    Diagram,
    End,
    Extrapolate,
    Free,
    Greenshields,
    Tabulated,
)
from ..._model.checks import Floats
from ..._model.piecewise import steps_of
from .. import records
from ..guests import changing_shares
from ..records import Integers, Mask, Places, Records, Run
from ..scheme import bottlenecks
from ..scheme.cells import road_kernels
from ..scheme.limiters import limiter_kernel, limits
from .projection import Initial
from .timetable import Steps, Timetable, in_turn, signal_caps
from .topology import KINDS, Topology, starts

_CELLS_IN_BLOCK = 2048  # Threads share work by blocks, so a long road is cut into several.


def lay_out(
    topology: Topology,
    counts: Integers,
    initial: Initial,
    flat: Mask,
    degree: int,
    limiter: str | None,
    tvb: float,
    registers: int,
    threads: int,
    trip_changes: Sequence[float] = (),
) -> Run:
    # Roads that are treated alike lie side by side, so that even short ones make long vector loops.
    parabolas = np.array([isinstance(diagram, Greenshields) for diagram in topology.diagrams])
    needs_guard = (topology.overfill > 1) & parabolas[topology.diagram_index]  # See `limits`.
    groups = 2 * topology.diagram_index + needs_guard
    order = np.argsort(groups, kind="stable")
    roads = np.zeros(len(counts), records.ROAD)
    roads["start"][order] = 1 + starts(counts[order] + 1)
    roads["stop"], roads["length"] = roads["start"] + counts, topology.lengths
    blocks, table = _blocks(topology, groups, counts, degree, limiter, tvb)
    roads["block"] = np.searchsorted(blocks["start"], roads["start"], "right") - 1
    roads["storage"] = blocks["rho_max"][roads["block"]] * topology.lengths
    roads["reversible"] = topology.diffusive

    size = int(blocks["stop"][-1]) + 1
    u = np.zeros((registers, degree + 1, size))
    for r, coefficients in initial.items():
        u[0, :, roads["start"][r] : roads["stop"][r]] = coefficients
    u[0][:, roads["stop"]] = u[0, :, 0] = np.nan
    inverse_h = np.zeros(size)
    inverse_h[1:-1] = np.repeat((counts / topology.lengths)[order], counts[order] + 1)

    junctions = topology.junctions.copy()
    junctions["flux"] = [flux.address for flux in topology.fluxes]
    junctions["yields"] = [
        flux.yields and not junction.signal
        for flux, junction in zip(topology.fluxes, topology.network.junctions, strict=True)
    ]
    timetable = Timetable()
    timetable.add(records.TRIPS, 0, [(time, 0) for time in (*trip_changes, math.inf)])
    boundaries = _ends(topology, roads, timetable)
    limits_on_roads = bottlenecks.lay_out(topology, roads, blocks, timetable)
    phases = changing_shares.lay_out(topology, timetable)
    schedules, switches = timetable.arrays()
    return Run(
        u=u,
        tallies=np.zeros((registers, records.TALLIES, len(roads))),
        faces=np.zeros(size),
        inverse_h=inverse_h,
        blocks=blocks,
        table=table,
        roads=roads,
        boundaries=boundaries,
        schedules=schedules,
        switches=switches,
        junctions=junctions,
        junction_order=_like_shapes_together(junctions, threads),
        incoming=topology.incoming,
        outgoing=topology.outgoing,
        in_faces=roads["stop"][topology.incoming].astype(np.uint32),
        out_faces=roads["start"][topology.outgoing].astype(np.uint32),
        demand=np.zeros(len(topology.incoming)),
        supply=np.zeros(len(topology.outgoing)),
        priority=_priorities(topology),
        alpha=topology.alpha.copy(),
        turn_flows=np.zeros(len(topology.alpha)),
        bottlenecks=limits_on_roads,
        flat_cells=roads["start"][flat],
        phases=phases,
    )


def _blocks(
    topology: Topology,
    groups: Integers,
    counts: Integers,
    degree: int,
    limiter: str | None,
    tvb: float,
) -> tuple[Records, Floats]:
    blocks: list[tuple[Any, ...]] = []
    table: list[tuple[float, float, float]] = []
    start, sizes = 1, np.bincount(groups, counts + 1).astype(int)
    for group in np.flatnonzero(sizes).tolist():
        diagram, overfilled = topology.diagrams[group // 2], group % 2 == 1
        kind, first_row, stop = KINDS[type(diagram)], len(table), start + int(sizes[group])
        if isinstance(diagram, Tabulated):
            slopes = np.diff(diagram.flows) / np.diff(diagram.densities)
            table += zip(diagram.densities, diagram.flows, [*slopes, 0.0], strict=True)
        kernels = (*road_kernels(degree, kind), limiter_kernel(degree, kind == records.TABULATED))
        shared = (
            *(kind, first_row, len(table), *kernels, 0),
            *(diagram.v_max, diagram.wave_speeds[1], diagram.v_max / diagram.rho_max),
            *(diagram.critical_density, diagram.rho_max),
            *limits(limiter, tvb, diagram, overfilled),
        )
        for first in range(start, stop, _CELLS_IN_BLOCK):
            blocks.append((first, min(first + _CELLS_IN_BLOCK, stop), *shared))
        start = stop
    return np.array(blocks, records.BLOCK), np.array(table, float).reshape(-1, 3)


def _like_shapes_together(junctions: Records, threads: int) -> Places:
    """An order of the junctions that leaves each in the share of its thread."""
    owner = (np.arange(1, len(junctions) + 1) * threads - 1) // max(1, len(junctions))
    return np.lexsort((junctions["m"], junctions["n"], owner)).astype(np.uint32)


def _priorities(topology: Topology) -> Floats:
    priority = topology.each_road("capacity")[topology.incoming]
    for junction, first in zip(
        topology.network.junctions, topology.junctions["first_in"], strict=True
    ):
        if junction.priority:
            priority[first : first + len(junction.priority)] = junction.priority
    return priority


def _ends(topology: Topology, roads: Records, timetable: Timetable) -> Records:
    """Set the caps at the roads' ends, and list the boundaries."""
    network, boundaries = topology.network, []
    kinds = {Demand: records.QUEUED, Extrapolate: records.EXTRAPOLATED}
    roads["downstream_cap"] = math.inf
    for downstream, connected, cap, target in (
        (False, topology.outgoing, "upstream_cap", records.UPSTREAM_CAP),
        (True, topology.incoming, "downstream_cap", records.DOWNSTREAM_CAP),
    ):
        for index in np.flatnonzero(np.bincount(connected, minlength=len(roads)) == 0).tolist():
            road = network.roads[index]
            end = (road.downstream or Free()) if downstream else (road.upstream or Closed())
            if topology.routed and not downstream:
                end = Demand(0)  # The routing sets the arrivals.
            boundaries.append((index, downstream, kinds.get(type(end), records.CAPPED)))
            steps = _boundary_caps(end, road.diagram, downstream)
            roads[cap][index] = timetable.add(target, index, steps)
    for junction in network.junctions:
        if signal := junction.signal:
            for name in junction.incoming:
                index, caps = network._road_index[name], signal_caps(signal, name)
                roads["downstream_cap"][index] = timetable.add(records.DOWNSTREAM_CAP, index, *caps)
    return np.array(boundaries, records.BOUNDARY)


def _boundary_caps(end: End, diagram: Diagram, downstream: bool) -> Steps:
    if isinstance(end, Demand):
        return in_turn(*steps_of(end.flow))
    if isinstance(end, Density):
        breaks, outside = steps_of(end.value)
        return in_turn(breaks, diagram.supply(outside) if downstream else diagram.demand(outside))
    return [(math.inf, 0.0 if isinstance(end, Closed) else math.inf)]
