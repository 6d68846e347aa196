"""A network of roads and junctions."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from os import PathLike
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from numpy.typing import ArrayLike

from . import checks, editing, files, json_format, recorded
from .bottleneck import closure
from .ends import Demand
from .georeference import Georeference
from .junction import Junction
from .piecewise import scaled
from .removal import Removal, without_road
from .road import Road
from .schedule import Schedule
from .trip import Trip, checked_trips, checked_zones

if TYPE_CHECKING:
    import xarray as xr

INVENTED = "No demand was given."  # How the note of a reader begins, if it invented some.

# The networks that results name, for as long as they exist. A town is slow to read again.
_BY_TEXT: WeakValueDictionary[str, Network] = WeakValueDictionary()


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """Roads and the junctions between them. It is immutable: the `with_...` methods return copies.

    Parameters
    ----------
    roads : iterable of Road
        The links. There must be one or more.
    junctions : iterable of Junction, default ()
        The nodes. A road's end that meets none has a boundary condition.
    units : (str, str), optional
        The units of length and time, such as ("km", "h"). They label, and convert nothing.
    notes : sequence of str, default ()
        Lines of text that travel with the network, such as what a reader assumed.
    georeference : optional
        It is set by the readers, and ties the roads' geometry to the source's coordinates.
    trips : iterable of Trip, default ()
        The origin–destination demand between roads or zones, for routing.
    zones : dict, optional
        For each zone's name, a list of its roads.
    town : bool, default False
        Whether it gets a town's default mesh, and `explore` opens it with the settings of
        `what_if`. Every reader sets it.
    removals : sequence, default ()
        It is set by `without_road`, so that `with_new_road` can put a road back as it was.

    Examples
    --------
    >>> roads = [nd.Road("in", 1, upstream=nd.Demand(0.2)), nd.Road("a", 1), nd.Road("b", 1)]
    >>> nd.Network(roads, [nd.Junction("J", ["in"], ["a", "b"], [[0.75], [0.25]])])
    Network of 3 roads and 1 junction
    """

    roads: tuple[Road, ...]
    junctions: tuple[Junction, ...]
    units: tuple[str, str] | None
    notes: tuple[str, ...]
    georeference: Georeference | None
    trips: tuple[Trip, ...]
    zones: Mapping[str, tuple[str, ...]] | None
    town: bool = dataclasses.field(default=False, compare=False)  # It is no part of the model.
    removals: tuple[Removal, ...] = dataclasses.field(default=(), compare=False)

    def __init__(
        self,
        roads: Iterable[Road],
        junctions: Iterable[Junction] = (),
        *,
        units: Sequence[str] | None = None,
        notes: Sequence[str] = (),
        georeference: Georeference | None = None,
        trips: Iterable[Trip] = (),
        zones: Mapping[str, Sequence[str]] | None = None,
        town: bool = False,
        removals: Iterable[Removal] = (),
    ) -> None:
        checks.choice(town, (False, True), "town")
        if not isinstance(georeference, Georeference | None):
            raise ValueError("georeference must be that of a network which a reader made.")
        if units is not None:
            units = tuple(checks.name(unit, "A unit") for unit in checks.sequence(units, "units"))
            if len(units) != 2:
                raise ValueError("units must name a length and a time, as in ('km', 'h').")
        checks.set_frozen_fields(
            self,
            roads=_members(roads, Road),
            junctions=_members(junctions, Junction),
            units=units,
            notes=tuple(checks.name(note, "A note") for note in checks.sequence(notes, "notes")),
            georeference=georeference,
            town=bool(town),
            removals=checks.sequence(removals, "removals"),
        )
        if not all(isinstance(removal, Removal) for removal in self.removals):
            raise ValueError("removals must be those of a network which without_road made.")
        if not self.roads:
            raise ValueError("The network has no roads. Give at least one Road.")
        self._check_connections("incoming", "downstream", "enters")
        self._check_connections("outgoing", "upstream", "leaves")
        zones = checked_zones(zones, self._road_index)
        places = {**self._road_index, **zones} if zones else self._road_index
        checks.set_frozen_fields(self, zones=zones, trips=checked_trips(trips, places))

    def __repr__(self) -> str:
        sizes = {"road": len(self.roads), "junction": len(self.junctions)}
        head = " and ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in sizes.items())
        units = f", in {' and '.join(self.units)}" if self.units else ""
        return "\n- ".join([f"Network of {head}{units}", *self.notes])

    def _repr_png_(self) -> bytes | None:
        from .._figures.sketch import sketch  # The one import from a higher layer.

        return sketch(self)

    def road(self, name: str) -> Road:
        """Look up a road.

        Parameters
        ----------
        name : str
            The road's name.

        Returns
        -------
        Road
        """
        checks.choice(name, self._road_index, "Road")
        return self.roads[self._road_index[name]]

    def junction(self, name: str) -> Junction:
        """Look up a junction.

        Parameters
        ----------
        name : str
            The junction's name.

        Returns
        -------
        Junction
        """
        checks.choice(name, self._junction_index, "Junction")
        return self.junctions[self._junction_index[name]]

    def with_road(self, name: str, /, **changes: Any) -> Network:
        """Make a copy in which one road has other arguments, as in ``with_road("1", initial=0.3)``.

        Parameters
        ----------
        name : str
            The road's name.
        **changes
            Any arguments of `Road`.

        Returns
        -------
        Network
        """
        old = self.road(name)
        new = _changed(old, changes)
        return replace(self, roads=tuple(new if road is old else road for road in self.roads))

    def with_junction(self, name: str, /, **changes: Any) -> Network:
        """Make a copy in which one junction has other arguments.

        Parameters
        ----------
        name : str
            The junction's name.
        **changes
            Any arguments of `Junction`, such as `flux` or `signal`.

        Returns
        -------
        Network
        """
        old = self.junction(name)
        new = _changed(old, changes)
        return replace(self, junctions=tuple(new if j is old else j for j in self.junctions))

    def with_alpha(
        self, junction: str, alpha: ArrayLike | Mapping[str, Mapping[str, float]] | Schedule
    ) -> Network:
        """Make a copy with other turning fractions at one junction.

        Parameters
        ----------
        junction : str
            The junction's name.
        alpha : array_like, dict, float or Schedule
            The distribution matrix, as for `Junction`. At a 1×2, one number is the first share.

        Returns
        -------
        Network
        """
        return self.with_junction(junction, alpha=alpha)

    def with_closure(
        self, road: str, start: float, end: float, *, capacity: float = 0, at: float | None = 0
    ) -> Network:
        """Make a copy in which a road is closed or narrowed for a while, by one more `Bottleneck`.

        Parameters
        ----------
        road : str
            A road's name. Failing that, a `lane_of` or a `label`, which closes all its roads.
        start, end : float
            The times. `end` may be `math.inf`.
        capacity : float, default 0
            The flow that may still pass. The lanes of a street share it.
        at : float or None, default 0
            The point's distance from the road's start. None is the road's end.

        Returns
        -------
        Network

        Examples
        --------
        >>> closed = nd.gallery.network("on-ramp").with_closure("ramp", 60, 300)
        >>> closed.road("ramp").bottlenecks[0].capacity([0, 60, 300])
        array([inf,  0., inf])
        """
        closed = {}
        for each in roads_called(self, road):
            added = closure(f"Road {road!r}:", start, end, capacity, at)
            lanes = 1 if each.name == road else len(lanes_beside(self, each))
            added = replace(added, capacity=scaled(added.capacity, 1 / lanes))
            closed[each.name] = replace(each, bottlenecks=(*each.bottlenecks, added))
        return replace(self, roads=tuple(closed.get(each.name, each) for each in self.roads))

    def with_new_road(
        self,
        road: Road,
        start: str | None,
        end: str | None,
        *,
        share: float | Mapping[str, float] | None = None,
    ) -> Network:
        """Make a copy with one more road. Routed drivers take it where it is quicker.

        A road from `without_road` gets its old shares, signals and turns back, unless `share` is
        given or its junctions have been edited since.

        Parameters
        ----------
        road : Road
            The new road.
        start, end : str or None
            The junctions that it leaves and enters. None leaves that end loose.
        share : float or dict, optional
            With fixed shares, the fraction of the traffic at `start` that takes it, or one for
            each incoming road. By default that follows its capacity, and the notes say what it is.

        Returns
        -------
        Network

        Examples
        --------
        >>> fork = nd.gallery.network("jammed-branch")
        >>> fork.with_new_road(nd.Road("4", 1), "J", None, share=0.5).junction("J").alpha
        ((0.375,), (0.125,), (0.5,))
        """
        return editing.with_new_road(self, road, start, end, share)

    def without_road(self, name: str) -> Network:
        """Make a copy without a road. With fixed shares, its traffic takes the other exits.

        That of a lane takes the lanes beside it. Nobody who has a choice enters a dead end.

        Parameters
        ----------
        name : str
            A road's name. Failing that, a `lane_of` or a `label`, which removes all its roads.

        Returns
        -------
        Network
        """
        return reduce(without_road, [road.name for road in roads_called(self, name)], self)

    def with_demand_scale(self, factor: float) -> Network:
        """Make a copy with more or less traffic.

        Parameters
        ----------
        factor : float
            It multiplies the flow of every `Demand` and `Trip`.

        Returns
        -------
        Network
        """
        factor = checks.non_negative(factor, "The demand scale")
        if factor == 1:  # A town is slow to copy, and a network never changes.
            return self
        roads = tuple(
            replace(road, upstream=Demand(scaled(road.upstream.flow, factor)))
            if isinstance(road.upstream, Demand)
            else road
            for road in self.roads
        )
        trips = tuple(replace(trip, flow=scaled(trip.flow, factor)) for trip in self.trips)
        return replace(self, roads=roads, trips=trips)

    def to_json(self, path: str | PathLike[str] | None = None) -> str:
        """Write the network as JSON. An initial density that is a function cannot be saved.

        Parameters
        ----------
        path : str or path-like, optional
            A file to write the text to as well.

        Returns
        -------
        str

        Examples
        --------
        >>> network = nd.gallery.network("on-ramp")
        >>> nd.Network.from_json(network.to_json()) == network
        True
        """
        text = json_format.text(self._arguments)
        if path is not None:
            files.write_text(path, text)
        return text

    @staticmethod
    def from_json(source: str | PathLike[str]) -> Network:
        """Read a network that `to_json` wrote.

        Parameters
        ----------
        source : str or path-like
            The JSON text, or the path of a file.

        Returns
        -------
        Network
        """
        return json_format.read(source, Network)

    @staticmethod
    def from_dataset(dataset: xr.Dataset) -> Network:
        """Recover the network that a result was computed on.

        Parameters
        ----------
        dataset : xarray.Dataset
            A result of `solve`, or one run of a sweep.

        Returns
        -------
        Network
        """
        network = recorded_network(dataset)
        if not recorded.has_own_attributes(dataset):
            warnings.warn(recorded.NOT_ITS_OWN, stacklevel=2)
        return network

    @cached_property
    def _result_json(self) -> str:
        roads, notes = json_format.with_functions_sampled(self.roads)
        text = json_format.text(self._arguments | {"roads": roads, "notes": [*self.notes, *notes]})
        if not notes:
            _BY_TEXT[text] = self
        return text

    @property
    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def _road_index(self) -> dict[str, int]:
        return {road.name: index for index, road in enumerate(self.roads)}

    @cached_property
    def _junction_index(self) -> dict[str, int]:
        return {junction.name: index for index, junction in enumerate(self.junctions)}

    @cached_property
    def _junction_after(self) -> dict[str, Junction]:
        return {road: junction for junction in self.junctions for road in junction.incoming}

    @cached_property
    def _junction_before(self) -> dict[str, Junction]:
        return {road: junction for junction in self.junctions for road in junction.outgoing}

    def _check_connections(self, role: str, side: str, verb: str) -> None:
        met: dict[str, str] = {}
        for junction in self.junctions:
            what = f"Junction {junction.name!r}: {role} road"
            for name in getattr(junction, role):
                checks.choice(name, self._road_index, what)
                if name in met:
                    raise ValueError(
                        f"Road {name!r} {verb} two junctions, {met[name]!r} and "
                        f"{junction.name!r}. Keep it in one, or join the two into one junction."
                    )
                met[name] = junction.name
        for road in self.roads:
            if road.name in met and getattr(road, side) is not None:
                raise ValueError(
                    f"Road {road.name!r} {verb} junction {met[road.name]!r}, so it cannot have "
                    f"{side}={getattr(road, side)!r}. Remove that boundary condition."
                )


# Look-ups for the rest of the package. They are functions so that users do not see them on a
# Network. Each table is made once and shared, so it must not be changed.


def road_numbers(network: Network) -> Mapping[str, int]:
    """Each road's place in `network.roads`, by name and in that order."""
    return network._road_index


