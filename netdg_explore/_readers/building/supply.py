"""Each link's fundamental diagram: what the files give, and defaults for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..._model import Diagram, Triangular, checks
from ..._model.checks import Floats
from ..parsing.table import TableSource
from .survey import Survey, counted

Default = float | Mapping[str, float] | None

# kinds of road: speed in km/h, lanes, vehicles an hour in a lane
_USUAL = {
    "motorway freeway interstate": (110, 2, 2000),
    "trunk highway expressway": (80, 2, 1900),
    "motorway_link trunk_link ramp on-ramp off-ramp": (60, 1, 1700),
    "primary arterial": (60, 2, 1800),
    "secondary": (50, 1, 1600),
    "tertiary collector primary_link secondary_link tertiary_link": (40, 1, 1400),
    "residential unclassified local": (30, 1, 1000),
    "living_street service": (15, 1, 600),
}
_BY_KIND = {kind: values for kinds, values in _USUAL.items() for kind in kinds.split()}
_OTHERWISE = (50, 1, 1800)
_SHORTEST_SECONDS = 2
_SHORTEST_SHARE = 1 / 12  # Of the median link's time.
_FASTEST_REAL_SPEED = 200


@dataclass(frozen=True)
class Assumptions:
    """The options that all readers share. docs/networks-from-files.md explains them."""

    demand_scale: float = 1
    trips: TableSource | None = None
    turn_counts: TableSource | None = None
    speed: Default = None
    lanes: Default = None
    lane_capacity: Default = None
    jam_density: Default = 150
    shortest_time: float | None = None
    check_lengths: bool = True
    quiet: bool = False

    @staticmethod
    def of(options: dict[str, Any]) -> "Assumptions":
        for name in options:
            checks.choice(name, Assumptions.__dataclass_fields__, "The option")
        checks.non_negative(options.get("demand_scale", 1), "demand_scale")
        return Assumptions(**options)


def diagrams(
    survey: Survey, lengths: Floats, assumed: Assumptions
) -> tuple[Floats, list[Diagram], float]:
    """The links' lengths once the shortest are lengthened, their diagrams, and that least time."""
    links = survey.links
    usual = np.array([_BY_KIND.get(kind, _OTHERWISE) for kind in links.kind], float)
    default_speed, default_lanes, default_capacity, jam = (
        _by_kind(getattr(assumed, name), links.kind, fallback, name)
        for name, fallback in zip(
            ("speed", "lanes", "lane_capacity", "jam_density"),
            (*usual.T, np.full(len(links), Assumptions.jam_density)),
            strict=True,
        )
    )
    for name in ("speed", "lanes", "lane_capacity", "jam_density"):
        if isinstance(given := getattr(assumed, name), Mapping):
            for kind in sorted({str(kind).lower() for kind in given} - set(links.kind)):
                survey.notes.append(f"No link is of the kind {kind!r}, for which {name} was given.")
    # Files write 0 for "not known" as often as they leave a blank.
    speed, lanes, capacity, per_lane = (
        links[name].where(links[name] > 0).to_numpy(float)
        for name in ("speed", "lanes", "capacity", "lane_capacity")
    )
    if placeholders := (capacity <= 1).sum():
        survey.notes.append(
            f"Took a capacity of 1 or less, on {counted(placeholders, 'link')}, as unknown."
        )
        capacity = np.where(capacity <= 1, np.nan, capacity)
    time = links.time.to_numpy(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.where((lengths > 0) & (time >= 0), lengths / time, speed)
    assumed_for = {
        "speed": np.isnan(speed).sum(),
        "lanes": np.isnan(lanes).sum(),
        "capacity": (np.isnan(capacity) & np.isnan(per_lane)).sum(),
        "jam density": len(links),
    }
    listed = ", ".join(f"{name} ({n:,})" for name, n in assumed_for.items() if n)
    survey.notes.append(f"Assumed, for this many links: {listed}.")
    speed = np.where(np.isnan(speed), default_speed, speed)
    lengths = np.where((lengths == 0) & (time > 0), default_speed * time, lengths)
    lengths, speed, shortest = _lengthen(survey, lengths, speed, default_speed, assumed)

    per_lane = np.where(np.isnan(per_lane), np.minimum(default_capacity, speed * jam / 2), per_lane)
    lanes = np.where(np.isnan(lanes), capacity / default_capacity, lanes)
    lanes = np.where(np.isnan(lanes), default_lanes, lanes)
    capacity = np.where(np.isnan(capacity), lanes * per_lane, capacity)
    # With capacity beyond half the jam density, queues would travel faster than vehicles.
    rho_max = np.maximum(lanes * jam, 2 * capacity / speed)
    if raised := (rho_max > lanes * jam * (1 + 1e-6)).sum():
        survey.notes.append(
            f"Raised the jam density of {counted(raised, 'slow link')} to fit their capacity."
        )
    shared = cache(Triangular)
    # Rounding lets links of one design share a diagram, which the solver runs faster.
    speed = np.array([float(f"{value:.8g}") for value in speed])
    return lengths, list(map(shared, speed, capacity, rho_max)), shortest


def _lengthen(
    survey: Survey, lengths: Floats, speed: Floats, default_speed: Floats, assumed: Assumptions
) -> tuple[Floats, Floats, float]:
    """Make every link take some time to cross, so that none sets the step for all the others."""
    time = lengths / speed
    shortest = max(_SHORTEST_SECONDS / 3600, _SHORTEST_SHARE * float(np.median(time)))
    if assumed.shortest_time is not None:
        shortest = checks.positive(assumed.shortest_time, "shortest_time") / 3600
    short = time < shortest
    dummy = short & (speed > _FASTEST_REAL_SPEED)
    if dummy.any():
        top = (default_speed if short.all() else speed[~short]).max()
        speed = np.where(dummy, np.minimum(speed, top), speed)
        survey.notes.append(
            f"Slowed {counted(dummy.sum(), 'link')} with next to no travel time to {top:.4g} km/h."
        )
    added = np.maximum(0, speed * shortest - lengths)
    if added.any():
        survey.notes.append(
            f"Lengthened {counted((added > 0).sum(), 'short link')} to take "
            f"{shortest * 3600:.3g} s, which adds {added.sum():.3g} km to {lengths.sum():,.1f} km."
        )
    return lengths + added, speed, shortest


def chief_kind(kinds: set[str]) -> str:
    """The biggest of the kinds of road that were joined into one link."""
    return max(sorted(kinds), key=lambda kind: _BY_KIND.get(kind, (0,)), default="")


def _by_kind(given: Default, kinds: Any, fallback: Floats, what: str) -> Floats:
    if isinstance(given, Mapping):
        values = {str(kind).lower(): checks.positive(value, what) for kind, value in given.items()}
        return np.array(
            [values.get(kind, usual) for kind, usual in zip(kinds, fallback, strict=True)]
        )
    return fallback if given is None else np.full(len(kinds), checks.positive(given, what))
