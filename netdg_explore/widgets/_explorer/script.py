"""The Python script that reproduces what an explorer shows."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import netdg_explore

from ... import _drawing, _model
from ..._figures import style
from ..._figures.focus import main_route
from ..._model import Network
from ..._model.road import starts_from_function
from .._state.display import DisplayState
from .._state.scenario import Scenario
from .._state.shared import DEFAULTS
from .._state.solving import Results
from . import source

_MOST_ROADS_TO_SPELL_OUT = 500
_SAVED = "network.json"
_IMPORTS = {
    r"\breplace\(": "from dataclasses import replace",
    r"\binf\b": "from math import inf",
    r"\bPath\(": "from pathlib import Path",
}


class Script(NamedTuple):
    """It leaves the results in `ds`, `other` (the compared flux) and `baseline`."""

    scenario: Scenario
    display: DisplayState
    name: str | None  # In the gallery.
    path: str | None  # Of a saved result.

    def code(self) -> str:
        """To paste into a notebook, so it needs no file."""
        figures = (f"{call}.show()" for _, call in self._figures())
        return _with_imports([*self._results(alone=False), *figures])

    def files(self) -> dict[str, str]:
        """The script to run alone, and the network that it reads, by their file names."""
        if self.scenario.t_end is None and not self.path:
            raise ValueError("A script needs this result as a file. Save it with nd.save_result.")
        lines = ["here = Path(__file__).parent", *self._results(alone=True)]
        for name, call in self._figures():
            lines += [f"figure = {call}", f'figure.savefig(here / "{name}.png")', "figure.show()"]
        files = {"script.py": _with_imports(lines)}
        if any(_SAVED in line for line in lines):
            files[_SAVED] = self.scenario.opening.network._result_json
        return files

    def _results(self, alone: bool) -> Iterator[str]:
        scenario, now = self.scenario, self.scenario.results
        if scenario.t_end is None:
            yield f"ds = nd.load_result({self.path!r})" if self.path else "# ds is on show."
            yield from ["baseline = ds"] * bool(scenario.baseline)
            return
        network = scenario.opening.network
        if _drawing.is_blank(network):  # The drawing so far is the place to start from.
            network = (scenario.baseline or now).settings.network
            yield from source.spelt_out(network)
        else:
            yield from self._origin(network, alone)
        for target, results in (("baseline", scenario.baseline), ("ds", now)):
            if results:
                yield from source.edits(network, results.settings.network)
                yield _run(target, results)
                network = results.settings.network
        if now.settings.compare:
            yield _run("other", now, flux=now.settings.compare)
        if scenario.baseline:
            yield 'print(nd.compare(baseline, ds).loc["network"])'

    def _origin(self, network: Network, alone: bool) -> Iterator[str]:
        is_large = len(network.roads) + len(network.trips) > _MOST_ROADS_TO_SPELL_OUT
        if self.name:
            yield f"model = nd.gallery.network({self.name!r})"
        elif alone:
            yield f'model = nd.Network.from_json(here / "{_SAVED}")'
        elif is_large or any(map(starts_from_function, network.roads)):
            yield "# For a script that runs alone, with the network beside it, use export."
            yield "model = network  # The network that was passed to explore."
        else:
            yield from source.spelt_out(network)

    def _figures(self) -> Iterator[tuple[str, str]]:
        """A name and a call for each figure on show."""
        scenario, display = self.scenario, self.display
        frames, comparing = scenario.results.frames, scenario.results.other is not None
        focus, route = display.selection.focus, display.selection.route
        time = float(frames.times[frames.nearest(display.clock.time)])
        for name in (name for row in display.rows(comparing) for name in row):
            kind, quantity = name.removeprefix("other-"), display.quantity_of(name)
            results, options = "ds" if kind == name else "other", dict[str, Any]()
            if kind == "roads":
                function, options = "roads", {"time": time, "junction": focus.junction}
                options |= {"route": None if focus.junction else focus.road, "quantity": quantity}
            elif kind == "map":
                function = "network_map"
                options = {"time": time, "quantity": quantity, "route": route or None}
                results += ", baseline=baseline" * (quantity in style.CHANGES)
            elif kind == "space-time":
                function, roads = "space_time", route or main_route(frames.network, focus.road)
                options = {"route": roads, "quantity": quantity}
            elif kind == "travel-time":
                function, options = "travel_time", {"route": route}
                results += ", baseline=baseline" * bool(scenario.baseline)
            else:
                function = "distribution_error" if focus.splits(frames.network) else "queues"
                options = {"junction": focus.junction} if focus.junction else {"road": focus.road}
                results += ", other" * comparing
            yield name, f"nd.plots.{function}({results}, {source.arguments(options)})"


def _run(target: str, results: Results, **changes: Any) -> str:
    settings = results.settings
    options = {"t_end": settings.t_end, "flux": DEFAULTS["flux"]} | results.options | changes
    scaled = f".with_demand_scale({settings.demand_scale!r})" * (settings.demand_scale != 1)
    return f"{target} = nd.solve(model{scaled}, {source.arguments(options)})"


def _with_imports(lines: list[str]) -> str:
    body = "\n".join(lines)
    standard = "".join(f"{line}\n" for use, line in _IMPORTS.items() if re.search(use, body))
    public = [kind for kind in _model.__all__ if hasattr(netdg_explore, kind)]
    used = [kind for kind in public if re.search(rf"(?<![.\w]){kind}\(", body)]
    ours = f"from netdg_explore import {', '.join(used)}\n" if used else ""
    return f"{standard}\nimport netdg_explore as nd\n{ours}\n{body}\n".lstrip()
