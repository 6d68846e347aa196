"""A result as the views need it: plain arrays, and its network."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from .._analysis.summary import single_run
from .._model import Network, checks, road_numbers
from .._model.checks import Floats
from .._model.diagrams import top_speed
from .._simulation.delay import delay_of
from . import style
from .scene import ColourBar, labelled
from .streets import Streets

MANY_ROADS = 40  # More make a town, which is best seen on a map.
_FEW_JUNCTIONS = 12
_EMPTY = 2e-3  # Of the critical density.
_A_QUEUE = 0.05  # Of the vehicles.


class Frames:
    """Indexing a Dataset takes longer than drawing a frame, so the views index this instead."""

    def __init__(self, dataset: xr.Dataset, network: Network | None = None) -> None:
        self.network = network or Network.from_dataset(dataset)
        self.dataset = dataset = single_run(dataset)
        names = [road.name for road in self.network.roads]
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
        return [road_numbers(self.network)[self.network.road(name).name] for name in roads]

    def nearest(self, time: float | None) -> int:
        """The frame nearest to a time, or the last."""
        if time is None:
            return len(self.times) - 1
        return int(abs(self.times - checks.number(time, "time")).argmin())

    def unit(self, variable: str) -> str:
        return self.dataset.variables[variable].attrs.get("units", "")

    def label(self, text: str, variable: str) -> str:
        return labelled(text, self.unit(variable))

    def title(self, frame: int) -> str:
        return f"{self.flux}, t = {style.time_text(self.times[frame], self.time_unit)}"

    @property
    def time_unit(self) -> str:
        return self.network.units[1] if self.network.units else ""

    @property
    def is_town(self) -> bool:
        return len(self.network.roads) > MANY_ROADS

    @property
    def opening_time(self) -> float:
        """When there is first something to see: a queue, or else a network that has filled."""
        queue, present = self.queues.sum(axis=1), self["vehicles"].sum(axis=1)
        if queue[0] > 0:
            return float(self.times[0])
        sight = queue if queue.max() > _A_QUEUE * present.max() else present
        return float(self.times[(sight >= 0.9 * sight.max()).argmax()])

    @cached_property
    def queues(self) -> Floats:
        """By frame and road: those in traffic denser than critical, and those who wait to enter."""
        density = self["density"]
        congested = density > 1.02 * self.diagrams["critical_density"][:, None]
        return (density * congested).mean(axis=2) * self["length"] + self["queue"]

    @cached_property
    def streets(self) -> Streets:
        return Streets(self.network)

    @property
    def span(self) -> tuple[float, float]:
        first, last = float(self.times[0]), float(self.times[-1])
        return first, last if last > first else first + 1

    @cached_property
    def diagrams(self) -> dict[str, Floats]:
        fields = ("critical_density", "rho_max", "capacity", "v_max")
        diagrams = [road.diagram for road in self.network.roads]
        found = {name: np.array([getattr(each, name) for each in diagrams]) for name in fields}
        return found | {"top_speed": np.array(list(map(top_speed, diagrams)))}

    def severity(self, quantity: str, values: Floats, rows: Any) -> Floats:
        """Values on the colour scale of 0 to 1, each by its own road's diagram."""
        if quantity == "flow":
            return values / self.diagrams["capacity"][rows]
        if quantity == "speed":
            return 1 - values / self.diagrams["top_speed"][rows]
        critical, jam = self.diagrams["critical_density"][rows], self.diagrams["rho_max"][rows]
        return (
            np.where(
                values < critical, values / critical, 1 + (values - critical) / (jam - critical)
            )
            / 2
        )

    def is_empty(self, density: Any, rows: Any) -> Any:
        return density < _EMPTY * self.diagrams["critical_density"][rows]

    def colour_bar(self, quantity: str) -> ColourBar:
        """The key to `severity`. Where the roads differ, its numbers are those of a typical one."""
        fields = {"density": ("critical_density", "rho_max"), "flow": ("capacity",)}
        values = [self.diagrams[field] for field in fields.get(quantity, ("top_speed",))]
        typical = np.argsort(values[0], kind="stable")[len(values[0]) // 2]
        first, last, text = values[0][typical], values[-1][typical], style.figure_text
        labels = {
            "density": ("0", f"{text(first)} critical", f"{text(last)} jam"),
            "flow": ("0", text(last / 2), f"{text(last)} capacity"),
            "speed": (f"{text(last)} free", text(last / 2), "0"),
        }
        differ = any(np.ptp(some) for some in values)
        return ColourBar(
            self.label(quantity, quantity) + " on a typical road" * differ, labels[quantity]
        )

    @cached_property
    def lost_so_far(self) -> Floats:
        """By frame and road: the delay plus the wait to enter, as `time_lost` in `compare`."""
        return delay_of(self.network, self.dataset) + self["queue_time"]

    @property
    def time_lost(self) -> Floats:
        return self.lost_so_far[-1]

    def on_own_roads(self, other: "Frames", values: Floats) -> Floats:
        """Another run's value for each road, in this run's order. A road that it lacks gets 0."""
        by_name = dict(zip(road_numbers(other.network), values.tolist(), strict=True))
        return np.array([by_name.get(name, 0.0) for name in road_numbers(self.network)])

    def first_junction(self) -> str | None:
        """The junction to show first. In a town, that is the busiest with a choice of exits."""
        junctions = self.network.junctions
        if len(junctions) <= _FEW_JUNCTIONS:
            return junctions[0].name if junctions else None
        passed, index = self["entered"][-1].tolist(), road_numbers(self.network)

        def interest(junction: Any) -> float:
            exits = [passed[index[road]] for road in junction.outgoing]
            return sum(exits) - max(exits)

        return max(junctions, key=interest).name


def check_quantity(quantity: str) -> str:
    checks.choice(quantity, style.QUANTITIES, "quantity")
    return quantity
