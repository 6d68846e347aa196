"""The DG lab."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr

from ..._figures.scene import Entry, cursor
from ..._figures.solution import energy_panel, polynomial_panel
from ..._figures.style import GREY
from ..._model import Junction, Network, Road, checks
from ..._model.road import Initial
from ..._simulation.solve import solve
from .._base import set_range
from .._drawn import Drawn, Rows
from .._state.setup import DEGREE_CHOICES, LIMITER_CHOICES
from .._state.traits import Computed
from .._views.canvas import Figures

_FINE_CELLS = 600
_CELLS = (2, 4, 6, 8, 12, 20, 40)
_T_END = 1


def _wave(x: Any) -> Any:
    return 0.4 + 0.25 * np.sin(2 * np.pi * x)


class DGLab(Drawn):
    """The polynomial in each cell of a coarse mesh on a ring of length 1, beside a fine solution.

    Parameters
    ----------
    initial : float, Piecewise, array_like or callable, optional
        The ring's density, as for a `Road`. By default, a smooth wave that breaks at t = 1/π.
    cells : int, default 8
        The coarse mesh.
    degree : int, default 1
        The degree of the polynomials.
    limiter : {"minmod", "bounds", None}, default "minmod"
        As in `solve`.
    time : float, default 0
        The time to open at, up to 1.

    Examples
    --------
    >>> lab = nd.widgets.DGLab(nd.Piecewise([0.2, 0.5], [0.2, 0.7, 0.2]), degree=2)
    >>> lab.dataset.coefficients.shape
    (101, 8, 3)
    """

    def __init__(
        self,
        initial: Initial | None = None,
        *,
        cells: int = 8,
        degree: int = 1,
        limiter: str | None = "minmod",
        time: float = 0,
    ) -> None:
        if not 0 <= checks.number(time, "time") <= _T_END:
            raise ValueError(f"time must lie between 0 and {_T_END}, not at {time:g}.")
        seam = Junction("seam", ["ring"], ["ring"], [[1]])
        self._ring = Network(
            [Road("ring", 1, initial=_wave if initial is None else initial)], [seam]
        )
        self._options = {
            "degree": degree,
            "limiter": limiter,
            "cells": checks.count(cells, "cells"),
        }
        self._coarse, self._time = self._solve(**self._options), round(time, 2)
        self._fine = self._solve(cells=_FINE_CELLS, positions=_FINE_CELLS)
        self._fine_energy = energy_panel({"": self._fine})
        super().__init__()
        choices = {
            "degree": DEGREE_CHOICES,
            "limiter": LIMITER_CHOICES,
            "cells": [(str(n), n) for n in sorted({*_CELLS, cells})],
        }
        self._dropdowns = {
            name: w.Dropdown(description=name, options=options, value=self._options[name] or 0)
            for name, options in choices.items()
        }
        for name, dropdown in self._dropdowns.items():
            self._on_input(dropdown, partial(self._choose, name))
        slider = w.FloatSlider(description="time")
        set_range(slider, _T_END, self._time)
        self._on_input(slider, self._move)
        self._figures = Figures(self._picture()[0], 280)
        self._figures.children[0].layout.flex = "2 1 400px"
        controls = w.HBox([*self._dropdowns.values(), slider]).add_class("netdg-row")
        self._hold(controls, self._figures, self._error)

    @Computed
    def dataset(self) -> xr.Dataset:
        """The coarse result, with its coefficients."""
        return self._coarse

    def _solve(self, **options: Any) -> xr.Dataset:
        return solve(self._ring, _T_END, coefficients=True, **options)

    def _choose(self, name: str, value: Any) -> None:
        options = self._options | {name: (value or None) if name == "limiter" else value}
        try:
            self._coarse, self._options = self._solve(**options), options
        finally:  # A refused choice goes back to the one that is on show.
            with self._quietly():
                self._dropdowns[name].value = self._options[name] or 0
        self._show_error("")
        self._figures.draw(self._picture()[0])
        self._announce()

    def _move(self, time: float) -> None:
        self._time = round(time, 2)
        self._figures.draw(self._picture()[0])
        self._announce()

    def _picture(self) -> Rows:
        name, fine = f"degree {self._options['degree']}", self._fine.sel(time=self._time)
        reference = (f"{_FINE_CELLS} cells", fine.x.values[0], fine.density.values[0])
        along = polynomial_panel({name: self.dataset}, "ring", self._time, reference=reference)
        energy, best = energy_panel({name: self.dataset}), self._fine_energy
        both = (*energy.y_range, *best.y_range)
        behind: Any = best.layers["result 0"]
        energy = replace(
            energy,
            y_range=(min(both), max(both)),
            key=[Entry(reference[0]), *energy.key],
            layers={
                "reference": replace(behind, colours=[GREY], width=6, opacity=0.4),
                **energy.layers,
                "moment": cursor(self._time, (min(both), max(both))),
            },
        )
        return [[replace(along, y_range=(-0.05, 1.05)), energy]]
