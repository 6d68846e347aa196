"""All of an explorer's widgets, arranged. It holds no state, so it can be built again at will."""

import html
from collections.abc import Callable

import ipywidgets as w

from ... import _drawing
from ..._analysis.summary import residuals
from ..._figures import style
from ..._solver.registry import flux_names
from .._base import Component, set_class, set_options, show
from .._controls.closure import ClosureControls
from .._controls.export import ExportControls
from .._controls.parameters import ParameterControls
from .._controls.playback import PlayControls
from .._controls.road import RoadControls
from .._controls.selection import SelectionControls
from .._controls.settings import AlphaSliders, FluxControls, SchemeControls, TrafficControls
from .._controls.signal import SignalControls
from .._controls.what_if import RouteControls, RoutingControls, WorstRoads
from .._state.display import MODES, DisplayState
from .._state.scenario import Scenario
from .._state.sensitivity import SensitivityStudy
from .._state.traits import error_text
from .headline import Headline
from .main_area import MainArea
from .script import Script


class Screen(Component):
    def __init__(
        self,
        scenario: Scenario,
        display: DisplayState,
        sensitivity: SensitivityStudy,
        script: Script,
        reset: Callable[[], None],
    ) -> None:
        super().__init__()
        self._scenario, self._display = scenario, display
        self._mode = w.ToggleButtons(
            options=[(mode.replace("-", "–"), mode) for mode in MODES], tooltips=[*MODES.values()]
        )
        self._quantity = w.Dropdown(description="show", tooltip="What the views draw")
        self._second = w.Dropdown(description="compare", tooltip="A second flux, beside the first")
        self._undo = self._button("undo", "Take back the last edit", scenario.undo)
        self._status = w.HTML().add_class("netdg-status")
        self._notice = w.HTML().add_class("netdg-notice")
        self._busy = w.HTML().add_class("netdg-busy")
        # The player comes first, so that a map finds it, with the times of each new result.
        self._player = PlayControls(scenario.results.frames, clock=display.clock)
        self._follow(scenario, "revision", lambda: self._player._present(scenario.results.frames))
        self._main = MainArea(scenario, display, script.code)._join()
        again = self._button("reset", "Go back to the opening settings", reset)
        export = ExportControls(scenario, self._main._picture, script.files)._join()
        tools = [self._player._join(shares_errors=False), self._mode, self._undo, again, export]
        controls = self._side()
        if scenario.own_controls.allowed:
            controls.insert(0, ParameterControls(scenario, selection=display.selection)._join())
        side = w.VBox(controls).add_class("netdg-side")
        self._hold(
            w.HBox(tools).add_class("netdg-toolbar"),
            Headline(scenario, sensitivity)._join(shares_errors=False),
            self._error,
            w.HBox([side, self._main]).add_class("netdg-body"),
            w.HBox([self._status, self._busy]),
            self._notice,
        )
        self._connect()
        self._sync()
        self._present()

    def _side(self) -> list[w.Widget]:
        """A town leads with the what-if, a sheet with the road, and the rest with the junction."""
        scenario, selection = self._scenario, self._display.selection
        frames = scenario.results.frames
        select = SelectionControls(frames, selection=selection)._join(shares_errors=False)
        reading = [
            RouteControls(scenario, selection)._join(shares_errors=False),
            WorstRoads(scenario, selection)._join(shares_errors=False),
        ]
        if scenario.t_end is None:
            return [self._quantity, select, *reading]
        kinds = (FluxControls, RoutingControls, AlphaSliders, RoadControls)
        kinds_folded = (TrafficControls, SignalControls, SchemeControls)
        closure = ClosureControls(scenario, self._display)._join()
        flux, routing, alpha, road, traffic, signal, scheme = (
            kind(scenario, selection=selection)._join() for kind in (*kinds, *kinds_folded)
        )
        junctions = [flux, self._second, alpha]
        rest = {"traffic": [traffic], "signal": [signal], "numerics": [scheme]}
        if frames.is_town:
            folds = {"change the road": [road], "flux and shares": junctions} | rest
            return [routing, self._quantity, select, closure, *reading, *_folded(folds)]
        what_if = {"what if": [closure, *reading]}
        if _drawing.is_blank(scenario.opening.network):
            folds = what_if | {"flux and shares": junctions} | rest
            return [select, road, routing, self._quantity, *_folded(folds)]
        folds = what_if | {"change the road": [road]} | rest
        if len(frames.network.junctions) > 1:
            return [routing, select, *junctions, *_folded({"view": [self._quantity]} | folds)]
        return [routing, *junctions, *_folded({"view": [select, self._quantity]} | folds)]

    def _connect(self) -> None:
        scenario, display = self._scenario, self._display
        self._on_input(self._mode, lambda view: setattr(display, "view", view))
        self._on_input(self._quantity, lambda quantity: setattr(display, "quantity", quantity))
        self._on_input(
            self._second, lambda flux: scenario._change(compare=None if flux == "none" else flux)
        )
        for source, name in ((display, "view"), (display, "quantity"), (scenario, "_edits")):
            self._follow(source, name, self._sync)
        for name in ("baseline", "error"):
            self._follow(scenario, name, self._sync)
        self._follow(scenario, "busy", lambda: setattr(self._busy, "value", scenario.busy))
        self._follow(scenario, "revision", self._present)
        self._follow(display, "view", self._present)
        self._follow(display.clock, "time", self._report)

    def _refuse(self, error: BaseException) -> None:
        self._scenario.error = error_text(error)
        self._sync()

    def _sync(self) -> None:
        scenario = self._scenario
        quantities = [
            (style.CHANGES.get(name, name), name)
            for name in style.MAP_QUANTITIES
            if scenario.baseline or name not in style.CHANGES
        ]
        with self._quietly():
            self._mode.value = self._display.view
            set_options(self._quantity, quantities)
            set_options(
                self._second,
                list(dict.fromkeys(("none", *flux_names(), scenario.compare or "none"))),
            )
            self._quantity.value = self._display.quantity
            self._second.value = scenario.compare or "none"
        self._undo.disabled = not scenario.past
        self._show_error(scenario.error)

    def _present(self) -> None:
        results = self._scenario.results
        self._notice.value = "<br>".join(map(html.escape, results.notices))
        show(self._notice, bool(results.notices))
        set_class(self, "netdg-blank", _drawing.is_blank(results.frames.network))
        # The paper's half a vehicle would only puzzle a newcomer.
        in_detail = self._display.view == "details"
        counted = [results.frames, results.other] * bool(in_detail or results.frames.network.units)
        self._counted = [
            (run, abs(residuals(run.dataset, run.network)).max() if in_detail else None)
            for run in counted
            if run
        ]
        self._report()

    def _report(self) -> None:
        parts = []
        for run, residual in self._counted:
            frame = run.nearest(self._display.clock.time)
            vehicles, queue = (run[name].sum(axis=1) for name in ("vehicles", "queue"))
            on_roads, waiting = (
                style.count_text(n[frame], vehicles.max()) for n in (vehicles, queue)
            )
            text = f"{html.escape(run.flux)}: " * (len(self._counted) > 1)
            text += f"vehicles on the roads <b>{on_roads}</b>"
            text += f", waiting to enter <b>{waiting}</b>" * bool(queue.any())
            if residual is not None:
                text += f", largest error in their total <b>{residual:.0e}</b>"
            parts.append(text)
        self._status.value = " &emsp;·&emsp; ".join(parts)


def _folded(folds: dict[str, list[w.Widget]]) -> list[w.Widget]:
    """The keyboard cannot reach an Accordion's headers, so these are buttons. See style.css."""
    return [
        w.VBox([w.ToggleButton(description=title), w.VBox(parts)]).add_class("netdg-fold")
        for title, parts in folds.items()
    ]
