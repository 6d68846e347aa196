"""What components share. These are traitlets objects, so `observe` works on them."""

from typing import Any
from uuid import uuid4

import traitlets
import xarray as xr

from ..._analysis.routes import checked_route
from ..._figures.focus import Focus, focus_on
from ..._figures.frames import Frames
from ..._figures.streets import ONE_WAY, WHOLE_STREET, Streets
from ..._model import Network, road_numbers
from ..._simulation.solve import DEFAULTS as DEFAULTS
from ..._solver.setup.options import LIMITERS, options_of

Source = Network | xr.Dataset | Frames
DEGREE_CHOICES = [(str(degree), degree) for degree in range(4)]
LIMITER_CHOICES = [(name or "none", name or 0) for name in LIMITERS]  # None would be no choice.


def network_of(source: Source) -> Network:
    return source if isinstance(source, Network) else Frames.of(source).network


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


class Clock(traitlets.HasTraits):
    """The time that views show, each by its nearest frame."""

    time = traitlets.Float(0.0)
    playing = traitlets.Bool(False)


class Selection(traitlets.HasTraits):
    """A junction and one of its roads. Setting either moves the other if it must.

    Both change together, as the trait `focus`. `route` lists roads to watch, or is empty.
    """

    focus = traitlets.Instance(Focus)
    route = traitlets.Any(())
    _extent = traitlets.Unicode(ONE_WAY, help="How much of the road's street an edit is for.")
    _streets = traitlets.Instance(Streets, help="Of the network that the selection lies in.")

    def __init__(
        self, source: Source, junction: str | None = None, road: str | None = None
    ) -> None:
        if not isinstance(source, Network):
            source = Frames.of(source)
            junction = junction or (None if road else source.first_junction())
        network, self._identity = network_of(source), uuid4().hex
        super().__init__(focus=focus_on(network, junction, road), _streets=Streets(network))

    @property
    def _network(self) -> Network:
        return self._streets.network

    @property
    def _roads(self) -> list[str]:
        """The selected road first, then its other lanes and the rest of the extent."""
        return self._streets.roads(self.road, self._extent)

    def _move_to(self, network: Network) -> None:
        """Follow a network whose roads have changed. A road that is new gets selected."""
        old, roads = self._network, road_numbers(network)
        if roads.keys() == road_numbers(old).keys():
            return
        added = [name for name in roads if name not in road_numbers(old)]
        road = added[-1] if added else self.road if self.road in roads else None
        with self.hold_trait_notifications():
            self._streets, self.route = Streets(network), ()
            self.focus = focus_on(network, road=road)

    @traitlets.observe("focus")
    def _leave_the_street(self, _: object) -> None:
        """A click on a road must not take its whole street along."""
        if self._extent == WHOLE_STREET:
            self._extent = ONE_WAY

    @traitlets.validate("route")
    def _check_route(self, proposal: Any) -> tuple[str, ...]:
        return tuple(checked_route(self._network, proposal.value)) if proposal.value else ()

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
    _edits = traitlets.Int(0, help="Counts what controls must show, also before it is solved.")

    def __init__(self, source: Source, **options: Any) -> None:
        super().__init__()
        if isinstance(source, xr.Dataset):
            options = options_of(source) | options
        self.network, self.options, self.demand_scale = network_of(source), options, 1.0

    @property
    def scaled_network(self) -> Network:
        """The network to solve."""
        scale = self.demand_scale
        return self.network if scale == 1 else self.network.with_demand_scale(scale)

    def _change(self, **fields: Any) -> None:
        vars(self).update(fields)
        self.error = ""
        self._edits += 1
        self.revision += 1
