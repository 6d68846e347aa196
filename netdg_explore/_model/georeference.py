"""Where on the earth a network's geometry lies."""

import ast
import re
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import checks

if TYPE_CHECKING:
    from pyproj import CRS

Points = NDArray[np.complex128]  # x + iy
WGS84 = "EPSG:4326"
_MARGIN = 10  # Degrees. People use a projection well beyond the area that it was made for.


@dataclass(frozen=True)
class Georeference:
    """The point (x, y) of a geometry lay at `origin` + (x, y) × `scale` in its source.

    `crs` is the source's coordinate reference system, if that is known.
    """

    crs: str | None = None
    origin: tuple[float, float] = (0.0, 0.0)
    scale: tuple[float, float] = (1.0, 1.0)

    def __post_init__(self) -> None:
        if self.crs is not None:
            checks.name(self.crs, "Georeference crs")
        for field in ("origin", "scale"):
            pair = checks.array(getattr(self, field), f"Georeference {field}")
            if len(pair) != 2:
                raise ValueError(f"Georeference {field} must be two numbers, for x and y.")
            checks.set_frozen_fields(self, **{field: tuple(pair.tolist())})


def to_source(points: Points, reference: Georeference) -> Points:
    east, north = reference.scale
    return np.add(points.real * east + 1j * points.imag * north, complex(*reference.origin))


def from_source(points: Points, reference: Georeference) -> Points:
    shifted, (east, north) = points - complex(*reference.origin), reference.scale
    return np.add(shifted.real / east, 1j * shifted.imag / north)


def parse_crs(given: Any) -> "CRS":
    """Anything that pyproj takes, and the spellings of older tools."""
    import pyproj

    if old := re.match(r"\W*(?:init\W+)?epsg\W*(\d+)\W*(?:no_defs.*)?$", str(given), re.IGNORECASE):
        given = f"EPSG:{old[1]}"
    elif str(given).lower() in ("longlat", "crs84"):
        given = WGS84
    elif isinstance(given, str) and given.startswith("{'") and len(given) < 1000:
        with suppress(ValueError, SyntaxError):  # OSMnx once saved a dict as Python prints it.
            given = ast.literal_eval(given)
    try:
        crs = pyproj.CRS.from_user_input(given)
        with _offline():
            pyproj.Transformer.from_crs(crs, WGS84)
    except (pyproj.exceptions.ProjError, TypeError):
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise ValueError(
            f"The CRS {reprlib.repr(given)} is unknown. Give one like crs='EPSG:32633'."
        )
    return crs


def transformed(points: Points, source: Any, target: Any = WGS84) -> Points:
    """Points in another CRS, by default as longitude and latitude. Impossible ones are NaN."""
    import pyproj

    with _offline():
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        x, y = transformer.transform(points.real.tolist(), points.imag.tolist())
    pairs = np.column_stack([x, y])
    return np.where(np.isfinite(pairs), pairs, np.nan) @ np.array([1, 1j])


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ may be set to fetch grids, which move a point by metres at most, and may fail to."""
    from pyproj import network

    was_enabled = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        yield
    finally:
        network.set_network_enabled(was_enabled)


def on_earth(degrees: Points) -> bool:
    return bool((abs(degrees.real) <= 360).all() and (abs(degrees.imag) <= 90).all())


def suits(crs: "CRS", degrees: Points) -> bool:
    """Whether most of the points lie in or near the part of the world that a CRS is for."""
    if crs.area_of_use is None:
        return _is_true_to_scale(crs, degrees[len(degrees) // 2])
    west, south, east, north = crs.area_of_use.bounds
    width = east - west if east > west else east - west + 360
    across = (degrees.real - west + _MARGIN) % 360 <= width + 2 * _MARGIN
    along = (south - _MARGIN <= degrees.imag) & (degrees.imag <= north + _MARGIN)
    return bool((across & along).mean() > 0.5)


def _is_true_to_scale(crs: "CRS", point: complex) -> bool:
    """A conic or transverse projection is made for one region. Others may stretch anywhere."""
    import pyproj

    if not re.search(r'METHOD\["[^"]*(Conic|Transverse)', crs.to_wkt()):
        return True
    return abs(pyproj.Proj(crs).get_factors(point.real, point.imag).parallel_scale - 1) < 0.05
