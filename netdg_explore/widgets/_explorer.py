"""The explorer: controls, a solver and views on one screen."""

import html
import os
from collections.abc import Callable
from time import perf_counter
from typing import Any

import ipywidgets as w
import numpy as np
import xarray as xr

from .. import gallery
from .._analysis.saving import load_result
from .._analysis.summary import residuals
from .._model import Network, checks
from .._model.checks import Floats
from .._model.junction import shares_at
from .._solver import notices
from .._solver.engine.compiler import on_compile, seconds_compiling
from .._solver.registry import flux_names
from .._solver.solve import solve
from .._start_up import without_collection
from .._views import style
from .._views.frames import Frames, check_quantity
from . import _script
from ._base import Component, Rows, describe, show
from ._controls import AlphaSliders, FluxControls, SchemeControls, SignalControls, TrafficControls
from ._navigation import PlayControls, SelectionControls
from ._stage import HEIGHT, MODES, Stage
from ._state import Clock, Selection, Setup

_SLOW_SECONDS = 0.2  # Beyond this, a slider that solved as it moved would stutter.
_MANY_ROADS = 40

Subject = Network | str | xr.Dataset | os.PathLike[str]


def explore(
    network_or_name: Subject,
    t_end: float | None = None,
    *,
    compare: str | None = None,
    time: float | None = None,
    **solve_options: Any,
) -> "Explorer":
    """The explorer for a network or a gallery name, or for viewing a result or its NetCDF file.

    `compare` names a second flux to show beside the first, and `time` is the time to open at.
    """
    return Explorer(network_or_name, t_end, compare=compare, time=time, **solve_options)


