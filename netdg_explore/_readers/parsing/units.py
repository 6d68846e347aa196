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
}
_SHORT = {word: short for short, words in _SPELLINGS.items() for word in [short, *words.split()]}
_SPEEDS = {"mph": "mi/h", "kph": "km/h", "kmh": "km/h", "kmph": "km/h", "mps": "m/s", "fps": "ft/s"}


def length(unit: str, what: str = "length_unit") -> float:
    return _factor(unit, KILOMETRES, what)


def time(unit: str, what: str = "time_unit") -> float:
    return _factor(unit, HOURS, what)


def speed(unit: str, what: str = "speed_unit") -> float:
    text = str(unit).strip().lower()
    parts = re.split("/| per ", _SPEEDS.get(text, text))
    if len(parts) != 2:
        raise ValueError(f"{what} {unit!r} is unknown. Write it like 'km/h', 'mph' or 'm/s'.")
    return length(parts[0], what) / time(parts[1], what)


def _factor(unit: str, table: dict[str, float], what: str) -> float:
    match = re.fullmatch(r"\s*(\d*\.?\d+)?\s*([a-z]+)\.?\s*", str(unit).lower())
    word = match[2] if match else ""
    short = _SHORT.get(word) or (_SHORT.get(word.removesuffix("s")) if len(word) > 2 else None)
    if not match or short not in table or float(match[1] or 1) == 0:
        raise ValueError(
            f"{what} {unit!r} is unknown. Choose from {', '.join(map(repr, table))}, "
            f"or a multiple such as '0.01 {list(table)[-1]}'."
        )
    return float(match[1] or 1) * table[short]
