"""The Python code that reproduces what an explorer shows."""

import re
from collections.abc import Iterator
from typing import Any

from .. import _model
from .._model import Network
from .._model.road import starts_from_function
from .._views.focus import Focus, main_route
from ._state import Setup

_MOST_ROADS_TO_SPELL_OUT = 500


def solving(
    name: str | None, original: Network, setup: Setup, t_end: float, compare: str | None
) -> str:
    """Code that leaves the result in `ds`, and the compared one in `other`."""
    lines = [*_origin(name, original), *_edits(original, setup.network)]
    if setup.demand_scale != 1:
        lines.append(f"model = model.with_demand_scale({setup.demand_scale!r})")
    options = {"t_end": t_end, "flux": "alpha-inside"} | setup.options
    lines.append(f"ds = nd.solve(model, {_arguments(options)})")
    if compare:
        lines.append(f"other = nd.solve(model, {_arguments(options | {'flux': compare})})")
    body = "\n".join(lines)
    used = [kind for kind in _model.__all__ if re.search(rf"\b{kind}\(", body)]
    used = [kind for kind in used if kind not in ("Diagram", "End")]
    imports = f"from netdg_explore import {', '.join(used)}\n" if used else ""
    infinity = "from math import inf\n\n" if re.search(r"\binf\b", body) else ""
    return f"{infinity}import netdg_explore as nd\n{imports}\n{body}\n"


def drawing(
    network: Network, view: str, quantity: str, time: float, focus: Focus, comparing: bool
) -> str:
    """Code that draws `ds`, and `other` when comparing, as the view does."""
    place: dict[str, Any] = (
        {"junction": focus.junction} if focus.junction else {"route": focus.road}
    )
    if view == "roads" and comparing:
        options = _arguments({"times": [time], **place, "quantity": quantity})
        return f"nd.plots.snapshots([ds, other], {options})\n"
    function, place = "roads", {"time": time, **place}
    if view == "map":
        function, place = "network_map", {"time": time}
    elif view != "roads":
        function, place = "space_time", {"route": main_route(network, focus.road)}
    options = _arguments({**place, "quantity": quantity})
    return "".join(
        f"nd.plots.{function}({ds}, {options})\n" for ds in ["ds", "other"][: 1 + comparing]
    )


def _arguments(options: dict[str, Any]) -> str:
    """Keyword arguments as code. Of those that may be None, only `limiter` is not the default."""
    return ", ".join(
        f"{name}={_plain(value)!r}"
        for name, value in options.items()
        if value is not None or name == "limiter"
    )


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.__array__().tolist() if hasattr(value, "__array__") else value


def _origin(name: str | None, network: Network) -> Iterator[str]:
    if name:
        yield f"model = nd.gallery.network({name!r})"
    elif len(network.roads) + len(network.trips) > _MOST_ROADS_TO_SPELL_OUT or any(
        map(starts_from_function, network.roads)
    ):
        yield "model = network  # The network that was passed to explore."
    else:
        yield "model = Network("
        for members in (network.roads, network.junctions):
            yield from ["    [", *(f"        {member!r}," for member in members), "    ],"]
        for field in ("units", "notes", "trips", "zones"):
            if getattr(network, field):
                yield f"    {field}={getattr(network, field)!r},"
        yield ")"


def _edits(original: Network, edited: Network) -> Iterator[str]:
    for kind in ("road", "junction"):
        for old, new in zip(
            getattr(original, f"{kind}s"), getattr(edited, f"{kind}s"), strict=True
        ):
            if old is not new and old != new:
                changes = ", ".join(
                    f"{field}={_plain(getattr(new, field))!r}"
                    for field in old.__dataclass_fields__
                    if getattr(old, field) != getattr(new, field)
                )
                yield f"model = model.with_{kind}({old.name!r}, {changes})"
