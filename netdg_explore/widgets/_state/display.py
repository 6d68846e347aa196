"""What an explorer is showing: the view, quantity, time and selection. It has no widgets."""

from collections.abc import Mapping
from typing import Any

import traitlets

from ... import _drawing
from ..._figures import style
from ..._figures.own_trace import TraceFunction
from .basemap import Basemap
from .scenario import Scenario
from .shared import Clock, Selection

_A_QUEUE = 3  # Vehicles. In the paper's units, a hundredth of them all is one too.
OWN = "own: "  # How the name of a user's plot begins.
MODES = {
    "roads": "The selected junction's roads, and what happens there in time",
    "details": "The same with a map, two more traces and the check of conservation",
    "map": "The whole network",
    "space-time": "A route against time, with the paths of vehicles",
    "code": "A script that computes and draws what is on show",
}


class DisplayState(traitlets.HasTraits):
    view = traitlets.Unicode()
    quantity = traitlets.Unicode("density")

    def __init__(
        self, scenario: Scenario, basemap: Basemap | None, panels: Mapping[str, TraceFunction]
    ) -> None:
        frames = scenario.results.frames
        self._scenario, self.basemap, self.panels = scenario, basemap, panels
        self.awaited_closure: tuple[float, float] | None = None  # When it starts and ends.
        scenario._observe_unguarded(self._drop_the_change, "baseline")
        scenario._observe_unguarded(self._follow_the_result, "revision")
        scenario._observe_unguarded(lambda _: setattr(self, "awaited_closure", None), "error")
        self.clock, self.selection = Clock(), Selection(frames)
        for shared in (self.clock, self.selection):
            shared._on_failure = scenario._on_failure
        first_roads = frames.rows(self.selection.focus.roads(frames.network))
        queues_elsewhere = frames.queues[:, first_roads].max() < 0.1 * frames.queues.max()
        on_the_map = (
            frames.is_town or basemap or queues_elsewhere or _drawing.is_blank(frames.network)
        )
        super().__init__(view="map" if on_the_map else "roads")

    @traitlets.observe("view")
    def _remember(self, _: object) -> None:
        if self.view != "code":
            self.drawn_view = self.view  # The script draws what was last on show.

    def _drop_the_change(self, baseline: Any) -> None:
        if self.quantity in style.CHANGES and not baseline.new:
            self.quantity = "delay"

    def _follow_the_result(self, _: object) -> None:
        frames, was_blank = (
            self._scenario.results.frames,
            _drawing.is_blank(self.selection._network),
        )
        self.selection._move_to(frames.network)
        if self.awaited_closure and self._scenario.baseline:
            self.clock.time = self._time_of_the_longest_queue(*self.awaited_closure)
        elif was_blank:  # The first road shows with its traffic at its fullest.
            self.clock.time = 0.4 * frames.span[1]
        self.clock.time, self.awaited_closure = min(self.clock.time, frames.span[1]), None

    def _time_of_the_longest_queue(self, start: float, end: float) -> float:
        """Of the queue that a closure adds while it stands. If all go round, a time within it."""
        frames, baseline = self._scenario.results.frames, self._scenario.baseline.frames
        added = frames.queues.sum(axis=1) - baseline.queues.sum(axis=1)
        added *= (start <= frames.times) & (frames.times < end)
        if added.max() <= min(_A_QUEUE, 0.01 * frames["vehicles"].sum(axis=1).max()):
            return start + 0.75 * (end - start)
        return float(frames.times[added.argmax()])

    def rows(self, comparing: bool) -> list[list[str]]:
        """The views of the last drawn mode. A name with "other" draws the compared run."""
        if self.drawn_view == "details":
            return [["roads", "other-roads" if comparing else "map"], ["traces"]]
        kinds = ["junction", "roads"] if self.drawn_view == "roads" else [self.drawn_view]
        rows = [[kind, *[f"other-{kind}"] * comparing] for kind in kinds]
        if self.selection.route and self.drawn_view != "roads":
            rows.append(["travel-time", *["space-time"] * (self.drawn_view == "map")])
        return rows

    @property
    def bottom_row(self) -> list[str]:
        """The user's own plots, which every mode shows, and the trace under the roads."""
        return [OWN + title for title in self.panels] + ["trace"] * (self.drawn_view == "roads")

    def quantity_of(self, name: str) -> str:
        """Only a map can show the totals of the whole run."""
        drawable = style.MAP_QUANTITIES if name.endswith("map") else style.QUANTITIES
        return self.quantity if self.quantity in drawable else "density"
