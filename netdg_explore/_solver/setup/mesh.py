"""How many cells and output bins each road gets, and the limits on the size of a run."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from ..._jit.signatures import Integers, Mask
from ..._model import Network, Road, checks, junction_before, road_numbers
from ..._model.checks import Floats
from ..._model.piecewise import spans
from ..._model.road import place_of
from ..._model.signal import green_time, greens
from .topology import Topology

Cells = int | Mapping[str, int] | None

MAX_CELLS = 10_000_000
MAX_STEPS = 100_000_000
MAX_RESULT_BYTES = 2_000_000_000

_CELLS_ON_LONGEST_ROAD = 150
_USUAL_CELLS = 5_000
_USUAL_CELLS_PER_ROAD = 4
_CELLS_ON_A_TOWN_ROAD = (4, 16)  # The fewest and the most, on the average one.
_BRIEFEST_CELL = 0.9  # Of the time that the average cell takes to cross.
_USUAL_BINS = 20_000
_CELLS_IN_A_RED = 32  # On the stretch that free traffic covers while a signal is red.
_SHORTEST_RED = 0.1  # Of the cycle. A briefer one causes too little delay to be worth the steps.
_FEWEST_HELD = 5  # Vehicles. A closure that can hold up fewer matters less than a change of mesh.
_WORK_FOR_A_CLOSURE = 4  # The most, against that of a run on the usual number of cells.


def cell_counts(topology: Topology, cells: Cells, dx: float | None) -> Integers:
    lengths, index = topology.lengths, road_numbers(topology.network)
    if cells is None or isinstance(cells, Mapping):
        counts = _usual(topology) if dx is None else _fitted(lengths, checks.positive(dx, "dx"))
        for name, count in (cells or {}).items():
            checks.choice(name, index, "In cells, road")
            counts[index[name]] = _count(count, f"Road {name!r}: cells")
    elif dx is None:
        counts = np.full(len(lengths), _count(cells, "cells"))
    else:
        raise ValueError("Both cells and dx are given. Keep one of them.")
    if counts.sum() > MAX_CELLS:
        raise ValueError(
            f"The mesh would have {counts.sum():,.0f} cells, and the limit is {MAX_CELLS:,}. "
            + ("Raise dx." if cells is None else "Lower cells.")
        )
    return counts.astype(np.int64)


def cheapest_degree(networks: Sequence[Network], options: Mapping[str, Any]) -> dict[str, int]:
    """On a town's own mesh, degree 0 gives the totals of degree 1 for a sixth of the work."""
    has_own_mesh = any(options.get(name) is not None for name in ("cells", "dx", "dt"))
    return {} if has_own_mesh or not all(network.town for network in networks) else {"degree": 0}


def _count(cells: int, what: str) -> float:
    return float(min(checks.count(cells, what), 10**30))


def _usual(topology: Topology) -> Floats:
    counts, briefest = _by_length(topology)
    if briefest:
        most = np.floor(topology.crossing_times / briefest + 1e-9)
        counts = np.maximum(1, np.minimum(counts, most))
    enough, most = _in_a_town(topology) if topology.network.town else (np.inf, np.inf)
    counts = np.minimum(counts, enough)
    _refine_before_closures(topology, counts)
    _refine_before_signals(topology.network, counts)
    return np.minimum(counts, most)


def _in_a_town(topology: Topology) -> tuple[Floats, Floats | float]:
    """The cells that are enough for each road, and the most that it may get before a stop.

    The briefest road sets the time step. Cells that take as long to cross cost little, and move
    free traffic with hardly any smearing. Finer ones would shorten the step for the whole town.
    """
    times = topology.crossing_times
    briefest, (fewest, most) = times.min(), _CELLS_ON_A_TOWN_ROAD

    def cells_of(time: float) -> Floats:
        return np.maximum(1, np.floor(times / time + 1e-9))

    enough = cells_of(np.clip(briefest, times.mean() / most, times.mean() / fewest))
    return enough, cells_of(briefest) if briefest <= times.mean() / fewest else np.inf


