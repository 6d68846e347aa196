"""What an explorer is about: a setup, its results, its past and its baseline. It has no widgets."""

import asyncio
from collections.abc import Iterator
from concurrent import futures
from contextlib import suppress
from time import perf_counter
from typing import Any, NamedTuple

import traitlets

from .._model import Network
from .._solve import notices
from .._solve.solve import solve
from .._solver.compiling.cache import on_compile, seconds_compiling
from .._views import style
from .._views.frames import Frames
from ._state import Setup, describe

_SLOW_SECONDS = 0.2  # Beyond this, a slider that solved as it moved would stutter.
_ONE_GESTURE_SECONDS = 1.0
_MOST_UNDOS = 100


class Settings(NamedTuple):
    network: Network
    options: dict[str, Any]
    demand_scale: float = 1.0
    compare: str | None = None


class Results(NamedTuple):
    settings: Settings
    frames: Frames
    other: Frames | None = None  # Under the compared flux.
    notices: tuple[str, ...] = ()
    seconds: float = 0.0


class _Edit(NamedTuple):
    settings: Settings
    past: tuple[Settings, ...]  # What undo goes back through, once the edit stands.


class _Outcome(NamedTuple):
    results: Results
    past: tuple[Settings, ...]
    refusal: Exception | None  # Why a newer edit than the solved one does not stand.


class _Superseded(Exception):
    """A newer edit has made this solve useless."""


class Scenario(Setup):
    """A `Setup` that solves. Its fields hold the newest edit, and `results` the last good one.

    Without `t_end`, it holds a saved result and takes no edits.
    """

    busy = traitlets.Unicode("")
    baseline = traitlets.Any(None, help="The Results that others are measured against.")

    def __init__(
        self, source: Settings | Frames, t_end: float | None = None, progress: Any = True
    ) -> None:
        self.t_end = t_end
        if isinstance(source, Frames):
            self.results = Results(Settings(source.network, {"flux": source.flux_name}), source)
        else:
            self.results = self._solve(source, progress)
        self.opening = self.results.settings
        super().__init__(self.opening.network)
        self.network, self.options, self.demand_scale, self.compare = self.opening
        self.live = self.results.seconds < _SLOW_SECONDS
        self.past: tuple[Settings, ...] = ()
        self._good_past: tuple[Settings, ...] = ()
        self._gesture: tuple[list[Any], float] = [], 0.0  # What the last edit touched, and when.
        self._worker, self._newest = futures.ThreadPoolExecutor(1), object()
        self._job: futures.Future[_Outcome] | None = None
        self._unsolved: tuple[_Edit, ...] = ()

    @property
    def settings(self) -> Settings:
        return Settings(self.network, self.options, self.demand_scale, self.compare)

    def apply(self, **fields: Any) -> None:
        """Make an edit from code, which waits for its result and raises if it is refused."""
        self._begin(self.settings._replace(**fields), (*self.past, self.settings))
        self.wait()

    def undo(self) -> None:
        if self.past:
            self._begin(self.past[-1], self.past[:-1])
            self._land_soon()

    def pin(self) -> None:
        self.baseline = self.results

    def wait(self) -> None:
        """Take up the solve that is under way. A refused edit is taken back, and raises."""
        if (job := self._job) is None:
            return
        try:
            self.results, self._good_past, refusal = job.result()
        except BaseException as error:
            self.cancel()
            self.error = describe(error)
            raise
        self._drop_unsolved()
        self.error = describe(refusal) if refusal else ""
        self.live = self.results.seconds < _SLOW_SECONDS
        self.revision += 1  # The views come first, since they are what the user waits for.
        self._edits += 1
        if refusal:
            raise refusal

    def cancel(self) -> None:
        if self._job:
            self._drop_unsolved()
            self._edits += 1

    def _drop_unsolved(self) -> None:
        """Drop all that is unsolved, so that the fields are those of `results`."""
        self._job, self._newest, self._unsolved = None, object(), ()
        self.network, self.options, self.demand_scale, self.compare = self.results.settings
        self.past, self.busy = self._good_past, ""

    def _change(self, **fields: Any) -> None:
        """Make an edit from a control. All the moves of one slider are one step to undo."""
        wanted, (earlier, then) = self.settings._replace(**fields), self._gesture
        touched: Any = [
            *fields,
            *(
                (kind, new.name, *names)
                for kind, new, names in differences(self.network, wanted.network)
            ),
        ]
        goes_on = (
            "options" not in fields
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
        self.network, self.options, self.demand_scale, self.compare = settings
        self.past, self._gesture = past[-_MOST_UNDOS:], ([], 0.0)
        self._newest = ticket = object()
        self.busy = "" if self.live else "solving…"
        self._unsolved += (_Edit(settings, self.past),)
        self._job = self._worker.submit(self._solve_newest_good, self._unsolved, ticket)

    def _land_soon(self) -> None:
        """Wait for a quick solve. A slow one goes on, if there is a kernel to take it up."""
        job, loop = self._job, None
        with suppress(RuntimeError):
            loop = asyncio.get_running_loop()
        assert job is not None
        if loop is None or futures.wait([job], _SLOW_SECONDS * self.live).done:
            return self.wait()

        def land() -> None:
            if job is self._job:
                try:
                    self.wait()
                except Exception as error:  # No control's handler is there to show it.
                    self.error = describe(error)

        self.busy, self.live = self.busy or "solving…", False
        self._edits += 1
        job.add_done_callback(lambda _: loop.call_soon_threadsafe(land))

    def _solve_newest_good(self, edits: tuple[_Edit, ...], ticket: object) -> _Outcome:
        """A refused edit must not cost the user the earlier ones whose solves it stopped."""
        refusals: list[Exception] = []
        for settings, past in reversed(edits):
            try:
                results = self._solve_while_wanted(settings, ticket)
            except Exception as error:  # A user's own flux may raise anything.
                refusals.append(error)
            else:
                return _Outcome(results, past, refusals[0] if refusals else None)
        raise refusals[0]

    def _solve_while_wanted(self, settings: Settings, ticket: object) -> Results:
        began = perf_counter()

        def report(fraction: float) -> None:
            if ticket is not self._newest:
                raise _Superseded
            if fraction and perf_counter() - began > _SLOW_SECONDS:
                self.busy = f"solving… {fraction:.0%}"

        report(0)
        with on_compile(lambda: setattr(self, "busy", "compiling…")):
            return self._solve(settings, report)

    def _solve(self, settings: Settings, progress: Any) -> Results:
        network, options, scale, compare = settings
        network = network if scale == 1 else network.with_demand_scale(scale)
        began, runs, told = perf_counter() - seconds_compiling(), [], []
        for run in [options, options | {"flux": compare}] if compare else [options]:
            with notices.collecting() as found:
                runs.append(solve(network, self.t_end or 0, progress=progress, **run))
            which = f"{style.flux_label(runs[-1].flux)}: " if compare else ""
            told += [which + notice for notice in found.values()]
        seconds = perf_counter() - seconds_compiling() - began
        other = Frames(runs[1], network) if compare else None
        return Results(settings, Frames(runs[0], network), other, tuple(told), seconds)


def differences(before: Network, after: Network) -> Iterator[tuple[str, Any, list[str]]]:
    """The kind, the new form and the changed fields of each road and junction that was edited."""
    for kind in ("road", "junction"):
        for old, new in zip(getattr(before, f"{kind}s"), getattr(after, f"{kind}s"), strict=True):
            if old is not new and old != new:
                fields = old.__dataclass_fields__
                yield kind, new, [f for f in fields if getattr(old, f) != getattr(new, f)]
