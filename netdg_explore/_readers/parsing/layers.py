"""Tables from the layers of a GIS. GeoJSON needs no other package, and the rest need pyogrio."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import shapely

from ..._model.georeference import WGS84
from ..reading import Reading, listed
from . import files, headers
from .headers import Schema
from .table import Table, cell

# How each kind of file begins. GDAL goes by the content, and some formats name other sources.
_SQLITE = b"SQLite format 3"
_BEGINNINGS = {".gpkg": _SQLITE, ".sqlite": _SQLITE, ".shp": b"\0\0\x27\x0a"}
_JSON = (".geojson", ".json")


def is_layer(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in (
        *_BEGINNINGS,
        *_JSON,
    )


def layer_names(source: str | PathLike[str], reading: Reading) -> list[str]:
    """Those of a file that can hold several."""
    path = Path(source).expanduser()
    if _BEGINNINGS.get(path.suffix.lower()) != _SQLITE:
        return []
    with _gdal(path, reading) as pyogrio:
        return pyogrio.list_layers(path)[:, 0].tolist()


def from_layer(path: Path, schema: Schema, reading: Reading) -> Table:
    if path.suffix.lower() in _JSON:
        return _from_geojson(path, schema, reading)
    with _gdal(path, reading) as pyogrio:
        layers = pyogrio.list_layers(path).tolist()
    layer = _chosen(path, layers, schema)
    with _gdal(path, reading) as pyogrio:
        about, _, shapes, columns = pyogrio.raw.read(
            path,
            layer=layer,
            force_2d=True,
            datetime_as_string=True,
            max_features=schema.most_rows + 1,
            encoding=reading.options.encoding if path.suffix.lower() == ".shp" else None,
        )
        header, columns = list(about["fields"]), list(columns)
        if shapes is not None:
            header, columns = [*header, "geometry"], [*columns, shapely.from_wkb(shapes)]
    files.check_count(path, len(columns[0]) if columns else 0, schema.most_rows)
    reading.used_parts.add((path, layer))
    rows = enumerate((list(map(cell, row)) for row in zip(*columns, strict=True)), start=1)
    source = str(path) if len(layers) == 1 else f"{path}, layer {layer!r}"
    table = Table.of(source, header, rows, schema, reading)
    table.crs = about["crs"]
    return table


def _chosen(path: Path, layers: list[list[Any]], schema: Schema) -> str:
    """The layer that has the table's name, or else the only one with its kind of shapes."""
    named = [name for name, _ in layers if headers.names_table(name, schema)]
    shaped = [name for name, shape in layers if schema.shape and schema.shape in (shape or "")]
    found = named[:1] or shaped or [name for name, _ in layers]
    if len(found) != 1:
        raise ValueError(
            f"{path} has the layers [{listed(found, 12)}]. Name the right one {schema.name!r}, or "
            "pass geopandas.read_file(path, layer=...)."
        )
    return found[0]


@contextmanager
def _gdal(path: Path, reading: Reading) -> Iterator[Any]:
    suffix = path.suffix.lower()
    if not files.load(path, reading).startswith(_BEGINNINGS[suffix]):
        raise ValueError(f"{path} is not what its ending {suffix} says. Save the layer again.")
    if suffix == ".shp" and (attributes := path.with_suffix(".dbf")).is_file():
        files.check_size(attributes, attributes.stat().st_size)
    try:
        import pyogrio
    except ImportError:
        raise ValueError(
            f"To read {path.name}, install the extra 'gis': pip install pyogrio. "
            "Or save the layer as GeoJSON, or pass a GeoDataFrame from GeoPandas."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL has a remark for each odd value.
            yield pyogrio
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise ValueError(
            f"{path} cannot be read: {error}. Keep all of a shapefile's parts in one folder, "
            "or save the layer again."
        ) from None


def _from_geojson(path: Path, schema: Schema, reading: Reading) -> Table:
    content = files.read(path, reading)
    try:
        layer = json.loads(content)
        records = [
            ({"id": feature["id"]} if "id" in feature else {})
            | (feature.get("properties") or {})
            | {"geometry": feature.get("geometry") and json.dumps(feature["geometry"])}
            for feature in layer["features"]
        ]
        crs = layer["crs"]["properties"]["name"] if layer.get("crs") else WGS84
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{path} is not a GeoJSON FeatureCollection ({error}). Save the layer again."
        ) from None
    files.check_count(path, len(records), schema.most_rows)
    header = list(dict.fromkeys(name for record in records for name in record))
    rows = enumerate(([cell(record.get(name)) for name in header] for record in records), start=1)
    table = Table.of(str(path), header, rows, schema, reading)
    table.crs = crs
    return table
