"""Map tiles under a network. The browser fetches them; this tells it where they lie."""

from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np

from ..._model import Network, checks, georeference
from ..._model.georeference import Points

_DEGREE = 3  # Of the fitted polynomials. Across a region, they are off by less than a metre.
_OSM_CREDIT = "© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"


class Basemap(NamedTuple):
    address: str
    credit: str
    link: str


def checked_basemap(address: Any, attribution: str | None, network: Network) -> Basemap | None:
    if address is None:
        return None
    parts = urlsplit(address if isinstance(address, str) else "")
    if parts.scheme not in ("http", "https") or not all(f"{{{k}}}" in address for k in "zxy"):
        raise ValueError(
            f"basemap must be the address of map tiles, not {address!r}. "
            "Give one like 'https://tiles.example.org/{z}/{x}/{y}.png'."
        )
    if not (network.georeference and network.georeference.crs):
        raise ValueError(
            "This network's place on the earth is not known, so it cannot have a basemap. "
            "Read it with its CRS, as in crs='EPSG:32633'."
        )
    host = parts.hostname or ""
    is_osm = f".{host}".endswith((".openstreetmap.org", ".osm.org"))
    credit, link = _OSM_CREDIT if is_osm else (f"Tiles from {host}", "")
    if attribution is not None:  # OpenStreetMap's own credit cannot be left out.
        credit = checks.name(attribution, "attribution") + f" · {credit}" * is_osm
    return Basemap(address.replace("{s}", "a").replace("{r}", ""), credit, link)


def placement(basemap: Basemap, network: Network, middle: complex, size: float) -> dict[str, Any]:
    """Polynomials from the map to the tiles' square, and back. Both count from the middle."""
    reference = network.georeference
    assert reference is not None
    steps = np.linspace(-size, size, 9)
    on_map = (steps[:, None] + 1j * steps).ravel()
    source = georeference.to_source(middle + on_map, reference)
    degrees = georeference.transformed(source, georeference.parse_crs(reference.crs))
    # Web Mercator, from 0 to 1, eastwards and southwards.
    east = np.unwrap(degrees.real, period=360) / 360 + 0.5
    south = 0.5 - np.arcsinh(np.tan(np.radians(degrees.imag))) / (2 * np.pi)
    on_tiles = east + 1j * south
    centre = on_tiles[len(on_tiles) // 2]
    return basemap._asdict() | {
        "centre": [centre.real, centre.imag],
        "toTiles": _fit(on_map, on_tiles - centre),
        "toMap": _fit(on_tiles - centre, on_map),
    }


def _fit(given: Points, wanted: Points) -> list[list[float]]:
    """For each term: its powers of x and y, and its factors for the new x and the new y."""
    powers = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
    terms = np.column_stack([given.real**i * given.imag**j for i, j in powers])
    sizes = abs(terms).max(axis=0)
    factors = np.linalg.lstsq(terms / sizes, wanted)[0] / sizes
    return [[i, j, f.real, f.imag] for (i, j), f in zip(powers, factors.tolist(), strict=True)]
