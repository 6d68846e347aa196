"""The arrays of a run.

All cells of all roads lie in one row. `u[k, i]` is the k-th Legendre coefficient of cell i, and
`face_flux[i]` is the numerical flux at its left face. A ghost cell that holds NaN lies before and
after each road, so that the loops over cells need no branch at its ends: see `scheme/cells.py`.
"""

from typing import NamedTuple

from .._jit.machine import Address
from .._jit.signatures import (
    Array3,
    Array4,
    Integers,
    Mask,
    Matrix,
    Places,
    Record,
    RecordArray,
    Vector,
)

GREENSHIELDS, TRIANGULAR, TABULATED = range(3)
CAPPED, EXTRAPOLATED, QUEUED = range(3)
UPSTREAM_CAP, DOWNSTREAM_CAP, BOTTLENECK_CAP, SHARE, NOTHING = range(5)
RUNNING, TOTALS = 5, 11  # The rows of a road's totals. The running ones are stepped with the cells.
ENTERED, EXITED, QUEUE, VEHICLE_TIME, QUEUE_TIME = range(RUNNING)
DISTANCE, INFLOW, OUTFLOW, VEHICLES, ERROR, ERROR_SO_FAR = range(RUNNING, TOTALS)

FluxAddress = Address[Vector, Vector, Matrix, Vector, Matrix]
# A user's flux also gets the densities before and after the junction, and its parameters.
OwnFluxAddress = Address[Vector, Vector, Matrix, Vector, Matrix, Vector, Vector, Vector]


class Block(Record):
    """Consecutive cells that share a diagram, and the kernels that are compiled for it."""

    start: int
    stop: int
    godunov: "Address[Block, Matrix, Vector, Matrix]"
    update: "Address[Block, Matrix, Vector, Vector, Matrix, float]"
    limit: "Address[Block, Matrix, Vector]"
    out_of_bounds: int  # How many means the limiter has found out of range.
    kind: int  # GREENSHIELDS, TRIANGULAR or TABULATED
    first_segment: int  # Its rows of `Run.segments`.
    stop_segment: int
    free_speed: float  # That of light traffic.
    forward: float  # The speeds of the fastest vehicles, and of the fastest waves against them.
    backward: float
    curvature: float
    critical: float
    rho_max: float
    floor: float  # From here on, the fields of `limiters.Limits`.
    ceiling: float
    tvb: float
    guarded_critical: float
    nonconcave_from: float
    nonconcave_to: float


class RoadRecord(Record):
    start: int  # Its first cell, and so its first face.
    stop: int  # The ghost cell after it, and so its last face.
    block: int
    reversible: bool  # Whether Lax–Friedrichs may move its vehicles backwards.
    length: float
    storage: float  # The most vehicles that fit.
    upstream_cap: float  # The most that may enter. At a Demand, the rate of arrivals.
    downstream_cap: float  # The most that may leave. At a red signal it is 0.
    initial_vehicles: float
    initial_moment: float


class Boundary(Record):
    """A road's end that meets no junction."""

    road: int
    downstream: bool
    kind: int  # CAPPED, EXTRAPOLATED or QUEUED


class JunctionRecord(Record):
    """It has n incoming and m outgoing roads, and owns a stretch of the arrays of each."""

    flux: FluxAddress  # It is 0 for a user's own. For Lax–Friedrichs, both are 0.
    own_flux: OwnFluxAddress
    first_parameter: int  # In `Run.flux_parameters`.
    passes_free_traffic: bool  # See `fluxes.passes_free_traffic`.
    n: int
    m: int
    first_in: int
    first_out: int
    first_turn: int  # The turn from its road i to its road j is first_turn + j n + i.


class BottleneckRecord(Record):
    road: int
    face: int
    caps_face: bool  # If not, only its turns are capped.
    junction: int  # The one that meets this face, or −1. The turns through the face follow.
    first_turn: int
    last_turn: int
    stride: int
    capacity: float


class MinorRoad(Record):
    """A road with movements that give way. Its drivers wait on its cells from `first_cell`."""

    road: int
    junction: int
    place: int  # In `Run.incoming`.
    capacity: float
    first_cell: int
    first_movement: int  # Its rows of `Run.minor_movements`.
    stop_movement: int


class MinorMovement(Record):
    """In `Run.conflicts`, it has its own turns and then the opposing ones. See `GiveWay`."""

    first_own: int
    first_opposing: int
    stop_opposing: int
    critical_gap: float
    follow_up: float
    stop_time: float


