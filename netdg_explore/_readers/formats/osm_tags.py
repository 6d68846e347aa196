"""What OpenStreetMap's tags mean, as OSMnx leaves them on the edges of a graph."""

import re
from statistics import mean
from typing import Any

import numpy as np

from ..._model.checks import Floats
from ..building.defaults import KINDS, chief_kind
from ..building.raw_network import has_opposite
from ..parsing import units
from ..parsing.table import Table, identifier
from ..reading import counted, listed

NOT_FOR_CARS = {
    *("footway", "path", "pedestrian", "steps", "corridor", "elevator", "escalator", "platform"),
    *("cycleway", "bridleway", "track", "busway", "bus_guideway", "raceway", "via_ferrata"),
    *("construction", "proposed", "planned", "abandoned", "disused", "razed", "no"),
    *("rest_area", "services", "bus_stop", "crossing", "emergency_bay", "escape"),
    *("sidewalk", "crosswalk", "bikeway", "walk", "bike", "shared_use_path", "trail"),
    *("rail", "railway", "light_rail", "tram", "subway", "monorail", "funicular", "narrow_gauge"),
}
_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")  # The first that is set decides.
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "bus", "psv", "military"}
_CLOSED_SERVICE = {"emergency_access", "parking", "parking_aisle", "private"}
_IMPLICIT = ("maxspeed:type", "source:maxspeed", "zone:maxspeed")
_WAYS = {  # The codes of OSM and of common GIS data.
    "": "untagged",
    **dict.fromkeys(["yes", "true", "1", "t", "y", "ft"], "along"),
    **dict.fromkeys(["no", "false", "0", "f", "n", "b", "both"], "both"),
    **dict.fromkeys(["-1", "reverse", "tf"], "against"),
}
TAGS = (
    *("highway", "area", "service", "junction", "oneway", "reversed", "ref", "osmid", *_ACCESS),
    *("lanes", "lanes:forward", "lanes:backward", "lanes:both_ways"),
    *("speed_kph", "maxspeed", "maxspeed:forward", "maxspeed:backward", *_IMPLICIT),
)
# Limits in km/h that a tag such as DE:urban implies, from the OSM wiki by way of OSMnx 2.1, and
# from OSRM's profile for cars where that is nearer to the law.
# For each kind of place: the commonest limit, and the countries with another.
_LIMITS: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru ph", 40: "ar", 60: "by ru za", 65: "ca-ab", 70: "uz"}),
    "rural": (
        90,
        {70: "be-bru be-vlg se", 75: "ca-qc", 80: "ca-bc ca-on ch dk fi fr nl no ph rs"}
        | {100: "at de uz za", 110: "ar"},
    ),
    "trunk": (110, {90: "es sk", 100: "at ch fi nl pt ro rs", 120: "be bg"}),
    "motorway": (
        130,
        {100: "ca-qc ph", 110: "by no ru uz", 112.65: "gb uk", 120: "be ch de es fi pt"}
        | {140: "bg pl"},
    ),
    "living_street": (20, {7: "de", 10: "rs", 30: "uz"}),
    "expressway": (120, {}),
    "nsl": (60, {80: "ca-sk"}),
}
_EVERYWHERE = {
    **{"nsl_restricted": 48.28, "nsl_single": 96.56, "nsl_dual": 112.65, "express": 100},
    **{"bicycle_road": 30, "cyclestreet": 30, "pedestrian_zone": 20, "motorway_urban": 90},
    **{"urban_motorway": 80, "urban_trunk": 80, "urban:primary": 60, "urban:secondary": 60},
}
_KMH = {"km": 1, "kph": 1, "mph": units.KILOMETRES["mi"], "knots": 1.852}  # "kmph" holds "mph".
_NUMBER = r"\d+(?:[.,]\d{1,2}(?!\d)|\.\d+)?"


def items(text: str) -> list[str]:
    """The values of a tag. OSMnx lists them where it has joined several ways into one edge."""
    if not (text.startswith("[") and text.endswith("]")):
        return [text] if text else []
    found = re.findall(r"""'((?:[^'\\]|\\.)*)'|"([^"]*)"|([^\s,\[\]]+)""", text)
    values = (re.sub(r"\\(['\\])", r"\1", "".join(groups)) for groups in found)
    return [value for value in values if value.lower() not in ("", "nan", "none")]


def has_classes(edges: Table) -> bool:
    """Whether a column named highway holds OSM's classes, and not a road's number or a flag."""
    known = (NOT_FOR_CARS | KINDS) - {"no"}
    return any(_words(word) & known for word in set(edges.words("highway")))


def drivable(edges: Table, untagged_too: bool = False) -> Any:
    """As OSMnx's "drive_service" filter, but for more of the ways to say that cars are barred."""
    # A graph of someone's own making has no such tags, and is all roads.
    is_osm = (any(edges.words("highway")) and not untagged_too) or any(edges.words("osmid"))
    tags = zip(*map(edges.words, ("highway", "area", "service", *_ACCESS)), strict=True)
    kept = np.array(
        [
            (bool(highway) or not is_osm)
            and not _words(highway) & NOT_FOR_CARS
            and "yes" not in _words(area)
            and not _words(service) & _CLOSED_SERVICE
            and not _words(next(filter(None, access), "")) & _CLOSED
            for highway, area, service, *access in tags
        ],
        bool,
    )
    if left_out := (~kept).sum():
        edges.reading.note(f"Left out {counted(left_out, 'edge')} not for cars.")
    return kept


