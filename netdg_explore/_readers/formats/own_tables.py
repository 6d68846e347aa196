"""Networks from a user's own tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._model import Network
from ..building.build import build
from ..building.survey import Survey, has_opposite, link_frame, with_reversed
from ..building.turns import COUNTS, MOVEMENTS
from ..parsing import files, sources, units
from ..parsing.geometry import lines_of
from ..parsing.headers import Schema
from ..parsing.table import Table
from ..reading import Reading, TableSource, counted
from . import osm_tags
from .nodes import COORDINATES, add_nodes, check_known, check_spelling
from .trip_tables import TRIPS, read_trips

_ENDS = {
    "from_node": "from from_node_id source&target u&v start_node init_node a_node start&end",
    "to_node": "to to_node_id target&source v&u end_node term_node b_node end&start",
}
_LINKS = Schema(
    "links",
    _ENDS
    | {
        "name": "",
        "link_id": "id",
        "label": "street street_name road_name",
        "speed": "free_speed free_flow_speed speed_limit",
        "free_flow_time": "travel_time",
        "lanes": "number_of_lanes num_lanes",
        "kind": "facility_type",
        "geometry": "wkt",
    }
    | dict.fromkeys(["length", "capacity", "lane_capacity", "jam_density", "flow", "directed"], "")
    | dict.fromkeys(set(osm_tags.TAGS) - {"lanes", "speed_kph"}, ""),
    list(_ENDS),
    files.MAX_LINKS,
    dialect={  # UXsim's.
        **{"start": "from_node", "end": "to_node", "length": "length (m)"},
        **{"u": "speed (m/s)", "kappa": "jam_density (veh/m)"},
    },
)
_NODES = Schema(
    "nodes",
    {"node": "node_id id osmid name", "through": "", "zone_id": "zone"} | COORDINATES,
    ["node"],
    files.MAX_PLACES,
)
_UXSIM_REACTION_TIME = 1 / 3600
_KM, _KM_AN_HOUR = units.Unstated("km"), units.Unstated("km/h")


def read_tables(
    links: TableSource,
    nodes: TableSource | None = None,
    *,
    length_unit: str = _KM,
    speed_unit: str = _KM_AN_HOUR,
    crs: Any = "",
    movements: TableSource | None = None,
    **options: Any,
) -> Network:
    """A network in km and hours, from DataFrames, GeoDataFrames, CSV files or Excel workbooks.

    links: one row for each direction, with from_node and to_node, and any of name, label, length,
        speed, lanes, capacity (of the whole road, in vehicles an hour), kind, flow and geometry.
        A header may state its unit, as in "length_m" or "Speed (km/h)". Miles imply mph.
    nodes: node, and any of x and y (or lon and lat), zone, and through (false where no traffic
        may pass).
    movements: from_road and to_road. At a node that has any, only these turns are allowed.
    options: those that all readers share, such as trips, turn_counts, duration and `columns`,
        which maps your names to ours, as in {"Tempo": "speed (km/h)"}.
    """
    reading = Reading.of(options | {"crs": crs or None})
    if sources.is_workbook(links):
        nodes, movements = _other_sheets(links, nodes, movements, reading)
    table = sources.read_table(links, _LINKS, reading)
    length_unit = table.unit("length", length_unit, "length_unit")
    if isinstance(speed_unit, units.Unstated):
        speed_unit = units.usual_speed(length_unit)
    speed_unit = table.unit("speed", speed_unit, "speed_unit")
    if speed_unit == "mph" and isinstance(speed_unit, units.Unstated) and "speed" in table:
        reading.note("Lengths are in miles, so speeds are taken as mph.")
    survey = Survey(table.source, _links(table, speed_unit), length_unit, speed_unit, crs=table.crs)
    if nodes is None:
        check_spelling(table, list(_ENDS))
    else:
        places = sources.read_table(nodes, _NODES, reading)
        add_nodes(survey, places, "node")
        flags = zip(places.ids("node"), places.flags("through"), strict=True)
        survey.no_through = {node for node, through in flags if through is False}
        check_known(table, list(_ENDS), places, "node")
    if movements is not None:
        _add_movements(survey, sources.read_table(movements, MOVEMENTS, reading))
    survey.trips = read_trips(None, reading)
    return build(survey, reading)


def _other_sheets(book: Any, nodes: Any, movements: Any, reading: Reading) -> tuple[Any, Any]:
    """A workbook's sheets that are named like the other tables serve as those."""
    sheets, options = sources.sheet_names(book, reading), reading.options

    def own(given: Any, schema: Schema) -> Any:
        named = any(sources.names_table(sheet, schema) for sheet in sheets)
        return book if given is None and named else given

    trips, counts = own(options.trips, TRIPS), own(options.turn_counts, COUNTS)
    reading.options = replace(options, trips=trips, turn_counts=counts)
    reading.unused_files = [f"the sheet {sheet}" for sheet in sheets]
    return own(nodes, _NODES), own(movements, MOVEMENTS)


