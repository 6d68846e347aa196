"""What is usual for each kind of road, for links whose files do not say."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._model import checks
from ..._model.checks import Floats
from ..reading import Options, Reading

_FIELDS = ("speed", "lanes", "lane_capacity", "jam_density")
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
KINDS = set(_BY_KIND)
_OTHERWISE = (50, 1, 1800)
_MINOR_TO_MAJOR = (
    "living_street service",
    "residential unclassified local",
    "motorway_link trunk_link primary_link secondary_link tertiary_link ramp on-ramp off-ramp",
    "tertiary collector",
    "secondary",
    "primary arterial",
    "trunk highway expressway",
    "motorway freeway interstate",
)
_RANKS = {kind: rank for rank, kinds in enumerate(_MINOR_TO_MAJOR, 1) for kind in kinds.split()}


def default(field: str, kinds: pd.Series, reading: Reading) -> Floats:
    """For each link, the option of this name, or else what is usual for its kind."""
    given = getattr(reading.options, field)
    if given is not None and not isinstance(given, Mapping):
        return np.full(len(kinds), checks.positive(given, field))
    values = {
        kind: (*_BY_KIND.get(kind, _OTHERWISE), Options.jam_density)[_FIELDS.index(field)]
        for kind in kinds.unique()
    }
    for kind, value in (given or {}).items():
        if str(kind).lower() not in values:
            reading.doubt(f"No link is of the kind {kind!r}, for which {field} was given.")
        values[str(kind).lower()] = checks.positive(value, field)
    return kinds.map(values).to_numpy(float)


def rank_of(kind: str) -> float:
    return _RANKS.get(kind, np.nan)


def chief_kind(kinds: set[str]) -> str:
    """The biggest of the kinds of road that were joined into one link."""
    return max(sorted(kinds), key=lambda kind: _BY_KIND.get(kind, (0,)), default="")


def stated(links: pd.DataFrame, column: str) -> Floats:
    """A column with NaN for 0, which files write for "not known" as often as a blank."""
    return np.array(links[column].where(links[column] > 0), float)
