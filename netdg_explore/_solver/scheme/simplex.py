"""The linear programme of the max-flow junction, solved by the simplex method.

Among the flows H with the greatest sum, it picks the one that makes the least H_i / priority_i
as large as possible, then the next least, and so on. That point is unique, so the order of the
roads cannot matter, and at a 2×1 it is the right-of-way rule.

The tableau's rows are H_i ≤ D_i, then A H ≤ S, then the objective. Its columns are the H_i,
the slacks, one spare column for each tie-break, and the right-hand side.
"""

import numpy as np

from ..._model.checks import Floats
from ..engine.compiler import allocating, inline
from .cells import larger, smaller

_CANCELLED = 1e-10
_NEGLIGIBLE = 1e-8  # Of a supply. Pivoting on a smaller load would lose more than ignoring it.


@allocating
def maximise_throughput(passing: Floats, supply: Floats, alpha: Floats, priority: Floats) -> None:
    """Lower `passing` from the roads' demands to the optimum."""
    m, n = alpha.shape
    rows, spare = n + m, 2 * n + m
    last = spare + n
    space = np.zeros((rows + 5, last + 1))  # One allocation serves the tableau and four lists.
    tableau, gain = space[: rows + 1], space[rows]
    basis, banned, weight, free_until = space[-4], space[-3], space[-2], space[-1]
    for i in range(n):
        tableau[i, i], tableau[i, last], gain[i] = 1.0, passing[i], 1.0
    for j in range(m):
        wanted = 0.0
        for i in range(n):
            wanted += alpha[j, i] * passing[i]
        for i in range(n):  # An exit with room for all keeps an empty row, which pivots skip.
            matters = wanted > supply[j] and alpha[j, i] * passing[i] > _NEGLIGIBLE * supply[j]
            tableau[n + j, i], tableau[n + j, last] = alpha[j, i] * matters, supply[j]
    for r in range(rows):
        tableau[r, n + r], basis[r] = 1.0, n + r

    # Tie-break k writes H_i = H_i' + priority_i weight_k t_k for the free roads; it maximises t_k.
    for k in range(n + 1):
        if _optimise(tableau, basis, banned, spare + k) or k == n:
            break
        total = 0.0
        for i in range(n):
            if not banned[i]:
                total += priority[i]
                free_until[i] = k + 1
        if total == 0:
            break
        weight[spare + k] = 1 / total
        for r in range(rows):
            for i in range(n):
                if not banned[i]:
                    tableau[r, spare + k] = _sum(
                        tableau[r, spare + k], tableau[r, i] * priority[i] / total
                    )
        for c in range(last + 1):
            gain[c] = c == spare + k

    for i in range(n):
        optimum = 0.0
        for r in range(rows):
            column = int(basis[r])
            if column == i:
                optimum += tableau[r, last]
            elif spare <= column < spare + free_until[i]:
                optimum += tableau[r, last] * priority[i] * weight[column]
        passing[i] = larger(0.0, smaller(passing[i], optimum))
    _remove_round_off(passing, supply, alpha)


@inline
def _sum(a: float, b: float) -> float:
    """a + b, or exactly 0 if they cancel. No fixed tolerance suits all shares and priorities."""
    return a + b if abs(a + b) > _CANCELLED * abs(a) else 0.0


@inline
def _optimise(tableau: Floats, basis: Floats, banned: Floats, columns: int) -> bool:
    """Pivot to the optimum, and ban the columns that would leave it. Tell if it is unique."""
    rows, last = tableau.shape[0] - 1, tableau.shape[1] - 1
    for pivots in range(50 * columns):
        enter, leave, step = 0, -1, np.inf
        while enter < columns and (banned[enter] or tableau[rows, enter] <= 0):
            enter += 1
        if enter == columns:
            break
        for r in range(rows):
            if tableau[r, enter] > 0:
                ratio = larger(0.0, tableau[r, last]) / tableau[r, enter]
                # Of equal steps, the largest pivot rounds least; the lowest index cannot cycle.
                tie = (
                    tableau[r, enter] > tableau[leave, enter]
                    if pivots < columns
                    else basis[r] < basis[leave]
                )
                if ratio < step or (ratio == step and tie):
                    leave, step = r, ratio
        if leave < 0:
            break
        scale = 1 / tableau[leave, enter]
        for c in range(last + 1):
            tableau[leave, c] *= scale
        tableau[leave, enter] = 1.0
        for r in range(rows + 1):
            factor = tableau[r, enter]
            if r != leave and factor != 0:
                for c in range(last + 1):
                    tableau[r, c] = _sum(tableau[r, c], -factor * tableau[leave, c])
        basis[leave] = enter
    movable = 0
    for c in range(columns):
        if tableau[rows, c] < 0:
            banned[c] = 1.0
        movable += banned[c] == 0
    return movable == rows


@inline
def _remove_round_off(passing: Floats, supply: Floats, alpha: Floats) -> None:
    """Make sure that no exit, however full, is given more than its supply."""
    for j in range(len(supply)):
        load = 0.0
        for i in range(len(passing)):
            load += alpha[j, i] * passing[i]
        for i in range(len(passing)):
            if load > supply[j] and alpha[j, i] > 0:
                passing[i] *= supply[j] / load
