"""Solving both networks alike: once as they are, and again with other settings and demand."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import xarray as xr

from .._model import Network, road_numbers
from .._simulation import notices
from .._simulation.pool import Pool, Report
from .._simulation.solve import solve
from .._solver.setup import mesh
from .._solver.setup.topology import Topology


class Variation(NamedTuple):
    """Factors on what nobody knows exactly, and on what should not matter."""

    demand: float
    cells: float
    readiness: float
    reroute_every: float


VARIATIONS = (
    Variation(demand=1.01, cells=0.85, readiness=1, reroute_every=1),
    Variation(demand=0.99, cells=1.2, readiness=1, reroute_every=1),
    Variation(demand=1, cells=0.7, readiness=2, reroute_every=1),
    Variation(demand=1, cells=1, readiness=0.5, reroute_every=0.8),
)


class Job(NamedTuple):
    network: Network
    options: dict[str, Any]
    demand: float = 1  # The factor is applied by the job, while the others solve.


class Outcome(NamedTuple):
    run: xr.Dataset
    notices: dict[str, str]


class NetworkPair:
    """Two networks, with one mesh for the roads that they share."""

    def __init__(self, networks: tuple[Network, Network], options: dict[str, Any]) -> None:
        self.networks, self._options = networks, options
        self._own = [self._counts(network) for network in networks]
        self._common = {
            road: max(own.get(road, 0) for own in self._own) for own in self._own for road in own
        }

    def jobs(self, t_end: float) -> list[Job]:
        return [
            Job(network, self._options | {"t_end": t_end} | self._mesh(own, 1))
            for network, own in zip(self.networks, self._own, strict=True)
        ]

    def varied(self, variation: Variation, like: xr.Dataset) -> list[Job]:
        """Jobs that keep only totals. `like` is a result at the plain settings."""
        options = {
            "t_end": like.t_end,
            "times": 2,
            "positions": 1,
            "coefficients": False,
            "limited": False,
        }
        for name in ("readiness", "reroute_every"):
            if name in like.attrs:
                options[name] = like.attrs[name] * getattr(variation, name)
        # A step that the user has set may be too long for a finer mesh.
        cells = min(1, variation.cells) if self._options.get("dt") else variation.cells
        return [
            Job(network, self._options | options | self._mesh(own, cells), variation.demand)
            for network, own in zip(self.networks, self._own, strict=True)
        ]

    def _counts(self, network: Network) -> dict[str, int]:
        cells = self._given_for(road_numbers(network))
        counts = mesh.cell_counts(Topology(network, "fifo"), cells, self._options.get("dx"))
        return dict(zip(road_numbers(network), counts.tolist(), strict=True))

    def _given_for(self, roads: Mapping[str, int]) -> mesh.Cells:
        """The user's `cells`, less the roads that only the other network has."""
        cells = self._options.get("cells")
        if not isinstance(cells, Mapping):
            return cells
        others = {r.name for network in self.networks for r in network.roads} - roads.keys()
        return {road: count for road, count in cells.items() if road not in others}

    def _mesh(self, own: dict[str, int], factor: float) -> dict[str, mesh.Cells]:
        """It names only the roads that need it, since a named one never runs at a lower degree."""
        wanted = {road: max(1, round(factor * self._common[road])) for road in own}
        given = self._given_for(own)
        if wanted == own:
            return {"cells": given}
        if isinstance(given, Mapping | None):
            changed = {road: count for road, count in wanted.items() if count != own[road]}
            return {"cells": {**(given or {}), **changed}}
        return {"cells": wanted}


def solve_all(jobs: Sequence[Job], workers: int, report: Report) -> list[Outcome]:
    """Side by side. An interrupt, or the failure of one, stops them all."""
    with Pool[Outcome](workers) as pool:
        for job in jobs:
            pool.submit(_run, job)
        for future in pool.as_finished(report):
            future.result()
    return [future.result() for future in pool.futures]


def _run(job: Job, report: Report) -> Outcome:
    network = job.network.with_demand_scale(job.demand)
    with notices.collecting() as told:
        return Outcome(solve(network, progress=report, threads=1, **job.options), told)
