"""Keeping compiled code on disk, and saying when there is a wait for it."""

import gc
import hashlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numba
from numba.core import event

# Numba checks only a function's own file, and would miss an edited callee.
_SOURCES = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for folder in ("_jit", "_solver", "_routing")
        for path in sorted((Path(__file__).parents[1] / folder).rglob("*.py"))
    )
).hexdigest()[:12]

_PATIENCE_SECONDS, _POLL_SECONDS = 40, 0.05  # The other process may have been suspended.

_compiled: dict[tuple[Any, ...], Any] = {}
_durations: list[float] = []
_lock = threading.RLock()
_waiting: ContextVar[tuple[list[Callable[[], None]], ...]] = ContextVar("waiting", default=())


def compiled(decorator: Callable[..., Any], function: Callable[..., Any], *variant: int) -> Any:
    """`decorator(cache=True)(function)`, once for each function and variant."""
    key = (function.__module__, function.__name__, *variant)
    with _lock:
        if key not in _compiled:
            began = time.perf_counter()
            # The cache's file names and the compiled symbols both come from this name.
            function.__qualname__ = "_".join(map(str, (function.__name__, *variant, _SOURCES)))
            with event.install_listener("numba:run_pass", _Announcer()), _no_collection():
                try:
                    with _turn_to_compile(function):
                        _compiled[key] = decorator(cache=True)(function)
                except (RuntimeError, OSError):  # No cache folder can be written.
                    _compiled[key] = decorator()(function)
            _durations.append(time.perf_counter() - began)
        return _compiled[key]


def seconds_compiling() -> float:
    """The time that this process has spent on compiling and loading kernels."""
    return sum(_durations)


@contextmanager
def on_compile(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` once if this block has to compile a kernel, and not if it only loads one."""
    token = _waiting.set((*_waiting.get(), [action]))
    try:
        yield
    finally:
        _waiting.reset(token)


def _announce() -> None:
    for pending in _waiting.get():
        if pending:
            pending.pop()()


class _Announcer(event.Listener):
    def on_start(self, _: Any) -> None:
        _announce()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would scan Numba's many objects again and again, for a tenth longer."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _turn_to_compile(function: Callable[..., Any]) -> Iterator[None]:
    """Wait while another process compiles this kernel into the same cache, which is quicker."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    folder = numba.njit(function, cache=True).stats.cache_path
    path = Path(folder, f"{function.__qualname__}.lock")
    if not path.exists():  # It may belong to another user, and reading is enough.
        path.touch()
    with path.open() as file:
        for _ in range(round(_PATIENCE_SECONDS / _POLL_SECONDS)):
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                _announce()
                time.sleep(_POLL_SECONDS)
            except OSError:  # This file system has no locks.
                break
        yield
