"""The user's own sliders and dropdowns."""

from functools import partial
from typing import Any

import ipywidgets as w

from ..._rounding import exponent
from .._base import set_label, set_options
from .._state.parameters import Choices, Interval
from .._state.scenario import Scenario
from .settings import Control

_LETTER_PIXELS, _LABEL_PIXELS = 7, (66, 112)


class ParameterControls(Control):
    setup: Scenario

    def _build(self) -> list[w.Widget]:
        allowed, (least, most) = self.setup.own_controls.allowed, _LABEL_PIXELS
        width = min(most, max(least, _LETTER_PIXELS * max(map(len, allowed)) + 4))
        self._controls = {name: self._control(name, each) for name, each in allowed.items()}
        for name, control in self._controls.items():
            set_label(control, name)
            control.tooltip, control.style.description_width = name, f"{width}px"
        self.add_class("netdg-parameters")
        return list(self._controls.values())

    def _control(self, name: str, allowed: Interval | Choices) -> w.Widget:
        if isinstance(allowed, Choices):
            dropdown = w.Dropdown()
            self._on_input(dropdown, partial(self._choose, name, allowed), "index")
            return dropdown
        ends = {"value": allowed.low, "min": allowed.low, "max": allowed.high, "step": allowed.step}
        if allowed.is_whole:
            slider = w.IntSlider(**ends)
        else:
            slider = w.FloatSlider(**ends, readout_format=f".{_decimals(allowed)}f")
        self._sliders.append(slider)
        self._on_input(slider, lambda value: self._set(name, allowed.without_round_off(value)))
        return slider

    def _sync(self) -> None:
        for name, control in self._controls.items():
            allowed = self.setup.own_controls.allowed[name]
            value = self.setup.settings.parameters[name]
            if isinstance(allowed, Choices):  # Another control may have set a value that it lacks.
                place = allowed.place_of(value)
                set_options(control, allowed.labels + [str(value)] * (place is None))
                control.index = len(allowed.labels) if place is None else place
            elif value is not None and not isinstance(value, dict):
                control.value = allowed.on_a_step(value)

    def _choose(self, name: str, allowed: Choices, place: int) -> None:
        if place < len(allowed.values):
            self._set(name, allowed.values[place])

    def _set(self, name: str, value: Any) -> None:
        self.setup._change(parameters={name: value})


def _decimals(allowed: Interval) -> int:
    """As many as tell the steps apart, and no more than two beyond that."""
    least = max(0, -exponent(allowed.step))
    exact = (d for d in range(least, least + 2) if all(round(v, d) == v for v in allowed))
    return next(exact, least + 2)
