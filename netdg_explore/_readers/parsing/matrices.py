"""Square tables of trips, with a row for each origin and a column for each destination."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ..reading import Reading
from . import files, headers
from .headers import Schema
from .table import Rows, identifier, is_total

_NO_TRIPS = ("", "0", "0.0", "-", "–")


def as_pairs(
    source: str, header: Sequence[str], rows: Rows, schema: Schema, reading: Reading
) -> tuple[Sequence[str], Rows]:
    """The header and the rows of a matrix as a list of pairs. Any other table stays as it is."""
    if not schema.as_matrix or names_its_columns(header, schema, reading):
        return header, rows
    rows = iter(rows)
    early = [(0, header), *islice(rows, 2 * headers.TITLE_LINES)]
    for k, (_, top) in enumerate(early[: headers.TITLE_LINES]):
        zones = [identifier(name.strip()) for name in top[1:]]
        firsts = [identifier(row[0].strip()) for _, row in early[k + 1 :] if "".join(row).strip()]
        # The same zones stand along the top and down the side, and no two rows have the same.
        shared = len(set(firsts) & set(zones) - {""})
        if shared >= max(2, len(firsts) / 2):
            is_transposed = re.match(r"to\b|dest", top[0].strip(), re.IGNORECASE)
            ends = schema.as_matrix[1::-1] if is_transposed else schema.as_matrix[:2]
            reading.note(f"Read the {schema.name} as a matrix, with a row for each {ends[0]}.")
            body = chain(early[k + 1 :], rows)
            return [*ends, schema.as_matrix[2]], _entries(source, zones, body, schema, reading)
    return header, chain(early[1:], rows)


def names_its_columns(line: Sequence[str], schema: Schema, reading: Reading) -> bool:
    return headers.known(line, schema, reading.options.columns) >= len(schema.needed)


def _entries(
    source: str, zones: list[str], rows: Rows, schema: Schema, reading: Reading
) -> Iterator[tuple[object, list[str]]]:
    totals = {zone for zone in zones if is_total(zone)}
    count, seen = 0, set()
    for number, row in rows:
        if not "".join(row).strip():
            continue
        zone, *values = (cell.strip() for cell in row)
        if totals or is_total(zone):
            reading.note("Left out the matrix's totals.")
        if is_total(zone):
            continue
        if zone in seen or any(values[len(zones) :]):
            raise ValueError(
                f"{source}, row {number}: a matrix has one row for each zone, with one value for "
                "each column. Correct this row, and keep each matrix in a file of its own."
            )
        seen.add(zone)
        for other, value in zip(zones, values, strict=False):
            if other not in totals and value not in _NO_TRIPS:
                files.check_count(source, count := count + 1, schema.most_rows, "pairs")
                yield number, [zone, other, value]
