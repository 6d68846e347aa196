"""When the trips of each row start: by the clock, by the calendar, or as bare numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from . import units
from .table import Table

_SIDES = ("start_time", "end_time")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*([AaPp])[Mm])?")
_PERIOD = re.compile(r"(\d\d?):?([0-5]\d)\s*[_–-]\s*(\d\d?):?([0-5]\d)")  # DTALite's 0700_0800.
_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]\d.*")


def periods_of(table: Table) -> tuple[Floats, Floats] | None:
    """Each row's start and end, in hours from the start of the run, if the table has them."""
    if not any(table.words("start_time") + table.words("end_time")) and not _split_period(table):
        return None
    texts = table.texts("start_time") + table.texts("end_time")
    if all(re.fullmatch(r"[0-2]\d[0-5]\d", text) for text in texts) and min(texts)[:1] == "0":
        for side in set(_SIDES) - table.units.keys():  # Nobody writes seconds as 0730.
            table.cells[side] = [f"{text[:2]}:{text[2:]}" for text in table.texts(side)]
    first = table.ids("start_time")[0]
    read = _by_date if _DATE.fullmatch(first) else _by_clock if ":" in first else _by_number
    start, end = read(table)
    for k in np.flatnonzero(~(end > start)).tolist():
        table.fail(k, "the period must end after it starts. Past midnight, write 25:00 for 1:00.")
    if read is _by_number:
        return start, end
    table.reading.note(f"Time 0 is {table.cells['start_time'][start.argmin()]}.")
    return start - start.min(), end - start.min()


def _split_period(table: Table) -> bool:
    """Make two columns of one that holds both times. One of names such as "AM" is of no use."""
    words = table.words("time_period")
    if not any(map(_PERIOD.fullmatch, words)):
        table.pass_over("time_period")
        return False
    found = _all_like(_PERIOD, table, "time_period", "0700_0800")
    table.cells["start_time"] = [f"{match[1]}:{match[2]}" for match in found]
    table.cells["end_time"] = [f"{match[3]}:{match[4]}" for match in found]
    return True


def _all_like(pattern: re.Pattern[str], table: Table, column: str, example: str) -> list[Any]:
    found = [pattern.fullmatch(text) for text in table.ids(column)]
    for k in (k for k, match in enumerate(found) if not match):
        text = table.cells[column][k][:40]
        table.fail(k, f"{table.title(column)} is {text!r}. Write every time like {example}.")
    return found


def _by_clock(table: Table) -> tuple[Floats, Floats]:
    hours = []
    for side in _SIDES:
        found = _all_like(_CLOCK, table, side, "07:30, or like 2026-05-04 07:30")
        hours.append(np.array([_hours(*match.groups("")) for match in found]))
    start, end = hours
    end = np.where((end == 0) & (start > 0), 24, end)
    early = start < 12
    touch_midnight = start.min() == 0 and end.max() == 24
    if touch_midnight and start[~early].min(initial=24) - end[early].max() >= 12:
        return start + 24 * early, end + 24 * early  # The early ones are of the next day.
    return start, end


def _hours(hour: str, minute: str, second: str, half_of_day: str) -> float:
    whole = int(hour) % 12 + 12 * (half_of_day.lower() == "p") if half_of_day else int(hour)
    return (3600 * whole + 60 * int(minute) + float(second or 0)) / 3600


def _by_date(table: Table) -> tuple[Floats, Floats]:
    times = []
    for side in _SIDES:
        texts = [match[0] for match in _all_like(_DATE, table, side, "2026-05-04 07:30")]
        times.append(pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce"))
    start, end = ((time - times[0].min()).total_seconds().to_numpy() / 3600 for time in times)
    return start, end


def _by_number(table: Table) -> tuple[Floats, Floats]:
    start, end = (table.numbers(side, needed=True) for side in _SIDES)
    stated = [table.units[side] for side in _SIDES if side in table.units]
    stated = stated or [_likely_unit(table, start, end)]
    return start * units.size(stated[0], "time"), end * units.size(stated[-1], "time")


def _likely_unit(table: Table, start: Floats, end: Floats) -> str:
    """Hours if the times fit in a day, and seconds if minutes would not."""
    first, second = map(table.title, _SIDES)
    remedy = f"columns={{{first!r}: 'start_time (min)', {second!r}: 'end_time (min)'}}"
    like_clock = start.min() >= 100 and end.max() <= 2400 and (np.r_[start, end] % 100 < 60).all()
    like_serial_dates = (end - start).max() < 2
    if end.max() <= 24:
        unit = "h"
    elif first.lower() == "start_t" or not (end.max() <= 1440 or like_clock or like_serial_dates):
        unit = "s"
    else:
        raise ValueError(
            f"{table.source}: the times have no unit. Write 07:30, or pass, say, {remedy}."
        )
    table.reading.doubt(f"Took {first!r} and {second!r} as {unit}. If not, pass, say, {remedy}.")
    return unit
