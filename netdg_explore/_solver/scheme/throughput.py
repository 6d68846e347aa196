"""The linear programme of the max-flow junction.

Among the flows H with the greatest sum, it picks the one that makes the least H_i / priority_i
as large as possible, then the next least, and so on. That point is unique, so the order of the
roads cannot matter, and at a 2×1 it is the right-of-way rule.

Mostly one exit is full, and the answer can be written down. Several need the simplex method, on a
condensed tableau: row 0 is the objective, and column 0 the right-hand side. Each other row belongs
to a variable in the basis, and each other column to one outside it. The variables are numbered:
first the H_i, then the slacks, then one for each tie-break.
"""

import numpy as np

from ..._jit.compiler import helper, kernel
from ..._jit.machine import unsigned
from ..._jit.signatures import Matrix, Vector
from .cells import larger, smaller

_CANCELLED = 1e-10
_NEGLIGIBLE = 1e-8  # Of a supply. Pivoting on a smaller load would lose more than ignoring it.


@kernel
def maximise_throughput(passing: Vector, supply: Vector, alpha: Matrix, priority: Vector) -> None:
    """Lower `passing` from the roads' demands to the optimum."""
    full_exits = last_full = 0
    for j in range(len(supply)):
        if _load(passing, alpha, j) > supply[j]:
            full_exits, last_full = full_exits + 1, j
    if full_exits == 1:
        _share_one_exit(passing, supply[last_full], alpha[last_full], priority)
    elif full_exits:
        _simplex(passing, supply, alpha, priority)
    _remove_round_off(passing, supply, alpha)


@helper
def _load(passing: Vector, alpha: Matrix, j: int) -> float:
    load = 0.0
    for i in range(len(passing)):
        load += alpha[j, i] * passing[i]
    return load


@kernel
def _share_one_exit(passing: Vector, supply: float, shares: Vector, priority: Vector) -> None:
    """Roads that use the exit least go first. Of those that use it alike, priority decides."""
    n, marginal = len(passing), np.inf  # The least share at which the exit overflows.
    for k in range(n):
        load = 0.0
        for i in range(n):
            load += shares[i] * passing[i] * (shares[i] <= shares[k])
        if load > supply:
            marginal = smaller(marginal, shares[k])
    low, high, level = marginal * (1 - _CANCELLED), marginal * (1 + _CANCELLED), 0.0
    for _ in range(n):  # The flow for each unit of priority rises as demands are met.
        left, claims = supply, 0.0
        for i in range(n):
            if shares[i] < low or (shares[i] <= high and passing[i] <= level * priority[i]):
                left -= shares[i] * passing[i]
            elif shares[i] <= high:
                claims += shares[i] * priority[i]
        if claims == 0 or left / claims <= level:
            break
        level = left / claims
    for i in range(n):
        if shares[i] >= low:
            passing[i] = smaller(passing[i], level * priority[i]) if shares[i] <= high else 0.0


@kernel
def _simplex(passing: Vector, supply: Vector, alpha: Matrix, priority: Vector) -> None:
    m, n = alpha.shape
    first_tie = 2 * n + m
    space = np.zeros((n + m + 7, first_tie + n))  # One allocation serves the tableau and six lists.
    in_row, in_column, banned = space[-6], space[-5], space[-4]
    weight, free_until, value = space[-3], space[-2], space[-1]
    tableau = space[: _fill(space, passing, supply, alpha)]
    for r in range(1, len(tableau)):
        in_row[r] = n + r - 1
    for i in range(n):
        in_column[1 + i] = i

    # Tie-break k writes H_i = H_i' + priority_i weight_k t_k for the free roads; it maximises t_k.
    for k in range(n + 1):
        new = 1 + n + k
        if _optimise(tableau, new, in_row, in_column, banned) or k == n:
            break
        total = 0.0
        for i in range(n):
            if not banned[i]:
                total += priority[i]
                free_until[i] = k + 1
        if total == 0:
            break
        weight[k], in_column[new] = 1 / total, first_tie + k
        for r in range(1, len(tableau)):
            if in_row[r] < n:
                tableau[r, new] = priority[int(in_row[r])] / total
        for c in range(1, new):
            i = int(in_column[c])
            if i < n and not banned[i]:
                for r in range(1, len(tableau)):
                    tableau[r, new] = _sum(tableau[r, new], tableau[r, c] * priority[i] / total)
        for c in range(new + 1):
            tableau[0, c] = c == new

    for r in range(1, len(tableau)):
        value[int(in_row[r])] = tableau[r, 0]
    for i in range(n):
        optimum = value[i]
        for k in range(int(free_until[i])):
            optimum += value[first_tie + k] * priority[i] * weight[k]
        passing[i] = larger(0.0, smaller(passing[i], optimum))


