"""A network's roads, junctions and turns as arrays, before there is a mesh."""

from collections.abc import Callable
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ..._jit.signatures import Integers, Mask, blank_table
from ..._model import (
    Diagram,
    Greenshields,
    Junction,
    Network,
    Schedule,
    Tabulated,
    Triangular,
    road_numbers,
)
from ..._model.checks import Floats
from ..._model.junction import greatest_shares, shares_at
from ..._model.lane_shares import LaneShares
from .. import records, registry
from ..records import GREENSHIELDS, TABULATED, TRIANGULAR

KINDS = {Greenshields: GREENSHIELDS, Triangular: TRIANGULAR, Tabulated: TABULATED}


class Topology:
    """Turns are listed junction by junction, and within one in the order of A's rows.

    A run is `routed` if its caller sets the shares and the arrivals between steps. Any turn that
    is not forbidden may then be used, and the run counts turns and obeys `demand_caps`.
    """

    def __init__(self, network: Network, flux: str, routed: bool = False) -> None:
        self.network, self.routed = network, routed
        roads, junctions, index = network.roads, network.junctions, road_numbers(network)
        self.lengths = np.array([road.length for road in roads])
        distinct: dict[Diagram, int] = {}
        self.diagram_index = np.array(
            [distinct.setdefault(r.diagram, len(distinct)) for r in roads]
        )
        self.diagrams = list(distinct)
        self._check_diagrams()
        self.forward, self.backward = self.each_road("wave_speeds").T
        self.fastest = np.maximum(self.forward, self.backward)
        self.crossing_times = self.lengths / self.fastest

        self.incoming = np.array([index[r] for j in junctions for r in j.incoming], np.int64)
        self.outgoing = np.array([index[r] for j in junctions for r in j.outgoing], np.int64)
        self._in_force, self.diverted_lanes = junctions, set[str]()
        if not routed and any(road.bottlenecks and road.lane_of for road in roads):
            lanes = LaneShares(roads, junctions, removed={})
            self._in_force = tuple(lanes.junctions.get(j.name, j) for j in junctions)
            self.diverted_lanes = lanes.diverted
        self.share_schedules = {
            k: j.alpha
            for k, j in enumerate(self._in_force)
            if isinstance(j.alpha, Schedule) and j.alpha.breaks and not routed
        }
        self.alpha = self.shares(lambda junction: shares_at(junction, 0))
        self.junctions = table = blank_table(records.JunctionRecord, len(junctions))
        table["n"] = [len(junction.incoming) for junction in junctions]
        table["m"] = [len(junction.outgoing) for junction in junctions]
        n, m = table["n"], table["m"]
        table["first_in"], table["first_out"], table["first_turn"] = map(starts, (n, m, n * m))

        self.turn_junction = owner = np.repeat(np.arange(len(junctions)), n * m)
        j, i = np.divmod(np.arange(len(owner)) - table["first_turn"][owner], n[owner])
        self.turn_from = self.incoming[table["first_in"][owner] + i]
        self.turn_to = self.outgoing[table["first_out"][owner] + j]

        usual = registry.find(flux)
        self.fluxes = [
            registry.find(j.flux, f"Junction {j.name!r}: flux") if j.flux else usual
            for j in junctions
        ]
        for junction, rule in zip(junctions, self.fluxes, strict=True):
            if rule.own:
                rule.own.check_shape(
                    len(junction.incoming), len(junction.outgoing), f"Junction {junction.name!r}"
                )

        # For each road: the multiple of its supply on offer, and whether it meets Lax–Friedrichs.
        rules = np.array([flux.overfill for flux in self.fluxes], str)[owner]
        most: Any = self.shares(greatest_shares) if self.share_schedules else self.alpha
        most = self.allowed_turns * 1.0 if routed else most
        offered = np.where(rules == "roads", most > 0, most * (rules == "shares"))
        self.overfill = np.maximum(1, np.bincount(self.turn_to, offered, len(roads)))
        turns = np.array([flux.function is None for flux in self.fluxes], bool)[owner]
        self.diffusive = np.zeros(len(roads), bool)
        if turns.any():
            self.diffusive[self.turn_from[turns]] = self.diffusive[self.turn_to[turns]] = True
            self._check_lax_friedrichs()

    def let_all_run_backwards(self) -> None:
        """Prepare for another flux between cells than Godunov's, which may do so."""
        if narrowed := [road.name for road in self.network.roads if road.bottlenecks]:
            raise ValueError(
                f"Road {narrowed[0]!r} has a bottleneck, which needs cell_flux='godunov', since "
                "another can move vehicles backwards through it."
            )
        self.diffusive[:] = True

    def shares(self, matrix_of: Callable[[Junction], Any]) -> Floats:
        """A share for each turn, from a matrix for each junction."""
        rows = chain.from_iterable(map(matrix_of, self._in_force))
        return np.fromiter(chain.from_iterable(rows), float)

    @cached_property
    def allowed_turns(self) -> Mask:
        allowed = np.ones(len(self.alpha), bool)
        for junction, first in zip(
            self.network.junctions, self.junctions["first_turn"], strict=True
        ):
            for source, target in junction.forbidden:
                row, column = junction.outgoing.index(target), junction.incoming.index(source)
                allowed[first + row * len(junction.incoming) + column] = False
        return allowed

    def u_turns(self) -> Mask:
        """The turns that lead straight back to the junction from which their drivers came."""
        came_from, goes_to = np.full(len(self.lengths), -1), np.full(len(self.lengths), -2)
        came_from[self.turn_to] = goes_to[self.turn_from] = self.turn_junction
        before = came_from[self.turn_from]
        return (before == goes_to[self.turn_to]) & (before != self.turn_junction)

    def each_road(self, quantity: str) -> Floats:
        """A property of the diagrams, such as "capacity", for each road."""
        return np.array([getattr(d, quantity) for d in self.diagrams])[self.diagram_index]

    def _check_diagrams(self) -> None:
        for k, diagram in enumerate(self.diagrams):
            if type(diagram) not in KINDS:
                road = self.network.roads[np.argmax(self.diagram_index == k)]
                raise ValueError(
                    f"Road {road.name!r}: the solver is compiled, and cannot use a class of your "
                    f"own such as {type(diagram).__name__}. "
                    "Give its flows as Tabulated(density, flow)."
                )

    def _check_lax_friedrichs(self) -> None:
        mixed = self.diagram_index[self.turn_from] != self.diagram_index[self.turn_to]
        for turn in np.flatnonzero(mixed).tolist():
            if self.fluxes[self.turn_junction[turn]].function is None:
                roads = [self.network.roads[e[turn]].name for e in (self.turn_from, self.turn_to)]
                raise ValueError(
                    f"Junction {self.network.junctions[self.turn_junction[turn]].name!r}: "
                    f"{registry.LAX_FRIEDRICHS!r} compares densities, which has no meaning when "
                    f"roads {roads[0]!r} and {roads[1]!r} have different diagrams. "
                    "Choose another flux for this junction."
                )


def starts(sizes: Integers) -> Integers:
    """Where each part begins when parts of these sizes are laid end to end."""
    return sizes.cumsum() - sizes