def _by_length(topology: Topology) -> tuple[Floats, float]:
    """Cells of about one length, and the least time that a wave should need to cross one.

    The quickest cell sets the step for all. A small network can afford that, so there it is 0.
    """
    lengths = topology.lengths
    fine = lengths.max() / _CELLS_ON_LONGEST_ROAD
    affordable = lengths.sum() / max(_USUAL_CELLS, _USUAL_CELLS_PER_ROAD * len(lengths))
    counts = _fitted(lengths, max(fine, affordable))
    if affordable <= fine:
        return counts, 0.0
    return counts, _BRIEFEST_CELL * topology.crossing_times.sum() / counts.sum()


def short_roads(topology: Topology, counts: Integers, cells: Cells, dx: float | None) -> Mask:
    """The roads of a default mesh that are too quickly crossed even for one cell.

    Those that a merge can overfill are left out, since their delay depends on their slope.
    """
    short = (counts == 1) & (topology.overfill == 1)
    if dx is not None or isinstance(cells, Integral) or not short.any():
        return np.zeros(len(counts), bool)
    if isinstance(cells, Mapping):
        short[[road_numbers(topology.network)[name] for name in cells]] = False
    return short & (topology.crossing_times < _by_length(topology)[1])


def _fitted(lengths: Floats, dx: float) -> Floats:
    with np.errstate(over="ignore"):
        return np.maximum(1, np.rint(lengths / dx))


def _refine_before_signals(network: Network, counts: Floats) -> None:
    """A queue that is much shorter than a cell leaves too slowly, which adds to the delay."""
    for signal in filter(None, (junction.signal for junction in network.junctions)):
        for name in signal.green:
            red, index = signal.cycle - green_time(signal, name), road_numbers(network)[name]
            if 0 < red < signal.cycle:
                each_red = max(red, _SHORTEST_RED * signal.cycle) / len(greens(signal, name))
                counts[index] = max(counts[index], _for_a_stop(network.roads[index], each_red))


def _refine_before_closures(topology: Topology, counts: Floats) -> None:
    """A brief closure is like a red light. Its queue stands on its road, or on those before it."""
    network, index = topology.network, road_numbers(topology.network)
    stops = []
    for road in network.roads:
        for bottleneck in road.bottlenecks:
            junction = junction_before(network, road.name)
            near = road.name, *(junction.incoming if junction else ())
            queued = near[: 1 if place_of(bottleneck, road) > road.length / 2 else None]
            for start, end, limit in spans(bottleneck.capacity):
                duration, lost = end - max(start, 0), road.diagram.capacity - limit
                if lost > 0 and lost * duration >= _FEWEST_HELD:
                    stops += [(index[name], duration) for name in queued]
    if stops:
        usual = topology.crossing_times.sum() / max(counts.sum(), _USUAL_CELLS)
        most = np.floor(topology.crossing_times * _WORK_FOR_A_CLOSURE / usual)
        for r, duration in stops:
            counts[r] = max(counts[r], min(most[r], _for_a_stop(network.roads[r], duration)))


def _for_a_stop(road: Road, duration: float) -> int:
    reach = road.diagram.v_max * duration
    return math.floor(min(_CELLS_ON_LONGEST_ROAD, _CELLS_IN_A_RED * road.length / reach))


def bin_count(counts: Integers, positions: int | None, cells: Cells) -> int:
    if positions is not None:
        return checks.count(positions, "positions")
    if isinstance(cells, Integral):
        return int(counts[0])
    # All roads share one count, so in a city the longest road must not set it.
    return min(int(counts.max()), math.ceil(max(counts.sum(), _USUAL_BINS) / len(counts)))


def check_result_size(frames: int, roads: int, bins: int, turns: int, coefficients: int) -> None:
    size = 8 * frames * (roads * (3 * bins + 11) + turns + coefficients)
    if size > MAX_RESULT_BYTES:
        raise ValueError(
            f"The result would take {size // 10**6:,} MB, and the limit is "
            f"{MAX_RESULT_BYTES // 10**6:,} MB. Lower times (now {frames:,} frames) or "
            f"positions (now {bins:,} bins a road)"
            + (", or keep no coefficients." if coefficients else ".")
        )
