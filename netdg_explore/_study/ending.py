"""How long a pair of networks must run: until both have emptied or locked."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import xarray as xr

from .._analysis.routes import free_time
from .._model import Demand, Density, Extrapolate, Network, Piecewise, Schedule
from .._model.piecewise import spans, steps_of
from .._model.signal import wait_for_green
from .._model.units import SECONDS
from .._rounding import significant
from .._simulation.unfinished import under_way

Solved = TypeVar("Solved")

_MOST_TRIES = 10
# Of the most vehicles that were ever under way. A cost is a small difference of two totals, so a
# study runs on well beyond the point at which `is_unfinished` is content.
EMPTY = 1e-5
_STILL = 1e-3  # Of those under way. If no more leave in a quarter of the run, they are stuck.
_WEEK = 7 * 24 * 3600
# A closure is meant for ever if it lasts for over a month, and so many times as long as the run.
_MONTH, _NEVER = 31 * 24 * 3600, 100


def until_settled(
    networks: tuple[Network, ...],
    routed: bool,
    solve_to: Callable[[float], list[Solved]],
    run_of: Callable[[Solved], xr.Dataset],
) -> list[Solved]:
    """Each try is about twice as long as the last, so those that fall short cost little in all."""
    t_end = _first_guess(networks, routed)
    for _ in range(_MOST_TRIES):
        solved = solve_to(t_end)
        guesses = map(_next_guess, networks, map(run_of, solved))
        if not (t_end := max(guess or 0 for guess in guesses)):
            break
    return solved


def end_of_demand(network: Network, routed: bool) -> float:
    """It is infinite if the demand never ends."""
    return max((_end_of(flow) for _, flow in _sources(network, routed)), default=0.0)


def _first_guess(networks: tuple[Network, ...], routed: bool) -> float:
    """The end of the demand, and as long again, or the time to cross the town a few times."""
    last = max(_checked_end_of_demand(network, routed) for network in networks)
    times = [free_time(road) for network in networks for road in network.roads]
    across = max(2 * max(times), 2 * sum(times) / math.sqrt(len(times)))
    return significant(last + max(last, across), 2, "up")


def _next_guess(network: Network, run: xr.Dataset) -> float | None:
    """A later end for a run, or None if more time would change nothing."""
    present, t_end = under_way(run), float(run.time[-1])
    if present[-1] <= EMPTY * present.max():
        return None
    earlier = 3 * len(present) // 4
    moved = float((run.exited[-1] - run.exited[earlier]).sum())
    circling = t_end > 4 * sum(map(free_time, network.roads))
    few = _STILL * present[-1]
    if present[earlier] - present[-1] > few or (moved > few and not circling):
        return significant(2 * t_end, 2, "up")
    since, unit = float(run.time[earlier]), network.units[1] if network.units else ""
    never = max(_NEVER * t_end, _MONTH / SECONDS.get(unit, math.inf))
    changes = [time for time in _changes(network, since, t_end) if since < time < never]
    return significant(max(min(changes), t_end) + t_end, 2, "up") if changes else None


def _end_of(flow: float | Piecewise) -> float:
    return max([0.0, *(end for _, end, level in spans(flow) if level > 0)])


def _checked_end_of_demand(network: Network, routed: bool) -> float:
    last, unit = 0.0, network.units[1] if network.units else ""
    for source, flow in _sources(network, routed):
        last = max(last, _end_of(flow))
        if last == math.inf:
            raise ValueError(
                f"The demand {source} never ends, so the network never empties. Give t_end, or let "
                "the demand stop: read the files with duration=1, or end its Piecewise with 0."
            )
        if last * SECONDS.get(unit, 0) > _WEEK:
            raise ValueError(
                f"The demand {source} lasts for {last:g} {unit}. Check its unit, or give t_end."
            )
    return last


def _sources(network: Network, routed: bool) -> Iterator[tuple[str, float | Piecewise]]:
    if routed:
        yield from ((f"from {trip.origin!r}", trip.flow) for trip in network.trips)
        return
    for road in network.roads:
        if isinstance(end := road.upstream, Demand | Density):
            yield f"on road {road.name!r}", end.flow if isinstance(end, Demand) else end.value
        elif isinstance(end, Extrapolate) and road.initial != 0:
            yield f"on road {road.name!r}", 1


def _changes(network: Network, since: float, t_end: float) -> Iterator[float]:
    """The times at which a standing queue might be let go."""
    for road in network.roads:
        for bottleneck in road.bottlenecks:
            yield from steps_of(bottleneck.capacity)[0]
        if isinstance(road.downstream, Density):
            yield from steps_of(road.downstream.value)[0]
    for junction in network.junctions:
        if isinstance(junction.alpha, Schedule):
            yield from junction.alpha.breaks
        if (signal := junction.signal) and signal.cycle > t_end - since:  # Else all have had green.
            yield from (t_end + float(wait_for_green(signal, road, t_end)) for road in signal.green)
