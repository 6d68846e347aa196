"""The General Modeling Network Specification."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from os import PathLike
from typing import Any

import numpy as np

from ..._model import Network
from ..._model.checks import Floats
from ..building.build import build
from ..building.raw_network import RawNetwork, distinct, has_opposite, link_frame, with_reversed
from ..parsing import files, units
from ..parsing.geometry import lines_of
from ..parsing.headers import Schema
from ..parsing.sources import read_table
from ..parsing.table import Table
from ..reading import Reading, counted, listed
from ..signature import with_options
from .links import FIGURES, figures
from .nodes import COORDINATES, add_centroids, add_nodes, check_known, named_like_their_zones
from .osm_tags import NOT_FOR_CARS
from .trip_tables import read_trips


def _plain(names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), "")


_ENDS = {"from_node_id": "from_node", "to_node_id": "to_node"}
_LINKS = Schema(
    "link",
    _ENDS
    | FIGURES
    | {"free_speed": "speed"}
    | _plain("link_id name directed dir_flag allowed_uses geometry geometry_id")
    | _plain("facility_type link_type_name"),
    list(_ENDS),
    files.MAX_PLACES,
)
_NODES = Schema(
    "node",
    _plain("node_id zone_id node_type") | COORDINATES | {"ctrl_type": "control_type"},
    ["node_id"],
    files.MAX_PLACES,
    remarks=["ctrl_type"],
)
_CONFIG = Schema(
    "config",
    {"long_length": "length_unit", "speed": "speed_unit"}
    | _plain("crs dataset_name short_length geometry_field_format currency version_number id_type"),
)
_TURN = ["ib_link_id", "ob_link_id"]
_MOVEMENTS = Schema("movement", _plain(f"mvmt_id node_id allowed_uses {' '.join(_TURN)}"), _TURN)
_LANES = Schema("lane", _plain("lane_id link_id lane_num allowed_uses"), ["link_id"])
_SHAPES = Schema("geometry", _plain("geometry_id geometry"), ["geometry_id", "geometry"])
_GROUPS = Schema("use_group", _plain("use_group uses description"), ["use_group", "uses"])
_CARS = {"all", "auto", "car", "cars", "sov", "drive", "motor_vehicle", "passenger", "c"}
_OTHERS = re.compile(r"walk|ped|foot|bi[kc]|cycl|bus|transit|rail|tram|truck|hov|park|none|[wbt]$")


@with_options()
def read_gmns(
    folder: str | PathLike[str],
    *,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    **options: Any,
) -> Network:
    """Read the links that cars may use from a folder in the GMNS format.

    Parameters
    ----------
    folder : path
        It holds link.csv and node.csv, and any of config.csv, geometry.csv, lane.csv,
        movement.csv, use_group.csv and demand.csv. Each road is named by its link's id.
    length_unit : str, optional
        "m", "km", "ft", "mi", or a multiple. By default it is that in config.csv, or else metres.
    speed_unit : str, optional
        Such as "km/h" or "mph". By default it is that in config.csv, or else km/h. Miles imply mph.

    Returns
    -------
    Network
        In kilometres, hours and vehicles, with triangular diagrams. Its `notes` say what was
        assumed, changed or not used. Read those that start with "Check:".

    Examples
    --------
    >>> town = nd.read_gmns("notebooks/river-town", duration=0.5, quiet=True)
    >>> bridge = town.road("old bridge")
    >>> round(bridge.length, 2), round(bridge.diagram.capacity)
    (0.65, 1100)
    """
    reading = Reading.of(options)

    def table(schema: Schema, needed: bool = False) -> Table:
        name = f"{schema.name}.csv"
        path = files.find(folder, re.escape(name), name * needed)
        if (
            path
            and not needed
            and path.stat().st_size < 8
            and not files.read(path, reading).strip()
        ):
            reading.doubt(f"{path.name} is empty.")
            path = None
        return read_table(path, schema, reading) if path else Table(name, reading)

    every_link, nodes, config = table(_LINKS, True), table(_NODES, True), table(_CONFIG)
    movements, cars = table(_MOVEMENTS), _car_uses(table(_GROUPS))
    check_known(every_link, list(_ENDS), nodes, "node_id")
    names = _names(every_link, must_be_distinct=len(movements) > 0)
    types = zip(nodes.ids("node_id"), nodes.words("node_type"), strict=True)
    centroids = {node for node, kind in types if "centroid" in kind}
    likely = set() if centroids else named_like_their_zones(nodes, "node_id")
    kept = _for_cars(every_link, cars, centroids | likely)
    links = every_link.only(kept)
    files.check_count(links.source, len(links), files.MAX_LINKS, "links")
    length_unit, speed_unit = _units(links, config, length_unit, speed_unit)
    speed = links.numbers("free_speed") * units.size(speed_unit, "speed")
    lanes = links.numbers("lanes")
    if np.isnan(lanes).any():
        lanes = np.where(np.isnan(lanes), _listed_lanes(links, table(_LANES), cars), lanes)
    frame = link_frame(
        links.ids("from_node_id"),
        links.ids("to_node_id"),
        [names[k] for k in np.flatnonzero(kept)],
        label=links.texts("name"),
        **figures(links, speed, length_unit, per_lane=True),
        lanes=lanes,
        kind=_kinds(links),
        geometry=_geometry(links, table(_SHAPES)),
    )
    raw = RawNetwork(links.source, with_reversed(frame, _both_ways(links)), length_unit, speed_unit)
    raw.trips_are_by_zone, raw.no_through = True, centroids
    raw.crs = (config.ids("crs", needed=False) or [""])[0] or None
    add_nodes(raw, nodes, "node_id")
    _add_movements(raw, movements, every_link, cars)
    add_centroids(raw, likely, "whose id is their zone's", reading)
    controls = zip(nodes.ids("node_id"), nodes.words("ctrl_type"), strict=True)
    # osm2gmns used to write 1 for a signal.
    raw.signalled = {node for node, word in controls if re.search(r"signal|(^| )1\b", word)}
    raw.trips = read_trips(files.find(folder, r"demand\.csv"), reading)
    reading.unused_files = files.unopened(folder, reading)
    return build(raw, reading)


def _units(links: Table, config: Table, length: str | None, speed: str | None) -> tuple[str, str]:
    """An argument overrules config.csv, and so does a unit in a column's header."""
    if len(config) > 1:
        config.fail(1, "there must be only one row of settings. Remove the others.")
    long_length, per_hour = ((config.words(name) or [""])[0] for name in ("long_length", "speed"))

    def choose(column: str, given: str | None, setting: str, key: str, otherwise: str) -> str:
        quantity = "length" if column == "length" else "speed"
        if given or column in links.units:
            return links.unit(column, given or units.Unstated(otherwise), f"{quantity}_unit")
        if setting:
            units.size(setting, quantity, f"{config.source}: {key}")
            return setting
        if any(links.words(column)):
            links.reading.note_unit(quantity, otherwise)
        return units.Unstated(otherwise)

    length = choose("length", length, long_length, "long_length", "m")
    return length, choose(
        "free_speed", speed, per_hour, "speed", units.usual_speed(length, long_length)
    )


