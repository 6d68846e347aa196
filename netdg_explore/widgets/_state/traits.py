"""Traits whose values live elsewhere, and callbacks that cannot break a widget."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import traitlets
import xarray as xr

_Write = Callable[[Any, Any], None]


def error_text(error: BaseException) -> str:
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def same(old: Any, new: Any) -> bool:
    """Equality that also suits arrays. A result or a table is only the same as itself."""
    if old is new:
        return True
    if any(isinstance(value, xr.Dataset | xr.DataArray | pd.DataFrame) for value in (old, new)):
        return False
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.array_equal(old, new)
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return old.keys() == new.keys() and all(same(old[key], new[key]) for key in old)
    return bool(old == new)


class Computed(traitlets.TraitType[Any, Any]):
    """A trait that is written like a property, so it is never out of step with what it reads.

    It belongs to an `Observable`, which calls `_announce` once the value may have changed.
    """

    def __init__(self, read: Callable[[Any], Any]) -> None:
        super().__init__(read_only=True, help=read.__doc__)
        self.read = read
        self._write: _Write | None = None

    def on_assign(self, write: _Write) -> _Write:
        self._write, self.read_only = write, False
        return write

    def get(self, owner: Any, cls: Any = None) -> Any:
        return self.read(owner)

    def set(self, owner: Any, value: Any) -> None:
        if self._write:
            self._write(owner, value)


class Observable(traitlets.HasTraits):
    """It tells observers of its `Computed` traits, and reports the exceptions of users' callbacks.

    A callback that raised would keep all later ones from running, and leave a screen half drawn.
    """

    # Where there is no error line to show it in, an exception is raised as usual.
    _on_failure: Callable[[str], None] | None = None
    _announced = traitlets.Dict(help="The last value of each computed trait that is observed.")

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        """Call a function whenever a trait changes, as on any widget.

        Parameters
        ----------
        handler : callable
            It gets the change, with its `name`, `old` and `new`, and may read or set anything.
            An exception in it shows in the error line, and as a warning.
        names : str or list of str, optional
            The traits to observe. By default, all of them.
        type : str, default "change"
            The kind of notification, as in traitlets.
        """
        if isinstance(handler, traitlets.EventHandler):  # Those are the classes' own.
            return super().observe(handler, names, type)
        wanted = [names] if isinstance(names, str) or names is traitlets.All else names
        for name, trait in self.traits().items():
            if isinstance(trait, Computed) and (name in wanted or traitlets.All in wanted):
                self._announced.setdefault(name, self._peek(name))
        super().observe(_Guarded(handler, self), names, type)

    def _observe_unguarded(self, handler: Any, names: Any) -> None:
        """For our own parts, whose faults must not pass as a user's."""
        super().observe(handler, names)

    def _announce(self, *names: str) -> None:
        """Notify the observers of the computed traits that have changed, or of those named."""
        for name in [name for name in self._announced if name in names or not names]:
            old, new = self._announced[name], self._peek(name)
            if not same(old, new):
                self._announced[name] = new
                change = traitlets.Bunch(name=name, old=old, new=new, owner=self, type="change")
                self.notify_change(change)

    def _peek(self, name: str) -> Any:
        """A value that does not exist, such as α on a road with no junction, counts as None."""
        try:
            return getattr(type(self), name).read(self)
        except ValueError:
            return None


class _Guarded:
    """A user's callback. It equals the bare one, so that `unobserve` finds it."""

    def __init__(self, handler: Callable[[Any], None], owner: Observable) -> None:
        self._handler, self._owner = handler, owner

    def __eq__(self, other: object) -> bool:
        return self._handler == getattr(other, "_handler", other)

    def __call__(self, change: Any) -> None:
        try:
            self._handler(change)
        except Exception as error:
            if self._owner._on_failure is None:
                raise
            message = f"A callback on {change['name']!r} raised {type(error).__name__}: {error}"
            self._owner._on_failure(message)
            warnings.warn(message, stacklevel=2)


class EditableDict(dict[str, Any]):
    """A copy of a trait's dict. A change in place is assigned back, so that it takes effect."""

    def __init__(self, values: Mapping[str, Any], assign: Callable[[dict[str, Any]], None]) -> None:
        super().__init__(values)
        self._assign = assign

    def __reduce__(self) -> Any:
        return dict, (dict(self),)

    def __setitem__(self, key: str, value: Any) -> None:
        self.update({key: value})

    def __delitem__(self, key: str) -> None:
        self.pop(key)

    def update(self, *others: Any, **values: Any) -> None:
        self._assign(self | dict(*others, **values))
        super().update(*others, **values)

    def setdefault(self, key: str, default: Any = None) -> Any:
        self[key] = self.get(key, default)
        return self[key]

    def pop(self, key: str, *default: Any) -> Any:
        self._assign({name: value for name, value in self.items() if name != key})
        return super().pop(key, *default)
