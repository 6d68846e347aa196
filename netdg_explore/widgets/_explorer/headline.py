"""The explorer's answer: a few figures, what may mislead in them, and their range."""

import html
import math
from collections.abc import Iterator

import ipywidgets as w
import numpy as np

from ... import _drawing
from ..._analysis import doubts
from ..._analysis.summary import total_time
from ..._figures import style
from ..._figures.frames import Frames
from ..._figures.indicators import Indicator, indicators
from ..._model.network import has_invented_demand
from ..._simulation.unfinished import is_unfinished, under_way
from ..._study import ending, wording
from .._base import Component, show
from .._controls.export import Download
from .._state.scenario import Scenario
from .._state.sensitivity import SensitivityStudy

_DOUBTS = ("other exits", "traffic shut out", "idle edits", "unused roads")
_INVITATION = "Drag on the sheet to draw a road. Drag from its end, or onto it, to join another."


class Headline(Component):
    def __init__(self, scenario: Scenario, sensitivity: SensitivityStudy) -> None:
        super().__init__()
        self._scenario, self._sensitivity = scenario, sensitivity
        self._figures = w.HTML().add_class("netdg-indicators")
        self._pin = self._button("", "Measure later results against this one", self._toggle)
        hint = "Solve both again with small changes that should not matter, as what_if does"
        self._range = self._button("find the range", hint, sensitivity.begin)
        self._report = Download(
            "save the report", "The study as one page", "what-if.html", self._page, self._attempt
        ).element
        self._answer = w.HTML().add_class("netdg-range")
        self._caveats = w.HTML().add_class("netdg-caveats")
        self._longer = self._button("run longer", "Double the end time", self._run_longer)
        self._doubting = w.HBox([self._caveats, self._longer]).add_class("netdg-doubting")
        first = w.HBox([self._figures, self._range, self._report, self._pin])
        self._hold(first.add_class("netdg-headline"), self._answer, self._doubting, self._error)
        self._follow(scenario, "revision", self._sync)
        self._follow(scenario, "baseline", self._sync)
        self._follow(sensitivity, "study", self._tell_range)
        self._follow(sensitivity, "busy", self._tell_range)
        self._sync()

    def _toggle(self) -> None:
        (self._scenario.unpin if self._scenario.baseline else self._scenario.pin)()

    def _run_longer(self) -> None:
        self._scenario._change(t_end=2 * (self._scenario.t_end or 0))

    def _page(self) -> bytes:
        return self._sensitivity.study.to_html().encode()

    def _sync(self) -> None:
        results, baseline = self._scenario.results, self._scenario.baseline
        frames, blank = results.frames, _drawing.is_blank(results.settings.network)
        # The paper's networks have no units, and nobody who arrives.
        show(self, wanted := bool(baseline or frames.network.units))
        if not wanted:
            return
        figures = map(_figure_html, indicators(frames, baseline and baseline.frames))
        self._figures.value = _INVITATION if blank else "".join(figures)
        self._pin.description = "unpin baseline" if baseline else "pin as baseline"
        runs = [each.frames for each in (baseline, results) if each]
        found = _doubts(*runs) if baseline else {}
        cut_short = _cut_short(runs, queues_differ=bool(found.get("queues")))
        caveats = list(filter(None, [cut_short, *_of_the_model(frames), *map(found.get, _DOUBTS)]))
        self._caveats.value = html.escape(" ".join(caveats))
        show(self._doubting, bool(caveats))
        can_go_on = results.settings.t_end and np.isscalar(results.options.get("times", 0))
        show(self._longer, bool(cut_short and can_go_on))
        self._tell_range()

    def _tell_range(self) -> None:
        study, busy = self._sensitivity.study, self._sensitivity.busy
        self._range.description, self._range.disabled = busy or "find the range", bool(busy)
        show(self._range, self._sensitivity.is_possible and not study)
        show(self._report, bool(study))
        self._answer.value = html.escape(wording.cost(study._found)) if study else ""
        show(self._answer, bool(study))


def _figure_html(figure: Indicator) -> str:
    name, value, change, trend, meaning = map(html.escape, figure)
    return f'<span title="{meaning}">{name} <b>{value}</b> <i class="{trend}">{change}</i></span>'


def _doubts(before: Frames, after: Frames) -> dict[str, str | None]:
    sides = [doubts.side(run.dataset, run.network) for run in (before, after)]
    return doubts.find(sides[0], sides[1], total_time(after.dataset) - total_time(before.dataset))


def _cut_short(runs: list[Frames], queues_differ: bool) -> str | None:
    too_soon = f"The run ends too soon: at {style.time_text(runs[0].span[1], runs[0].time_unit)}"
    if left := max(map(_unfinished, runs)):
        return (
            f"{too_soon}, vehicles are still under way ({style.figure_text(round(left) or left)})."
        )
    return (
        f"{too_soon}, the queues still differ, so the change would grow." if queues_differ else None
    )


def _unfinished(frames: Frames) -> float:
    """Under a demand that never ends there is always traffic, and none of it counts."""
    left, spent = float(under_way(frames.dataset)[-1]), total_time(frames.dataset)
    ends = ending.end_of_demand(frames.network, "routing" in frames.dataset.attrs) < math.inf
    return left if ends and is_unfinished(left, frames.times[-1], spent) else 0.0


def _of_the_model(frames: Frames) -> Iterator[str]:
    if has_invented_demand(frames.network):
        yield wording.INVENTED_DEMAND
    if frames.network.town and wording.has_signals(frames.network):
        yield wording.AGAINST_SUMO
