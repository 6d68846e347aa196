"""Junctions, their turning fractions and their signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .give_way import GiveWay, checked_give_way
from .schedule import Schedule
from .signal import Signal

Matrix = tuple[tuple[float, ...], ...]
_SUM_TOLERANCE = 1e-9


@dataclass(frozen=True, init=False)
class Junction:
    """A meeting of roads: a node, or intersection.

    Parameters
    ----------
    name : str
        It must be unique among the network's junctions.
    incoming, outgoing : sequence of str
        The names of the roads that end here, and of those that start here.
    alpha : array_like, dict, float or Schedule
        The turning fractions, or shares. This is the paper's distribution matrix A, with a row
        for each outgoing road and columns that sum to 1, or ``{incoming: {outgoing: share}}``,
        or a `Schedule` of such shares. At a 1×2, one number is the first outgoing road's share.
    priority : array_like or dict, optional
        The weight of each incoming road where they compete, under "fifo" and "max-flow". By
        default, their capacities.
    flux : str, optional
        The junction flux, or node model. It overrides the one given to `solve`.
    signal : Signal, optional
        Its traffic lights, with green times for every incoming road.
    forbidden : sequence of (str, str), default ()
        The (incoming, outgoing) turns that no route may take. A share of 0 only says that nobody
        does.
    give_way : sequence of tuple, default ()
        It is set by `read_sumo`, and lists the movements that wait for a gap (gap acceptance).
        Each is (incoming road, exits, opposing turns, critical gap, follow-up time, stop time).

    Examples
    --------
    >>> nd.Junction("J", ["a"], ["b", "c"], {"a": {"b": 0.75, "c": 0.25}}).alpha
    ((0.75,), (0.25,))
    """

    name: str
    incoming: tuple[str, ...]
    outgoing: tuple[str, ...]
    alpha: Matrix | Schedule
    priority: tuple[float, ...] | None
    flux: str | None
    signal: Signal | None
    forbidden: tuple[tuple[str, str], ...]
    give_way: tuple[GiveWay, ...]

    def __init__(
        self,
        name: str,
        incoming: Sequence[str],
        outgoing: Sequence[str],
        alpha: ArrayLike | Mapping[str, Mapping[str, float]] | Schedule,
        *,
        priority: ArrayLike | Mapping[str, float] | None = None,
        flux: str | None = None,
        signal: Signal | None = None,
        forbidden: Sequence[tuple[str, str]] = (),
        give_way: Sequence[Sequence[Any]] = (),
    ) -> None:
        label = f"Junction {name!r}:"
        incoming = _road_names(incoming, f"{label} incoming")
        outgoing = _road_names(outgoing, f"{label} outgoing")
        if signal is not None:
            if not isinstance(signal, Signal):
                raise ValueError(f"{label} signal must be a Signal(cycle, green), not {signal!r}.")
            _cover(signal.green, incoming, f"{label} signal", "(0, cycle) is always green")
        weights = None if priority is None else priorities(priority, incoming, label)
        checks.set_frozen_fields(
            self,
            name=checks.name(name, "A junction's name"),
            incoming=incoming,
            outgoing=outgoing,
            alpha=_checked_shares(alpha, incoming, outgoing, label),
            priority=None if weights is None else tuple(weights.tolist()),
            flux=None if flux is None else checks.name(flux, f"{label} flux"),
            signal=signal,
            forbidden=checks.turns(forbidden, incoming, outgoing, f"{label} forbidden"),
            give_way=checked_give_way(give_way, incoming, outgoing, label),
        )

    def __repr__(self) -> str:
        options = "".join(
            f", {field}={getattr(self, field)!r}"
            for field in ("priority", "flux", "signal", "forbidden", "give_way")
            if getattr(self, field)
        )
        roads = f"{list(self.incoming)}, {list(self.outgoing)}"
        alpha = self.alpha if isinstance(self.alpha, Schedule) else list(map(list, self.alpha))
        return f"Junction({self.name!r}, {roads}, {alpha}{options})"


def shares_at(junction: Junction, time: float) -> Matrix:
    return junction.alpha(time) if isinstance(junction.alpha, Schedule) else junction.alpha


def greatest_shares(junction: Junction) -> Floats:
    """For each turn, the most that it ever gets."""
    alpha = junction.alpha
    return np.max(alpha.values if isinstance(alpha, Schedule) else (alpha,), axis=0)


def _checked_shares(
    alpha: Any, incoming: Sequence[str], outgoing: Sequence[str], label: str
) -> Matrix | Schedule:
    def matrix(value: Any, whose: str) -> Matrix:
        return tuple(map(tuple, share_matrix(value, incoming, outgoing, whose).tolist()))

    if not isinstance(alpha, Schedule):
        return matrix(alpha, label)
    whose = (f"{label} in value {k} of its Schedule," for k in range(len(alpha.values)))
    return Schedule(alpha.breaks, list(map(matrix, alpha.values, whose)))


def share_matrix(
    alpha: Any, incoming: Sequence[Any], outgoing: Sequence[Any], label: str
) -> Floats:
    """The checked matrix A, from a matrix, a mapping or, at a 1×2, the first road's share."""
    what, shape = f"{label} alpha", (len(outgoing), len(incoming))
    alpha = _by_label(alpha)
    if isinstance(alpha, Mapping):
        alpha = _rows_from_mapping(alpha, incoming, outgoing, what)
    elif shape == (2, 1) and not isinstance(alpha, Sequence) and np.ndim(alpha) == 0:
        first = checks.number(alpha, what)
        alpha = [[first], [1 - first]]
    matrix = checks.array(alpha, what, ndim=2)
    if getattr(alpha, "dtype", None) == np.float32 and np.allclose(matrix.sum(axis=0), 1, 1e-6, 0):
        matrix /= matrix.sum(axis=0)  # Single precision cannot sum to 1 any better.
    transposed = matrix.T.shape == shape and np.allclose(matrix.sum(axis=1), 1)
    hint = " It looks transposed: pass its transpose." if transposed else ""
    if matrix.shape != shape:
        raise ValueError(
            f"{what} has shape {matrix.shape}, but needs {shape}: a row for each outgoing road "
            f"and a column for each incoming road, as in a distribution matrix.{hint}"
        )
    for road, column in zip(incoming, matrix.T.tolist(), strict=True):
        if min(column) < 0:
            raise ValueError(
                f"{what} gives road {road!r} the share {min(column):g}. "
                "Keep every share between 0 and 1."
            )
        if abs(sum(column) - 1) > _SUM_TOLERANCE:
            raise ValueError(
                f"{what}: the shares of incoming road {road!r} sum to {sum(column):.10g}. "
                f"Make each column sum to 1.{hint}"
            )
    return matrix


