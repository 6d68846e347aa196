"""The General Modeling Network Specification."""

import re
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from ..._model import Network
from ..building.build import build
from ..building.supply import Assumptions
from ..building.survey import (
    Survey,
    counted,
    lines_of,
    link_frame,
    places_of,
    read_trips,
    with_reversed,
)
from ..parsing import files, units
from ..parsing.table import Table
from .osmnx import NOT_FOR_CARS
from .own_tables import check_nodes

_ENDS = ("from_node_id", "to_node_id")
_LINK = "directed dir_flag length lanes capacity free_speed allowed_uses geometry geometry_id"
_OTHER_NAMES = {"long_length": "length_unit"}
_CARS = {"all", "auto", "car", "sov", "drive", "motor_vehicle", "c"}


def read_gmns(
    folder: str | PathLike[str],
    *,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    **options: Any,
) -> Network:
    """A network in km and hours, from the links of a GMNS folder that cars may use.

    The units default to those in config.csv, or else to metres and km/h.
    `options` are those that all readers share, such as trips, turn_counts and demand_scale.
    """
    assumed, notes = Assumptions.of(options), []
    every_link = _table(
        folder, "link", ["link_id", *_ENDS], f"{_LINK} facility_type link_type_name"
    )
    nodes = _table(folder, "node", ["node_id"], "x_coord y_coord zone_id node_type ctrl_type")
    every_link.ids("link_id", distinct=True)
    check_nodes(every_link, _ENDS, nodes, "node_id")
    config = _table(folder, "config", [], "long_length short_length speed crs")

    def setting(name: str) -> str:
        return config.words(name)[0] if config else ""

    if not (length_unit or setting("long_length")):
        notes.append("No unit of length is stated, so it is taken to be metres.")
    if not (speed_unit or setting("speed")):
        notes.append("No unit of speed is stated, so it is taken to be km/h.")
    if not length_unit:
        units.length(length_unit := setting("long_length") or "m", f"{config.source}: long_length")
    to_kmh = units.speed(
        speed_unit or setting("speed") or "km/h",
        "speed_unit" if speed_unit else f"{config.source}: speed",
    )

    groups = _table(folder, "use_group", ["use_group", "uses"])
    links = every_link.only(_for_cars(every_link, groups))
    files.check_count(links.source, len(links), files.MAX_LINKS, "links")
    if len(links) < len(every_link):
        notes.append(f"Left out {counted(len(every_link) - len(links), 'link')} not for cars.")
    frame = link_frame(
        *map(links.ids, _ENDS),
        name=links.ids("link_id"),
        length=links.numbers("length"),
        lanes=links.numbers("lanes"),
        lane_capacity=links.numbers("capacity"),
        speed=links.numbers("free_speed") * to_kmh,
        kind=_kinds(links),
        geometry=_geometry(links, _table(folder, "geometry", ["geometry_id", "geometry"])),
    )
    # Where `directed` says nothing, osm2gmns marks a two-way link with a dir_flag of 0.
    flags = zip(links.flags("directed"), links.numbers("dir_flag", signed=True), strict=True)
    both_ways = [flag == 0 if directed is None else not directed for directed, flag in flags]
    if any(both_ways):
        notes.append(f"Made two roads of {counted(sum(both_ways), 'undirected link')}.")
    survey = Survey(
        links.source,
        with_reversed(frame, both_ways),
        length_unit,
        places=places_of(nodes, "node_id", "x_coord", "y_coord"),
        crs=setting("crs"),
        short_unit=setting("short_length"),
        notes=notes,
    )
    _add_zones(survey, nodes)
    movements = _table(folder, "movement", ["ib_link_id", "ob_link_id"], "node_id allowed_uses")
    _add_movements(survey, movements.only(_for_cars(movements, groups)), every_link)
    if signals := sum("signal" in control for control in nodes.words("ctrl_type")):
        notes.append(f"Left out the signals at {counted(signals, 'node')}.")
    if path := files.find(folder, r"demand\.csv"):
        survey.trips = read_trips(path)
    return build(survey, assumed)


