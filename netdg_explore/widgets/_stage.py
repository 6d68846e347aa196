"""The explorer's main area: which views are on show, and where."""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from .._views.frames import Frames
from ._base import Component, Rows
from ._state import Clock, Selection
from ._views import ErrorTrace, NetworkMap, RoadPlot, SpaceTimePlot

MODES = ("roads", "map", "space-time", "code")
HEIGHT = 500

# For (mode, comparing): the grid's columns, then each row's views with their figures' heights.
_GRIDS: dict[tuple[str, bool], tuple[str, list[dict[str, int]]]] = {
    ("roads", False): ("3fr 2fr", [{"roads": 245, "map": 222}, {"errors": 195}]),
    ("roads", True): ("1fr 1fr", [{"roads": 240, "other_roads": 240}, {"errors": 195}]),
    ("map", False): ("3fr 2fr", [{"map": 415, "roads": 320}]),
    ("map", True): ("1fr 1fr", [{"map": 400, "other_map": 400}]),
    ("space-time", False): ("1fr", [{"space_time": 470}]),
    ("space-time", True): ("1fr 1fr", [{"space_time": 470, "other_space_time": 470}]),
}
_KINDS = {"roads": RoadPlot, "map": NetworkMap, "space_time": SpaceTimePlot}


class Stage(Component):
    """All views are built at the start. Those that are off stage draw nothing."""

    def __init__(
        self, frames: Frames, clock: Clock, selection: Selection, code: Callable[[], str]
    ) -> None:
        super().__init__()
        shared: dict[str, Any] = {"clock": clock, "selection": selection}
        self.views: dict[str, Any] = {"errors": ErrorTrace(frames, **shared)}
        for name, kind in _KINDS.items():
            self.views |= {prefix + name: kind(frames, **shared) for prefix in ("", "other_")}
        for view in self.views.values():  # A sheet that comes or goes restyles the whole page.
            view.children = tuple(child for child in view.children if child is not view._style)
        self.views["errors"].add_class("netdg-wide")
        self._code, self._listing = code, w.HTML(_dom_classes=["netdg-code"])
        self._listing.layout.max_height = f"{HEIGHT}px"
        self._grid = w.GridBox()
        self._hold(self._grid)
        self.add_class("netdg-stage")
        self.layout.flex, self.layout.min_width = "1 1 0", "0"
        self._rows: list[dict[str, int]] = []
        self._follow(clock, "time", self._list_code)
        self._follow(selection, "focus", self._list_code)

    def present(self, mode: str, quantity: str, frames: Frames, other: Frames | None) -> None:
        columns, self._rows = _GRIDS.get((mode, other is not None), ("1fr", []))
        heights = {name: height for row in self._rows for name, height in row.items()}
        self.views["errors"]._other = other
        for name, view in self.views.items():
            view._active, view._quantity = name in heights, quantity
            if isinstance(view, NetworkMap) and view._active:
                view._aspect = 1.2 if mode == "roads" else 0.8 if other else 0.95
                view._titled = other is not None
            if view._active:
                view._resize(heights[name])
            view.dataset = other if other and name.startswith("other_") else frames
        self._grid.layout.grid_template_columns = " ".join(
            f"minmax(0, {c})" for c in columns.split()
        )
        self._grid.children = tuple(self.views[name] for name in heights) or (self._listing,)
        self._grid._dom_classes = ("netdg-tall-keys",) if mode == "map" else ()
        self._list_code()

    def _list_code(self) -> None:
        if not self._rows:
            self._listing.value = f"<pre>{html.escape(self._code())}</pre>"

    def _picture(self) -> Rows:
        return [
            [panel for name in row for panel in self.views[name]._picture()[0]]
            for row in self._rows
        ]
