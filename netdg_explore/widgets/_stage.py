"""The explorer's main area, which holds the views that are on show."""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ._base import Component, Rows
from ._export import BrowserButton
from ._map import NetworkMap
from ._scenario import Scenario
from ._showing import MODES, Showing
from ._views import Content, ErrorTrace, RoadPlot, SpaceTimePlot, TravelTimePlot, View

_KINDS: dict[str, Any] = {
    "roads": RoadPlot,
    "map": NetworkMap,
    "space-time": SpaceTimePlot,
    "traces": ErrorTrace,
    "travel-time": TravelTimePlot,
}


class Stage(Component):
    """A view is built when it is first wanted, and then kept. style.css places them."""

    def __init__(self, scenario: Scenario, showing: Showing, code: Callable[[], str]) -> None:
        super().__init__()
        self._scenario, self._showing, self._code = scenario, showing, code
        self._views: dict[str, View] = {}
        self._rows: list[list[str]] = []
        self._listing = w.HTML().add_class("netdg-code")
        self._copy = BrowserButton(description="copy", hint="Copy the script", text="")
        self._copy.add_class("netdg-copy")
        self._grid = w.GridBox()
        self._hold(self._grid)
        self.add_class("netdg-stage")
        self._follow(scenario, "revision", self._present)
        self._follow(scenario, "baseline", self._present)
        self._follow(showing, "view", self._present)
        self._follow(showing, "quantity", self._present)
        self._follow(showing.selection, "route", self._present)
        self._follow(showing.selection, "focus", self._list_code)
        self._follow(showing.clock, "time", self._list_code)
        self._present()

    def _present(self) -> None:
        showing, comparing = self._showing, self._scenario.results.other is not None
        self._rows = [] if showing.view == "code" else showing.rows(comparing)
        names = [name for row in self._rows for name in row]
        for name in names:
            if name not in self._views:
                self._views[name] = self._new_view(name)
        for name, view in self._views.items():
            view._present(self._content(name) if name in names else None)
        self._grid.children = [self._views[name] for name in names] or [self._listing, self._copy]
        states = {f"shows-{mode}": mode == showing.view for mode in MODES}
        states |= {"pair": comparing, "route": bool(showing.selection.route)}
        with self._grid.hold_sync():
            for state, holds in states.items():
                (self._grid.add_class if holds else self._grid.remove_class)(f"netdg-{state}")
        self._list_code()

    def _new_view(self, name: str) -> View:
        showing, kind = self._showing, name.removeprefix("other-")
        view = _KINDS[kind](
            self._content(name).frames, clock=showing.clock, selection=showing.selection
        )
        view._join(shares_errors=False)
        return view.add_class(f"netdg-{kind}")

    def _content(self, name: str) -> Content:
        (_, frames, other, *_), baseline = self._scenario.results, self._scenario.baseline
        if other and name.startswith("other-"):
            frames, other = other, frames
        return Content(frames, self._showing.quantity_of(name), other, baseline and baseline.frames)

    def _list_code(self) -> None:
        if not self._rows:
            self._copy.text = self._code()
            self._listing.value = f"<pre>{html.escape(self._copy.text)}</pre>"

    def _picture(self) -> Rows:
        def panels(view: View) -> Rows:
            if isinstance(view, NetworkMap) and len(self._rows) > 1:
                return view._picture(size=0.45)
            return view._picture()

        return [[p for name in row for p in panels(self._views[name])[0]] for row in self._rows]
