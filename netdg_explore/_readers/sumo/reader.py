"""From SUMO's files to a Network."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._model import Network, Piecewise, Road, Trip, checks, georeference
from ..._model.georeference import Georeference
from ..building.demand import steps
from ..reading import Reading, counted
from ..signature import with_options
from .elements import Element
from .junctions import Node
from .net import Edge, Lane, Net
from .plans import note_greens, plans_in
from .roads import Roads
from .routes import Loads, Route
from .vehicles import CAR, Departures, Vehicles

Paths = str | PathLike[str] | Sequence[str | PathLike[str]] | None

_OPTIONS = ("demand_scale", "crs", "encoding", "quiet")
_HOUR = 3600


class _InputFiles(NamedTuple):
    net: Element
    others: list[Element]  # The additional files, and then the routes.
    begin: float | None
    end: float
    scale: float


@with_options(only=_OPTIONS)
def read_sumo(
    config_or_net: str | PathLike[str],
    routes: Paths = None,
    *,
    additional: Paths = None,
    **options: Any,
) -> Network:
    """Read a SUMO scenario, from a .sumocfg, or from a .net.xml with its other files.

    Each lane is a road, with its signal plan and its right of way. The vehicles' routes set the
    turning fractions. Solve it with ``flux="fifo"``. `with_closure` takes an edge's id, or a
    street's name.

    Parameters
    ----------
    config_or_net : path
        The configuration or the network, plain or gzipped. SUMO itself is not needed.
    routes : path or list of paths, optional
        Files of vehicles, trips and flows, in place of the configuration's own.
    additional : path or list of paths, optional
        Files to load after the configuration's own, such as the plans from `to_sumo_signals`.

    Returns
    -------
    Network
        In kilometres, hours and vehicles, with triangular diagrams. Its `notes` say what was
        assumed, changed or not used. Read those that start with "Check:".

    Examples
    --------
    >>> street = nd.read_sumo("notebooks/high-street/high-street.sumocfg", quiet=True)
    >>> [round(3600 * j.signal.cycle) for j in street.junctions if j.signal]  # In seconds.
    [80, 80, 80]
    """
    for name in options:
        checks.choice(name, _OPTIONS, "The option")
    reading = Reading.of(options)
    scenario = _scenario(Path(config_or_net).expanduser(), routes, additional, reading)
    net = Net(scenario.net)
    demand = Vehicles(net, scenario.others, scenario.begin or 0, scenario.end, reading)
    first = min((each.start for each in demand.departures), default=0)
    begin = first // _HOUR * _HOUR if scenario.begin is None else scenario.begin
    scale = scenario.scale * reading.options.demand_scale
    departures = [
        Departures(route, start - begin, end - begin, vehicles * scale)
        for route, start, end, vehicles in demand.departures
        if vehicles * scale > 0
    ]
    plans = plans_in([scenario.net, *scenario.others], begin, reading)
    note_greens(net, plans)
    parts = _built(net, plans, departures, demand.spacing, reading)
    _tell(net, demand, departures, begin, reading)
    network = Network(**parts, units=("km", "h"), notes=reading.summary(), town=True)
    if not reading.options.quiet:
        print(network)
    return network


def _scenario(path: Path, routes: Paths, additional: Paths, reading: Reading) -> _InputFiles:
    root = Element.root(path, reading)
    is_configuration = "configuration" in root.tag.lower()
    settings = {
        each.tag: each
        for each in (Element(path, xml) for xml in root.xml.iter() if is_configuration)
        if each.has("value")
    }

    def files_of(setting: str) -> list[Path]:
        names = settings[setting].text("value") if setting in settings else ""
        return [path.parent / name.strip() for name in re.split("[,;]", names) if name.strip()]

    def number(setting: str) -> float | None:
        return settings[setting].number("value", least=-1) if setting in settings else None

    if is_configuration and len(files_of("net-file")) != 1:
        raise ValueError(f"{path} must name one net-file. Add it.")
    net = Element.root(files_of("net-file")[0], reading) if is_configuration else root
    if net.tag != "net":
        raise ValueError(
            f"{net.path} holds <{net.tag}>. Give a .sumocfg, or a .net.xml from netconvert."
        )
    others = [*files_of("additional-files"), *_paths(additional)]
    others += files_of("route-files") if routes is None else _paths(routes)
    end, scale = number("end"), number("scale")
    return _InputFiles(
        net,
        [Element.root(other, reading) for other in others],
        number("begin"),
        math.inf if end is None or end < 0 else end,
        1 if scale is None else scale,
    )


def _paths(given: Paths) -> list[Path]:
    several = [given] if isinstance(given, str | PathLike) else given or []
    return [Path(each).expanduser() for each in several]


def _built(
    net: Net, plans: dict[str, Any], departures: list[Departures], spacing: float, reading: Reading
) -> dict[str, Any]:
    """The arguments of the Network that hold its roads and its traffic."""
    by_route = defaultdict[Route, float](float)
    for each in departures:
        by_route[each.route] += each.vehicles
    loads, kept = (
        Loads(by_route, spacing, _duration(departures)),
        defaultdict[Edge, list[Lane]](list),
    )
    for lane in (lane for edge in net.edges.values() for lane in edge.lanes):
        if lane.allows(CAR) or loads.on_lane[lane]:
            kept[lane.edge].append(lane)
    lanes = [lane for some in kept.values() for lane in some]
    if not lanes:
        raise ValueError(
            f"{net.root.path} has no lanes that cars can use. Give a network with roads."
        )
    if special := sum(not lane.allows(CAR) for lane in lanes):
        reading.note(
            f"Kept {counted(special, 'lane')} for other classes. Routed cars may use them."
        )
    middle = np.mean([lane.shape[0] for lane in lanes]).round()
    maker = Roads(lanes, loads, middle)
    starting, pairs = defaultdict(list), defaultdict(list)
    for each in departures:
        starting[each.route.edges[0]].append(each)
        pairs[each.route.edges[0], each.route.edges[-1]].append(each)
    origins = {e: maker.end(e, len(kept[e]), _flow(some)) for e, some in starting.items()}
    exits = {e: maker.end(e, len(kept[e]), None) for e in dict.fromkeys(last for _, last in pairs)}

    signals = {
        e.end: t.signal for e in kept for lane in kept[e] for t in lane.turns.values() if t.signal
    }
    names = dict.fromkeys(node for edge in kept for node in (edge.start, edge.end))
    nodes = {name: Node(name, plans.get(signals.get(name, ""))) for name in names}
    if unplanned := set(signals.values()) - plans.keys():
        reading.note(f"Left out {counted(len(unplanned), 'signal')} with no plan, as at a railway.")
    roads: list[Road] = [maker.lane(lane) for lane in lanes]
    for lane, road in zip(lanes, roads, strict=True):
        nodes[lane.edge.end].add_lane(lane, road, kept, exits.get(lane.edge), loads, maker)
    for edge, origin in origins.items():
        nodes[edge.start].add_entry(origin, kept[edge], loads)
    zones = defaultdict(list)
    for edge, road in (*origins.items(), *exits.items()):
        zones[edge.name].append(road.name)
    return {
        "roads": [
            *roads,
            *(r for n in nodes.values() for r in n.waiting),
            *origins.values(),
            *exits.values(),
        ],
        "junctions": list(filter(None, (node.junction() for node in nodes.values()))),
        "trips": [Trip(a.name, b.name, _flow(some)) for (a, b), some in pairs.items()],
        "zones": zones,
        "georeference": _place_on_earth(net.root, middle, reading),
    }


def _duration(departures: list[Departures]) -> float:
    """For how long vehicles start. It goes by the middle four fifths, so stragglers add nothing."""
    if not departures:
        return 1.0
    start, end, vehicles = np.array([each[1:] for each in departures]).T
    times, places = np.unique([start, end], return_inverse=True)
    rates = vehicles / (end - start)
    flows = np.bincount(places.ravel(), np.r_[rates, -rates]).cumsum().clip(min=0)
    started = np.r_[0, np.cumsum(flows[:-1] * np.diff(times))]
    early, late = np.interp([0.1, 0.9], started / started[-1], times)
    return (late - early) / 0.8


def _flow(departures: list[Departures]) -> Piecewise:
    """In vehicles an hour."""
    start, end, vehicles = np.array([each[1:] for each in departures]).T
    return Piecewise(*steps(start / _HOUR, end / _HOUR, _HOUR * vehicles / (end - start), None))


def _place_on_earth(root: Element, middle: complex, reading: Reading) -> Georeference:
    crs, origin = reading.options.crs, middle
    for location in root.children("location"):
        try:
            origin -= complex(*map(float, location.text("netOffset", "0,0").split(",")[:2]))
        except ValueError:
            location.fail("its netOffset cannot be read. Write it like '0,0'.")
        crs = crs or location.text("projParameter", "").strip("!-")
    try:
        crs = georeference.parse_crs(crs).to_string() if crs else None
    except ValueError as error:
        if reading.options.crs:
            raise
        reading.doubt(str(error))
        crs = None
    return Georeference(crs, (origin.real, origin.imag), (1000, 1000))


def _tell(
    net: Net, demand: Vehicles, departures: list[Departures], begin: float, reading: Reading
) -> None:
    if departures:
        vehicles, last = sum(d.vehicles for d in departures), max(d.end for d in departures) / _HOUR
        reading.note(
            f"{counted(vehicles, 'vehicle')} start by {last:.3g} h. Time 0 is SUMO's {begin:g} s."
        )
    else:
        reading.doubt("No vehicle starts. Check the routes, and the configuration's begin and end.")
    reading.note(
        "Each lane is a road. Solve with flux='fifo'. All vehicles drive alike, whatever their "
        f"class, and take {demand.spacing:.1f} m in a queue. They make no stops."
    )
    if others := sum(not lane.allows(CAR) for edge in net.edges.values() for lane in edge.lanes):
        reading.note(
            f"{counted(others, 'lane')} are not for cars. Walkers and crossings are left out."
        )
    if demand.left_out:
        parts = (f"{count:,} {what}" for what, count in demand.left_out.items())
        tell = reading.doubt if demand.left_out.keys() & {"<include>", "<WAUT>"} else reading.note
        tell(f"Left out: {'; '.join(parts)}.")
