"""Link lengths and geometry in kilometres, and the check of one against the other."""

from typing import Any

import numpy as np

from ..._model.checks import Floats
from ..parsing import units
from .survey import Survey, counted

_KM_PER_DEGREE = 111.195
_FITS = (0.85, 1.5)  # Stated length over drawn length, for a unit that is likely right…
_TOLERATED = (0.7, 2.0)  # …and for one that is not clearly wrong.


def measure(survey: Survey, check: bool) -> tuple[Floats, list[Any]]:
    """Each link's length and its points, or None for a link that cannot be placed."""
    lines = [_oriented(survey, *link) for link in survey.links[["tail", "head", "geometry"]].values]
    stated, factor = survey.links.length.to_numpy(float), units.length(survey.length_unit)
    lengths, placed = stated * factor, [line for line in lines if line is not None]
    if placed:
        if unplaced := len(lines) - len(placed):
            survey.notes.append(f"The map guesses the place of {counted(unplaced, 'link')}.")
        points = np.concatenate(placed)
        centre = complex(points.real.mean(), points.imag.mean())
        degrees = _are_degrees(survey.crs, points, centre)
        east = np.cos(np.radians(centre.imag)) if degrees else 1
        lines = [
            None if line is None else (line - centre).real * east + 1j * (line - centre).imag
            for line in lines
        ]
        drawn = np.array([np.nan if line is None else abs(np.diff(line)).sum() for line in lines])
        both = (drawn > 0) & (stated > 0)
        # The kilometres in one unit of the coordinates may be any of these.
        scales = [_KM_PER_DEGREE] if degrees else _projected_scales(survey)
        scale = scales[0] if scales else factor
        if both.any():
            ratio = float(np.median(stated[both] / drawn[both]))
            if check and scales:
                _check_unit(survey, ratio, scales)
            scale = scale if degrees else ratio * factor
        lines = [None if line is None else line * scale for line in lines]
        if missing := (np.isnan(lengths) & ~np.isnan(drawn)).sum():
            survey.notes.append(f"Measured the length of {counted(missing, 'link')} on the map.")
        lengths = np.where(np.isnan(lengths), drawn * scale, lengths)
    for name in survey.links["name"][np.isnan(lengths)]:
        raise ValueError(
            f"{survey.source}: link {name!r} has no length, and its nodes have no coordinates. "
            "Give one or the other."
        )
    return lengths, lines


def _oriented(survey: Survey, tail: str, head: str, line: Any) -> Any:
    start, end = survey.places.get(tail), survey.places.get(head)
    if start is None or end is None:
        return line
    if line is None:
        return np.array([start, end])
    backwards = abs(line[0] - end) + abs(line[-1] - start) < abs(line[0] - start) + abs(
        line[-1] - end
    )
    return line[::-1] if backwards else line


def _are_degrees(crs: str, points: Any, centre: complex) -> bool:
    if abs(points.real).max() > 180 or abs(points.imag).max() > 90:
        return False
    if crs:
        return any(word in crs for word in ("4326", "4269", "4258", "longlat", "wgs", "crs84"))
    # A sketch lies near its origin, or on whole numbers. A town does neither.
    spread = abs(points - centre).max()
    return bool(spread < min(5, abs(centre) / 4) and (points != points.round()).any())


def _projected_scales(survey: Survey) -> list[float]:
    if not any(letter.isdigit() for letter in survey.crs):
        return []
    metre, foot = units.KILOMETRES["m"], units.KILOMETRES["ft"]
    code = survey.crs.removeprefix("epsg:")
    if "utm" in code or (len(code) == 5 and code[:3] in ("326", "327", "258")):
        return [metre]
    return [foot, metre] if survey.short_unit.startswith("f") else [metre, foot]


def _check_unit(survey: Survey, ratio: float, scales: list[float]) -> None:
    factor = units.length(survey.length_unit)
    if any(_TOLERATED[0] <= ratio * factor / scale <= _TOLERATED[1] for scale in scales):
        return
    times = f"{ratio * factor / scales[0]:,.4g} times those on the map"
    for scale in scales:
        for unit, kilometres in units.KILOMETRES.items():
            if _FITS[0] <= ratio * kilometres / scale <= _FITS[1]:
                raise ValueError(
                    f"{survey.source}: read in {survey.length_unit!r}, the lengths are {times}. "
                    f"They are likely in {unit!r}: pass length_unit={unit!r}. "
                    "If the map is not to scale, pass check_lengths=False."
                )
    survey.notes.append(f"The lengths are {times}, and no other unit fits better.")
