"""The live plots. Each draws a Dataset at the clock's time, for the selected junction or road."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import ipywidgets as w
import xarray as xr

from ..._analysis.routes import checked_route
from ..._figures.errors import Errors
from ..._figures.focus import main_route
from ..._figures.frames import Frames, check_quantity
from ..._figures.profile import Profile
from ..._figures.queues import Queues, TravelTimes
from ..._figures.scene import Panel, Traces
from ..._figures.space_time import SpaceTime
from .._base import Component, Rows
from .._controls.playback import PlayControls
from .._state.shared import Clock, Selection
from .canvas import Canvas, key_html

Result = xr.Dataset | Frames


class Content(NamedTuple):
    """What a view draws."""

    frames: Frames
    quantity: str = "density"
    other: Frames | None = None  # The run under the compared flux.
    baseline: Frames | None = None


class View(Component):
    """Assign to `dataset` to show another result on the same network."""

    def __init__(
        self,
        dataset: Result,
        clock: Clock | None,
        selection: Selection | None,
        quantity: str = "density",
        route: str | Sequence[str] | None = None,
        other: Result | None = None,
    ) -> None:
        frames, second = Frames.of(dataset), None if other is None else Frames.of(other)
        self._route = None if route is None else checked_route(frames.network, route)
        self._content, self._active = Content(frames, self._check(quantity), second), True
        self.clock, self.selection = clock or Clock(), selection or Selection(frames)
        self._prepare()
        super().__init__()
        self._key = w.HTML().add_class("netdg-key")
        player = [] if clock else [PlayControls(frames, clock=self.clock)]
        self._hold(*player, *self._build(), self._key, self._error)
        self._follow(self.clock, "time", self._draw)
        self._follow(self.selection, "focus", self._select)
        self._follow(self.selection, "route", self._select)

    @property
    def dataset(self) -> xr.Dataset:
        return self._frames.dataset

    @dataset.setter
    def dataset(self, dataset: Result) -> None:
        self._present(self._content._replace(frames=Frames.of(dataset)))

    @property
    def quantity(self) -> str:
        """What is drawn: "density", "flow" or "speed"."""
        return self._content.quantity

    @quantity.setter
    def quantity(self, quantity: str) -> None:
        self._present(self._content._replace(quantity=self._check(quantity)))

    @property
    def _frames(self) -> Frames:
        return self._content.frames

    @property
    def _frame(self) -> int:
        return self._frames.nearest(self.clock.time)

    def _present(self, content: Content | None) -> None:
        """With no content, the view is out of sight and draws nothing."""
        if not (self._active and content == self._content):
            self._content, self._active = content or self._content, content is not None
            self._refresh()

    def _check(self, quantity: str) -> str:
        return check_quantity(quantity)

    def _prepare(self) -> None:
        """Work out all that does not depend on the time."""
        raise NotImplementedError

    def _build(self) -> list[Any]:
        raise NotImplementedError

    def _draw(self) -> None:
        raise NotImplementedError

    @property
    def _can_draw(self) -> bool:
        """A selection may reach a drawn road a moment before the view has the new result."""
        return self._active and self.selection.focus.lies_in(self._frames.network)

    def _refresh(self) -> None:
        if self._can_draw:
            self._prepare()
            self._draw()

    def _select(self) -> None:
        self._refresh()


class _Plot(View):
    """A view that is a row of bqplot figures."""

    _HEIGHT = 260
    _traces: Traces

    def _panels(self, frame: int) -> list[Panel]:
        return self._traces.at(frame)

    def _build(self) -> list[Any]:
        panels = self._panels(self._frame)
        first = Canvas(panels[0], self._HEIGHT)
        self._canvases = [first, *(Canvas(panel, self._HEIGHT, first) for panel in panels[1:])]
        self._key.value = key_html(panels[-1].key, panels[-1].colour_bar)
        return [w.HBox(self._canvases).add_class("netdg-figures")]

    def _draw(self) -> None:
        if self._active:
            panels = self._panels(self._frame)
            for canvas, panel in zip(self._canvases, panels, strict=True):
                canvas.draw(panel)
            self._key.value = key_html(panels[-1].key, panels[-1].colour_bar)

    def _picture(self) -> Rows:
        return [self._panels(self._frame)]


class RoadPlot(_Plot):
    """Density, flow or speed along the selected junction's roads, or along a `route`."""

    def __init__(
        self,
        dataset: Result,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
        route: str | Sequence[str] | None = None,
    ) -> None:
        super().__init__(dataset, clock, selection, quantity, route)

    def _prepare(self) -> None:
        self._profile = Profile(self._frames, self.selection.focus, self.quantity, self._route)

    def _panels(self, frame: int) -> list[Panel]:
        return [self._profile.at(frame, counts=True)]

    def _picture(self) -> Rows:
        return [[replace(self._profile.at(self._frame), title=self._frames.title(self._frame))]]


class ErrorTrace(_Plot):
    """E_j at the selected junction, its integral, and the wanted against the realised split.

    With one exit there is no split, and it shows the queue, the counts and the delay.
    """

    _HEIGHT = 190

    def __init__(
        self,
        dataset: Result,
        compare: Result | None = None,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
    ) -> None:
        super().__init__(dataset, clock, selection, other=compare)

    def _prepare(self) -> None:
        focus = self.selection.focus
        kind = Errors if focus.splits(self._frames.network) else Queues
        self._traces = kind(self._frames, focus, self._content.other)


class FirstTrace(ErrorTrace):
    """Only the distribution error or, with one exit, the queue."""

    def _panels(self, frame: int) -> list[Panel]:
        panel = self._traces.at(frame)[0]
        return [replace(panel, key=[entry for entry in panel.key if entry.dash != "dotted"])]


class SpaceTimePlot(_Plot):
    """A `route` against time, with trajectories.

    By default it is the selection's route, or else one through the selected road.
    """

    _HEIGHT = 340

    def __init__(
        self,
        dataset: Result,
        route: str | Sequence[str] | None = None,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
    ) -> None:
        super().__init__(dataset, clock, selection, quantity, route)
        self.add_class("netdg-space-time")

    def _prepare(self) -> None:
        route = self._route or self.selection.route
        route = route or main_route(self._frames.network, self.selection.road)
        self._traces = SpaceTime(self._frames, route, self.quantity)


class TravelTimePlot(_Plot):
    """How long the selection's route takes, by the time of setting out."""

    def _prepare(self) -> None:
        route = self.selection.route or [self.selection.road]
        self._traces = TravelTimes(self._frames, route, self._content.baseline)
