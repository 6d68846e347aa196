"""The explorer: a scenario, a way of looking at it, and a screen that shows both."""

import os
import warnings
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr

from ... import _drawing, gallery
from ..._analysis.saving import load_result
from ..._figures import style
from ..._figures.frames import Frames
from ..._model import Network, checks
from ..._model.checks import Floats
from ..._model.junction import shares_at
from .._state import solving
from .._state.basemap import checked_basemap
from .._state.display import MODES, DisplayState
from .._state.scenario import Scenario
from .._state.sensitivity import SensitivityStudy
from .._state.shared import DEFAULTS, describe, network_of
from .._state.solving import Results, Settings
from . import reruns
from .screen import Screen
from .script import Script

Subject = Network | str | xr.Dataset | os.PathLike[str] | None


def explore(
    network_or_name: Subject = None,
    t_end: float | None = None,
    *,
    compare: str | None = None,
    time: float | None = None,
    basemap: str | None = None,
    attribution: str | None = None,
    **solve_options: Any,
) -> "Explorer":
    """The explorer for a network or a gallery name, or for viewing a result or its NetCDF file.

    With no network, it opens a blank sheet to draw on. A reader's network opens with the settings
    of `what_if`, unless you give others. `compare` names a second flux to show beside the first,
    and `time` is the time to open at. `basemap` is the address of map tiles, with {z}, {x} and {y}
    in it, and `attribution` is the credit that their provider asks for.
    """
    looks: dict[str, Any] = {"time": time, "basemap": basemap, "attribution": attribution}
    return Explorer(network_or_name, t_end, compare=compare, **looks, **solve_options)


