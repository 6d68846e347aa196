"""Tables from DataFrames, from CSV files however they were saved, and from other files."""

import csv
import io
from itertools import islice
from os import PathLike
from pathlib import Path

import pandas as pd

from ..reading import Reading, TableSource
from . import files, headers
from .headers import Schema
from .layers import from_layer, is_layer, layer_names
from .matrices import as_pairs, names_its_columns
from .table import Rows, Table, cell
from .workbooks import from_workbook, is_workbook, sheet_names

_LONGEST_HEADER = 100_000


def read_table(source: TableSource, schema: Schema, reading: Reading) -> Table:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, schema, reading)
    if not isinstance(source, str | PathLike):
        raise ValueError(
            f"{schema.name} must be a DataFrame, or the path of a CSV, Excel or GIS file."
        )
    path = Path(source).expanduser()
    reader = from_workbook if is_workbook(path) else from_layer if is_layer(path) else _from_csv
    return reader(path, schema, reading)


def parts_of(source: TableSource, reading: Reading) -> list[tuple[Path, str]]:
    """The sheets of a workbook, or the layers of a GeoPackage."""
    if not (isinstance(source, str | PathLike) and (is_workbook(source) or is_layer(source))):
        return []
    names = sheet_names(source, reading) if is_workbook(source) else layer_names(source, reading)
    return [(Path(source).expanduser(), name) for name in names]


def _from_frame(source: pd.DataFrame, schema: Schema, reading: Reading) -> Table:
    what = f"The {schema.name} table"
    files.check_count(what, len(source), schema.most_rows)
    levels = [name for name in source.index.names if name is not None and name not in source]
    frame = source.reset_index(levels) if levels else source
    if schema.as_matrix and frame is source and _is_square(source):
        frame = source.rename_axis(index="zones", columns=None).reset_index()
    cells = ([cell(value) for value in row] for row in frame.itertuples(index=False, name=None))
    rows = zip(source.index, cells, strict=True)
    pairs = as_pairs(what, list(map(str, frame.columns)), rows, schema, reading)
    table = Table.of(what, *pairs, schema, reading)
    table.crs = None if "crs" in source else getattr(source, "crs", None)
    return table


def _is_square(frame: pd.DataFrame) -> bool:
    """Whether the zones of a matrix are in its index."""
    return len(frame.columns) > 0 and str(frame.columns[0]) in set(map(str, frame.index))


def _from_csv(path: Path, schema: Schema, reading: Reading) -> Table:
    content = files.read_rows(path, schema.most_rows, reading)
    skipped, separator = _header_and_separator(content, schema, reading)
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

    table = Table.of(
        str(path), *as_pairs(str(path), header, rows(), schema, reading), schema, reading
    )
    table.semicolons = separator == ";"
    return table


def _header_and_separator(content: str, schema: Schema, reading: Reading) -> tuple[int, str]:
    """The number of lines before the header, and what stands between its names."""
    early = (line[:_LONGEST_HEADER] for line in islice(io.StringIO(content), headers.TITLE_LINES))
    splits = [
        ([name.strip(' "\n') for name in parts], k, mark)
        for k, line in enumerate(early)
        for mark in ",;\t|"
        if line.strip() and (len(parts := line.split(mark)) > 1 or mark == ",")
    ]
    if not splits:
        return 0, ","
    mapping = reading.options.columns
    names, skipped, mark = max(
        splits,
        key=lambda split: (headers.known(split[0], schema, mapping), -split[1], len(split[0])),
    )
    if schema.as_matrix and not names_its_columns(names, schema, reading):
        *_, mark = max(splits, key=lambda split: (sum(map(bool, split[0][1:])), -split[1]))
    return skipped, mark