class Conflict(Record):
    turn: int  # In `Run.alpha`.
    road: int  # That which it comes from.
    source: int  # In `Run.incoming`.
    first_face: int  # Its traffic approaches through these faces.
    stop_face: int
    feeding_turn: int  # If those lie on the road before, the turn from that one. Else −1.


class TimetableEntry(Record):
    """A value that changes with time. Rows start to stop of `Run.switches` hold its steps."""

    target: int  # UPSTREAM_CAP to NOTHING
    owner: int  # The road, bottleneck or junction.
    turn: int  # For a SHARE.
    start: int
    stop: int
    period: float  # It is 0 unless the steps repeat.
    offset: float
    until: float  # When the value that is in force ends.


class Stage(Record):
    """A row of a Runge–Kutta tableau: see `scheme/steppers.py`."""

    length: float
    towards_start: float
    towards_kept: float
    keep: bool


class RunClock(Record):
    """How far the run has come, and how it goes on."""

    dt: float
    started: bool
    t: float
    steps: int
    frame: int  # The next to be recorded.
    last_change: float  # Of any schedule.
    next_change: float
    steps_since_change: int


class Fault(Record):
    """The first thing that went wrong, which ends the run. Until then, both places are −1."""

    in_hook: bool  # A user's function was called, and has not come back in good order.
    junction: int  # Its flux gave NaN.
    cell: int  # Its mean left [0, rho_max].
    density: float


class Run(NamedTuple):
    """All that a step reads and writes."""

    # What the stepper advances. The next three are views of `state`, in this order.
    state: Vector
    u: Matrix  # coefficient, cell
    totals: Matrix  # ENTERED to QUEUE_TIME, road
    turned: Vector  # The vehicles that have taken each turn. It is empty unless asked for.

    # The roads.
    roads: RecordArray[RoadRecord]
    blocks: RecordArray[Block]
    segments: Matrix  # The density, flow and slope at each corner of the tabulated diagrams.
    face_flux: Vector
    inverse_h: Vector
    flat_cells: Integers  # Of roads that are too short for the step at the run's degree.
    boundaries: RecordArray[Boundary]
    lax_friedrichs: bool  # Whether that is the flux between cells.
    cell_flux_hook: Address[()]  # A user's functions in Python, or 0. See `hooks.py`.
    limiter_hook: Address[()]
    unlimited: Matrix  # Room for `u` before the limiter. It is empty unless `limited` is wanted.
    limited: Mask  # The cells that the limiter has changed since the last frame.
    drain_time: float  # The fastest that a Demand's queue can drain and stay non-negative.
    bottlenecks: RecordArray[BottleneckRecord]

    # The junctions; then their incoming roads, their outgoing roads and their turns.
    junctions: RecordArray[JunctionRecord]
    junction_order: Places  # Like shapes in a row, so that the processor foresees their loops.
    incoming: Integers
    in_faces: Places
    demand: Vector
    demand_caps: Vector  # The most that each may send. It is empty unless asked for.
    priority: Vector
    exited_before: Vector  # Up to the last change of α.
    outgoing: Integers
    out_faces: Places
    supply: Vector
    wanted_before: Vector  # ∫ Σ_i α_ji H_i dt, up to the last change of α.
    alpha: Vector
    turn_flows: Vector
    flux_parameters: Vector
    junction_densities: Vector  # Room for those of one junction.
    minor_roads: RecordArray[MinorRoad]
    minor_movements: RecordArray[MinorMovement]
    conflicts: RecordArray[Conflict]

    # The stepper.
    stages: RecordArray[Stage]
    adams_weights: Vector  # It is empty unless the stepper is Adams–Bashforth.
    start: Vector  # The state from which the step began.
    kept: Vector  # The state that a stage has kept.
    increments: Matrix  # dt L(u), one and two steps ago.

    # Time.
    clock: RecordArray[RunClock]  # It has one row, and so has `fault`.
    schedules: RecordArray[TimetableEntry]
    switches: Matrix  # Until when, and the value.
    fault: RecordArray[Fault]


class OutputFrames(NamedTuple):
    """What a run reports."""

    times: Vector
    fields: Array4  # density, flow or speed; frame; road; bin
    totals: Array3  # ENTERED to ERROR_SO_FAR; frame; road
    turn_flows: Matrix  # frame, turn
    coefficients: Array3  # frame, coefficient, cell; it has no frames unless they are wanted
    limited: Matrix  # frame, cell: 1 or 0. The same.
    before: Vector  # The states at both ends of a step that has frames inside it,
    after: Vector
    shown: Vector  # and at the latest of those frames.
