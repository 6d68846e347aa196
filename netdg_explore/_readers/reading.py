"""One call of a reader: the options that it was given, and what it has to say."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from .._model import checks

TableSource: TypeAlias = pd.DataFrame | str | PathLike[str]
Default = float | Mapping[str, float] | None
_MOST_LISTED = 3
DOUBT = "Check: "  # How such a note begins.


@dataclass(frozen=True)
class Options:
    """The options that readers share. `with_options` copies them into each reader's help.

    Parameters
    ----------
    trips : DataFrame or path, optional
        An origin–destination (OD) table or matrix, or a TNTP file of trips. It takes the place of
        the network's own demand and link flows.
    demand_scale : float, default 1
        A factor on all demand.
    duration : float, optional
        The hours after which the demand stops. By default it is `period`, if that is given.
    turn_counts : DataFrame or path, optional
        Turning counts, with from_road, to_road, and count or share. They set the turning fractions.
    quiet : bool, default False
        Whether to print no summary. The network keeps its `notes` either way.

    Other Parameters
    ----------------
    period : float, optional
        The hours over which to spread trips, flows and counts that have no times. By default
        they are one hour's.
    banned_turns : DataFrame or path, optional
        Movements that nobody may make, with from_road and to_road.
    speed : float or dict, optional
        The free-flow speed in km/h, for links that give none. ``{kind: number}`` sets it by the
        kind of road. By default it is what is usual for that kind.
    lanes : float or dict, optional
        The number of lanes, for links that give none, in the same form as `speed`.
    lane_capacity : float or dict, optional
        The vehicles an hour in one lane, for links that give no capacity, in the same form.
    jam_density : float or dict, default 150
        The vehicles on a kilometre of one lane in a standing queue, in the same form.
    columns : dict, optional
        Your columns' names and ours, for all tables, as in ``{"Tempo": "speed (km/h)"}``.
    crs : str or pyproj.CRS, optional
        The coordinate reference system, such as "EPSG:32633". It overrules the files.
    encoding : str, optional
        The encoding of files that are not UTF-8, such as "cp1250".
    decimal : {".", ","}, optional
        The decimal mark, for ambiguous numbers such as 1.410. By default the rest of a file tells.
    shortest_time : float, optional
        The least free-flow time of a road, in seconds. Shorter links are lengthened, since the
        shortest sets the time step. By default that adds at most about 1.5% to the mean trip.
    check_lengths : bool, default True
        Whether to check the links' lengths. False accepts a map that is not to scale.
    strict : bool, default True
        Whether to refuse a network that fails validation, as with a wrong unit. False makes each
        failure a note that starts with "Check:".
    """

    trips: TableSource | None = None
    demand_scale: float = 1
    duration: float | None = None
    turn_counts: TableSource | None = None
    quiet: bool = False
    period: float | None = None
    banned_turns: TableSource | None = None
    speed: Default = None
    lanes: Default = None
    lane_capacity: Default = None
    jam_density: Default = 150
    columns: Mapping[str, str] | None = None
    crs: Any = None
    encoding: str | None = None
    decimal: str | None = None
    shortest_time: float | None = None
    check_lengths: bool = True
    strict: bool = True

    def __post_init__(self) -> None:
        checks.non_negative(self.demand_scale, "demand_scale")
        for name in ("shortest_time", "period", "duration"):
            if getattr(self, name) is not None:
                checks.positive(getattr(self, name), name)
        checks.choice(self.decimal, (None, ".", ","), "decimal")
        if not isinstance(self.columns, Mapping | None):
            raise ValueError("columns must map your names to ours, as in {'Tempo': 'speed'}.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except (LookupError, TypeError):
            raise ValueError(
                f"encoding {self.encoding!r} is unknown. Give one like 'utf-8' or 'cp1250'."
            ) from None


@dataclass
class Reading:
    options: Options
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    assumed: set[str] = field(default_factory=set)  # Such as "speed", where files gave none.
    opened: set[Path] = field(default_factory=set)
    guessed_text: set[str] = field(default_factory=set)  # Files of an unknown encoding.
    unused_columns: dict[str, list[str]] = field(default_factory=dict)  # By table.
    unused_files: list[str] = field(default_factory=list)
    parts: list[tuple[Path, str]] = field(default_factory=list)  # A file's sheets or layers.
    used_parts: set[tuple[Path, str]] = field(default_factory=set)
    time_zero: float | None = None  # By the clock, in hours. All tables count from it.
    renamed: set[str] = field(default_factory=set)  # The keys of `columns` that found a column.

    @staticmethod
    def of(options: dict[str, Any]) -> "Reading":
        for name in options:
            checks.choice(name, Options.__dataclass_fields__, "The option")
        if options.get("duration") is None:
            options = options | {"duration": options.get("period")}
        return Reading(Options(**options))

    def note(self, text: str) -> None:
        self.notes.append(text)

    def note_unit(self, quantity: str, unit: str) -> None:
        self.note(f"No unit of {quantity} is stated, so it is taken as {unit}.")
        if quantity == "speed":  # A wrong unit of length shows in validation, but mph does not.
            self.assumed.add("unit of speed")

    def doubt(self, text: str) -> None:
        """Say something that the user should check."""
        self.doubts.append(text)

    def refuse(self, source: str, text: str) -> None:
        """Stop at something that cannot be right, unless the user has vouched for the input."""
        if self.options.strict:
            raise ValueError(f"{source}: {text} To take the input as it is, pass strict=False.")
        self.doubt(text[0].upper() + text[1:])

    def summary(self) -> list[str]:
        return list(dict.fromkeys([DOUBT + doubt for doubt in self.doubts] + self.notes))


def counted(count: float, noun: str) -> str:
    number = f"{count:,.0f}" if count >= 1 else f"{count:.2g}"
    return f"{number} {noun}{'' if number == '1' else 's'}"


def listed(names: Iterable[Any], most: int = _MOST_LISTED) -> str:
    quoted = [repr(str(name)[:60]) for name in names]
    return ", ".join(quoted[:most]) + f" and {len(quoted) - most:,} more" * (len(quoted) > most)
