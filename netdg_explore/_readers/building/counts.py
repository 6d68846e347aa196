"""Turning counts, which set shares and, if nothing else does, the demand."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import linalg

from ..._model.checks import Floats
from ..parsing import files, headers, units
from ..parsing.headers import Schema
from ..parsing.periods import TIMES, periods_of
from ..parsing.sources import read_table
from ..reading import Reading, TableSource, counted, listed
from .demand import LinkFlows, ways_out
from .turn_rules import ROADS
from .turns import Turns

COUNTS = Schema("turn_counts", ROADS | TIMES | {"count": "volume flow share"}, [*ROADS, "count"])


class Counts(NamedTuple):
    turns: Any  # Those that were counted.
    edges: Floats  # The times between which the flows are steady. With no times, 0 and 1.
    flows: Floats  # By period and counted turn, in vehicles an hour.
    timed: bool
    only_shares: bool

    def totals(self, turns: Turns) -> Floats:
        """The vehicles on every turn."""
        return _sums(self.turns, np.diff(self.edges) @ self.flows, len(turns.source))


def read_counts(source: TableSource, turns: Turns, reading: Reading) -> Counts:
    table = read_table(source, COUNTS, reading)
    pairs = zip(turns.source.tolist(), turns.target.tolist(), strict=True)
    index = {(turns.names[a], turns.names[b]): k for k, (a, b) in enumerate(pairs)}
    values, rows = table.numbers("count", needed=True), []
    for k, pair in enumerate(zip(table.ids("from_road"), table.ids("to_road"), strict=True)):
        if pair not in index:
            exits = ", ".join(repr(b) for a, b in index if a == pair[0]) or "no road"
            table.fail(k, f"road {pair[0]!r} has no turn to {pair[1]!r}. It leads to {exits}.")
        if turns.banned[index[pair]] and values[k]:
            table.fail(k, f"the turn to {pair[1]!r} is banned. Remove this row, or the ban.")
        rows.append(index[pair])
    title, periods = headers.key(table.title("count")), periods_of(table)
    start, end = periods or (np.zeros(len(rows)), np.ones(len(rows)))
    is_rate = units.is_rate(table.units.get("count", "/h" * (title == "flow")))
    rates = table.amounts("count") / (1 if is_rate else end - start)
    edges, (kept, column) = np.unique(np.r_[start, end]), np.unique(rows, return_inverse=True)
    files.check_count(table.source, len(edges) * len(kept), files.MAX_ROWS, "periods times turns")
    # Each row adds its rate from its start, and takes it away at its end.
    changes, running = np.zeros((2, len(edges), len(kept)))
    for times, sign in ((start, 1), (end, -1)):
        np.add.at(changes, (edges.searchsorted(times), column), sign * rates)
        np.add.at(running, (edges.searchsorted(times), column), sign * (rates > 0))
    flows = (changes.cumsum(axis=0) * (running.cumsum(axis=0) > 0))[:-1]
    sums = pd.Series(values).groupby([turns.source[rows], start]).sum()
    only_shares = title == "share" or not values.any() or bool(np.allclose(sums, 1, 0.02))
    if not periods:
        flows /= reading.options.period or 1
    counts = Counts(kept.astype(int), edges, flows, bool(periods), only_shares)
    roads = counted((turns.out_of(counts.totals(turns)) > 0).sum(), "road")
    reading.note(f"Turning counts set the shares of {roads}{', by period' * counts.timed}.")
    return counts


def from_counts(counts: Counts, turns: Turns, shares: Floats, reading: Reading) -> LinkFlows:
    """Each counted road carries its count, and its traffic goes on by the shares.

    What does not come from other counts starts on that road, and what is too much ends there.
    """
    is_counted = np.isin(np.arange(turns.links), turns.source[counts.turns])
    ending = ways_out(turns, shares * ~is_counted[turns.source]) * ~is_counted
    onward = turns.matrix(shares * ((1 - ending) * ~is_counted)[turns.source]).T
    spread = linalg.splu(sparse.csc_array(sparse.eye_array(turns.links) - onward))
    links = np.flatnonzero(is_counted)

    def arriving_and_leaving(flows: Floats) -> tuple[Floats, Floats]:
        sent, left = (
            _sums(end[counts.turns], flows, turns.links) for end in (turns.target, turns.source)
        )
        return spread.solve(sent), left

    hours = np.diff(counts.edges)
    arriving, leaving = arriving_and_leaving(hours @ counts.flows)
    surplus = (arriving - leaving)[links] * (arriving > leaving * (1 + 1e-6))[links]
    ending[links] = surplus / np.maximum(arriving[links], 1e-300)
    starting, load = np.zeros((len(hours), len(links))), np.zeros(turns.links)
    for period, flows in enumerate(counts.flows):
        arriving, leaving = arriving_and_leaving(flows)
        starting[period] = (leaving - arriving)[links] * (leaving > arriving * (1 + 1e-6))[links]
        load = np.maximum(load, np.maximum(arriving, leaving))
    starting[:, surplus > 0] = 0
    vehicles = _sums(links, hours @ starting, turns.links)
    when = (
        f"from {counts.edges[0]:.4g} h to {counts.edges[-1]:.4g} h" if counts.timed else "an hour"
    )
    reading.note(f"Turning counts set the demand: {counted(vehicles.sum(), 'vehicle')} {when}.")
    if idle := [turns.names[k] for k in np.flatnonzero(load == 0) if not is_counted[k]]:
        reading.doubt(
            f"No counted traffic reaches {counted(len(idle), 'link')}: {listed(idle)}. To take "
            "only the shares from the counts, name their column 'share'."
        )
    if not counts.timed:
        return LinkFlows(vehicles, ending, shares, load)
    periods, column = np.nonzero(starting)
    departures = pd.DataFrame(
        {
            "link": links[column],
            "start": counts.edges[periods],
            "end": counts.edges[periods + 1],
            "flow": starting[periods, column],
        }
    )
    return LinkFlows(vehicles / hours.sum(), ending, shares, load, departures)


def _sums(places: Any, values: Floats, size: int) -> Floats:
    return np.bincount(places, values, size).astype(float)


def changing_shares(counts: Counts, turns: Turns, shares: Floats) -> dict[int, Floats]:
    """For each turn of a counted road, its share in each period, or `shares` where none passed."""
    found: dict[int, Floats] = {}
    sources = pd.Series(turns.source[counts.turns])
    for link, columns in sources.groupby(sources).indices.items() if counts.timed else ():
        flows = dict(zip(counts.turns[columns].tolist(), counts.flows[:, columns].T, strict=True))
        total = counts.flows[:, columns].sum(axis=1)
        for turn in range(*turns.source.searchsorted([link, link + 1])):
            usual = np.full(len(total), shares[turn])
            found[turn] = np.divide(flows.get(turn, 0), total, out=usual, where=total > 0)
    return found
