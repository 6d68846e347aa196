"""From an explorer's settings to its results, and to a baseline that is fair to them."""

from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

from ... import _drawing
from ..._figures import style
from ..._figures.frames import Frames
from ..._jit.cache import seconds_compiling
from ..._model import Network
from ..._simulation import notices
from ..._simulation.solve import solve
from ..._study import ending
from ..._study.trials import NetworkPair
from ..._study.what_if import town_options
from .setup import Settings
from .traits import same


class Results(NamedTuple):
    settings: Settings
    options: dict[str, Any]  # As solved, with the mesh that it shares with a baseline.
    frames: Frames
    other: Frames | None = None  # Under the compared flux.
    notices: tuple[str, ...] = ()
    seconds: float = 0.0


def opening(settings: Settings, progress: Any) -> Results:
    """A town gets the settings of `what_if`, where the user has given none."""
    network, given = settings.network, settings.options
    if not network.town:
        if settings.t_end is None:
            raise ValueError("explore needs an end time for this network. Give t_end.")
        return _solved(settings, given, progress)
    options = town_options([network], given)
    try:
        return _to_the_end(settings._replace(options=options), progress)
    except ValueError as refusal:
        if "routing" in given or not network.trips:
            raise
        results = _to_the_end(settings._replace(options=options | {"routing": "shares"}), progress)
        why = f"Drivers turn in fixed shares, because routing was refused: {refusal}"
        return results._replace(notices=(why, *results.notices))


def with_baseline(
    settings: Settings, baseline: Results | None, progress: Any
) -> tuple[Results, Results | None]:
    """The baseline keeps its network and its demand, and takes all else from the settings."""
    if baseline is None:
        return _solved(settings, settings.options, progress), None
    pinned = baseline.settings._replace(
        network=_with_fluxes_of(settings.network, baseline.settings.network),
        options=settings.options,
        t_end=settings.t_end,
    )
    before, after = (
        {name: value for name, value in job.options.items() if name != "t_end"}
        for job in NetworkPair((pinned.network, settings.network), settings.options).jobs(0)
    )
    results = _solved(settings, after, progress)
    for known in (baseline, results):
        if _same_run(known.settings, pinned) and known.options.get("cells") == before["cells"]:
            return results, known
    return results, _solved(pinned._replace(compare=None), before, progress)


def _same_run(first: Settings, second: Settings) -> bool:
    fields = ("network", "options", "t_end", "demand_scale")
    return all(same(getattr(first, name), getattr(second, name)) for name in fields)


def _with_fluxes_of(source: Network, network: Network) -> Network:
    """A junction's own flux belongs to the model, and is no change to the town."""
    fluxes = {junction.name: junction.flux for junction in source.junctions}
    if all(fluxes.get(j.name, j.flux) == j.flux for j in network.junctions):
        return network
    junctions = [replace(j, flux=fluxes.get(j.name, j.flux)) for j in network.junctions]
    return replace(network, junctions=tuple(junctions))


def _to_the_end(settings: Settings, progress: Any) -> Results:
    """With no `t_end`, until the network has emptied or locked."""

    def solve_to(t_end: float) -> list[Results]:
        return [_solved(settings._replace(t_end=t_end), settings.options, progress)]

    if settings.t_end is not None:
        return solve_to(settings.t_end)[0]
    routed = settings.options["routing"] != "shares"
    (results,) = ending.until_settled(
        (settings.network,), routed, solve_to, lambda solved: solved.frames.dataset
    )
    return results


def _solved(settings: Settings, options: dict[str, Any], progress: Any) -> Results:
    network, compare = settings.scaled_network, settings.compare
    if _drawing.is_sheet(network) and not network.trips:  # No road leads in and out yet.
        options = options | {"routing": "shares"}
    began, runs, told = perf_counter() - seconds_compiling(), [], []
    for run in [options, options | {"flux": compare}] if compare else [options]:
        with notices.collecting() as found:
            runs.append(solve(network, settings.t_end or 0, progress=progress, **run))
        which = f"{style.flux_label(runs[-1].flux)}: " if compare else ""
        told += [which + notice for notice in found.values()]
    seconds = perf_counter() - seconds_compiling() - began
    other = Frames(runs[1], network) if compare else None
    return Results(settings, options, Frames(runs[0], network), other, tuple(told), seconds)
