"""The TNTP files of Transportation Networks for Research."""

from __future__ import annotations

import json
import math
import re
from collections import defaultdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import Network, checks
from ..._model.checks import Floats
from ..._model.georeference import WGS84
from ..building.build import build
from ..building.raw_network import RawNetwork, link_frame
from ..parsing import files, headers, units
from ..parsing.headers import Schema
from ..parsing.table import Table, identifier
from ..reading import Reading, counted
from ..signature import with_options
from . import tntp_files
from .nodes import add_nodes
from .tntp_files import Metadata
from .trip_tables import read_trips

_ENDS = {
    "init_node": "tail tail_node from init from_node",
    "term_node": "head head_node to term to_node",
}
_LINKS = Schema(
    "net",
    _ENDS
    | {
        "capacity": "total_capacity",
        "length": "",
        "free_flow_time": "fftt fft ftime",
        "speed": "free_flow_speed ff_speed free_speed speed_limit",
        "lanes": "",
    },
    [*_ENDS, "capacity", "length", "free_flow_time"],
    files.MAX_LINKS,
)
_FLOWS = Schema("flow", _ENDS | {"volume": "flow"}, [*_ENDS, "volume"], files.MAX_LINKS)
_NODES = Schema(
    "node",
    {"node": "node_id id", "x": "x_coord lon longitude", "y": "y_coord lat latitude"},
    ["node", "x", "y"],
    files.MAX_PLACES,
)
_PER_LANE = re.compile(r"cap[^\t]{0,30}((per.|/ ?)(lane|ln)|vphpl)|lane.capacity", re.IGNORECASE)
_TYPICAL_SPEED = 50


@with_options()
def read_tntp(
    folder: str | PathLike[str],
    *,
    length_unit: str,
    time_unit: str,
    speed_unit: str | None = None,
    **options: Any,
) -> Network:
    """Read a network from a folder of TNTP files, as in Transportation Networks for Research.

    The turning fractions follow the link flows, if there is a file of them. Otherwise the trips
    take their shortest paths on empty roads, which is an all-or-nothing assignment.

    Parameters
    ----------
    folder : path
        It holds a file ``*_net.tntp``, and any of ``*_flow``, ``*_trips``, ``*_node`` and
        ``*_nodes.geojson``. Roads are named "from-to" by their nodes.
    length_unit : str
        "m", "km", "ft", "mi", or a multiple. The format fixes no units, so they must be given.
    time_unit : str
        The unit of the free-flow times: "s", "min", "h", or a multiple such as "0.01 h".
    speed_unit : str, optional
        The unit of the speed column, which serves where a link's time is a dummy. By default it
        is km/h (mph with miles or feet) or the file's own units, whichever fits.

    Returns
    -------
    Network
        In kilometres, hours and vehicles, with triangular diagrams. Its `notes` say what was
        assumed, changed or not used. Read those that start with "Check:".

    Examples
    --------
    >>> from pathlib import Path
    >>> Path("tiny").mkdir(exist_ok=True)
    >>> text = "~ init_node term_node capacity length free_flow_time ;\\n1 2 1800 3 2 ;"
    >>> _ = Path("tiny/tiny_net.tntp").write_text(text)
    >>> (road,) = nd.read_tntp("tiny", length_unit="km", time_unit="min", quiet=True).roads
    >>> road.name, round(road.diagram.v_max)
    ('1-2', 90)
    """
    reading = Reading.of(options)
    net = _find(folder, "net(work)?", needed="file named like *_net.tntp")
    assert net is not None
    metadata, every_link = tntp_files.read_table(net, _LINKS, reading)
    if (stated := _whole(metadata, "NUMBER OF LINKS", len(every_link), net)) != len(every_link):
        raise ValueError(
            f"{net} has {len(every_link)} links, but its NUMBER OF LINKS is {stated}. "
            "Check that the file is whole, or correct that line."
        )
    passable = _passable(every_link)
    links = every_link.only(passable)
    length_unit = links.unit("length", length_unit, "length_unit")
    time_unit = links.unit("free_flow_time", time_unit, "time_unit")
    original = metadata.get("ORIGINAL HEADER", "")
    _compare_units(original, {"length": length_unit, "free_flow_time": time_unit}, reading)
    per_lane = units.per_lane(links.units.get("capacity", "")) or _PER_LANE.search(original)
    if per_lane:
        reading.note("The header says that capacities are for one lane.")
    tails, heads = map(links.ids, _ENDS)
    frame = link_frame(
        tails,
        heads,
        length=links.numbers("length"),
        time=links.numbers("free_flow_time") * units.size(time_unit, "time"),
        speed=_speeds(links, speed_unit, length_unit, time_unit),
        lanes=links.numbers("lanes"),
    )
    frame["lane_capacity" if per_lane else "capacity"] = links.amounts("capacity")
    first_through = _whole(metadata, "FIRST THRU NODE", 1, net)
    zones = {node for node in tails + heads if node.isdecimal() and int(node) < first_through}
    raw = RawNetwork(str(net), frame, length_unit, no_through=zones)
    if path := _find(folder, "nodes?"):
        add_nodes(raw, tntp_files.read_table(path, _NODES, reading)[1], "node")
    elif path := _find(folder, "nodes?", "geojson"):
        raw.places, raw.crs = _geojson_places(path, reading)
    raw.nodes |= {node for end in _ENDS for node in every_link.ids(end)}
    if reading.options.trips is not None:
        raw.trips = read_trips(None, reading)
    elif path := _find(folder, "trips"):
        raw.trips = tntp_files.read_trips(path, reading)
    if path := _find(folder, "flows?"):
        flows = tntp_files.read_table(path, _FLOWS, reading)[1]
        frame["flow"] = _flows(flows, every_link, passable)[passable]
    reading.unused_files = files.unopened(folder, reading)
    return build(raw, reading)


