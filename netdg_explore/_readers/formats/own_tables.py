"""Networks from a user's own tables."""

from typing import Any

from ..._model import Network
from ..building.build import build
from ..building.supply import Assumptions
from ..building.survey import Survey, lines_of, link_frame, places_of
from ..building.turns import COLUMNS as TURN_COLUMNS
from ..parsing import files, units
from ..parsing.table import Table, TableSource

_LINKS = {
    "from_node": "from from_node_id source u",
    "to_node": "to to_node_id target v",
    "name": "link_id id",
    "speed": "free_speed",
    "kind": "facility_type highway",
    **dict.fromkeys(["length", "lanes", "capacity", "flow", "geometry"], ""),
}
_NODES = {"node": "node_id id name", "x": "x_coord lon", "y": "y_coord lat", "through": ""}


def read_tables(
    links: TableSource,
    nodes: TableSource | None = None,
    *,
    length_unit: str = "km",
    speed_unit: str = "km/h",
    crs: str = "",
    movements: TableSource | None = None,
    **options: Any,
) -> Network:
    """A network in km and hours, from DataFrames or CSV files.

    links: one row for each direction, with from_node and to_node, and any of name, length,
        speed, lanes, capacity (of the whole road, in vehicles an hour), kind, flow and geometry.
    nodes: node, and any of x, y and through (false where no traffic may pass).
    movements: from_road and to_road. At a node that has any, only these turns are allowed.
    options: those that all readers share, such as trips, turn_counts and demand_scale.
    """
    assumed = Assumptions.of(options)
    table = Table.read(links, "links", _LINKS, ["from_node", "to_node"], files.MAX_LINKS)
    frame = link_frame(
        table.ids("from_node"),
        table.ids("to_node"),
        **({"name": table.ids("name", distinct=True)} if "name" in table else {}),
        **{column: table.numbers(column) for column in ("length", "lanes", "capacity")},
        speed=table.numbers("speed") * units.speed(speed_unit),
        flow=table.numbers("flow", needed=any(table.words("flow"))),
        kind=table.words("kind"),
        geometry=lines_of(table),
    )
    survey = Survey(table.source, frame, length_unit, crs=str(crs).lower())
    if nodes is not None:
        places = Table.read(nodes, "nodes", _NODES, ["node"], files.MAX_PLACES)
        survey.places = places_of(places, "node", "x", "y")
        flags = dict(zip(places.ids("node"), places.flags("through"), strict=True))
        survey.no_through = {node for node, through in flags.items() if through is False}
        check_nodes(table, ("from_node", "to_node"), places, "node")
    if movements is not None:
        if frame.flow.notna().any():
            raise ValueError("Link flows cannot be split along movements. Give one or the other.")
        listed = Table.read(movements, "movements", TURN_COLUMNS, list(TURN_COLUMNS))
        index = {name: k for k, name in enumerate(frame["name"])}
        for k, (a, b) in enumerate(
            zip(listed.ids("from_road"), listed.ids("to_road"), strict=True)
        ):
            if (
                a not in index
                or b not in index
                or frame["head"][index[a]] != frame["tail"][index[b]]
            ):
                listed.fail(k, f"no link {a!r} leads to a link {b!r}. Correct or remove the row.")
            survey.turns.add((index[a], index[b]))
    return build(survey, assumed)


def check_nodes(links: Table, ends: tuple[str, str], nodes: Table, name: str) -> None:
    known = set(nodes.ids(name))
    for column in ends:
        for k, node in enumerate(links.ids(column)):
            if node not in known:
                links.fail(k, f"{column} {node!r} is not in {nodes.source}. Add it, or correct it.")
