"""The explorer: a scenario, a way of looking at it, and a screen that shows both."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets
import xarray as xr

from ... import _drawing
from ..._figures import style
from ..._figures.frames import Frames
from ..._model import Network, checks
from ..._model.checks import Floats
from ..._model.junction import shares_at
from ..._simulation.solve import DEFAULTS
from .._drawn import Data, Rows, png
from .._state.display import MODES
from .._state.sensitivity import SensitivityStudy
from .._state.setup import Setup
from .._state.shared import Clock, Selection
from .._state.traits import Computed, EditableDict, Observable, error_text
from . import opening, reruns
from .screen import Screen
from .script import Script


def explore(
    network_or_name: Network
    | str
    | Callable[..., Network]
    | xr.Dataset
    | os.PathLike
    | None = None,
    t_end: float | None = None,
    *,
    over: Mapping[str, Any] | None = None,
    panels: Mapping[str, Callable[[xr.Dataset], xr.DataArray]] | None = None,
    compare: str | None = None,
    time: float | None = None,
    basemap: str | None = None,
    attribution: str | None = None,
    **solve_options: Any,
) -> Explorer:
    """Open the explorer: controls that solve again as they move, beside live views of the result.

    Parameters
    ----------
    network_or_name : Network, str, callable, xarray.Dataset or path-like, optional
        A network, a name in the gallery, or a function that builds a network from some of the
        parameters in `over`. A result or its NetCDF file opens for viewing. With nothing, it opens
        a blank sheet to draw on.
    t_end : float, optional
        The time at which each run ends. A gallery network has its own, and a town runs until it
        has emptied.
    over : dict, optional
        Controls of your own, for any argument of that function and any name that `sweep` knows,
        such as "demand", "alpha:J" or "degree". As in `ipywidgets.interact`, ``(low, high)`` or
        ``(low, high, step)`` makes a slider, and a list or a dict of labels makes a dropdown.
    panels : dict, optional
        Plots of your own, by title. Each is a function that takes the result and returns a
        DataArray over time, as for `widgets.Trace`.
    compare : str, optional
        A second junction flux, to show beside the first.
    time : float, optional
        The time to open at. By default, when there is first something to see.
    basemap : str, optional
        The address of map tiles, with {z}, {x} and {y} in it.
    attribution : str, optional
        The credit that their provider asks for.
    **solve_options
        Options for `solve`. A network that is marked as a `town` has those of `what_if` by default.

    Returns
    -------
    Explorer
        A widget. End a cell with it, to show it.

    Examples
    --------
    >>> def street(capacity=0.1):
    ...     narrows = [nd.Bottleneck(capacity, at=0.5)]
    ...     return nd.Network([nd.Road("a", 1, upstream=nd.Demand(0.2), bottlenecks=narrows)])
    >>> explorer = nd.explore(
    ...     street, 4, over={"capacity": (0, 0.25)}, panels={"leaving": lambda ds: ds.outflow}
    ... )
    >>> explorer.parameters = {"capacity": 0.15}
    >>> round(explorer.dataset.outflow[-1].item(), 3)
    0.15
    """
    return Explorer(
        network_or_name,
        t_end,
        over=over,
        panels=panels,
        compare=compare,
        time=time,
        basemap=basemap,
        attribution=attribution,
        **solve_options,
    )


class _Awaited(Computed):
    """To read it waits for a solve that is under way."""

    def get(self, owner: Any, cls: Any = None) -> Any:
        owner.setup.wait()
        return self.read(owner)


class Explorer(Observable, w.VBox):
    """What `explore` returns. All its state consists of traits, as on any widget.

    They can be observed and linked. Assigning `alpha`, `flux`, `compare` or `parameters` solves
    again at once. A bad value raises, and the last good state stays.

    Parameters
    ----------
    network_or_name : Network, str, callable, xarray.Dataset or path-like, optional
        A network, a name in the gallery, or a function that builds a network from some of the
        parameters in `over`. A result or its NetCDF file opens for viewing. With nothing, it opens
        a blank sheet to draw on.
    t_end : float, optional
        The time at which each run ends. A gallery network has its own, and a town runs until it
        has emptied.
    over : dict, optional
        Controls of your own, for any argument of that function and any name that `sweep` knows,
        such as "demand", "alpha:J" or "degree". As in `ipywidgets.interact`, ``(low, high)`` or
        ``(low, high, step)`` makes a slider, and a list or a dict of labels makes a dropdown.
    panels : dict, optional
        Plots of your own, by title. Each is a function that takes the result and returns a
        DataArray over time, as for `widgets.Trace`.
    compare : str, optional
        A second junction flux, to show beside the first.
    time : float, optional
        The time to open at. By default, when there is first something to see.
    basemap : str, optional
        The address of map tiles, with {z}, {x} and {y} in it.
    attribution : str, optional
        The credit that their provider asks for.
    **solve_options
        Options for `solve`. A network that is marked as a `town` has those of `what_if` by default.

    Attributes
    ----------
    layout : ipywidgets.Layout
        Its size and margins, as on any widget.
    """

    layout: w.Layout

    def __init__(
        self,
        network_or_name: Network
        | str
        | Callable[..., Network]
        | xr.Dataset
        | os.PathLike
        | None = None,
        t_end: float | None = None,
        *,
        over: Mapping[str, Any] | None = None,
        panels: Mapping[str, Callable[[xr.Dataset], xr.DataArray]] | None = None,
        compare: str | None = None,
        time: float | None = None,
        basemap: str | None = None,
        attribution: str | None = None,
        **solve_options: Any,
    ) -> None:
        self._resting = False
        subject = opening.subject_of(network_or_name, t_end, solve_options)
        self._scenario, self._display = opening.start(
            subject, over, panels, compare, basemap, attribution
        )
        self._on_failure = self._scenario._on_failure
        self._sensitivity = SensitivityStudy(self._scenario)
        self._script = Script(self._scenario, self._display, subject.name, subject.path)
        self.time = self._opening_time = self._frames.opening_time if time is None else time
        self._build(layout={})
        # An observer of all traits is called last, when the views have followed.
        for source in (self._scenario, self.clock, self.selection):
            source._observe_unguarded(self._follow, traitlets.All)
        self._display.observe(self._follow, traitlets.All)

    def __repr__(self) -> str:
        roads = 0 if _drawing.is_blank(self.setup.network) else len(self.setup.network.roads)
        return f"Explorer(roads={roads}, flux={self.flux!r})"

    @Computed
    def setup(self) -> Setup:
        """The network and the options, which can be edited from code."""
        return self._scenario

    @Computed
    def clock(self) -> Clock:
        """Give it to a view of your own, to share the time."""
        return self._display.clock

    @Computed
    def selection(self) -> Selection:
        """The selected junction, road and route."""
        return self._display.selection

    @_Awaited
    def dataset(self) -> xr.Dataset:
        """The result of the present settings. It waits for a solve that is under way."""
        if _drawing.is_blank(self._frames.network):
            raise ValueError("The sheet is blank, so there is no result. Draw a road on it first.")
        return self._frames.dataset

    @_Awaited
    def compared_dataset(self) -> xr.Dataset | None:
        """The result under the `compare` flux, if there is one."""
        return self.setup.results.other.dataset if self.setup.results.other else None

    @_Awaited
    def baseline(self) -> xr.Dataset | None:
        """The pinned network's result under the present flux, routing and numerics, or None."""
        return self.setup.baseline.frames.dataset if self.setup.baseline else None

    @_Awaited
    def data(self) -> Data:
        """What is drawn, as DataArrays by panel and layer. A curve has x as its coordinate."""
        self._wake()
        return self._screen._main._data()

    @Computed
    def parameters(self) -> dict[str, Any]:
        """The values of the controls in `over`. Assigning a dict sets those that it names."""
        return EditableDict(self.setup.settings.parameters, self._set_parameters)

    @parameters.on_assign
    def _set_parameters(self, values: Mapping[str, Any]) -> None:
        self.setup.update(parameters=values)

    @Computed
    def alpha(self) -> Floats:
        """The selected junction's distribution matrix A now. At a 1×2, one number sets it."""
        return np.array(shares_at(self.setup.network.junction(self._junction()), self.time))

    @alpha.on_assign
    def _set_alpha(self, alpha: Any) -> None:
        with self._showing_errors():
            self.setup.update(network=self.setup.network.with_alpha(self._junction(), alpha))
        if "routing" in self._frames.dataset.attrs:
            warnings.warn("Routed drivers ignore alpha. Pass routing='shares'.", stacklevel=4)

    @Computed
    def flux(self) -> str:
        """The junction flux."""
        return self.setup.options.get("flux", DEFAULTS["flux"])

    @flux.on_assign
    def _set_flux(self, flux: str) -> None:
        if not (isinstance(flux, str) and flux == self.flux):
            self.setup.update(flux=flux)

    @Computed
    def compare(self) -> str | None:
        """The flux shown beside the first, or None."""
        return self.setup.compare

    @compare.on_assign
    def _set_compare(self, flux: str | None) -> None:
        self.setup.compare = flux

    @Computed
    def time(self) -> float:
        """The clock's time. The views show the nearest frame."""
        return self.clock.time

    @time.on_assign
    def _set_time(self, time: float) -> None:
        first, last = self._frames.times[[0, -1]]
        with self._showing_errors():
            if not first <= checks.number(time, "time") <= last:
                raise ValueError(f"time must lie between {first:g} and {last:g}, not at {time:g}.")
        self.clock.time = float(time)

    @Computed
    def view(self) -> str:
        """What the main area shows: "roads", "details", "map", "space-time" or "code"."""
        return self._display.view

    @view.on_assign
    def _set_view(self, view: str) -> None:
        with self._showing_errors():
            checks.choice(view, list(MODES), "view")
        self._display.view = view

    @Computed
    def quantity(self) -> str:
        """What the views draw: "density", "flow" or "speed".

        The map also takes "delay", its "change" from the baseline, and the "flow-change".
        """
        return self._display.quantity

    @quantity.on_assign
    def _set_quantity(self, quantity: str) -> None:
        with self._showing_errors():
            checks.choice(quantity, style.MAP_QUANTITIES, "quantity")
            if quantity in style.CHANGES and not self.setup.baseline:
                raise ValueError("The change is from a baseline. Call pin() first.")
        self._display.quantity = quantity

    @Computed
    def code(self) -> str:
        """Python code that computes the result on show, as `ds`, and draws it."""
        return self._script.code()

    def describe(self) -> str:
        """Sum up what is drawn in a few lines, for nbval to compare.

        Each curve gets its means over five equal parts, and its extremes. They are rounded, so
        the text changes with the picture, and not with round-off or the processor.

        Returns
        -------
        str
            Print it in a notebook.
        """
        self.setup.wait()
        self._wake()
        frames = self._frames
        time = style.time_text(frames.times[frames.nearest(self.time)], frames.time_unit)
        return "\n".join([f"Explorer at t = {time}", *self._screen._main._lines()])

    def pin(self) -> None:
        """Keep the present result as the baseline, which later ones are measured against."""
        self.setup.wait()
        self.setup.pin()

    def undo(self) -> None:
        """Take back the last edit."""
        self.setup.undo()
        self.setup.wait()

    def reset(self) -> None:
        """Go back to the opening network and options, paused, with no baseline or route."""
        self._start_again()
        self.setup.wait()

    def close(self) -> None:
        """Free every widget."""
        self._resting = False
        if getattr(self, "comm", None) is not None:
            reruns.forget(self._rest)
            self.setup.cancel()
            self._sensitivity.drop()
            self.clock.playing = False
            super().close()
            self.layout.close()
            self._screen.close()

    @property
    def model_id(self) -> str:
        """The widget's id in the browser."""
        self._wake()  # A box asks for this when it is given the explorer.
        return super().model_id

    @property
    def _frames(self) -> Frames:
        return self.setup.results.frames

    def _junction(self) -> str:
        if self.selection.junction is None:
            raise ValueError(f"Road {self.selection.road!r} meets no junction, so it has no alpha.")
        return self.selection.junction

    def _start_again(self) -> None:
        self.setup.unpin()
        self.setup.error, self.selection.route, self.clock.playing = "", (), False
        self.clock.time = self._opening_time
        if self.setup.t_end is not None:
            self.setup.start_again()

    def _follow(self, change: Any) -> None:
        """An edit that may yet be refused shows in `busy` first, and is no news."""
        if change.name in ("_edits", "baseline", "time", "focus", "route", "view", "quantity"):
            self._announce()

    @contextmanager
    def _showing_errors(self) -> Iterator[None]:
        """Jupyter would hide the error, if a linked control has sent the value."""
        try:
            yield
        except ValueError as error:
            self.setup.error = error_text(error)
            raise

    def _build(self, layout: dict[str, Any]) -> None:
        """Make the widgets: at first, and again after a rest."""
        self._screen = Screen(
            self.setup, self._display, self._sensitivity, self._script, self._start_again
        )
        # A browser never takes a closed widget's id back, and only the constructor gives a new one.
        super().__init__([self._screen], layout=layout)
        self.add_class("netdg-explorer")
        # Playing must stop when the output is cleared, which only this private count tells.
        self._view_count = 0
        self.observe(self._pause_unseen, "_view_count")

    def _pause_unseen(self, views: Any) -> None:
        if not views.new:
            self.clock.playing = False

    def _rest(self) -> None:
        """Free the widgets of an explorer that no cell shows. Showing it again brings them back.

        The outer box closes too: ipywidgets holds every open widget, and so would hold the results.
        """
        if not _is_in_a_box(self):
            self.close()
            del self._repr_mimebundle_  # Closing hides this method, which showing it again needs.
            self._resting = True

    def _wake(self) -> None:
        if self._resting:
            self._resting = False
            names = (name for name in self.layout.keys if not name.startswith("_"))
            self._build(layout={name: getattr(self.layout, name) for name in names})

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        self._wake()
        reruns.when_gone(self._rest)
        return super()._repr_mimebundle_(**kwargs) | {"image/png": png(self._picture())}

    def _picture(self) -> Rows:
        return self._screen._main._picture()


def _is_in_a_box(widget: w.Widget) -> bool:
    # A user's box must keep its explorer. A widget does not know its parents, and the only list of
    # all widgets that is not deprecated is private.
    everything = w.widgets.widget._instances.values()
    return any(isinstance(box, w.Box) and widget in box.children for box in everything)
