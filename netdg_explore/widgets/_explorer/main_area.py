"""The explorer's main area, which holds the views that are on show."""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ... import _drawing
from ..._figures.scene import Panel
from .._base import Component, Rows, set_class
from .._controls.export import BrowserButton
from .._state.display import MODES, DisplayState
from .._state.scenario import Scenario
from .._views.network_map import NetworkMap
from .._views.plots import (
    Content,
    ErrorTrace,
    FirstTrace,
    RoadPlot,
    SpaceTimePlot,
    TravelTimePlot,
    View,
)

_KINDS: dict[str, Any] = {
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
        self._copy = BrowserButton(description="copy", hint="Copy the script", text="")
        self._copy.add_class("netdg-copy")
        self._grid = w.GridBox()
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
        rows = [] if display.view == "code" else display.rows(comparing)
        names = [name for row in rows for name in row]
        for name in names:
            if name not in self._views:
                self._views[name] = self._new_view(name)
        for name, view in self._views.items():
            view._present(self._content(name) if name in names else None)
        self._grid.children = [self._views[name] for name in names] or [self._listing, self._copy]
        states = {f"shows-{mode}": mode == display.view for mode in MODES}
        states |= {"pair": comparing, "route": bool(display.selection.route)}
        with self._grid.hold_sync():
            for state, holds in states.items():
                set_class(self._grid, f"netdg-{state}", holds)
        self._list_code()

    def _new_view(self, name: str) -> View:
        display, kind = self._display, name.removeprefix("other-")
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

    def _picture(self) -> Rows:
        """In the code view, that of the last drawn one."""
        rows = self._display.rows(self._scenario.results.other is not None)

        def panels(name: str) -> list[Panel]:
            view = self._views.get(name) or self._views.setdefault(name, self._new_view(name))
            view._present(self._content(name))
            if isinstance(view, NetworkMap) and len(rows) > 1:
                return view._picture(size=0.45)[0]
            return view._picture()[0]

        return [[panel for name in row for panel in panels(name)] for row in rows]
