"""Units as people spell them, as multiples of the kilometre and the hour."""

import re

KILOMETRES = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0}
_SPELLINGS = {
    "m": "meter metre",
    "km": "kilometer kilometre",
    "ft": "foot feet",
    "mi": "mile",
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
    "veh": "vehicle pcu pce",
    "lane": "ln",
}
_SHORT = {word: short for short, words in _SPELLINGS.items() for word in [short, *words.split()]}
_SHORTHAND = {
    **dict.fromkeys(["kph", "kmh", "kmph"], "km/h"),
    **{"mph": "mi/h", "mps": "m/s", "fps": "ft/s", "vph": "veh/h", "vphpl": "veh/h/lane"},
}
_SIZES: dict[str, dict[tuple[str, ...], float]] = {
    "length": {(unit,): km for unit, km in KILOMETRES.items()},
    "time": {(unit,): hours for unit, hours in HOURS.items()},
    "speed": {(a, b): KILOMETRES[a] / HOURS[b] for a in KILOMETRES for b in HOURS},
    "flow": {(): 1} | {(unit,): 1 / hours for unit, hours in HOURS.items()},
    "coordinate": {(unit,): 1 for unit in (*KILOMETRES, "deg", "degree", "°")},
    "density": {(unit,): 1 / km for unit, km in KILOMETRES.items()},
}
_EXAMPLES = {
    "length": "Choose from 'm', 'km', 'ft', 'mi', or a multiple such as '0.01 mi'.",
    "time": "Choose from 's', 'min', 'h', or a multiple such as '0.01 h'.",
    "speed": "Write it like 'km/h', 'mph' or 'm/s'.",
}


class Unstated(str):
    """A unit that nobody stated. It yields to a header's, and is trusted less."""


def size_or_none(unit: str, quantity: str) -> float | None:
    multiple, words = _split(unit)
    if quantity in ("flow", "density") and words:
        words = [word for word in words if word not in ("veh", "lane")]
    elif not words:
        return None
    return multiple * _SIZES[quantity].get(tuple(words), 0) or None


def size(unit: str, quantity: str, what: str = "") -> float:
    """The size of a unit of length, time or speed. `what` says where it was written."""
    if (found := size_or_none(unit, quantity)) is None:
        raise ValueError(f"{what or f'{quantity}_unit'} {unit!r} is unknown. {_EXAMPLES[quantity]}")
    return found


def is_rate(unit: str) -> bool:
    return any(word in HOURS for word in _split(unit)[1])


def per_lane(unit: str) -> bool:
    return "lane" in _split(unit)[1]


def usual_speed(*length_units: str) -> Unstated:
    """Those who measure in miles drive in miles an hour."""
    return Unstated("mph" if any(_split(unit)[1] == ["mi"] for unit in length_units) else "km/h")


def _split(unit: str) -> tuple[float, list[str]]:
    text = str(unit).strip().lower()
    multiple = re.match(r"(\d*\.?\d+)?", text)
    assert multiple is not None
    rest = text[multiple.end() :].strip(" .")
    words = [w for w in re.split(r"[\s_/]+", _SHORTHAND.get(rest, rest)) if w not in ("", "per")]
    singular = (word.removesuffix("s") if len(word) > 2 else word for word in words)
    return float(multiple[0] or 1), [_SHORT.get(word, word) for word in singular]
