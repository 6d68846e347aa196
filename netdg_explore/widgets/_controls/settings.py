"""Controls that edit a `Setup`: shares, fluxes, traffic and the scheme."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr

from ..._figures import style
from ..._figures.focus import colours
from ..._model import Demand, Junction, Network, Piecewise, Road, Schedule, road_numbers
from ..._model.piecewise import scaled, steps_of
from ..._model.road import initial_density, starts_from_function
from ..._rounding import exponent
from ..._simulation.solve import DEFAULTS
from ..._solver.registry import Flux, find, flux_names, plain_name, with_parameters
from ..._solver.scheme.steppers import STEPPERS
from ..._solver.setup.options import CELL_FLUXES, END_CELLS, name_of
from .._base import Component, label_slider, set_options, set_range, show
from .._state.setup import DEGREE_CHOICES, LIMITER_CHOICES, Setup
from .._state.shared import Selection
from .._state.traits import error_text


class Control(Component):
    """Edits `setup`, for the junction and road of `selection`."""

    def __init__(
        self, source: Setup | Network | xr.Dataset, *, selection: Selection | None = None
    ) -> None:
        super().__init__()
        self.setup = source if isinstance(source, Setup) else Setup(source)
        self.selection = selection or Selection(self.setup.network)
        self._sliders: list[w.Widget] = []
        self._hold(*self._build(), self._error)
        if self.setup.__class__ is Setup:  # In an explorer, the selection follows the result.
            self._follow(self.setup, "_edits", lambda: self.selection._move_to(self.setup.network))
        self._follow(self.setup, "_edits", self._refresh)
        self._follow(self.selection, "focus", self._refresh)
        self._follow(self.setup, "live", self._pace)
        self._follow(self.setup, "error", lambda: self._show_error(self.setup.error))
        self._refresh()
        self._pace()

    def _build(self) -> list[w.Widget]:
        raise NotImplementedError

    def _sync(self) -> None:
        """Make the widgets show the setup."""
        raise NotImplementedError

    def _refresh(self) -> None:
        if self.selection.focus.lies_in(self.setup.network):
            with self._quietly():
                self._sync()

    def _pace(self) -> None:
        for slider in self._sliders:
            slider.continuous_update = self.setup.live

    def _refuse(self, error: BaseException) -> None:
        self.setup.error = error_text(error)
        self._refresh()

    def _slider(self, label: str, action: Any, **options: Any) -> Any:
        slider = w.FloatSlider(description=label, **options)
        self._sliders.append(slider)
        self._on_input(slider, action)
        return slider

    @property
    def _junction(self) -> Junction | None:
        name = self.selection.junction
        return self.setup.network.junction(name) if name else None

    @property
    def _source(self) -> int:
        """The place of the selected road among the incoming ones, or else of the first."""
        incoming = self._junction.incoming if self._junction else ()
        return incoming.index(self.selection.road) if self.selection.road in incoming else 0

    def _list_incoming(self, dropdown: w.Dropdown) -> None:
        assert self._junction is not None
        roads = map(self.setup.network.road, self._junction.incoming)
        set_options(dropdown, [(style.full_name(road), road.name) for road in roads])
        dropdown.index = self._source

    def _change_junction(self, **changes: Any) -> None:
        network = self.setup.network.with_junction(self.selection.junction or "", **changes)
        self.setup._change(network=network)

    def _option(self, name: str) -> Any:
        return self.setup.options.get(name, DEFAULTS[name])

    def _set_options(self, **options: Any) -> None:
        self.setup._change(options=self.setup.options | options)


class AlphaSliders(Control):
    """The shares of one incoming road. As one moves, the others make up the rest in proportion.

    Parameters
    ----------
    source : Setup, Network or xarray.Dataset
        The setup to edit, or what to make its own `setup` from.
    selection : Selection, optional
        The junction and road to act on. By default it has one of its own.
    """

    def _build(self) -> list[w.Widget]:
        self._from = w.Dropdown(description="α from")
        self._on_input(self._from, lambda road: setattr(self.selection, "road", road))
        self._note = w.HTML().add_class("netdg-note")
        self._shares = w.VBox()
        self._make_sliders()
        return [self._from, self._shares, self._note]

    def _make_sliders(self) -> None:
        """One for each exit of the largest junction, which a drawn road may enlarge."""
        exits = max((len(j.outgoing) for j in self.setup.network.junctions), default=0)
        for j in range(len(self._sliders), exits):
            self._slider("", partial(self._move, j), max=1, step=0.01)
        self._shares.children = self._sliders
        self._pace()

    def _sync(self) -> None:
        self._make_sliders()
        junction, network = self._junction, self.setup.network
        exits = junction.outgoing if junction and len(junction.outgoing) > 1 else ()
        note = "With one exit, there are no shares to set."
        if exits and self._option("routing") != "shares":
            exits, note = (), "The drivers' routes set the shares."
        elif junction and exits and isinstance(junction.alpha, Schedule):
            exits, note = (), "These shares follow a schedule."
        self._note.value = note
        show(self._from, bool(junction and exits and len(junction.incoming) > 1))
        show(self._note, bool(junction and not exits))
        for j, slider in enumerate(self._sliders):
            show(slider, j < len(exits))
        if junction and exits:
            self._list_incoming(self._from)
            palette = colours(network, self.selection.focus.roads(network))
            # Shares are shown on the sliders' steps, rounded so that they still sum to 1.
            percent = np.array(junction.alpha)[:, self._source] * 100
            shown = np.floor(percent + 1e-6)
            shown[np.argsort(shown - percent)[: round(100 - shown.sum())]] += 1
            for slider, name, share in zip(self._sliders, exits, shown / 100, strict=False):
                label_slider(slider, "α →", name, palette[name], max(map(len, exits)))
                slider.tooltip = f"The share that turns into {style.full_name(network.road(name))}"
                slider.value = share

    def _move(self, j: int, share: float) -> None:
        assert self._junction is not None
        alpha = np.array(self._junction.alpha)
        column, others = alpha[:, self._source], np.arange(len(alpha)) != j
        weights = column[others] if column[others].any() else np.ones(others.sum())
        column[others], column[j] = ((1 - share) * weights / weights.sum()).round(14), share
        self._change_junction(alpha=alpha)


class FluxControls(Control):
    """The run's junction flux and, where there are several junctions, the selected one's own.

    Parameters
    ----------
    source : Setup, Network or xarray.Dataset
        The setup to edit, or what to make its own `setup` from.
    selection : Selection, optional
        The junction and road to act on. By default it has one of its own.
    """

    def _build(self) -> list[w.Widget]:
        self._run = w.Dropdown(
            description="flux", options=flux_names(), tooltip="The rule at junctions"
        )
        own = [("as above", ""), *((name, name) for name in flux_names())]
        self._own = w.Dropdown(
            description="flux here", options=own, tooltip="At this junction alone"
        )
        self._on_input(self._run, lambda flux: self._set_options(flux=flux))
        self._on_input(self._own, lambda flux: self._change_junction(flux=flux or None))
        self._parameters, self._of = w.VBox(), dict[str, Any]()
        return [self._run, self._own, self._parameters]

    def _sync(self) -> None:
        junction = self._junction
        own = (junction.flux if junction else None) or ""
        if len(self._run.options) != len(flux_names()):  # One has been registered since.
            self._run.options = flux_names()
            self._own.options = [self._own.options[0], *((name, name) for name in flux_names())]
        self._run.value, self._own.value = plain_name(self._option("flux")), plain_name(own)
        show(self._own, bool(own or (junction and len(self.setup.network.junctions) > 1)))
        self._sync_parameters(find(own or self._option("flux")))

    def _sync_parameters(self, flux: Flux) -> None:
        """Those of the flux at this junction. A slider reaches 1, or twice its default."""
        for name, value in flux.parameters.items():
            if name not in self._of:
                self._of[name] = self._slider(name, partial(self._set_parameter, name))
                self._pace()
            slider, default = self._of[name], flux.own.defaults[name] if flux.own else 0
            low, high = min(0, 2 * default, value), max(1, 2 * default, value)
            step = 10.0 ** (exponent(high - low) - 2) if isinstance(value, float) else 1
            with slider.hold_trait_notifications():
                slider.min, slider.max, slider.step, slider.value = low, high, step, value
            slider.readout_format = f".{max(0, -exponent(step))}f"
        self._parameters.children = [self._of[name] for name in flux.parameters]

    def _set_parameter(self, name: str, value: float) -> None:
        change = {name: round(value, 12)}
        if own := self._junction and self._junction.flux:
            self._change_junction(flux=with_parameters(own, **change))
        else:
            self._set_options(flux=with_parameters(self._option("flux"), **change))


class TrafficControls(Control):
    """The selected road's initial density and arrivals, and a factor on all demand.

    A slider sets a profile's peak and keeps its shape.

    Parameters
    ----------
    source : Setup, Network or xarray.Dataset
        The setup to edit, or what to make its own `setup` from.
    selection : Selection, optional
        The junction and road to act on. By default it has one of its own.
    """

    def _build(self) -> list[w.Widget]:
        self._initial = self._slider("density", self._set_initial, tooltip="Peak initial density")
        self._arrivals = self._slider("arrivals", self._set_arrivals, tooltip="Peak demand")
        self._scale = self._slider(
            "demand ×", lambda scale: self.setup._change(demand_scale=scale), max=3, step=0.05
        )
        return self._sliders

    def _sync(self) -> None:
        network = self.setup.network
        road = network.road(self.selection.road)
        fed = any(isinstance(each.upstream, Demand) for each in network.roads)
        show(self._scale, fed or bool(network.trips))
        set_range(self._initial, road.diagram.rho_max, max(_profile(road)[1]))
        by_shares = self._option("routing") == "shares"  # Else all traffic comes from the trips.
        show(self._initial, by_shares)
        show(self._arrivals, by_shares and isinstance(road.upstream, Demand))
        if isinstance(road.upstream, Demand):
            peak = peak_demand(road)
            set_range(self._arrivals, max(peak, 2 * road.diagram.capacity), peak)
        self._scale.value = self.setup.demand_scale

    def _set_initial(self, peak: float) -> None:
        breaks, values = _profile(self._shape(lambda road: max(_profile(road)[1])))
        initial: Any = peak
        if len(values) > 1 and max(values):
            shape = np.divide(values, max(values)) * peak
            initial = Piecewise(breaks, shape) if breaks else shape
        self._change_road(initial=initial)

    def _set_arrivals(self, peak: float) -> None:
        self._change_road(upstream=demand_like(self._shape(peak_demand), peak))

    def _shape(self, peak_of: Callable[[Road], float]) -> Road:
        """The selected road or, once a slider has flattened its profile, the one at the opening."""
        road, opening = self.setup.network.road(self.selection.road), self.setup._unedited
        return (
            road
            if peak_of(road) or road.name not in road_numbers(opening)
            else opening.road(road.name)
        )

    def _change_road(self, **changes: Any) -> None:
        self.setup._change(network=self.setup.network.with_road(self.selection.road, **changes))


def peak_demand(road: Road) -> float:
    return max(steps_of(road.upstream.flow)[1]) if isinstance(road.upstream, Demand) else 0.0


def demand_like(road: Road, peak: float) -> Demand:
    """The road's Demand with another peak, or a steady one if it has none."""
    if isinstance(road.upstream, Demand) and (before := peak_demand(road)):
        return Demand(scaled(road.upstream.flow, peak / before))
    return Demand(peak)


