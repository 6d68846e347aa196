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
DOUBT, INVENTED = "Check: ", "No demand was given."  # How those notes begin.


@dataclass(frozen=True)
class Options:
    """What all readers take. docs/networks-from-files.md explains each."""

    demand_scale: float = 1
    trips: TableSource | None = None
    turn_counts: TableSource | None = None
    speed: Default = None
    lanes: Default = None
    lane_capacity: Default = None
    jam_density: Default = 150
    shortest_time: float | None = None
    check_lengths: bool = True
    quiet: bool = False
    duration: float | None = None
    crs: Any = None
    columns: Mapping[str, str] | None = None
    encoding: str | None = None
    decimal: str | None = None
    strict: bool = True
    banned_turns: TableSource | None = None
    period: float | None = None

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
        if quantity == "speed":  # A wrong unit of length shows in the last look, but mph does not.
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
