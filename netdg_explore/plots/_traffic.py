"""Figures of the traffic in a result."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .._analysis.routes import checked_route
from .._figures import static, style
from .._figures.errors import Errors
from .._figures.focus import Focus, focus_on, main_route
from .._figures.frames import Frames
from .._figures.network_map import Map
from .._figures.profile import Profile
from .._figures.queues import Queues, TravelTimes
from .._figures.scene import Panel
from .._figures.space_time import SpaceTime
from .._figures.still_map import StillMap
from .._model import checks, files

_MOST_SNAPSHOTS = 12


def roads(
    dataset: xr.Dataset,
    time: float | None = None,
    *,
    junction: str | None = None,
    route: str | Sequence[str] | None = None,
    quantity: str = "density",
    ax: Axes | None = None,
) -> Figure:
    """Plot a quantity along a junction's incoming and outgoing roads, or along a route.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    time : float, optional
        It picks the nearest frame. By default, the last.
    junction : str, optional
        By default the first, or in a town the one where most traffic turns off.
    route : str or sequence of str, optional
        Roads in driving order, to draw in place of the junction's.
    quantity : {"density", "flow", "speed"}, default "density"
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frames = Frames(dataset)
    view = _road_view(frames, junction=junction, route=route, quantity=quantity)
    return static.single(view(frames.nearest(time)), (6.4, 3.4), ax)


def snapshots(
    datasets: xr.Dataset | Sequence[xr.Dataset] | Mapping[str, xr.Dataset],
    times: Sequence[float] | None = None,
    *,
    junction: str | None = None,
    route: str | Sequence[str] | None = None,
    quantity: str = "density",
) -> Figure:
    """Plot the roads with a column for each result and a row for each time, as in the paper.

    Parameters
    ----------
    datasets : xarray.Dataset, or a list or dict of them
        Results of `solve`.
    times : sequence of float, optional
        Each picks the nearest frame. By default all frames, or six if there are more than 12.
    junction, route : optional
        The roads to draw, as for `roads`.
    quantity : {"density", "flow", "speed"}, default "density"

    Returns
    -------
    matplotlib.figure.Figure
    """
    given: Any = [datasets] if isinstance(datasets, xr.Dataset) else datasets
    runs = [Frames(ds) for ds in (given.values() if isinstance(given, Mapping) else given)]
    if not runs:
        raise ValueError("There is nothing to plot. Give one result or more.")
    if times is None:
        saved = runs[0].times
        times = list(
            saved if len(saved) <= _MOST_SNAPSHOTS else np.linspace(saved[0], saved[-1], 6)
        )
    views = [_road_view(run, junction=junction, route=route, quantity=quantity) for run in runs]
    rows = [[view(run.nearest(t)) for run, view in zip(runs, views, strict=True)] for t in times]
    return static.figure(rows, (0.6 + 4.1 * len(runs), 0.8 + 1.3 * len(rows)), shared=True)


def distribution_error(
    dataset: xr.Dataset, compare: xr.Dataset | None = None, *, junction: str | None = None
) -> Figure:
    """Plot the distribution error E_j, its integral and the split of traffic at a junction.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    compare : xarray.Dataset, optional
        Another result, which is drawn dashed.
    junction : str, optional
        By default the first, or in a town the one where most traffic turns off.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frames = Frames(dataset)
    errors = Errors(frames, _focus(frames, junction), None if compare is None else Frames(compare))
    return static.figure([errors.at(None)], (9, 2.9))


def queues(
    dataset: xr.Dataset,
    compare: xr.Dataset | None = None,
    *,
    junction: str | None = None,
    road: str | None = None,
) -> Figure:
    """Plot the queue, the counts and the delay on the roads to a junction.

    A queue that reaches its road's start blocks the junction before. That is spillback.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    compare : xarray.Dataset, optional
        Another result, which is drawn dashed.
    junction : str, optional
        By default the first, or in a town the one where most traffic turns off.
    road : str, optional
        It serves for a road that meets no junction.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frames, other = Frames(dataset), None if compare is None else Frames(compare)
    focus = focus_on(frames.network, junction, road) if road else _focus(frames, junction)
    return static.figure([Queues(frames, focus, other).at(None)], (9, 2.9))


