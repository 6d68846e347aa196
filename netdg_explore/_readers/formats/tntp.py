"""The TNTP files of Transportation Networks for Research."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import Network
from ..._model.checks import Floats
from ..building.build import build
from ..building.supply import Assumptions
from ..building.survey import Survey, Trips, counted, link_frame, places_of
from ..parsing import files, units
from ..parsing.table import Columns, Table, identifier

_ENDS = {"init_node": "tail from init from_node", "term_node": "head to term to_node"}
_LINKS = _ENDS | {"capacity": "", "length": "", "free_flow_time": "fftt fft ftime"}
_FLOWS = _ENDS | {"volume": "flow"}
_NODES = {"node": "node_id nodeid id", "x": "x_coord xcoord lon", "y": "y_coord ycoord lat"}
_PHRASES = re.compile(r"(init|term|from|to)\snode|free[\s-]flow\stime|speed\slimit|link\stype")


def read_tntp(
    folder: str | PathLike[str],
    *,
    length_unit: str,
    time_unit: str,
    demand_scale: float = 1,
    **options: Any,
) -> Network:
    """A network in km and hours, with roads named "from-to", from a folder of TNTP files.

    The format fixes no units, so they must be given; a multiple such as "0.01 h" will do.
    Shares follow the flow file if there is one, and else the quickest routes of the trips.
    `options` are those that all readers share, such as turn_counts.
    """
    assumed = Assumptions.of(options | {"demand_scale": demand_scale})
    net = files.find(folder, r"(.*_)?net\.(tntp|txt)", needed="file named like *_net.tntp")
    assert net is not None
    metadata, links = _table(net, _LINKS)
    if (stated := _whole(metadata, "NUMBER OF LINKS", len(links), net)) != len(links):
        raise ValueError(
            f"{net} has {len(links)} links, but its NUMBER OF LINKS is {stated}. "
            "Check that the file is whole, or correct that line."
        )
    every_link, notes = links, []
    passable = (links.numbers("capacity") != 0) | (links.numbers("capacity") == 0).all()
    passable &= np.array([time != "inf" for time in links.words("free_flow_time")], bool)
    if not passable.all():
        links = links.only(passable)
        notes.append(
            f"Left out {counted((~passable).sum(), 'link')} with no capacity or endless time."
        )
    tails, heads = map(links.ids, _ENDS)
    frame = link_frame(
        tails,
        heads,
        length=links.numbers("length"),
        capacity=links.numbers("capacity"),
        time=links.numbers("free_flow_time") * units.time(time_unit),
    )
    first_through = _whole(metadata, "FIRST THRU NODE", 1, net)
    zones = {node for node in tails + heads if node.isdecimal() and int(node) < first_through}
    survey = Survey(str(net), frame, length_unit, no_through=zones, notes=notes)
    if path := files.find(folder, r"(.*_)?nodes?\.(tntp|txt)"):
        survey.places = places_of(_table(path, _NODES)[1], *_NODES)
    elif path := files.find(folder, r"(.*_)?nodes?\.geojson"):
        survey.places = _geojson_places(path)
    if path := files.find(folder, r"(.*_)?trips\.(tntp|txt)"):
        survey.trips = _trips(path, survey.notes)
    if path := files.find(folder, r"(.*_)?flows?\.(tntp|txt)"):
        frame["flow"] = _flows(_table(path, _FLOWS)[1], every_link)[passable]
    return build(survey, assumed)


def _lines(content: str) -> tuple[dict[str, str], list[tuple[int, str]]]:
    """A file's metadata, and its other lines that are not empty, with their numbers."""
    metadata, lines = {}, []
    for number, line in enumerate(content.split("\n"), start=1):
        if match := re.match(r"\s*<(.*?)>(.*)", line):
            metadata[" ".join(match[1].upper().split())] = match[2].strip(" \t;")
        elif line.strip(" \t;\u00a0"):
            lines.append((number, line.strip()))
    return metadata, lines


