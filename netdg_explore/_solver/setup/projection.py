"""The L² projection of a road's initial density onto its cells' Legendre polynomials."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ..._jit.signatures import Integers
from ..._model import Network, Piecewise, Road
from ..._model.checks import Floats
from ..._model.road import initial_density

# By the index of each road that is not empty: coefficient k of its cell i, as [k, i].
Initial = dict[int, Floats]
_EXTRA_GAUSS_POINTS = 3
_CELLS_AT_A_TIME = 16_384  # Bounds the memory that sampling a function takes.


def project(network: Network, counts: Integers, degree: int) -> Initial:
    roads = enumerate(network.roads)
    return {r: _project(road, counts[r], degree) for r, road in roads if road.initial != 0}


def _project(road: Road, cells: int, degree: int) -> Floats:
    initial, u = road.initial, np.zeros((degree + 1, cells))
    if isinstance(initial, float):
        u[0] = initial
    elif isinstance(initial, Piecewise):
        _project_steps(
            np.multiply(initial.breaks, cells) / road.length, np.array(initial.values), u
        )
    elif isinstance(initial, tuple):
        _project_steps(np.arange(1, len(initial)) * cells / len(initial), np.array(initial), u)
    else:
        points, weights = _quadrature(len(u))
        for start in range(0, cells, _CELLS_AT_A_TIME):
            part = u[:, start : start + _CELLS_AT_A_TIME]
            x = (points[:, None] + (start + np.arange(part.shape[1]))) * (road.length / cells)
            part[:] = np.einsum("kq,qi->ki", weights, initial_density(road, x))
    return u


def _project_steps(breaks: Floats, values: Floats, u: Floats) -> None:
    """Exactly: each cell takes its left value, and each jump inside adds its own projection."""
    u[0] = values[np.searchsorted(breaks, np.arange(u.shape[1]), "right")]
    cell = breaks.astype(int)
    inside = (breaks > cell) & (cell < u.shape[1])
    if inside.any():
        xi, jumps = 2 * (breaks - cell)[inside] - 1, np.diff(values)[inside]
        # ∫ P_k from xi to 1, times (2k + 1) / 2.
        tails = -legendre.legval(xi, legendre.legint(np.diag(np.arange(len(u)) + 0.5), lbnd=1))
        np.add.at(u.T, cell[inside], (tails * jumps).T)


@cache
def _quadrature(size: int) -> tuple[Floats, Floats]:
    """Gauss points on [0, 1], and the weights that turn values there into coefficients."""
    points, weights = legendre.leggauss(size + _EXTRA_GAUSS_POINTS)
    basis = legendre.legvander(points, size - 1).T
    return (points + 1) / 2, (np.arange(size) + 0.5)[:, None] * basis * weights