def junction_numbers(network: Network) -> Mapping[str, int]:
    """Each junction's place in `network.junctions`, by name and in that order."""
    return network._junction_index


def junction_after(network: Network, road: str) -> Junction | None:
    """The junction that a road enters, or None if it ends at a boundary."""
    return network._junction_after.get(road)


def junction_before(network: Network, road: str) -> Junction | None:
    """The junction that a road leaves, or None if it starts at a boundary."""
    return network._junction_before.get(road)


def roads_called(network: Network, name: str) -> list[Road]:
    """The road of a name, or else the lanes that it stands for, or else the roads of that label."""
    if isinstance(name, str) and name not in network._road_index:
        for field in ("lane_of", "label"):
            if found := [road for road in network.roads if getattr(road, field) == name]:
                return found
    return [network.road(name)]


def lanes_beside(network: Network, road: Road) -> list[Road]:
    """With the road itself."""
    return [r for r in network.roads if r.lane_of == road.lane_of] if road.lane_of else [road]


def is_u_turn(network: Network, before: str, after: str) -> bool:
    """Whether a turn leads straight back to the other junction, from which the driver came."""
    came_from = network._junction_before.get(before)
    turns_at, goes_to = network._junction_after[before], network._junction_after.get(after)
    return came_from is not None and came_from is goes_to and came_from is not turns_at


def has_invented_demand(network: Network) -> bool:
    return any(note.startswith(INVENTED) for note in network.notes)


def recorded_network(dataset: xr.Dataset) -> Network:
    """The network in a result's attributes, which may be that of a run joined to it."""
    text = recorded.network_text(dataset)
    return _BY_TEXT.get(text) or json_format.parse(text, "The Dataset's network", Network)


def _members(given: Iterable[Any], kind: type) -> tuple[Any, ...]:
    word = kind.__name__
    members = checks.sequence(given, f"{word.lower()}s")
    for member in members:
        if not isinstance(member, kind):
            raise ValueError(f"{word.lower()}s must hold {word} objects, not {member!r}.")
    checks.distinct([m.name for m in members], f"{word} name", "Give each its own name.")
    return members


def _changed(member: Any, changes: dict[str, Any]) -> Any:
    for field in changes:
        checks.choice(field, member.__dataclass_fields__, f"{type(member).__name__} argument")
    return replace(member, **changes)
