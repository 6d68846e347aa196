"""Controls that choose what to look at: the time, and the junction and road."""

import html
from typing import Any
from weakref import WeakSet

import ipywidgets as w
import numpy as np
import xarray as xr

from .._model import Network
from .._model.checks import Floats
from .._views import style
from .._views.focus import focus_on
from .._views.frames import MANY_ROADS, Frames
from ._base import Component, show
from ._state import Clock, Selection, Source, network_of

_FRAME_MILLISECONDS = 38
# Each message to the kernel costs JupyterLab a part of a frame. So in a city the play button takes
# long strides, and the map fills in the frames between them.
_CITY_ROADS, _CITY_STRIDE = 500, 8
_MOST_MATCHES = 50
_SPEEDS = {"¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, "4×": 4}
_players: WeakSet["PlayControls"] = WeakSet()


class PlayControls(Component):
    """Play, pause, speed and time, for the frames of a result."""

    def __init__(self, dataset: xr.Dataset | Frames, *, clock: Clock | None = None) -> None:
        super().__init__()
        self.clock, self._frames = clock or Clock(), Frames.of(dataset)
        times, unit = self._frames.times, self._frames.time_unit
        spelt_out = unit in ("h", "min")  # Other units stand in the slider's label.
        _players.add(self)
        self._play = w.Play(max=len(times) - 1, repeat=True, show_repeat=False)
        self._play.tooltip = "Play or pause; stop and go back to the start"
        self._slider = w.SelectionSlider(
            options=[(style.time_text(t, unit * spelt_out), k) for k, t in enumerate(times)],
            description="time" if spelt_out else self._frames.label("time", "time"),
            style={"description_width": "auto"},
            layout={"flex": "1 1 auto", "margin": "2px 10px"},
        )
        self._speed = w.Dropdown(
            options=_SPEEDS, value=1, tooltip="Speed", layout={"width": "64px"}
        )
        self._hold(w.HBox([self._play, self._speed, self._slider]), self._error)
        self.add_class("netdg-player")
        for control in (self._play, self._slider):
            self._on_input(control, lambda frame: setattr(self.clock, "time", float(times[frame])))
        self._on_input(self._play, lambda on: setattr(self.clock, "playing", on), "playing")
        self._set_speed(1)
        self._on_input(self._speed, self._set_speed)
        self._follow(self.clock, "time", self._sync)
        self._follow(self.clock, "playing", self._sync)
        self._sync()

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


class SelectionControls(Component):
    """Dropdowns for the selected junction and road. A town gets a search box instead."""

    def __init__(self, source: Source, *, selection: Selection | None = None) -> None:
        super().__init__()
        self._network, self.selection = network_of(source), selection or Selection(source)
        self._searches = len(self._network.roads) > MANY_ROADS
        self._hold(*(self._search_box() if self._searches else self._dropdowns()), self._error)
        self._follow(self.selection, "focus", self._sync)
        self._sync()

    def _dropdowns(self) -> list[w.Widget]:
        network = self._network
        roads = [(style.full_name(road), road.name) for road in network.roads]
        junctions = [junction.name for junction in network.junctions]
        self._junction = w.Dropdown(description="junction", options=junctions)
        self._road = w.Dropdown(description="road", options=roads)
        show(self._junction, len(network.junctions) > 1)
        self._on_input(self._junction, lambda name: setattr(self.selection, "junction", name))
        self._on_input(self._road, lambda name: setattr(self.selection, "road", name))
        return [self._junction, self._road]

    def _search_box(self) -> list[w.Widget]:
        self._query = w.Text(description="find", placeholder="a road or a junction")
        self._matches = w.Select(value=None).add_class("netdg-list")
        self._chosen = w.HTML().add_class("netdg-chosen")
        show(self._matches, False)
        self._on_input(self._query, self._search)
        self._on_input(self._matches, self._choose)
        # The only message of a Text is that Enter was pressed.
        self._query.on_msg(lambda *_: self._attempt(self._choose_first))
        return [self._query, self._matches, self._chosen]

    def _search(self, query: str) -> None:
        found = _matching(self._network, query) if query.strip() else []
        options = found[:_MOST_MATCHES]
        if len(found) > len(options) or not found:
            options.append((f"and {len(found) - len(options):,} more" if found else "no match", ()))
        with self._quietly(), self._matches.hold_sync():
            self._matches.options, self._matches.rows = options, min(7, len(options) + 1)
            self._matches.index = None
        show(self._matches, bool(query.strip()))

    def _choose(self, match: Any) -> None:
        if match:
            self.selection.focus = focus_on(self._network, *match)

    def _choose_first(self) -> None:
        if self._query.value.strip() and (match := self._matches.options[0][1]):
            self._choose(match)
            self._query.value = ""

    def _sync(self) -> None:
        junction, road = self.selection.focus
        if self._searches:
            name = html.escape(style.full_name(self._network.road(road)))
            at = f" at junction {html.escape(junction)}" if junction else ""
            self._chosen.value = f"<b>{name}</b>{at}"
        else:
            with self._quietly():
                self._junction.value, self._road.value = junction, road


def _matching(network: Network, query: str) -> list[tuple[str, Any]]:
    """The text, and the junction and road, of all that have each word. The closest come first."""
    wanted, words = query.strip().casefold(), query.casefold().split()
    places: list[tuple[str, Any]] = [
        (style.full_name(road), (None, road.name)) for road in network.roads
    ]
    places += [(f"junction {j.name}", (j.name, None)) for j in network.junctions]
    found = [place for place in places if all(word in place[0].casefold() for word in words)]

    def distance(place: tuple[str, Any]) -> tuple[bool, bool]:
        text, (junction, road) = place
        return (road or junction).casefold() != wanted, not text.casefold().startswith(wanted)

    return sorted(found, key=distance)
