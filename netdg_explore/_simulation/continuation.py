"""Going on from the latest frame of an earlier result.

The loop starts its totals from 0 as ever, and the earlier ones are added afterwards.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from .._jit.signatures import Integers
from .._model import Demand, Network, road_numbers
from .._solver.scheme.limiters import ROUND_OFF
from .._solver.scheme.steppers import STEPPERS
from .._solver.setup.options import options_of
from . import polynomials
from .delay import delays, distance_in_the_model

_Solve = TypeVar("_Solve", bound=Callable[..., xr.Dataset])
_TOTALS = (
    *("entered", "exited", "vehicle_time", "queue_time"),
    *("vehicle_distance", "cumulative_distribution_error"),
)
_NO_QUEUE = 1e-12  # Of the vehicles that fit on the road.


def inheriting(solve: _Solve) -> _Solve:
    """Let the settings of `start` take the place of the defaults."""

    @functools.wraps(solve)
    def with_settings(*arguments: Any, **options: Any) -> xr.Dataset:
        if isinstance(start := options.get("start"), xr.Dataset):
            options = options_of(start, "inherited") | options
        return solve(*arguments, **options)

    return with_settings  # type: ignore[return-value]


class Start:
    """The latest frame of a result, once it is known to suit the network."""

    def __init__(self, dataset: xr.Dataset, network: Network, t_end: float) -> None:
        polynomials.read(dataset, [], "start")
        self._network, names = network, list(road_numbers(network))
        for name in sorted(set(names) ^ set(np.ravel(dataset.road).tolist())):
            has, lacks = ("the network", "start") if name in names else ("start", "the network")
            raise ValueError(f"Road {name!r} is in {has} but not in {lacks}. Keep the same roads.")
        if "arrived" in dataset:
            raise ValueError(
                "start is a routed run, and a result does not keep the vehicles' destinations. "
                "Solve again from time 0."
            )
        if (units := Network.from_dataset(dataset).units) != network.units:
            raise ValueError(f"start is in {units}, the network in {network.units}. Use the same.")
        self._last = dataset.isel(time=[dataset.time.values.argmax()]).sel(road=names)
        self.time = float(self._last.time[0])
        if t_end <= self.time:
            raise ValueError(
                f"start ends at t={self.time:g}, and t_end is {t_end:g}. "
                "Time still counts from 0, so give a later t_end."
            )
        self._roads = polynomials.read(self._last, names, "start")
        self.counts = np.array([len(road.faces) - 1 for road in self._roads])
        self.initial = {r: road.coefficients[0].T for r, road in enumerate(self._roads)}
        self.queues, self.options = self._last.queue.values[0], options_of(dataset)
        self._check_roads()

    def check_settings(self, counts: Integers, degree: int, stepper: str, routed: bool) -> None:
        for r in np.flatnonzero(counts != self.counts):
            raise ValueError(
                f"Road {self._network.roads[r].name!r} has {self.counts[r]} cells in start, and "
                f"would have {counts[r]} now. Leave cells and dx out, to keep the mesh."
            )
        if degree != (earlier := self._roads[0].coefficients.shape[2] - 1):
            raise ValueError(f"start has degree {earlier}, not {degree}. Pass degree={earlier}.")
        if STEPPERS[stepper].adams_weights:
            raise ValueError(
                f"The stepper {stepper!r} looks back at earlier steps, which start does not hold. "
                "Pass stepper='auto'."
            )
        if routed:
            raise ValueError("The vehicles in start have no destinations. Use routing='shares'.")

    def add_totals(self, dataset: xr.Dataset) -> None:
        roads = self._network.roads
        distance = distance_in_the_model(roads, dataset) + distance_in_the_model(roads, self._last)
        for name in _TOTALS:
            dataset[name].values += self._last[name].values
        spent = dataset.vehicle_time.values
        dataset["vehicle_delay"].values = delays(roads, dataset.time.values, spent, distance)

    def _check_roads(self) -> None:
        for road, earlier, queue in zip(self._network.roads, self._roads, self.queues, strict=True):
            who, rho_max = f"Road {road.name!r}:", road.diagram.rho_max
            means = earlier.coefficients[0, :, 0]
            if earlier.faces[-1] != road.length:
                raise ValueError(
                    f"{who} its length is {earlier.faces[-1]:g} in start, and {road.length:g} now. "
                    "Keep the lengths."
                )
            if not np.isfinite(earlier.coefficients).all():
                raise ValueError(f"{who} start holds NaN or infinity. Pass a run that finished.")
            if abs(means / rho_max - 0.5).max() > 0.5 + ROUND_OFF:
                raise ValueError(
                    f"{who} start has densities from {means.min():g} to {means.max():g}, outside "
                    f"[0, {rho_max:g}]. To close a lane under traffic, use a Bottleneck."
                )
            if queue > _NO_QUEUE * rho_max * road.length and not isinstance(road.upstream, Demand):
                raise ValueError(
                    f"{who} {queue:.4g} vehicles wait to enter it in start, and would be lost. "
                    "Give it upstream=Demand(0) to let them in."
                )
