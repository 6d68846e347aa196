"""The time and the place that components share."""

from __future__ import annotations

from typing import Any
from uuid import uuid4

import traitlets
import xarray as xr

from ..._analysis.routes import checked_route
from ..._figures.focus import Focus, focus_on
from ..._figures.frames import Frames
from ..._figures.streets import ONE_WAY, WHOLE_STREET, Streets
from ..._model import Network, checks, junction_numbers, road_numbers
from .traits import Computed, Observable

Source = Network | xr.Dataset | Frames


def network_of(source: Source) -> Network:
    return source if isinstance(source, Network) else Frames.of(source).network


class Clock(Observable):
    """The time that views show, each by its nearest frame. Give several views one to link them.

    Parameters
    ----------
    *args, **kwargs
        Values for the traits `time` and `playing`, by name.
    """

    time = traitlets.Float(0.0, help="The time on show, in the network's unit.")
    playing = traitlets.Bool(False, help="Whether the time runs by itself.")

    @traitlets.validate("time")
    def _check_time(self, proposal: Any) -> float:
        return checks.number(proposal.value, "time")


class Selection(Observable):
    """A junction and one of its roads. Setting either moves the other if it must.

    Parameters
    ----------
    source : Network or xarray.Dataset
        The network to select in, or a result of it.
    junction, road : str, optional
        The names to start at. By default, the first junction, or in a town's result the busiest.
    """

    focus = traitlets.Instance(Focus, help="The junction and the road, which change together.")
    route = traitlets.Any((), help="Consecutive roads to watch, or none.")
    _extent = traitlets.Unicode(ONE_WAY, help="How much of the road's street an edit is for.")
    _streets = traitlets.Instance(Streets, help="Of the network that the selection lies in.")

    def __init__(
        self,
        source: Network | xr.Dataset | Frames,
        junction: str | None = None,
        road: str | None = None,
    ) -> None:
        if not isinstance(source, Network):
            source = Frames.of(source)
            junction = junction or (None if road else source.first_junction())
        network, self._identity = network_of(source), uuid4().hex
        super().__init__(_streets=Streets(network), focus=focus_on(network, junction, road))

    @Computed
    def junction(self) -> str | None:
        """The selected junction's name, or None on a road that meets none."""
        return self.focus.junction

    @junction.on_assign
    def _set_junction(self, name: str) -> None:
        if name != self.junction:
            self.focus = focus_on(self._network, name)

    @Computed
    def road(self) -> str:
        """The selected road's name."""
        return self.focus.road

    @road.on_assign
    def _set_road(self, name: str) -> None:
        self.focus = focus_on(self._network, self.junction, name)

    @traitlets.observe(traitlets.All)  # Such an observer is called last, when views have followed.
    def _announce_the_parts(self, change: Any) -> None:
        if change.name == "focus":
            self._announce()

    @property
    def _network(self) -> Network:
        return self._streets.network

    @property
    def _roads(self) -> list[str]:
        """The selected road first, then its other lanes and the rest of the extent."""
        return self._streets.roads(self.road, self._extent)

    def _move_to(self, network: Network) -> None:
        """Follow a network whose roads or junctions have changed. A new road gets selected."""
        old, roads = self._network, road_numbers(network)
        if (
            roads.keys() == road_numbers(old).keys()
            and junction_numbers(network).keys() == junction_numbers(old).keys()
            and self.focus.lies_in(network)
        ):
            return
        added = [name for name in roads if name not in road_numbers(old)]
        road = added[-1] if 0 < len(added) < len(roads) else self.road
        with self.hold_trait_notifications():
            self._streets, self.route = Streets(network), ()
            self.focus = focus_on(network, road=road if road in roads else None)

    @traitlets.observe("focus")
    def _leave_the_street(self, _: object) -> None:
        """A click on a road must not take its whole street along."""
        if self._extent == WHOLE_STREET:
            self._extent = ONE_WAY

    @traitlets.validate("focus")
    def _check_focus(self, proposal: Any) -> Focus:
        if not proposal.value.lies_in(self._network):
            raise ValueError(f"{proposal.value} is not in this network. Set road or junction.")
        return proposal.value

    @traitlets.validate("route")
    def _check_route(self, proposal: Any) -> tuple[str, ...]:
        return tuple(checked_route(self._network, proposal.value)) if proposal.value else ()
