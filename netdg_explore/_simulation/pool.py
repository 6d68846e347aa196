"""Many runs side by side, which an error or an interrupt stops together."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self, TypeVar

Report = Callable[[float], None]
_Result = TypeVar("_Result")
_POLL_SECONDS, _PATIENCE_SECONDS = 0.1, 2


class Pool(Generic[_Result]):
    """So many threads, or a cluster's executor. Leaving the `with` block stops all its jobs.

    A job takes the function that it must pass to `solve` as `progress`.
    """

    def __init__(self, workers: int | Executor) -> None:
        self._executor = workers if isinstance(workers, Executor) else ThreadPoolExecutor(workers)
        self._is_local = not isinstance(workers, Executor)
        self._stopped = threading.Event()
        self._progress: list[float] = []
        self.futures: list[Future[_Result]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        for future in self.futures:
            future.cancel()
        # A solve stops at once, but a user's own function must not hold up an interrupt.
        all_stopped = self._is_local and not wait(self.futures, _PATIENCE_SECONDS).not_done
        self._executor.shutdown(wait=all_stopped)

    def submit(self, job: Callable[[Any, Report], _Result], argument: Any) -> None:
        k = len(self.futures)

        def note(fraction: float) -> None:
            if self._stopped.is_set():
                raise InterruptedError("the runs were stopped")
            self._progress[k] = fraction

        self._progress.append(0.0)
        self.futures.append(self._executor.submit(job, argument, note if self._is_local else _skip))

    def as_finished(self, report: Report) -> Iterator[Future[_Result]]:
        """Each job's future as it ends. Meanwhile, `report` hears the fraction that is done."""
        pending = {future: k for k, future in enumerate(self.futures)}
        while pending:
            for future in wait(pending, _POLL_SECONDS).done:
                self._progress[pending.pop(future)] = 1.0
                yield future
            report(sum(self._progress) / len(self.futures))


def _skip(_: float) -> None:
    """Another machine cannot report its progress."""
