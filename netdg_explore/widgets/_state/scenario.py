"""What an explorer is about: a setup, its results, its past and its baseline. It has no widgets."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import suppress
from time import perf_counter
from typing import Any, NamedTuple

import traitlets

from ... import _drawing
from ..._jit.cache import on_compile
from ..._model import Network
from . import solving
from .shared import Setup, describe
from .solving import Results, Settings

_SLOW_SECONDS = 0.2  # Beyond this, a slider that solved as it moved would stutter.
_ONE_GESTURE_SECONDS = 1.0
_MOST_UNDOS = 100


class _Edit(NamedTuple):
    settings: Settings
    past: tuple[Settings, ...]  # What undo goes back through, once the edit stands.


class _Solved(NamedTuple):
    results: Results
    baseline: Results | None
    past: tuple[Settings, ...]


class _Attempt(NamedTuple):
    solved: _Solved | None  # For the newest edit that was not refused.
    refusal: Exception | None


class Superseded(Exception):
    """A newer edit has made this work useless."""


class Scenario(Setup):
    """A `Setup` that solves. Its fields hold the newest edit, and `results` the last good one.

    Without `t_end`, it holds a saved result and takes no edits. A kernel may run a control's
    handler on one thread while a cell waits on another, so every change of state holds a lock.
    """

    busy = traitlets.Unicode("")
    baseline = traitlets.Any(None, help="The Results that others are measured against.")

    def __init__(self, results: Results) -> None:
        self.results, self.opening = results, results.settings
        super().__init__(self.opening.network)
        self._take(self.opening)
        self.live = results.seconds < _SLOW_SECONDS
        self.past: tuple[Settings, ...] = ()
        self._good_past: tuple[Settings, ...] = ()
        self._gesture: tuple[list[Any], float] = [], 0.0  # What the last edit touched, and when.
        self._worker, self._newest = futures.ThreadPoolExecutor(1), object()
        self._lock = threading.RLock()
        self._job: futures.Future[_Attempt] | None = None
        self._unsolved: tuple[_Edit, ...] = ()

    @property
    def settings(self) -> Settings:
        return Settings(self.network, self.options, self.t_end, self.demand_scale, self.compare)

    def apply(self, **fields: Any) -> None:
        """Make an edit from code, which waits for its result and raises if it is refused."""
        with self._lock:
            self._begin(self.settings._replace(**fields), (*self.past, self.settings))
            job = self._job
        self._wait_from(job)

    def undo(self) -> None:
        with self._lock:
            if self.past:
                self._begin(self.past[-1], self.past[:-1])
        self._land_soon()

    def pin(self) -> None:
        self._measure_against(self.results)

    def try_out(self, network: Network) -> None:
        """A what-if from a control. The result before it is the baseline, unless there is one.

        On a sheet, the network is still being built.
        """
        if not (self.baseline or _drawing.is_blank(self.opening.network)):
            self.pin()
        self._change(network=network)

    def unpin(self) -> None:
        self._measure_against(None)

    def wait(self) -> None:
        """Take up the solve that is under way. A refused edit is taken back, and raises."""
        self._wait_from(self._job)

    def cancel(self) -> None:
        with self._lock:
            if self._job:
                self._drop_unsolved()
                self._edits += 1

    def _wait_from(self, job: futures.Future[_Attempt] | None) -> None:
        """A newer job, begun on another thread, holds this one's edit too, and takes its place."""
        refusal = None
        while job is not None:
            try:
                solved, refusal = job.result()
            except BaseException as interrupt:
                self.cancel()
                self.error = describe(interrupt)
                raise
            with self._lock:
                if job is self._job:
                    self._land(solved, refusal)
                job = self._job
        if refusal and not isinstance(refusal, Superseded):
            raise refusal

    def _land(self, solved: _Solved | None, refusal: Exception | None) -> None:
        if solved:
            self.results, self._good_past = solved.results, solved.past
        self._drop_unsolved()
        self.error = describe(refusal) if refusal else ""
        if solved:
            self.live = self.results.seconds < _SLOW_SECONDS
            with self.hold_trait_notifications():  # Nothing may see one without the other.
                self.revision += 1  # The views come first, since they are what the user waits for.
                self.baseline = solved.baseline
        self._edits += 1

    def _take(self, settings: Settings) -> None:
        self.network, self.options, self.t_end, self.demand_scale, self.compare = settings

    def _drop_unsolved(self) -> None:
        """Drop all that is unsolved, so that the fields are those of `results`."""
        self._job, self._newest, self._unsolved = None, object(), ()
        self._take(self.results.settings)
        self.past, self.busy = self._good_past, ""

    def _measure_against(self, baseline: Results | None) -> None:
        with self._lock:
            self.baseline = baseline
            if self._job:  # It was begun with another baseline.
                self._submit()
        self._land_soon()

    def _change(self, **fields: Any) -> None:
        """Make an edit from a control. All the moves of one slider are one step to undo."""
        with self._lock:
            if "network" in fields:
                opening, t_end = self.opening.network, self.opening.t_end or 0
                fields["network"] = _drawing.with_traffic(fields["network"], opening, t_end)
            wanted, (earlier, then) = self.settings._replace(**fields), self._gesture
            touched = [*fields, *_touched(self.network, wanted.network)]
            goes_on = (
                not fields.keys() & {"options", "t_end"}
                and touched == earlier
                and perf_counter() - then < _ONE_GESTURE_SECONDS
            )
            self._begin(wanted, self.past if goes_on and self.past else (*self.past, self.settings))
        self._land_soon()
        self._gesture = touched, perf_counter()

    def _begin(self, settings: Settings, past: tuple[Settings, ...]) -> None:
        if self.t_end is None:
            self.error = "This explorer views a saved result. To change it, explore its network."
            raise ValueError(self.error)
        self._take(settings)
        self.past, self._gesture = past[-_MOST_UNDOS:], ([], 0.0)
        self._unsolved += (_Edit(settings, self.past),)
        self._submit()

    def _submit(self) -> None:
        self._newest = ticket = object()
        self.busy = "" if self.live else "solving…"
        work = (self._unsolved, self.baseline, ticket)
        self._job = self._worker.submit(self._solve_newest_good, *work)

    def _land_soon(self) -> None:
        """Wait for a quick solve. A slow one goes on, if there is a kernel to take it up."""

        def land() -> None:
            if job is self._job:
                try:
                    self.wait()
                except Exception as error:  # No control's handler is there to show it.
                    self.error = describe(error)

        if (job := self._job) is None:
            return
        if futures.wait([job], _SLOW_SECONDS * self.live).done or not when_done(job, land):
            return self._wait_from(job)
        with self._lock:
            if job is self._job:
                self.busy, self.live = self.busy or "solving…", False
                self._edits += 1

    def _solve_newest_good(
        self, edits: tuple[_Edit, ...], baseline: Results | None, ticket: object
    ) -> _Attempt:
        """A refused edit must not cost the user the earlier ones whose solves it stopped."""
        began, refusal = perf_counter(), None

        def report(fraction: float) -> None:
            if ticket is not self._newest:
                raise Superseded
            if fraction and perf_counter() - began > _SLOW_SECONDS:
                self.busy = f"solving… {fraction:.0%}"

        for settings, past in reversed(edits):
            try:
                report(0)
                with on_compile(lambda: setattr(self, "busy", "compiling…")):
                    pair = solving.with_baseline(settings, baseline, report)
            except Exception as error:  # A user's own flux may raise anything.
                refusal = refusal or error
            else:
                return _Attempt(_Solved(*pair, past), refusal)
        return _Attempt(None, refusal)


def when_done(job: futures.Future[Any], action: Callable[[], None]) -> bool:
    """Have the kernel act once a job has ended. It gives False where there is no kernel."""
    with suppress(RuntimeError):
        loop = asyncio.get_running_loop()
        job.add_done_callback(lambda _: loop.call_soon_threadsafe(action))
        return True
    return False


def differences(before: Network, after: Network) -> Iterator[tuple[str, Any, list[str]]]:
    """The kind, the new form and the changed fields of each road and junction that both have."""
    for kind in ("road", "junction"):
        earlier = {old.name: old for old in getattr(before, f"{kind}s")}
        for new in getattr(after, f"{kind}s"):
            if (old := earlier.get(new.name, new)) is not new and old != new:
                fields = old.__dataclass_fields__
                yield kind, new, [f for f in fields if getattr(old, f) != getattr(new, f)]


def _touched(before: Network, after: Network) -> list[Any]:
    """What tells one gesture from the next. Each road that is drawn or removed is its own."""
    edited = [(kind, new.name, *fields) for kind, new, fields in differences(before, after)]
    return [len(before.roads), len(after.roads), *edited]
