"""A table of text that remembers where each row came from, so that errors can say."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from ..reading import Reading, counted, listed
from . import headers, units
from .headers import QUANTITIES, Schema
from .numbers import Notation, decimal_marks

Rows = Iterable[tuple[Any, Sequence[str]]]  # Each with its number.

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "<na>", "nat"}
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_TRUTH = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
_TRUTH |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
_OF_VEHICLES = ("capacity", "lane_capacity", "total_capacity", "flow", "volume", "count")
_DAILY = re.compile(r"(?<![a-z])(day|daily|a?adt)(?![a-z])", re.IGNORECASE)
_NOT_NUMBERS = ("name", "label")  # A street called 1.5 says nothing of the decimal mark.


@dataclass
class Table:
    source: str
    reading: Reading
    cells: dict[str, list[str]] = field(default_factory=dict)
    rows: Sequence[Any] = ()
    titles: dict[str, str] = field(default_factory=dict)  # Each column's header, as written.
    units: dict[str, str] = field(default_factory=dict)  # Those that the headers state.
    samples: dict[str, str] = field(default_factory=dict)  # A value of each unused column.
    in_dialect: bool = False
    semicolons: bool = False
    crs: Any = None
    _marks: set[str] | None = None

    @staticmethod
    def of(
        source: str, header: Sequence[str], rows: Rows, schema: Schema, reading: Reading
    ) -> "Table":
        """Pick the columns of `schema` out of rows of text."""
        table = Table(source, reading, in_dialect=headers.speaks_dialect(header, schema))
        places = table._choose_columns([name.strip() for name in header], schema)
        cells: dict[int, list[str]] = {place: [] for place in chain(*places.values())}
        blank, numbers = set(range(len(header))) - set(cells), []
        for number, row in rows:
            if not "".join(row).strip():
                continue
            if "".join(row[len(header) :]).strip():
                raise ValueError(
                    f"{source}, row {number}: it has {len(row)} values for {len(header)} columns. "
                    "Put quotes round any value that holds the separator."
                )
            numbers.append(number)
            label = row[0]
            for place, values in cells.items():
                values.append(row[place].strip() if place < len(row) else "")
            filled = {p for p in blank if p < len(row) and row[p].strip().lower() not in _MISSING}
            table.samples |= {header[place].strip(): row[place].strip() for place in filled}
            blank -= filled
        if len(numbers) > 2 and is_total(label):
            reading.note(f"Left out the last row of {table.name}, which says {label.strip()!r}.")
            for values in (numbers, *cells.values()):
                values.pop()
        table.rows = numbers
        for column, repeats in places.items():
            versions = [cells[place] for place in repeats]
            if column in schema.remarks:
                versions = [
                    [" ".join(dict.fromkeys(row)).strip() for row in zip(*versions, strict=True)]
                ]
            table.cells[column] = table._one_of(versions, column)
            table._look_for_errors(column)
        unused = [
            name.strip() for p, name in enumerate(header) if p not in blank and p not in cells
        ]
        reading.unused_columns[table.name] = list(filter(None, dict.fromkeys(unused)))
        return table

    def _choose_columns(self, header: Sequence[str], schema: Schema) -> dict[str, list[int]]:
        """The place of each column, or its places if the header repeats it."""
        found = headers.matches(header, schema, self.reading.options.columns)
        best: dict[str, headers.HeaderMatch] = {}
        places: dict[str, list[int]] = {}
        for place, match in sorted(found.items(), key=lambda item: item[1].rank):
            if best.setdefault(match.column, match) == match:
                places.setdefault(match.column, []).append(place)
                self.titles.setdefault(match.column, header[place])
                self.units |= {match.column: match.unit} if match.unit else {}
                self.reading.renamed.add(match.rename)
        for column, title in self.titles.items():
            is_demand = column in ("flow", "volume", "count")
            if is_demand and self.reading.options.period:
                continue
            if QUANTITIES.get(headers.plain(column)) == "flow" and _DAILY.search(title):
                remedy = "Give the figures for an hour, under another name"
                remedy += ", or pass period=24 to spread them over the day." if is_demand else "."
                self.reading.refuse(self.source, f"the column {title!r} is for a day. {remedy}")
        if schema.needed and not any(header):
            raise ValueError(f"{self.source} is empty. Fill it in, or remove it.")
        if schema.shape == "LineString" and places.keys() & {"geometry", *schema.needed} == {
            "geometry"
        }:
            return places
        for column in schema.needed:
            if column not in places:
                raise ValueError(
                    f"{self.source} has no column {column!r} among [{listed(header, 12)}]. "
                    f"It needs {', '.join(schema.needed)}. If one has another name, pass "
                    f"columns={{'that name': {column!r}}}."
                    + " A matrix needs the same zones along its top and down its first column."
                    * bool(schema.as_matrix)
                )
        return places

    def _one_of(self, repeats: list[list[str]], column: str) -> list[str]:
        filled = [values for values in repeats if any(values)] or repeats
        if any(values != filled[0] for values in filled[1:]):
            raise ValueError(
                f"{self.source} has two different columns named {self.titles[column]!r}. "
                "Remove one."
            )
        if len(repeats) > 1:
            self.reading.note(f"{self.name} repeats the column {self.titles[column]!r}.")
        return filled[0]

    def _look_for_errors(self, column: str) -> None:
        if wrong := [k for k, value in enumerate(self.cells[column]) if value in _ERRORS]:
            self.reading.doubt(
                f"The column {self.title(column)!r} of {self.name} has a spreadsheet's error in "
                f"{counted(len(wrong), 'row')}, first {self.cells[column][wrong[0]]} in row "
                f"{self.rows[wrong[0]]}. Those count as blank."
            )

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    @property
    def name(self) -> str:
        """The source without its folder, for notes that travel with the network."""
        return Path(self.source).name if self.source[:4] != "The " else f"t{self.source[1:]}"

    def title(self, column: str) -> str:
        return self.titles.get(column, column)

    def where(self, k: int) -> str:
        guessed = self.source in self.reading.guessed_text
        return f"{self.source}{' (read as Windows-1252)' * guessed}, row {self.rows[k]}"

    def fail(self, k: int, problem: str) -> NoReturn:
        raise ValueError(f"{self.where(k)}: {problem}")

    def pass_over(self, column: str) -> None:
        """Count a column as unused, though its name is known."""
        unused = self.reading.unused_columns[self.name]
        if any(self.words(column)) and self.title(column) not in unused:
            unused.append(self.title(column))

    def side(self, side: str) -> "Table":
        """A copy with the figures for "ab" or "ba". A plain column in that unit fills gaps."""
        view = replace(self, cells={**self.cells}, titles={**self.titles}, units={**self.units})
        for own in [column for column in self.cells if column.endswith(f" {side}")]:
            column = headers.plain(own)
            alike = self.units.get(own) == view.units.pop(column, None)
            both = zip(self.texts(own), self.texts(column), strict=True)
            view.cells[column] = [value or other * alike for value, other in both]
            view.titles[column] = self.titles[own]
            view.units |= {column: self.units[own]} if own in self.units else {}
        return view

    def only(self, keep: Any) -> "Table":
        places = np.flatnonzero(keep).tolist()
        cells = {name: [values[k] for k in places] for name, values in self.cells.items()}
        return replace(self, cells=cells, rows=[self.rows[k] for k in places])

    def texts(self, column: str) -> list[str]:
        """A column as it is written, with "" where it is missing."""
        values = self.cells.get(column, [""] * len(self))
        return ["" if value.lower() in _MISSING or value in _ERRORS else value for value in values]

    def words(self, column: str) -> list[str]:
        """A column of keywords. Neither case nor full-width letters matter in those."""
        return [unicodedata.normalize("NFKC", text).lower() for text in self.texts(column)]

    def ids(self, column: str, needed: bool = True, distinct: bool = False) -> list[str]:
        """A column of names. 7.0 counts as 7, since spreadsheets and pandas make one the other."""
        written = self.cells.get(column, [""] * len(self))
        values = ["" if value in _ERRORS else identifier(value) for value in written]
        seen: dict[str, int] = {}
        for k, value in enumerate(values):
            if needed and written[k] in _ERRORS:
                self.fail(k, f"{self.title(column)} is the error {written[k]}. Mend its formula.")
            if needed and not value:
                self.fail(k, f"{self.title(column)} is missing. Fill it in, or remove the row.")
            if distinct and value and seen.setdefault(value, k) != k:
                first = self.rows[seen[value]]
                self.fail(k, f"{self.title(column)} {value!r} repeats row {first}. Rename one.")
        return values

    def flags(self, column: str) -> list[bool | None]:
        values = [identifier(word) for word in self.words(column)]
        for k, value in enumerate(values):
            if value and value not in _TRUTH:
                self.fail(k, f"{self.title(column)} is {value!r}. Write true or false, or 1 or 0.")
        return [_TRUTH.get(value) for value in values]

    def numbers(self, column: str, needed: bool = False, signed: bool = False) -> Floats:
        """A column of numbers, with NaN where it is missing."""
        values, title = np.full(len(self), np.nan), self.title(column)
        notation = self._notation(column)
        for k, written in enumerate(self.cells.get(column, ())):
            if written in _ERRORS and written != "#N/A":  # That one means "not available".
                self.fail(k, f"{title} is the error {written}. Mend its formula, or clear it.")
        for k, word in enumerate(notation.words):
            try:
                values[k] = notation.number(word)
            except ValueError as error:
                raise ValueError(
                    f"{self.where(k)}: {title} is {word[:40]!r}, which {error}"
                ) from None
        if notation.guess:
            self.reading.doubt(
                f"In the column {title!r} of {self.name}, {notation.guess[0]!r} was read as "
                f"{notation.guess[1]:g}. Pass decimal=',' or '.' to say which is the decimal mark."
            )
        for k in np.flatnonzero(np.isnan(values) & needed).tolist():
            self.fail(k, f"{title} is missing. Fill it in, or remove the row.")
        for k in np.flatnonzero(np.isinf(values) | ((values < 0) & (not signed))).tolist():
            wanted = "a finite number" + ", 0 or more" * (not signed)
            self.fail(k, f"{title} is {values[k]:g}. Give {wanted}.")
        return values

    def _notation(self, column: str) -> Notation:
        if self._marks is None:
            numeric = (values for name, values in self.cells.items() if name not in _NOT_NUMBERS)
            self._marks = decimal_marks(chain(*numeric))
        return Notation(
            self.words(column) if column in self else [],
            self._marks,
            self.semicolons,
            self.reading.options.decimal,
            of_vehicles=headers.plain(column) in _OF_VEHICLES,
            whole=headers.plain(column) == "lanes",
        )

    def amounts(self, column: str) -> Floats:
        """Numbers in vehicles, kilometres and hours, from any other unit that the header states."""
        size = units.size(self.units[column], QUANTITIES[column]) if column in self.units else 1
        return self.numbers(column) * size

    def unit(self, column: str, given: str, option: str) -> str:
        """A column's unit: its header's, or else the one that was given as `option`."""
        size, stated = units.size(given, QUANTITIES[column], option), self.units.get(column)
        if stated is None:
            return given
        agree = np.isclose(size, units.size(stated, QUANTITIES[column]), rtol=1e-6, atol=0)
        if not agree and not isinstance(given, units.Unstated):
            raise ValueError(
                f"{self.source}: the column {self.title(column)!r} is in {stated}, but "
                f"{option}={given!r}. Pass {option}={stated!r}, or if that is wrong, "
                f"columns={{{self.title(column)!r}: '{column} ({given})'}}."
            )
        return stated


def cell(value: Any) -> str:
    """Any value as text. A list keeps its brackets, so that it is never taken for a number."""
    if isinstance(value, str):
        return value
    value = getattr(value, "wkt", value)
    if isinstance(value, list | tuple | np.ndarray):
        items = (repr(str(item)) if isinstance(item, str) else cell(item) for item in value)
        return f"[{', '.join(items)}]"
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime) and value.year == 1900:  # Excel's way to go past midnight.
        value -= datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    # A true number such as 1.125 must never be taken for one with a thousands separator.
    return str(value) + "e0" * (isinstance(value, float | np.floating) and str(value)[-4:-3] == ".")


def is_total(label: str) -> bool:
    return bool(re.fullmatch(r"(grand|row|col(umn)?)?(totals?|sums?)", headers.key(label)))


def identifier(value: str) -> str:
    if value.isdecimal():
        return value
    value = unicodedata.normalize("NFC", value).replace("\N{NO-BREAK SPACE}", " ")
    value = re.sub(r"(?<=\.\d{3})e0$", "", value)  # See `cell`.
    return "" if value.lower() == "nan" else re.sub(r"^(-?\d+)[.,]0+$", r"\1", value)