def _links(table: Table, speed_unit: str) -> pd.DataFrame:
    reading, from_osm = table.reading, "highway" in table
    if from_osm:
        table = table.only(osm_tags.drivable(table))
    tails, heads = map(table.ids, _ENDS)
    speed = table.numbers("speed") * units.size(speed_unit, "speed")
    limit = osm_tags.speeds(table, directed=True)
    if "highway" not in table and not isinstance(speed_unit, units.Unstated):
        limit = table.numbers("maxspeed") * units.size(speed_unit, "speed")
    speed = np.where(np.isnan(speed), limit, speed)
    per_lane = units.per_lane(table.units.get("capacity", ""))
    both_counted = from_osm and "oneway" in table
    frame = link_frame(
        tails,
        heads,
        **_names(table),
        length=table.numbers("length"),
        speed=speed,
        time=np.where(np.isnan(speed), _times(table), np.nan),
        lanes=osm_tags.lanes(table, tails, heads, True) if both_counted else table.numbers("lanes"),
        capacity=np.nan if per_lane else table.amounts("capacity"),
        lane_capacity=table.amounts("capacity" if per_lane else "lane_capacity"),
        jam_density=table.amounts("jam_density"),
        flow=table.amounts("flow"),
        kind=table.words("kind") if "kind" in table else osm_tags.kinds(table),
        geometry=lines_of(table),
    )
    if table.in_dialect and frame.capacity.isna().all():
        # A driver keeps the spacing of a jam, and the reaction time on top of it.
        frame["lane_capacity"] = 1 / (_UXSIM_REACTION_TIME + 1 / (frame.jam_density * frame.speed))
        reading.note("Read as UXsim's table: in metres and seconds, with a reaction time of 1 s.")
    two_way = np.isin(table.words("oneway"), ["false", "no", "0", "0.0", "f", "n"])
    two_way |= np.array([flag is False for flag in table.flags("directed")], bool)
    if (lone := two_way & ~has_opposite(tails, heads)).any():
        reading.note(f"Made two roads of {counted(lone.sum(), 'two-way link')}.")
    return with_reversed(frame, lone)


def _names(table: Table) -> dict[str, Any]:
    """The column `name` names the roads if it can. If it has repeats or gaps, it labels them."""
    given = table.ids("name", needed=False)
    if all(given) and len(set(given)) == len(given) and "osmid" not in table:
        names, label = given, "label" if "label" in table or "link_id" not in table else "name"
    else:
        names = table.ids("link_id", needed=False, distinct=True)
        label = "label" if "label" in table else "name"
        if any(given) and label == "name":
            table.reading.note(f"Took {table.title('name')!r} as labels, which need not be unique.")
    return {"names": names, "label": osm_tags.labels(table, label)}


def _times(table: Table) -> Any:
    """Only a header can tell the unit of a time."""
    if "free_flow_time" in table and "free_flow_time" not in table.units:
        title = table.title("free_flow_time")
        table.reading.unused_columns[table.name].append(f"{title} (it states no unit)")
        return np.nan
    return table.amounts("free_flow_time")


def _add_movements(survey: Survey, listed: Table) -> None:
    links = survey.links
    if links.flow.notna().all() and listed.reading.options.trips is None:
        raise ValueError("Link flows cannot be split along movements. Give one or the other.")
    index = {name: k for k, name in enumerate(links["name"])}
    tails, heads = links["tail"].tolist(), links["head"].tolist()
    for k, (a, b) in enumerate(zip(listed.ids("from_road"), listed.ids("to_road"), strict=True)):
        if a not in index or b not in index or heads[index[a]] != tails[index[b]]:
            listed.fail(k, f"no link {a!r} leads to a link {b!r}. Correct or remove the row.")
        survey.turns.setdefault(heads[index[a]], set()).add((index[a], index[b]))
