"""Tables that permit or ban turns."""

import re
from collections.abc import Iterator

from ..parsing.headers import Schema
from ..parsing.sources import read_table
from ..parsing.table import Table
from ..reading import Reading, TableSource, counted, listed
from .raw_network import RawNetwork

ROADS = {"from_road": "ib_link_id from_link from", "to_road": "ob_link_id to_link to"}
_COLUMNS = ROADS | {
    "rule": "restriction type status",
    "allowed": "permitted",
    "banned": "prohibited forbidden",
    "mvmt_id": "id",
    "node_id": "node via",
}
MOVEMENTS = Schema("movements", _COLUMNS, list(ROADS))
BANS = Schema("banned_turns", _COLUMNS, list(ROADS))
_BAN = re.compile(
    r"(?<![a-z])(bans?|banned|prohibit\w*|forbid\w*|closed|illegal|disallowed|no|not|restricted)"
    r"(?![a-z])"
)
_PERMISSION = re.compile(r"(allow|permit)\w*|open|yes")
_KIND_OF_TURN = re.compile(r"left|right|thru|through|straight|u.?turn|merge|diverge|only.*|")


def add_turn_rules(raw: RawNetwork, source: TableSource, schema: Schema, reading: Reading) -> None:
    """A row's own word for what it is overrules the table's."""
    table, links = read_table(source, schema, reading), raw.links
    index = {name: k for k, name in enumerate(links["name"])}
    tails, heads = links["tail"].tolist(), links["head"].tolist()
    rows = zip(table.ids("from_road"), table.ids("to_road"), _meanings(table, schema), strict=True)
    for k, (a, b, meaning) in enumerate(rows):
        if a not in index or b not in index or heads[index[a]] != tails[index[b]]:
            table.fail(k, f"no link {a!r} leads to a link {b!r}. {_exits(raw, a)}")
        turn = index[a], index[b]
        if meaning == "banned":
            raw.banned.add(turn)
        elif meaning == "only":
            raw.sole_exits.setdefault(index[a], set()).add(index[b])
        elif schema is MOVEMENTS:
            raw.turns.setdefault(heads[index[a]], set()).add(turn)
    if raw.turns and links.flow.notna().all() and reading.options.trips is None:
        raise ValueError("Link flows cannot be split along movements. Give one or the other.")


def _meanings(table: Table, schema: Schema) -> Iterator[str]:
    rules, unused = table.words("rule"), table.reading.unused_columns[table.name]
    usual = "banned" if schema is BANS else "allowed"
    said = any(rules + table.words("allowed") + table.words("banned"))
    name = re.sub(r"restrictions?", "ban", table.name.lower())
    if schema is MOVEMENTS and not said and _BAN.search(name):
        table.reading.refuse(
            table.source,
            "movements lists the turns that are allowed, but this name speaks of bans. "
            "Pass it as banned_turns.",
        )
    known = (_BAN.search, _PERMISSION.fullmatch, _KIND_OF_TURN.fullmatch)
    if odd := sorted({rule for rule in set(rules) if not any(is_a(rule) for is_a in known)}):
        unused = [*unused, f"{table.title('rule')}: {odd[0]}"]
    if schema is MOVEMENTS and unused:
        table.reading.doubt(
            f"Took the rows of {table.name} for turns that are allowed, whatever "
            f"{listed(unused)} may say. Pass any bans as banned_turns."
        )
    bans = 0
    for rule, allowed, banned in zip(rules, *map(table.flags, ("allowed", "banned")), strict=True):
        if rule.startswith("only"):
            yield "only"
        elif banned or allowed is False or _BAN.search(rule):
            bans += 1
            yield "banned"
        else:
            yield "allowed" if allowed or banned is False or _PERMISSION.fullmatch(rule) else usual
    if bans and schema is MOVEMENTS:
        table.reading.note(f"Banned {counted(bans, 'turn')} that {table.name} marks so.")


def _exits(raw: RawNetwork, name: str) -> str:
    links = raw.links
    onward = links["name"][links["tail"].isin(links["head"][links["name"] == name])]
    hint = f"It leads to {listed(onward, 8)}. " if len(onward) else ""
    return f"{hint}Correct or remove the row."
