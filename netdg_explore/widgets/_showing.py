"""What an explorer is showing: the view, quantity, time and selection. It has no widgets."""

from typing import Any

import traitlets

from .._views import style
from ._scenario import Scenario
from ._state import Clock, Selection

MODES = {
    "roads": "The selected junction's roads, and what happens there in time",
    "map": "The whole network",
    "space-time": "A route against time, with the paths of vehicles",
    "code": "A script that computes and draws what is on show",
}


class Showing(traitlets.HasTraits):
    view = traitlets.Unicode()
    quantity = traitlets.Unicode("density")

    def __init__(self, scenario: Scenario) -> None:
        frames = scenario.results.frames
        scenario.observe(self._drop_the_change, "baseline")
        self.clock, self.selection = Clock(), Selection(frames)
        super().__init__(view="map" if frames.is_town else "roads")

    @traitlets.observe("view")
    def _remember(self, _: object) -> None:
        if self.view != "code":
            self.drawn_view = self.view  # The script draws what was last on show.

    def _drop_the_change(self, baseline: Any) -> None:
        if self.quantity == "change" and not baseline.new:
            self.quantity = "delay"

    def rows(self, comparing: bool) -> list[list[str]]:
        """The views of the last drawn mode. A name with "other" draws the compared run."""
        if self.drawn_view == "roads":
            return [["roads", "other-roads" if comparing else "map"], ["traces"]]
        rows = [[self.drawn_view, *[f"other-{self.drawn_view}"] * comparing]]
        if self.selection.route:
            rows.append(["travel-time", *["space-time"] * (self.drawn_view == "map")])
        return rows

    def quantity_of(self, name: str) -> str:
        """Only a map can show the totals of the whole run."""
        drawable = style.MAP_QUANTITIES if name.endswith("map") else style.QUANTITIES
        return self.quantity if self.quantity in drawable else "density"
