"""The ways to compile a function.

All of them keep the function's signature for mypy, and leave it as plain Python under
NUMBA_DISABLE_JIT=1. Except for a `helper`, its annotations are also the signature that is compiled.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, TypeVarTuple

import numba
import numpy as np
from llvmlite import binding

from . import cache
from .machine import Address, declare_external, interpreted_address, symbol_of
from .signatures import signature_of

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Arguments = TypeVarTuple("_Arguments")

# "contract" allows fused multiply-adds and nothing else: the kernels rely on NaN and infinity.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_kernels: set[Callable[..., Any]] = set()


def helper(function: _Function) -> _Function:
    """A small function that is compiled into its callers."""
    return numba.njit(function, forceinline=True, **_NO_WRAPPERS, **_OPTIONS)


def summing(function: _Function) -> _Function:
    """A `helper` that may add in any order, which lets a sum be vectorised."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}}
    return numba.njit(function, **_NO_WRAPPERS, **options)


def kernel(function: _Function) -> _Function:
    """A function that is compiled once, and that other compiled code calls by its bare name.

    Numba would optimise it anew inside each caller and each caller's caller. So they see it as
    they would a function of a C library. docs/development.md has what that saves.
    """
    _kernels.add(function)
    declare_external(function, signature_of(function, by_reference=True))
    return function


def entry_point(function: _Function) -> _Function:
    """A function that Python calls. It runs without the GIL, and `load()` compiles it early."""

    @functools.cache
    def load() -> Any:
        if numba.config.DISABLE_JIT:
            return np.errstate(all="ignore")(function)  # NumPy's scalars would warn of NaN.
        _link_kernels(function)
        return _for_python(function)

    entry: Any = functools.wraps(function)(lambda *arguments: load()(*arguments))
    entry.load = load
    return entry


def address(function: Callable[[*_Arguments], None], *variant: int) -> Address[*_Arguments]:
    """Compile one of several functions that a run chooses from, for `call`.

    So another degree or flux never recompiles the time loop. `variant` lists the constants that
    the function closes over.
    """
    if numba.config.DISABLE_JIT:
        return interpreted_address(function)
    _link_kernels(function)
    return Address(_for_kernels(function, *variant).address)


def checked(function: _Function) -> _Function:
    """A `helper` for a user's function, in which an index that is out of range raises."""
    return numba.njit(function, boundscheck=True, **_OPTIONS)


def uncached_address(function: Callable[[*_Arguments], None]) -> Address[*_Arguments]:
    """An `address` for a user's code. It is valid for as long as it is kept."""
    if numba.config.DISABLE_JIT:
        return interpreted_address(function)
    compiled = numba.cfunc(signature_of(function, by_reference=True), **_OPTIONS)(function)
    found: Address[*_Arguments] = Address(compiled.address)
    found.owner = compiled
    return found


def compile_ahead(entry: Any) -> None:
    """Fill the cache for another process that waits for an `entry_point`, from the other end.

    The symbols here are dummies, so this process must not run any compiled code afterwards.
    """
    kernels = _kernels_below(entry.__wrapped__)
    for function in kernels:
        binding.add_symbol(symbol_of(function), 1)
    _for_python(entry.__wrapped__)
    for function in reversed(kernels):
        _for_kernels(function)


def _link_kernels(caller: Callable[..., Any]) -> None:
    for function in _kernels_below(caller):
        binding.add_symbol(symbol_of(function), _for_kernels(function).address)


@functools.cache
def _kernels_below(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """All the kernels that a function reaches. Each is listed after those that it calls."""
    found = []
    for name in function.__code__.co_names:
        callee: Any = function.__globals__.get(name)
        if numba.extending.is_jitted(callee):
            found += _kernels_below(callee.py_func)
        elif callable(callee) and callee in _kernels:
            found += [*_kernels_below(callee), callee]
    return list(dict.fromkeys(found))


def _for_python(function: Callable[..., Any]) -> Any:
    signature = signature_of(function, by_reference=False)
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    return cache.compiled(functools.partial(numba.njit, signature, **options), function)


def _for_kernels(function: Callable[..., Any], *variant: int) -> Any:
    signature = signature_of(function, by_reference=True)
    return cache.compiled(functools.partial(numba.cfunc, signature, **_OPTIONS), function, *variant)
