"""The controls of a what-if: a closure, the routing, a route to watch, and the verdict."""

import html
from typing import Any

import ipywidgets as w

from .._analysis.routes import route
from .._model.network import lanes_beside
from .._model.piecewise import spans
from .._solve.solve import ROUTINGS
from .._views import style
from .._views.verdict import Figure, verdict, worst_roads
from ._base import Component, show
from ._controls import Control
from ._scenario import Scenario
from ._showing import Showing
from ._state import Selection

_TIME_STEPS = 60


class RoutingControls(Control):
    def _build(self) -> list[w.Widget]:
        hint = "Whether drivers turn in fixed shares, or find their way to a destination"
        self._routing = w.Dropdown(description="routing", options=ROUTINGS, tooltip=hint)
        self._on_input(self._routing, lambda routing: self._set_options(routing=routing))
        return [self._routing]

    def _sync(self) -> None:
        self._routing.value = self._option("routing")
        show(self._routing, bool(self.setup.network.trips))


class ClosureControls(Control):
    """Closes or narrows the selected road, in all its lanes. Its own bottlenecks stay."""

    setup: Scenario

    def __init__(self, scenario: Scenario, showing: Showing) -> None:
        self._clock = showing.clock
        super().__init__(scenario, selection=showing.selection)

    def _build(self) -> list[w.Widget]:
        unit, end = self.setup.results.frames.time_unit, self.setup.t_end or 0
        self._times = [float(f"{end * k / _TIME_STEPS:.12g}") for k in range(_TIME_STEPS + 1)]
        self._period = w.IntRangeSlider(
            value=(_TIME_STEPS // 3, 2 * _TIME_STEPS // 3), max=_TIME_STEPS, readout=False
        )
        self._period.description, self._period.tooltip = "during", "When it is closed or narrowed"
        self._unit, self._note = unit, w.HTML().add_class("netdg-note")
        self._left = w.IntSlider(50, 0, 95, 5, description="% left", tooltip="Of the capacity")
        self._sliders += [self._period, self._left]
        for slider in self._sliders:
            self._on_input(
                slider, lambda _: self._limit(self._left.value) if self._added else self._refresh()
            )
        self._close = self._button("close", "Close this road for a while", lambda: self._limit(0))
        self._narrow = self._button(
            "narrow", "Halve its capacity for a while", lambda: self._limit(50)
        )
        self._reopen = self._button("reopen", "Lift this closure", lambda: self._limit(None))
        buttons = w.HBox([self._close, self._narrow, self._reopen]).add_class("netdg-buttons")
        return [buttons, self._period, self._left, self._note]

    @property
    def _own(self) -> Any:
        return self.setup.opening.network.road(self.selection.road).bottlenecks

    @property
    def _added(self) -> Any:
        return self.setup.network.road(self.selection.road).bottlenecks[len(self._own) :]

    def _sync(self) -> None:
        network, added = self.setup.network, self._added
        self._reopen.disabled = not added
        show(self._left, bool(added))
        if added:
            start, end, limit = min(spans(added[0].capacity), key=lambda span: span[2])
            self._period.value = self._times.index(max(0, start)), self._times.index(end)
            self._left.value = round(
                100 * limit / network.road(self.selection.road).diagram.capacity
            )
        first, last = (style.time_text(self._times[k], self._unit) for k in self._period.value)
        stuck = added and network.trips and self._option("routing") in ("shares", "free-flow")
        advice = " Drivers go round it only with reactive routing or in equilibrium." * bool(stuck)
        self._note.value = html.escape(f"From {first} to {last}.{advice}")

    def _limit(self, percent: int | None) -> None:
        network, (start, end) = self.setup.network, (self._times[k] for k in self._period.value)
        for lane in lanes_beside(network, network.road(self.selection.road)):
            own = self.setup.opening.network.road(lane.name).bottlenecks
            network = network.with_road(lane.name, bottlenecks=own)
            if percent is not None:
                capacity = lane.diagram.capacity * percent / 100
                network = network.with_closure(lane.name, start, end, capacity=capacity)
        if not self.setup.baseline:
            self.setup.pin()
        self.setup._change(network=network)
        if percent is not None and not start <= self._clock.time < end:
            self._clock.time = start + 0.75 * (end - start)  # By then, there is something to see.


class RouteControls(Component):
    """Picks a route: from the selected road to the one that is selected next."""

    def __init__(self, scenario: Scenario, selection: Selection) -> None:
        super().__init__()
        self._scenario, self._selection, self._origin = scenario, selection, ""
        hint = "Then select the road where it ends. On the map, a click with Shift does the same."
        self._pick = self._button("route from here", hint, self._toggle)
        self._hold(w.HBox([self._pick]).add_class("netdg-buttons"), self._error)
        self._follow(selection, "focus", lambda: self._attempt(self._finish))
        self._follow(selection, "route", self._sync)
        self._sync()

    def _toggle(self) -> None:
        self._origin = "" if self._origin or self._selection.route else self._selection.road
        self._selection.route = ()
        self._sync()

    def _finish(self) -> None:
        if self._origin:
            found = route(self._scenario.network, self._origin, self._selection.road)
            self._origin, self._selection.route = "", tuple(found)

    def _sync(self) -> None:
        idle = "clear the route" if self._selection.route else "route from here"
        self._pick.description = "now select its last road" if self._origin else idle
        self._show_error("")


class Headline(Component):
    """The run in three figures, and their changes from the baseline."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario, self._figures = scenario, w.HTML().add_class("netdg-verdict")
        self._pin = self._button("", "Measure later results against this one", self._toggle)
        self._hold(w.HBox([self._figures, self._pin]).add_class("netdg-headline"), self._error)
        self._follow(scenario, "revision", self._sync)
        self._follow(scenario, "baseline", self._sync)
        self._sync()

    def _toggle(self) -> None:
        if self._scenario.baseline:
            self._scenario.baseline = None
        else:
            self._scenario.pin()

    def _sync(self) -> None:
        frames, baseline = self._scenario.results.frames, self._scenario.baseline
        # The paper's networks have no units, and nobody who arrives.
        show(self, wanted := bool(baseline or frames.network.units))
        if wanted:
            figures = verdict(frames, baseline and baseline.frames)
            self._figures.value = "".join(map(_figure_html, figures))
            self._pin.description = "unpin baseline" if baseline else "pin as baseline"


def _figure_html(figure: Figure) -> str:
    name, value, change, trend, meaning = map(html.escape, figure)
    return f'<span title="{meaning}">{name} <b>{value}</b> <i class="{trend}">{change}</i></span>'


class WorstRoads(Component):
    """The roads that lose most time. A click selects one."""

    def __init__(self, scenario: Scenario, selection: Selection) -> None:
        super().__init__()
        self._scenario, self._selection = scenario, selection
        self._title, self._list = w.HTML().add_class("netdg-note"), w.Select(value=None)
        self._hold(self._title, self._list.add_class("netdg-list"), self._error)
        self._on_input(self._list, lambda road: setattr(selection, "road", road or selection.road))
        self._follow(scenario, "revision", self._sync)
        self._follow(scenario, "baseline", self._sync)
        self._follow(selection, "focus", self._sync)
        self._sync()

    def _sync(self) -> None:
        baseline, road = self._scenario.baseline, self._selection.road
        worst = tuple(worst_roads(self._scenario.results.frames, baseline and baseline.frames))
        titles = (
            ("Most added delay", "No road is worse off.")
            if baseline
            else ("Most delay", "No road has delay.")
        )
        self._title.value = titles[not worst]
        show(self._list, bool(worst))
        with self._quietly(), self._list.hold_sync():
            if worst != self._list.options:
                self._list.options, self._list.rows = worst, max(2, len(worst))
            self._list.value = road if any(name == road for _, name in worst) else None