def travel_time(
    dataset: xr.Dataset,
    route: str | Sequence[str] | None = None,
    *,
    baseline: xr.Dataset | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Plot how long a route takes, by the time of setting out.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    route : str or sequence of str, optional
        Roads in driving order. By default the main route, which follows the largest shares.
    baseline : xarray.Dataset, optional
        Another result to draw with it.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frames, before = Frames(dataset), None if baseline is None else Frames(baseline)
    return static.single(
        TravelTimes(frames, _route(frames, route), before).at(None)[0], (6.4, 3.4), ax
    )


def network_map(
    dataset: xr.Dataset,
    time: float | None = None,
    *,
    quantity: str = "density",
    baseline: xr.Dataset | None = None,
    route: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Plot the whole network, coloured along each road.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    time : float, optional
        It picks the nearest frame. By default, the last.
    quantity : {"density", "flow", "speed", "delay", "change", "flow-change"}, default "density"
        The last three are of the whole run: delay, its change, and that in the vehicles that pass.
    baseline : xarray.Dataset, optional
        The result that a change is measured from.
    route : str or sequence of str, optional
        Roads to pick out, in driving order.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    frames = Frames(dataset)
    view = _map_view(frames, quantity=quantity, baseline=baseline, route=route)
    panel = view(frames.nearest(time))
    return static.single(panel, _map_size(panel), ax)


def space_time(
    dataset: xr.Dataset,
    route: str | Sequence[str] | None = None,
    *,
    quantity: str = "density",
    ax: Axes | None = None,
) -> Figure:
    """Plot the time–space diagram of a road or a route, with vehicle trajectories.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    route : str or sequence of str, optional
        Roads in driving order. By default the main route, which follows the largest shares.
    quantity : {"density", "flow", "speed"}, default "density"
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = nd.plots.space_time(nd.solve(nd.gallery.network("incident"), 1500))
    """
    frames = Frames(dataset)
    view = SpaceTime(frames, _route(frames, route), quantity)
    return static.single(view.at(None)[0], (7.5, 3.8), ax)


def animate(
    dataset: xr.Dataset,
    path: str | PathLike[str],
    *,
    view: str = "roads",
    fps: float = 15,
    **options: Any,
) -> None:
    """Write all frames of a result as a GIF.

    Parameters
    ----------
    dataset : xarray.Dataset
        A result of `solve`.
    path : str or path-like
        The file.
    view : {"roads", "map"}, default "roads"
    fps : float, default 15
        Frames a second.
    **options
        `quantity` and `route`, with `junction` as for `roads`, or `baseline` as for `network_map`.
    """
    checks.choice(view, ("roads", "map"), "view")
    frames, pause = Frames(dataset), 1000 / checks.positive(fps, "fps")
    panel_at = (_road_view if view == "roads" else _map_view)(frames, **options)
    first = panel_at(0)
    figure = static.single(first, (6.4, 3.4) if view == "roads" else _map_size(first), None)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # A layout for each frame would shake, and take longer.
    axes, images = figure.axes[0], []
    for frame in range(len(frames.times)):
        for artist in [*axes.lines, *axes.collections, *axes.texts]:
            artist.remove()
        static.draw(panel_at(frame), axes, with_colour_bar=False)
        figure.savefig(buffer := io.BytesIO(), format="png", pil_kwargs={"compress_level": 1})
        images.append(Image.open(buffer).convert("RGB").quantize(128))
    with files.replacing(path) as draft:
        images[0].save(
            draft, "gif", save_all=True, append_images=images[1:], duration=pause, loop=0
        )


def _focus(frames: Frames, junction: str | None) -> Focus:
    return focus_on(frames.network, junction or frames.first_junction())


def _road_view(
    frames: Frames,
    *,
    junction: str | None = None,
    route: str | Sequence[str] | None = None,
    quantity: str = "density",
) -> Callable[[int], Panel]:
    names = None if route is None else checked_route(frames.network, route)
    return _timed(frames, Profile(frames, _focus(frames, junction), quantity, names).at)


def _route(frames: Frames, route: str | Sequence[str] | None) -> list[str]:
    if route is None:
        return main_route(frames.network, _focus(frames, None).road)
    return checked_route(frames.network, route)


def _map_view(
    frames: Frames,
    *,
    quantity: str = "density",
    baseline: xr.Dataset | None = None,
    route: str | Sequence[str] | None = None,
) -> Callable[[int], Panel]:
    shown = Map(frames, quantity, None if baseline is None else Frames(baseline))
    view = StillMap(shown, () if route is None else checked_route(frames.network, route)).at
    return _timed(frames, view) if quantity in style.QUANTITIES else view


def _map_size(panel: Panel) -> tuple[float, float]:
    aspect = float(np.ptp(panel.x_range) / np.ptp(panel.y_range))
    height = min(5, 7.5 / aspect)
    return 1.4 + height * aspect, height


def _timed(frames: Frames, panel_at: Callable[[int], Panel]) -> Callable[[int], Panel]:
    return lambda frame: replace(panel_at(frame), title=frames.title(frame))
