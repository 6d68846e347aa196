"""All of an explorer's widgets, arranged. It holds no state, so it can be built again at will."""

import html
from collections.abc import Callable

import ipywidgets as w

from .._analysis.summary import residuals
from .._solver.registry import flux_names
from .._views import style
from ._base import Component, Rows, show
from ._controls import AlphaSliders, FluxControls, SchemeControls, TrafficControls
from ._export import ExportControls
from ._navigation import PlayControls, SelectionControls
from ._scenario import Scenario
from ._showing import MODES, Showing
from ._signal_controls import SignalControls
from ._stage import Stage
from ._state import describe
from ._what_if import ClosureControls, Headline, RouteControls, RoutingControls, WorstRoads


class Screen(Component):
    def __init__(
        self,
        scenario: Scenario,
        showing: Showing,
        code: Callable[[], str],
        reset: Callable[[], None],
    ) -> None:
        super().__init__()
        self._scenario, self._showing = scenario, showing
        self._mode = w.ToggleButtons(
            options=[(mode.replace("-", "–"), mode) for mode in MODES], tooltips=[*MODES.values()]
        )
        self._quantity = w.Dropdown(description="show", tooltip="What the views draw")
        self._second = w.Dropdown(description="compare", tooltip="A second flux, beside the first")
        self._undo = self._button("undo", "Take back the last edit", scenario.undo)
        self._status = w.HTML().add_class("netdg-status")
        self._notice = w.HTML().add_class("netdg-notice")
        self._busy = w.HTML().add_class("netdg-busy")
        # The player comes first, so that a map finds it from the start.
        player = PlayControls(scenario.results.frames, clock=showing.clock)._join(
            shares_errors=False
        )
        self._stage = Stage(scenario, showing, code)._join()
        again = self._button("reset", "Go back to the opening settings", reset)
        side = w.VBox(self._side()).add_class("netdg-side")
        self._hold(
            w.HBox([player, self._mode, self._undo, again]).add_class("netdg-toolbar"),
            Headline(scenario)._join(shares_errors=False),
            self._error,
            w.HBox([side, self._stage]).add_class("netdg-body"),
            w.HBox([self._status, self._busy]),
            self._notice,
        )
        self._connect()
        self._sync()
        self._present()

    def _side(self) -> list[w.Widget]:
        """A town leads with the what-if, and a small network with its junctions."""
        scenario, selection = self._scenario, self._showing.selection
        frames = scenario.results.frames
        looking = [
            self._quantity,
            SelectionControls(frames, selection=selection)._join(shares_errors=False),
        ]
        reading = [
            RouteControls(scenario, selection)._join(shares_errors=False),
            WorstRoads(scenario, selection)._join(shares_errors=False),
        ]
        export = {"export": [ExportControls(scenario)._join(shares_errors=False)]}
        if scenario.t_end is None:
            return [*looking, *reading, _folded(export)]
        kinds = (FluxControls, RoutingControls, AlphaSliders)
        kinds_folded = (TrafficControls, SignalControls, SchemeControls)
        closure = ClosureControls(scenario, self._showing)._join()
        flux, routing, alpha, traffic, signal, scheme = (
            kind(scenario, selection=selection)._join() for kind in (*kinds, *kinds_folded)
        )
        folds = {"traffic": [traffic], "signal": [signal], "numerics": [scheme]} | export
        if frames.is_town:
            folds = {"flux and shares": [flux, self._second, alpha]} | folds
            return [routing, *looking, closure, *reading, _folded(folds)]
        what_if = [closure, *reading]
        if not any(junction.signal for junction in frames.network.junctions):
            what_if += folds.pop("signal")
        return [flux, routing, self._second, *looking, alpha, _folded({"what if": what_if} | folds)]

    def _connect(self) -> None:
        scenario, showing = self._scenario, self._showing
        self._on_input(self._mode, lambda view: setattr(showing, "view", view))
        self._on_input(self._quantity, lambda quantity: setattr(showing, "quantity", quantity))
        self._on_input(
            self._second, lambda flux: scenario._change(compare=None if flux == "none" else flux)
        )
        for source, name in ((showing, "view"), (showing, "quantity"), (scenario, "_edits")):
            self._follow(source, name, self._sync)
        for name in ("baseline", "error"):
            self._follow(scenario, name, self._sync)
        self._follow(scenario, "busy", lambda: setattr(self._busy, "value", scenario.busy))
        self._follow(scenario, "revision", self._present)
        self._follow(showing.clock, "time", self._report)

    def _refuse(self, error: BaseException) -> None:
        self._scenario.error = describe(error)
        self._sync()

    def _sync(self) -> None:
        scenario = self._scenario
        quantities = style.MAP_QUANTITIES if scenario.baseline else style.MAP_QUANTITIES[:-1]
        with self._quietly():
            self._mode.value = self._showing.view
            for dropdown, options, value in (
                (self._quantity, quantities, self._showing.quantity),
                (self._second, ("none", *flux_names()), scenario.compare or "none"),
            ):
                if dropdown.options != options:
                    dropdown.options = options
                dropdown.value = value if value in options else options[0]
        self._undo.disabled = not scenario.past
        self._show_error(scenario.error)

    def _present(self) -> None:
        _, frames, other, notices, _ = self._scenario.results
        self._totals = [
            (
                run,
                run["vehicles"].sum(axis=1),
                run["queue"].sum(axis=1),
                residuals(run.dataset, run.network),
            )
            for run in (frames, other)
            if run
        ]
        self._notice.value = "<br>".join(map(html.escape, notices))
        show(self._notice, bool(notices))
        self._report()

    def _report(self) -> None:
        parts = []
        for run, vehicles, queue, residual in self._totals:
            frame = run.nearest(self._showing.clock.time)
            on_roads, waiting = (
                style.count_text(n[frame], vehicles.max()) for n in (vehicles, queue)
            )
            parts.append(
                f"{html.escape(run.flux)}: <b>{on_roads}</b> vehicles"
                + (f", <b>{waiting}</b> waiting" if queue.any() else "")
                + f", conservation residual <b>{abs(residual).max():.0e}</b>"
            )
        self._status.value = " &emsp;·&emsp; ".join(parts)

    def _picture(self) -> Rows:
        return self._stage._picture()


def _folded(folds: dict[str, list[w.Widget]]) -> w.Accordion:
    return w.Accordion([w.VBox(parts) for parts in folds.values()], titles=tuple(folds))
