"""The types that compiled functions take. Each means the same to mypy and to Numba."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from operator import itemgetter
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from .machine import Address, Reference

_Row = TypeVar("_Row", covariant=True)

Vector = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Array3 = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
Array4 = Annotated[NDArray[np.float64], types.float64[:, :, :, ::1]]
Integers = Annotated[NDArray[np.int64], types.int64[::1]]
Places = Annotated[NDArray[np.uint32], types.uint32[::1]]  # These need no check for wrap-around.
Mask = Annotated[NDArray[np.bool_], types.boolean[::1]]

# A table as the set-up sees it, which fills one field of all rows at a time: `roads["start"]`.
Columns = NDArray[Any]

_SCALARS = {None: types.void, bool: types.boolean, int: types.int64, float: types.float64}


class Record:
    """A subclass declares the fields of a row. Rows are NumPy records, and never instances."""


class RecordArray(Protocol[_Row]):
    """A table as a kernel sees it, which takes one row at a time: `roads[r].start`."""

    def __getitem__(self, row: int, /) -> _Row: ...
    def __iter__(self) -> Iterator[_Row]: ...
    def __len__(self) -> int: ...


@cache
def dtype_of(kind: type) -> np.dtype[Any]:
    """Every field that is not a float is stored as a whole number."""
    hints = inspect.get_annotations(kind)
    fields = [(name, "f8" if hint is float else "i8") for name, hint in hints.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def blank_table(kind: type, rows: int) -> Columns:
    return np.zeros(rows, dtype_of(kind))


def table_of(kind: type, rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Each row gives every field, by name."""
    fields = itemgetter(*dtype_of(kind).names or ())
    return np.array(list(map(fields, rows)), dtype_of(kind))


def signature_of(function: Callable[..., Any], by_reference: bool) -> Any:
    """Numba's signature for an annotated function. Named tuples may be passed `by_reference`."""
    *arguments, result = map(_numba_type, inspect.get_annotations(function).values())
    if by_reference:
        arguments = [Reference(a) if isinstance(a, types.NamedTuple) else a for a in arguments]
    return result(*arguments)


@cache
def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_origin(hint) is Annotated:
        return get_args(hint)[1]
    if get_origin(hint) is tuple:
        return types.Tuple(tuple(map(_numba_type, get_args(hint))))
    if get_origin(hint) is Address:
        return types.int64
    if get_origin(hint) is RecordArray:
        return _numba_type(get_args(hint)[0])[::1]
    if issubclass(hint, Record):
        return numba.from_dtype(dtype_of(hint))
    return types.NamedTuple(tuple(map(_numba_type, inspect.get_annotations(hint).values())), hint)