def _find(
    folder: str | PathLike[str], word: str, suffix: str = "(tntp|txt)", needed: str = ""
) -> Path | None:
    """The file whose name ends in a word, or else the only one with that word in its name."""
    if usual := files.find(folder, rf"(.*_)?{word}\.{suffix}"):
        return usual
    pattern = rf"(.*[\W_])?{word}([\W_\d].*)?\.{suffix}"
    if needed or len(files.matching(folder, pattern)) == 1:
        # Names such as town_net_trips.tntp belong to the later word.
        return files.find(
            folder, r"(?!.*_(trips|flows?|nodes?)\b)" * bool(needed) + pattern, needed
        )
    return None


def _whole(metadata: Metadata, key: str, default: int, path: Path) -> int:
    value = identifier(metadata.get(key, str(default)))
    if not value.isdecimal():
        raise ValueError(f"{path}: <{key}> is {value!r}. Give a whole number.")
    return int(value)


def _passable(links: Table) -> Any:
    closed = links.numbers("capacity") == 0
    passable = (~closed | closed.all()) & ~np.isin(links.words("free_flow_time"), ["inf"])
    if left_out := (~passable).sum():
        links.reading.note(
            f"Left out {counted(left_out, 'link')} with no capacity or endless time."
        )
    return passable


def _compare_units(original: str, given: dict[str, str], reading: Reading) -> None:
    """The header that the file once had may name its units, but may also be out of date."""
    names, _ = tntp_files.header_of(original, _LINKS, reading)
    for place, match in headers.matches(names, _LINKS, None).items():
        if match.unit and match.column in given:
            unit, quantity = given[match.column], headers.QUANTITIES[match.column]
            if not math.isclose(units.size(unit, quantity), units.size(match.unit, quantity)):
                reading.doubt(
                    f"The ORIGINAL HEADER says {names[place].strip()!r}, "
                    f"but {quantity}_unit={unit!r}."
                )


def _speeds(links: Table, given: str | None, length_unit: str, time_unit: str) -> Floats:
    """With no unit, the column is in km/h or mph, or in the file's own units, whichever fits."""
    speeds = links.numbers("speed")
    if given or "speed" in links.units:
        unit = links.unit("speed", given or units.Unstated("km/h"), "speed_unit")
        return speeds * units.size(unit, "speed")
    if not (speeds > 0).any():
        return speeds
    length = units.size(length_unit, "length")
    imperial = length == units.KILOMETRES["ft"] or units.usual_speed(length_unit) == "mph"
    sizes = np.array(
        [units.KILOMETRES["mi"] if imperial else 1, length / units.size(time_unit, "time")]
    )
    misfit = abs(np.log(np.median(speeds[speeds > 0]) * sizes / _TYPICAL_SPEED))
    guess = ["mph" if imperial else "km/h", f"{length_unit} per {time_unit}"][misfit.argmin()]
    links.reading.note(f"Where the speed column serves, it is taken to be in {guess}.")
    return speeds * sizes[misfit.argmin()]


def _flows(flows: Table, links: Table, passable: Any) -> Floats:
    volumes = defaultdict(list)  # Parallel links are matched in their order.
    for k, (*ends, volume) in enumerate(
        zip(*map(flows.ids, _ENDS), flows.amounts("volume"), strict=True)
    ):
        volumes[tuple(ends)].append((k, volume))
    matched = []
    for k, pair in enumerate(zip(*map(links.ids, _ENDS), strict=True)):
        if passable[k] and not volumes[pair]:
            links.fail(k, f"this link has no row in {flows.source}. Add one, or remove that file.")
        matched.append(volumes[pair].pop(0)[1] if volumes[pair] else np.nan)
    for k, _ in sorted(row for left in volumes.values() for row in left):
        flows.fail(k, f"this link is not in {links.source}. Correct or remove the row.")
    return np.array(matched)


def _geojson_places(path: Path, reading: Reading) -> tuple[dict[str, complex], str]:
    content, places = files.read(path, reading), {}
    try:
        layer = json.loads(content)
        for feature in layer["features"]:
            fields = {
                headers.key(k): value for k, value in (feature.get("properties") or {}).items()
            }
            node = next((fields[key] for key in ("id", "node", "nodeid") if key in fields), None)
            x, y = feature["geometry"]["coordinates"][:2]
            name = identifier(str(feature["id"] if node is None else node).strip())
            places[name] = complex(*checks.array([float(x), float(y)], f"node {name}"))
        crs = layer["crs"]["properties"]["name"] if layer.get("crs") else WGS84
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{path} is not GeoJSON with a Point and an id for each node ({error}). "
            "Correct it, or remove it."
        ) from None
    return places, crs
