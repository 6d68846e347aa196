"""Traces for where there are no shares to get wrong: queues, counts, delay and travel time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._analysis.routes import free_time
from .._analysis.travel_times import route_times
from . import style
from .focus import Focus, colours
from .frames import Frames
from .scene import Curves, Entry, Layer, Panel, Traces, joined, labelled


class Queues(Traces):
    """The roads that lead to a junction. Solid curves are of `frames`, and dashed of `other`."""

    def __init__(self, frames: Frames, focus: Focus, other: Frames | None = None) -> None:
        network = frames.network
        names = network.junction(focus.junction).incoming if focus.junction else (focus.road,)
        palette = colours(network, focus.roads(network))
        paint = [palette[name] for name in names]
        key = [Entry(style.road_label(network.road(name)), palette[name]) for name in names]
        if other:
            key += [Entry(frames.flux), Entry(other.flux, dash="dashed")]
        key.append(Entry("arrived", dash="dotted"))
        first, second = _queue_traces(frames, names), other and _queue_traces(other, names)

        def panel(title: str, trace: str, variable: str, **more: Curves) -> Panel:
            dashed = (other.times, second[trace]) if other and second else ([], [])
            layers = {
                "compared": Curves(*dashed, paint, dash="dashed", names=names),
                "result": Curves(frames.times, first[trace], paint, names=names),
            }
            label = frames.label("time lost" if trace == "delay" else "vehicles", variable)
            least = 0.01 * first["left"].max() * (frames.span[1] / 10 if trace == "delay" else 1)
            return _against_time(frames, title, label, layers | more, key, least)

        arrived = Curves(
            frames.times, first["arrived"], paint, width=1.5, dash="dotted", names=names
        )
        panels = [
            panel("queue", "queue", "vehicles"),
            panel("passed so far", "left", "vehicles", arrived=arrived),
            panel("delay so far", "delay", "vehicle_time"),
        ]
        super().__init__(frames.times, panels)


def _queue_traces(frames: Frames, names: Sequence[str]) -> dict[str, Any]:
    rows = frames.rows(names)
    traces = {
        "queue": frames.queues[:, rows],
        "left": frames["exited"][:, rows],
        "arrived": frames["exited"][:, rows]
        + frames["vehicles"][:, rows]
        + frames["queue"][:, rows],
        "delay": frames.lost_so_far[:, rows],
    }
    return {name: values.T for name, values in traces.items()}


class TravelTimes(Traces):
    """How long a route takes, by the time of setting out."""

    def __init__(self, frames: Frames, route: Sequence[str], baseline: Frames | None) -> None:
        network, unit = frames.network, frames.time_unit
        scale, unit = (60, "min") if unit == "h" else (1, unit)
        free = scale * sum(free_time(network.road(name)) for name in route)

        def curve(run: Frames | None, **look: Any) -> Curves:
            if run is None:
                return Curves([], [], **look)
            taken = scale * route_times(run.network, run.dataset, route)
            return Curves(joined([run.times]), joined([taken]), names=[" → ".join(route)], **look)

        layers = {
            "free": Curves(frames.span, [free, free], width=1, dash="dotted"),
            "baseline": curve(baseline, dash="dashed"),
            "route": curve(frames, colours=[style.ROAD_COLOURS[0]], width=2.5),
        }
        key = [Entry("travel time", style.ROAD_COLOURS[0])]
        key += [Entry("baseline", dash="dashed")] * bool(baseline)
        key.append(Entry("on empty roads", dash="dotted"))
        label = labelled("travel time", unit)
        super().__init__(
            frames.times, [_against_time(frames, "along the route", label, layers, key, free)]
        )


def _against_time(
    frames: Frames,
    title: str,
    label: str,
    curves: dict[str, Curves],
    key: list[Entry],
    least: float,
) -> Panel:
    top = max(np.nanmax(np.asarray(line.y, float), initial=least) for line in curves.values()) or 1
    layers: dict[str, Layer] = dict(curves)
    y_range = (-0.03 * top, 1.08 * top)
    return Panel(title, frames.span, y_range, layers, frames.label("time", "time"), label, key)
