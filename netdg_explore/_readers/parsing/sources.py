"""Tables from DataFrames, from CSV files however they were saved, and from Excel workbooks."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..reading import Reading, TableSource, listed
from . import files, headers
from .headers import Schema
from .table import Rows, Table

_TITLE_LINES = 30
_LONGEST_HEADER = 100_000
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def read_table(source: TableSource, schema: Schema, reading: Reading) -> Table:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, schema, reading)
    if not isinstance(source, str | PathLike):
        raise ValueError(f"{schema.name} must be a DataFrame, or the path of a CSV or Excel file.")
    path = Path(source).expanduser()
    return (_from_workbook if is_workbook(path) else _from_csv)(path, schema, reading)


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


def _from_frame(source: pd.DataFrame, schema: Schema, reading: Reading) -> Table:
    what = f"The {schema.name} table"
    files.check_count(what, len(source), schema.most_rows)
    levels = [name for name in source.index.names if name is not None and name not in source]
    frame = source.reset_index(levels) if levels else source
    cells = ([cell(value) for value in row] for row in frame.itertuples(index=False, name=None))
    rows = zip(source.index, cells, strict=True)
    table = Table.of(what, list(map(str, frame.columns)), rows, schema, reading)
    table.crs = None if "crs" in source else getattr(source, "crs", None)
    return table


def _known(names: Sequence[str], schema: Schema, reading: Reading) -> int:
    """How many columns a line names. The header is the early line that names the most."""
    found = headers.matches(names, schema, reading.options.columns)
    return len({match.column for match in found.values()})


def _from_csv(path: Path, schema: Schema, reading: Reading) -> Table:
    content = files.read_rows(path, schema.most_rows, reading)
    early = (line[:_LONGEST_HEADER] for line in islice(io.StringIO(content), _TITLE_LINES))
    candidates = [
        ((_known([name.strip(' "\n') for name in parts], schema, reading), -k, len(parts)), k, mark)
        for k, line in enumerate(early)
        for mark in ",;\t|"
        if line.strip() and (len(parts := line.split(mark)) > 1 or mark == ",")
    ]
    _, skipped, separator = max(candidates, default=((), 0, ","), key=lambda found: found[0])
    lines = islice(io.StringIO(content), skipped, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    header = next(reader, [])

    def rows() -> Rows:
        number = reader.line_num + skipped + 1
        for row in reader:
            # A quote that is not closed swallows whole rows after it.
            swallowed = (line for cell in row if "\n" in cell for line in cell.split("\n")[1:])
            if any(line.count(separator) >= max(2, len(header) - 1) for line in swallowed):
                raise ValueError(f"{path}, row {number}: a quotation mark is not closed. Close it.")
            yield number, row
            number = reader.line_num + skipped + 1

    table = Table.of(str(path), header, rows(), schema, reading)
    table.semicolons = separator == ";"
    return table


def is_workbook(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in _WORKBOOKS


def sheet_names(source: str | PathLike[str], reading: Reading) -> list[str]:
    with _workbook(Path(source).expanduser(), reading) as book:
        return [sheet.title for sheet in book.worksheets]


def names_table(sheet: str, schema: Schema) -> bool:
    return headers.key(sheet).removesuffix("s") == headers.key(schema.name).removesuffix("s")


def _from_workbook(path: Path, schema: Schema, reading: Reading) -> Table:
    """The sheet that has the table's name, or else the only one with its columns."""
    names = sheet_names(path, reading)
    names = [name for name in names if names_table(name, schema)][:1] or names
    heads = {}
    for name in names:
        rows = _sheet_rows(path, name, _TITLE_LINES, reading) or [[]]
        scores = [_known(row, schema, reading) for row in rows]
        heads[name] = max(scores), scores.index(max(scores))
    name, *others = sorted(names, key=lambda name: -heads[name][0])
    if others and heads[others[0]][0] == heads[name][0] >= len(schema.needed):
        raise ValueError(
            f"{path}: the sheets {listed([name, others[0]])} could both hold the {schema.name}. "
            f"Name the right one {schema.name!r}."
        )
    reading.unused_files = [file for file in reading.unused_files if file != f"the sheet {name}"]
    rows = _sheet_rows(path, name, schema.most_rows + _TITLE_LINES + 1, reading) or [[]]
    files.check_count(path, len(rows) - _TITLE_LINES, schema.most_rows)
    header, *body = rows[heads[name][1] :]
    numbered = enumerate(body, start=heads[name][1] + 2)
    header += [""] * max(map(len, rows))
    return Table.of(f"{path}, sheet {name!r}", header, numbered, schema, reading)


def _sheet_rows(path: Path, name: str, most: int, reading: Reading) -> list[list[str]]:
    """A formula with no saved value stays as its text, which no number can be read from."""

    def rows(book: Any) -> Iterable[Any]:
        book[name].reset_dimensions()  # Some programs state them wrongly.
        return islice(book[name].iter_rows(), most)

    def text(saved: Any, written: Any) -> str:
        return cell(
            written.value if saved.value is None and saved.data_type == "n" else saved.value
        )

    with _workbook(path, reading) as values, _workbook(path, reading, formulas=True) as formulas:
        return [list(map(text, *both)) for both in zip(rows(values), rows(formulas), strict=True)]


@contextmanager
def _workbook(path: Path, reading: Reading, formulas: bool = False) -> Iterator[Any]:
    import openpyxl

    data, unpacked = io.BytesIO(files.load(path, reading)), 0
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(data).infolist())
        if unpacked <= files.MAX_BYTES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Of styles and drawings that it leaves out.
                yield openpyxl.load_workbook(data, read_only=True, data_only=not formulas)
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise ValueError(
            f"{path} cannot be read as an Excel workbook. Save it as .xlsx, or as CSV."
        ) from error
    files.check_size(path, unpacked)