class Explorer(w.VBox):
    """What `explore` returns. Setting `alpha`, `flux` or `compare` solves again at once."""

    layout: w.Layout

    def __init__(
        self,
        network_or_name: Subject = None,
        t_end: float | None = None,
        *,
        compare: str | None = None,
        time: float | None = None,
        basemap: str | None = None,
        attribution: str | None = None,
        **solve_options: Any,
    ) -> None:
        subject, name, path, self._resting = network_or_name, None, None, False
        if subject is None:
            subject, t_end = _drawing.BLANK, _drawing.SHEET_END if t_end is None else t_end
            mesh = {} if "cells" in solve_options else _drawing.SHEET_OPTIONS
            solve_options = {"routing": "reactive", **mesh} | solve_options
        elif isinstance(subject, os.PathLike) or (
            isinstance(subject, str) and subject.endswith(".nc")
        ):
            path, subject = os.path.abspath(subject), load_result(subject)
        elif isinstance(subject, str):
            t_end = gallery.end_time(subject) if t_end is None else t_end
            name, subject = subject, gallery.network(subject)
        source = subject if isinstance(subject, Network) else Frames(subject)
        tiles = checked_basemap(basemap, attribution, network_of(source))
        self.setup = Scenario(_opening(source, t_end, compare, solve_options))
        self._display, self._sensitivity = (
            DisplayState(self.setup, tiles),
            SensitivityStudy(self.setup),
        )
        self._script = Script(self.setup, self._display, name, path)
        self.clock, self.selection = self._display.clock, self._display.selection
        self.time = self._opening_time = self._frames.opening_time if time is None else time
        self._build(layout={})

    def __repr__(self) -> str:
        roads = 0 if _drawing.is_blank(self.setup.network) else len(self.setup.network.roads)
        return f"Explorer(roads={roads}, flux={self.flux!r})"

    @property
    def dataset(self) -> xr.Dataset:
        """The result of the present settings. It waits for a solve that is under way."""
        self.setup.wait()
        if _drawing.is_blank(self._frames.network):
            raise ValueError("The sheet is blank, so there is no result. Draw a road on it first.")
        return self._frames.dataset

    @property
    def compared_dataset(self) -> xr.Dataset | None:
        """The result under the `compare` flux, if there is one."""
        self.setup.wait()
        return self.setup.results.other.dataset if self.setup.results.other else None

    @property
    def baseline(self) -> xr.Dataset | None:
        """The pinned network's result under the present flux, routing and numerics, or None."""
        self.setup.wait()
        return self.setup.baseline.frames.dataset if self.setup.baseline else None

    @property
    def alpha(self) -> Floats:
        """The selected junction's matrix A now. At a 1×2, it can be set with one number."""
        return np.array(shares_at(self.setup.network.junction(self._junction()), self.time))

    @alpha.setter
    def alpha(self, alpha: Any) -> None:
        try:
            self.setup.apply(network=self.setup.network.with_alpha(self._junction(), alpha))
        except ValueError as error:  # A bad setting from code is shown like any other.
            self.setup.error = describe(error)
            raise
        if "routing" in self._frames.dataset.attrs:
            warnings.warn("Routed drivers ignore alpha. Pass routing='shares'.", stacklevel=2)

    @property
    def flux(self) -> str:
        return self.setup.options.get("flux", DEFAULTS["flux"])

    @flux.setter
    def flux(self, flux: str) -> None:
        self.setup.apply(options=self.setup.options | {"flux": flux})

    @property
    def compare(self) -> str | None:
        """The flux shown beside the first, or None."""
        return self.setup.compare

    @compare.setter
    def compare(self, flux: str | None) -> None:
        self.setup.apply(compare=flux)

    @property
    def time(self) -> float:
        """The clock's time. The views show the nearest frame."""
        return self.clock.time

    @time.setter
    def time(self, time: float) -> None:
        first, last = self._frames.times[[0, -1]]
        if not first <= checks.number(time, "time") <= last:
            raise ValueError(f"time must lie between {first:g} and {last:g}, not at {time:g}.")
        self.clock.time = float(time)

    @property
    def view(self) -> str:
        """What the main area shows: "roads", "details", "map", "space-time" or "code"."""
        return self._display.view

    @view.setter
    def view(self, view: str) -> None:
        checks.choice(view, list(MODES), "view")
        self._display.view = view

    @property
    def quantity(self) -> str:
        """What the views draw: "density", "flow" or "speed".

        The map also takes "delay", its "change" from the baseline, and the "flow-change".
        """
        return self._display.quantity

    @quantity.setter
    def quantity(self, quantity: str) -> None:
        checks.choice(quantity, style.MAP_QUANTITIES, "quantity")
        if quantity in style.CHANGES and not self.setup.baseline:
            raise ValueError("The change is from a baseline. Call pin() first.")
        self._display.quantity = quantity

    @property
    def code(self) -> str:
        """Python code that computes the result on show, as `ds`, and draws it."""
        return self._script.code()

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
            self.setup._change(**self.setup.opening._asdict())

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
        return self._screen._repr_mimebundle_(**kwargs) | super()._repr_mimebundle_(**kwargs)


def _is_in_a_box(widget: w.Widget) -> bool:
    # A user's box must keep its explorer. A widget does not know its parents, and the only list of
    # all widgets that is not deprecated is private.
    everything = w.widgets.widget._instances.values()
    return any(isinstance(box, w.Box) and widget in box.children for box in everything)


def _opening(
    source: Network | Frames, t_end: float | None, compare: str | None, options: dict[str, Any]
) -> Results:
    if isinstance(source, Network):
        if options.get("start") is not None:
            raise ValueError("The explorer solves from time 0. Explore the continued run's result.")
        progress = options.pop("progress", True)
        t_end = None if t_end is None else checks.positive(t_end, "t_end")
        return solving.opening(Settings(source, options, t_end, compare=compare), progress)
    if t_end is not None or compare or options:
        raise ValueError(
            "A result opens for viewing only, and takes no solve options. "
            "To solve again, explore Network.from_dataset(result)."
        )
    return Results(Settings(source.network, {"flux": source.flux_name}, None), {}, source)
