"""The controls that choose the time."""

from __future__ import annotations

from weakref import WeakSet

import ipywidgets as w
import numpy as np
import xarray as xr

from ..._figures import style
from ..._figures.frames import Frames
from ..._model.checks import Floats
from .._base import Component, set_options
from .._state.shared import Clock

_FRAME_MILLISECONDS = 38
# Each message to the kernel costs JupyterLab a part of a frame. So in a city the play button takes
# long strides, and the map fills in the frames between them.
_CITY_ROADS, _CITY_STRIDE = 500, 8
_SPEEDS = {"¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, "4×": 4}
_players: WeakSet[PlayControls] = WeakSet()


class PlayControls(Component):
    """Play, pause, speed and time, for the frames of a result.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    clock : Clock, optional
        The clock to set. By default it has one of its own.
    """

    def __init__(self, dataset: xr.Dataset | Frames, *, clock: Clock | None = None) -> None:
        super().__init__()
        self.clock, self._frames = clock or Clock(), Frames.of(dataset)
        _players.add(self)
        self._play = w.Play(repeat=True, show_repeat=False)
        self._play.tooltip = "Play or pause; stop and go back to the start"
        self._slider = w.SelectionSlider(
            options=[0],
            style={"description_width": "auto"},
            layout={"flex": "1 1 auto", "margin": "2px 10px"},
        )
        self._speed = w.Dropdown(
            options=_SPEEDS, value=1, tooltip="Speed", layout={"width": "64px"}
        )
        self._hold(w.HBox([self._play, self._speed, self._slider]), self._error)
        self.add_class("netdg-player")
        for control in (self._play, self._slider):
            self._on_input(control, self._go_to)
        self._on_input(self._play, lambda on: setattr(self.clock, "playing", on), "playing")
        self._on_input(self._speed, self._set_speed)
        self._follow(self.clock, "time", self._sync)
        self._follow(self.clock, "playing", self._sync)
        self._present(self._frames)

    def _present(self, frames: Frames) -> None:
        """Take the times of a result. They change when a run is made longer."""
        self._frames, unit = frames, frames.time_unit
        spelt_out = unit in ("h", "min")  # Other units stand in the slider's label.
        labels = [style.time_text(time, unit * spelt_out) for time in frames.times]
        with self._quietly():
            self._play.max = len(labels) - 1
            set_options(self._slider, [(label, k) for k, label in enumerate(labels)])
        self._slider.description = "time" if spelt_out else frames.label("time", "time")
        self._set_speed(self._speed.value)
        self._sync()

    def _go_to(self, frame: int) -> None:
        self.clock.time = float(self._frames.times[frame])

    def _sync(self) -> None:
        with self._quietly():
            self._play.value = self._slider.value = self._frames.nearest(self.clock.time)
            self._play.playing = self.clock.playing

    def _set_speed(self, speed: float) -> None:
        stride = _CITY_STRIDE if len(self._frames.network.roads) > _CITY_ROADS else 1
        stride = min(stride, 1 + len(self._frames.times) // 12)
        self._play.interval = stride * _FRAME_MILLISECONDS / min(speed, 1)
        self._play.step = stride * int(max(speed, 1))


def player_of(clock: Clock, times: Floats) -> str:
    """The id of a Play that counts a clock through these times, or "" if there is none."""
    for player in _players:
        if player.comm and player.clock is clock and np.array_equal(player._frames.times, times):
            return player._play.model_id
    return ""
