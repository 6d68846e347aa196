"""A pattern search for the signal plans with the least total time."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .._analysis.parameters import SOLVE_OPTIONS
from .._analysis.summary import total_time
from .._analysis.sweep import sweep
from .._model import Network, checks, junction_numbers, road_numbers
from .._simulation.progress import Progress
from .._simulation.solve import solve
from .._solver.setup.mesh import cheapest_degree
from .._solver.setup.topology import Topology
from .timing import Timing, timings_of, with_timings

Plan = tuple[Timing, ...]

_STEPS = (16, 8, 4, 2)  # In ticks.
_OFFSETS_TRIED = 6
_MOST_MOVES = 3  # Of one signal, at one size of step.


class _Caution(NamedTuple):
    least_gain: float  # Of the total time. A move that gains less is not made.
    shortest_cycle: float  # Against the first.
    demand: float  # The factor on the demand that the plans are made for.


_FOR_A_FLUID = _Caution(least_gain=2e-4, shortest_cycle=0.5, demand=1)
# SUMO's drivers come at random. There, small gains turn into losses, and so do shorter cycles.
# Their queues also need capacity in reserve, as in designing for a degree of saturation of 0.9.
_FOR_SUMO = _Caution(least_gain=0.01, shortest_cycle=1, demand=1.1)


def tune_signals(
    network: Network,
    t_end: float,
    *,
    client: Any = None,
    workers: int | None = None,
    progress: bool = True,
    **solve_options: Any,
) -> Network:
    """Optimise the signals' green splits, offsets and cycle times, for the least total time.

    Each plan keeps its order of phases, its clearances (intergreens) and a least green of 5 s. A
    cycle may halve or double. The search is repeatable, and local. Plans from `read_sumo` get no
    shorter cycle and no small gain, and are made for a tenth more demand, since traffic there is
    random.

    Parameters
    ----------
    network : Network
        It needs a `Signal`.
    t_end : float
        The time up to which the total counts.
    client : distributed.Client, optional
        A Dask client to run on, in place of the local cores.
    workers : int, optional
        The number of local threads. By default, one for each core.
    progress : bool, default True
        Whether a long search shows a bar.
    **solve_options
        Options of `solve`. Unless they say otherwise, the search runs under "fifo", at degree 0 on
        cells of about a second. A town is searched and checked as `what_if` would run it.

    Returns
    -------
    Network
        A copy with the new plans, if a last pair of runs with only "fifo" and `solve_options`
        confirms the gain, or else with the old ones. Its notes tell which.

    Examples
    --------
    >>> street = nd.gallery.network("signalised-corridor", offset=0)
    >>> tuned = nd.tune_signals(street, 600)
    >>> first, second = (junction.signal.offset for junction in tuned.junctions[:2])
    >>> round((second - first) % 60, -1)
    20.0
    """
    if not isinstance(network, Network) or not any(j.signal for j in network.junctions):
        raise ValueError("tune_signals needs a Network with a Signal. Add one with with_junction.")
    for name in solve_options:
        checks.choice(name, SOLVE_OPTIONS, "The option")
    options: dict[str, Any] = {"flux": "fifo"} | cheapest_degree([network], solve_options)
    options |= solve_options | {"times": 2, "positions": 1}
    first = total_time(solve(network, t_end, progress=progress, **options))
    plan = _in_order_along_the_roads(network, timings_of(network))
    quick = {"degree": 0} | _cells_of_a_tick(network, plan[0].tick, options) | options

    for_sumo = any(j.signal and j.signal.program for j in network.junctions)
    caution = _FOR_SUMO if for_sumo else _FOR_A_FLUID
    design = network.with_demand_scale(caution.demand)

    def totals(plans: list[Plan]) -> list[float]:
        build = partial(_built, design, plans)
        over = {"number": range(len(plans))}
        with warnings.catch_warnings(action="ignore"):  # Those of a plan that is not kept.
            runs = sweep(
                build,
                t_end,
                over,
                reduce=total_time,
                client=client,
                workers=workers,
                progress=False,
                **quick,
            )
        return runs.value.fillna(np.inf).values.tolist()

    with Progress("tuning", progress) as report:
        tuned = with_timings(network, _search(plan, totals, caution, report))
    with warnings.catch_warnings(action="ignore"):
        second = total_time(solve(tuned, t_end, progress=progress, **options))
    if second < first:
        note = f"Tuned the signals. In this model, the total time fell by {1 - second / first:.1%}."
        note += " SUMO often finds far less, so try the plans there." * for_sumo
    else:
        tuned, note = network, "Found no better timing for the signals."
    return replace(tuned, notes=(*network.notes, note))


def _built(network: Network, plans: list[Plan], number: int) -> Network:
    return with_timings(network, plans[number])


def _search(
    plan: Plan,
    totals: Callable[[list[Plan]], list[float]],
    caution: _Caution,
    report: Callable[[float], None],
) -> Plan:
    (least,), seen = totals([plan]), {plan}

    def take_best(candidates: Iterator[Plan]) -> bool:
        nonlocal plan, least
        new = [each for each in dict.fromkeys(candidates) if each not in seen]
        seen.update(new)
        found = totals(new) if new else [np.inf]
        if improves := min(found) < least * (1 - caution.least_gain):
            plan, least = new[int(np.argmin(found))], min(found)
        return improves

    for done, step in enumerate(_STEPS):
        for _ in range(_MOST_MOVES):
            if not take_best(_all_cycles(plan, step, caution)):
                break
        for k in range(len(plan)):
            take_best(_other_offsets(plan, k, step))
            for _ in range(_MOST_MOVES):
                if not take_best(_other_greens(plan, k, step, caution)):
                    break
            report((done + (k + 1) / len(plan)) / len(_STEPS))
    return plan


def _all_cycles(plan: Plan, step: int, caution: _Caution) -> Iterator[Plan]:
    """Signals that share a cycle must change it together, or they fall out of step."""
    for ticks in (step, -step):
        moved = tuple(timing.lengthened(ticks, caution.shortest_cycle) for timing in plan)
        if len({round(t.cycle, 6) for t in moved}) <= len({round(t.cycle, 6) for t in plan}):
            yield moved


def _other_greens(plan: Plan, k: int, step: int, caution: _Caution) -> Iterator[Plan]:
    for ticks in (step, -step):
        own = [plan[k].favouring(stage, ticks) for stage in plan[k].stages]
        # A cycle of its own would spoil a green wave, so it is tried only once that has formed.
        own += [plan[k].lengthened(ticks, caution.shortest_cycle)] * (step in _STEPS[-2:])
        for timing in own:
            yield (*plan[:k], timing, *plan[k + 1 :])


def _other_offsets(plan: Plan, k: int, step: int) -> Iterator[Plan]:
    """A signal moves alone, or with all after it, which keeps the wave among those."""
    if len(plan) == 1:  # Its offset could only suit the chance of when the demand starts.
        return
    around = [round(plan[k].cycle * n / _OFFSETS_TRIED) for n in range(1, _OFFSETS_TRIED)]
    for ticks in around if step == _STEPS[0] else (step, -step):
        yield (*plan[:k], plan[k].shifted(ticks), *plan[k + 1 :])
        if k:
            yield (*plan[:k], *(timing.shifted(ticks) for timing in plan[k:]))


def _in_order_along_the_roads(network: Network, timings: list[Timing]) -> Plan:
    """By their distance from one at the rim, so that a street's signals follow each other."""
    topology, count = Topology(network, "fifo"), len(network.junctions)
    starts, ends = np.full((2, len(network.roads)), -1, np.int32)
    starts[topology.turn_to] = ends[topology.turn_from] = topology.turn_junction
    inner = (starts >= 0) & (ends >= 0)
    graph = sparse.csr_array(
        (topology.lengths[inner], (starts[inner], ends[inner])), (count, count)
    )
    timings = sorted(timings, key=lambda timing: timing.junctions)
    places = [junction_numbers(network)[timing.junctions[0]] for timing in timings]
    rim = places[csgraph.dijkstra(graph, False, places[0])[places].argmax()]
    away = csgraph.dijkstra(graph, False, rim)[places]
    return tuple(timings[k] for k in np.argsort(-away, kind="stable"))


def _cells_of_a_tick(network: Network, tick: float, options: dict[str, Any]) -> dict[str, Any]:
    if network.town or options.keys() & {"cells", "dx", "dt"}:
        return {}
    counts = np.maximum(1, Topology(network, "fifo").crossing_times / tick + 1e-9).astype(int)
    return {"cells": dict(zip(road_numbers(network), counts.tolist(), strict=True))}