def _names(links: Table, must_be_distinct: bool) -> list[str]:
    """Each link's id. Where both directions of a street have one id, the second is "id back"."""
    names, first = links.ids("link_id", needed=False), dict[str, int]()
    ends, repeats = list(zip(*map(links.ids, _ENDS), strict=True)), 0
    for k, name in enumerate(names):
        if name and (earlier := first.setdefault(name, k)) != k:
            repeats += 1
            if ends[k] == ends[earlier][::-1] and first.setdefault(f"{name} back", k) == k:
                names[k] = f"{name} back"
            elif must_be_distinct or ends[k] == ends[earlier]:
                links.fail(k, f"link_id {name!r} repeats row {links.rows[earlier]}. Rename one.")
    if repeats:
        links.reading.note(f"Added ' back' or a number to {counted(repeats, 'repeated link id')}.")
    return distinct(name or "-".join(pair) for name, pair in zip(names, ends, strict=True))


def _kinds(links: Table) -> list[str]:
    both = zip(links.words("facility_type"), links.words("link_type_name"), strict=True)
    return [standard or older for standard, older in both]


def _uses(cell: str) -> set[str]:
    parts = [part.strip(" []'\"") for part in re.split("[,;|]", cell)]
    return {*parts, *(word for part in parts for word in part.split())} - {""}


def _car_uses(groups: Table) -> set[str]:
    members = dict(zip(groups.words("use_group"), map(_uses, groups.words("uses")), strict=True))
    cars = set(_CARS)
    while more := {group for group, inside in members.items() if inside & cars} - cars:
        cars |= more  # Groups can hold groups.
    return cars


def _open_to_cars(rows: Table, cars: set[str]) -> Any:
    cells = rows.words("allowed_uses")
    barred = {cell for cell in set(cells) if cell and not _uses(cell) & cars}
    if unknown := sorted({use for cell in barred for use in _uses(cell) if not _OTHERS.match(use)}):
        rows.reading.doubt(
            f"Took the uses {listed(unknown)} in {rows.name} to exclude cars. "
            "If they do not, say so in use_group.csv."
        )
    return np.array([cell not in barred for cell in cells], bool)


