"""The one way from a survey of links and nodes to a Network."""

from typing import Any

import numpy as np

from ..._model import Demand, Diagram, Junction, Network, Road, Triangular
from ..parsing import files
from . import demand, placing, supply
from .demand import Traffic
from .supply import Assumptions
from .survey import Survey, counted, read_trips
from .turns import Turns

_CONNECTOR_TIME = 2  # In units of the shortest link's, so a connector never sets the step.


def build(survey: Survey, assumed: Assumptions) -> Network:
    links = survey.links
    if links.empty:
        raise ValueError(
            f"{survey.source} has no links that cars can use. Give a network with roads."
        )
    files.check_count(survey.source, len(links), files.MAX_LINKS, "links")
    lengths, lines = placing.measure(survey, assumed.check_lengths)
    lengths, diagrams, shortest = supply.diagrams(survey, lengths, assumed)
    capacity, speed = np.array([(d.capacity, d.v_max) for d in diagrams]).T

    trips = survey.trips if assumed.trips is None else read_trips(assumed.trips)
    has_flows = assumed.trips is None and links.flow.notna().all()
    turns = Turns(survey, dead_ends_turn=has_flows or trips is not None)
    counts = np.zeros(len(turns.source))
    if assumed.turn_counts is not None:
        counts = turns.counted(assumed.turn_counts)
    likely = turns.shares(counts, turns.likely_shares(capacity, lines))
    if has_flows:
        traffic = demand.from_flows(survey, turns, likely)
    elif trips is not None:
        traffic = demand.from_trips(survey, trips, turns, lengths / speed, likely)
    else:
        traffic = demand.invented(survey, turns, capacity, likely)
    traffic = Traffic(
        traffic.starting * assumed.demand_scale,
        traffic.ending,
        turns.shares(counts, traffic.shares),
    )
    if counts.any():
        survey.notes.append(
            f"Turning counts set the shares of {counted((turns.out_of(counts) > 0).sum(), 'road')}."
        )
    if assumed.demand_scale != 1:
        survey.notes.append(f"Demand is scaled by {assumed.demand_scale:g}.")

    fed = set(turns.target.tolist())
    roads = [
        Road(
            name,
            lengths[k],
            diagram=diagrams[k],
            upstream=Demand(traffic.starting[k]) if k not in fed and traffic.starting[k] else None,
            geometry=_points(lines[k]),
        )
        for k, name in enumerate(turns.names)
    ]
    junctions = _Junctions(turns, traffic, roads, _CONNECTOR_TIME * shortest)
    if junctions.connectors:
        survey.notes.append(
            f"Added {counted(len(junctions.connectors), 'short road')} named 'origin …' and "
            "'destination …', where trips begin or end at a junction."
        )
    network = Network(
        roads + junctions.connectors, junctions.made, units=("km", "h"), notes=survey.notes
    )
    if not assumed.quiet:
        print(network)
    return network


class _Junctions:
    """A junction for each node with turns, and connectors for the trips that start or end there."""

    def __init__(self, turns: Turns, traffic: Traffic, roads: list[Road], hours: float) -> None:
        self.made: list[Junction] = []
        self.connectors: list[Road] = []
        self._hours = hours
        by_node: dict[str, dict[int, dict[int, float]]] = {}
        for a, b, share in zip(
            turns.source.tolist(), turns.target.tolist(), traffic.shares.tolist(), strict=True
        ):
            by_node.setdefault(turns.heads[a], {}).setdefault(a, {})[b] = share
        for node, shares in by_node.items():
            sources, targets = list(shares), sorted({b for exits in shares.values() for b in exits})
            incoming, outgoing = [roads[k] for k in sources], [roads[k] for k in targets]
            ending, starting = traffic.ending[sources], traffic.starting[targets]
            alpha = np.array([[shares[a].get(b, 0) for a in sources] for b in targets]) * (
                1 - ending
            )
            place = incoming[0].geometry[-1] if incoming[0].geometry else None
            if starting.any():
                alpha = np.column_stack([alpha, starting / starting.sum()])
                ending = np.append(ending, 0)
                incoming.append(
                    self._connector(f"origin {node}", outgoing, place, Demand(starting.sum()))
                )
            if ending.any():
                alpha = np.vstack([alpha, ending])
                outgoing.append(
                    self._connector(f"destination {node}", incoming[: len(sources)], place, None)
                )
            self.made.append(
                Junction(node, [r.name for r in incoming], [r.name for r in outgoing], alpha)
            )

    def _connector(
        self, name: str, served: list[Road], place: Any, arrivals: Demand | None
    ) -> Road:
        """A road as wide as all that it serves together, so that it holds nobody up."""
        designs: list[Diagram] = [road.diagram for road in served]
        speed = max(d.v_max for d in designs)
        diagram = Triangular(
            speed, sum(d.capacity for d in designs), sum(d.rho_max for d in designs)
        )
        length, line = speed * self._hours, None
        if place is not None:
            line = complex(*place) + length * np.exp(0.9j) * np.array(
                [1, 0] if arrivals else [0, 1]
            )
        self.connectors.append(
            Road(name, length, diagram=diagram, upstream=arrivals, geometry=_points(line))
        )
        return self.connectors[-1]


def _points(line: Any) -> Any:
    return None if line is None else np.column_stack([line.real, line.imag]).round(5)
