"""A .net.xml: edges, their lanes, and the turns from each lane."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..parsing import files
from .elements import Element

_NO_YIELDING = "MZw"  # The states of a major turn, of a zip merge and of an all-way stop.
_STOPPING = ("s", "w")


@dataclass(eq=False)
class Lane:
    name: str
    edge: "Edge" = field(repr=False)
    index: int
    speed: float
    length: float
    shape: Any  # Points as complex numbers.
    allowed: set[str]
    barred: set[str]
    turns: dict[str, "Turn"] = field(default_factory=dict, repr=False)  # By the next edge's name.

    def allows(self, kind: str) -> bool:
        if self.allowed:
            return kind == "ignoring" or not self.allowed.isdisjoint({kind, "all"})
        return kind == "ignoring" or self.barred.isdisjoint({kind, "all"})


@dataclass(eq=False)
class Edge:
    name: str
    start: str
    end: str
    street: str
    lanes: list[Lane] = field(default_factory=list)

    @cached_property
    def length(self) -> float:
        return max(lane.length for lane in self.lanes)

    @cached_property
    def speed(self) -> float:
        return max(lane.speed for lane in self.lanes)


@dataclass(eq=False)
class Turn:
    """All connections from one lane to one edge."""

    source: Lane
    targets: list[Lane]
    length: float  # Inside the junction.
    speed: float
    is_u_turn: bool
    signal: str
    place: int  # In the signal's states.
    stops: bool  # Whether it has a stop sign.
    gives_way_to: set["Turn"] = field(default_factory=set, repr=False)
    green: float = 1  # The part of the time in which it has green,
    permitted: float = 1  # and the part in which it may go, but must give way.
    letters: str = ""  # Its state in each phase, if it has a signal with a plan.


class Net:
    def __init__(self, root: Element) -> None:
        self.root = root
        self.edges: dict[str, Edge] = {}
        self._inner: dict[str, Element] = {}  # The lanes inside junctions.
        for edge in root.children("edge"):
            if edge.text("function", "normal") in ("normal", "connector"):
                self._add_edge(edge)
            else:
                self._inner |= {lane.text("id"): lane for lane in edge.children("lane")}
        lanes = sum(len(edge.lanes) for edge in self.edges.values())
        files.check_count(root.path, lanes, files.MAX_LINKS, "lanes")
        self._by_lane: dict[str, list[tuple[Turn, str]]] = defaultdict(list)
        self._add_turns()
        for junction in root.children("junction"):
            if junction.text("type", "") != "internal":
                self._add_right_of_way(junction)

    def edge(self, name: str, user: Element) -> Edge:
        if name not in self.edges:
            user.fail(f"the edge {name!r} is not in {self.root.path.name}. Correct its name.")
        return self.edges[name]

    def _add_edge(self, element: Element) -> None:
        edge = Edge(
            element.text("id"), element.text("from"), element.text("to"), element.text("name", "")
        )
        for index, lane in enumerate(element.children("lane")):
            allowed, barred = (set(lane.text(name, "").split()) for name in ("allow", "disallow"))
            speed, length = lane.number("speed"), lane.number("length")
            if speed == 0:
                lane.fail("its speed is 0. Give it one, or bar it with disallow='all'.")
            edge.lanes.append(
                Lane(lane.text("id"), edge, index, speed, length, _shape(lane), allowed, barred)
            )
        if not edge.lanes or edge.name in self.edges:
            element.fail("it has no lanes, or is there twice. Build the network with netconvert.")
        self.edges[edge.name] = edge

    def _add_turns(self) -> None:
        connections = list(self.root.children("connection"))
        onward = {
            f"{each.text('from')}_{each.text('fromLane')}": each.text("via", "")
            for each in connections
        }
        for each in connections:
            if each.text("from").startswith(":") or each.text("to").startswith(":"):
                continue
            source, target = self._lane(each, "from"), self._lane(each, "to")
            if target.edge.name not in source.turns:
                # A turn that waits in the junction has two inner lanes.
                vias = each.text("via", ""), onward.get(each.text("via", ""), "")
                inner = [self._inner[via] for via in vias if via in self._inner]
                speeds = [lane.number("speed") for lane in inner] + [source.speed, target.speed]
                source.turns[target.edge.name] = Turn(
                    source,
                    targets=[],
                    length=sum(lane.number("length") for lane in inner),
                    speed=min(speed for speed in speeds if speed),
                    is_u_turn=each.text("dir", "") == "t",
                    signal=each.text("tl", "") * (each.number("linkIndex", -1, least=-1) >= 0),
                    place=int(each.number("linkIndex", -1, least=-1)),
                    stops=each.text("state", "M") in _STOPPING,
                )
            source.turns[target.edge.name].targets.append(target)
            self._by_lane[source.name].append(
                (source.turns[target.edge.name], each.text("state", "M"))
            )

    def _lane(self, connection: Element, side: str) -> Lane:
        lanes = self.edge(connection.text(side), connection).lanes
        if (index := int(connection.number(f"{side}Lane"))) >= len(lanes):
            connection.fail(f"{side}Lane is {index}, but the edge has {len(lanes)} lanes.")
        return lanes[index]

    def _add_right_of_way(self, junction: Element) -> None:
        """A request belongs to each connection in turn, and its bits count from the right."""
        lanes = junction.text("incLanes", "").split()
        turns = [pair for lane in lanes for pair in self._by_lane.get(lane, ())]
        for request, (turn, state) in zip(junction.children("request"), turns, strict=False):
            if turn.signal or state not in _NO_YIELDING:
                bits = request.text("response")[::-1]
                foes = (other for (other, _), bit in zip(turns, bits, strict=False) if bit == "1")
                turn.gives_way_to.update(foes)


def _shape(lane: Element) -> Any:
    try:
        points = [point.split(",") for point in lane.text("shape").split()]
        shape = np.array([complex(float(x), float(y)) for x, y, *_ in points])
    except ValueError:
        shape = np.array([])
    if len(shape) < 2 or not np.isfinite(shape).all():
        lane.fail("its shape cannot be read. Write two or more points, as in '0,0 10,0'.")
    return shape
