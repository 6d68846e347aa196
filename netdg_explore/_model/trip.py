"""Trips, and the zones between which they run."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from . import checks
from .checks import FrozenMapping
from .ends import level
from .piecewise import Piecewise


@dataclass(frozen=True)
class Trip:
    """The demand of one origin–destination (OD) pair: an entry of the OD matrix.

    Trips act under every `routing` of `solve` but "shares".

    Parameters
    ----------
    origin, destination : str
        Each names a road or a zone. Vehicles start on a road that no junction feeds, and end on
        one that leads to no junction.
    flow : float or Piecewise
        The vehicles that set out in a unit of time. A `Piecewise` changes in time.

    Examples
    --------
    >>> network = nd.Network([nd.Road("a", 1)], trips=[nd.Trip("a", "a", 0.1)])
    >>> nd.solve(network, 5, routing="free-flow").started.values[-1].round(3)
    array([0.5])
    """

    origin: str
    destination: str
    flow: float | Piecewise

    def __post_init__(self) -> None:
        checks.set_frozen_fields(
            self,
            origin=checks.name(self.origin, "A trip's origin"),
            destination=checks.name(self.destination, "A trip's destination"),
            flow=level(self.flow, f"Trip from {self.origin!r} to {self.destination!r}: flow"),
        )


def checked_zones(zones: Any, roads: Collection[str]) -> Mapping[str, tuple[str, ...]] | None:
    if zones is None:
        return None
    if not isinstance(zones, Mapping):
        raise ValueError("zones must map each name to its roads, as in {'west': ['in', 'out']}.")
    found = {}
    for zone, members in zones.items():
        what = f"Zone {checks.name(zone, 'The name of a zone')!r}:"
        found[zone] = checks.sequence(members, f"{what} its roads")
        for road in found[zone]:
            checks.choice(road, roads, f"{what} road")
        checks.distinct(found[zone], f"{what} road", "List each road once.")
    return FrozenMapping(found)


def checked_trips(trips: Any, places: Collection[str]) -> tuple[Trip, ...]:
    found = checks.sequence(trips, "trips")
    for trip in found:
        if not isinstance(trip, Trip):
            raise ValueError(f"trips must hold Trip objects, not {trip!r}.")
        for end in (trip.origin, trip.destination):
            if end not in places:
                what = f"Trip from {trip.origin!r} to {trip.destination!r}: the zone or road"
                checks.choice(end, places, what)
    return found
