"""The space–time diagram of a route, with the paths of vehicles."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._model import junction_after
from .._model.checks import Floats
from .._model.signal import wait_for_green
from . import style
from .between_frames import field_between, region_between
from .bottlenecks import KINDS, limits
from .frames import Frames, check_quantity
from .scene import Curves, Entry, Panel, Raster, Texts, Traces, joined

_ROWS, _COLUMNS = 400, 600
_VEHICLES = 24
_MOST_CYCLES = 100
_INSET = 0.006  # Half of a line on the very edge would be cut off.
_PATH_COLOUR = "#1d2330"  # Always on the colour scale, whatever the theme.
_EDGE = "edge of the red"
_SHADES = style.colour_scale(256, style.AREA_STOPS)


class SpaceTime(Traces):
    def __init__(self, frames: Frames, route: Sequence[str], quantity: str) -> None:
        times, rows = frames.times, np.array(frames.rows(route))
        lengths = frames["length"][rows]
        edges = np.r_[0, lengths.cumsum()]
        field, has_empty = _picture(frames, rows, edges, check_quantity(quantity))
        paths = trajectories(frames, route)
        named = np.flatnonzero(lengths > 0.09 * edges[-1])
        margin = frames.span[0] + 0.01 * (frames.span[1] - frames.span[0])
        barriers = _barriers(frames, rows, edges) | _reds(frames, route, edges)
        panel = Panel(
            title=frames.flux if frames.network.junctions else "",
            x_range=frames.span,
            y_range=(0, float(edges[-1])),
            x_label=frames.label("time", "time"),
            y_label=frames.label("distance along the route", "x"),
            colour_bar=frames.colour_bar(quantity)._replace(stops=style.AREA_STOPS),
            key=[Entry(name, line.colours[0]) for name, line in barriers.items() if name != _EDGE]
            + [Entry("empty", style.EMPTY)] * has_empty,
            layers={
                "field": field,
                "junctions": Curves(
                    joined([frames.span] * (len(route) - 1)),
                    joined([(edge, edge) for edge in edges[1:-1]]),
                    ["#ffffff"],
                    1.5,
                ),
                "paths": Curves(
                    joined([times] * len(paths)),
                    joined(paths),
                    [_PATH_COLOUR],
                    1,
                    opacity=0.55,
                ),
                **barriers,
                "names": Texts(
                    np.full(len(named), margin),
                    (edges[:-1] + edges[1:])[named] / 2,
                    [style.road_label(frames.network.road(route[k])) for k in named.tolist()],
                    [_PATH_COLOUR],
                    "start",
                    halo=True,
                ),
            },
        )
        super().__init__(times, [panel])


def _picture(frames: Frames, rows: Any, edges: Floats, quantity: str) -> tuple[Raster, bool]:
    """The picture, and whether any of it shows an empty road."""
    x, bins = (np.arange(_ROWS) + 0.5) * edges[-1] / _ROWS, len(frames["position"])
    leg = np.searchsorted(edges, x) - 1
    in_bins = ((x - edges[leg]) / np.diff(edges)[leg] * bins - 0.5).clip(0, bins - 1)
    lower, upper, part = in_bins.astype(int), np.ceil(in_bins).astype(int), in_bins % 1

    def along_route(name: str) -> Floats:
        field = frames[name]
        return field[:, rows[leg], lower] * (1 - part) + field[:, rows[leg], upper] * part

    # Frames need not be evenly spaced.
    place = np.interp(np.linspace(*frames.span, _COLUMNS), frames.times, range(len(frames.times)))
    values = xr.DataArray(along_route(quantity), {"time": frames.times, "x": x}, name=quantity)
    severity = frames.severity(quantity, values.values, rows[leg]).clip(0, 1)
    pixels = _SHADES[np.rint(field_between(severity, place).T.clip(0, 1) * 255).astype(int)]
    empty = region_between(frames.is_empty(along_route("density"), rows[leg]), place).T > 0.5
    pixels[empty] = list(bytes.fromhex(style.EMPTY[1:]))
    route = " → ".join(frames.network.roads[row].name for row in rows)
    return Raster(pixels, values, route), bool(empty.any())


def _barriers(frames: Frames, rows: Any, edges: Floats) -> dict[str, Curves]:
    """A thick line at each bottleneck's place, for as long as it acts."""
    (first, last), every, lines = frames.span, limits(frames.network), {}
    inset = _INSET * edges[-1]
    for closed, name in KINDS.items():
        times, places = [], []
        for leg, row in enumerate(rows):
            for limit in every:
                if (
                    (limit.road, limit.closed) == (row, closed)
                    and limit.start < last
                    and limit.end > first
                ):
                    place = edges[leg] + limit.along * (edges[leg + 1] - edges[leg])
                    times.append((max(first, limit.start), min(last, limit.end)))
                    places.append([min(max(place, inset), edges[-1] - inset)] * 2)
        colour = _PATH_COLOUR if closed else style.NARROWED
        if times:
            lines[name] = Curves(joined(times), joined(places), [colour], 5)
    return lines


