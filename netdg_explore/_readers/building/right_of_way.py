"""Who goes first where roads compete for an exit."""

import numpy as np

from ..._model.checks import Floats
from .defaults import rank_of
from .raw_network import RawNetwork

GIVING_WAY = 0.01  # Against an equal road with the right of way.
_ROUNDABOUT = 100  # A rank above that of every kind of road.


def ranks(raw: RawNetwork) -> Floats:
    """For each link, a number that is higher for a major road, or NaN if that is unknown."""
    links = raw.links
    found = links.kind.map(rank_of).to_numpy(float, copy=True)
    found[raw.at_zones() | links.kind.str.contains("connector")] = 0  # Those are no streets.
    found[links["head"].isin(raw.signalled)] = np.nan  # A signal gives every road its turn.
    return np.where(links.on_roundabout | (links.kind == "roundabout"), _ROUNDABOUT, found)


def priorities(rank: Floats, capacity: Floats) -> Floats | None:
    """Those of a junction's incoming links, or None where their capacities decide."""
    on_roundabout = _ROUNDABOUT in rank
    rank = np.nan_to_num(rank) if on_roundabout else rank
    streets = rank if on_roundabout else rank[rank != 0]
    if np.isnan(rank).any() or len(set(streets)) < 2:
        return None
    above = np.unique(-rank, return_inverse=True)[1]
    return capacity * GIVING_WAY**above
