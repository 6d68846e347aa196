"""Laying a network and its mesh out as the arrays of `records`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._jit.signatures import Columns, Integers, Mask, blank_table, table_of
from ..._model import Greenshields, Tabulated
from ..._model.checks import Floats
from ..._model.diagrams import top_speed
from .. import records
from ..records import OutputFrames, Run
from ..registry import LAX_FRIEDRICHS, Flux
from ..scheme.cells import godunov_loop, update_loop
from ..scheme.limiters import limiter_loop, limits
from ..scheme.steppers import STEPPERS
from . import controls
from .conflicts import conflict_tables
from .options import CellFlux, Limiter
from .projection import Initial
from .timetable import Timetable
from .topology import KINDS, Topology, starts


class Scheme(NamedTuple):
    """The numerical choices of a run."""

    counts: Integers  # Of each road's cells.
    degree: int
    flat: Mask  # The roads that run at degree 0 all the same.
    limiter: Limiter
    tvb: float
    end_cells: str
    cell_flux: CellFlux
    stepper: str
    dt: float
    notes_limited: bool = False


def new_run(
    topology: Topology,
    scheme: Scheme,
    initial: Initial,
    t_start: float,
    landings: Sequence[float] = (),
) -> Run:
    """A run at its start. Steps will end at each of the `landings`, as at a change of a signal."""
    stepper, turns, counts = STEPPERS[scheme.stepper], len(topology.alpha), scheme.counts
    roads, blocks, segments = _cells(topology, scheme)
    cells = int(blocks["stop"][-1]) + 1
    order = np.argsort(roads["start"])
    inverse_h = np.zeros(cells)
    inverse_h[1:-1] = np.repeat((counts / topology.lengths)[order], counts[order] + 1)

    sizes = [(scheme.degree + 1) * cells, records.RUNNING * len(roads), turns * topology.routed]
    state = np.zeros(sum(sizes))
    u, totals, turned = np.split(state, np.cumsum(sizes[:2]))
    u = u.reshape(-1, cells)
    _fill(u, roads, initial)

    timetable = Timetable()
    timetable.add(records.NOTHING, 0, [(time, 0) for time in (*landings, math.inf)])
    boundaries = controls.ends(topology, roads, timetable)
    bottlenecks = controls.bottlenecks(topology, roads, timetable)
    controls.changing_shares(topology, timetable)
    schedules, switches = timetable.arrays()
    clock = blank_table(records.RunClock, 1)
    clock["t"], clock["dt"] = t_start, scheme.dt

    junctions, incoming, outgoing = _junctions(topology), topology.incoming, topology.outgoing
    return Run(
        state=state,
        u=u,
        totals=totals.reshape(-1, len(roads)),
        turned=turned,
        roads=roads,
        blocks=blocks,
        segments=segments,
        face_flux=np.zeros(cells),
        inverse_h=inverse_h,
        flat_cells=roads["start"][scheme.flat],
        boundaries=boundaries,
        lax_friedrichs=scheme.cell_flux == LAX_FRIEDRICHS,
        cell_flux_hook=0,  # type: ignore[arg-type]
        limiter_hook=0,  # type: ignore[arg-type]
        unlimited=np.zeros((len(u) * scheme.notes_limited, cells)),
        limited=np.zeros(cells * scheme.notes_limited, bool),
        drain_time=scheme.dt / stepper.ssp,
        bottlenecks=bottlenecks,
        junctions=junctions,
        junction_order=np.lexsort((junctions["m"], junctions["n"])).astype(np.uint32),
        incoming=incoming,
        in_faces=roads["stop"][incoming].astype(np.uint32),
        demand=np.zeros(len(incoming)),
        demand_caps=np.zeros(len(incoming) * topology.routed),
        priority=_priorities(topology),
        exited_before=np.zeros(len(incoming)),
        outgoing=outgoing,
        out_faces=roads["start"][outgoing].astype(np.uint32),
        supply=np.zeros(len(outgoing)),
        wanted_before=np.zeros(len(outgoing)),
        alpha=topology.alpha.copy(),
        turn_flows=np.zeros(turns),
        flux_parameters=np.array(
            [p for flux in topology.fluxes for p in flux.parameters.values()], float
        ),
        junction_densities=np.zeros(len(incoming) + len(outgoing)),
        **conflict_tables(topology, roads),
        stages=table_of(records.Stage, [stage._asdict() for stage in stepper.stages]),
        adams_weights=np.array(stepper.adams_weights, float),
        start=np.zeros(len(state)),
        kept=np.zeros(len(state) * any(stage.keep for stage in stepper.stages)),
        increments=np.zeros((2, len(state) * bool(stepper.adams_weights))),
        clock=clock,
        schedules=schedules,
        switches=switches,
        fault=table_of(records.Fault, [{"in_hook": 0, "junction": -1, "cell": -1, "density": 0}]),
    )


def new_frames(run: Run, times: Floats, bins: int, coefficients: bool) -> OutputFrames:
    frames, roads = len(times), len(run.roads)
    return OutputFrames(
        times=times,
        fields=np.empty((3, frames, roads, bins)),
        totals=np.zeros((records.TOTALS, frames, roads)),
        turn_flows=np.empty((frames, len(run.alpha))),
        coefficients=np.empty((frames * coefficients, *run.u.shape)),
        limited=np.empty((frames, len(run.limited))),
        before=np.empty_like(run.state),
        after=np.empty_like(run.state),
        shown=np.empty_like(run.state),
    )


def cell_loops(degree: int, kind: int, spares_ends: bool = False) -> dict[str, int]:
    """The addresses of a block's loops over cells."""
    return {
        "godunov": godunov_loop(degree, kind),
        "update": update_loop(degree, kind),
        "limit": limiter_loop(degree, kind == records.TABULATED, spares_ends),
    }


