"""The one call for a planner's question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from .._analysis.comparison import compare
from .._analysis.parameters import SOLVE_OPTIONS
from .._analysis.summary import total_time
from .._cores import usable_cores
from .._model import Network, checks
from .._simulation import idle, notices
from .._simulation.progress import Progress
from .._solver.setup import mesh
from . import ending
from .findings import Findings
from .study import Study
from .trials import VARIATIONS, NetworkPair, Outcome, solve_all

_DEVIATIONS = 2  # So few runs seldom hold the extremes, so the range is also this wide.


def what_if(
    before: Network, after: Network, t_end: float | None = None, **solve_options: Any
) -> Study:
    """Find what a change to a network costs in time, and how sure that is: a scenario analysis.

    Both networks are solved alike. The pair is solved four more times, with a little more or less
    demand, other meshes and other drivers, and those runs give the range.

    Parameters
    ----------
    before, after : Network
        Without the change and with it, in the same units.
    t_end : float, optional
        By default the runs last until both networks have emptied or locked (gridlock). If the
        demand never ends, give it.
    **solve_options
        Any option of `solve` but `start`. Here `flux` is "fifo" by default, and `routing` is
        "reactive" if both networks have trips. For a user equilibrium, pass "equilibrium".
        A town runs at degree 0, unless you set its degree, its mesh or its step.
        `threads` is the number of runs side by side, and `times` must be a number.

    Returns
    -------
    Study
        The `cost`, its range from `low` to `high`, and both results.

    Examples
    --------
    >>> street = nd.Road("street", 2000, diagram=nd.Triangular(20, 0.5, 0.15))
    >>> rush = nd.Network([street], units=("m", "s"))
    >>> rush = rush.with_road("street", upstream=nd.Demand(nd.Piecewise([3600], [0.2, 0])))
    >>> study = nd.what_if(rush, rush.with_closure("street", 600, 1200))
    >>> study.low < 60_000 < study.high
    True
    """
    networks, options = (before, after), _options(before, after, solve_options)
    progress, threads = options.pop("progress", True), options.pop("threads", None)
    workers = usable_cores() if threads is None else checks.count(threads, "threads")
    pair, part = NetworkPair(networks, options), 1 / (1 + len(VARIATIONS))
    bar = nullcontext(progress) if callable(progress) else Progress("studying", progress)
    with bar as report:

        def solve_to(end: float) -> list[Outcome]:
            return solve_all(pair.jobs(end), workers, lambda done: report(part * done))

        if t_end is None:
            routed = options["routing"] != "shares"
            plain = ending.until_settled(networks, routed, solve_to, lambda outcome: outcome.run)
        else:
            plain = solve_to(t_end)
        jobs = [job for each in VARIATIONS for job in pair.varied(each, plain[0].run)]
        varied = solve_all(jobs, workers, lambda done: report(part + (1 - part) * done))
    with notices.collecting() as told:
        table = compare(plain[0].run, plain[1].run)
    told.pop("models", None)  # They differ only by the cells that make the meshes alike.
    told.pop("meshes", None)
    cost, low, high = _cost_and_range([*plain, *varied])
    findings = Findings(networks, plain, varied, table, told, cost, low, high, t_end is None)
    # An edit that does nothing is a mistake, and must not pass unseen by a script.
    everything = plain[0].notices | plain[1].notices | told
    topics = (*idle.TOPICS, "idle edits")
    notices.tell({topic: everything.get(topic) for topic in topics}, stacklevel=2)
    return Study(findings)


def town_options(networks: Sequence[Network], given: Mapping[str, Any]) -> dict[str, Any]:
    """The given options, and for the rest those under which nobody escapes a closure for free."""
    routed = all(network.trips for network in networks)
    model = {"flux": "fifo", "routing": "reactive" if routed else "shares"}
    return model | mesh.cheapest_degree(networks, given) | {**given}


def _options(before: Network, after: Network, given: dict[str, Any]) -> dict[str, Any]:
    for network in (before, after):
        if not isinstance(network, Network):
            raise ValueError(
                f"what_if needs two Networks, not a {type(network).__name__}. "
                "For two results, use compare."
            )
    if before.units != after.units:
        raise ValueError(
            f"The networks have different units, {before.units} and {after.units}. "
            "Give both the same."
        )
    for name in given:
        checks.choice(name, [*SOLVE_OPTIONS, "progress"], "The option")
    if given.get("start") is not None:
        raise ValueError("what_if solves from time 0, on several meshes. Leave start out.")
    if not np.isscalar(given.get("times", 0)):
        raise ValueError("what_if needs frames up to its end. Give times as a number.")
    return town_options((before, after), given)


def _cost_and_range(outcomes: list[Outcome]) -> tuple[float, float, float]:
    """`outcomes` has each pair's before and after in turn, and the plain pair first."""
    totals = np.array([total_time(outcome.run) for outcome in outcomes])
    costs = totals[1::2] - totals[::2]
    # Readiness moves a cost one way, and often far. Only the other runs tell how it scatters.
    is_usual = np.array([True, *(variation.readiness == 1 for variation in VARIATIONS)])
    usual = np.where(is_usual, costs, costs[0])
    deviation, others = usual.std(ddof=1), costs[~is_usual]
    reach = [*costs, *(others - deviation), *(others + deviation)]
    reach += [usual.mean() - _DEVIATIONS * deviation, usual.mean() + _DEVIATIONS * deviation]
    # An equilibrium's total is only known to within its gap.
    gaps = np.array([outcome.run.attrs.get("gap", 0) for outcome in outcomes])
    unknown = max(ending.EMPTY * totals.max(), (gaps * totals).max())
    return float(costs[0]), float(min(reach) - unknown), float(max(reach) + unknown)
