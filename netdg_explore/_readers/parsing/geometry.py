"""Points and lines, from WKT, GeoJSON or a list of pairs."""

import re
from typing import Any

import numpy as np

from .table import Table

_WKT_WORDS = re.compile(r"^\s*(srid=\d+;)?\s*((multi)?linestring|point)\s*(zm?|m)?|[()]|empty")
_GEOJSON = re.compile(r"""["']coordinates["']\s*:\s*([\[(][^"'{}]*[\])])""")
_PAIR = re.compile(r"[\[(]([^\[\]()]*)[\])]")


def points_of(table: Table) -> list[Any]:
    """Each row's geometry as complex numbers x + iy, or None where there is none."""
    found = []
    for k, text in enumerate(table.words("geometry")):
        try:
            points = np.array([complex(float(x), float(y)) for x, y, *_ in _pairs(text)])
        except ValueError:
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


def _pairs(text: str) -> list[list[str]]:
    if text.startswith("{"):
        if "polygon" in text or not (coordinates := _GEOJSON.search(text)):
            raise ValueError
        text = coordinates[1]
    if text.startswith(("[", "((")):
        return [pair.split(",") for pair in _PAIR.findall(text) if pair.strip()]
    body = _WKT_WORDS.sub(" ", text)
    return [pair.split() for pair in body.split(",")] if body.strip() else []
