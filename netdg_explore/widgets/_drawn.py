"""What all components that draw have in common: a saved picture, and a form for tests to see."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

import ipywidgets as w
import xarray as xr
from IPython import get_ipython

from .._figures import description
from .._figures.scene import Panel
from ._base import Component
from ._state.traits import Computed

Rows = list[list[Panel]]
Data = dict[str, dict[str, xr.DataArray]]


class Drawn(Component):
    def __init__(self) -> None:
        super().__init__()
        if shell := get_ipython():
            shell.display_formatter.formatters["image/png"].for_type(w.Box, _picture_of_a_box)

    @Computed
    def data(self) -> Data:
        """What is drawn, as DataArrays by panel and layer. A curve has x as its coordinate."""
        return self._data()

    def describe(self) -> str:
        """Sum up what is drawn in a few lines, for nbval to compare.

        Each curve gets its means over five equal parts, and its extremes. They are rounded, so
        the text changes with the picture, and not with round-off or the processor.

        Returns
        -------
        str
            Print it in a notebook.
        """
        return "\n".join([self._heading(), *self._lines()])

    def _heading(self) -> str:
        return repr(self)

    def _on_show(self) -> dict[str, Panel]:
        panels = [panel for row in self._picture() for panel in row]
        return by_name((panel.title or panel.y_label, panel) for panel in panels)

    def _data(self) -> Data:
        return {name: description.arrays(panel) for name, panel in self._on_show().items()}

    def _lines(self) -> Iterator[str]:
        for panel in self._on_show().values():
            yield from description.lines(panel)

    def _picture(self) -> Rows:
        raise NotImplementedError

    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**kwargs) | {"image/png": png(self._picture())}


def by_name(items: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A name that is taken gets a number."""
    found: dict[str, Any] = {}
    for name, item in items:
        found[f"{name} ({len(found) + 1})" if name in found else name] = item
    return found


def png(rows: Rows) -> bytes:
    from .._figures import static  # Matplotlib is slow to import.

    return static.picture(rows)


def _picture_of_a_box(box: w.Box) -> bytes | None:
    """A user's own box has no picture, so a saved notebook would show nothing of its views."""
    rows = [] if hasattr(box, "_picture") else _rows_within(box)
    return png(rows) if rows else None


def _rows_within(widget: w.Widget) -> Rows:
    if getattr(widget, "comm", None) is None:
        return []
    if hasattr(widget, "_picture"):
        return widget._picture()
    parts = list(map(_rows_within, getattr(widget, "children", ())))
    if isinstance(widget, w.HBox):
        return [[panel for row in rows for panel in row or ()] for rows in zip_longest(*parts)]
    return [row for rows in parts for row in rows]
