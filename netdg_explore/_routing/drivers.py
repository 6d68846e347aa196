"""What the drivers know and which routes they take. Threads share out the destinations."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._cores import usable_cores
from .._jit.signatures import Mask, Matrix
from .graph import Graph
from .route_choice import NEVER, TIE, RouteSwap, Workspace, swap_routes
from .shortest_paths import find_shortest_paths

_SPREAD = 0.05  # See `RouteSwap`.
_WORK_FOR_A_THREAD = 300_000  # Slices times movements times destinations: about a millisecond.


class Memory(NamedTuple):
    """The fields of `RouteSwap` that last from one round to the next."""

    earlier: Matrix
    drift: Matrix
    patience: Matrix


_NO_MEMORY = Memory(*np.empty((3, 0, 0)))


class Drivers:
    """At first the roads are empty, and nobody has picked a route."""

    def __init__(self, graph: Graph, slices: int, interval: float, threads: int | None) -> None:
        self.graph, movements = graph, np.diff(graph.first_movement)
        self.shares = np.zeros((slices, len(graph.movements), graph.destinations))
        self.shares[:, movements[graph.sources] == 1] = 1
        self.waits = np.zeros(len(graph.movements))  # See `RouteSwap`.
        self._has_choice = movements > 1
        threads = threads or min(usable_cores(), 1 + self.shares.size // _WORK_FOR_A_THREAD)
        count = graph.destinations
        bounds = np.linspace(0, count, min(threads, count) + 1)
        self._workspaces = [
            Workspace(
                first=first,
                stop=stop,
                expected=np.zeros((movements.max(), count)),
                weights=np.zeros((movements.max(), count)),
                best=np.zeros(count),
                switching=np.zeros(count),
                haste=np.ones(count),
                before=np.zeros((movements.max(), count)),
            )
            for first, stop in pairwise(bounds.astype(int).tolist())
        ]
        self.paths = graph.paths(slices, interval, len(self._workspaces))

    def find_shortest_paths(self) -> None:
        self._share_out(lambda k, work: find_shortest_paths(self.paths, k, work.first, work.stop))

    def swap(
        self,
        most: float,
        decisive: float,
        fewest: float = 0.0,
        spread: float = _SPREAD,
        foresight: float = 0.0,
        fading: float = 0.0,
        memory: Memory = _NO_MEMORY,
        due: Mask | bool = True,
    ) -> Mask:
        """See `RouteSwap`. It gives the sources that are not at rest."""
        moved = np.zeros_like(self._has_choice)
        swap = RouteSwap(
            most=most,
            decisive=decisive,
            fewest=fewest,
            spread=spread,
            foresight=foresight,
            shares=self.shares,
            earlier=memory.earlier,
            drift=memory.drift,
            patience=memory.patience,
            fading=fading,
            waits=self.waits,
            due=due & self._has_choice,
            moved=moved,
        )
        self._share_out(lambda _, work: swap_routes(self.paths, swap, work))
        return moved

    def assign_shortest_paths(self) -> None:
        """All who have no route yet take the shortest path."""
        self.swap(most=0.0, decisive=1.0, spread=TIE)

    def movement_times(self) -> Matrix:
        """By movement and destination, for drivers who know only one time slice."""
        paths, movements = self.paths, self.graph.movements
        times = paths.time_to_go[0, movements["road"]]
        times += (paths.road_times[0, movements["road"]] + movements["penalty"])[:, None]
        return np.minimum(NEVER, times, out=times)

    def _share_out(self, job: Callable[[int, Workspace], None]) -> None:
        if len(self._workspaces) == 1:
            return job(0, self._workspaces[0])
        with ThreadPoolExecutor(len(self._workspaces)) as pool:
            for done in [pool.submit(job, k, work) for k, work in enumerate(self._workspaces)]:
                done.result()
