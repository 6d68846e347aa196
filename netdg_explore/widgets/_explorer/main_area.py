"""The explorer's main area, which holds the views that are on show."""

import html
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as w

from ... import _drawing
from ..._figures.scene import Panel
from .._base import Component, set_class
from .._controls.export import BrowserButton
from .._drawn import Data, Rows, by_name
from .._state.display import MODES, OWN, DisplayState
from .._state.scenario import Scenario
from .._views.junction_roads import JunctionRoads
from .._views.network_map import NetworkMap
from .._views.plots import ErrorTrace, FirstTrace, RoadPlot, SpaceTimePlot, Trace, TravelTimePlot
from .._views.view import Content, View

_KINDS: dict[str, Any] = {
    "junction": JunctionRoads,
    "roads": RoadPlot,
    "map": NetworkMap,
    "space-time": SpaceTimePlot,
    "trace": FirstTrace,
    "traces": ErrorTrace,
    "travel-time": TravelTimePlot,
}


class MainArea(Component):
    """A view is built when it is first wanted, and then kept. style.css places them."""

    def __init__(self, scenario: Scenario, display: DisplayState, code: Callable[[], str]) -> None:
        super().__init__()
        self._scenario, self._display, self._code = scenario, display, code
        self._views: dict[str, View] = {}
        self._listing = w.HTML().add_class("netdg-code")
        self._copy = BrowserButton(
            classes=("netdg-copy",), description="copy", hint="Copy the script", text=""
        )
        self._grid, self._bottom = w.GridBox(), w.HBox().add_class("netdg-bottom")
        self._hold(self._grid)
        self.add_class("netdg-main")
        self._follow(scenario, "revision", self._present)
        self._follow(scenario, "baseline", self._present)
        self._follow(display, "view", self._present)
        self._follow(display, "quantity", self._present)
        self._follow(display.selection, "route", self._present)
        self._follow(display.selection, "focus", self._list_code)
        self._follow(display.clock, "time", self._list_code)
        self._present()

    def _present(self) -> None:
        display, comparing = self._display, self._scenario.results.other is not None
        is_code = display.view == "code"
        upper = [] if is_code else [name for row in display.rows(comparing) for name in row]
        lower = [] if is_code else display.bottom_row
        for name in self._views.keys() - {*upper, *lower}:
            self._views[name]._present(None)
        # The curves come first, since they are what the user waits for.
        views = {name: self._view(name) for name in sorted(upper, key=lambda n: "junction" in n)}
        self._bottom.children = list(map(self._view, lower))
        children = [*map(views.get, upper), *[self._bottom] * bool(lower)]
        self._grid.children = children or [self._listing, self._copy.element]
        states = {f"shows-{mode}": mode == display.view for mode in MODES}
        states |= {"pair": comparing, "route": bool(display.selection.route)}
        states["own-plots"] = bool(display.panels)
        with self._grid.hold_sync():
            for state, holds in states.items():
                set_class(self._grid, f"netdg-{state}", holds)
        self._list_code()

    def _view(self, name: str) -> View:
        """With the present result."""
        if name not in self._views:
            self._views[name] = self._new_view(name)
        self._views[name]._present(self._content(name))
        return self._views[name]

    def _new_view(self, name: str) -> View:
        display, kind = self._display, name.removeprefix("other-")
        if name.startswith(OWN):
            title, frames = name.removeprefix(OWN), self._scenario.results.frames
            own = Trace(frames, display.panels[title], title=title, clock=display.clock)
            return own._join(shares_errors=False)
        view = _KINDS[kind](
            self._content(name).frames, clock=display.clock, selection=display.selection
        )
        if isinstance(view, NetworkMap):
            view._set_basemap(display.basemap)
            if self._scenario.t_end is not None:
                view._allow_drawing(self._draw_road)
        view._join(shares_errors=False)
        return view.add_class(f"netdg-{kind}")

    def _draw_road(self, start: _drawing.Spot, end: _drawing.Spot) -> None:
        self._scenario.try_out(_drawing.with_drawn_road(self._scenario.network, start, end))

    def _content(self, name: str) -> Content:
        (_, _, frames, other, *_), baseline = self._scenario.results, self._scenario.baseline
        if other and name.startswith("other-"):
            frames, other = other, frames
        return Content(frames, self._display.quantity_of(name), other, baseline and baseline.frames)

    def _list_code(self) -> None:
        if self._display.view == "code":
            self._copy.text = self._code()
            self._listing.value = f"<pre>{html.escape(self._copy.text)}</pre>"

    def _drawn_rows(self) -> list[dict[str, View]]:
        """The views on show or, in the code view, those of the last drawn one."""
        display = self._display
        rows = [*display.rows(self._scenario.results.other is not None), display.bottom_row]
        return [{name: self._view(name) for name in row} for row in rows if row]

    def _picture(self) -> Rows:
        rows = self._drawn_rows()

        def panels(view: View) -> list[Panel]:
            if isinstance(view, NetworkMap) and len(rows) > 1:
                return view._picture(size=0.45)[0]
            return view._picture()[0]

        return [[panel for view in row.values() for panel in panels(view)] for row in rows]

    def _data(self) -> Data:
        return by_name(
            ("other-" * name.startswith("other-") + panel, layers)
            for row in self._drawn_rows()
            for name, view in row.items()
            for panel, layers in view._data().items()
        )

    def _lines(self) -> Iterator[str]:
        for row in self._drawn_rows():
            for view in row.values():
                yield from view._lines()
