"""A result as the views need it: plain arrays, and its network."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from .._analysis.summary import single_run
from .._model import Network, checks
from .._model.checks import Floats
from . import style

_FEW_JUNCTIONS = 12


class Frames:
    """Indexing a Dataset takes longer than drawing a frame, so the views index this instead."""

    def __init__(self, dataset: xr.Dataset, network: Network | None = None) -> None:
        self.network = network or Network.from_dataset(dataset)
        self.dataset = dataset = single_run(dataset)
        names = list(self.network._road_index)
        if dataset.variables["road"].values.tolist() != names:
            if set(dataset.variables["road"].values.tolist()) != set(names):
                raise ValueError("A view needs one whole result. Select no roads from it.")
            self.dataset = dataset.sel(road=names)
        self.times, position = self["time"], self["position"]
        if (np.diff(self.times) <= 0).any():
            raise ValueError("A view needs each time once, in order. Use sortby('time').")
        # Views spread the bins evenly over the road, which suits a thinned result but no part.
        if (np.floor(position * len(position)) != np.arange(len(position))).any():
            raise ValueError("A view needs each road from end to end. Select no positions from it.")
        swept = dataset.variables.get("flux")
        self.flux_name = str(dataset.attrs.get("flux", "") if swept is None else swept.values)
        self.flux = style.flux_label(self.flux_name)

    @staticmethod
    def of(source: "xr.Dataset | Frames") -> "Frames":
        return source if isinstance(source, Frames) else Frames(source)

    def __getitem__(self, name: str) -> Floats:
        return self.dataset.variables[name].values

    def rows(self, roads: Any) -> list[int]:
        return [self.network._road_index[self.network.road(name).name] for name in roads]

    def nearest(self, time: float | None) -> int:
        """The frame nearest to a time, or the last."""
        if time is None:
            return len(self.times) - 1
        return int(abs(self.times - checks.number(time, "time")).argmin())

    def label(self, text: str, variable: str) -> str:
        units = self.dataset.variables[variable].attrs.get("units")
        return f"{text} ({units})" if units else text

    def title(self, frame: int) -> str:
        unit = self.network.units[1] if self.network.units else ""
        return f"{self.flux}, t = {self.times[frame]:.4g} {unit}".strip()

    @property
    def span(self) -> tuple[float, float]:
        first, last = float(self.times[0]), float(self.times[-1])
        return first, last if last > first else first + 1

    @cached_property
    def diagrams(self) -> dict[str, Floats]:
        fields = ("critical_density", "rho_max", "capacity", "v_max")
        roads = self.network.roads
        return {name: np.array([getattr(road.diagram, name) for road in roads]) for name in fields}

    def severity(self, quantity: str, values: Floats, rows: Any) -> Floats:
        """Values on the colour ramp's scale of 0 to 1, each by its own road's diagram."""
        if quantity == "flow":
            return values / self.diagrams["capacity"][rows]
        if quantity == "speed":
            return 1 - values / self.diagrams["v_max"][rows]
        critical, jam = self.diagrams["critical_density"][rows], self.diagrams["rho_max"][rows]
        return (
            np.where(
                values < critical, values / critical, 1 + (values - critical) / (jam - critical)
            )
            / 2
        )

    def first_junction(self) -> str | None:
        """The junction to show first. In a town, that is the busiest with a choice of exits."""
        junctions = self.network.junctions
        if len(junctions) <= _FEW_JUNCTIONS:
            return junctions[0].name if junctions else None
        passed, index = self["entered"][-1].tolist(), self.network._road_index

        def interest(junction: Any) -> float:
            exits = [passed[index[road]] for road in junction.outgoing]
            return sum(exits) - max(exits)

        return max(junctions, key=interest).name


def check_quantity(quantity: str) -> str:
    checks.choice(quantity, style.QUANTITIES, "quantity")
    return quantity
