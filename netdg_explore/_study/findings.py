"""What a study found, as figures."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from .._analysis.summary import latest, queued
from .._model import Network, Road, junction_after, road_numbers
from .._simulation.unfinished import under_way
from .trials import Outcome

_FEW = 1e-3  # Of the trips.
_OF_A_ROAD = 0.01  # A road's traffic has changed if it differs by more.


@dataclass(frozen=True, eq=False)
class Findings:
    networks: tuple[Network, Network]
    plain: list[Outcome]  # Before and after.
    varied: list[Outcome]
    table: pd.DataFrame
    doubts: dict[str, str]  # Those of `compare`, by topic.
    cost: float
    low: float
    high: float
    ran_to_the_end: bool  # Whether the study chose `t_end`.

    @property
    def runs(self) -> list[xr.Dataset]:
        return [outcome.run for outcome in self.plain]

    @property
    def time_unit(self) -> str:
        units = self.networks[0].units
        return units[1] if units else ""

    @cached_property
    def trips(self) -> list[float]:
        """In each run, all that have arrived or are under way."""
        return [
            float(under_way(run)[-1] + run.exited.values[-1, _exits(network)].sum())
            for network, run in zip(self.networks, self.runs, strict=True)
        ]

    @property
    def same_demand(self) -> bool:
        return abs(self.trips[1] - self.trips[0]) <= _FEW * max(self.trips)

    @cached_property
    def stuck(self) -> list[float]:
        """In each run, those who are left in queues, or 0 if they are few."""
        counts = map(queued, self.networks, map(latest, self.runs))
        return [count * (count > _FEW * max(self.trips)) for count in counts]

    @cached_property
    def gaining(self) -> pd.DataFrame:
        return self._moved(1)

    @cached_property
    def losing(self) -> pd.DataFrame:
        return self._moved(-1)

    def _moved(self, sign: int) -> pd.DataFrame:
        """The rows of `table` whose traffic changed one way: the most first, and a street once."""
        roads = self._with_lanes_joined()
        change = sign * roads["throughput", "change"]
        least = (_OF_A_ROAD * roads["throughput", "before"]).clip(lower=_FEW / 10 * max(self.trips))
        # The roads of one detour gain alike, and the longest says most.
        keys = pd.DataFrame(
            {
                "vehicles": change.map("{:.2g}".format).astype(float),
                "distance": sign * roads["distance", "change"],
                "street": [self.street(name) for name in roads.index],
            }
        )
        ranked = keys[change > least].sort_values(["vehicles", "distance"], ascending=False)
        return roads.loc[ranked.drop_duplicates("street").index]

    def _with_lanes_joined(self) -> pd.DataFrame:
        """A street's lanes count as its first. A turn's place to wait is no road to name."""
        roads, first_lanes, keys = self.table.iloc[1:], dict[str, str](), []
        for name in roads.index:
            lane_of, network = self.road(name).lane_of, self._network_with(name)
            junction = junction_after(network, name)
            waits = junction and name in junction.outgoing and network.roads[0].lane_of
            keys.append(
                first_lanes.setdefault(lane_of, name) if lane_of else None if waits else name
            )
        return roads.groupby(pd.Index(keys), sort=False).sum()

    def street(self, name: str) -> str:
        """What people call a road."""
        road = self.road(name)
        return road.label or road.lane_of or name

    def road(self, name: str) -> Road:
        return self._network_with(name).road(name)

    def _network_with(self, name: str) -> Network:
        before, after = self.networks
        return after if name in road_numbers(after) else before


def _exits(network: Network) -> list[bool]:
    return [junction_after(network, road.name) is None for road in network.roads]
