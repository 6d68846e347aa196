"""How kernels are compiled and cached.

The time loop is compiled once, and calls the cell kernels and junction fluxes by address.
So another degree, diagram or flux, a user's own included, never recompiles the loop.
"""

import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from ..._start_up import without_collection

# "contract" allows fused multiply-adds and nothing else: the kernels rely on NaN and infinity.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}

# Numba checks only a function's own file, and would miss an edited callee.
_SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
).hexdigest()[:12]

_compiled: dict[tuple[Any, ...], Any] = {}
_durations: list[float] = []
_lock = threading.RLock()
_waiting: ContextVar[tuple[list[Callable[[], None]], ...]] = ContextVar("waiting", default=())


def inline(function: Callable[..., Any]) -> Any:
    """A helper that is compiled into its callers. It may not allocate, so counts no references."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(function, forceinline=True, **options, **_OPTIONS)


def summing(function: Callable[..., Any]) -> Any:
    """An `inline` helper that may add in any order, which lets a sum vectorise."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return numba.njit(function, error_model="numpy", fastmath={"contract", "reassoc"}, **options)


def allocating(function: Callable[..., Any]) -> Any:
    """A helper that may make arrays."""
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)


def entry_point(function: Callable[..., Any], signature: Any, *variant: int) -> Any:
    """Compile a function that Python calls. It runs without the GIL."""
    options = {"nogil": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _cached(numba.njit, function, signature, variant, options)


def address(
    function: Callable[..., Any], signature: Any, *variant: int, allocates: bool = False
) -> int:
    """Compile a function that the loop calls. `variant` lists the constants it closes over."""
    return _cached(numba.cfunc, function, signature, variant, {"_nrt": allocates}).address


def uncached_callback(function: Callable[..., Any], signature: Any) -> Any:
    return numba.cfunc(signature, **_OPTIONS)(function)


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


class _Announcer(event.Listener):
    def on_start(self, _: Any) -> None:
        for pending in _waiting.get():
            if pending:
                pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


def _cached(
    decorator: Any, function: Any, signature: Any, variant: tuple[int, ...], options: dict[str, Any]
) -> Any:
    key = (function.__name__, *variant)
    with _lock:
        if key not in _compiled:
            began = time.perf_counter()
            # The cache's file names and the compiled symbols both come from this name.
            function.__qualname__ = "_".join(map(str, (*key, _SOURCES)))
            with event.install_listener("numba:run_pass", _Announcer()), without_collection():
                try:
                    kernel = decorator(signature, cache=True, **options, **_OPTIONS)(function)
                except (RuntimeError, OSError):  # No cache folder can be written.
                    kernel = decorator(signature, **options, **_OPTIONS)(function)
            _compiled[key] = kernel
            _durations.append(time.perf_counter() - began)
        return _compiled[key]
