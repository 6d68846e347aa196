"""Where the links lie and how long they are, and the check of one against the other."""

from typing import Any, NamedTuple

import numpy as np
import pyproj

from ..._model import georeference
from ..._model.checks import Floats
from ..._model.georeference import WGS84, Georeference, Points
from ..parsing import units
from ..reading import Reading, counted
from .raw_network import RawNetwork

_NOT_ON_EARTH = ("local", "none")  # What crs may say of plain coordinates.
_EARTH = pyproj.Geod(ellps="WGS84")
_FAR_APART = 0.05
_SWAP = "Exchange the two columns, so that x is the longitude and y the latitude"
_FITS = (0.85, 1.5)  # Stated length over drawn length, for a unit that is likely right…
_TOLERATED = (0.7, 2.0)  # …and for one that is not clearly wrong.


class Placed(NamedTuple):
    lengths: Floats  # In km, or NaN.
    lines: list[Any]  # Points in km from the middle, or None.
    georeference: Georeference | None = None
    confirmed: bool = False  # Whether the earth vouches for the lengths.


def place(raw: RawNetwork, reading: Reading) -> Placed:
    lines = [_oriented(raw, *link) for link in raw.links[["tail", "head", "geometry"]].values]
    kilometres = units.size(raw.length_unit, "length")
    lengths = raw.links.length.to_numpy(float) * kilometres
    if not (lengths > 0).any():
        lengths[:] = np.nan  # Files write 0 for "not known", too.
    placed = [k for k, line in enumerate(lines) if line is not None]
    if not placed:
        return Placed(lengths, lines)
    if unplaced := len(lines) - len(placed):
        reading.note(f"The map guesses the place of {counted(unplaced, 'link')}.")
    points = np.concatenate([lines[k] for k in placed])
    firsts = np.cumsum([0] + [len(lines[k]) for k in placed])[:-1]

    def along_links(steps: Floats) -> Floats:
        sums, steps = np.full(len(lines), np.nan), np.append(steps, 0)
        steps[firsts - 1] = 0  # From one link's end to the next one's start.
        sums[placed] = np.add.reduceat(steps, firsts)
        return sums

    drawn = along_links(abs(np.diff(points)))
    ratio = _median_ratio(lengths, drawn)
    crs = _crs(raw, reading, points, ratio / kilometres, np.isnan(lengths[placed]).any())
    if crs is None:
        scale = kilometres if np.isnan(ratio) else ratio
        middle, drawn = points.mean(), drawn * scale
        reference, confirmed = (
            Georeference(None, (middle.real, middle.imag), (1 / scale,) * 2),
            False,
        )
    else:
        if not _points_east_and_north(points.mean(), crs):  # The map would be mirrored.
            points, crs = georeference.transformed(points, crs), pyproj.CRS(WGS84)
        if crs.is_geographic and np.ptp(points.real) > 180:  # Across the date line.
            points = np.where(points.real < points.real.max() - 180, points + 360, points)
        degrees = georeference.transformed(points, crs)
        suits = georeference.suits(crs, degrees)
        if not suits:
            reading.doubt(f"The network lies far from where the CRS {crs.name!r} is of use.")
        if suits or crs.is_geographic:
            drawn = along_links(_between(degrees[:-1], degrees[1:]))
        else:  # Its origin is likelier to be wrong than its unit.
            drawn = drawn * crs.axis_info[0].unit_conversion_factor / 1000
        reference = _flat_map(points, crs)
        confirmed = _check_unit(raw, reading, _median_ratio(lengths, drawn))
        # 0 is no length for a link whose ends lie far apart, unless it is a connector.
        real = ~raw.at_zones() & raw.links.time.isna() & ~raw.links.kind.str.contains("connector")
        lengths[(lengths == 0) & (drawn > _FAR_APART) & real] = np.nan
    if measured := (np.isnan(lengths) & ~np.isnan(drawn)).sum():
        reading.assumed.add("length")
        text = f"Measured the length of {counted(measured, 'link')} on the map"
        if crs is None and np.isnan(ratio) and isinstance(raw.length_unit, units.Unstated):
            reading.doubt(
                f"{text}, taking coordinates to be in {raw.length_unit}. "
                "If they are not, pass crs or length_unit."
            )
        else:
            reading.note(f"{text}.")
    flat = np.split(georeference.from_source(points, reference), firsts[1:])
    for k, line in zip(placed, flat, strict=True):
        lines[k] = line
    return Placed(np.where(np.isnan(lengths), drawn, lengths), lines, reference, confirmed)


def _oriented(raw: RawNetwork, tail: str, head: str, line: Any) -> Any:
    start, end = raw.places.get(tail), raw.places.get(head)
    if start is None or end is None:
        return line
    if line is None:
        return np.array([start, end])
    forwards = abs(line[0] - start) + abs(line[-1] - end)
    return line[::-1] if abs(line[0] - end) + abs(line[-1] - start) < forwards else line


