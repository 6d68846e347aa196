"""Tables of trips, which may say when the trips start."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from ..building.survey import Trips
from ..parsing import headers, units
from ..parsing.headers import Schema
from ..parsing.sources import read_table
from ..parsing.table import Table
from ..reading import Reading, TableSource, counted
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
        "start_time": "start_t t_start time_start from_time start&end begin&end",
        "end_time": "end_t t_end time_end to_time end&start end&begin",
        "time_period": "",
    },
    ["origin", "destination"],
    dialect={  # UXsim's.
        **{"orig": "origin", "dest": "destination", "q": "flow (veh/s)"},
        **{"start_t": "start_time (s)", "end_t": "end_time (s)"},
    },
)
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_PERIOD = re.compile(r"(\d\d):?([0-5]\d)\s*[_-]\s*(\d\d):?([0-5]\d)")  # DTALite's 0700_0800.
_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]\d.*")


def read_trips(own: Any, reading: Reading) -> Trips | None:
    """The trips that the user gave, or else the network's `own` file of them, if it has one."""
    source: TableSource | None = own if reading.options.trips is None else reading.options.trips
    if source is None:
        return None
    if tntp_files.is_tntp(source):
        return tntp_files.read_trips(source, reading)
    table = read_table(source, TRIPS, reading)
    column = "flow" if "flow" in table else "volume"
    if column not in table:
        raise ValueError(
            f"{table.source} has no column 'flow'. It needs origin, destination, flow. "
            "If it has another name, pass columns={'that name': 'flow'}."
        )
    if blank := table.words(column).count(""):
        tell = reading.doubt if blank > len(table) / 2 else reading.note
        tell(f"Left out {counted(blank, 'row')} of {table.name} with no {table.title(column)}.")
        table = table.only([word != "" for word in table.words(column)])
    ends = table.ids("origin"), table.ids("destination")
    flows, periods = table.amounts(column), _periods(table)
    if periods is None:
        _remark_on_repeats(table, *ends)
    elif column == "volume" and column not in table.units:
        flows = flows / (periods[1] - periods[0])
        reading.note(f"Took {table.title(column)!r} as the vehicles in each period.")
    elif column not in table.units:
        reading.note(f"Took {table.title(column)!r} as the vehicles an hour in each period.")
    title = headers.key(table.title("origin"))
    between: Any = "nodes" if "node" in title else "zones" if re.search("zone|taz", title) else ""
    return Trips(*ends, flows, table.where, between or "either", periods)


def _remark_on_repeats(table: Table, origins: list[str], destinations: list[str]) -> None:
    """Another column may tell them apart, by time or by mode."""
    if repeats := len(table) - len(set(zip(origins, destinations, strict=True))):
        reading = table.reading
        (reading.doubt if reading.unused_columns[table.name] else reading.note)(
            f"Added up {counted(repeats, 'row')} of {table.name} that repeat a pair. "
            "If they are for different times, give them the columns start_time and end_time."
        )


def _periods(table: Table) -> tuple[Floats, Floats] | None:
    """Each row's start and end, in hours from the start of the run."""
    sides = ("start_time", "end_time")
    if not any(table.words("start_time") + table.words("end_time")):
        if not any(map(_PERIOD.fullmatch, table.words("time_period"))):
            if any(table.words("time_period")):
                table.reading.unused_columns[table.name].append(table.title("time_period"))
            return None
        found = _all_like(_PERIOD, table, "time_period", "0700_0800")
        table.cells["start_time"] = [f"{match[1]}:{match[2]}" for match in found]
        table.cells["end_time"] = [f"{match[3]}:{match[4]}" for match in found]
    first = table.ids("start_time")[0]
    if _DATE.fullmatch(first):
        start, end = _by_date(table, sides)
    elif ":" in first:
        start, end = (_by_clock(table, side) for side in sides)
        end = np.where((end == 0) & (start > 0), 24, end)
    else:
        start, end = (table.numbers(side, needed=True) for side in sides)
        start, end = (
            value * _hours_in_unit(table, side, end.max())
            for value, side in zip((start, end), sides, strict=True)
        )
    for k in np.flatnonzero(~(end > start)).tolist():
        table.fail(k, "the period must end after it starts. Past midnight, write 25:00 for 1:00.")
    if ":" not in first:
        return start, end
    table.reading.note(f"Time 0 is {table.cells['start_time'][start.argmin()]}.")
    return start - start.min(), end - start.min()


def _all_like(pattern: re.Pattern[str], table: Table, column: str, example: str) -> list[Any]:
    found = [pattern.fullmatch(text) for text in table.ids(column)]
    for k in (k for k, match in enumerate(found) if not match):
        text = table.cells[column][k][:40]
        table.fail(k, f"{table.title(column)} is {text!r}. Write every time like {example}.")
    return found


def _by_clock(table: Table, column: str) -> Floats:
    parts = [match.groups("0") for match in _all_like(_CLOCK, table, column, "07:30")]
    return np.array(parts, float) @ [3600, 60, 1] / 3600


def _by_date(table: Table, sides: tuple[str, str]) -> tuple[Floats, Floats]:
    times = []
    for side in sides:
        texts = [match[0] for match in _all_like(_DATE, table, side, "2026-05-04 07:30")]
        times.append(pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce"))
    start, end = ((time - times[0].min()).total_seconds().to_numpy() / 3600 for time in times)
    return start, end


def _hours_in_unit(table: Table, column: str, latest: float) -> float:
    """Bare numbers are hours if they fit in a day, and seconds if minutes would not."""
    if (
        stated := table.units.get(column)
        or table.units.get("start_time")
        or table.units.get("end_time")
    ):
        return units.size(stated, "time")
    start, end = table.title("start_time"), table.title("end_time")
    remedy = f"columns={{{start!r}: 'start_time (min)', {end!r}: 'end_time (min)'}}"
    if latest > 24 * 60 or (latest > 24 and start.lower() == "start_t"):
        unit = "s"
    elif latest <= 24:
        unit = "h"
    else:
        raise ValueError(f"{table.source}: the times have no unit. Name it, as in {remedy}.")
    table.reading.doubt(f"Took {start!r} and {end!r} to be in {unit}. If not, pass, say, {remedy}.")
    return units.HOURS[unit]
