"""The junction fluxes (§4).

Each fills `flows[j, i]`, the flow from incoming road i to outgoing road j, given the demand D
(the paper's f_in) of the incoming roads and the supply S (f_out) of the outgoing roads.
The paper's H_i and H_j are the sums of its columns and rows.
"""

from collections.abc import Callable

import numpy as np

from ..._jit.compiler import kernel
from ..._jit.signatures import Matrix, Vector
from ..records import GREENSHIELDS, TRIANGULAR, Block, Run
from .cells import flow_in, larger, smaller
from .throughput import maximise_throughput

FluxFunction = Callable[[Vector, Vector, Matrix, Vector, Matrix], None]
WITH_FAST_PATH: set[FluxFunction] = set()


def passes_free_traffic(flux: FluxFunction) -> FluxFunction:
    """Declare a fast path: whenever all exits have room for it, the flux is H_ji = α_ji D_i.

    Most junctions of a town are that free, and the time loop then spares itself the call. The
    registry first tests the flux against this formula, and always calls one that differs. So an
    edit of a flux takes effect, also in free traffic.
    """
    WITH_FAST_PATH.add(flux)
    return flux


@passes_free_traffic
def alpha_inside(
    demand: Vector, supply: Vector, alpha: Matrix, priority: Vector, flows: Matrix
) -> None:
    """H_ji = min(α_ji D_i, S_j) (§4.3). A jammed exit holds up only the drivers who want it."""
    for j in range(len(supply)):
        for i in range(len(demand)):
            flows[j, i] = smaller(alpha[j, i] * demand[i], supply[j])


def alpha_outside(
    demand: Vector, supply: Vector, alpha: Matrix, priority: Vector, flows: Matrix
) -> None:
    """H_ji = α_ji min(D_i, S_j) (§4.2). It can hold back traffic that the exits have room for."""
    for j in range(len(supply)):
        for i in range(len(demand)):
            flows[j, i] = alpha[j, i] * smaller(demand[i], supply[j])


@passes_free_traffic
def max_flow(
    demand: Vector, supply: Vector, alpha: Matrix, priority: Vector, flows: Matrix
) -> None:
    """H_ji = α_ji H_i, with the greatest Σ H_i such that H_i ≤ D_i and Σ_i H_ji ≤ S_j (§4.1).

    The shares are kept exactly, so one jammed exit stops every road that has drivers for it.
    """
    if _all_can_pass(demand, supply, alpha, flows):
        return
    passing = flows[0]  # Borrowed until `_split` overwrites it, last of all rows.
    _most_for_each_alone(demand, supply, alpha, passing)
    maximise_throughput(passing, supply, alpha, priority)
    _split(passing, alpha, flows)


@passes_free_traffic
def max_flow_at_a_fork(
    demand: Vector, supply: Vector, alpha: Matrix, priority: Vector, flows: Matrix
) -> None:
    """With one incoming road, H_1 = min(D_1, S_j / α_j1) (§4.1.1), which needs no programme."""
    passing = flows[0]
    _most_for_each_alone(demand, supply, alpha, passing)
    _split(passing, alpha, flows)


@passes_free_traffic
def fifo(demand: Vector, supply: Vector, alpha: Matrix, priority: Vector, flows: Matrix) -> None:
    """The node model of Tampère et al. (2011): H_ji = α_ji H_i, with H_i rising by priority.

    Each road rises until its demand is met or one of its exits is full. Nobody gives way
    for the sake of the total, so it may pass less than max-flow.
    """
    if _all_can_pass(demand, supply, alpha, flows):
        return
    n, passing, undecided = len(demand), flows[0], -1.0
    for i in range(n):
        passing[i] = undecided
    for _ in range(n):
        level, tightest = np.inf, -1  # The least flow for each unit of priority at any exit.
        for j in range(len(supply)):
            left, claims = supply[j], 0.0
            for i in range(n):
                if passing[i] == undecided:
                    claims += alpha[j, i] * priority[i]
                else:
                    left -= alpha[j, i] * passing[i]
            if claims > 0 and larger(0.0, left) / claims < level:
                level, tightest = larger(0.0, left) / claims, j
        satisfied = False
        for i in range(n):
            if passing[i] == undecided and demand[i] <= level * priority[i]:
                passing[i], satisfied = demand[i], True
        if tightest < 0:
            break
        for i in range(n):
            if not satisfied and passing[i] == undecided and alpha[tightest, i] > 0:
                passing[i] = level * priority[i]
    _split(passing, alpha, flows)


@kernel
def lax_friedrichs(run: Run, block: Block, left: float, right: float) -> float:
    """H = ½ (f(u⁻) + f(u⁺) − a (u⁺ − u⁻)), where a is the greatest |f'| between u⁻ and u⁺.

    The junction flux is H_ji = α_ji H(u_i⁻, u_j⁺). It can carry vehicles backwards.
    """
    low, high, a = smaller(left, right), larger(left, right), 0.0
    if block.kind == GREENSHIELDS:
        a = block.curvature * larger(block.rho_max - 2 * low, 2 * high - block.rho_max)
    elif block.kind == TRIANGULAR:
        a = larger(block.forward * (low < block.critical), block.backward * (high > block.critical))
    else:
        segments = run.segments
        for row in range(block.first_segment, block.stop_segment - 1):
            if segments[row, 0] < high and low < segments[row + 1, 0]:
                a = larger(a, abs(segments[row, 2]))
    both = flow_in(run, block, left) + flow_in(run, block, right)
    return 0.5 * (both - a * (right - left))


@kernel
def _most_for_each_alone(demand: Vector, supply: Vector, alpha: Matrix, passing: Vector) -> None:
    for i in range(len(demand)):
        passing[i] = demand[i]
        for j in range(len(supply)):
            if alpha[j, i] * passing[i] > supply[j]:
                passing[i] = supply[j] / alpha[j, i]


@kernel
def _all_can_pass(demand: Vector, supply: Vector, alpha: Matrix, flows: Matrix) -> bool:
    """Give every turn its demand, and tell whether all exits have room for that."""
    for j in range(len(supply)):
        wanted = 0.0
        for i in range(len(demand)):
            flows[j, i] = alpha[j, i] * demand[i]
            wanted += flows[j, i]
        if wanted > supply[j]:
            return False
    return True


@kernel
def _split(passing: Vector, alpha: Matrix, flows: Matrix) -> None:
    for j in range(len(alpha) - 1, -1, -1):
        for i in range(len(passing)):
            flows[j, i] = alpha[j, i] * passing[i]
