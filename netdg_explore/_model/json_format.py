"""The network's JSON form. Each object is saved as the arguments that would make it again."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from . import checks, files
from .bottleneck import Bottleneck
from .diagrams import Greenshields, Tabulated, Triangular
from .ends import Closed, Demand, Density, Extrapolate, Free
from .georeference import Georeference
from .junction import Junction
from .piecewise import Piecewise
from .program import Program
from .removal import Removal
from .road import Road, initial_density, starts_from_function
from .schedule import Schedule
from .signal import Signal
from .trip import Trip

FORMAT_VERSION = 4
MAX_BYTES = 500_000_000
_FUNCTION_SAMPLES = 100
_NO_LIMIT = "inf"  # JSON has no infinity, which these fields may hold.
_UNLIMITED: dict[Any, str] = {Piecewise: "values", Bottleneck: "capacity"}
_Network = TypeVar("_Network")
_LISTS = {"roads": Road, "junctions": Junction, "trips": Trip}  # Each member gets a line.
_TYPES = {
    kind.__name__: kind
    for kind in (
        *(Greenshields, Triangular, Tabulated),
        *(Closed, Free, Extrapolate, Density, Demand),
        *(Piecewise, Schedule, Signal, Bottleneck, Georeference, Program),
        *(Junction, Removal),
    )
}


def text(arguments: dict[str, Any]) -> str:
    """The JSON of the network that has these arguments."""
    others = dict(arguments)
    lists = {key: others.pop(key) for key in _LISTS}
    for road in filter(starts_from_function, lists["roads"]):
        raise ValueError(
            f"Road {road.name!r}: its initial density is a function, which cannot be saved. "
            "Give it as a Piecewise or as an array of equal bins."
        )
    if (version := _lowest_version(arguments)) < 4:
        del others["town"]
    if not others["removals"]:
        del others["removals"]
    head = _encode({"format_version": version, **others})
    lines = {key: ",\n".join(map(_line, members)) for key, members in lists.items()}
    return head[:-1] + "".join(f',\n"{key}":[\n{text}\n]' for key, text in lines.items()) + "}\n"


def _lowest_version(arguments: dict[str, Any]) -> int:
    """So that older releases can open it. Format 3 adds lanes and programs, and 4 the rest."""
    if (
        arguments["town"]
        or _was_a_town(arguments)
        or arguments["removals"]
        or any(road.real_fraction is not None for road in arguments["roads"])
        or any(junction.give_way for junction in arguments["junctions"])
    ):
        return 4
    has_lanes = any(road.lane_of for road in arguments["roads"])
    has_programs = any(j.signal and j.signal.program for j in arguments["junctions"])
    return 3 if has_lanes or has_programs else 2


def _was_a_town(arguments: dict[str, Any]) -> bool:
    """Before format 4, the readers' units and any note marked a town."""
    return arguments.get("units") in (["km", "h"], ("km", "h")) and bool(arguments.get("notes"))


def with_functions_sampled(roads: Sequence[Road]) -> tuple[list[Road], list[str]]:
    """Roads in which samples stand in for each function, and a note on each of those."""
    savable, notes = [], []
    for road in roads:
        if starts_from_function(road):
            x = (np.arange(_FUNCTION_SAMPLES) + 0.5) * road.length / _FUNCTION_SAMPLES
            road = replace(road, initial=tuple(initial_density(road, x)))
            notes.append(
                f"Road {road.name!r} began from a function, of which {len(x)} samples are kept."
            )
        savable.append(road)
    return savable, notes


def read(source: str | PathLike[str], network_class: type[_Network]) -> _Network:
    if isinstance(source, str) and source.lstrip("\ufeff \t\r\n")[:1] in ("{", "[", ""):
        return parse(source.lstrip("\ufeff"), "The JSON text", network_class)
    path = Path(source).expanduser()
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    return parse(path.read_bytes(), str(path), network_class)


def parse(content: str | bytes, what: str, network_class: type[_Network]) -> _Network:
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{what} is not valid JSON: {error}. Save it again as UTF-8.") from None
    if not isinstance(saved, dict):
        raise ValueError(f"{what} is not a network. Write one with Network.to_json.")
    files.check_version(version := saved.pop("format_version", None), FORMAT_VERSION, what)
    if version < 4:
        saved.setdefault("town", _was_a_town(saved))
    try:
        for key, kind in _LISTS.items():
            saved[key] = [_build(kind, item) for item in checks.sequence(saved.get(key, []), key)]
        return _build(network_class, saved)
    except ValueError as error:
        raise ValueError(f"{what}: {error}") from None


def _line(member: Road | Junction | Trip) -> str:
    # Changed copies of a network share most members, so each remembers its own text.
    if "_json" not in vars(member):
        checks.set_frozen_fields(member, _json=_encode(_arguments(member)))
    return vars(member)["_json"]


def _arguments(value: Any) -> dict[str, Any]:
    if isinstance(value, Tabulated):
        return {"density": value.densities, "flow": value.flows}
    fields = {field: getattr(value, field) for field in value.__dataclass_fields__}
    if field := _UNLIMITED.get(type(value)):
        fields[field] = _swapped(fields[field], math.inf, _NO_LIMIT)
    if isinstance(value, Program) and not value.late_starts:
        del fields["late_starts"]
    # Only `breaks` must be given when it is empty.
    return {k: v for k, v in fields.items() if v is not None and (v != () or k == "breaks")}


def _swapped(value: Any, old: Any, new: Any) -> Any:
    if isinstance(value, list | tuple):
        return [new if item == old else item for item in value]
    return new if value == old else value


def _plain(value: Any) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    return {"type": type(value).__name__, **_arguments(value)}


_encode = json.JSONEncoder(separators=(",", ":"), default=_plain, check_circular=False).encode


def _build(kind: type, arguments: Any) -> Any:
    if not isinstance(arguments, dict):
        raise ValueError(f"each {kind.__name__} must be a JSON object, not {arguments!r}.")
    if (field := _UNLIMITED.get(kind)) in arguments:
        arguments[field] = _swapped(arguments[field], _NO_LIMIT, math.inf)
    try:
        return kind(**{key: _value(value) for key, value in arguments.items()})
    except TypeError as error:
        name = f" {arguments['name']!r}" if "name" in arguments else ""
        raise ValueError(f"{kind.__name__}{name} has a wrong or missing key: {error}.") from None


def _value(saved: Any) -> Any:
    # A zone, or a road of a signal, may be called "type", but that maps to a list.
    if isinstance(saved, dict) and isinstance(saved.get("type"), str):
        checks.choice(saved["type"], _TYPES, "type")
        return _build(_TYPES[saved.pop("type")], saved)
    if isinstance(saved, list) and saved and isinstance(saved[0], dict):
        return [_value(item) for item in saved]
    return saved