def kinds(edges: Table) -> list[str]:
    return [chief_kind(_words(word)) for word in edges.words("highway")]


def labels(edges: Table, column: str) -> list[str]:
    both = zip(edges.texts(column), edges.texts("ref"), strict=True)
    return [" / ".join(items(name or ref)) for name, ref in both]


def ways(edges: Table) -> Any:
    """For each edge, "along", "against", "both", "untagged" or "unclear"."""
    words = [identifier(word) for word in edges.words("oneway")]
    codes = _WAYS | ({"f": "along", "t": "against"} if "b" in words else {})  # Geofabrik's.
    return np.array([codes.get(word, "unclear") for word in words], str)


def marked_one_way(edges: Table) -> Any:
    return np.isin(ways(edges), ["along", "against"])


def on_roundabouts(edges: Table) -> list[bool]:
    return ["roundabout" in word for word in edges.words("junction")]


def implies_one_way(edges: Table) -> Any:
    """Any other way with no oneway tag is two-way."""
    tags = zip(edges.words("junction"), edges.words("highway"), strict=True)
    implying = {"roundabout", "circular", "motorway", "motorway_link"}
    return np.array([bool(_words(" ".join(both)) & implying) for both in tags], bool)


def lanes(edges: Table, tails: list[str], heads: list[str], directed: bool) -> Floats:
    """Those in each edge's own direction. On a two-way street, the plain tag counts both."""
    total, forward, backward, middle = (
        np.array([min(_numbers(word), default=np.nan) for word in edges.words(tag)])
        for tag in ("lanes", "lanes:forward", "lanes:backward", "lanes:both_ways")
    )
    alone = (ways(edges) != "both") & directed & ~has_opposite(tails, heads)
    one_way = marked_one_way(edges) | alone
    shared = total - np.nan_to_num(middle)
    own = _by_direction(
        edges,
        np.where(np.isnan(forward), shared - backward, forward),
        np.where(np.isnan(backward), shared - forward, backward),
        directed,
    )
    two_way = np.maximum(1, np.where(np.isnan(own), shared / 2, own))
    tagged = np.where(ways(edges) == "against", backward, forward)
    return np.where(one_way, np.where(np.isnan(tagged), total, tagged), two_way)


def speeds(edges: Table, directed: bool, bare_unit: str = "km/h") -> Floats:
    """OSMnx's own speed if it has added one, or else the limit, stated or implied."""

    def first_known(*tags: str) -> Floats:
        speed = np.full(len(edges), np.nan)
        for tag in filter(edges.__contains__, tags):
            words, bare = edges.words(tag), units.size(edges.units.get(tag, bare_unit), "speed")
            limits = {word: _limit(word, bare) for word in set(words)}
            speed = np.where(np.isnan(speed), [limits[word] for word in words], speed)
        return speed

    forward = first_known("speed_kph", "maxspeed:forward", "maxspeed", *_IMPLICIT)
    backward = first_known("speed_kph", "maxspeed:backward", "maxspeed", *_IMPLICIT)
    speed = _by_direction(edges, forward, backward, directed)
    if unread := sorted(
        {w for w, s in zip(edges.words("maxspeed"), speed, strict=True) if w and s != s}
    ):
        edges.reading.note(f"Found no speed in the limits {listed(unread)}.")
    return speed


def _by_direction(edges: Table, forward: Floats, backward: Floats, directed: bool) -> Floats:
    """The value for each edge's direction along its way, or the mean if that is not known."""
    against = np.array(edges.words("reversed") if directed else [""] * len(edges), str)
    way = np.where(against == "", ways(edges), "")
    along, back = (against == "false") | (way == "along"), (against == "true") | (way == "against")
    return np.select([along, back], [forward, backward], (forward + backward) / 2)


def _words(tag: str) -> set[str]:
    return set(re.findall(r"[a-z_]+", tag))


def _numbers(tag: str) -> list[float]:
    return [float(n) for item in items(tag) for n in re.findall(r"\d+(?:\.\d+)?", item) if float(n)]


def _limit(tag: str, bare: float) -> float:
    """The mean of a tag's limits, in km/h. `bare` is the size of the unit of a bare number."""
    limits = []
    for item in items(tag):
        if code := re.fullmatch(r"([a-z]{2}(?:-[a-z]+)?):(.*)", item):
            limits += _implied(*code.groups())
        elif numbers := re.findall(_NUMBER, item.partition("@")[0]):
            size = next((km for unit, km in _KMH.items() if unit in item), bare)
            limits.append(mean(float(n.replace(",", ".")) for n in numbers) * size)
    return mean(limits) if limits else np.nan


def _implied(country: str, place: str) -> list[float]:
    if zone := re.fullmatch(r"(?:zone:?)?(\d+)", place):
        return [float(zone[1]) * (_KMH["mph"] if country in ("gb", "uk", "us") else 1)]
    if place in _LIMITS:
        usual, others = _LIMITS[place]
        return [next((limit for limit, some in others.items() if country in some.split()), usual)]
    return [_EVERYWHERE[place]] if place in _EVERYWHERE else []
