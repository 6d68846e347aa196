"""What all views share: a result, which they draw at a clock's time for a selection."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import ipywidgets as w
import xarray as xr

from ..._analysis.routes import checked_route
from ..._figures import style
from ..._figures.frames import Frames, check_quantity
from .._controls.playback import PlayControls
from .._drawn import Drawn
from .._state.shared import Clock, Selection
from .._state.traits import Computed

Result = xr.Dataset | Frames


class Content(NamedTuple):
    """What a view draws."""

    frames: Frames
    quantity: str = "density"
    other: Frames | None = None  # The run under the compared flux.
    baseline: Frames | None = None


class View(Drawn):
    def __init__(
        self,
        dataset: Result,
        clock: Clock | None,
        selection: Selection | None,
        quantity: str = "density",
        route: str | Sequence[str] | None = None,
        other: Result | None = None,
    ) -> None:
        frames, second = Frames.of(dataset), None if other is None else Frames.of(other)
        self._route = None if route is None else checked_route(frames.network, route)
        self._content, self._active = Content(frames, self._check(quantity), second), True
        self._clock, self._selection = clock or Clock(), selection or Selection(frames)
        self._prepare()
        super().__init__()
        self._key = w.HTML().add_class("netdg-key")
        self._players = [] if clock else [PlayControls(frames, clock=self.clock)]
        self._hold(*self._players, *self._build(), self._key, self._error)
        self._follow(self.clock, "time", self._move)
        self._follow(self.selection, "focus", self._select)
        self._follow(self.selection, "route", self._select)

    @Computed
    def dataset(self) -> xr.Dataset:
        """The result on show. Assign another to draw that."""
        return self._frames.dataset

    @dataset.on_assign
    def _set_dataset(self, dataset: Result) -> None:
        if dataset is self.dataset:
            return
        frames, earlier = Frames.of(dataset), self._content
        if self._route:
            checked_route(frames.network, self._route)
        self._content = earlier._replace(frames=frames)
        focus, route = self.selection.focus, self.selection.route
        try:
            self.selection._move_to(frames.network)
            self._show_error("")
            self._refresh()
        except Exception:
            self._content = earlier
            self.selection._move_to(earlier.frames.network)
            self.selection.focus, self.selection.route = focus, route
            self._refresh()
            raise
        for player in self._players:
            player._present(frames)

    @Computed
    def quantity(self) -> str:
        """What is drawn: "density", "flow" or "speed"."""
        return self._content.quantity

    @quantity.on_assign
    def _set_quantity(self, quantity: str) -> None:
        self._present(self._content._replace(quantity=self._check(quantity)))

    @Computed
    def clock(self) -> Clock:
        """The `Clock` that it follows."""
        return self._clock

    @clock.on_assign
    def _set_clock(self, clock: Clock) -> None:
        if not isinstance(clock, Clock):
            raise ValueError(f"clock must be a Clock, not {clock!r}. For a time, set clock.time.")
        old, self._clock = self._clock, clock
        for player in self._players:
            player.clock = clock
            player._follow_instead(old, clock)
            player._sync()
        self._follow_instead(old, clock)
        self._move()

    @Computed
    def selection(self) -> Selection:
        """The `Selection` that it follows."""
        return self._selection

    @selection.on_assign
    def _set_selection(self, selection: Selection) -> None:
        if not (isinstance(selection, Selection) and selection.focus.lies_in(self._frames.network)):
            raise ValueError("selection must be a Selection in this view's network.")
        old, self._selection = self._selection, selection
        self._follow_instead(old, selection)
        self._refresh()

    @property
    def _frames(self) -> Frames:
        return self._content.frames

    @property
    def _frame(self) -> int:
        return self._frames.nearest(self.clock.time)

    def _heading(self) -> str:
        time = style.time_text(self._frames.times[self._frame], self._frames.time_unit)
        return f"{type(self).__name__} at t = {time}"

    def _present(self, content: Content | None) -> None:
        """With no content, the view is out of sight and draws nothing."""
        if not (self._active and content == self._content):
            self._content, self._active = content or self._content, content is not None
            self._refresh()

    def _check(self, quantity: str) -> str:
        return check_quantity(quantity)

    def _prepare(self) -> None:
        """Work out all that does not depend on the time."""
        raise NotImplementedError

    def _build(self) -> list[Any]:
        raise NotImplementedError

    def _draw(self) -> None:
        raise NotImplementedError

    @property
    def _can_draw(self) -> bool:
        """A selection may reach a drawn road a moment before the view has the new result."""
        return self._active and self.selection.focus.lies_in(self._frames.network)

    def _refresh(self) -> None:
        if self._can_draw:
            self._prepare()
            self._move()

    def _move(self) -> None:
        if self._active:
            self._draw()
            self._announce()

    def _select(self) -> None:
        self._refresh()
