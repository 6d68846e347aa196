"""How kernels are compiled and cached.

The time loop is compiled once, and calls the cell kernels and junction fluxes by address.
So another degree, diagram or flux, a user's own included, never recompiles the loop.
"""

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
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler

from ..._start_up import without_collection

# "contract" allows fused multiply-adds and nothing else: the kernels rely on NaN and infinity.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

# Numba checks only a function's own file, and would miss an edited callee.
_SOURCES = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for folder in ("_solver", "_routing")
        for path in sorted((Path(__file__).parents[2] / folder).rglob("*.py"))
    )
).hexdigest()[:12]

_PATIENCE_SECONDS, _POLL_SECONDS = 40, 0.05  # The other process may have been suspended.

_compiled: dict[tuple[Any, ...], Any] = {}
_durations: list[float] = []
_lock = threading.RLock()
_waiting: ContextVar[tuple[list[Callable[[], None]], ...]] = ContextVar("waiting", default=())


class _OptimisedByItsCaller(Compiler):
    """Numba would optimise a helper anew at every level of nesting, which adds seconds.

    The method that this replaces is private. Should it be renamed, compiling only takes longer.
    """

    def define_pipelines(self) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = codegen.create_library(self.state.func_id.func_qualname)
        self.state.library._optimize_final_module = lambda: None
        return super().define_pipelines()


def inline(function: Callable[..., Any]) -> Any:
    """A helper that is compiled into its callers. It may not allocate, so counts no references."""
    options = {"forceinline": True, "pipeline_class": _OptimisedByItsCaller, "_nrt": False}
    return numba.njit(function, **options, **_NO_WRAPPERS, **_OPTIONS)


def summing(function: Callable[..., Any]) -> Any:
    """An `inline` helper that may add in any order, which lets a sum vectorise."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}, "_nrt": False}
    return numba.njit(function, **options, **_NO_WRAPPERS)


def allocating(function: Callable[..., Any]) -> Any:
    """A helper that may make arrays."""
    return numba.njit(function, pipeline_class=_OptimisedByItsCaller, **_NO_WRAPPERS, **_OPTIONS)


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
def _turn_to_compile(function: Callable[..., Any]) -> Iterator[None]:
    """Wait while another process compiles this kernel into the same cache, which is quicker."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    path = Path(FunctionCache(function).cache_path, f"{function.__qualname__}.lock")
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
                    with _turn_to_compile(function):
                        kernel = decorator(signature, cache=True, **options, **_OPTIONS)(function)
                except (RuntimeError, OSError):  # No cache folder can be written.
                    kernel = decorator(signature, **options, **_OPTIONS)(function)
            _compiled[key] = kernel
            _durations.append(time.perf_counter() - began)
        return _compiled[key]