def _profile(road: Road) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """A road's initial density as breaks and values, or as no breaks and equal bins."""
    if starts_from_function(road):
        return (), tuple(initial_density(road, (np.arange(500) + 0.5) * road.length / 500))
    initial: Any = road.initial
    return ((), initial) if isinstance(initial, tuple) else steps_of(initial)


class SchemeControls(Control):
    """The degree, the number of cells on each road, the stepper, the limiter and the cell flux.

    Parameters
    ----------
    source : Setup, Network or xarray.Dataset
        The setup to edit, or what to make its own `setup` from.
    selection : Selection, optional
        The junction and road to act on. By default it has one of its own.
    """

    _CELLS = (1, 2, 5, 10, 20, 40, 75, 150, 300, 600, 1200)

    def _build(self) -> list[w.Widget]:
        cells, self._dx = map(self.setup._opening.options.get, ("cells", "dx"))
        # Like dx, cells for single roads belong to the mesh that the first choice brings back.
        self._by_road = cells if isinstance(cells, Mapping) else None
        own = "by road" if self._by_road else f"dx = {self._dx:g}" if self._dx else "auto"
        counts = sorted({*self._CELLS, 1 if self._by_road else cells or 1})
        choices = {
            "degree": DEGREE_CHOICES,
            "cells": [(own, 0), *((str(n), n) for n in counts)],
            "stepper": [(name, name) for name in ("auto", *STEPPERS)],
            "limiter": LIMITER_CHOICES,
            "end_cells": [(name, name) for name in END_CELLS],
            "cell_flux": [(name, name) for name in CELL_FLUXES],
        }
        self._dropdowns = {
            name: w.Dropdown(description=name.replace("_", " "), options=options)
            for name, options in choices.items()
        }
        for name, dropdown in self._dropdowns.items():
            self._on_input(dropdown, partial(self._choose, name))
        return list(self._dropdowns.values())

    def _sync(self) -> None:
        for name, dropdown in self._dropdowns.items():
            value = self._option(name) or 0  # To a Dropdown, None means no choice.
            if callable(value) and all(value is not known for _, known in dropdown.options):
                dropdown.options = [*dropdown.options, (name_of(value), value)]
            dropdown.value = 0 if isinstance(value, Mapping) else value
        show(self._dropdowns["end_cells"], self._option("limiter") == "minmod")

    def _choose(self, name: str, value: Any) -> None:
        if name == "cells":
            self._set_options(cells=value or self._by_road, dx=None if value else self._dx)
        elif name == "limiter" and self._option("end_cells") != END_CELLS[0]:
            self._set_options(limiter=value or None, end_cells=END_CELLS[0])
        else:
            self._set_options(**{name: value if name == "degree" else value or None})