def _table(folder: str | PathLike[str], name: str, needed: Sequence[str], more: str = "") -> Table:
    """A file's table, which is empty if an optional file is absent."""
    path = files.find(folder, rf"{name}\.csv", f"{name}.csv" * (name in ("link", "node")))
    columns = {column: _OTHER_NAMES.get(column, "") for column in [*needed, *more.split()]}
    most = files.MAX_ROWS if name == "movement" else files.MAX_PLACES
    return Table.read(path, name, columns, needed, most) if path else Table(f"{name}.csv", {}, [])


def _kinds(links: Table) -> list[str]:
    both = zip(links.words("facility_type"), links.words("link_type_name"), strict=True)
    return [standard or older for standard, older in both]


def _for_cars(links: Table, groups: Table) -> list[bool]:
    def uses(listed: str) -> set[str]:
        parts = [part.strip(" []'\"") for part in re.split("[,;|]", listed)]
        return {*parts, *(word for part in parts for word in part.split())}

    members = dict(zip(groups.words("use_group"), map(uses, groups.words("uses")), strict=True))
    cars = set(_CARS)
    for _ in members:  # Groups can hold groups.
        cars |= {group for group, inside in members.items() if inside & cars}
    return [
        bool(uses(allowed) & cars) if allowed else kind not in NOT_FOR_CARS
        for allowed, kind in zip(links.words("allowed_uses"), _kinds(links), strict=True)
    ]


def _geometry(links: Table, shapes: Table) -> list[Any]:
    shared = dict(zip(shapes.ids("geometry_id"), lines_of(shapes), strict=True))
    lines = [
        shared.get(key) if own is None else own
        for own, key in zip(lines_of(links), links.ids("geometry_id", needed=False), strict=True)
    ]
    backwards = links.numbers("dir_flag", signed=True) < 0
    return [
        g[::-1] if back and g is not None else g for g, back in zip(lines, backwards, strict=True)
    ]


def _add_zones(survey: Survey, nodes: Table) -> None:
    """A zone's trips use its centroids, or else the node of its name, or else all its nodes."""
    names, members = nodes.ids("node_id"), defaultdict(list)
    kinds = zip(names, nodes.words("node_type"), strict=True)
    survey.no_through = {node for node, kind in kinds if "centroid" in kind}
    for node, zone in zip(names, nodes.ids("zone_id", needed=False), strict=True):
        members[zone].append(node)
    survey.zones = {node: [node] for node in names}
    for zone, inside in members.items():
        centroids = [node for node in inside if node in survey.no_through]
        survey.zones[zone] = centroids or ([zone] if zone in inside else inside)


def _add_movements(survey: Survey, movements: Table, every_link: Table) -> None:
    links, known, wrong = survey.links, set(every_link.ids("link_id")), []
    index = {name: k for k, name in enumerate(links["name"])}
    tails, heads = links["tail"].tolist(), links["head"].tolist()
    rows = zip(
        *map(movements.ids, ("ib_link_id", "ob_link_id")),
        movements.ids("node_id", False),
        strict=True,
    )
    for k, (source, target, node) in enumerate(rows):
        sources, targets = (
            [index[n] for n in (x, f"{x} back") if n in index] for x in (source, target)
        )
        pairs = {
            (a, b) for a in sources for b in targets if heads[a] == tails[b] == (node or tails[b])
        }
        survey.turns |= pairs
        if not known >= {source, target} or (sources and targets and not pairs):
            wrong.append(movements.rows[k])
    if wrong:
        survey.notes.append(
            f"Left out {counted(len(wrong), 'movement')} whose links do not meet, "
            f"the first in row {wrong[0]} of movement.csv."
        )
    listed, able = {heads[a] for a, _ in survey.turns}, {a for a, _ in survey.turns}
    if stranded := np.sum([node in listed and k not in able for k, node in enumerate(heads)]):
        survey.notes.append(
            f"Traffic leaves at the end of {counted(stranded, 'link')} with no movement."
        )
