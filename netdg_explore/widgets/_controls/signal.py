"""The controls that add, retime and remove a signal."""

from dataclasses import replace
from typing import Any

import ipywidgets as w
import numpy as np

from ..._analysis.routes import free_time
from ..._figures import style
from ..._model import Signal
from ..._model.signal import green_time, greens, has_several_greens
from ..._rounding import round_step
from .._base import set_range, show
from .settings import Control

_NEW_CYCLE_SECONDS = 60


class SignalControls(Control):
    """The selected junction's cycle and offset, and the green of its selected incoming road.

    A green that grows takes its time from those that it did not overlap before.

    Parameters
    ----------
    source : Setup, Network or xarray.Dataset
        The setup to edit, or what to make its own `setup` from.
    selection : Selection, optional
        The junction and road to act on. By default it has one of its own.
    """

    def _build(self) -> list[w.Widget]:
        network = self.setup._unedited
        self._first_signals = {junction.name: junction.signal for junction in network.junctions}
        self._seconds = style.SECONDS.get(network.units[1] if network.units else "", 0)
        self._scale = self._seconds or 1  # Sliders show seconds, where the unit is known.
        self._note = w.HTML().add_class("netdg-note")
        self._cycle = self._slider("cycle", lambda time: self._set_cycle(time / self._scale))
        self._offset = self._slider("offset", lambda t: self._change_signal(offset=t / self._scale))
        self._for = w.Dropdown(description="green for")
        self._on_input(self._for, lambda road: setattr(self.selection, "road", road))
        self._start = self._slider("from", lambda start: self._set_green(0, start / self._scale))
        self._end = self._slider("until", lambda end: self._set_green(1, end / self._scale))
        self._switch = self._button("", "At the selected junction", self._add_or_remove)
        switch = w.HBox([self._switch]).add_class("netdg-buttons")
        return [self._cycle, self._offset, self._for, self._start, self._end, self._note, switch]

    def _sync(self) -> None:
        junction, scale = self._junction, self._scale
        signal = junction.signal if junction else None
        self._switch.description = "remove the signal" if signal else "add a signal"
        self._switch.disabled = junction is None
        self._note.value = "Times are in seconds."
        show(self._note, bool(signal and self._seconds))
        for control in (self._for, *self._sliders):
            show(control, signal is not None)
        if junction and signal:
            self._list_incoming(self._for)
            first = self._first_signals.get(junction.name) or self._new_signal()
            cycle, in_cycle = scale * signal.cycle, 0 <= signal.offset <= signal.cycle
            set_range(self._cycle, max(2 * scale * first.cycle, cycle), cycle)
            offset = signal.offset if in_cycle else signal.offset % signal.cycle
            set_range(self._offset, cycle, scale * offset)
            several = has_several_greens(signal, self._for.value)
            for side, slider in enumerate((self._start, self._end)):
                show(slider, not several)
                if not several:
                    set_range(slider, cycle, scale * signal.green[self._for.value][side])

    @property
    def _signal(self) -> Signal:
        assert self._junction is not None
        assert self._junction.signal is not None
        return self._junction.signal

    def _new_signal(self) -> Signal:
        """The incoming roads take equal turns. A lone one has green for half of the time."""
        assert self._junction is not None
        roads = self._junction.incoming
        cycle = free_time(self.setup.network.road(roads[0]))
        cycle = _NEW_CYCLE_SECONDS / self._seconds if self._seconds else round_step(cycle)
        ends = np.linspace(0, cycle, max(2, len(roads)) + 1)
        return Signal(cycle, {road: ends[k : k + 2] for k, road in enumerate(roads)})

    def _add_or_remove(self) -> None:
        assert self._junction is not None
        self._change_junction(signal=None if self._junction.signal else self._new_signal())

    def _change_signal(self, **changes: Any) -> None:
        self._change_junction(signal=replace(self._signal, **changes))

    def _set_cycle(self, cycle: float) -> None:
        """The greens keep their shares of the cycle."""
        old = self._signal
        green = {road: np.divide(window, old.cycle) * cycle for road, window in old.green.items()}
        self._change_signal(cycle=cycle, green=green)

    def _set_green(self, side: int, time: float) -> None:
        signal = _retimed(self._signal, self._for.value, side, min(time, self._signal.cycle))
        self._change_junction(signal=signal)


def _retimed(before: Signal, road: str, side: int, time: float) -> Signal:
    """Move the start (0) or the end (1) of a green, and push back the greens that it runs into."""

    def moved(signal: Signal, road: str, side: int) -> Signal:
        window = list(signal.green[road])
        window[side] = time
        return replace(signal, green={**signal.green, road: window})

    after = moved(before, road, side)
    for other in before.green:
        if other != road and _overlap(after, road, other) and not _overlap(before, road, other):
            if not has_several_greens(after, other):
                after = moved(after, other, 1 - side)
            if _overlap(after, road, other) or not 0 < green_time(after, other) <= green_time(
                before, other
            ):
                raise ValueError(
                    f"That green of road {road!r} would overlap one of road {other!r}, which has "
                    "no more time to give. Lengthen the cycle, or move that green first."
                )
    return after


def _overlap(signal: Signal, first: str, second: str) -> bool:
    cycle, slack = signal.cycle, 1e-9 * signal.cycle
    return any(
        not length - slack <= (other - start) % cycle <= cycle - other_length + slack
        for start, length in greens(signal, first)
        for other, other_length in greens(signal, second)
    )
