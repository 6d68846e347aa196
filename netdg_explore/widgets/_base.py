"""What all components have in common: tidy closing, and an error line."""

import html
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from threading import get_ident
from typing import Any, Self

import ipywidgets as w

from .._rounding import exponent
from ._state.traits import Observable, error_text

_LABEL_LETTERS = 10


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


_CSS = f"<style>{asset('style.css')}</style>"


class Component(Observable, w.VBox):
    """A box that builds its widgets once, and frees them all on `close`."""

    def __init__(self) -> None:
        self._observed: list[tuple[Any, Callable[[Any], None], str]] = []
        self._syncing: set[int] = set()  # The threads that are setting controls from the state.
        super().__init__()
        self._error = w.HTML(layout={"display": "none"}).add_class("netdg-error")
        self._style = w.HTML(_CSS, layout={"display": "none"})
        self._on_failure = self._show_error
        self.add_class("netdg")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def close(self) -> None:
        """Stop following the shared state, and close every widget of this component."""
        if getattr(self, "comm", None) is None:
            return
        for source, handler, name in self._observed:
            source.unobserve(handler, name)
        self._observed.clear()
        super().close()
        close_within([self.layout, self.children, *vars(self).values()], {id(self)})

    def _hold(self, *children: w.Widget) -> None:
        """Set the contents. Every component brings the style sheet, wherever it is placed."""
        self.children = (*children, self._style)

    def _join(self, shares_errors: bool = True) -> Self:
        """Become part of a screen, whose style sheet and error line serve all its parts.

        A sheet that came and went with a part would restyle the whole page.
        """
        spare = (self._style, self._error) if shares_errors else (self._style,)
        self.children = tuple(child for child in self.children if child not in spare)
        return self

    def _button(self, label: str, tooltip: str, action: Callable[[], None]) -> w.Button:
        button = w.Button(description=label, tooltip=tooltip)
        button.on_click(lambda _: self._attempt(action))
        return button

    def _follow(self, source: Any, name: str, action: Callable[[], None]) -> None:
        """Redraw on a change of shared state."""
        self._attach(source, name, lambda _: action())

    def _on_input(
        self, control: w.Widget, action: Callable[[Any], None], name: str = "value"
    ) -> None:
        """Act on what the user sets. Jupyter hides a callback's exception, so it is shown here."""

        def handler(change: Any) -> None:
            if get_ident() not in self._syncing and not _is_echo(change):
                self._attempt(lambda: action(change["new"]))

        self._attach(control, name, handler)

    def _attach(self, source: Any, name: str, handler: Callable[[Any], None]) -> None:
        getattr(source, "_observe_unguarded", source.observe)(handler, name)
        self._observed.append((source, handler, name))

    def _follow_instead(self, old: Any, new: Any) -> None:
        for entry in [entry for entry in self._observed if entry[0] is old]:
            _, handler, name = entry
            old.unobserve(handler, name)
            self._observed.remove(entry)
            self._attach(new, name, handler)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except (Exception, KeyboardInterrupt) as error:
            self._refuse(error)

    def _refuse(self, error: BaseException) -> None:
        self._show_error(error_text(error))

    def _show_error(self, message: str) -> None:
        self._error.value = html.escape(message)
        show(self._error, bool(message))

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls from the state, without taking that for the user's input."""
        is_outermost = get_ident() not in self._syncing
        self._syncing.add(get_ident())
        try:
            yield
        finally:
            if is_outermost:
                self._syncing.remove(get_ident())


def show(widget: w.DOMWidget, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def set_options(choice: w.Widget, options: Sequence[Any]) -> None:
    """Setting the same options again would lose the choice."""
    if tuple(options) != choice.options:
        choice.options = tuple(options)


def wrappable(text: str) -> str:
    """For a Select, which turns plain spaces into ones that never break."""
    return text.replace(" ", "\N{FOUR-PER-EM SPACE}")


def set_class(widget: w.DOMWidget, name: str, wanted: bool) -> None:
    (widget.add_class if wanted else widget.remove_class)(name)


def set_range(slider: w.Widget, top: float, value: float) -> None:
    """Give a slider the range [0, top], and show a value at the nearest of its steps.

    A browser snaps any other value, and sends that back as if the user had chosen it.
    """
    digits = 2 - exponent(top)
    step = 10.0**-digits * next(k for k in (5, 2, 1) if k * 10.0**-digits <= top / 99)
    is_new = (top, step) != (slider.max, slider.step)
    with slider.hold_sync():
        slider.max, slider.step, slider.readout_format = top, step, f".{max(0, digits)}f"
        slider.value = round(round(value / step) * step, digits)
        if is_new:  # hold_sync sends in any order, and the old range would clip the new value.
            slider.send_state(["max", "step", "value"])


def set_label(control: w.Widget, text: str) -> None:
    """Describe a control by a user's text, which stays text."""
    # Jupyter would typeset $...$ and \(...\) in a description, but not across elements.
    # Its sanitizer looks for them too, in the source, so there they are written by number.
    markup = html.escape(text, quote=False)
    control.description_allow_html = True
    control.description = re.sub(r"[$\\]", lambda sign: f"<span>&#{ord(sign[0])};</span>", markup)


def label_slider(slider: w.Widget, prefix: str, road: str, colour: str, longest: int) -> None:
    """Name a slider after a road. The names of a junction's exits often differ only at the end."""
    name = road if len(road) <= _LABEL_LETTERS else "…" + road[1 - _LABEL_LETTERS :]
    set_label(slider, f"{prefix} {name}")
    slider.style.handle_color = colour
    slider.style.description_width = "118px" if longest > 4 else ""


def _is_echo(change: Any) -> bool:
    """Whether a browser has only sent a slider's value back with other round-off."""
    slider = change["owner"]
    return (
        isinstance(slider, w.FloatSlider)
        and abs(change["new"] - change["old"]) < 1e-3 * slider.step
    )


def close_within(value: Any, seen: set[int]) -> None:
    if isinstance(value, Component):
        value.close()
    elif isinstance(value, w.Widget) and id(value) not in seen:
        seen.add(id(value))
        close_within([getattr(value, name) for name in value.keys], seen)
        value.close()
    elif isinstance(value, dict | list | tuple):
        for item in list(value.values() if isinstance(value, dict) else value):
            close_within(item, seen)
