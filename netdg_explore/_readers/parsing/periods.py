"""When the traffic of each row starts: by the clock, by the calendar, or as bare numbers."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from . import units
from .table import Table

TIMES = {
    "start_time": "start_t t_start time_start from_time start&end begin&end departure_time "
    "departure depart",
    "end_time": "end_t t_end time_end to_time end&start end&begin",
    "time_period": "period",
}
_SIDES = ("start_time", "end_time")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*([AaPp])[Mm])?")
_PERIOD = re.compile(r"(\d\d?):?([0-5]\d)\s*[_–-]\s*(\d\d?):?([0-5]\d)")  # DTALite's 0700_0800.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d[ T]\d.*")
_LOCAL_DATE = re.compile(rf"(\d{{1,4}}[./ -] ?\w{{1,3}}[./ -] ?\d{{1,4}}),? +({_CLOCK.pattern})")
_DATE_FORMS = [
    *(form for year in ("%Y", "%y") for form in (f"%d.%m.{year}", f"%d-%b-{year}")),
    *(
        f"{a}{gap}{b}{gap}{year}"
        for a, b in (("%d", "%m"), ("%m", "%d"))
        for gap in "/-"
        for year in ("%Y", "%y")
    ),
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d %b %Y",
]


def periods_of(table: Table, single_trips: bool = False) -> tuple[Floats, Floats] | None:
    """Each row's start and end, in hours from the start of the run, if the table has them.

    With no ends, a period lasts until the next starts. A single trip starts within its minute.
    """
    if single_trips:
        table.pass_over("end_time")  # It is an arrival.
        table.cells.pop("end_time", None)
    if not any(table.words("start_time") + table.words("end_time")) and not _split_period(table):
        return None
    sides = _SIDES if "end_time" in table else _SIDES[:1]
    texts = [text for side in sides for text in table.texts(side)]
    if all(re.fullmatch(r"[0-2]\d[0-5]\d", text) for text in texts) and min(texts)[:1] == "0":
        for side in set(sides) - table.units.keys():  # Nobody writes seconds as 0730.
            table.cells[side] = [f"{text[:2]}:{text[2:]}" for text in table.texts(side)]
    first, reading = table.ids("start_time")[0], table.reading
    read = _by_clock if ":" in first else _by_number
    read = _by_date if _ISO_DATE.fullmatch(first) or _LOCAL_DATE.fullmatch(first) else read
    start, *ends = read(table, sides)
    if single_trips and not ends:
        minutes = np.floor(60 * start + 1e-6)
        start, ends = minutes / 60, [(minutes + 1) / 60]
    end = ends[0] if ends else _next(table, start)
    for k in np.flatnonzero(~(end > start)).tolist():
        table.fail(k, "the period must end after it starts. Past midnight, write 25:00 for 1:00.")
    if reading.options.period:
        raise ValueError(
            f"{table.source} has its own times, so it needs no period. Leave that out."
        )
    if read is _by_number:
        return start, end
    if reading.time_zero is None:
        reading.time_zero = start.min()
        reading.note(f"Time 0 is {table.cells['start_time'][start.argmin()]}.")
    return start - reading.time_zero, end - reading.time_zero


def _next(table: Table, start: Floats) -> Floats:
    """The ends of periods that are all as long as the least time between two starts."""
    starts = np.unique(start)
    if len(starts) < 2:
        table.fail(0, "the period has no end. Add a column end_time.")
    length = np.diff(starts).min()
    table.reading.note(f"Took each period of {table.name} to last {60 * length:.3g} minutes.")
    following = np.r_[starts, np.inf][starts.searchsorted(start) + 1]
    return np.where(np.isclose(following, start + length), following, start + length)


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


def _by_clock(table: Table, sides: Sequence[str]) -> list[Floats]:
    hours = []
    for side in sides:
        found = _all_like(_CLOCK, table, side, "07:30, or like 2026-05-04 07:30")
        hours.append(np.array([_hours(*match.groups("")) for match in found]))
    if len(hours) == 1:
        return hours
    start, end = hours
    end = np.where((end == 0) & (start > 0), 24, end)
    early = start < 12
    touch_midnight = start.min() == 0 and end.max() == 24
    if touch_midnight and start[~early].min(initial=24) - end[early].max() >= 12:
        return [start + 24 * early, end + 24 * early]  # The early ones are of the next day.
    return [start, end]


def _hours(hour: str, minute: str, second: str, half_of_day: str) -> float:
    whole = int(hour) % 12 + 12 * (half_of_day.lower() == "p") if half_of_day else int(hour)
    return (3600 * whole + 60 * int(minute) + float(second or 0)) / 3600


def _by_date(table: Table, sides: Sequence[str]) -> list[Floats]:
    """In hours from the midnight before the first."""
    if not _ISO_DATE.fullmatch(table.ids("start_time")[0]):
        return _by_local_date(table, sides)
    times = []
    for side in sides:
        texts = [match[0] for match in _all_like(_ISO_DATE, table, side, "2026-05-04 07:30")]
        times.append(pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce"))
    midnight = times[0].min().normalize() if times[0].notna().any() else times[0].min()
    return [(time - midnight).total_seconds().to_numpy() / 3600 for time in times]


def _by_local_date(table: Table, sides: Sequence[str]) -> list[Floats]:
    """Whether the day or the month comes first matters only if that changes the days between."""
    first = table.cells["start_time"][0]
    found = [match for side in sides for match in _all_like(_LOCAL_DATE, table, side, first)]
    dates, which = np.unique(
        [re.sub(r"(?<=\W) ", "", match[1]) for match in found], return_inverse=True
    )
    readings = (pd.to_datetime(dates, format=form, errors="coerce") for form in _DATE_FORMS)
    days = {tuple((each - each.min()).days) for each in readings if each.notna().all()}
    if len(days) != 1:
        problem = "may have the day or the month first" if days else "are not all real dates"
        table.fail(0, f"dates such as {first!r} {problem}. Write them like 2026-05-04 07:30.")
    hours = np.array([_hours(*match.groups("")[2:]) for match in found])
    return np.split(24 * np.array(days.pop())[which] + hours, len(sides))


def _by_number(table: Table, sides: Sequence[str]) -> list[Floats]:
    times = [table.numbers(side, needed=True) for side in sides]
    stated = [table.units[side] for side in sides if side in table.units]
    stated = stated or [_likely_unit(table, sides, times[0], times[-1])]
    return [time * units.size(stated[k], "time") for k, time in zip((0, -1), times, strict=False)]


def _likely_unit(table: Table, sides: Sequence[str], start: Floats, end: Floats) -> str:
    """Hours if the times fit in a day, and seconds if minutes would not."""
    titles = list(map(table.title, sides))
    remedy = f"columns={ {table.title(side): f'{side} (min)' for side in sides} }"
    like_clock = start.min() >= 100 and end.max() <= 2400 and (np.r_[start, end] % 100 < 60).all()
    like_serial_dates = (end - start).max() < 2 if len(sides) > 1 else np.ptp(start) < 2
    if end.max() <= 24:
        unit = "h"
    elif titles[0].lower() == "start_t" or not (
        end.max() <= 1440 or like_clock or like_serial_dates
    ):
        unit = "s"
    else:
        raise ValueError(
            f"{table.source}: the times have no unit. Write 07:30, or pass, say, {remedy}."
        )
    named = " and ".join(map(repr, titles))
    table.reading.doubt(f"Took {named} as {unit}. If not, pass, say, {remedy}.")
    return unit
