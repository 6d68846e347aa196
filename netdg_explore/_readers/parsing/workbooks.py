"""Tables from Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from ..reading import Reading, listed
from . import files, headers
from .headers import Schema
from .table import Table, cell

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def is_workbook(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in _WORKBOOKS


def sheet_names(source: str | PathLike[str], reading: Reading) -> list[str]:
    with _workbook(Path(source).expanduser(), reading) as book:
        return [sheet.title for sheet in book.worksheets]


def names_table(sheet: str, schema: Schema) -> bool:
    return headers.key(sheet).removesuffix("s") == headers.key(schema.name).removesuffix("s")


def from_workbook(path: Path, schema: Schema, reading: Reading) -> Table:
    """The sheet that has the table's name, or else the only one with its columns."""
    names = sheet_names(path, reading)
    names = [name for name in names if names_table(name, schema)][:1] or names
    heads = {}
    for name in names:
        rows = _sheet_rows(path, name, headers.TITLE_LINES, reading) or [[]]
        scores = [headers.known(row, schema, reading.options.columns) for row in rows]
        heads[name] = max(scores), scores.index(max(scores))
    name, *others = sorted(names, key=lambda name: -heads[name][0])
    if others and heads[others[0]][0] == heads[name][0] >= len(schema.needed):
        raise ValueError(
            f"{path}: the sheets {listed([name, others[0]])} could both hold the {schema.name}. "
            f"Name the right one {schema.name!r}."
        )
    reading.unused_files = [file for file in reading.unused_files if file != f"the sheet {name}"]
    rows = _sheet_rows(path, name, schema.most_rows + headers.TITLE_LINES + 1, reading) or [[]]
    files.check_count(path, len(rows) - headers.TITLE_LINES, schema.most_rows)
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
