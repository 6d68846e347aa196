"""The live views. Each draws a Dataset at the clock's time, for the selected junction or road."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bqplot as bq
import ipywidgets as w
import xarray as xr

from .._analysis.routes import checked_route
from .._views.atlas import Atlas, Sheet
from .._views.errors import Errors
from .._views.focus import main_route
from .._views.frames import Frames, check_quantity
from .._views.network_map import Map
from .._views.profile import Profile
from .._views.scene import Panel
from .._views.space_time import SpaceTime
from ._base import Component, Rows
from ._canvas import Canvas, key_html
from ._navigation import PlayControls
from ._state import Clock, Selection

Result = xr.Dataset | Frames


class _View(Component):
    """Assign to `dataset` to show another result on the same network."""

    def __init__(
        self,
        dataset: Result,
        clock: Clock | None,
        selection: Selection | None,
        quantity: str,
        height: int,
        route: str | Sequence[str] | None = None,
    ) -> None:
        frames, quantity = Frames.of(dataset), check_quantity(quantity)
        self._route = None if route is None else checked_route(frames.network, route)
        self._frames, self._quantity, self._active = frames, quantity, True
        self.clock, self.selection = clock or Clock(), selection or Selection(frames)
        self._prepare()
        panels = self._panels(frames.nearest(self.clock.time))
        super().__init__()
        first = Canvas(panels[0], height)
        self._canvases = [first, *(Canvas(panel, height, first) for panel in panels[1:])]
        self._key = w.HTML(key_html(panels[-1]), _dom_classes=["netdg-key"])
        player = [] if clock else [PlayControls(frames, clock=self.clock)]
        self._hold(*player, w.HBox(self._canvases), self._key, self._error)
        self._follow(self.clock, "time", self._draw)
        self._follow(self.selection, "focus", self._refresh)

    @property
    def dataset(self) -> xr.Dataset:
        return self._frames.dataset

    @dataset.setter
    def dataset(self, dataset: Result) -> None:
        self._frames = Frames.of(dataset)
        self._refresh()

    @property
    def quantity(self) -> str:
        """What is drawn: "density", "flow" or "speed"."""
        return self._quantity

    @quantity.setter
    def quantity(self, quantity: str) -> None:
        self._quantity = check_quantity(quantity)
        self._refresh()

    def _prepare(self) -> None:
        """Work out all that does not depend on the time."""
        raise NotImplementedError

    def _panels(self, frame: int) -> list[Panel]:
        raise NotImplementedError

    def _resize(self, height: int) -> None:
        for canvas in self._canvases:
            canvas.layout.height = f"{height}px"

    def _refresh(self) -> None:
        if self._active:
            self._prepare()
            self._draw()

    def _draw(self) -> None:
        if self._active:
            panels = self._panels(self._frames.nearest(self.clock.time))
            for canvas, panel in zip(self._canvases, panels, strict=True):
                canvas.draw(panel)
            self._key.value = key_html(panels[-1])

    def _picture(self) -> Rows:
        return [self._panels(self._frames.nearest(self.clock.time))]


class RoadPlot(_View):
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
        super().__init__(dataset, clock, selection, quantity, height=260, route=route)

    def _prepare(self) -> None:
        self._profile = Profile(self._frames, self.selection.focus, self._quantity, self._route)

    def _panels(self, frame: int) -> list[Panel]:
        return [self._profile.at(frame, counts=True)]

    def _picture(self) -> Rows:
        frame = self._frames.nearest(self.clock.time)
        return [[replace(self._profile.at(frame), title=self._frames.title(frame))]]


class ErrorTrace(_View):
    """E_j at the selected junction, its integral, and the wanted against the realised split."""

    def __init__(
        self,
        dataset: Result,
        compare: Result | None = None,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
    ) -> None:
        self._other = None if compare is None else Frames.of(compare)
        super().__init__(dataset, clock, selection, "density", height=190)

    def _prepare(self) -> None:
        self._errors = Errors(self._frames, self.selection.focus, self._other)

    def _panels(self, frame: int) -> list[Panel]:
        return self._errors.at(frame)


class SpaceTimePlot(_View):
    """A `route` against time, with trajectories. By default it runs through the selected road."""

    def __init__(
        self,
        dataset: Result,
        route: str | Sequence[str] | None = None,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
    ) -> None:
        super().__init__(dataset, clock, selection, quantity, height=340, route=route)

    def _prepare(self) -> None:
        route = self._route or main_route(self._frames.network, self.selection.road)
        self._diagram = SpaceTime(self._frames, route, self._quantity)

    def _panels(self, frame: int) -> list[Panel]:
        return [self._diagram.at(frame)]


class NetworkMap(_View):
    """The network coloured along each road. A click selects, and zooming closes in on that."""

    def __init__(
        self,
        dataset: Result,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
        quantity: str = "density",
    ) -> None:
        self._sheet: Any = None
        self._titled = False
        self._aspect, self._height, self._zoom = 1.6, 400, 1.0
        super().__init__(dataset, clock, selection, quantity, self._height)
        canvas = self._canvases[0]
        # A Scatter that adds a point for each click is how bqplot tells where a click was.
        self._clicks = bq.Scatter(
            scales=canvas._scales, interactions={"click": "add"}, opacities=[0]
        )
        canvas.marks = [*canvas.marks, self._clicks]
        self._on_input(self._clicks, lambda _: self._click(), "y")
        self._zoom_slider = w.FloatLogSlider(
            1, base=2, min=0, max=6, step=0.5, description="zoom", readout_format=".1f"
        )
        self._zoom_slider.layout.width, self._zoom_slider.layout.margin = "240px", "0 auto"
        self._zoom_slider.style.description_width = "auto"
        self._on_input(self._zoom_slider, self._set_zoom)
        self.children = (*self.children, self._zoom_slider)
        self.add_class("netdg-map")
        self._resize(self._height)

    def _resize(self, height: int) -> None:
        super()._resize(height)
        self._height = height
        canvas = self._canvases[0]
        with canvas.hold_trait_notifications():
            canvas.min_aspect_ratio = canvas.max_aspect_ratio = self._aspect
        canvas.layout.max_width = f"{round(height * self._aspect)}px"

    def _prepare(self) -> None:
        network, sheet = self._frames.network, self._sheet
        atlas = sheet.atlas if sheet and sheet.atlas.fits(network) else Atlas(network)
        junction, road = self.selection.focus
        centre = 0j
        if self._zoom > 1:
            on_road = atlas.place(network._road_index[road], 0.5)
            centre = atlas.nodes[network._junction_index[junction]] if junction else on_road
        wanted = (
            atlas,
            len(self._frames["position"]),
            self._aspect,
            self._height,
            self._zoom,
            centre,
        )
        if not sheet or sheet.made_for != wanted:
            self._sheet = Sheet(*wanted)
        self._map = Map(self._frames, self._sheet, self.selection.focus, self._quantity)

    def _panels(self, frame: int) -> list[Panel]:
        return [replace(self._map.at(frame), title=self._frames.flux if self._titled else "")]

    def _set_zoom(self, zoom: float) -> None:
        self._zoom = zoom
        self._refresh()

    def _click(self) -> None:
        point = complex(self._clicks.x[-1], self._clicks.y[-1])
        if focus := self._sheet.pick(self._frames.network, point):
            self.selection.focus = focus
