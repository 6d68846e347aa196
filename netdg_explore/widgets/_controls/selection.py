"""The controls that choose a junction and a road."""

from __future__ import annotations

import html

import ipywidgets as w
import xarray as xr

from ..._figures import style
from ..._figures.focus import focus_on
from ..._figures.frames import MANY_ROADS, Frames
from ..._figures.streets import WHOLE_STREET, Match
from ..._model import Network
from .._base import Component, set_options, show, wrappable
from .._state.shared import Selection

_MOST_MATCHES = 50


class SelectionControls(Component):
    """Dropdowns for the selected junction and road. A town gets a search box instead.

    Parameters
    ----------
    source : Network or xarray.Dataset
        The network to select in, or a result of it.
    selection : Selection, optional
        The selection to set. By default it has one of its own.
    """

    def __init__(
        self, source: Network | xr.Dataset | Frames, *, selection: Selection | None = None
    ) -> None:
        super().__init__()
        self.selection = selection or Selection(source)
        self._searches = len(self.selection._network.roads) > MANY_ROADS
        self._hold(*(self._search_box() if self._searches else self._dropdowns()), self._error)
        for name in ("focus", "_extent", "_streets"):
            self._follow(self.selection, name, self._name if self._searches else self._list)
        (self._name if self._searches else self._list)()

    def _dropdowns(self) -> list[w.Widget]:
        self._junction = w.Dropdown(description="junction")
        self._road = w.Dropdown(description="road")
        self._on_input(self._junction, lambda name: setattr(self.selection, "junction", name))
        self._on_input(self._road, lambda name: setattr(self.selection, "road", name))
        return [self._junction, self._road]

    def _list(self) -> None:
        network = self.selection._network
        show(self._junction, len(network.junctions) > 1)
        with self._quietly():
            set_options(self._junction, [junction.name for junction in network.junctions])
            set_options(self._road, [(style.full_name(road), road.name) for road in network.roads])
            self._junction.value, self._road.value = self.selection.focus

    def _search_box(self) -> list[w.Widget]:
        self._query = w.Text(description="find", placeholder="a street or a junction")
        self._matches = w.Select(value=None).add_class("netdg-list")
        self._chosen = w.HTML().add_class("netdg-chosen")
        show(self._matches, False)
        self._on_input(self._query, self._search)
        self._on_input(self._matches, self._choose)
        # The only message of a Text is that Enter was pressed.
        self._query.on_msg(lambda *_: self._attempt(self._choose_first))
        return [self._query, self._matches, self._chosen]

    def _search(self, query: str) -> None:
        found = self.selection._streets.search(query) if query.strip() else []
        options: list[tuple[str, Match | tuple[()]]] = [
            (wrappable(text), match) for text, match in found[:_MOST_MATCHES]
        ]
        if len(found) > len(options) or not found:
            options.append((f"and {len(found) - len(options):,} more" if found else "no match", ()))
        with self._quietly(), self._matches.hold_sync():
            self._matches.options, self._matches.rows = options, min(10, 2 * len(options))
            self._matches.index = None
        show(self._matches, bool(query.strip()))

    def _choose(self, match: Match | tuple[()]) -> None:
        if match:
            self.selection.focus = focus_on(self.selection._network, match.junction, match.road)
            if match.whole:
                self.selection._extent = WHOLE_STREET

    def _choose_first(self) -> None:
        if self._query.value.strip() and (match := self._matches.options[0][1]):
            self._choose(match)
            self._query.value = ""

    def _name(self) -> None:
        selection, road = self.selection, self.selection._network.road(self.selection.road)
        name, at = selection._streets.name(road.name), ""
        if selection._extent == WHOLE_STREET and road.label:
            name = road.label
        elif name == style.full_name(road) and selection.junction:  # No street tells where it is.
            at = f" at junction {html.escape(selection.junction)}"
        self._chosen.value = f"<b>{html.escape(name)}</b>{at}"
