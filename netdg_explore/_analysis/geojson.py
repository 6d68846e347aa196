"""A network, or a result's totals, as a layer for a GIS."""

from __future__ import annotations

import json
import math
import warnings
from itertools import pairwise
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr

from .._model import Network, Road, files, georeference
from .._model.georeference import Georeference
from .comparison import FIGURE_UNITS
from .summary import summary

_DECIMALS = 7  # Of a degree: about a centimetre.


def to_geojson(
    result_or_network: xr.Dataset | Network,
    path: str | PathLike[str] | None = None,
    *,
    crs: Any = None,
) -> str:
    """Write a network, or a result's totals, as a GeoJSON layer (RFC 7946) for a GIS.

    Parameters
    ----------
    result_or_network : xarray.Dataset or Network
        Its roads need a `geometry`.
    path : str or path-like, optional
        A file to write the text to as well.
    crs : str, int or pyproj.CRS, optional
        The coordinate reference system that the network's coordinates were given in, such as
        "EPSG:32633". It is needed where no reader could tell.

    Returns
    -------
    str
        Each road is a feature with its name, label and length and, for a result, its `summary`.
        A property such as `delay_unit` gives each figure's unit.

    Examples
    --------
    >>> import json
    >>> road = nd.Road("a", 700, geometry=[(14.42, 50.08), (14.43, 50.08)])
    >>> json.loads(nd.to_geojson(nd.Network([road]), crs="EPSG:4326"))["features"][0]["geometry"]
    {'type': 'LineString', 'coordinates': [[14.42, 50.08], [14.43, 50.08]]}
    """
    if isinstance(result_or_network, Network):
        network, roads = result_or_network, list(result_or_network.roads)
        totals: list[dict[Any, float]] = [{}] * len(roads)
    else:
        network, table = Network.from_dataset(result_or_network), summary(result_or_network)[:-1]
        roads, totals = [network.road(name) for name in table.index], table.to_dict("records")
    text = layer_text(network, roads, totals, crs)
    if path is not None:
        files.write_text(path, text)
    return text


def layer_text(
    network: Network, roads: list[Road], totals: list[dict[Any, float]], crs: Any = None
) -> str:
    """`totals` has a row of `summary` or of `compare` for each road."""
    shapes = _shapes(roads, network.georeference or Georeference(), crs)
    features = [
        {
            "type": "Feature",
            "properties": _properties(road, figures, network.units),
            "geometry": shapes.get(road.name),
        }
        for road, figures in zip(roads, totals, strict=True)
    ]
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'


def _properties(
    road: Road, figures: dict[Any, float], units: tuple[str, str] | None
) -> dict[str, Any]:
    properties: dict[str, Any] = {"name": road.name, "label": road.label}
    for column, value in {"length": road.length, **figures}.items():
        figure, *which = (column,) if isinstance(column, str) else column
        properties["_".join([figure, *which])] = value if math.isfinite(value) else None
        if units:
            unit = FIGURE_UNITS.get(figure, "{length}")
            properties[f"{figure}_unit"] = unit.format(length=units[0], time=units[1])
    return properties


def _shapes(roads: list[Road], reference: Georeference, crs: Any) -> dict[str, Any]:
    """The line of each road that has one, in longitude and latitude."""
    drawn = {road.name: road.geometry for road in roads if road.geometry}
    if not drawn:
        raise ValueError(
            "No road has a geometry, so there is nothing to put on a map. "
            "Give the reader the nodes' coordinates, or each Road its geometry."
        )
    if (crs or reference.crs) is None:
        raise ValueError(
            "The CRS of this network's coordinates is not known, so it cannot be placed on the "
            "earth. Pass the one that they were given in, as in crs='EPSG:32633'."
        )
    system = georeference.parse_crs(crs or reference.crs)
    points = np.concatenate(list(drawn.values())) @ np.array([1, 1j])
    degrees = georeference.transformed(georeference.to_source(points, reference), system)
    if not georeference.on_earth(degrees):
        raise ValueError(
            f"In the CRS {system.name!r} the coordinates are not on the earth. "
            "Pass the crs that they were given in."
        )
    if not georeference.suits(system, degrees):
        warnings.warn(f"The network lies far from where {system.name!r} is used.", stacklevel=4)
    if missing := [road.name for road in roads if not road.geometry]:
        warnings.warn(
            f"The layer has no line for {len(missing):,} of the roads, such as {missing[0]!r}, "
            "since they have no geometry.",
            stacklevel=4,
        )
    lines = np.split(degrees, np.cumsum([len(line) for line in drawn.values()])[:-1])
    return {name: _shape(line) for name, line in zip(drawn, lines, strict=True)}


def _shape(line: georeference.Points) -> dict[str, Any]:
    """A line that crosses the antimeridian is cut there, as RFC 7946 asks."""
    east, north = np.unwrap((line.real + 180) % 360 - 180, period=360), line.imag
    if abs(east).max() <= 180:
        return {"type": "LineString", "coordinates": _positions(np.column_stack([east, north]))}
    parts: list[list[tuple[float, float]]] = [[(east[0], north[0])]]
    shift = 0.0
    for (x0, y0), (x1, y1) in pairwise(zip(east, north, strict=True)):
        if abs(x1 - shift) > 180:
            edge = math.copysign(180, x1 - shift)
            y = y0 + (y1 - y0) * (edge + shift - x0) / (x1 - x0)
            parts[-1].append((edge, y))
            parts.append([(-edge, y)])
            shift += 2 * edge
        parts[-1].append((x1 - shift, y1))
    lines = [_positions(part) for part in parts if len(set(part)) > 1]
    return {"type": "MultiLineString", "coordinates": lines}


def _positions(points: Any) -> list[list[float]]:
    return np.round(points, _DECIMALS).tolist()
