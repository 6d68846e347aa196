"""Which column of a table holds what, and in which unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from unicodedata import normalize

from . import files, units

QUANTITIES = {
    "length": "length",
    **dict.fromkeys(["speed", "free_speed", "maxspeed"], "speed"),
    **dict.fromkeys(["free_flow_time", "start_time", "end_time"], "time"),
    **dict.fromkeys(["capacity", "lane_capacity", "total_capacity", "flow"], "flow"),
    **dict.fromkeys(["volume", "count"], "flow"),
    "jam_density": "density",
    **dict.fromkeys(["x", "y", "lon", "lat"], "coordinate"),
}
TITLE_LINES = 30
_SHAPEFILE_LETTERS = 10
_SIDE = re.compile(r"^(ab|ba)[\W_]*|[\W_]*(ab|ba)(?=$|[\W_])", re.IGNORECASE)


@dataclass(frozen=True)
class Schema:
    """What a kind of table may hold.

    `columns` gives each column's other names, the likeliest first. "u&v" stands for u, but only
    beside a v: alone, a name so loose proves nothing. `dialect` renames the columns of a known
    program's tables, if all of them are there.
    """

    name: str
    columns: Mapping[str, str]
    needed: Sequence[str] = ()
    most_rows: int = files.MAX_ROWS
    dialect: Mapping[str, str] = field(default_factory=dict)
    by_side: Sequence[str] = ()  # As speed_ab and BA_SPEED, these become "speed ab" and "speed ba".
    remarks: Sequence[str] = ()  # Columns that may be there twice, since they set no figure.
    as_matrix: Sequence[str] = ()  # What a square table's rows, columns and cells would be.
    shape: str = ""  # That of its layer in a GIS. Lines need no other columns.


class HeaderMatch(NamedTuple):
    rank: tuple[int, int]  # Of several headers for one column, the lowest wins.
    column: str
    unit: str = ""
    rename: str = ""  # The key of the user's mapping that led to it.


def key(name: object) -> str:
    """A name without its case and punctuation."""
    return re.sub(r"[\W_]+", "", normalize("NFKC", str(name)).casefold())


def speaks_dialect(header: Sequence[str], schema: Schema) -> bool:
    return bool(schema.dialect) and {*map(key, schema.dialect)} <= {*map(key, header)}


def matches(
    header: Sequence[str], schema: Schema, mapping: Mapping[str, str] | None
) -> dict[int, HeaderMatch]:
    """What each known place in a header means. `mapping` is the user's, either way round."""
    present = {key(name) for name in header}
    stems = present | {key(stem) for name in header for stem, _ in _splits(name)}
    names: dict[str, tuple[int, str]] = {}
    for column, others in schema.columns.items():
        for order, entry in enumerate([column, *others.split()]):
            name, _, partner = entry.partition("&")
            if not partner or key(partner) in stems:
                names.setdefault(key(name), (order, column))
    renames = {key(old): (new, "") for old, new in schema.dialect.items()}
    renames = renames if speaks_dialect(header, schema) else {}
    for given, other in (mapping or {}).items():
        old, new = (given, other) if key(given) in present else (other, given)
        if any(_meanings(str(new), names)):
            renames[key(old)] = (str(new), given)
    found = {}
    for place, name in enumerate(header):
        new, given = renames.get(key(name), (name, ""))
        match = next(_meanings(new, names), None)
        if schema.by_side and (given or not match):
            match = _with_side(name, new, names, schema) or match
        if match:
            rank = (-1 - bool(given), 0) if key(name) in renames else match.rank
            # A column keeps its own unit under a new name that states none.
            own = (
                unit for _, unit in _splits(name) if given and _is_unit(unit, plain(match.column))
            )
            found[place] = HeaderMatch(rank, match.column, match.unit or next(own, ""), given)
    return found


def _with_side(
    old: str, new: str, names: Mapping[str, tuple[int, str]], schema: Schema
) -> HeaderMatch | None:
    """A column for one direction of travel stays so under a new name."""
    for name in (new, old):
        if side := _SIDE.search(name):
            for match in _meanings(_SIDE.sub("", new, count=1), names):
                if match.column in schema.by_side:
                    return match._replace(column=f"{match.column} {(side[1] or side[2]).lower()}")
    return None


def plain(column: str) -> str:
    """A column's name without its side."""
    return column.removesuffix(" ab").removesuffix(" ba")


def names_table(sheet: str, schema: Schema) -> bool:
    return key(sheet).removesuffix("s") == key(schema.name).removesuffix("s")


def known(line: Sequence[str], schema: Schema, mapping: Mapping[str, str] | None) -> int:
    """How many columns a line names. The header is the early line that names the most."""
    return len({match.column for match in matches(line, schema, mapping).values()})


def _meanings(name: str, names: Mapping[str, tuple[int, str]]) -> Iterator[HeaderMatch]:
    """A header may be a known name, one with a unit after it, or one that a shapefile has cut."""
    name = normalize("NFKC", name).strip()[:100]
    if key(name) in names:
        order, column = names[key(name)]
        yield HeaderMatch((0, order), column)
    for stem, unit in _splits(name):
        order, column = names.get(key(stem), (0, ""))
        if _is_unit(unit, column):
            yield HeaderMatch((1, order), column, unit)
    if len(name) == _SHAPEFILE_LETTERS and len(key(name)) > _SHAPEFILE_LETTERS // 2:
        longer = {column for known, (_, column) in names.items() if known.startswith(key(name))}
        if len(longer) == 1:
            yield HeaderMatch((2, 0), longer.pop())


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and then a unit."""
    name = normalize("NFKC", name).strip()[:100]
    for gap in re.finditer(r"[\s_]in[\s_]|[\s_(\[,]+", name):
        yield name[: gap.start()], name[gap.end() :].strip(" )]")


def _is_unit(unit: str, column: str) -> bool:
    return column in QUANTITIES and units.size_or_none(unit, QUANTITIES[column]) is not None