def priorities(priority: Any, incoming: Sequence[Any], label: str) -> Floats:
    what, priority = f"{label} priority", _by_label(priority)
    if isinstance(priority, Mapping):
        _cover(priority, incoming, what, "only the ratios matter")
        priority = [priority[road] for road in incoming]
    weights = checks.array(priority, what)
    if len(weights) != len(incoming) or weights.min() <= 0:
        raise ValueError(
            f"{what} needs one positive number for each of the {len(incoming)} incoming roads. "
            "Give a road that always yields a small one, such as 1e-6."
        )
    return weights


def _by_label(given: Any) -> Any:
    """A Series or DataFrame that is labelled with road names, as a mapping."""
    labelled = hasattr(given, "axes") and all(isinstance(label, str) for label in given.axes[-1])
    return given.to_dict() if labelled else given


def _road_names(names: Sequence[str], what: str) -> tuple[str, ...]:
    roads = tuple(checks.name(road, f"{what} road") for road in checks.sequence(names, what))
    if not roads:
        raise ValueError(
            f"{what} is empty. Name a road, or use a boundary condition such as Free()."
        )
    checks.distinct(roads, f"{what} road", "List each road once.")
    return roads


def _cover(mapping: Mapping[str, Any], incoming: Sequence[str], what: str, tip: str) -> None:
    for road in mapping:
        checks.choice(road, incoming, f"{what}: incoming road")
    for road in incoming:
        if road not in mapping:
            raise ValueError(f"{what} leaves out incoming road {road!r}. Add it; {tip}.")


def _rows_from_mapping(
    alpha: Mapping[str, Any], incoming: Sequence[str], outgoing: Sequence[str], what: str
) -> list[list[float]]:
    _cover(alpha, incoming, what, "its shares must sum to 1")
    for road, shares in alpha.items():
        if not isinstance(shares, Mapping):
            raise ValueError(f"{what} of road {road!r} must be a mapping {{outgoing: share}}.")
        for target in shares:
            checks.choice(target, outgoing, f"{what}: outgoing road")
    return [[alpha[road].get(target, 0.0) for road in incoming] for target in outgoing]
