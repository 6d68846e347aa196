"""Tables of trips, which may say when the trips start."""

import re
from typing import Any

from ..building.raw_network import TripTable
from ..parsing import headers, units
from ..parsing.headers import Schema
from ..parsing.periods import TIMES, periods_of
from ..parsing.sources import read_table
from ..parsing.table import Table
from ..reading import Reading, TableSource, counted, listed
from . import tntp_files

TRIPS = Schema(
    "trips",
    {
        "origin": "o_zone_id orig_taz o_zone from_zone_id from orig from_zone origin_zone "
        "o_node_id from_node from_node_id o&d",
        "destination": "d_zone_id dest_taz d_zone to_zone_id to dest to_zone destination_zone "
        "d_node_id to_node to_node_id d&o",
        "flow": "rate",
        "volume": "total trips demand count vehicles",
    }
    | TIMES,
    ["origin", "destination"],
    dialect={  # UXsim's.
        **{"orig": "origin", "dest": "destination", "q": "flow (veh/s)"},
        **{"start_t": "start_time (s)", "end_t": "end_time (s)"},
    },
    as_matrix=("origin", "destination", "volume"),
)
_NAME_OF_A_TRIP = re.compile(
    r"(^|[\W_])(id|no|nr|number)$|(?-i:[a-z]I[dD]$)|^(agent|person|trip)$", re.I
)


def read_trips(own: Any, reading: Reading) -> TripTable | None:
    """The trips that the user gave, or else the network's `own` file of them, if it has one."""
    source: TableSource | None = own if reading.options.trips is None else reading.options.trips
    if source is None:
        return None
    if tntp_files.is_tntp(source):
        return tntp_files.read_trips(source, reading)
    table = read_table(source, TRIPS, reading)
    column = "flow" if "flow" in table else "volume"
    if single := column not in table:
        _count_each_row(table)
    if blank := table.words(column).count(""):
        tell = reading.doubt if blank > len(table) / 2 else reading.note
        tell(f"Left out {counted(blank, 'row')} of {table.name} with no {table.title(column)}.")
        table = table.only([word != "" for word in table.words(column)])
    ends = table.ids("origin"), table.ids("destination")
    flows, periods = table.amounts(column), periods_of(table, single)
    if periods is None:
        _look_for_times(table, *ends, single)
    elif not units.is_rate(table.units.get(column, "/h" * (column == "flow"))):
        flows = flows / (periods[1] - periods[0])
        if not single:
            reading.note(f"Took {table.title(column)!r} as the vehicles in each period.")
    elif column not in table.units:
        reading.note(f"Took {table.title(column)!r} as the vehicles an hour in each period.")
    title = headers.key(table.title("origin"))
    between: Any = "nodes" if "node" in title else "zones" if re.search("zone|taz", title) else ""
    return TripTable(*ends, flows, table.where, between or "either", periods)


def _count_each_row(table: Table) -> None:
    """A list of trips repeats its pairs. With none repeated, an unknown number may be a count."""
    numbers = [
        name
        for name, value in table.samples.items()
        if re.fullmatch(r"[\d.,e ]+", value) and not _NAME_OF_A_TRIP.search(name)
    ]
    if numbers and len(set(zip(table.ids("origin"), table.ids("destination"), strict=True))) == len(
        table
    ):
        raise ValueError(
            f"{table.source} has no column 'flow' or 'trips'. If {numbers[0]!r} counts them, pass "
            f"columns={{{numbers[0]!r}: 'trips'}}. If each row is one trip, add a column 'trips' "
            "of ones."
        )
    table.cells["volume"] = ["1"] * len(table)
    table.reading.note(f"Took each of the {len(table):,} rows of {table.name} for one trip.")
    if numbers:
        table.reading.doubt(
            f"Took each row of {table.name} for one trip, and did not use {listed(numbers)}. "
            f"If that counts them, pass columns={{{numbers[0]!r}: 'trips'}}."
        )


def _look_for_times(
    table: Table, origins: list[str], destinations: list[str], single: bool
) -> None:
    """An unknown column, or a pair that repeats, may mean that these trips have times."""
    unused = table.reading.unused_columns[table.name]
    if unknown := [name for name in unused if not _NAME_OF_A_TRIP.search(name)]:
        table.reading.doubt(
            f"The trips go on at one rate, as {listed(unknown)} of {table.name} was not "
            "understood. Give any times in the columns start_time and end_time."
        )
    repeats = len(table) - len(set(zip(origins, destinations, strict=True)))
    if repeats and not single:
        reading = table.reading
        (reading.doubt if unused else reading.note)(
            f"Added up {counted(repeats, 'row')} of {table.name} that repeat a pair. "
            "If they are for different times, give them the columns start_time and end_time."
        )
