"""The flat arrays that the kernels work on.

All cells of all roads lie in one row, and `u[k, i]` is the k-th Legendre coefficient of
cell i. `faces[i]` is the numerical flux at the left face of cell i. A gap cell that holds NaN
lies before and after each road. `smaller` and `larger` skip NaN, so the cell loops run over
road ends without a branch: an end cell is limited against its one neighbour, and the two end
faces receive the road's supply and demand, which `couplings` then turns into flows.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from .._model.checks import Floats

Record = Any
Records = NDArray[Any]
Integers = NDArray[np.int64]
Places = NDArray[np.uint32]  # Numba need not check these for wrap-around.
Mask = NDArray[np.bool_]

GREENSHIELDS, TRIANGULAR, TABULATED = range(3)
CAPPED, EXTRAPOLATED, QUEUED = range(3)  # How a road end with no junction gets its flow.
UPSTREAM_CAP, DOWNSTREAM_CAP, BOTTLENECK_CAP, SHARES, TRIPS = range(5)  # What a schedule sets.
TALLIES, TOTALS = 5, 11  # The rows of a road's totals. The first are stepped with the cells.
ENTERED, EXITED, QUEUE, VEHICLE_TIME, QUEUE_TIME = range(TALLIES)
DISTANCE, INFLOW, OUTFLOW, VEHICLES, ERROR, ERROR_SO_FAR = range(TALLIES, TOTALS)
STOP, ARRIVALS, OBJECTION = 0, 8, 16  # Places in `Plan.status`, a cache line apart.


def record(integers: str, floats: str = "", padding: int = 0) -> np.dtype[Any]:
    names = [*integers.split(), *floats.split()]
    formats = ["i8"] * len(integers.split()) + ["f8"] * len(floats.split())
    size = 8 * len(names) + padding
    return np.dtype({"names": names, "formats": formats, "itemsize": size}, align=True)


# Consecutive cells that share a diagram, with the addresses of the kernels compiled for it.
BLOCK = record(
    "start stop kind table_start table_stop godunov update limit failed",
    "forward backward curvature critical rho_max "
    "floor ceiling tvb guarded_critical first_dent last_dent",
)
# `cap` bounds the flow at an end. For a Demand it is the arrival rate. `storage` is the most
# vehicles that fit. On a `reversible` road, Lax–Friedrichs may move them backwards.
ROAD = record(
    "start stop block reversible",
    "length storage upstream_cap downstream_cap initial_vehicles initial_moment",
)
BOUNDARY = record("road downstream kind")
# Each junction owns a stretch of the arrays of incoming roads, outgoing roads and turns.
# It `yields` if everyone drives on whenever all exits have room, as under most fluxes.
JUNCTION = record("flux yields n m first_in first_out first_turn")
# A value that changes with time: rows start to stop of `Run.switches` hold (until when, value).
# `index` is that of the road, bottleneck or junction which `target` names.
SCHEDULE = record("target index start stop", "period offset")
# `block` caps the face. Where a `junction` meets that face, its turns through it are listed.
BOTTLENECK = record("road face block junction first_turn last_turn stride", "capacity")
OPERATION = record("code register is_remedy", "weight second_weight")
# One thread's share of the work, and its clock.
WORKER = record(
    "rank threads first_block last_block first_cell last_cell "
    "first_road last_road first_junction last_junction "
    "first_boundary last_boundary meetings needs_remedy program frame steps steps_since_change",
    "t dt departure arrival shown part_of_step last_change next_change",
    padding=128,  # No two threads then write to one cache line.
)


class Run(NamedTuple):
    """Everything that the time loop reads and writes."""

    u: NDArray[np.float64]  # register, coefficient, cell; register 0 is the solution
    tallies: NDArray[np.float64]  # register, tally, road
    faces: Floats
    inverse_h: Floats
    blocks: Records
    table: Floats  # (density, flow, slope) of the segments of all tabulated diagrams
    roads: Records
    boundaries: Records
    schedules: Records
    switches: Floats
    junctions: Records
    junction_order: Places  # Like shapes in a row, so that the processor foresees their loops.
    incoming: Integers
    outgoing: Integers
    in_faces: Places  # The last face of each incoming road.
    out_faces: Places
    demand: Floats
    supply: Floats
    priority: Floats
    alpha: Floats
    turn_flows: Floats
    bottlenecks: Records
    flat_cells: Integers  # Of roads that are too short for the step at the run's degree.
    phases: Floats  # See guests/changing_shares.py.


class Plan(NamedTuple):
    """The steps to take, and where to put the frames."""

    operations: Records
    programs: Integers  # Program p is operations[programs[p] : programs[p + 1]].
    history: int
    dt: float
    drain_time: float
    t_start: float
    times: Floats
    fields: Floats  # density, flow or speed; frame; road; bin
    totals: Floats  # ENTERED to ERROR_SO_FAR; frame; road
    turns: Floats  # frame, turn
    coefficients: Floats  # frame, coefficient, cell; it has no frames unless they are wanted
    status: Integers
    workers: Records
    yield_core: int


VECTOR, MATRIX = types.float64[::1], types.float64[:, ::1]
# block, u, faces, inverse_h, table, and one number
CELL_KERNEL = types.void(numba.from_dtype(BLOCK), MATRIX, VECTOR, VECTOR, MATRIX, types.float64)
# demand, supply, alpha, priority, flows
JUNCTION_FLUX = types.void(VECTOR, VECTOR, MATRIX, VECTOR, MATRIX)
