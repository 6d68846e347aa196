"""What the drivers know and which ways they take, with the destinations shared among threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from .._cores import usable_cores
from .._jit.signatures import Mask, Matrix
from .choice import NEVER, TIE, Desk, Swap, swap_ways
from .graph import Graph
from .ways import find_quickest

_SPREAD = 0.05  # See `Swap`.
_WORK_FOR_A_THREAD = 300_000  # Moments times options times destinations: about a millisecond.
_NO_HISTORY = np.empty((0, 0))


class Drivers:
    """At first the roads are empty, and nobody has picked a way."""

    def __init__(self, graph: Graph, moments: int, interval: float, threads: int | None) -> None:
        self.graph, options = graph, np.diff(graph.first_option)
        self.shares = np.zeros((moments, len(graph.options), graph.destinations))
        self.shares[:, options[graph.sources] == 1] = 1
        self.waits = np.zeros(len(graph.options))  # See `Swap`.
        self._has_choice = options > 1
        threads = threads or min(usable_cores(), 1 + self.shares.size // _WORK_FOR_A_THREAD)
        count = graph.destinations
        bounds = np.linspace(0, count, min(threads, count) + 1)
        self._desks = [
            Desk(*part, *np.zeros((2, options.max(), count)), *np.zeros((2, count)))
            for part in pairwise(bounds.astype(int).tolist())
        ]
        self.ways = graph.ways(moments, interval, len(self._desks))

    def find_quickest(self) -> None:
        self._share_out(lambda k, desk: find_quickest(self.ways, k, desk.first, desk.stop))

    def swap(
        self,
        most: float,
        decisive: float,
        fewest: float = 0.0,
        spread: float = _SPREAD,
        foresight: float = 0.0,
        earlier: Matrix = _NO_HISTORY,
        due: Mask | bool = True,
    ) -> Mask:
        """See `Swap`. It gives the sources at which anyone has switched."""
        moved = np.zeros_like(self._has_choice)
        swap = Swap(
            most,
            decisive,
            fewest,
            spread,
            foresight,
            self.shares,
            earlier,
            self.waits,
            due & self._has_choice,
            moved,
        )
        self._share_out(lambda _, desk: swap_ways(self.ways, swap, desk))
        return moved

    def pick_quickest(self) -> None:
        """All who have no way yet take the quickest."""
        self.swap(most=0.0, decisive=1.0, spread=TIE)

    def option_times(self) -> Matrix:
        """By option and destination, for drivers who know only one moment."""
        ways, options = self.ways, self.graph.options
        times = ways.to_go[0, options["road"]]
        times += (ways.road_times[0, options["road"]] + options["penalty"])[:, None]
        return np.minimum(NEVER, times, out=times)

    def _share_out(self, job: Callable[[int, Desk], None]) -> None:
        if len(self._desks) == 1:
            return job(0, self._desks[0])
        with ThreadPoolExecutor(len(self._desks)) as pool:
            for done in [pool.submit(job, k, desk) for k, desk in enumerate(self._desks)]:
                done.result()
