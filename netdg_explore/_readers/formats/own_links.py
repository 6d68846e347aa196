"""From a user's table of links to one row for each direction of travel."""

from typing import Any

import numpy as np
import pandas as pd

from ..building.raw_network import has_opposite, link_frame, reversed_links
from ..parsing import files, units
from ..parsing.geometry import lines_of
from ..parsing.headers import Schema
from ..parsing.table import Table, identifier
from ..reading import counted, listed
from . import osm_tags
from .links import FIGURES, figures

ENDS = {
    "from_node": "from from_node_id source&target u&v start_node init_node a_node start&end",
    "to_node": "to to_node_id target&source v&u end_node term_node b_node end&start",
}
LINKS = Schema(
    "links",
    ENDS
    | FIGURES
    | {
        "name": "",
        "link_id": "id",
        "label": "street street_name road_name",
        "length": "distance&modes",
        "speed": "free_speed free_flow_speed speed_limit",
        "kind": "facility_type link_type&modes",
        "geometry": "wkt",
        "directed": "",
        "direction": "dir",
        "modes": "",
    }
    | dict.fromkeys([tag for tag in osm_tags.TAGS if tag not in ("lanes", "speed_kph")], ""),
    list(ENDS),
    files.MAX_LINKS,
    dialect={  # UXsim's.
        **{"start": "from_node", "end": "to_node", "length": "length (m)"},
        **{"u": "speed (m/s)", "kappa": "jam_density (veh/m)"},
    },
    by_side=("speed", *(figure for figure in FIGURES if figure != "length")),
    shape="LineString",
)
_UXSIM_REACTION_TIME = 1 / 3600
_CODES = {1: "along", 0: "both", -1: "against"}
_WORDS = {"along": "yes", "both": "no", "against": "-1"}


def for_cars(table: Table) -> Table:
    reading = table.reading
    if osm_tags.has_classes(table):
        table = table.only(osm_tags.drivable(table, untagged_too=True))
    if "direction" in table and any("c" in modes for modes in table.texts("modes")):
        open_to_cars = np.array(["c" in modes for modes in table.texts("modes")])  # AequilibraE's.
        if not open_to_cars.all():
            reading.note(f"Left out {counted((~open_to_cars).sum(), 'link')} not for cars.")
        table = table.only(open_to_cars)
    else:
        table.pass_over("modes")
    closed = (table.numbers("capacity") == 0) & np.isin(table.words("lanes"), ["0", "0.0"])
    if closed.any() and not closed.all():
        reading.note(f"Left out {counted(closed.sum(), 'link')} with no lanes and no capacity.")
        table = table.only(~closed)
    return table


def directed_links(table: Table, length_unit: str, speed_unit: str) -> pd.DataFrame:
    """A link's second direction has the figures for BA, and OSM's tags for backward."""
    ways, doubled = _directions(table)
    against, reading = ways == "against", table.reading
    if doubled.any():
        reading.note(f"Made two roads of {counted(doubled.sum(), 'two-way link')}.")
    if against.any():
        reading.note(f"Turned {counted(against.sum(), 'one-way link')} round, and added ' back'.")
    names, stated = _names(table), table.words("reversed")

    def facing(side: str, is_reversed: str) -> pd.DataFrame:
        view = table.side(side)
        if "oneway" in table:
            view.cells["oneway"] = [_WORDS.get(way, "") for way in ways]
        view.cells["reversed"] = np.where(doubled | against, is_reversed, stated).tolist()
        return _frame(view, names, length_unit, speed_unit)

    forward = facing("ab", "false")
    if not (doubled | against).any():
        return forward
    backward = reversed_links(facing("ba", "true")[doubled | against])
    return pd.concat([forward[~against], backward], ignore_index=True)


def _directions(table: Table) -> tuple[Any, Any]:
    """Which way traffic runs on each row, and whether the table lacks its second direction."""
    ways, opposite = osm_tags.ways(table), has_opposite(*map(table.ids, ENDS))
    if unclear := sorted(set(np.array(table.words("oneway"))[ways == "unclear"].tolist())):
        table.reading.doubt(f"Took {listed(unclear)} in oneway to mean yes. Write yes or no.")
    from_osm, ways = osm_tags.has_classes(table), ways.astype(object)
    # A column of that name may also hold a bearing, or a point of the compass.
    coded = [
        identifier(word).lstrip("-−") in ("0", "1") for word in table.words("direction") if word
    ]
    if by_code := sum(coded) > len(coded) / 2:
        codes = table.numbers("direction", signed=True)
        for k in np.flatnonzero(~np.isin(np.nan_to_num(codes), list(_CODES))).tolist():
            table.fail(
                k, f"{table.title('direction')} is {codes[k]:g}. Write 1, 0 (both ways) or -1."
            )
        for code, way in _CODES.items():
            ways[codes == code] = way
    else:
        table.pass_over("direction")
    flags = table.flags("directed")
    ways[[flag is False for flag in flags]] = "both"
    blank = (ways == "untagged") & np.array([flag is None for flag in flags], bool)
    if from_osm and "oneway" in table:
        ways[blank & ~osm_tags.implies_one_way(table)] = "both"
    elif back := [column for column in table.cells if column.endswith(" ba")]:
        ways[blank & np.any([table.numbers(column) > 0 for column in back], axis=0)] = "both"
    elif blank.all() and not opposite.any() and (from_osm or "from_node" not in table.titles):
        table.reading.doubt(
            "Took each link to be one-way, as it is drawn. For two-way streets, add a column "
            "oneway that says no."
        )
    both = ways == "both"
    # Two streets can join the same two nodes. A code then still means what it says.
    listed_twice = opposite & (not by_code or opposite[both].all())
    return ways, both & ~listed_twice


def _frame(table: Table, names: dict[str, Any], length_unit: str, speed_unit: str) -> pd.DataFrame:
    tails, heads = map(table.ids, ENDS)
    from_osm, speed_unit = (
        osm_tags.has_classes(table),
        table.unit("speed", speed_unit, "speed_unit"),
    )
    speed = table.numbers("speed") * units.size(speed_unit, "speed")
    osm_decides = from_osm and isinstance(speed_unit, units.Unstated)
    limit = osm_tags.speeds(table, True, "km/h" if osm_decides else speed_unit)
    both_counted = from_osm and "oneway" in table
    frame = link_frame(
        tails,
        heads,
        **names,
        **figures(table, np.where(np.isnan(speed), limit, speed), length_unit, per_lane=False),
        lanes=osm_tags.lanes(table, tails, heads, True) if both_counted else table.numbers("lanes"),
        kind=table.words("kind") if "kind" in table else osm_tags.kinds(table),
        on_roundabout=osm_tags.on_roundabouts(table),
        geometry=lines_of(table),
    )
    if table.in_dialect and frame.capacity.isna().all():
        # A driver keeps the spacing of a jam, and the reaction time on top of it.
        frame["lane_capacity"] = 1 / (_UXSIM_REACTION_TIME + 1 / (frame.jam_density * frame.speed))
        table.reading.note(
            "Read as UXsim's table: in metres and seconds, with a reaction time of 1 s."
        )
    return frame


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