class Explorer(Component):
    """What `explore` returns. Setting `alpha`, `flux` or `compare` solves again at once."""

    def __init__(
        self,
        network_or_name: Subject,
        t_end: float | None = None,
        *,
        compare: str | None = None,
        time: float | None = None,
        **solve_options: Any,
    ) -> None:
        subject, self._name, self._path = network_or_name, None, None
        if isinstance(subject, os.PathLike) or (
            isinstance(subject, str) and subject.endswith(".nc")
        ):
            self._path, subject = os.fspath(subject), load_result(subject)
        elif isinstance(subject, str):
            t_end = gallery.end_time(subject) if t_end is None else t_end
            self._name, subject = subject, gallery.network(subject)
        self._compare = compare
        self._other: Frames | None = None
        self._notices: list[str] = []
        self._viewing = not isinstance(subject, Network)
        if isinstance(subject, Network):
            if t_end is None:
                raise ValueError("explore needs an end time for this network. Give t_end.")
            progress = solve_options.pop("progress", True)
            self._t_end, self.setup = (
                checks.positive(t_end, "t_end"),
                Setup(subject, **solve_options),
            )
            self._solve(progress)
        else:
            self._frames = Frames(subject)
            if t_end is not None or compare or solve_options:
                raise ValueError(
                    "A result opens for viewing only, and takes no solve options. "
                    "To solve again, explore Network.from_dataset(result)."
                )
            self.setup = Setup(self._frames, flux=self._frames.flux_name)
        self._start = (self.setup.network, self.setup.options, compare)
        self.clock, self.selection = Clock(), Selection(self._frames)
        self.time = self._frames.times[0] if time is None else time
        super().__init__()
        with without_collection():
            self._build()
        self.setup._accept = self._solve_again
        self._follow(self.setup, "revision", self._present)
        self._follow(self.setup, "error", lambda: self._show_error(self.setup.error))
        self._follow(self.clock, "time", self._report)
        self._present()

    def __repr__(self) -> str:
        return f"Explorer(roads={len(self.setup.network.roads)}, flux={self.flux!r})"

    @property
    def dataset(self) -> xr.Dataset:
        """The result on show."""
        return self._frames.dataset

    @property
    def compared_dataset(self) -> xr.Dataset | None:
        """The result under the `compare` flux, if there is one."""
        return self._other.dataset if self._other else None

    @property
    def alpha(self) -> Floats:
        """The selected junction's matrix A now. At a 1×2, it can be set with one number."""
        return np.array(shares_at(self.setup.network.junction(self._junction()), self.time))

    @alpha.setter
    def alpha(self, alpha: Any) -> None:
        setup = self.setup
        self._set(lambda: setup._change(network=setup.network.with_alpha(self._junction(), alpha)))

    @property
    def flux(self) -> str:
        return self.setup.options.get("flux", "alpha-inside")

    @flux.setter
    def flux(self, flux: str) -> None:
        self._set(lambda: self.setup._change(options=self.setup.options | {"flux": flux}))

    @property
    def compare(self) -> str | None:
        """The flux shown beside the first, or None."""
        return self._compare

    @compare.setter
    def compare(self, flux: str | None) -> None:
        self._set(lambda: self._change_with_compare(flux))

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
        """What the main area shows: "roads", "map", "space-time" or "code"."""
        return self._mode.value

    @view.setter
    def view(self, view: str) -> None:
        checks.choice(view, MODES, "view")
        self._mode.value = view

    @property
    def quantity(self) -> str:
        """What the views draw: "density", "flow" or "speed"."""
        return self._quantity.value

    @quantity.setter
    def quantity(self, quantity: str) -> None:
        self._quantity.value = check_quantity(quantity)

    @property
    def code(self) -> str:
        """Python code that computes the result on show, as `ds`, and draws it."""
        if not self._viewing:
            code = _script.solving(
                self._name, self._start[0], self.setup, self._t_end, self._compare
            )
        else:
            source = f"ds = nd.load_result({self._path!r})" if self._path else "# ds is on show."
            code = f"import netdg_explore as nd\n\n{source}\n"
        time = float(self._frames.times[self._frames.nearest(self.time)])
        drawing = (self._drawn_mode, self.quantity, time, self.selection.focus)
        return code + _script.drawing(self.setup.network, *drawing, self._other is not None)

    def reset(self) -> None:
        """Go back to the network and options that the explorer opened with, paused at the start."""
        network, options, compare = self._start
        if not self._viewing:
            self._change_with_compare(compare, network=network, options=options, demand_scale=1.0)
        self.setup.error = ""
        self.clock.playing, self.time = False, self._frames.times[0]

    def _build(self) -> None:
        frames, shared = self._frames, {"selection": self.selection}
        self._drawn_mode = "map" if len(frames.network.roads) > _MANY_ROADS else "roads"
        self._mode = w.ToggleButtons(
            options=[(mode.replace("-", "–"), mode) for mode in MODES], value=self._drawn_mode
        )
        self._quantity = w.Dropdown(description="show", options=style.QUANTITIES)
        self._second = w.Dropdown(description="compare", options=["none", *flux_names()])
        self._reset = w.Button(description="reset", layout={"width": "auto", "flex": "none"})
        self._status = w.HTML(_dom_classes=["netdg-status"], layout={"flex": "1 1 0"})
        self._notice = w.HTML(_dom_classes=["netdg-notice"])
        self._busy = w.HTML(_dom_classes=["netdg-busy"])
        self._player = PlayControls(frames, clock=self.clock)
        self._player.layout.flex = "1 1 0"
        self._stage = Stage(frames, self.clock, self.selection, lambda: self.code)
        side: list[w.Widget] = [self._quantity, SelectionControls(frames, **shared)]
        if not self._viewing:
            kinds = (FluxControls, AlphaSliders, TrafficControls, SignalControls, SchemeControls)
            self._controls = flux, alpha, *folded = [kind(self.setup, **shared) for kind in kinds]
            for control in self._controls:  # One error line and one style sheet serve them all.
                control.children = control.children[:-2]
            folds = dict(zip(("traffic", "signal", "numerics"), folded, strict=True))
            if not any(junction.signal for junction in frames.network.junctions):
                del folds["signal"]
            side = [
                flux,
                self._second,
                *side,
                alpha,
                w.Accordion(list(folds.values()), titles=tuple(folds)),
            ]
        panel = w.VBox(side, layout={"flex": "0 0 260px", "max_height": f"{HEIGHT}px"})
        panel.add_class("netdg-side")
        self._hold(
            w.HBox([self._player, self._mode, self._reset]),
            self._error,
            w.HBox([panel, self._stage]),
            w.HBox([self._status, self._busy]),
            self._notice,
        )
        self._on_input(self._mode, lambda _: self._present())
        self._on_input(self._quantity, lambda _: self._present())
        self._on_input(
            self._second, lambda flux: self._change_with_compare(None if flux == "none" else flux)
        )
        self._reset.on_click(lambda _: self._attempt(self.reset))

    def _junction(self) -> str:
        if self.selection.junction is None:
            raise ValueError(f"Road {self.selection.road!r} meets no junction, so it has no alpha.")
        return self.selection.junction

    def _set(self, change: Callable[[], None]) -> None:
        """A bad setting from code is shown like any other, and is also raised."""
        try:
            change()
        except ValueError as error:
            self._refuse(error)
            raise

    def _refuse(self, error: BaseException) -> None:
        self.setup.error = describe(error)
        self._sync_compare()

    def _change_with_compare(self, flux: str | None, **fields: Any) -> None:
        before, self._compare = self._compare, flux
        try:
            self.setup._change(**fields)
        except BaseException:
            self._compare = before
            raise

    def _sync_compare(self) -> None:
        with self._quietly():
            if len(self._second.options) <= len(flux_names()):
                self._second.options = ["none", *flux_names()]
            self._second.value = self._compare or "none"

    def _solve(self, progress: Any) -> None:
        network, options = self.setup.scaled_network, self.setup.options
        runs = [options, options | {"flux": self._compare}] if self._compare else [options]
        began = perf_counter() - seconds_compiling()
        results, told = [], []
        for run in runs:
            with notices.collecting() as found:
                results.append(solve(network, self._t_end, progress=progress, **run))
            which = f"{style.flux_label(results[-1].flux)}: " if self._compare else ""
            told += [which + notice for notice in found.values()]
        self.setup.live = perf_counter() - seconds_compiling() - began < _SLOW_SECONDS
        frames = [Frames(result, network) for result in results]
        self._frames, self._other = frames[0], frames[1] if self._compare else None
        self._notices = told

    def _solve_again(self) -> None:
        if self._viewing:
            raise ValueError(
                "This explorer views a saved result. To change it, explore its network instead."
            )
        began = perf_counter()

        def show_progress(fraction: float) -> None:
            if perf_counter() - began > _SLOW_SECONDS:
                self._busy.value = f"solving… {fraction:.0%}"

        def show_compiling() -> None:
            self._busy.value = "compiling…"

        self._busy.value = "" if self.setup.live else "solving…"
        try:
            with on_compile(show_compiling):
                self._solve(show_progress)
        finally:
            self._busy.value = ""

    def _present(self) -> None:
        if self.view != "code":
            self._drawn_mode = self.view
        self._stage.present(self.view, self.quantity, self._frames, self._other)
        self._totals = [
            (
                run,
                run["vehicles"].sum(axis=1),
                run["queue"].sum(axis=1),
                residuals(run.dataset, run.network),
            )
            for run in (self._frames, self._other)
            if run
        ]
        self._notice.value = "<br>".join(map(html.escape, self._notices))
        show(self._notice, bool(self._notices))
        self._sync_compare()
        self._report()

    def _report(self) -> None:
        frame, parts = self._frames.nearest(self.time), []
        for run, vehicles, queue, residual in self._totals:
            on_roads, waiting = (
                style.count_text(n[frame], vehicles.max()) for n in (vehicles, queue)
            )
            parts.append(
                f"{html.escape(run.flux)}: <b>{on_roads}</b> vehicles"
                + (f", <b>{waiting}</b> waiting" if queue.any() else "")
                + f", conservation residual <b>{abs(residual).max():.0e}</b>"
            )
        self._status.value = " &emsp;·&emsp; ".join(parts)

    def _picture(self) -> Rows:
        return self._stage._picture()
