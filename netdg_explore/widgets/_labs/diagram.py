"""A fundamental diagram with sliders for its parameters."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w

from ..._figures.junction_state import diagram_panels
from ..._model import Diagram, Greenshields
from .._base import Component, Rows, set_range
from .._views.canvas import Canvas, key_html

_ROOM = 1.5  # Sliders and axes reach this far, so a change shows as a change of shape.


class DiagramPlot(Component):
    """Speed, flow, demand and supply against density. `diagram` is the one on show."""

    def __init__(self, diagram: Diagram | None = None) -> None:
        super().__init__()
        self.diagram: Any = diagram or Greenshields()
        self._first = diagram_panels(self.diagram)
        self._sliders = {
            name: w.FloatSlider(description=name, layout={"flex": "1 1 0"})
            for name in ("v_max", "capacity", "rho_max")
            if name in vars(self.diagram)
        }
        for name, slider in self._sliders.items():
            set_range(slider, _ROOM * getattr(self.diagram, name), getattr(self.diagram, name))
            self._on_input(slider, partial(self._change, name))
        self._canvases = [Canvas(panel, 230) for panel in self._picture()[0]]
        key = w.HTML(key_html(self._first[-1].key)).add_class("netdg-key")
        self._hold(
            w.HBox(list(self._sliders.values())),
            w.HBox(self._canvases),
            key,
            self._error,
        )

    def _change(self, name: str, value: float) -> None:
        self.diagram = replace(self.diagram, **{name: value})
        self._show_error("")
        for canvas, panel in zip(self._canvases, self._picture()[0], strict=True):
            canvas.draw(panel)

    def _picture(self) -> Rows:
        return [
            [
                replace(
                    panel,
                    x_range=(0, _ROOM * first.x_range[1]),
                    y_range=(0, max(_ROOM * first.y_range[1], panel.y_range[1])),
                )
                for panel, first in zip(diagram_panels(self.diagram), self._first, strict=True)
            ]
        ]
