"""A table of text that remembers where each row came from, so that errors can say."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import numpy as np
import pandas as pd

from ..._model.checks import Floats
from . import files

Columns = Mapping[str, str]  # Each column that is read, and its other names with spaces between.
TableSource: TypeAlias = pd.DataFrame | str | PathLike[str]

_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "<na>"}
_TRUTH = dict.fromkeys(["1", "true", "t", "yes", "y"], True)
_TRUTH |= dict.fromkeys(["0", "false", "f", "no", "n"], False)
_TITLE_LINES = 30
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_COMMA = re.compile(r"[-+]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GAPS = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")


@dataclass
class Table:
    source: str
    cells: dict[str, list[str]]
    rows: Sequence[Any]
    semicolons: bool = False

    @staticmethod
    def of(
        source: str,
        header: Sequence[str],
        rows: Iterable[tuple[Any, Sequence[str]]],
        columns: Columns,
        needed: Sequence[str],
    ) -> "Table":
        """Pick `columns` out of rows that each come with their number."""
        names, places = [_column_name(name) for name in header], {}
        for column, others in columns.items():
            if name := next((n for n in (column, *others.split()) if n in names), None):
                if names.count(name) > 1:
                    raise ValueError(f"{source} has two columns named {name!r}. Remove one.")
                places[column] = names.index(name)
            elif column in needed:
                raise ValueError(
                    f"{source} has no column {column!r}. It needs {', '.join(needed)}."
                )
        cells, numbers = {column: list[str]() for column in places}, []
        for number, row in rows:
            if not "".join(row).strip():
                continue
            if "".join(row[len(names) :]).strip():
                raise ValueError(
                    f"{source}, row {number}: it has {len(row)} values for {len(names)} columns. "
                    "Put quotes round any value that holds the separator."
                )
            numbers.append(number)
            for column, place in places.items():
                cells[column].append(row[place].strip() if place < len(row) else "")
        return Table(source, cells, numbers)

    @staticmethod
    def read(
        source: TableSource,
        what: str,
        columns: Columns,
        needed: Sequence[str],
        most_rows: int = files.MAX_ROWS,
    ) -> "Table":
        """A DataFrame, or a CSV file however a spreadsheet saved it."""
        if isinstance(source, str | PathLike):
            return _read_csv(Path(source).expanduser(), columns, needed, most_rows)
        if not isinstance(source, pd.DataFrame):
            raise ValueError(f"{what} must be a DataFrame or the path of a CSV file.")
        files.check_count(f"The {what} table", len(source), most_rows)
        frame = (
            source.reset_index() if set(source.index.names) - {None, *source.columns} else source
        )
        cells = ([cell(value) for value in row] for row in frame.itertuples(index=False))
        rows = zip(source.index, cells, strict=True)
        return Table.of(f"The {what} table", list(map(str, frame.columns)), rows, columns, needed)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def where(self, k: int) -> str:
        return f"{self.source}, row {self.rows[k]}"

    def fail(self, k: int, problem: str) -> NoReturn:
        raise ValueError(f"{self.where(k)}: {problem}")

    def only(self, keep: Any) -> "Table":
        places = np.flatnonzero(keep).tolist()
        cells = {name: [values[k] for k in places] for name, values in self.cells.items()}
        return Table(self.source, cells, [self.rows[k] for k in places], self.semicolons)

    def words(self, column: str) -> list[str]:
        """A column in lower case, with "" where it is missing."""
        values = (value.lower() for value in self.cells.get(column, [""] * len(self)))
        return ["" if value in _MISSING else value for value in values]

    def ids(self, column: str, needed: bool = True, distinct: bool = False) -> list[str]:
        """A column of names. 7.0 counts as 7, since spreadsheets and pandas make one the other."""
        values = [identifier(value) for value in self.cells.get(column, [""] * len(self))]
        seen: dict[str, int] = {}
        for k, value in enumerate(values):
            if needed and not value:
                self.fail(k, f"{column} is missing. Fill it in, or remove the row.")
            if distinct and seen.setdefault(value, k) != k:
                self.fail(
                    k, f"{column} {value!r} repeats row {self.rows[seen[value]]}. Rename one."
                )
        return values

    def flags(self, column: str) -> list[bool | None]:
        values = [identifier(word) for word in self.words(column)]
        for k, value in enumerate(values):
            if value and value not in _TRUTH:
                self.fail(k, f"{column} is {value!r}. Write true or false, or 1 or 0.")
        return [_TRUTH.get(value) for value in values]

    def numbers(self, column: str, needed: bool = False, signed: bool = False) -> Floats:
        """A column of numbers, with NaN where it is missing."""
        values = np.array(
            [self._number(k, column, word) for k, word in enumerate(self.words(column))]
        )
        for k in np.flatnonzero(np.isnan(values) & needed).tolist():
            self.fail(k, f"{column} is missing. Fill it in, or remove the row.")
        for k in np.flatnonzero(np.isinf(values) | ((values < 0) & (not signed))).tolist():
            self.fail(
                k, f"{column} is {values[k]:g}. Give a finite number{', 0 or more' * (not signed)}."
            )
        return values

    def _number(self, k: int, column: str, word: str) -> float:
        if not word:
            return np.nan
        word = _GAPS.sub("", word.replace("\N{MINUS SIGN}", "-"))
        if _EITHER.fullmatch(word):  # Like 1,234 or 1.234: the rest of the table must decide.
            marks = self._decimal_marks or {"," if self.semicolons and "," in word else "."}
            if marks == {word[-4]} or (word[-4] == "." and "." in marks):
                return float(word.replace(",", "."))
            self.fail(
                k,
                f"{column} is {word!r}, which may be a decimal or have a thousands separator. "
                "Save the file without thousands separators, and with one kind of decimal mark.",
            )
        if _PLAIN.fullmatch(word):
            return float(word)
        if _COMMA.fullmatch(word):
            return float(word.replace(".", "").replace(",", "."))
        if _GROUPED.fullmatch(word):
            return float(word.replace(",", ""))
        self.fail(
            k, f"{column} is {word[:40]!r}, which is not a number. Correct it or leave it blank."
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        return {
            mark
            for values in self.cells.values()
            for value in values
            for mark, pattern in ((".", _PLAIN), (",", _COMMA))
            if mark in value and pattern.fullmatch(value) and not _EITHER.fullmatch(value)
        }


def identifier(value: str) -> str:
    return "" if value.lower() == "nan" else re.sub(r"^(-?\d+)[.,]0+$", r"\1", value)


def cell(value: Any) -> str:
    value = getattr(value, "wkt", value)
    if isinstance(value, list | tuple | np.ndarray):  # Points, or the values of a tag.
        return ",".join(" ".join(map(str, np.ravel(point))) for point in value)
    return "" if pd.isna(value) else str(value)


def _column_name(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def _read_csv(path: Path, columns: Columns, needed: Sequence[str], most_rows: int) -> Table:
    content = files.read_rows(path, most_rows)
    known = {name for column, others in columns.items() for name in (column, *others.split())}
    # The header is the early line that, split in some way, names the most columns.
    score, skipped, separator = max(
        (
            (len(known & {_column_name(name.strip(' "')) for name in line.split(mark)}), -k, mark)
            for k, line in enumerate(islice(io.StringIO(content), _TITLE_LINES))
            for mark in ",;\t|"
            if mark in line or mark == ","
        ),
        default=(0, 0, ","),
        key=lambda candidate: candidate[:2],
    )
    if not score:
        raise ValueError(
            f"{path} has no header row. It needs one with {', '.join(needed or columns)}."
        )
    lines = islice(io.StringIO(content), -skipped, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    header = next(reader)

    def rows() -> Iterable[tuple[int, list[str]]]:
        number = reader.line_num - skipped + 1
        for row in reader:
            # A quote that is not closed swallows whole rows after it.
            swallowed = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
            if any(line.count(separator) >= max(2, len(header) - 1) for line in swallowed):
                raise ValueError(f"{path}, row {number}: a quotation mark is not closed. Close it.")
            yield number, row
            number = reader.line_num - skipped + 1

    table = Table.of(str(path), header, rows(), columns, needed)
    table.semicolons = separator == ";"
    return table
