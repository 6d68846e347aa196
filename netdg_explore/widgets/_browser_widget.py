"""Widgets that our own JavaScript draws."""

import re
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from ._base import asset, close_within


def browser_module(*names: str) -> str:
    """A widget gets one module, so its files are joined, and need not import each other."""
    sources = (asset(f"browser/{name}.js") for name in ("keys", "state", *names))
    return re.sub(r"(?m)^import .*", "", "".join(sources))


class ModuleHost(anywidget.AnyWidget):
    _esm = traitlets.Unicode().tag(sync=True)
    state = traitlets.Instance(w.Widget).tag(sync=True, **w.widget_serialization)


class BrowserWidget(w.Widget):
    """The traits and messages of a widget. Its `element` goes into a box, and must not change.

    If a module takes over 2 s to load, as on a busy machine, anywidget drops all that the kernel
    ever sends to that widget. A plain widget has no such deadline.
    """

    _MODULE: str

    def __init__(self, classes: tuple[str, ...] = (), **traits: Any) -> None:
        super().__init__(**traits)
        self.element = ModuleHost(_esm=self._MODULE, state=self, _dom_classes=classes)

    def close(self) -> None:
        super().close()
        close_within(getattr(self, "element", None), {id(self)})