@kernel
def _fill(tableau: Matrix, demand: Vector, supply: Vector, alpha: Matrix) -> int:
    """Write the objective, H ≤ D and the rows of A H ≤ S that can bind. Count the rows."""
    n = len(demand)
    for i in range(n):
        tableau[0, 1 + i], tableau[1 + i, 0], tableau[1 + i, 1 + i] = 1.0, demand[i], 1.0
    rows = 1 + n
    for j in range(len(supply)):
        if _load(demand, alpha, j) > supply[j]:
            tableau[rows, 0] = supply[j]
            for i in range(n):
                matters = alpha[j, i] * demand[i] > _NEGLIGIBLE * supply[j]
                tableau[rows, 1 + i] = alpha[j, i] * matters
            rows += 1
    return rows


@helper
def _sum(a: float, b: float) -> float:
    """a + b, or exactly 0 if they cancel. No fixed tolerance suits all shares and priorities."""
    return a + b if abs(a + b) > _CANCELLED * abs(a) else 0.0


@kernel
def _optimise(
    tableau: Matrix, columns: int, in_row: Vector, in_column: Vector, banned: Vector
) -> bool:
    """Pivot to the optimum, and ban the variables that would leave it. Tell if it is unique."""
    variables = len(tableau) + columns
    for pivots in range(50 * variables):
        # The steepest column is quick, and the largest pivot rounds least. If that takes long,
        # the lowest numbers decide, which cannot cycle.
        enter, leave, step, hasty = 0, 0, np.inf, pivots < variables
        for c in range(1, columns):
            better = tableau[0, c] > tableau[0, enter] if hasty else in_column[c] < in_column[enter]
            if tableau[0, c] > 0 and (better or not enter) and not banned[int(in_column[c])]:
                enter = c
        if not enter:
            break
        for r in range(1, len(tableau)):
            if tableau[r, enter] > 0:
                ratio = larger(0.0, tableau[r, 0]) / tableau[r, enter]
                better = (
                    tableau[r, enter] > tableau[leave, enter]
                    if hasty
                    else in_row[r] < in_row[leave]
                )
                if ratio < step or (ratio == step and better):
                    leave, step = r, ratio
        if not leave:
            break
        _pivot(tableau, columns, unsigned(leave), unsigned(enter))
        in_row[leave], in_column[enter] = in_column[enter], in_row[leave]
    unique = True
    for c in range(1, columns):
        if tableau[0, c] < 0:
            banned[int(in_column[c])] = 1
        unique &= banned[int(in_column[c])] != 0
    return unique


@helper
def _pivot(tableau: Matrix, columns: int, leave: int, enter: int) -> None:
    scale = 1 / tableau[leave, enter]
    for c in range(columns):
        amount = tableau[leave, c] * scale
        if c != enter and amount != 0:
            for r in range(len(tableau)):
                tableau[r, c] = _sum(tableau[r, c], -amount * tableau[r, enter])
            tableau[leave, c] = amount
    for r in range(len(tableau)):
        tableau[r, enter] *= -scale
    tableau[leave, enter] = scale


@kernel
def _remove_round_off(passing: Vector, supply: Vector, alpha: Matrix) -> None:
    """Make sure that no exit, however full, is given more than its supply."""
    for j in range(len(supply)):
        load = _load(passing, alpha, j)
        if load > supply[j]:
            for i in range(len(passing)):
                if alpha[j, i] > 0:
                    passing[i] *= supply[j] / load
