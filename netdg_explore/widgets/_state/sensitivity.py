"""The study of an explorer's what-if, worked out on request and in the background."""

from concurrent import futures

import numpy as np
import traitlets

from ..._simulation import notices
from ..._study.study import Study
from ..._study.what_if import what_if
from .scenario import Scenario, Superseded, when_done
from .traits import error_text


class SensitivityStudy(traitlets.HasTraits):
    """Any new result or baseline drops the study, and stops the work on it."""

    study = traitlets.Any(None)
    busy = traitlets.Unicode("")

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario, self._ticket = scenario, object()
        self._worker = futures.ThreadPoolExecutor(1)
        scenario._observe_unguarded(lambda _: self.drop(), ["revision", "baseline"])

    @property
    def is_possible(self) -> bool:
        now, baseline = self._scenario.results.settings, self._scenario.baseline
        if not (baseline and now.t_end):
            return False
        before = baseline.settings
        return (before.network, before.demand_scale) != (now.network, now.demand_scale)

    def drop(self) -> None:
        self._ticket, self.study, self.busy = object(), None, ""

    def begin(self) -> None:
        self._ticket = ticket = object()
        self.busy = "studying…"
        job = self._worker.submit(self._work, ticket)

        def land() -> None:
            error = job.exception()
            if ticket is self._ticket:
                self.study, self.busy = None if error else job.result(), ""
                self._scenario.error = error_text(error) if error else ""

        if not when_done(job, land):
            land()

    def _work(self, ticket: object) -> Study:
        def report(fraction: float) -> None:
            if ticket is not self._ticket:
                raise Superseded
            self.busy = f"studying… {fraction:.0%}"

        before, after = self._scenario.baseline.settings, self._scenario.results.settings
        # The defaults of what_if are not those of solve, which the explorer is showing.
        flux = self._scenario.results.frames.flux_name
        options = {"flux": flux, "routing": "shares", **after.options}
        if not np.isscalar(options.get("times", 0)):
            del options["times"]
        with notices.collecting():  # The head line shows them already.
            networks = before.scaled_network, after.scaled_network
            return what_if(*networks, after.t_end, progress=report, **options)
