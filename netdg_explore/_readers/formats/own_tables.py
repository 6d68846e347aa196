"""Networks from a user's own tables."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._model import Network
from ..building.build import build
from ..building.survey import Survey, has_opposite, link_frame, with_reversed
from ..building.turns import COUNTS, MOVEMENTS
from ..parsing import files, sources, units, workbooks
from ..parsing.geometry import lines_of
from ..parsing.headers import Schema
from ..parsing.table import Table
from ..reading import Reading, TableSource, counted, listed
from . import osm_tags
from .links import FIGURES, figures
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
        "kind": "facility_type",
        "geometry": "wkt",
        "directed": "",
    }
    | FIGURES
    | dict.fromkeys([tag for tag in osm_tags.TAGS if tag not in ("lanes", "speed_kph")], ""),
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
    if workbooks.is_workbook(links):
        nodes, movements = _other_sheets(links, nodes, movements, reading)
    table = sources.read_table(links, _LINKS, reading)
    length_unit = table.unit("length", length_unit, "length_unit")
    if isinstance(speed_unit, units.Unstated):
        speed_unit = units.usual_speed(length_unit)
    speed_unit = table.unit("speed", speed_unit, "speed_unit")
    if (
        speed_unit == "mph"
        and isinstance(speed_unit, units.Unstated)
        and {"speed", "maxspeed"} & table.cells.keys()
    ):
        reading.note("Lengths are in miles, so speeds are taken as mph.")
    survey = Survey(
        table.source, _links(table, length_unit, speed_unit), length_unit, speed_unit, crs=table.crs
    )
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
    sheets, options = workbooks.sheet_names(book, reading), reading.options

    def own(given: Any, schema: Schema) -> Any:
        named = any(workbooks.names_table(sheet, schema) for sheet in sheets)
        return book if given is None and named else given

    trips, counts = own(options.trips, TRIPS), own(options.turn_counts, COUNTS)
    reading.options = replace(options, trips=trips, turn_counts=counts)
    reading.unused_files = [f"the sheet {sheet}" for sheet in sheets]
    return own(nodes, _NODES), own(movements, MOVEMENTS)


def _links(table: Table, length_unit: str, speed_unit: str) -> pd.DataFrame:
    reading, from_osm = table.reading, osm_tags.has_classes(table)
    if from_osm:
        table = table.only(osm_tags.drivable(table, untagged_too=True))
    closed = (table.numbers("capacity") == 0) & np.isin(table.words("lanes"), ["0", "0.0"])
    if closed.any() and not closed.all():
        reading.note(f"Left out {counted(closed.sum(), 'link')} with no lanes and no capacity.")
        table = table.only(~closed)
    tails, heads = map(table.ids, _ENDS)
    speed = table.numbers("speed") * units.size(speed_unit, "speed")
    osm_decides = from_osm and isinstance(speed_unit, units.Unstated)
    limit = osm_tags.speeds(table, True, "km/h" if osm_decides else speed_unit)
    both_counted = from_osm and "oneway" in table
    frame = link_frame(
        tails,
        heads,
        **_names(table),
        **figures(table, np.where(np.isnan(speed), limit, speed), length_unit, per_lane=False),
        lanes=osm_tags.lanes(table, tails, heads, True) if both_counted else table.numbers("lanes"),
        kind=table.words("kind") if "kind" in table else osm_tags.kinds(table),
        geometry=lines_of(table),
    )
    if table.in_dialect and frame.capacity.isna().all():
        # A driver keeps the spacing of a jam, and the reaction time on top of it.
        frame["lane_capacity"] = 1 / (_UXSIM_REACTION_TIME + 1 / (frame.jam_density * frame.speed))
        reading.note("Read as UXsim's table: in metres and seconds, with a reaction time of 1 s.")
    ways = osm_tags.ways(table)
    if unclear := sorted(set(np.array(table.words("oneway"))[ways == "unclear"].tolist())):
        reading.doubt(f"Took {listed(unclear)} in oneway to mean yes. Write yes or no.")
    two_way = (ways == "both") | np.array([f is False for f in table.flags("directed")], bool)
    if (lone := two_way & ~has_opposite(tails, heads)).any():
        reading.note(f"Made two roads of {counted(lone.sum(), 'two-way link')}.")
    if (against := ways == "against").any():
        reading.note(f"Turned {counted(against.sum(), 'one-way link')} round, and added ' back'.")
    return with_reversed(frame, lone | against).drop(np.flatnonzero(against)).reset_index(drop=True)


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


def _add_movements(survey: Survey, turns: Table) -> None:
    links = survey.links
    if links.flow.notna().all() and turns.reading.options.trips is None:
        raise ValueError("Link flows cannot be split along movements. Give one or the other.")
    index = {name: k for k, name in enumerate(links["name"])}
    tails, heads = links["tail"].tolist(), links["head"].tolist()
    for k, (a, b) in enumerate(zip(turns.ids("from_road"), turns.ids("to_road"), strict=True)):
        if a not in index or b not in index or heads[index[a]] != tails[index[b]]:
            turns.fail(k, f"no link {a!r} leads to a link {b!r}. Correct or remove the row.")
        survey.turns.setdefault(heads[index[a]], set()).add((index[a], index[b]))
