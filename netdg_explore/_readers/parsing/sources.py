"""Tables from DataFrames, from CSV files however they were saved, and from Excel workbooks."""

import csv
import io
from itertools import islice
from os import PathLike
from pathlib import Path

import pandas as pd

from ..reading import Reading, TableSource
from . import files, headers
from .headers import Schema
from .table import Rows, Table, cell
from .workbooks import from_workbook, is_workbook

_LONGEST_HEADER = 100_000


def read_table(source: TableSource, schema: Schema, reading: Reading) -> Table:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, schema, reading)
    if not isinstance(source, str | PathLike):
        raise ValueError(f"{schema.name} must be a DataFrame, or the path of a CSV or Excel file.")
    path = Path(source).expanduser()
    return (from_workbook if is_workbook(path) else _from_csv)(path, schema, reading)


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


def _from_csv(path: Path, schema: Schema, reading: Reading) -> Table:
    content = files.read_rows(path, schema.most_rows, reading)
    early = (line[:_LONGEST_HEADER] for line in islice(io.StringIO(content), headers.TITLE_LINES))
    candidates = [
        (
            (
                headers.known(
                    [name.strip(' "\n') for name in parts], schema, reading.options.columns
                ),
                -k,
                len(parts),
            ),
            k,
            mark,
        )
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
