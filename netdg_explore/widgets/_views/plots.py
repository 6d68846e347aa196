"""The live plots. Each draws a Dataset at the clock's time, for the selected junction or road."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import ipywidgets as w
import xarray as xr

from ..._figures.errors import Errors
from ..._figures.focus import main_route
from ..._figures.frames import Frames
from ..._figures.own_trace import OwnTrace
from ..._figures.profile import Profile
from ..._figures.queues import Queues, TravelTimes
from ..._figures.scene import Panel, Traces
from ..._figures.space_time import SpaceTime
from .._drawn import Rows, by_name
from .._state.shared import Clock, Selection
from .._state.traits import error_text
from .canvas import Canvas, key_html
from .view import Content, View


class _Plot(View):
    """A view that is a row of bqplot figures."""

    _HEIGHT = 260
    _NAME = ""  # Of its one panel in `data`. Several go by their titles.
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
        panels = self._panels(self._frame)
        for canvas, panel in zip(self._canvases, panels, strict=True):
            canvas.draw(panel)
        self._key.value = key_html(panels[-1].key, panels[-1].colour_bar)

    def _on_show(self) -> dict[str, Panel]:
        panels = (canvas.panel for canvas in self._canvases)
        return by_name((self._NAME or panel.title or "trace", panel) for panel in panels)

    def _picture(self) -> Rows:
        return [self._panels(self._frame)]


class RoadPlot(_Plot):
    """Density, flow or speed along the selected junction's roads, or along a route.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    clock : Clock, optional
        The time to follow. By default it has one of its own, with play controls.
    selection : Selection, optional
        The junction and road to follow. By default it has one of its own.
    quantity : {"density", "flow", "speed"}, default "density"
        What to draw.
    route : str or sequence of str, optional
        Consecutive roads to draw, in place of the junction's.

    Examples
    --------
    >>> plot = nd.widgets.RoadPlot(nd.solve(nd.gallery.network("jammed-branch"), 4))
    >>> plot.data["roads"]["roads"].sel(curve="1").max().item()
    1.0
    """

    _NAME = "roads"

    def __init__(
        self,
        dataset: xr.Dataset | Frames,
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

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    compare : xarray.Dataset, optional
        A second result on the same network, drawn dashed.
    clock : Clock, optional
        The time to follow. By default it has one of its own, with play controls.
    selection : Selection, optional
        The junction and road to follow. By default it has one of its own.
    """

    _HEIGHT = 190

    def __init__(
        self,
        dataset: xr.Dataset | Frames,
        compare: xr.Dataset | Frames | None = None,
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
    """A space–time diagram of a route, with the trajectories of some vehicles.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    route : str or sequence of str, optional
        Consecutive roads. By default the selection's route, or else one through its road.
    clock : Clock, optional
        The time to follow. By default it has one of its own, with play controls.
    selection : Selection, optional
        The junction and road to follow. By default it has one of its own.
    quantity : {"density", "flow", "speed"}, default "density"
        What to draw.
    """

    _HEIGHT, _NAME = 340, "space-time"

    def __init__(
        self,
        dataset: xr.Dataset | Frames,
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


class Trace(_Plot):
    """A plot of your own: any function of a result, against time, with the time cursor.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    function : callable
        It takes the result, and returns a DataArray over time. One more dimension gives a curve
        for each of its values.
    title : str, default ""
        The plot's title, and its name in `data`.
    compare : xarray.Dataset, optional
        A second result, drawn dashed.
    clock : Clock, optional
        The time to follow. By default it has one of its own, with play controls.

    Examples
    --------
    >>> ds = nd.solve(nd.gallery.network("jammed-branch"), 4)
    >>> print(nd.widgets.Trace(ds, lambda ds: ds.vehicles.sum("road"), title="all").describe())
    Trace at t = 0
    all: vehicles against time
      vehicles: 1.000 1.000 1.000 1.000 1.000, from 1.000 to 1.000
    """

    _HEIGHT = 220

    def __init__(
        self,
        dataset: xr.Dataset | Frames,
        function: Callable[[xr.Dataset], xr.DataArray],
        *,
        title: str = "",
        compare: xr.Dataset | Frames | None = None,
        clock: Clock | None = None,
    ) -> None:
        if not callable(function):
            raise ValueError(
                f"A plot needs a function of the result, such as lambda ds: ds.vehicles, "
                f"and not a {type(function).__name__}."
            )
        self._function, self._title = function, str(title)
        super().__init__(dataset, clock, None, other=compare)

    @property
    def _can_draw(self) -> bool:
        return self._active

    def _prepare(self) -> None:
        frames, _, other, baseline = self._content
        self._traces = OwnTrace(self._function, self._title, frames, other, baseline)

    def _present(self, content: Content | None) -> None:
        """In an explorer, the other views go on. This one must not keep an earlier result."""
        if not (self._active and content == self._content):
            self._show_error("")
        try:
            super()._present(content)
        except Exception as error:
            self._traces = Traces(self._frames.times, [replace(self._canvases[0].panel, layers={})])
            self._move()
            self._show_error(f"The plot {self._title!r} failed. {error_text(error)}")
