"""What components share. These are traitlets objects, so `observe` works on them."""

from collections.abc import Callable
from typing import Any

import traitlets
import xarray as xr

from .._model import Network
from .._views.focus import Focus, focus_on
from .._views.frames import Frames

Source = Network | xr.Dataset | Frames
_SAVED_OPTIONS = (
    *("flux", "cells", "dx", "degree", "stepper", "limiter", "tvb"),
    *("routing", "reroute_every", "readiness"),
)


def network_of(source: Source) -> Network:
    return source if isinstance(source, Network) else Frames.of(source).network


class Clock(traitlets.HasTraits):
    """The time that views show, each by its nearest frame."""

    time = traitlets.Float(0.0)
    playing = traitlets.Bool(False)


class Selection(traitlets.HasTraits):
    """A junction and one of its roads. Setting either moves the other if it must.

    Both change together, as the trait `focus`.
    """

    focus = traitlets.Instance(Focus)

    def __init__(
        self, source: Source, junction: str | None = None, road: str | None = None
    ) -> None:
        if not isinstance(source, Network):
            source = Frames.of(source)
            junction = junction or (None if road else source.first_junction())
        self._network = network_of(source)
        super().__init__(focus=focus_on(self._network, junction, road))

    @property
    def junction(self) -> str | None:
        return self.focus.junction

    @junction.setter
    def junction(self, name: str) -> None:
        if name != self.junction:
            self.focus = focus_on(self._network, name)

    @property
    def road(self) -> str:
        return self.focus.road

    @road.setter
    def road(self, name: str) -> None:
        self.focus = focus_on(self._network, self.junction, name)


class Setup(traitlets.HasTraits):
    """A network, a factor on its demand, and options for `solve`, as the controls edit them.

    `revision` counts the changes. `error` holds the message of a refused one.
    """

    revision = traitlets.Int(0)
    error = traitlets.Unicode("")
    live = traitlets.Bool(True, help="Whether sliders act while they move, or on release.")

    def __init__(self, source: Source, **options: Any) -> None:
        super().__init__()
        if isinstance(source, xr.Dataset):
            saved = {name: source.attrs[name] for name in _SAVED_OPTIONS if name in source.attrs}
            options = (
                saved | ({"limiter": None} if saved.get("limiter") == "none" else {}) | options
            )
        self.network, self.options, self.demand_scale = network_of(source), options, 1.0
        self._accept: Callable[[], None] = lambda: None

    @property
    def scaled_network(self) -> Network:
        """The network to solve."""
        scale = self.demand_scale
        return self.network if scale == 1 else self.network.with_demand_scale(scale)

    def _change(self, **fields: Any) -> None:
        """Set fields, unless `_accept` raises: then they are put back."""
        before = {name: getattr(self, name) for name in fields}
        vars(self).update(fields)
        try:
            self._accept()
        except BaseException:
            vars(self).update(before)
            raise
        self.error = ""
        self.revision += 1
