"""The Riemann lab."""

from __future__ import annotations

import html
from functools import partial

import ipywidgets as w

from ..._figures.riemann import Riemann
from ..._model import Diagram, Greenshields
from ..._simulation.progress import compile_notice
from .._base import set_range
from .._drawn import Drawn, Rows
from .._views.canvas import Figures


class RiemannLab(Drawn):
    """The Riemann problem: one jump in density, with sliders for its two sides and for the time.

    It shows the chord on the diagram, the characteristics and some vehicles, and the exact
    solution beside a computed one.

    Parameters
    ----------
    left, right : float, optional
        The densities on each side. By default they make a shock.
    diagram : Greenshields, Triangular or Tabulated, optional
        The fundamental diagram. By default, the paper's.
    cells : int, default 40
        The mesh of the computed solution.

    Examples
    --------
    >>> nd.widgets.RiemannLab(left=1, right=0)
    RiemannLab(left=1, right=0)
    """

    def __init__(
        self,
        left: float | None = None,
        right: float | None = None,
        diagram: Diagram | None = None,
        *,
        cells: int = 40,
    ) -> None:
        diagram = diagram or Greenshields()
        jam = getattr(diagram, "rho_max", 1)
        left, right = 0.3 * jam if left is None else left, 0.9 * jam if right is None else right
        self._problem = Riemann(left, right, diagram, cells)
        self._time = 0.6 * self._problem.t_end
        with compile_notice():
            panels = self._problem.at(self._time)
        super().__init__()
        sliders = []
        for name, top, value in (
            ("left", jam, left),
            ("right", jam, right),
            ("time", self._problem.t_end, self._time),
        ):
            sliders.append(w.FloatSlider(description=name))
            set_range(sliders[-1], top, value)
            self._on_input(sliders[-1], partial(self._change, name))
        self._figures, self._caption = Figures(panels, 270), w.HTML().add_class("netdg-chosen")
        self._caption.value = html.escape(self._problem.caption)
        controls = w.HBox(sliders).add_class("netdg-row")
        self._hold(controls, self._figures, self._caption, self._error)

    def __repr__(self) -> str:
        return f"RiemannLab(left={self._problem.left:g}, right={self._problem.right:g})"

    def _change(self, name: str, value: float) -> None:
        old = self._problem
        if name == "time":
            self._time = min(value, old.t_end)
        else:
            sides = {"left": old.left, "right": old.right, name: min(value, old.diagram.rho_max)}
            self._problem = Riemann(sides["left"], sides["right"], old.diagram, old.cells)
        self._figures.draw(self._picture()[0])
        self._caption.value = html.escape(self._problem.caption)
        self._announce()

    def _picture(self) -> Rows:
        return [self._problem.at(self._time)]
