"""The controls of a what-if: the routing, a route to watch, and the roads that lose most."""

import ipywidgets as w

from ..._analysis.routes import route
from ..._figures.indicators import worst_roads
from ..._solver.setup.options import ROUTINGS
from .._base import Component, show, wrappable
from .._state.scenario import Scenario
from .._state.shared import Selection
from .settings import Control


class RoutingControls(Control):
    def _build(self) -> list[w.Widget]:
        hint = "Whether drivers turn in fixed shares, or find their way to a destination"
        self._routing = w.Dropdown(description="routing", options=ROUTINGS, tooltip=hint)
        self._on_input(self._routing, lambda routing: self._set_options(routing=routing))
        return [self._routing]

    def _sync(self) -> None:
        self._routing.value = self._option("routing")
        show(self._routing, bool(self.setup.network.trips))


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
        found = worst_roads(self._scenario.results.frames, baseline and baseline.frames)
        worst = tuple((wrappable(text), name) for text, name in found)
        titles = (
            ("Most added delay", "No road has more delay.")
            if baseline
            else ("Most delay", "No road has delay.")
        )
        self._title.value = titles[not worst]
        show(self._list, bool(worst))
        with self._quietly(), self._list.hold_sync():
            if worst != self._list.options:
                self._list.options, self._list.rows = worst, max(2, len(worst))
            self._list.value = road if any(name == road for _, name in worst) else None
