"""What a study found, as figures."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from .._analysis.summary import latest, queued
from .._model import Network, Road, junction_after, road_numbers
from .ending import under_way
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
    def moved(self) -> pd.DataFrame:
        """The rows of `table` for the roads whose traffic changed, from most gain to most loss."""
        roads = self.table.iloc[1:]
        traffic = roads["throughput"]
        least = (_OF_A_ROAD * traffic["before"]).clip(lower=_FEW / 10 * max(self.trips))
        changed = roads[traffic["change"].abs() > least]
        # The roads of one detour gain alike, and the longest says most.
        keys = changed["throughput", "change"].map("{:.2g}".format).astype(float)
        order = pd.DataFrame({"vehicles": keys, "distance": changed["distance", "change"]})
        return changed.loc[order.sort_values(["vehicles", "distance"], ascending=False).index]

    def road(self, name: str) -> Road:
        before, after = self.networks
        return (after if name in road_numbers(after) else before).road(name)


def _exits(network: Network) -> list[bool]:
    return [junction_after(network, road.name) is None for road in network.roads]
