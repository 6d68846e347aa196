"""Points and lines, from WKT, GeoJSON or a list of pairs."""

import re
from typing import Any

import numpy as np
import shapely

from ..._model.georeference import Points
from .table import Table

_WKT_HEAD = re.compile(r"\s*(?:srid=\d+;)?\s*(multilinestring|linestring|point|)\s*(?:zm?|m)?\s*")
_GEOJSON = re.compile(r"""["']coordinates["']\s*:\s*([\[(][^"'{}]*[\])])""")
_PAIR = re.compile(r"[\[(]([^\[\]()]*)[\])]")


def points_of(table: Table) -> list[Any]:
    """Each row's geometry as complex numbers x + iy, or None where there is none."""
    found = []
    for k, text in enumerate(table.words("geometry")):
        try:
            points = _points(text)
        except (ValueError, shapely.errors.ShapelyError):
            points = np.array([np.nan])
        if not np.isfinite(points).all():
            table.fail(
                k,
                f"the geometry {table.cells['geometry'][k][:40]!r} cannot be read. "
                "Write it as WKT, such as LINESTRING (x y, x y), or as GeoJSON, or leave it blank.",
            )
        found.append(points if len(points) else None)
    return found


def lines_of(table: Table) -> list[Any]:
    return [None if line is None or len(line) < 2 else line for line in points_of(table)]


def _points(text: str) -> Points:
    if text.startswith("{"):
        if "polygon" in text or not (coordinates := _GEOJSON.search(text)):
            raise ValueError
        text = coordinates[1]
    if text.startswith(("[", "((")):  # Any depth of lists, in JSON's spelling or in Python's.
        pairs = (pair.split(",") for pair in _PAIR.findall(text) if pair.strip())
        return np.array([complex(float(x), float(y)) for x, y, *_ in pairs])
    return _from_wkt(text)


def _from_wkt(text: str) -> Points:
    """Shapely would refuse an SRID, a missing keyword or a line of one point, so the head goes."""
    _, keyword, body = _WKT_HEAD.split(text, maxsplit=1)
    if not body:
        return np.empty(0, complex)
    if not body.startswith(("(", "empty")):
        body = f"({body})"
    shape = shapely.from_wkt(f"{keyword if keyword == 'multilinestring' else 'multipoint'} {body}")
    return shapely.get_coordinates(shape).view(complex).ravel()
