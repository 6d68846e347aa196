"""The junction lab."""

from __future__ import annotations

import html
from functools import partial

import ipywidgets as w
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ... import gallery
from ..._analysis.junction import JunctionState
from ..._figures import style
from ..._figures.focus import colours
from ..._figures.frames import Frames
from ..._figures.junction_state import lab_panels
from ..._model import Network
from ..._model.checks import Floats
from ..._simulation.progress import compile_notice
from .._base import label_slider, set_range, show
from .._controls.playback import PlayControls
from .._controls.settings import AlphaSliders
from .._drawn import Drawn, Rows
from .._state.setup import Setup
from .._state.shared import Clock, Selection
from .._state.traits import Computed
from .._views.canvas import Figures


class JunctionLab(Drawn):
    """Set the densities and shares at a junction, and see what every flux does. No PDE is solved.

    Parameters
    ----------
    source : Network or xarray.Dataset, optional
        A network or a result, whose selected junction is shown. By default, the paper's.
    densities : array_like, optional
        Those on the incoming roads, and then on the outgoing. By default they are the initial
        ones or, for a result, those at the clock's time.
    clock : Clock, optional
        The time to follow in a result.
    selection : Selection, optional
        The junction to follow.
    """

    def __init__(
        self,
        source: Network | xr.Dataset | None = None,
        densities: ArrayLike | None = None,
        *,
        clock: Clock | None = None,
        selection: Selection | None = None,
    ) -> None:
        if source is None:
            source = gallery.network("inside-vs-outside").with_road("1", initial=0.3)
        self._frames = None if isinstance(source, Network) else Frames.of(source)
        self.setup, self.clock = Setup(self._frames or source), clock or Clock()
        self.selection = selection or Selection(self._frames or source)
        self._state = JunctionState(self.setup.network, self.selection.junction, densities)
        with compile_notice():
            self._state.table()
        super().__init__()
        most = max(len(j.incoming) + len(j.outgoing) for j in self.setup.network.junctions)
        self._sliders = [w.FloatSlider() for _ in range(most)]
        for k, slider in enumerate(self._sliders):
            self._on_input(slider, partial(self._move, k))
        self._flux = w.Dropdown(description="threshold", options=["alpha-inside", "alpha-outside"])
        self._on_input(self._flux, lambda _: self._draw())
        self._figures = Figures(self._picture()[0], 290)
        self._figures.layout.flex = "1 1 0"
        self._table = w.HTML().add_class("netdg-table")
        side = w.VBox(
            [*self._sliders, AlphaSliders(self.setup, selection=self.selection), self._flux],
            layout={"flex": "0 0 250px"},
        ).add_class("netdg-side")
        player = (
            [PlayControls(self._frames, clock=self.clock)] if self._frames and not clock else []
        )
        self._hold(*player, w.HBox([side, self._figures]), self._table, self._error)
        self._follow(self.setup, "revision", lambda: self._show(self._state.densities))
        self._follow(self.selection, "focus", self._change_junction)
        if self._frames:
            self._follow(self.clock, "time", lambda: self._show(self._recorded()))
        self._show(self._recorded() if densities is None else densities)

    @Computed
    def densities(self) -> Floats:
        """The densities at the junction, on the incoming roads and then on the outgoing."""
        return self._state.densities.copy()

    @densities.on_assign
    def _set_densities(self, densities: ArrayLike) -> None:
        self._show(densities)

    @Computed
    def table(self) -> pd.DataFrame:
        """The turn flows and distribution errors under every flux."""
        return self._state.table()

    def _recorded(self) -> Floats | None:
        if self._frames is None or self.selection.junction is None:
            return None
        frames, junction = self._frames, self.setup.network.junction(self.selection.junction)
        now = frames["density"][frames.nearest(self.clock.time)]
        return np.r_[
            now[frames.rows(junction.incoming), -1], now[frames.rows(junction.outgoing), 0]
        ]

    def _change_junction(self) -> None:
        if self.selection.junction not in (None, self._state.junction.name):
            self._show(self._recorded())

    def _move(self, k: int, density: float) -> None:
        densities = self.densities
        densities[k] = density
        self._show(densities)

    def _show(self, densities: ArrayLike | None) -> None:
        name = self.selection.junction or self._state.junction.name
        self._state = state = JunctionState(self.setup.network, name, densities)
        roads = state.junction.incoming + state.junction.outgoing
        palette = colours(state.network, roads)
        with self._quietly():
            for k, slider in enumerate(self._sliders):
                show(slider, k < len(roads))
                if k < len(roads):
                    label_slider(slider, "ρ on", roads[k], palette[roads[k]], max(map(len, roads)))
                    slider.tooltip = roads[k]
                    set_range(slider, state.diagrams[k].rho_max, state.densities[k])
        self._draw()

    def _draw(self) -> None:
        self._figures.draw(self._picture()[0])
        table = self.table
        largest = max(diagram.capacity for diagram in self._state.diagrams)
        head = "".join(f"<th>{html.escape(name)}</th>" for name in ["flux", *table.columns])
        rows = "".join(
            f"<tr><th>{html.escape(style.flux_label(flux))}</th>"
            + "".join(f"<td>{style.count_text(value, largest)}</td>" for value in values)
            + "</tr>"
            for flux, values in zip(table.index, table.values, strict=True)
        )
        self._table.value = f"<table><tr>{head}</tr>{rows}</table>"
        self._announce()

    def _picture(self) -> Rows:
        return [lab_panels(self._state, self._flux.value)]
