"""A zone's road with a lane for each of its streets, so that one full street holds up no other.

Such a road runs as several, and its lanes are added up again in the result.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._jit.signatures import Integers
from .._model import (
    Diagram,
    Greenshields,
    Junction,
    Network,
    Road,
    Tabulated,
    Triangular,
    junction_after,
    junction_before,
    road_numbers,
)
from .._model.piecewise import scaled
from .._solver.records import OutputFrames, Run
from .._solver.setup.topology import Topology


class _LaneRoad(NamedTuple):
    road: Road
    part: float  # Of the whole road's width.
    exits: list[str]


class Lanes:
    """Each road keeps its number, and stands for its first lane. Further lanes follow the roads."""

    def __init__(self, whole: Topology, flux: str) -> None:
        network, self._whole = whole.network, whole
        lanes = _lanes_of_zones(network)
        further = [(name, lane.road) for name, some in lanes.items() for lane in some[1:]]
        owners = [road_numbers(network)[name] for name, _ in further]
        self.owner: Integers = np.array([*range(len(network.roads)), *owners])
        self._lanes = defaultdict[int, list[int]](list)
        for lane, owner in enumerate(self.owner.tolist()):
            self._lanes[owner].append(lane)
        self.topology = whole
        if lanes:
            firsts = [lanes[r.name][0].road if r.name in lanes else r for r in network.roads]
            split = Network(
                [*firsts, *(road for _, road in further)],
                [_with_lanes(junction, lanes) for junction in network.junctions],
            )
            self.topology = Topology(split, flux, routed=True)

    def of(self, roads: list[int]) -> list[int]:
        """The lanes of some roads."""
        return [lane for road in roads for lane in self._lanes[road]]

    def added_up(self, run: Run, frames: OutputFrames) -> tuple[Run, OutputFrames]:
        """The frames of the whole roads, and as much of the run as a result needs."""
        if self.topology is self._whole:
            return run, frames
        roads, turn = len(self._whole.lengths), self._whole_turns()
        for lane, owner in enumerate(self.owner[roads:], roads):
            frames.fields[:2, :, owner] += frames.fields[:2, :, lane]
            frames.totals[:, :, owner] += frames.totals[:, :, lane]
            mine, whole = (slice(run.roads[r].start, run.roads[r].stop) for r in (lane, owner))
            frames.coefficients[:, :, whole] += frames.coefficients[:, :, mine]
            frames.limited[:, whole] = np.maximum(frames.limited[:, whole], frames.limited[:, mine])
        for owner in np.unique(self.owner[roads:]):
            block, (density, flow, speed) = (
                run.blocks[run.roads[owner].block],
                frames.fields[:, :, owner],
            )
            rho_max = self._whole.network.roads[owner].diagram.rho_max
            np.minimum(density, rho_max, out=density)  # Full lanes add up to it but for round-off.
            speed[:] = block.free_speed
            np.divide(flow, density, out=speed, where=density > 1e-12 * rho_max)
        turn_flows = np.zeros((len(frames.times), len(self._whole.alpha)))
        np.add.at(turn_flows.T, turn, frames.turn_flows.T)
        alpha = np.bincount(turn, run.alpha / np.bincount(self.owner)[self._whole.turn_from[turn]])
        return (
            run._replace(roads=np.asarray(run.roads)[:roads], alpha=alpha.astype(float)),
            frames._replace(
                fields=frames.fields[:, :, :roads],
                totals=frames.totals[:, :, :roads],
                turn_flows=turn_flows,
            ),
        )

    def _whole_turns(self) -> Integers:
        """For each turn of a lane, the number of its road's."""
        whole, split, roads = self._whole, self.topology, len(self._whole.lengths)
        keys = whole.turn_from * roads + whole.turn_to
        order = keys.argsort()
        return order[keys[order].searchsorted(self.owner[split.turn_from] * roads + split.turn_to)]


def _lanes_of_zones(network: Network) -> dict[str, list[_LaneRoad]]:
    """Those of each road that starts in a zone and is as wide as its streets together."""
    fellows = defaultdict[str, set[str]](set)
    for roads in (network.zones or {}).values():
        for name in roads:
            fellows[name].update(roads)
    lanes: dict[str, list[_LaneRoad]] = {}
    names = set(road_numbers(network))
    for name, zone in fellows.items():
        road, junction = network.road(name), junction_after(network, name)
        if junction is None or junction_before(network, name):
            continue
        exits = [onward for onward in junction.outgoing if (name, onward) not in junction.forbidden]
        streets = sorted(set(exits) - zone)
        widths = [network.road(street).diagram.capacity for street in streets]
        several = len({network.road(street).lane_of or street for street in streets}) > 1
        if not several or road.diagram.capacity < sum(widths) * (1 - 1e-9):
            continue
        lanes[name] = []
        for street, width in zip(streets, widths, strict=True):
            is_first, lane = street == streets[0], f"{name}, lane to {street}"
            while lane in names:
                lane += "'"
            names.add(lane)
            part = width / sum(widths)
            home = [onward for onward in exits if onward in zone and is_first]
            narrowed = _narrowed(road, name if is_first else lane, part)
            lanes[name].append(_LaneRoad(narrowed, part, [street, *home]))
    return lanes


def _narrowed(road: Road, name: str, part: float) -> Road:
    limits = [replace(b, capacity=scaled(b.capacity, part)) for b in road.bottlenecks]
    return Road(name, road.length, diagram=_part_of(road.diagram, part), bottlenecks=limits)


def _part_of(diagram: Diagram, part: float) -> Diagram:
    if isinstance(diagram, Tabulated):
        return Tabulated(np.multiply(diagram.densities, part), np.multiply(diagram.flows, part))
    if isinstance(diagram, Triangular):
        return Triangular(diagram.v_max, part * diagram.capacity, part * diagram.rho_max)
    return Greenshields(diagram.v_max, part * diagram.rho_max)


def _with_lanes(junction: Junction, lanes: dict[str, list[_LaneRoad]]) -> Junction:
    if not lanes.keys() & set(junction.incoming):
        return junction
    incoming, parts, forbidden = {}, [], list(junction.forbidden)
    for i, name in enumerate(junction.incoming):
        for road, part, exits in lanes.get(name, ()):
            incoming[road.name] = name
            parts.append(junction.priority[i] * part if junction.priority else 0)
            forbidden += [(road.name, other) for other in junction.outgoing if other not in exits]
        if name not in lanes:
            incoming[name] = name
            parts.append(junction.priority[i] if junction.priority else 0)
    signal = junction.signal
    if signal:
        signal = replace(signal, green={lane: signal.green[own] for lane, own in incoming.items()})
    return Junction(
        junction.name,
        list(incoming),
        junction.outgoing,
        np.full((len(junction.outgoing), len(incoming)), 1 / len(junction.outgoing)),
        priority=parts if junction.priority else None,
        flux=junction.flux,
        signal=signal,
        forbidden=forbidden,
        give_way=junction.give_way,
    )
