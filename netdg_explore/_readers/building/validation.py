"""Validation: whether the network as a whole can be believed, and what the reader passed over."""

import re

import numpy as np
from scipy.sparse import csgraph

from ..._model.checks import Floats
from ..parsing import units
from ..parsing.workbooks import is_workbook
from ..reading import Reading, counted, listed
from .raw_network import RawNetwork

# How the name of a column may look that holds what was assumed, and what to call it instead.
_LOOKALIKES = [
    ("speed", r"spe?e?d|veloc|limit|kph|mph|km.?h", "speed"),
    ("speed", r"fft|time", "free_flow_time (min)"),
    ("lanes", r"lanes|lane.?(num|count)|n.?lane|^lane$", "lanes"),
    ("capacity", r"[ck]ap(?!pa)", "total_capacity"),
    ("jam density", r"jam|kappa", "jam_density"),
    ("length", r"len|dist(?!r)|(^|_)(km|mile|met(er|re)|feet)s?$", "length"),
    ("demand", r"flow(?!.?(time|speed))|vol|count($|[^ry])", "flow"),
]
_DEMAND_FILE = r"trip|demand|flow|(^|[\W_])od[\W_]"
_MOST_NAMED = 40
_SEVERAL_HOURS = 3  # A road that is so overfilled suggests more than an hour's demand.


def check_size(raw: RawNetwork, lengths: Floats, reading: Reading) -> None:
    """A wrong unit shows in the typical link, which is 20 m to 20 km long in a real network."""
    typical, longest = np.median(lengths[lengths > 0]), lengths.max()
    guessed = isinstance(raw.length_unit, units.Unstated)
    size = units.size(raw.length_unit, "length")
    likely = [u for u, km in units.KILOMETRES.items() if 0.02 <= typical * km / size <= 20]
    text = (
        f"in {raw.length_unit!r}, the typical link is {typical:,.3g} km long. "
        f"Pass the right length_unit{f', which may be {listed(likely)}' * bool(likely)}."
    )
    too_short = typical < 0.005 or longest < 0.015
    if too_short or typical > 2000 or (guessed and typical > 50 and longest > 300):
        reading.refuse(raw.source, f"read {text}")
    elif typical < 0.015 or typical > (20 if guessed else 50):
        reading.doubt(f"Read {text}")


def check_outliers(raw: RawNetwork, lengths: Floats, reading: Reading) -> None:
    if (long := lengths > max(200, 100 * np.median(lengths))).any():
        reading.doubt(
            f"Lengths go up to {lengths.max():,.0f} km, far beyond the others, on "
            f"{counted(long.sum(), 'link')}: {listed(raw.links['name'][long])}."
        )


def check_parts(raw: RawNetwork, reading: Reading) -> None:
    _, tails, graph = raw.graph()
    count, part = csgraph.connected_components(graph, directed=False)
    if count > 1:
        apart = part[tails] != np.bincount(part[tails]).argmax()
        (reading.doubt if apart.mean() > 0.02 else reading.note)(
            f"The network is in {count:,} separate parts, with {counted(apart.sum(), 'link')} "
            f"outside the largest: {listed(raw.links['name'][apart])}."
        )


def check_load(raw: RawNetwork, load: Floats, capacity: Floats, reading: Reading) -> None:
    scale = reading.options.demand_scale
    filled = load * scale / capacity
    if over := (filled > 1.001).sum():
        reading.doubt(
            f"Flows exceed capacity on {counted(over, 'link')}, so queues will grow. The worst is "
            f"{raw.links['name'][filled.argmax()]!r}, at {filled.max():,.2f} times. All would "
            f"fit at a demand_scale of about {scale / filled.max():.2g}."
            + " If the demand is that of several hours, pass their number as period."
            * bool(filled.max() > _SEVERAL_HOURS and not reading.options.period)
        )
    elif scale == 1 and filled.max() < 0.005:
        reading.doubt(
            f"No road is to carry more than {counted(load.max(), 'vehicle')} an hour. "
            "If the demand is in another unit, pass demand_scale."
        )


def name_the_unused(reading: Reading) -> None:
    """All that was passed over is named. Beside an assumption, it is a doubt."""
    for given, other in (reading.options.columns or {}).items():
        if given not in reading.renamed:
            raise ValueError(
                f"columns maps {given!r} to {other!r}, but no table has the one and takes the "
                "other. Check the spelling of both."
            )
    table, columns = next(iter(reading.unused_columns.items()))  # The links are read first.
    for thing, pattern, column in _LOOKALIKES:
        like = [name for name in columns if re.search(pattern, name, re.IGNORECASE)]
        if like and thing in reading.assumed:
            reading.doubt(
                f"Had no {thing} for some links, and did not use the column {like[0]!r} of "
                f"{table}. If it is the {column}, pass columns={{{like[0]!r}: {column!r}}}."
            )
            columns = [name for name in columns if name != like[0]]
    parts = [
        f"the {'sheet' if is_workbook(path) else 'layer'} {name}"
        for path, name in reading.parts
        if (path, name) not in reading.used_parts
    ]
    # Next to no file has a jam density, and lanes matter little once the capacity is known.
    if assumed := sorted(reading.assumed - {"jam density", "lanes"}):
        what = f"Assumed the {', '.join(assumed)}".replace(
            f", {assumed[-1]}", f" and {assumed[-1]}"
        )
        if columns:
            reading.doubt(
                f"{what}, and did not use {listed(columns, _MOST_NAMED)} of {table}. If that "
                "tells more, map it to one of our names with the option columns."
            )
        if parts:
            reading.doubt(
                f"{what}, and did not use {', '.join(parts)}. If it "
                "holds the nodes, trips or turn_counts, give it that name."
            )
    for name in reading.unused_files:
        if "demand" in reading.assumed and re.search(_DEMAND_FILE, name, re.IGNORECASE):
            reading.doubt(f"Invented the demand, and did not use {name}. Pass its path as trips.")
    unused = [
        f"in {table}, {listed(columns, _MOST_NAMED)}"
        for table, columns in reading.unused_columns.items()
        if columns
    ] + [listed(reading.unused_files, _MOST_NAMED)] * bool(reading.unused_files)
    unused += [listed(parts, _MOST_NAMED)] * bool(parts)
    if unused:
        reading.note(f"Not used: {'; '.join(unused)}.")
