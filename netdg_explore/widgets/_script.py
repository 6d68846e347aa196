"""The Python code that reproduces what an explorer shows."""

import re
from collections.abc import Iterator
from typing import Any

import netdg_explore

from .. import _model
from .._model import Network
from .._model.road import starts_from_function
from .._views.focus import main_route
from ._scenario import Scenario, Settings, differences
from ._showing import Showing
from ._state import DEFAULTS

_MOST_ROADS_TO_SPELL_OUT = 500


def solving(name: str | None, scenario: Scenario) -> str:
    """Code that leaves the results in `ds`, `other` (the compared flux) and `baseline`."""
    network, now = scenario.opening.network, scenario.results.settings
    lines = list(_origin(name, network))
    if scenario.baseline:
        before = scenario.baseline.settings
        lines += [*_edits(network, before.network), _run("baseline", before, scenario.t_end)]
        network = before.network
    lines += [*_edits(network, now.network), _run("ds", now, scenario.t_end)]
    if now.compare:
        lines.append(_run("other", now, scenario.t_end, flux=now.compare))
    if scenario.baseline:
        lines.append('print(nd.compare(baseline, ds).loc["network"])')
    body = "\n".join(lines)
    public = [kind for kind in _model.__all__ if hasattr(netdg_explore, kind)]
    used = [kind for kind in public if re.search(rf"\b{kind}\(", body)]
    imports = f"from netdg_explore import {', '.join(used)}\n" if used else ""
    infinity = "from math import inf\n\n" if re.search(r"\binf\b", body) else ""
    return f"{infinity}import netdg_explore as nd\n{imports}\n{body}\n"


def _run(target: str, settings: Settings, t_end: float | None, **changes: Any) -> str:
    options = {"t_end": t_end, "flux": DEFAULTS["flux"]} | settings.options | changes
    scaled = f".with_demand_scale({settings.demand_scale!r})" * (settings.demand_scale != 1)
    return f"{target} = nd.solve(model{scaled}, {_arguments(options)})"


def drawing(scenario: Scenario, showing: Showing) -> str:
    """A line for each figure on show."""
    frames, comparing = scenario.results.frames, scenario.results.other is not None
    focus, route = showing.selection.focus, showing.selection.route
    time, lines = float(frames.times[frames.nearest(showing.clock.time)]), []
    for name in (name for row in showing.rows(comparing) for name in row):
        kind, quantity = name.removeprefix("other-"), showing.quantity_of(name)
        results, options = "ds" if kind == name else "other", dict[str, Any]()
        if kind == "roads":
            function, options = "roads", {"time": time, "junction": focus.junction}
            options |= {"route": None if focus.junction else focus.road, "quantity": quantity}
        elif kind == "map":
            function = "network_map"
            options = {"time": time, "quantity": quantity, "route": route or None}
            results += ", baseline=baseline" * (quantity == "change")
        elif kind == "space-time":
            function = "space_time"
            options = {
                "route": route or main_route(frames.network, focus.road),
                "quantity": quantity,
            }
        elif kind == "travel-time":
            function, options = "travel_time", {"route": route}
            results += ", baseline=baseline" * bool(scenario.baseline)
        else:
            function = "distribution_error" if focus.splits(frames.network) else "queues"
            options = {"junction": focus.junction, "road": None if focus.junction else focus.road}
            results += ", other" * comparing
        lines.append(f"nd.plots.{function}({results}, {_arguments(options)})\n")
    return "".join(lines)


def _arguments(options: dict[str, Any]) -> str:
    """Keyword arguments as code. Of those that may be None, only `limiter` is not the default."""
    return ", ".join(
        f"{name}={_plain(value)!r}"
        for name, value in options.items()
        if value is not None or name == "limiter"
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.__array__().tolist() if hasattr(value, "__array__") else value


def _origin(name: str | None, network: Network) -> Iterator[str]:
    if name:
        yield f"model = nd.gallery.network({name!r})"
    elif len(network.roads) + len(network.trips) > _MOST_ROADS_TO_SPELL_OUT or any(
        map(starts_from_function, network.roads)
    ):
        yield "model = network  # The network that was passed to explore."
    else:
        yield "model = Network("
        for members in (network.roads, network.junctions):
            yield from ["    [", *(f"        {member!r}," for member in members), "    ],"]
        for field in ("units", "notes", "trips", "zones"):
            if getattr(network, field):
                yield f"    {field}={getattr(network, field)!r},"
        yield ")"


def _edits(original: Network, edited: Network) -> Iterator[str]:
    for kind, new, fields in differences(original, edited):
        changes = ", ".join(f"{field}={_plain(getattr(new, field))!r}" for field in fields)
        yield f"model = model.with_{kind}({new.name!r}, {changes})"