def _cells(topology: Topology, scheme: Scheme) -> tuple[Columns, Columns, Floats]:
    """The roads, the blocks and the segments.

    Roads that are treated alike lie side by side, so that even short ones make long vector loops.
    """
    parabolas = np.array([isinstance(diagram, Greenshields) for diagram in topology.diagrams])
    needs_guard = (topology.overfill > 1) & parabolas[topology.diagram_index]  # See `limits`.
    groups, counts = 2 * topology.diagram_index + needs_guard, scheme.counts
    blocks, segments = _blocks(topology, scheme, groups)
    order = np.argsort(groups, kind="stable")
    roads = blank_table(records.RoadRecord, len(counts))
    roads["start"][order] = 1 + starts(counts[order] + 1)
    roads["stop"], roads["length"] = roads["start"] + counts, topology.lengths
    roads["block"] = np.searchsorted(blocks["start"], roads["start"], "right") - 1
    roads["storage"] = blocks["rho_max"][roads["block"]] * topology.lengths
    roads["reversible"] = topology.diffusive
    return roads, blocks, segments


def _blocks(topology: Topology, scheme: Scheme, groups: Integers) -> tuple[Columns, Floats]:
    blocks: list[dict[str, Any]] = []
    segments: list[tuple[float, float, float]] = []
    start, sizes = 1, np.bincount(groups, scheme.counts + 1).astype(int)
    limiter = "bounds" if callable(scheme.limiter) else scheme.limiter  # It follows a user's own.
    for group in np.flatnonzero(sizes).tolist():
        diagram, overfilled = topology.diagrams[group // 2], group % 2 == 1
        kind, first_segment, stop = KINDS[type(diagram)], len(segments), start + int(sizes[group])
        if isinstance(diagram, Tabulated):
            slopes = np.diff(diagram.flows) / np.diff(diagram.densities)
            segments += zip(diagram.densities, diagram.flows, [*slopes, 0.0], strict=True)
        block = {
            "start": start,
            "stop": stop,
            **cell_loops(scheme.degree, kind, scheme.end_cells == "unlimited"),
            "out_of_bounds": 0,
            "kind": kind,
            "first_segment": first_segment,
            "stop_segment": len(segments),
            "free_speed": diagram.v_max,
            "forward": top_speed(diagram),
            "backward": diagram.wave_speeds[1],
            "curvature": diagram.v_max / diagram.rho_max,
            "critical": diagram.critical_density,
            "rho_max": diagram.rho_max,
            **limits(limiter, scheme.tvb, diagram, overfilled)._asdict(),
        }
        blocks.append(block)
        start = stop
    return table_of(records.Block, blocks), np.array(segments, float).reshape(-1, 3)


def _fill(u: Floats, roads: Columns, initial: Initial) -> None:
    """Set the initial density and the ghost cells, and note what each road starts with."""
    u[:, 0] = u[:, roads["stop"]] = np.nan
    for r, coefficients in initial.items():
        road, means = roads[r], coefficients[0]
        u[:, road.start : road.stop], h = coefficients, road.length / len(means)
        road.initial_vehicles = means.sum() * h
        road.initial_moment = (means * np.arange(0.5, len(means))).sum() * h * h


def _junctions(topology: Topology) -> Columns:
    junctions = topology.junctions.copy()
    forms = list(map(Flux.compiled, topology.fluxes, junctions["n"].tolist()))
    junctions["flux"] = [form.address for form in forms]
    junctions["own_flux"] = [flux.own.address if flux.own else 0 for flux in topology.fluxes]
    junctions["first_parameter"] = starts(
        np.array([len(f.parameters) for f in topology.fluxes], int)
    )
    junctions["passes_free_traffic"] = [
        form.passes_free_traffic and not junction.signal
        for form, junction in zip(forms, topology.network.junctions, strict=True)
    ]
    return junctions


def _priorities(topology: Topology) -> Floats:
    priority = topology.each_road("capacity")[topology.incoming]
    for junction, first in zip(
        topology.network.junctions, topology.junctions["first_in"], strict=True
    ):
        if junction.priority:
            priority[first : first + len(junction.priority)] = junction.priority
    return priority
