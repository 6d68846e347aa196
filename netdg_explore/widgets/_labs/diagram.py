"""A fundamental diagram with sliders for its parameters."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w

from ..._figures.junction_state import diagram_panels
from ..._model import Diagram, Greenshields
from .._base import set_range
from .._drawn import Drawn, Rows
from .._state.traits import Computed
from .._views.canvas import Canvas, key_html

_ROOM = 1.5  # Sliders and axes reach this far, so a change shows as a change of shape.


class DiagramPlot(Drawn):
    """A fundamental diagram with sliders: speed, flow, demand and supply against density.

    Parameters
    ----------
    diagram : Greenshields, Triangular or Tabulated, optional
        The diagram to start from. By default, the paper's.
    """

    def __init__(self, diagram: Diagram | None = None) -> None:
        super().__init__()
        self._diagram: Any = diagram or Greenshields()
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

    @Computed
    def diagram(self) -> Diagram:
        """The diagram on show. Assign another of the same kind to draw that."""
        return self._diagram

    @diagram.on_assign
    def _set_diagram(self, diagram: Diagram) -> None:
        if type(diagram) is not type(self._diagram):
            raise ValueError(
                f"Its sliders are those of a {type(self._diagram).__name__}. Give one."
            )
        self._diagram = diagram
        with self._quietly():
            for name, slider in self._sliders.items():
                value = getattr(diagram, name)
                set_range(slider, max(slider.max, value), value)
        self._draw()

    def _change(self, name: str, value: float) -> None:
        self._diagram = replace(self._diagram, **{name: value})
        self._draw()

    def _draw(self) -> None:
        self._show_error("")
        for canvas, panel in zip(self._canvases, self._picture()[0], strict=True):
            canvas.draw(panel)
        self._announce()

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