def _table(path: Path, columns: Columns) -> tuple[dict[str, str], Table]:
    """Without a header, the columns are taken to come first, in their usual order."""
    most = files.MAX_PLACES if columns is _NODES else files.MAX_LINKS
    metadata, lines = _lines(files.read_rows(path, most))
    known = {name for column, others in columns.items() for name in (column, *others.split())}
    header: Sequence[str] = ()
    rows: list[tuple[int, list[str]]] = []
    for number, line in lines:
        values = re.sub("[;:]", " ", line.partition("~")[0]).split()
        if len(values) > 1 and values[0][0].isdigit() and not values[1][0].isalpha():
            rows.append((number, values))
        elif not rows:
            words = _PHRASES.sub(lambda m: re.sub(r"[\s-]", "_", m[0]), line.lower())
            names = re.sub(r"\(.*?\)|[~;:]", " ", words).split()
            if len(known & set(names)) >= max(2, len(known & set(header))):
                header = names
        elif values:
            raise ValueError(
                f"{path}, row {number}: {line[:40]!r} is not a row of numbers. "
                "Correct it, or start it with ~."
            )
    if not rows:
        raise ValueError(f"{path} has no rows of numbers with tabs or spaces between. Save it so.")
    width = len(rows[0][1])
    for number, values in rows:
        if len(values) != width or width < len(columns):
            raise ValueError(
                f"{path}, row {number}: it has {len(values)} values, where "
                f"{max(width, len(columns))} are expected. Give every column a value."
            )
    header = [*(header or columns), *[""] * width]
    return metadata, Table.of(str(path), header, rows, columns, list(columns))


def _whole(metadata: dict[str, str], key: str, default: int, path: Path) -> int:
    value = identifier(metadata.get(key, str(default)))
    if not value.isdecimal():
        raise ValueError(f"{path}: <{key}> is {value!r}. Give a whole number.")
    return int(value)


def _flows(flows: Table, links: Table) -> Floats:
    volumes = defaultdict(list)  # Parallel links are matched in their order.
    for k, (*ends, volume) in enumerate(
        zip(*map(flows.ids, _ENDS), flows.numbers("volume", needed=True), strict=True)
    ):
        volumes[tuple(ends)].append((k, volume))
    matched = []
    for k, pair in enumerate(zip(*map(links.ids, _ENDS), strict=True)):
        if not volumes[pair]:
            links.fail(k, f"this link has no row in {flows.source}. Add one, or remove that file.")
        matched.append(volumes[pair].pop(0)[1])
    for k, _ in sorted(row for left in volumes.values() for row in left):
        flows.fail(k, f"this link is not in {links.source}. Correct or remove the row.")
    return np.array(matched)


def _trips(path: Path, notes: list[str]) -> Trips:
    content = files.read(path)
    files.check_count(path, content.count(":"), files.MAX_ROWS, "entries")
    metadata, lines = _lines(content)
    origin, rows = "", []
    for number, whole_line in lines:
        line = whole_line.partition("~")[0]
        if match := re.match(r"origin\s+(\d+)", line, re.IGNORECASE):
            origin, line = str(int(match[1])), line[match.end() :]
        for entry in filter(str.strip, line.split(";")):
            if not origin and not re.match(r"\s*\d+\s*:", entry):
                continue  # A title.
            if not origin or entry.count(":") != 1:
                raise ValueError(
                    f"{path}, row {number}: {entry.strip()[:40]!r} cannot be read. "
                    "Write 'destination : flow;' under a line 'Origin n'."
                )
            rows.append((number, [origin, *entry.split(":")]))
    if not rows:
        raise ValueError(
            f"{path} has no trips. Write 'destination : flow;' under a line 'Origin n'."
        )
    names = ["origin", "destination", "flow"]
    table = Table.of(str(path), names, rows, dict.fromkeys(names, ""), names)
    flows = table.numbers("flow", needed=True)
    stated = metadata.get("TOTAL OD FLOW", "").replace(",", ".")
    if re.fullmatch(r"\d+\.?\d*", stated) and abs(flows.sum() - float(stated)) > 1e-3 * float(
        stated
    ):
        notes.append(
            f"{path.name} holds {flows.sum():,.0f} trips, but its TOTAL OD FLOW is {stated}."
        )
    return Trips(table.ids("origin"), table.ids("destination"), flows, table.where)


def _geojson_places(path: Path) -> dict[str, complex]:
    content, places = files.read(path), {}
    try:
        for feature in json.loads(content)["features"]:
            fields = {
                key.lower(): value for key, value in (feature.get("properties") or {}).items()
            }
            node = next((fields[key] for key in ("id", "node", "node_id") if key in fields), None)
            x, y = feature["geometry"]["coordinates"][:2]
            places[identifier(str(feature["id"] if node is None else node))] = complex(x, y)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{path} is not GeoJSON with a Point and an id for each node ({error}). "
            "Correct it, or remove it."
        ) from None
    return places
