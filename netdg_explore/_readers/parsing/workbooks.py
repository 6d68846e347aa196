"""Tables from Excel workbooks."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..reading import Reading, listed
from . import files, headers
from .headers import Schema
from .matrices import as_pairs
from .table import Table, cell

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def is_workbook(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in _WORKBOOKS


def sheet_names(source: str | PathLike[str], reading: Reading) -> list[str]:
    with _workbook(Path(source).expanduser(), reading) as book:
        return [sheet.title for sheet in book.worksheets]


def from_workbook(path: Path, schema: Schema, reading: Reading) -> Table:
    """The sheet that has the table's name, or else the only one with its columns."""
    names = sheet_names(path, reading)
    free = [name for name in names if (path, name) not in reading.used_parts]
    names = [name for name in names if headers.names_table(name, schema)][:1] or free or names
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
    reading.used_parts.add((path, name))
    rows = _sheet_rows(path, name, schema.most_rows + headers.TITLE_LINES + 1, reading) or [[]]
    files.check_count(path, len(rows) - headers.TITLE_LINES, schema.most_rows)
    _fill_merged(rows, heads[name][1], _merged_ranges(path, name, reading), name, reading)
    header, *body = rows[heads[name][1] :]
    numbered = enumerate(body, start=heads[name][1] + 2)
    header += [""] * max(map(len, rows))
    source = f"{path}, sheet {name!r}"
    return Table.of(source, *as_pairs(source, header, numbered, schema, reading), schema, reading)


def _fill_merged(
    rows: list[list[str]], header: int, ranges: list[str], sheet: str, reading: Reading
) -> None:
    """A range that is merged below the header shows its value in each of its rows."""
    from openpyxl.utils import range_boundaries

    filled = []
    for merged in ranges:
        column, first, _, last = range_boundaries(merged)
        if header + 1 < first < min(last, len(rows) + 1) and column <= len(rows[first - 1]):
            for row in filter(any, rows[first:last]):
                row += [""] * (column - len(row))
                row[column - 1] = rows[first - 1][column - 1]
            filled.append(merged)
    if filled:
        reading.note(
            f"In the sheet {sheet!r}, the merged cells {listed(filled)} count for every row."
        )


def _merged_ranges(path: Path, sheet: str, reading: Reading) -> list[str]:
    """openpyxl tells them only if it holds a whole workbook in memory, so this reads the XML."""
    with _readable(path), zipfile.ZipFile(io.BytesIO(files.load(path, reading))) as archive:
        (relations,) = (n for n in archive.namelist() if n.endswith("workbook.xml.rels"))
        book = ElementTree.fromstring(
            archive.read(relations.replace("_rels/", "").removesuffix(".rels"))
        )
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = next(
            each.attrib["Target"]
            for each in ElementTree.fromstring(archive.read(relations))
            if each.get("Id") == link
        )
        part = posixpath.normpath(posixpath.join(posixpath.dirname(relations), "..", target))
        found = re.findall(
            rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", archive.read(part.lstrip("/"))
        )
    return [merged.decode() for merged in found]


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

    data = io.BytesIO(files.load(path, reading))
    with _readable(path):
        unpacked = sum(part.file_size for part in zipfile.ZipFile(data).infolist())
    files.check_size(path, unpacked)
    # It warns of the styles and drawings that it leaves out.
    with _readable(path), warnings.catch_warnings(action="ignore"):
        yield openpyxl.load_workbook(data, read_only=True, data_only=not formulas)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise ValueError(
            f"{path} cannot be read as an Excel workbook. Save it as .xlsx, or as CSV."
        ) from error
