"""The syntax of TNTP files: metadata, tables of numbers, and blocks of trips."""

import re
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from ..building.raw_network import TripTable
from ..parsing import files, headers
from ..parsing.headers import Schema
from ..parsing.table import Table
from ..reading import Reading

Metadata = dict[str, str]
_PHRASES = (
    r"(init|term|from|to|tail|head)\snode|free[\s-]flow\s(time|speed)|speed\slimit|link\stype"
    r"|total\scapacity|capacity\sper\slane|(ff|critical)\sspeed"
)
_TRIPS = Schema("trips", dict.fromkeys(["origin", "destination", "flow"], ""))


def is_tntp(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() == ".tntp"


def read_table(path: Path, schema: Schema, reading: Reading) -> tuple[Metadata, Table]:
    """Without a header, the needed columns are taken to come first, in their usual order."""
    metadata, lines = _lines(files.read_rows(path, schema.most_rows, reading))
    header: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    texts, most_known = {}, 2
    for number, line in lines:
        texts[number] = re.sub("[;:]", " ", line.partition("~")[0])
        values = texts[number].split()
        if len(values) > 1 and values[0][0].isdigit() and not values[1][0].isalpha():
            rows.append((number, values))
        elif not rows:
            names, known = header_of(line, schema, reading)
            if known >= most_known:
                header, most_known = names, known
        elif values:
            raise ValueError(
                f"{path}, row {number}: {line[:40]!r} is not a row of numbers. "
                "Correct it, or start it with ~."
            )
    if not rows:
        raise ValueError(f"{path} has no rows of numbers with tabs or spaces between. Save it so.")
    widths = Counter(len(values) for _, values in rows)
    width = max(len(schema.needed), max(widths, key=lambda width: (widths[width], width)))
    for k, (number, values) in enumerate(rows):
        if len(values) != width:
            # Only tabs can show which cell is empty.
            cells = texts[number].strip().split("\t")
            if len(cells) != width or len(values) > width:
                raise ValueError(
                    f"{path}, row {number}: it has {len(values)} values, where {width} are "
                    "expected. Give every column a value."
                )
            rows[k] = number, cells
    header = [*(header or schema.needed), *[""] * width]
    return metadata, Table.of(str(path), header, rows, schema, reading)


def header_of(line: str, schema: Schema, reading: Reading) -> tuple[list[str], int]:
    """A line's names, split at tabs or at spaces, and how many of them are known."""
    line = re.sub("[~;:]", " ", line)
    by_spaces = re.finditer(rf"({_PHRASES}|[^\s(]+)(\s*\(.*?\))?", line, re.IGNORECASE)
    candidates = []
    for names in ([match[0] for match in by_spaces], [n for n in line.split("\t") if n.strip()]):
        # Brackets that hold no unit only hold a remark.
        known = headers.matches(names, schema, reading.options.columns)
        names = [n if k in known else re.sub(r"\(.*?\)", "", n) for k, n in enumerate(names)]
        known = headers.matches(names, schema, reading.options.columns)
        needed = {match.column for match in known.values()} & set(schema.needed)
        candidates.append((len(needed), "\t" in line.strip(), -len(names), names))
    count, *_, names = max(candidates)
    return names, count


def read_trips(source: Any, reading: Reading) -> TripTable:
    path = Path(source).expanduser()
    content = files.read(path, reading)
    separator = ":" if re.search(r"\d\s*:\s*\d", content) or "," not in content else ","
    files.check_count(path, content.count(separator), files.MAX_ROWS, "entries")
    metadata, lines = _lines(content)
    origin, rows = "", []
    for number, whole_line in lines:
        line = whole_line.partition("~")[0]
        if match := re.match(r"origin\s+(\d+)", line, re.IGNORECASE):
            origin, line = str(int(match[1])), line[match.end() :]
        for entry in filter(str.strip, line.split(";")):
            if not origin and not re.match(rf"\s*\d+\s*{separator}", entry):
                continue  # A title.
            if not origin or entry.count(separator) != 1:
                raise ValueError(
                    f"{path}, row {number}: {entry.strip()[:40]!r} cannot be read. "
                    "Write 'destination : flow;' under a line 'Origin n'."
                )
            rows.append((number, [origin, *entry.split(separator)]))
    if not rows:
        raise ValueError(
            f"{path} has no trips. Write 'destination : flow;' under a line 'Origin n'."
        )
    table = Table.of(str(path), list(_TRIPS.columns), rows, _TRIPS, reading)
    flows = table.numbers("flow", needed=True)
    stated = metadata.get("TOTAL OD FLOW", "").replace(",", ".")
    is_number = re.fullmatch(r"\d+\.?\d*([eE][-+]?\d+)?", stated)
    if is_number and abs(flows.sum() - float(stated)) > 1e-3 * float(stated):
        reading.doubt(
            f"{path.name} holds {flows.sum():,.0f} trips, but its TOTAL OD FLOW is {stated}."
        )
    return TripTable(table.ids("origin"), table.ids("destination"), flows, table.where, "nodes")


def _lines(content: str) -> tuple[Metadata, list[tuple[int, str]]]:
    """A file's metadata, and its other lines that are not empty, with their numbers."""
    metadata, lines = {}, []
    for number, line in enumerate(content.split("\n"), start=1):
        if match := re.match(r"\s*<(.*?)>(.*)", line):
            metadata[" ".join(match[1].upper().split())] = match[2].strip(" \t;")
        elif line.strip(" \t;\u00a0"):
            lines.append((number, line.strip()))
    return metadata, lines