def _reds(frames: Frames, route: Sequence[str], edges: Floats) -> dict[str, Curves]:
    """A line at each signal while it is red, unless the cycles are too many to tell apart."""
    (first, last), spells, places = frames.span, [], []
    for name, end in zip(route, edges[1:], strict=True):
        junction = junction_after(frames.network, name)
        if (signal := junction and junction.signal) and last - first <= _MOST_CYCLES * signal.cycle:
            times = np.linspace(first, last, _COLUMNS * 4)
            is_red = wait_for_green(signal, name, times) > 0
            turns = np.flatnonzero(np.diff(is_red, prepend=False, append=False))
            spells += np.append(times, last)[turns].reshape(-1, 2).tolist()
            places += [[min(end, (1 - _INSET) * edges[-1])] * 2] * (len(turns) // 2)
    # Without its white edge, the line would merge with the jam behind it.
    looks = {_EDGE: (["#ffffff"], 8), "red": ([style.CLOSED], 4)} if spells else {}
    return {name: Curves(joined(spells), joined(places), *look) for name, look in looks.items()}


def trajectories(frames: Frames, route: Sequence[str], count: int = _VEHICLES) -> list[Floats]:
    """The distance along the route of some vehicles at each frame, NaN while they are off it.

    Nobody overtakes, so a vehicle keeps its number in the count of those that have entered its
    road. At a junction it takes the next road's count at the time when it crosses.
    """
    rows, times = frames.rows(route), frames.times
    entered, exited = (np.maximum.accumulate(frames[n][:, rows]).T for n in ("entered", "exited"))
    present, lengths = frames["vehicles"][0, rows], frames["length"][rows]
    total = present.sum() + entered[0, -1] - entered[0, 0]
    if total <= 0:
        return []
    # Vehicles are evenly spaced in number: from the head of the route back, then the arrivals.
    ahead = np.r_[present[::-1].cumsum()[::-1][1:], 0]
    ranks = (np.arange(count) + 0.5) * total / count
    first_leg = (ranks[:, None] < ahead).sum(axis=1)
    numbers, paths = np.full(count, np.nan), np.full((count, len(times)), np.nan)
    for leg, row in enumerate(rows):
        at_head = entered[leg, 0] - present[leg]
        numbers = np.where(first_leg == leg, at_head + ranks - ahead[leg], numbers)
        density = frames["density"][:, row]
        edges = np.linspace(0, lengths[leg], density.shape[1] + 1)
        behind = np.pad(density.cumsum(axis=1), ((0, 0), (1, 0))) * edges[1]
        for frame in range(len(times)):
            depth = entered[leg, frame] - numbers
            on_road = (
                (depth >= 0) & (depth <= behind[frame, -1]) & (behind[frame, -1] > 1e-6 * total)
            )
            distance = lengths[:leg].sum() + np.interp(depth[on_road], behind[frame], edges)
            paths[on_road, frame] = distance
        if leg + 1 < len(rows):
            left = exited[leg] - exited[leg, 0] + at_head
            crossing = np.interp(numbers, left, times, right=np.nan)
            numbers = np.interp(crossing, times, entered[leg + 1])
    return list(paths)
