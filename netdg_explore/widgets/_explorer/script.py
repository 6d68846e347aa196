"""The Python script that reproduces what an explorer shows."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import netdg_explore

from ... import _drawing, _model
from ..._figures import style
from ..._figures.focus import main_route
from ..._model import Network
from ..._model.road import starts_from_function
from ..._simulation.solve import DEFAULTS
from .._state.display import OWN, DisplayState
from .._state.scenario import Scenario
from .._state.solving import Results
from . import source
from .functions import source_of

_MOST_ROADS_TO_SPELL_OUT = 500
_SAVED = "network.json"
_IMPORTS = {
    r"\breplace\(": "from dataclasses import replace",
    r"\binf\b": "from math import inf",
    r"\bplt\.": "import matplotlib.pyplot as plt",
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
        return _with_imports([*self._results(alone=False), *figures, *self._own_plots(alone=False)])

    def files(self) -> dict[str, str]:
        """The script to run alone, and the network that it reads, by their file names."""
        if self.scenario.t_end is None and not self.path:
            raise ValueError("A script needs this result as a file. Save it with nd.save_result.")
        lines = ["here = Path(__file__).parent", *self._results(alone=True)]
        for name, call in self._figures():
            lines += [f"figure = {call}", f'figure.savefig(here / "{name}.png")', "figure.show()"]
        files = {"script.py": _with_imports([*lines, *self._own_plots(alone=True)])}
        if any(_SAVED in line for line in lines):
            files[_SAVED] = self._first_network._result_json
        return files

    def _results(self, alone: bool) -> Iterator[str]:
        scenario, now = self.scenario, self.scenario.results
        if scenario.t_end is None:
            yield f"ds = nd.load_result({self.path!r})" if self.path else "# ds is on show."
            yield from ["baseline = ds"] * bool(scenario.baseline)
            return
        own, network = scenario.own_controls, self._first_network
        runs = [each for each in (scenario.baseline, now) if each]
        given = [list(own.arguments(run.settings.parameters).values()) for run in runs]
        build = None
        if not isinstance(own.model, Network) and source.is_spelt_by_repr(given):
            build = source_of(own.model)
        yield from build.lines if build else self._origin(network, alone)
        for target, results in (("baseline", scenario.baseline), ("ds", now)):
            if results:
                settings = results.settings
                if settings.parameters:
                    yield f"# With the parameters {dict(settings.parameters)!r}".replace("\n", " ")
                if build and settings.built:
                    network, arguments = settings.built, own.arguments(settings.parameters)
                    yield f"model = {build.callee}({source.keywords(arguments)})"
                yield from source.edits(network, settings.network)
                yield from _run(target, results)
                network = settings.network
        if now.settings.compare:
            yield from _run("other", now, flux=now.settings.compare)
        if scenario.baseline:
            yield 'print(nd.compare(baseline, ds).loc["network"])'

    @property
    def _first_network(self) -> Network:
        """The network that the script starts from. On a sheet, that is the drawing so far."""
        scenario, model = self.scenario, self.scenario.own_controls.model
        first = (scenario.baseline or scenario.results).settings
        if not isinstance(model, Network):
            return first.built or first.network
        return first.network if _drawing.is_blank(model) else model

    def _origin(self, network: Network, alone: bool) -> Iterator[str]:
        is_large = len(network.roads) + len(network.trips) > _MOST_ROADS_TO_SPELL_OUT
        own = self.scenario.own_controls
        if is_built := not isinstance(own.model, Network):
            yield f"# The script cannot hold your function {_name(own.model)}, only its network."
        if isinstance(own.model, Network) and _drawing.is_blank(own.model):
            yield from source.spelt_out(network)
        elif self.name:
            yield f"model = nd.gallery.network({self.name!r})"
        elif alone:
            yield f'model = nd.Network.from_json(here / "{_SAVED}")'
        elif is_large or any(map(starts_from_function, network.roads)):
            yield "# For a script that runs alone, with the network beside it, use export."
            if is_built:
                first = (self.scenario.baseline or self.scenario.results).settings
                arguments = source.keywords(own.arguments(first.parameters))
                yield f"model = {_name(own.model)}({arguments})  # Define it first."
            else:
                yield "model = network  # The network that was passed to explore."
        else:
            yield from source.spelt_out(network)

    def _figures(self) -> Iterator[tuple[str, str]]:
        """A name and a call for each figure on show."""
        scenario, display = self.scenario, self.display
        frames, comparing = scenario.results.frames, scenario.results.other is not None
        focus, route = display.selection.focus, display.selection.route
        time = float(frames.times[frames.nearest(display.clock.time)])
        for name in chain(*display.rows(comparing), display.bottom_row):
            kind, quantity = name.removeprefix("other-"), display.quantity_of(name)
            if kind == "junction" or name.startswith(OWN):
                continue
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

    def _own_plots(self, alone: bool) -> Iterator[str]:
        for number, (title, function) in enumerate(self.display.panels.items(), 1):
            if not (plot := source_of(function)):
                yield f"# The script cannot hold your function for the plot {title!r}."
                continue
            yield from plot.lines
            yield "figure, axes = plt.subplots()"
            yield f'{plot.callee}(ds).plot.line(x="time", ax=axes)'
            yield f"axes.set_title({title!r}, parse_math=False)"
            yield from [f'figure.savefig(here / "plot-{number}.png")'] * alone
            yield "plt.show()"


def _name(function: Any) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "build"


def _run(target: str, results: Results, **changes: Any) -> Iterator[str]:
    settings = results.settings
    options = {"t_end": settings.t_end, "flux": DEFAULTS["flux"]} | results.options | changes
    scaled = f".with_demand_scale({settings.demand_scale!r})" * (settings.demand_scale != 1)
    arguments = [source.arguments({name: v for name, v in options.items() if not callable(v)})]
    for name, function in ((name, v) for name, v in options.items() if callable(v)):
        found = source_of(function)
        yield from (
            found.lines if found else [f"# The script cannot hold your {name}. Define it first."]
        )
        arguments.append(f"{name}={found.callee if found else _name(function)}")
    yield f"{target} = nd.solve(model{scaled}, {', '.join(arguments)})"


def _with_imports(lines: list[str]) -> str:
    body = "\n".join(lines)
    standard = "".join(f"{line}\n" for use, line in _IMPORTS.items() if re.search(use, body))
    public = [kind for kind in _model.__all__ if hasattr(netdg_explore, kind)]
    used = [kind for kind in public if re.search(rf"(?<![.\w]){kind}\(", body)]
    ours = f"from netdg_explore import {', '.join(used)}\n" if used else ""
    return f"{standard}\nimport netdg_explore as nd\n{ours}\n{body}\n".lstrip()
