"""From the arguments of `explore` to its first result."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from ... import _drawing, gallery
from ..._analysis.parameters import Model
from ..._analysis.saving import load_result
from ..._figures.frames import Frames
from ..._figures.own_trace import OwnTrace
from ..._model import Network, checks
from .._state import solving
from .._state.basemap import checked_basemap
from .._state.display import DisplayState
from .._state.parameters import Parameters
from .._state.scenario import Scenario
from .._state.setup import Settings
from .._state.solving import Results


class Subject(NamedTuple):
    """What to explore."""

    source: Model | Frames
    t_end: float | None
    options: dict[str, Any]
    name: str | None = None  # In the gallery.
    path: str | None = None  # Of a saved result.


def subject_of(given: Any, t_end: float | None, options: dict[str, Any]) -> Subject:
    if given is None:
        mesh = {} if "cells" in options else _drawing.SHEET_OPTIONS
        t_end = _drawing.SHEET_END if t_end is None else t_end
        return Subject(_drawing.BLANK, t_end, {"routing": "reactive", **mesh} | options)
    if isinstance(given, os.PathLike) or (isinstance(given, str) and given.endswith(".nc")):
        return Subject(Frames(load_result(given)), t_end, options, path=os.path.abspath(given))
    if isinstance(given, str):
        t_end = gallery.end_time(given) if t_end is None else t_end
        return Subject(gallery.network(given), t_end, options, name=given)
    is_model = isinstance(given, Network) or callable(given)
    return Subject(given if is_model else Frames(given), t_end, options)


def start(
    subject: Subject,
    over: Mapping[str, Any] | None,
    panels: Any,
    compare: str | None,
    basemap: str | None,
    attribution: str | None,
) -> tuple[Scenario, DisplayState]:
    """All that can be refused is refused here, before any widget is made."""
    source, t_end, options = subject.source, subject.t_end, dict(subject.options)
    panels = {} if panels is None else panels
    if not (
        isinstance(panels, Mapping)
        and all(isinstance(title, str) and callable(plot) for title, plot in panels.items())
    ):
        raise ValueError(
            "panels must map titles to functions, as in {'queue': lambda ds: ds.queue}."
        )
    if isinstance(source, Frames):
        if t_end is not None or compare or options or over:
            raise ValueError(
                "A result opens for viewing only, and takes no solve options. "
                "To solve again, explore Network.from_dataset(result)."
            )
        own, settings = (
            Parameters(source.network, None),
            Settings(source.network, {"flux": source.flux_name}),
        )
        tiles = checked_basemap(basemap, attribution, source.network)
        results = Results(settings, {}, source)
    else:
        if options.get("start") is not None or "start" in (over or ()):
            raise ValueError("The explorer solves from time 0. Explore the continued run's result.")
        progress, own = options.pop("progress", True), Parameters(source, over)
        t_end = None if t_end is None else checks.positive(t_end, "t_end")
        settings = own.opening(options=options, t_end=t_end, compare=compare)
        tiles = checked_basemap(basemap, attribution, settings.network)
        results = solving.opening(settings, progress)
    for title, function in panels.items():
        OwnTrace(function, title, results.frames)
    scenario = Scenario(results, own)
    return scenario, DisplayState(scenario, tiles, dict(panels))
