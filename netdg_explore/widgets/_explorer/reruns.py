"""Telling when a cell has run again, which takes its earlier output away for good."""

from collections.abc import Callable
from typing import Any

from IPython import get_ipython

# For each thing on show, the cells that show it and the request in which each did so.
_shown: dict[Callable[[], None], dict[str, str]] = {}


def when_gone(action: Callable[[], None]) -> None:
    """Call while something is displayed. `action` follows once no cell's output has it any more."""
    if place := _running_cell():
        events = get_ipython().events
        if _after_cell not in events.callbacks["post_run_cell"]:
            events.register("post_run_cell", _after_cell)
        _shown.setdefault(action, {}).update([place])


def forget(action: Callable[[], None]) -> None:
    _shown.pop(action, None)


def _running_cell() -> tuple[str, str] | None:
    request = getattr(get_ipython(), "parent_header", None) or {}
    cell = request.get("metadata", {}).get("cellId")
    return (cell, request["header"]["msg_id"]) if cell else None


def _after_cell(_: Any) -> None:
    cell, request = _running_cell() or ("", "")
    for action, cells in list(_shown.items()):
        if cells.get(cell, request) != request:
            del cells[cell]
            if not cells:
                forget(action)
                action()
