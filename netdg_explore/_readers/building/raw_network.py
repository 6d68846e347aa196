"""What a reader found in its files, in one form for all of them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..._model.checks import Floats

_NUMBERS = "length speed time lanes capacity lane_capacity jam_density flow"


class TripTable(NamedTuple):
    origins: list[str]
    destinations: list[str]
    flows: Floats  # Vehicles an hour.
    where: Callable[[int], str]
    between: Literal["zones", "nodes", "either"]  # The two may have the same names.
    periods: tuple[Floats, Floats] | None = None  # Start and end in hours, if flows have them.


@dataclass
class RawNetwork:
    """`links` has the columns of `link_frame`. Missing numbers are NaN."""

    source: str
    links: pd.DataFrame
    length_unit: str
    speed_unit: str = "km/h"  # As the file had it. It only serves to explain odd speeds.
    places: dict[str, complex] = field(default_factory=dict)  # node: x + iy
    crs: Any = None
    nodes: set[str] = field(default_factory=set)  # Those of no link for cars, too.
    no_through: set[str] = field(default_factory=set)
    turns: dict[str, set[tuple[int, int]]] = field(default_factory=dict)  # The only ones at a node.
    banned: set[tuple[int, int]] = field(default_factory=set)  # From one link to another.
    sole_exits: dict[int, set[int]] = field(default_factory=dict)  # The only ones of a link.
    signalled: set[str] = field(default_factory=set)
    zones: dict[str, list[str]] = field(default_factory=dict)
    trips: TripTable | None = None
    trips_are_by_zone: bool = False  # If their names would fit both zones and nodes.

    def at_zones(self) -> Any:
        """For each link, whether it begins or ends at a node that carries no through traffic."""
        return self.links[["tail", "head"]].isin(self.no_through).any(axis=1).to_numpy()

    def graph(self) -> tuple[Any, Any, sparse.coo_array]:
        """The linked nodes, the index of each link's tail among them, and their adjacency."""
        codes, nodes = pd.factorize(self.links[["tail", "head"]].to_numpy().ravel())
        tails, heads = codes.reshape(-1, 2).T.astype(np.int32)
        return (
            nodes,
            tails,
            sparse.coo_array((np.ones(len(tails)), (tails, heads)), (len(nodes),) * 2),
        )


def link_frame(
    tails: Sequence[str], heads: Sequence[str], names: Sequence[str] = (), **known: Any
) -> pd.DataFrame:
    """One row for each directed link. One with no name is called "from-to".

    length is in the raw's unit, speed in km/h, time in hours, flow and capacity in vehicles
    an hour, and lane_capacity and jam_density are for one lane. geometry holds complex points.
    """
    given = zip(names or [""] * len(tails), tails, heads, strict=True)
    columns = {
        "name": distinct(name or f"{tail}-{head}" for name, tail, head in given),
        **{"tail": tails, "head": heads, "kind": "", "label": "", "on_roundabout": False},
        **dict.fromkeys(_NUMBERS.split(), np.nan),
        **known,
        "geometry": pd.Series(known.get("geometry", [None] * len(tails)), dtype=object),
    }
    return pd.DataFrame(columns)


def distinct(names: Iterable[str]) -> list[str]:
    """Names whose repeats are numbered."""
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return found


def has_opposite(tails: Sequence[str], heads: Sequence[str]) -> Any:
    pairs = set(zip(tails, heads, strict=True))
    return np.array([pair in pairs for pair in zip(heads, tails, strict=True)], bool)


def reversed_links(links: pd.DataFrame) -> pd.DataFrame:
    """The opposite direction of each link, named "<name> back"."""
    back = links.rename(columns={"tail": "head", "head": "tail"})
    lines = pd.Series([None if g is None else g[::-1] for g in back.geometry], back.index, object)
    return back.assign(name=[f"{name} back" for name in back["name"]], geometry=lines)


def with_reversed(links: pd.DataFrame, both_ways: Any) -> pd.DataFrame:
    back = reversed_links(links[np.asarray(both_ways, bool)])
    return pd.concat([links, back], ignore_index=True) if len(back) else links
