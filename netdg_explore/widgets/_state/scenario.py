"""What an explorer is about: a setup, its results, its past and its baseline. It has no widgets."""

import asyncio
import threading
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from time import perf_counter
from typing import Any, NamedTuple

import traitlets

from ... import _drawing
from ..._jit.cache import on_compile
from ..._model import Network, checks, road_numbers
from . import solving
from .merging import differences
from .parameters import Parameters
from .setup import Settings, Setup
from .solving import Results
from .traits import Computed, error_text, same

_SLOW_SECONDS = 0.2  # Beyond this, a slider that solved as it moved would stutter.
_ONE_GESTURE_SECONDS = 1.0
_MOST_UNDOS = 100
_POLL_SECONDS = 0.1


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
    """A `Setup` that solves. Its settings hold the newest edit, and `results` the last good one.

    Without `t_end`, it holds a saved result and takes no edits. A kernel may run a control's
    handler on one thread while a cell waits on another, so every change of state holds a lock.
    The solver's thread never calls an observer, which might wait for that very thread.
    """

    busy = traitlets.Unicode("", help="What the solver is doing, or nothing.")
    baseline = traitlets.Any(None, help="The Results that others are measured against.")
    _FIELDS = (*Setup._FIELDS, "t_end", "compare", "parameters")

    def __init__(self, results: Results, own_controls: Parameters) -> None:
        super().__init__(results.settings.network)
        self.results, self.own_controls = results, own_controls
        self._settings = self._opening = results.settings
        self.live = results.seconds < _SLOW_SECONDS
        self.past: tuple[Settings, ...] = ()
        self._good_past: tuple[Settings, ...] = ()
        self._gesture: tuple[list[Any], float] = [], 0.0  # What the last edit touched, and when.
        self._worker, self._newest = futures.ThreadPoolExecutor(1), object()
        self._lock = threading.RLock()
        self._job: futures.Future[_Attempt] | None = None
        self._unsolved: tuple[_Edit, ...] = ()
        self._progress, self._is_telling = "", False

    @Computed
    def t_end(self) -> float | None:
        """The time at which the run ends, or None for a saved result."""
        return self._settings.t_end

    @t_end.on_assign
    def _set_t_end(self, t_end: float) -> None:
        self.update(t_end=t_end)

    @Computed
    def compare(self) -> str | None:
        """The flux that is solved beside the first, or None."""
        return self._settings.compare

    @compare.on_assign
    def _set_compare(self, flux: str | None) -> None:
        self.update(compare=flux)

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def opening(self) -> Settings:
        return self._opening

    def undo(self) -> None:
        with self._lock:
            if self.past:
                self._begin(self.past[-1], self.past[:-1])
        self._land_soon()

    def start_again(self) -> None:
        with self._lock:
            self._begin(self._opening, (*self.past, self._settings))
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
                self._show_edits()

    @property
    def _unedited(self) -> Network:
        built = self._settings.built or self._opening.network
        return self.own_controls.network(built, self._settings.parameters)

    def _checked(self, changes: dict[str, Any]) -> dict[str, Any]:
        fields = super()._checked(changes)
        if "t_end" in fields:
            fields["t_end"] = checks.positive(fields["t_end"], "t_end")
        for name in fields.get("options", {}).keys() & {"t_end", "start", "progress"}:
            raise ValueError(f"The explorer sets {name} itself. Leave it out of the options.")
        return fields

    def _apply(self, **fields: Any) -> None:
        """Make an edit from code, which waits for its result and raises if it is refused."""
        with self._lock:
            try:
                wanted = self._edited(fields)
            except Exception as error:  # A user's own function may raise anything.
                self.error = error_text(error)
                raise
            adds_roads = road_numbers(wanted.network).keys() - road_numbers(self.network).keys()
            if adds_roads and not self.own_controls.allowed:
                wanted = wanted._replace(built=wanted.network)  # They must not pass for drawn ones.
            if not all(map(same, wanted, self._settings)):  # A link may send a value back.
                self._begin(wanted, (*self.past, self._settings))
            job = self._job
        self._wait_from(job)

    def _change(self, **fields: Any) -> None:
        """Make an edit from a control. All the moves of one slider are one step to undo."""
        with self._lock:
            if "network" in fields:
                t_end = self.opening.t_end or 0
                fields["network"] = _drawing.with_traffic(fields["network"], self._unedited, t_end)
            wanted, (earlier, then) = self._edited(fields), self._gesture
            touched = [*fields, *fields.get("parameters", _touched(self.network, wanted.network))]
            goes_on = (
                not fields.keys() & {"options", "t_end"}
                and touched == earlier
                and perf_counter() - then < _ONE_GESTURE_SECONDS
            )
            past = self.past if goes_on and self.past else (*self.past, self._settings)
            self._begin(wanted, past)
        self._land_soon()
        self._gesture = touched, perf_counter()

    def _edited(self, fields: dict[str, Any]) -> Settings:
        plain = {name: value for name, value in fields.items() if name != "parameters"}
        settings = self.own_controls.following(self._settings._replace(**plain))
        if "parameters" in fields:
            return self.own_controls.changed(settings, fields["parameters"])
        return settings

    def _begin(self, settings: Settings, past: tuple[Settings, ...]) -> None:
        if self.t_end is None:
            self.error = "This explorer views a saved result. To change it, explore its network."
            raise ValueError(self.error)
        self._settings, self.past, self._gesture = settings, past[-_MOST_UNDOS:], ([], 0.0)
        self._unsolved += (_Edit(settings, self.past),)
        self._submit()

    def _submit(self) -> None:
        self._newest = ticket = object()
        self._progress = "" if self.live else "solving…"
        work = (self._unsolved, self.baseline, ticket, _in_the_kernel(self._tell_progress))
        self._job = self._worker.submit(self._solve_newest_good, *work)

    def _tell_progress(self) -> None:
        """An observer that waits for the result would otherwise be called again within itself."""
        if self._job and not self._is_telling:
            self._is_telling = True
            try:
                self.busy = self._progress
            finally:
                self._is_telling = False

    def _wait_from(self, job: futures.Future[_Attempt] | None) -> None:
        """A newer job, begun on another thread, holds this one's edit too, and takes its place."""
        refusal = None
        while job is not None:
            try:
                self._tell_progress()
                while not futures.wait([job], _POLL_SECONDS).done:
                    self._tell_progress()
                solved, refusal = job.result()
            except BaseException as interrupt:
                self.cancel()
                self.error = error_text(interrupt)
                raise
            with self._lock:
                if job is self._job:
                    self._land(solved, refusal)
                job = self._job
        if refusal and not isinstance(refusal, Superseded):
            raise refusal

    def _land_soon(self) -> None:
        """Wait for a quick solve. A slow one goes on, if there is a kernel to take it up."""

        def land() -> None:
            if job is self._job:
                try:
                    self.wait()
                except Exception as error:  # No control's handler is there to show it.
                    self.error = error_text(error)

        if (job := self._job) is None:
            return
        if futures.wait([job], _SLOW_SECONDS * self.live).done or not when_done(job, land):
            return self._wait_from(job)
        with self._lock:
            if job is self._job:
                self._progress, self.live = self._progress or "solving…", False
                self._show_edits()
                self._tell_progress()

    def _land(self, solved: _Solved | None, refusal: Exception | None) -> None:
        # Observers may make edits of their own, so none is called until all of this is done.
        with self.hold_trait_notifications():
            if solved:
                self.results, self._good_past = solved.results, solved.past
                self.revision += 1  # The views come first, since they are what the user waits for.
                self.baseline = solved.baseline
                self.live = self.results.seconds < _SLOW_SECONDS
            self._drop_unsolved()
            self.error = error_text(refusal) if refusal else ""
        self._show_edits()

    def _show_edits(self) -> None:
        self._edits += 1
        self._announce()

    def _drop_unsolved(self) -> None:
        """Drop all that is unsolved, so that the settings are those of `results`."""
        self._job, self._newest, self._unsolved = None, object(), ()
        self._settings, self.past = self.results.settings, self._good_past
        self.busy = ""

    def _measure_against(self, baseline: Results | None) -> None:
        with self._lock:
            self.baseline = baseline
            if self._job:  # It was begun with another baseline.
                self._submit()
        self._land_soon()

    def _solve_newest_good(
        self,
        edits: tuple[_Edit, ...],
        baseline: Results | None,
        ticket: object,
        tell: Callable[[], object],
    ) -> _Attempt:
        """A refused edit must not cost the user the earlier ones whose solves it stopped."""
        began, refusal = perf_counter(), None

        def note(progress: str) -> None:
            if ticket is self._newest and progress != self._progress:
                self._progress = progress
                tell()

        def report(fraction: float) -> None:
            if ticket is not self._newest:
                raise Superseded
            if fraction and perf_counter() - began > _SLOW_SECONDS:
                note(f"solving… {fraction:.0%}")

        for settings, past in reversed(edits):
            try:
                report(0)
                with on_compile(lambda: note("compiling…")):
                    pair = solving.with_baseline(settings, baseline, report)
            except Exception as error:  # A user's own flux may raise anything.
                refusal = refusal or error
            else:
                return _Attempt(_Solved(*pair, past), refusal)
        return _Attempt(None, refusal)


def _in_the_kernel(action: Callable[[], None]) -> Callable[[], object]:
    """A function by which another thread has the kernel act. With no kernel, it does nothing."""
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        return lambda: None
    return lambda: loop.is_closed() or loop.call_soon_threadsafe(action)


def when_done(job: futures.Future[Any], action: Callable[[], None]) -> bool:
    """Have the kernel act once a job has ended. It gives False where there is no kernel."""
    with suppress(RuntimeError):
        loop = asyncio.get_running_loop()
        job.add_done_callback(lambda _: loop.call_soon_threadsafe(action))
        return True
    return False


def _touched(before: Network, after: Network) -> list[Any]:
    """What tells one gesture from the next. Each road that is drawn or removed is its own."""
    edited = [(kind, new.name, *fields) for kind, new, fields in differences(before, after)]
    return [len(before.roads), len(after.roads), *edited]
