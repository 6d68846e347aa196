"""The distribution error at a junction: E_j, its integral, and the split that results."""

import numpy as np

from .._model import Schedule
from .._model.checks import Floats
from .._rounding import round_step
from . import style
from .focus import Focus, colours
from .frames import Frames
from .scene import Curves, Dots, Entry, Layer, Panel, Range, Traces

_NEGLIGIBLE = 1e-4  # Of the capacity. A smaller error must not fill the plot.
_LEAD = 0.05  # Room before the first frame, or a spike there would lie on the axis.


class Errors(Traces):
    """Solid curves are of `frames`, and dashed ones of `other`."""

    def __init__(self, frames: Frames, focus: Focus, other: Frames | None = None) -> None:
        network = frames.network
        exits = network.junction(focus.junction).outgoing if focus.junction else (focus.road,)
        palette = colours(network, focus.roads(network))
        paint = [palette[name] for name in exits]
        runs = [frames] if other is None else [frames, other]
        errors, integrals, realised, wanted = zip(
            *(_traces(run, exits) for run in runs), strict=True
        )
        in_force = _shares_in_force(frames, focus)
        start, end = frames.span
        x_range = (start - _LEAD * (end - start), end)
        capacity = max(network.road(name).diagram.capacity for name in exits)

        def panel(title: str, label: str, traces: tuple[Floats, ...], y_range: Range) -> Panel:
            second = (other.times, traces[1]) if other else ([], [])
            layers: dict[str, Layer] = {
                "compared": Curves(*second, paint, dash="dashed", names=exits),
                "result": Curves(frames.times, traces[0], paint, names=exits),
            }
            return Panel(title, x_range, y_range, layers, frames.label("time", "time"), label, key)

        key = [Entry(style.road_label(network.road(name)), palette[name]) for name in exits]
        if other:
            key += [Entry(frames.flux), Entry(other.flux, dash="dashed")]
        key.append(Entry("wanted share" + " so far" * bool(in_force), dash="dotted"))
        key += [Entry("(pale: in force)", colour="")] * bool(in_force)
        panels = [
            panel(
                "distribution error",
                frames.label("Eⱼ", "distribution_error"),
                errors,
                _around_zero(errors, capacity),
            ).with_layers(peaks=_peaks(runs, errors, paint, capacity)),
            panel(
                "its integral",
                frames.label("∫ Eⱼ dt", "vehicles"),
                integrals,
                _around_zero(integrals, capacity * frames.span[1]),
            ),
            panel("split so far", "share", realised, (-0.04, 1.04)).with_layers(
                wanted=Curves(frames.times, wanted[0], width=1.5, dash="dotted", names=exits),
            ),
        ]
        if in_force:
            band = Curves(*in_force, paint, width=6, opacity=0.3)
            panels[-1] = panels[-1].with_layers(in_force=band)
        super().__init__(frames.times, panels)


def _traces(frames: Frames, exits: tuple[str, ...]) -> tuple[Floats, Floats, Floats, Floats]:
    rows = frames.rows(exits)
    error, integral, entered = (
        frames[name][:, rows].T
        for name in ("distribution_error", "cumulative_distribution_error", "entered")
    )
    total = entered.sum(axis=0)
    total = np.where(total > 1e-9 * total.max(), total, np.nan)
    return error, integral, entered / total, (entered - integral) / total


def _peaks(
    runs: list[Frames], errors: tuple[Floats, ...], paint: list[str], capacity: float
) -> Dots:
    """A dot on each curve's largest error, which may last for a single frame."""
    least = max(_NEGLIGIBLE * capacity, max(abs(curves).max() for curves in errors) / 10)
    dots = [
        (run.times[frame], curve[frame], colour)
        for run, curves in zip(runs, errors, strict=True)
        for curve, frame, colour in zip(curves, abs(curves).argmax(axis=1), paint, strict=True)
        if abs(curve[frame]) > least
    ]
    times, values, colours = zip(*dots, strict=True) if dots else ((), (), paint)
    return Dots(times, values, colours, size=40)


def _shares_in_force(frames: Frames, focus: Focus) -> tuple[Floats, Floats] | None:
    """A stepped line for each exit, if the junction's shares follow a schedule.

    With several incoming roads, each counts by the traffic that it brings over the whole run.
    """
    junction = frames.network.junction(focus.junction) if focus.junction else None
    if junction is None or not isinstance(junction.alpha, Schedule):
        return None
    first, last = frames.span
    changes = [time for time in junction.alpha.breaks if first < time < last]
    brought = frames["exited"][-1, frames.rows(junction.incoming)].clip(min=1e-300)
    shares = np.array([junction.alpha(time) for time in (first, *changes)]) @ (
        brought / brought.sum()
    )
    return np.repeat([first, *changes, last], 2)[1:-1], np.repeat(shares.T, 2, axis=1)


def _around_zero(traces: tuple[Floats, ...], scale: float) -> Range:
    """A range that moves in round steps, so the axis holds still while a slider moves."""
    largest = max(abs(trace).max() for trace in traces)
    if largest < _NEGLIGIBLE * scale:  # Zero should look like zero.
        largest = scale / 20
    reach = 1.06 * round_step(largest, (1, 2, 4, 6, 10))
    return -reach, reach
