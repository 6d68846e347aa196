"""The controls that close or narrow a road for a while."""

import math
from functools import partial

import ipywidgets as w

from ..._figures import style
from ..._model import Bottleneck, Road, checks, road_numbers
from ..._model.piecewise import spans
from ..._rounding import significant
from ..._study.ending import end_of_demand
from .._base import set_options, show
from .._state.display import DisplayState
from .._state.scenario import Scenario
from .settings import Control

_TIME_STEPS = 60
_CLEAN = 12  # Digits. It takes the round-off from a time that a script will show.


class ClosureControls(Control):
    """They act on the selection's extent, in all its lanes. The roads' own bottlenecks stay."""

    setup: Scenario

    def __init__(self, scenario: Scenario, display: DisplayState) -> None:
        self._display = display
        super().__init__(scenario, selection=display.selection)
        self._follow(self.selection, "_extent", self._refresh)

    def _build(self) -> list[w.Widget]:
        unit, routed = self.setup.results.frames.time_unit, self._option("routing") != "shares"
        self._scale, unit = (60, "min") if unit == "h" else (1, unit)
        busy = min(self._t_end, end_of_demand(self.setup.network, routed) or math.inf)
        self._span = significant(busy / 3, _CLEAN), significant(2 * busy / 3, _CLEAN)

        self._extent = w.ToggleButtons(tooltip="How much of the street").add_class("netdg-extent")
        self._on_input(self._extent, self._set_extent)
        self._close = self._button("close", "Close this road for a while", partial(self._begin, 0))
        narrow = self._button("narrow", "Halve its capacity for a while", partial(self._begin, 50))
        self._reopen = self._button("reopen", "Lift this closure", lambda: self._limit(None))
        self._period = w.IntRangeSlider(max=_TIME_STEPS, readout=False, description="during")
        self._period.tooltip = "When it is closed or narrowed"
        self._left = w.IntSlider(50, 0, 95, 5, description="% left", tooltip="Of the capacity")
        self._sliders += [self._period, self._left]
        self._on_input(self._period, self._slide)
        self._on_input(self._left, self._limit)
        self._typed = [w.FloatText(description=label) for label in ("starts", "ends")]
        for side, field in enumerate(self._typed):
            self._on_input(field, partial(self._type, side))
        self._note = w.HTML().add_class("netdg-note")
        return [
            self._extent,
            w.HBox([self._close, narrow, self._reopen]).add_class("netdg-buttons"),
            self._period,
            w.HBox([*self._typed, w.Label(unit)]).add_class("netdg-times"),
            self._left,
            self._note,
        ]

    @property
    def _t_end(self) -> float:
        return self.setup.t_end or 0

    def _added(self, road: Road) -> Bottleneck | None:
        """The closure that these controls put on a road."""
        opening = self.setup._unedited
        own = opening.road(road.name).bottlenecks if road.name in road_numbers(opening) else ()
        return next((each for each in road.bottlenecks[len(own) :] if each.at == 0), None)

    @property
    def _limited(self) -> list[Road]:
        known = road_numbers(self.setup.network)
        roads = [self.setup.network.road(name) for name in self.selection._roads if name in known]
        return [road for road in roads if self._added(road)]

    def _sync(self) -> None:
        selection, limited = self.selection, self._limited
        extents = selection._streets.extents(selection.road)
        set_options(self._extent, extents)
        self._extent.value = selection._extent if selection._extent in extents else extents[0]
        show(self._extent, len(extents) > 1)
        self._reopen.disabled = not limited
        show(self._left, bool(limited))
        if limited and (added := self._added(limited[0])):
            start, end, limit = min(spans(added.capacity), key=lambda span: span[2])
            self._span = max(0, start), end
            self._left.value = round(100 * limit / limited[0].diagram.capacity)
        self._period.value = tuple(map(self._step, self._span))
        for field, time in zip(self._typed, self._span, strict=True):
            field.value = significant(self._scale * time, 4)
        stuck = self.setup.network.trips and self._option("routing") in ("shares", "free-flow")
        self._note.value = "Drivers go round it only with reactive routing or in equilibrium."
        show(self._note, bool(limited and stuck))

    def _step(self, time: float) -> int:
        return round(_TIME_STEPS * min(1, time / self._t_end))

    def _set_extent(self, extent: str) -> None:
        """A closure that stands grows or shrinks with the extent."""
        was_limited = self._limited
        self.selection._extent, percent = extent, self._left.value
        if was_limited:
            self._limit(percent, also_lifted=was_limited)

    def _slide(self, steps: tuple[int, int]) -> None:
        """The end that has not moved may have been typed, between two steps."""
        start, end = (
            time
            if step == self._step(time)
            else significant(self._t_end * step / _TIME_STEPS, _CLEAN)
            for time, step in zip(self._span, steps, strict=True)
        )
        self._set_span(start, end)

    def _type(self, side: int, value: float) -> None:
        time, (start, end) = checks.non_negative(value, "The time") / self._scale, self._span
        if side == 1:
            self._set_span(start, time)
        else:  # The start is typed first, so it pushes the end along.
            self._set_span(time, end if time < end else significant(time + end - start, _CLEAN))

    def _set_span(self, start: float, end: float) -> None:
        unit = self.setup.results.frames.time_unit
        if start >= self._t_end:
            raise ValueError(f"The run ends at {style.time_text(self._t_end, unit)}. Start sooner.")
        if end <= start:
            raise ValueError(f"It starts at {style.time_text(start, unit)}. Let it end after that.")
        self._span, self.setup.error = (start, end), ""
        if self._limited:
            self._limit(self._left.value)
        else:
            self._refresh()

    def _begin(self, percent: int) -> None:
        self._display.awaited_closure = self._span
        self._limit(percent)

    def _limit(self, percent: int | None, also_lifted: list[Road] | None = None) -> None:
        network = self.setup.network
        for road in [*self._limited, *(also_lifted or ())]:
            kept = [each for each in road.bottlenecks if each is not self._added(road)]
            network = network.with_road(road.name, bottlenecks=kept)
        if percent is not None:
            for name in self.selection._roads:
                capacity = network.road(name).diagram.capacity * percent / 100
                network = network.with_closure(name, *self._span, capacity=capacity)
        self.setup.try_out(network)
