"""A run in a few words and figures, and how it differs from a baseline."""

from typing import NamedTuple

import numpy as np

from .._model import junction_after
from .._simulation.unfinished import is_unfinished, under_way
from . import style
from .frames import Frames

_UNCHANGED = 5e-4  # A smaller change, against the whole, is not worth telling.
_WORST_LISTED = 6
_MEANINGS = {
    "total time": "All the time spent, on the roads and in waiting to enter them",
    "trip time": "The mean time of a trip, with the wait to enter",
    "delay": "The part of the total time that is lost in queues. It leaves out a detour's length",
    "arrived": "The vehicles that have left the network",
}


class Indicator(NamedTuple):
    name: str
    value: str
    change: str  # Empty without a baseline.
    trend: str  # "better", "worse" or "same".
    meaning: str


def indicators(frames: Frames, baseline: Frames | None) -> list[Indicator]:
    now, before = _totals(frames), _totals(baseline or frames)
    wholes = now | {"delay": frames["vehicle_time"][-1].sum()}
    figures = []
    for name in (name for name in _MEANINGS if name in now and name in before):
        change, trend, told = now[name] - before[name], "same", "no change" * bool(baseline)
        if abs(change) > _UNCHANGED * wholes[name]:
            trend = "better" if (change > 0) == (name == "arrived") else "worse"
            told = _text(frames, name, change, "+")
        figures.append(
            Indicator(name, _text(frames, name, now[name]), told, trend, _MEANINGS[name])
        )
    return figures


def _text(frames: Frames, name: str, value: float, sign: str = "") -> str:
    unit = frames.time_unit
    if name == "arrived":
        unit = ""
    elif name == "trip time":
        value, unit = (60 * value, "min") if unit == "h" else (value, unit)
    elif unit in style.SECONDS:
        value, unit = value * style.SECONDS[unit] / 3600, "veh h"
    else:
        unit = frames.unit("vehicle_time")
    return f"{style.figure_text(value, sign)} {unit}".strip()


def _totals(frames: Frames) -> dict[str, float]:
    network = frames.network
    is_exit = [junction_after(network, road.name) is None for road in network.roads]
    arrived = frames["exited"][-1, is_exit].sum()
    spent = frames["vehicle_time"][-1].sum() + frames["queue_time"][-1].sum()
    totals = {"delay": frames.time_lost.sum(), "total time": spent, "arrived": arrived}
    # The time of those who are still under way belongs to no finished trip.
    if arrived and not is_unfinished(under_way(frames.dataset)[-1], frames.times[-1], spent):
        totals["trip time"] = spent / arrived
    return totals


def worst_roads(frames: Frames, baseline: Frames | None) -> list[tuple[str, str]]:
    """A line and the name for each road that loses most, or most beyond the baseline."""
    lost = frames.time_lost - (frames.on_own_roads(baseline, baseline.time_lost) if baseline else 0)
    if lost.clip(min=0).sum() <= _UNCHANGED * frames["vehicle_time"][-1].sum():
        return []
    noticed = _UNCHANGED * frames["vehicle_time"][-1].max()
    worst = [r for r in np.argsort(-lost, kind="stable")[:_WORST_LISTED] if lost[r] > noticed]
    names, sign = [frames.network.roads[r].name for r in worst], "+" * bool(baseline)
    return [
        (f"{_text(frames, 'delay', lost[r], sign)} · {frames.streets.name(name)}", name)
        for r, name in zip(worst, names, strict=True)
    ]


def road_facts(frames: Frames, row: int, frame: int) -> list[tuple[str, str]]:
    """A road's means at a frame, each with its unit."""
    density, flow = (frames[name][frame, row].mean() for name in ("density", "flow"))
    free = frames.diagrams["v_max"][row]
    facts = {
        "density": ("density", density),
        "flow": ("flow", flow),
        "speed": ("speed", free if frames.is_empty(density, row) else flow / density),
        "capacity": ("flow", frames.diagrams["capacity"][row]),
        "length": ("length", frames["length"][row]),
    }
    if frames["queue"][:, row].any():
        facts["waiting"] = ("queue", frames["queue"][frame, row])
    lines = [
        (name, f"{style.figure_text(value)} {frames.unit(variable)}".strip())
        for name, (variable, value) in facts.items()
    ]
    return [*lines, ("delay in all", _text(frames, "delay", frames.time_lost[row]))]