def _median_ratio(stated: Floats, drawn: Floats) -> float:
    both = (stated > 0) & (drawn > 0)
    return float(np.median(stated[both] / drawn[both])) if both.any() else np.nan


def _between(starts: Points, ends: Points) -> Floats:
    """Kilometres over the earth between points in degrees."""
    coordinates = (part.tolist() for part in (starts.real, starts.imag, ends.real, ends.imag))
    return np.array(_EARTH.inv(*coordinates)[2]) / 1000


def _points_east_and_north(middle: complex, crs: pyproj.CRS) -> bool:
    """A grid may be turned a little. But some have an axis to the south, or to the west."""
    step = 1e-4 if crs.is_geographic else 1.0
    here, along_x, along_y = georeference.transformed(middle + step * np.array([0, 1, 1j]), crs)
    x, y = (
        complex((end - here).real * np.cos(np.radians(here.imag)), (end - here).imag)
        for end in (along_x, along_y)
    )
    return not (x.real < abs(x.imag) or y.imag < abs(y.real))


def _flat_map(points: Points, crs: pyproj.CRS) -> Georeference:
    """A map in km that is true to scale in its middle."""
    middle, step = points.mean(), 1e-4 if crs.is_geographic else 1.0
    here, *near = georeference.transformed(middle + step * np.array([0, 1, 1j]), crs)
    east, north = step / _between(np.full(2, here), np.array(near))
    return Georeference(crs.to_string(), (middle.real, middle.imag), (east, north))


def _crs(
    raw: RawNetwork, reading: Reading, points: Points, ratio: float, needed: bool
) -> pyproj.CRS | None:
    """The stated CRS if the points bear it out, or else degrees if they look so.

    `ratio` is that of stated to drawn lengths, as bare numbers. It is near 1 for a plain sketch.
    """
    given = reading.options.crs or raw.crs
    if given and str(given).lower() in _NOT_ON_EARTH:
        return None
    like_degrees = _look_like_degrees(points) and not _FITS[0] <= ratio <= _TOLERATED[1]
    if given:
        try:
            return _borne_out(georeference.parse_crs(given), points, like_degrees)
        except ValueError as error:
            if reading.options.crs or (needed and not like_degrees):
                raise ValueError(f"{raw.source}: {error}") from None
            reading.doubt(str(error))
    if like_degrees:
        reading.note("Took the coordinates for longitude and latitude. If not, pass crs.")
        return pyproj.CRS(WGS84)
    if (
        _look_like_degrees(points.imag + 1j * points.real)
        and not _FITS[0] <= ratio <= _TOLERATED[1]
    ):
        text = (
            f"the coordinates look swapped, as in {_example(points)}. {_SWAP}, or pass crs='local'."
        )
        if needed:
            reading.refuse(raw.source, text)
        else:
            reading.doubt(text[0].upper() + text[1:])
    reading.note("No CRS is known, so to_geojson will need one.")
    return None


def _borne_out(crs: pyproj.CRS, points: Points, like_degrees: bool) -> pyproj.CRS:
    degrees = georeference.transformed(points, crs)
    if not georeference.on_earth(degrees) or (crs.is_projected and like_degrees):
        raise ValueError(
            f"Coordinates such as {_example(points)} do not fit the CRS {crs.name!r}. "
            "See that x is east, or the longitude, and y the latitude, and pass the right crs."
        )
    return crs


def _example(points: Points) -> str:
    return f"({points[0].real:.8g}, {points[0].imag:.8g})"


def _look_like_degrees(points: Points) -> bool:
    """A sketch lies near its origin, or on whole numbers. A town does neither."""
    if abs(points.real).max() > 180 or abs(points.imag).max() > 90:
        return False
    middle = points.mean()
    return bool(
        abs(points - middle).max() < min(5, abs(middle) / 4) and (points != points.round()).any()
    )


def _check_unit(raw: RawNetwork, reading: Reading, ratio: float) -> bool:
    """Whether the stated lengths, which are `ratio` times those on the earth, are about right."""
    if np.isnan(ratio) or _FITS[0] <= ratio <= _FITS[1] or not reading.options.check_lengths:
        return True
    text = f"in {raw.length_unit!r}, the lengths are {ratio:,.4g} times those on the map."
    size = units.size(raw.length_unit, "length")
    fit = [u for u, km in units.KILOMETRES.items() if _FITS[0] <= ratio * km / size <= _FITS[1]]
    if not fit:
        reading.doubt(f"Read {text} No other unit fits.")
    elif _TOLERATED[0] <= ratio <= _TOLERATED[1]:
        reading.doubt(f"Read {text} If they are in {fit[0]!r}, pass length_unit={fit[0]!r}.")
    else:
        reading.refuse(
            raw.source,
            f"read {text} They are likely in {fit[0]!r}: pass length_unit={fit[0]!r}. "
            "If the map is not to scale, pass check_lengths=False.",
        )
    return False