def _for_cars(links: Table, cars: set[str], centroids: set[str]) -> Any:
    reading, kinds, allowed = links.reading, _kinds(links), links.words("allowed_uses")
    paths = np.array([kind.replace(" ", "_") in NOT_FOR_CARS for kind in kinds], bool)
    kept = _open_to_cars(links, cars) & ~(paths & np.array([not uses for uses in allowed], bool))
    if left_out := (~kept).sum():
        reading.note(f"Left out {counted(left_out, 'link')} not for cars.")
    # The specification counts the lanes for motor vehicles, but a connector has none of any kind.
    ends = zip(kinds, *map(links.ids, _ENDS), strict=True)
    connector = np.array(
        ["connector" in k or not centroids.isdisjoint(nodes) for k, *nodes in ends], bool
    )
    laneless = (
        kept & (links.numbers("lanes") == 0) & ~connector & ~(links.numbers("capacity") >= 9999)
    )
    if laneless.any() and laneless.sum() < kept.sum():
        (reading.doubt if laneless.sum() > kept.sum() / 2 else reading.note)(
            f"Left out {counted(laneless.sum(), 'link')} with 0 lanes for motor vehicles."
        )
        kept &= ~laneless
    if odd := (kept & paths).sum():
        reading.note(f"Kept {counted(odd, 'path')} whose allowed_uses include cars.")
    return kept


def _listed_lanes(links: Table, lanes: Table, cars: set[str]) -> Floats:
    """Lanes with negative numbers are turn pockets, or belong to the other direction."""
    through = _open_to_cars(lanes, cars) & ~(lanes.numbers("lane_num", signed=True) < 0)
    counts = Counter(lanes.only(through).ids("link_id"))
    return np.array([counts.get(name, np.nan) for name in links.ids("link_id", needed=False)])


def _both_ways(links: Table) -> list[bool]:
    """Where `directed` says nothing, osm2gmns marks a two-way link with a dir_flag of 0."""
    marked = (links.numbers("dir_flag", signed=True) == 0) & ~has_opposite(*map(links.ids, _ENDS))
    shared_id = Counter(links.ids("link_id", needed=False))
    both_ways = [
        (bool(flag) if directed is None else not directed) and (not name or shared_id[name] == 1)
        for directed, flag, name in zip(
            links.flags("directed"), marked, links.ids("link_id", needed=False), strict=True
        )
    ]
    if any(both_ways):
        links.reading.note(f"Made two roads of {counted(sum(both_ways), 'undirected link')}.")
    return both_ways


def _geometry(links: Table, shapes: Table) -> list[Any]:
    shared = dict(zip(shapes.ids("geometry_id"), lines_of(shapes), strict=True))
    lines = [
        shared.get(key) if own is None else own
        for own, key in zip(lines_of(links), links.ids("geometry_id", needed=False), strict=True)
    ]
    if lost := sum(
        line is None and key != ""
        for line, key in zip(lines, links.texts("geometry_id"), strict=True)
    ):
        links.reading.note(f"{shapes.name} has no line for {counted(lost, 'link')}.")
    backwards = links.numbers("dir_flag", signed=True) < 0
    return [
        g[::-1] if back and g is not None else g for g, back in zip(lines, backwards, strict=True)
    ]


def _add_movements(raw: RawNetwork, movements: Table, every_link: Table, cars: set[str]) -> None:
    """At a node with movements, cars may make only those of them that are open to cars."""
    names, tails, heads = (raw.links[column].tolist() for column in ("name", "tail", "head"))
    index, wrong = {name: k for k, name in enumerate(names)}, []
    nodes_of = defaultdict(set)
    for name, *ends in zip(
        every_link.ids("link_id", False), *map(every_link.ids, _ENDS), strict=True
    ):
        nodes_of[name].update(ends)
    rows = zip(*map(movements.ids, _TURN), movements.ids("node_id", needed=False), strict=True)
    for k, ((source, target, node), is_open) in enumerate(
        zip(rows, _open_to_cars(movements, cars), strict=True)
    ):
        sources, targets = (
            [index[n] for n in (x, f"{x} back") if n in index] for x in (source, target)
        )
        pairs = [
            (a, b) for a in sources for b in targets if heads[a] == tails[b] == (node or tails[b])
        ]
        common = nodes_of[source] & nodes_of[target]
        if not common or (sources and targets and not pairs):
            wrong.append(movements.rows[k])
        elif not pairs and sources:  # It leads from a road to a path.
            raw.turns.setdefault(node or min(common), set())
        for a, b in pairs:
            raw.turns.setdefault(heads[a], set()).update([(a, b)] * int(is_open))
    if wrong:
        movements.reading.doubt(
            f"Left out {counted(len(wrong), 'movement')} whose links do not meet, "
            f"the first in row {wrong[0]} of {movements.name}."
        )
    able = {a for pairs in raw.turns.values() for a, _ in pairs}
    if stranded := sum(node in raw.turns and k not in able for k, node in enumerate(heads)):
        movements.reading.note(
            f"Traffic leaves at the end of {counted(stranded, 'link')} with no movement for cars."
        )
