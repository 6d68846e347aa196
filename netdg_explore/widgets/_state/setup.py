"""A network and the options to solve it with, as controls edit them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import traitlets
import xarray as xr

from ..._figures.frames import Frames
from ..._model import Network, checks
from ..._simulation.repeating import options_to_repeat
from ..._simulation.solve import DEFAULTS
from ..._solver import registry
from ..._solver.setup.options import LIMITERS, RunOptions
from .shared import network_of
from .traits import Computed, EditableDict, Observable, error_text

DEGREE_CHOICES = [(str(degree), degree) for degree in range(4)]
LIMITER_CHOICES = [(name or "none", name or 0) for name in LIMITERS]  # None would be no choice.


class Settings(NamedTuple):
    """All that an edit can change, and that undo brings back."""

    network: Network
    options: dict[str, Any]
    t_end: float | None = None  # A saved result has none.
    demand_scale: float = 1.0
    compare: str | None = None
    parameters: Mapping[str, Any] = {}  # The values of the user's own controls.
    built: Network | None = None  # What the user's code gave, before any control edited it.

    @property
    def scaled_network(self) -> Network:
        return self.network.with_demand_scale(self.demand_scale)


class Setup(Observable):
    """A network, a factor on its demand, and options for `solve`, as the controls edit them.

    All its state consists of traits, which can be assigned, observed and linked. A bad value
    raises, and changes nothing.

    Parameters
    ----------
    source : Network or xarray.Dataset
        The network. A result also brings the options that give that result again.
    **options
        Options for `solve`.

    Examples
    --------
    >>> setup = nd.widgets.Setup(nd.gallery.network("on-ramp"), cells=20)
    >>> setup.update(demand_scale=1.5, flux="fifo")
    >>> setup.options, setup.revision
    ({'cells': 20, 'flux': 'fifo'}, 1)
    """

    revision = traitlets.Int(0, help="The number of edits. Observe it to hear of each one.")
    error = traitlets.Unicode("", help="The message of a refused edit, or of a failed callback.")
    live = traitlets.Bool(True, help="Whether sliders act while they move, or on release.")
    _edits = traitlets.Int(0, help="Counts what controls must show, also before it is solved.")
    _FIELDS: tuple[str, ...] = ("network", "options", "demand_scale")

    def __init__(self, source: Network | xr.Dataset | Frames, **options: Any) -> None:
        network = network_of(source)
        if isinstance(source, xr.Dataset):
            options = options_to_repeat(source, network) | options
        self._settings = self._opening = Settings(network, options, built=network)
        super().__init__()
        self._on_failure = lambda message: setattr(self, "error", message)

    @Computed
    def network(self) -> Network:
        """The network with every edit, before `demand_scale`."""
        return self._settings.network

    @network.on_assign
    def _set_network(self, network: Network) -> None:
        self.update(network=network)

    @Computed
    def options(self) -> dict[str, Any]:
        """The options for `solve`, by name."""
        return EditableDict(self._settings.options, self._set_options)

    @options.on_assign
    def _set_options(self, options: Mapping[str, Any]) -> None:
        self.update(options=options)

    @Computed
    def demand_scale(self) -> float:
        """The factor on every Demand and Trip."""
        return self._settings.demand_scale

    @demand_scale.on_assign
    def _set_demand_scale(self, scale: float) -> None:
        self.update(demand_scale=scale)

    @Computed
    def scaled_network(self) -> Network:
        """The network to solve."""
        return self._settings.scaled_network

    def update(self, **changes: Any) -> None:
        """Make several changes as one edit, which an explorer solves once and undoes at once.

        Parameters
        ----------
        **changes
            Any of `network`, `options` and `demand_scale`, or single options of `solve`, such as
            `flux`. An explorer's setup also takes `t_end`, `compare` and `parameters`.
        """
        try:
            fields = self._checked(changes)
        except ValueError as error:
            self.error = error_text(error)
            raise
        self._apply(**fields)

    def _checked(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The changes as fields of `Settings`."""
        fields = {name: changes.pop(name) for name in self._FIELDS if name in changes}
        for name in changes:
            checks.choice(name, [*self._FIELDS, *DEFAULTS], "The setting")
        if not isinstance(network := fields.get("network", self.network), Network):
            raise ValueError(f"network must be a Network, not {network!r}.")
        if "demand_scale" in fields:
            fields["demand_scale"] = checks.non_negative(fields["demand_scale"], "demand_scale")
        if changes or "options" in fields:
            options = fields.get("options", self.options)
            if not isinstance(options, Mapping):
                raise ValueError(f"options must be a dict, as in {{'degree': 2}}, not {options!r}.")
            fields["options"] = options = {**options, **changes}
            for name in options.keys() - self.options.keys():
                checks.choice(name, DEFAULTS, "The option")
            registry.find(RunOptions.among(DEFAULTS | options).flux)
        return fields

    def _apply(self, **fields: Any) -> None:
        """Make an edit from code."""
        self._change(**fields)

    def _change(self, **fields: Any) -> None:
        """Make an edit from a control."""
        self._settings = self._settings._replace(**fields)
        self.error = ""
        self._edits += 1
        self.revision += 1
        self._announce()

    @property
    def _unedited(self) -> Network:
        """The network before any control's edit."""
        return self._opening.network
