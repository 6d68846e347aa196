"""Numbers as spreadsheets write them, with either decimal mark and with thousands separators."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 or 1.234
_GROUPED = {  # By decimal mark.
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
}
_GAPS = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
_LOOKALIKES = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")
_REMEDY = "If the file's decimal mark is a comma, pass decimal=','. If a point, pass decimal='.'."


def decimal_marks(words: Iterable[str]) -> set[str]:
    """The decimal marks of the numbers that can be read in only one way."""
    return {
        mark
        for word in words
        if "." in word or "," in word
        for mark, pattern in ((".", _PLAIN), (",", _COMMA))
        if (mark in word and pattern.fullmatch(word)) or _GROUPED[mark].fullmatch(word)
        if not _EITHER.fullmatch(word)
    }


@dataclass
class Notation:
    """How one column writes its numbers. `guess` keeps a sample of what had to be inferred."""

    words: Sequence[str]
    table_marks: set[str]
    semicolons: bool
    decimal: str | None  # If the user has said.
    of_vehicles: bool  # Such numbers reach thousands, and seldom have three decimals.
    whole: bool
    guess: tuple[str, float] | None = None

    def number(self, written: str) -> float:
        """Raises a ValueError whose text goes on from "x is '…', which "."""
        if not written or written.isdecimal():
            return float(written or math.nan)
        word = _GAPS.sub("", written.translate(_LOOKALIKES))
        if _EITHER.fullmatch(word):
            mark = self.decimal or self._mark_of_either(word)
        elif _PLAIN.fullmatch(word):
            mark = "."
        elif _COMMA.fullmatch(word):
            mark = self._comma_unless_a_list(word)
        else:
            mark = next((m for m, pattern in _GROUPED.items() if pattern.fullmatch(word)), "")
        if not mark:
            raise ValueError("is not a number. Write one number, or leave it blank.")
        return _value(word, mark)

    def _mark_of_either(self, word: str) -> str:
        mark, other = (".", ",") if "." in word else (",", ".")
        usual = self.table_marks or {"," if self.semicolons else "."}
        if self._groups_with == {mark}:
            return other
        if self.of_vehicles and usual == {other}:
            self.guess = self.guess or (word, _value(word, other))
            return other
        if (usual == {mark} or (mark == "." and mark in usual)) and not self._looks_grouped:
            return mark
        raise ValueError(f"may be a decimal or have a thousands separator. {_REMEDY}")

    @cached_property
    def _groups_with(self) -> set[str]:
        """The thousands separators that the column shows beyond doubt, as in 1,250.5."""
        sure = [word for word in self.words if len(word) > 6 and not _EITHER.fullmatch(word)]
        separators = {".": ",", ",": "."}
        return {
            separators[m] for m, pattern in _GROUPED.items() if any(map(pattern.fullmatch, sure))
        }

    @cached_property
    def _looks_grouped(self) -> bool:
        """Nobody writes the decimal 1.410 beside a bare 90."""
        return (
            self.of_vehicles
            and any(word.isdecimal() and word.strip("0") for word in self.words)
            and any(word.endswith("0") and _EITHER.fullmatch(word) for word in self.words)
            and not decimal_marks(self.words)
        )

    def _comma_unless_a_list(self, word: str) -> str:
        if self.decimal == ",":
            return ","
        among_points = self.decimal == "." or ("." in self.table_marks and not self.semicolons)
        if among_points or (self.whole and _value(word, ",") % 1):
            raise ValueError("may be a list. Write one number, or if it is one, pass decimal=','.")
        if not self.semicolons:
            self.guess = self.guess or (word, _value(word, ","))
        return ","


def _value(word: str, mark: str) -> float:
    return float(word.replace("," if mark == "." else ".", "").replace(",", "."))
