"""Vehicles, trips and flows, as routes and the times at which they are taken."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, permutations
from typing import NamedTuple

from ..._model.network import INVENTED
from ..parsing import files
from ..reading import Reading, counted
from .elements import Element
from .net import Edge, Net
from .routes import Route, RouteFinder, open_turns

CAR = "passenger"
_NO_ROAD_TRAFFIC = re.compile(
    "pedestrian|bicycle|scooter|wheelchair|tram|subway|rail|ship|cable|air"
)
_LENGTHS = {"bus": 12, "coach": 14, "truck": 7.1, "trailer": 16.5, "delivery": 6.5}
_CAR_LENGTH, _GAP, _DAY = 5, 2.5, 86_400  # SUMO's defaults.
_SLICE = 60  # Longer ones would smooth away the bursts that make queues.
_INVENTED_ENDS, _INVENTED_FLOW = 24, 0.1  # The flow is that of the busiest lane, in a second.


class Departures(NamedTuple):
    route: Route
    start: float
    end: float
    vehicles: float


class _Type(NamedTuple):
    kind: str
    spacing: float  # From one to the next in a standing queue.


_USUAL = _Type(CAR, _CAR_LENGTH + _GAP)


class Vehicles:
    """`departures` are in SUMO's time, from `begin` on. A single one is spread over its minute."""

    def __init__(
        self, net: Net, roots: list[Element], begin: float, end: float, reading: Reading
    ) -> None:
        self._net, self._begin, self._end = net, begin, end
        self._finder = cache(lambda kind: RouteFinder(net, kind))
        self._checked: set[Route] = set()
        self.departures: list[Departures] = []
        self.left_out = Counter[str]()
        elements = [child for root in roots for child in _flattened(root)]
        files.check_count(roots[0].path if roots else "", len(elements), files.MAX_ROWS, "vehicles")
        self._types = {"DEFAULT_VEHTYPE": _USUAL, "DEFAULT_BIKETYPE": _Type("bicycle", 0)}
        self._routes: dict[str, Element] = {}
        for element in elements:
            self._define(element)
        room = 0.0
        for element in elements:
            if element.tag in ("vehicle", "trip", "flow"):
                room += self._add(element)
            elif element.tag not in (
                "vType",
                "vTypeDistribution",
                "route",
                "routeDistribution",
                "tlLogic",
            ):
                self.left_out[f"<{element.tag}>"] += 1
        total = sum(each.vehicles for each in self.departures)
        self.spacing = room / total if total else _USUAL.spacing
        if not any(element.tag in ("vehicle", "trip", "flow") for element in elements):
            self._invent(reading)

    def _define(self, element: Element) -> None:
        if element.tag in ("route", "routeDistribution"):
            for each in (element, *element.children("route")):
                self._routes |= {each.text("id"): each} if each.has("id") else {}
        elif element.tag == "vType":
            kind = element.text("vClass", CAR)
            length = element.number("length", _LENGTHS.get(kind, _CAR_LENGTH))
            self._types[element.text("id")] = _Type(kind, length + element.number("minGap", _GAP))
        elif element.tag == "vTypeDistribution":
            weights = dict.fromkeys(element.text("vTypes", "").split(), 1.0)
            for member in element.children("vType"):
                self._define(member)
                weights[member.text("id")] = member.number("probability", 1)
            if not sum(weights.values()):
                element.fail("it has no types. Add one.")
            types = [(self._type(name, element), weight) for name, weight in weights.items()]
            spacing = sum(each.spacing * weight for each, weight in types) / sum(weights.values())
            self._types[element.text("id")] = _Type(max(types, key=lambda t: t[1])[0].kind, spacing)

    def _type(self, name: str, user: Element) -> _Type:
        if name not in self._types:
            user.fail(f"the type {name!r} is not defined. Pass its file as additional.")
        return self._types[name]

    def _add(self, element: Element) -> float:
        """It returns the room that these vehicles take in a queue."""
        kind, spacing = self._type(element.text("type", "DEFAULT_VEHTYPE"), element)
        if reason := _reason_to_leave_out(element, kind):
            self.left_out[reason] += 1
            return 0
        start, end, vehicles = (
            self._flow(element) if element.tag == "flow" else self._single(element)
        )
        if not vehicles:
            self.left_out["vehicles or flows outside the configuration's times"] += 1
            return 0
        for edges, part in self._ways(element, kind):
            self.departures.append(Departures(Route(edges, kind), start, end, part * vehicles))
        return vehicles * spacing

    def _single(self, vehicle: Element) -> tuple[float, float, float]:
        time = self._begin if vehicle.text("depart") == "begin" else vehicle.number("depart")
        start = time - (time - self._begin) % _SLICE
        return start, start + _SLICE, self._begin <= time < self._end

    def _flow(self, flow: Element) -> tuple[float, float, float]:
        start = flow.number("begin", self._begin)
        end = flow.number("end", self._end if self._end < math.inf else start + _DAY)
        if random := re.fullmatch(r"exp\((\d*\.?\d+)\)", flow.text("period", "")):
            rate = float(random[1])
        elif flow.has("period"):
            rate = 1 / (flow.number("period") or flow.fail("its period is 0. Give one above 0."))
        else:
            hourly = flow.number("vehsPerHour", flow.number("perHour", 0))
            rate = flow.number("probability", hourly / 3600)
        if not any(map(flow.has, ("period", "vehsPerHour", "perHour", "probability"))):
            end = end if end > start else start + _SLICE  # All at once.
            rate = flow.number("number") / (end - start)
        elif flow.has("number") and rate:
            end = start + flow.number("number") / rate
        start, end = max(start, self._begin), min(end, self._end)
        return start, end, rate * max(0, end - start)

    def _ways(self, element: Element, kind: str) -> list[tuple[tuple[Edge, ...], float]]:
        """Each with the part of the vehicles that takes it."""
        own = [*element.children("route"), *element.children("routeDistribution")]
        if element.has("route") or own:
            given = own[0] if own else self._named(element.text("route"), element)
            members = [given] if given.tag == "route" else list(given.children("route"))
            members += [self._named(name, element) for name in given.text("routes", "").split()]
            weights = [each.number("probability", 1) for each in members]
            if not sum(weights):
                element.fail("its routeDistribution has no route. Add one.")
            return [
                (self._followed(each, element, kind), weight / sum(weights))
                for each, weight in zip(members, weights, strict=True)
            ]
        if not (element.has("from") and element.has("to")):
            element.fail("it needs a route, or edges from and to. Make routes with duarouter.")
        names = element.text("from"), *element.text("via", "").split(), element.text("to")
        edges = [self._net.edge(names[0], element)]
        for first, last in pairwise(self._net.edge(name, element) for name in names):
            if not (path := self._finder(kind).shortest_path(first, last)):
                element.fail(
                    f"no path leads from the edge {first.name!r} to {last.name!r}. Remove this "
                    "one, or have duarouter --ignore-errors remove all such."
                )
            edges += path[1:]
        return [(self._without_gaps(tuple(edges), element, kind), 1)]

    def _named(self, name: str, user: Element) -> Element:
        if name not in self._routes:
            user.fail(f"the route {name!r} is not defined. Pass its file among the routes.")
        return self._routes[name]

    def _followed(self, route: Element, user: Element, kind: str) -> tuple[Edge, ...]:
        route = self._named(route.text("refId"), user) if route.has("refId") else route
        edges = tuple(self._net.edge(name, user) for name in route.text("edges").split())
        return self._without_gaps(edges, user, kind)

    def _without_gaps(self, edges: tuple[Edge, ...], user: Element, kind: str) -> tuple[Edge, ...]:
        if Route(edges, kind) not in self._checked:
            if not edges or not any(lane.allows(kind) for lane in edges[-1].lanes):
                user.fail(
                    f"its route does not end on an edge that is open to {kind!r}. Correct it."
                )
            for edge, onward in pairwise(edges):
                if not any(turn.targets[0].edge is onward for turn in open_turns(edge, kind)):
                    user.fail(
                        f"its route has a gap, since {edge.name!r} does not lead to "
                        f"{onward.name!r} for the class {kind!r}. Mend it with duarouter --repair."
                    )
            self._checked.add(Route(edges, kind))
        return edges

    def _invent(self, reading: Reading) -> None:
        """An hour of light traffic between the widest edges at the rim."""
        edges = [e for e in self._net.edges.values() if any(lane.allows(CAR) for lane in e.lanes)]
        neighbours = defaultdict(set)
        for edge in edges:
            neighbours[edge.start].add(edge.end)
            neighbours[edge.end].add(edge.start)
        width = Counter[str]()
        for edge in edges:
            width.update(dict.fromkeys((edge.start, edge.end), len(edge.lanes) * round(edge.speed)))
        rim = [node for node in width if len(neighbours[node]) == 1]
        places = sorted(rim if len(rim) > 1 else width, key=lambda node: (-width[node], node))
        leaving, arriving = ({getattr(e, end): e for e in edges} for end in ("start", "end"))
        paths = [
            path
            for a, b in permutations(places[:_INVENTED_ENDS], 2)
            if a in leaving
            and b in arriving
            and (path := self._finder(CAR).shortest_path(leaving[a], arriving[b]))
        ]
        uses = Counter(edge for path in paths for edge in path)
        busiest = max((count / len(edge.lanes) for edge, count in uses.items()), default=1)
        each, start = 3600 * _INVENTED_FLOW / busiest, self._begin
        self.departures = [
            Departures(Route(tuple(path), CAR), start, start + 3600, each) for path in paths
        ]
        reading.note(f"{INVENTED} Invented {counted(each * len(paths), 'trip')} in one hour.")


def _flattened(root: Element) -> Iterator[Element]:
    """Older files give their flows' times by an interval round them."""
    for child in root.children():
        if child.tag != "interval":
            yield child
        for flow in child.children() if child.tag == "interval" else ():
            flow.xml.attrib = child.xml.attrib | flow.xml.attrib
            yield flow


def _reason_to_leave_out(element: Element, kind: str) -> str:
    if _NO_ROAD_TRAFFIC.match(kind):
        return f"of the class {kind}"
    if any(stop.has("busStop") for stop in element.children("stop")):
        return "with bus stops"
    if element.text("depart", "") in ("triggered", "containerTriggered", "split"):
        return "that wait for a passenger"
    return ""
