"""Argument checks. Each raises a ValueError that names the argument and the remedy."""

import difflib
import math
import reprlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_LISTED_CHOICES = 12
_LONGEST_RANGE = 10_000_000


def number(value: Any, what: str) -> float:
    try:
        result = math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise ValueError(f"{what} must be a finite number, not {reprlib.repr(value)}.")
    return result


def positive(value: Any, what: str) -> float:
    result = number(value, what)
    if result <= 0:
        raise ValueError(f"{what} must be greater than 0, not {result:g}.")
    return result


def non_negative(value: Any, what: str) -> float:
    result = number(value, what)
    if result < 0:
        raise ValueError(f"{what} must be 0 or more, not {result:g}.")
    return result


def count(value: Any, what: str, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(
            f"{what} must be a whole number of at least {least}, not {reprlib.repr(value)}."
        )
    return int(value)


def array(values: Any, what: str, ndim: int = 1, unlimited: bool = False) -> Floats:
    """With `unlimited`, it may hold +infinity."""
    if isinstance(values, range):  # It costs nothing until it is spelled out.
        values = sequence(values, what, most=_LONGEST_RANGE)
    shape = "a list of numbers" if ndim == 1 else "a list of equally long rows of numbers"
    try:
        given = np.asarray(values)
        result = given.astype(float, order="C") if given.dtype.kind in "fiuO" else None
    except (TypeError, ValueError, OverflowError):
        result = None
    if result is None or result.ndim != ndim:
        raise ValueError(f"{what} must be {shape}, not {reprlib.repr(values)}.")
    if not np.isfinite(result[result != np.inf] if unlimited else result).all():
        raise ValueError(f"{what} holds NaN or infinity. Give finite numbers.")
    return result


def sampled(function: Callable[[Any], Any], x: Floats) -> Any:
    """A user's function at a row of points, whether it takes arrays or one number at a time."""
    try:
        values = function(x)
    except (TypeError, ValueError):
        values = None
    return values if np.shape(values) == x.shape else [function(point) for point in x.tolist()]


def increasing(values: Any, what: str) -> Floats:
    result = array(values, what)
    if (result[1:] <= result[:-1]).any():
        raise ValueError(f"{what} must increase. Sort them and remove repeats.")
    return result


def densities(values: Any, rho_max: float, what: str) -> None:
    low, high = float(np.min(values)), float(np.max(values))
    if not 0 <= low <= high <= rho_max:
        raise ValueError(
            f"{what} reaches {low if low < 0 else high}, outside [0, {rho_max:g}]. "
            "Give densities between 0 and the diagram's rho_max, its jam density."
        )


def name(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError(f"{what} must be non-empty text such as '1', not {reprlib.repr(value)}.")
    return str(value)


def sequence(values: Any, what: str, most: int | None = None) -> tuple[Any, ...]:
    # A string would fall apart into letters, and a set has no order to match alpha's.
    if isinstance(values, str | Mapping | set) or not isinstance(values, Iterable):
        raise ValueError(f"{what} must be a list, such as [{reprlib.repr(values)}].")
    items = tuple(values if most is None else islice(values, most + 1))
    if most is not None and len(items) > most:
        raise ValueError(f"{what} has more values than the limit of {most:,}. Give fewer.")
    return items


def distinct(names: Collection[str], what: str, remedy: str) -> None:
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{what} {repeated!r} is repeated. {remedy}")


def choice(value: Any, choices: Collection[Any], what: str) -> None:
    try:
        if value in choices:
            return
    except (TypeError, ValueError):
        pass
    listed = list(choices)
    if not listed:
        remedy = "There are none to choose from."
    elif len(listed) <= _LISTED_CHOICES:
        remedy = f"Choose from {', '.join(map(repr, listed))}."
    else:
        near = difflib.get_close_matches(str(value), list(map(str, listed)), 5) or listed[:5]
        remedy = f"Choose one of the {len(listed)}, such as {', '.join(map(repr, near))}."
    raise ValueError(f"{what} {reprlib.repr(value)} is unknown. {remedy}")


def set_frozen_fields(instance: object, **fields: Any) -> None:
    """Store checked values on a frozen dataclass."""
    for field, value in fields.items():
        object.__setattr__(instance, field, value)


class FrozenMapping(Mapping[str, Any]):
    """A read-only mapping that, unlike MappingProxyType, can be hashed and pickled."""

    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def listed(kind: str, names: Sequence[str], most: int = 8) -> str:
    """Some names for a message, as in "roads 'a', 'b' and 3 more"."""
    shown, rest = ", ".join(map(repr, names[:most])), len(names) - most
    return f"{kind}{'s' * (len(names) > 1)} {shown}" + (f" and {rest:,} more" if rest > 0 else "")


def turns(
    given: Any, incoming: Sequence[str], outgoing: Sequence[str], what: str
) -> tuple[tuple[str, str], ...]:
    found = []
    for turn in sequence(given, what):
        if not isinstance(turn, list | tuple) or len(turn) != 2:
            raise ValueError(f"{what} must list (incoming, outgoing) pairs, not {turn!r}.")
        choice(turn[0], incoming, f"{what}: incoming road")
        choice(turn[1], outgoing, f"{what}: outgoing road")
        found.append((str(turn[0]), str(turn[1])))
    return tuple(found)
