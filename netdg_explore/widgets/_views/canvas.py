"""Drawing panels with bqplot. Marks are made once, and only what changed is sent."""

import html
import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ..._figures.scene import ColourBar, Curves, Dots, Entry, Layer, Panel, Raster, Texts
from ..._rounding import round_step

MARGINS = {"top": 24, "bottom": 38, "left": 58, "right": 12}
_MARKS = {Curves: bq.Lines, Dots: bq.Scatter, Texts: bq.Label}


class Canvas(bq.Figure):
    """A figure that draws one panel after another, with a mark for each layer."""

    def __init__(self, panel: Panel, height: int, beside: "Canvas | None" = None) -> None:
        """A canvas `beside` another shares its time cursor, so that one message moves both."""
        scales = {name: bq.LinearScale(allow_padding=False) for name in "xy"}
        look = {"grid_lines": "none", "num_ticks": 5, "tick_format": "~g"}
        axes = [
            bq.Axis(scale=scales["x"], label_offset="32px", **look),
            bq.Axis(scale=scales["y"], side="left", label_offset="46px", **look),
        ]
        self._scales, self._drawn = scales, dict[str, Layer]()
        self._marks: dict[str, bq.Mark] = {}
        self._cursor: list[bq.Mark] = beside._cursor if beside else []
        if "cursor" in panel.layers and not beside:
            whole_height = {
                "x": scales["x"],
                "y": bq.LinearScale(min=0, max=1, allow_padding=False),
            }
            self._marks["cursor"] = _new_mark(panel.layers["cursor"], whole_height)
            self._cursor = [self._marks["cursor"]]
        super().__init__(
            axes=axes,
            fig_margin=MARGINS,
            padding_y=0,
            display_toolbar=False,
            title_style={
                "font-size": "13px",
                "font-weight": "600",
                "transform": "translateY(-8px)",
            },
            layout=w.Layout(width="100%", height=f"var(--netdg-height, {height}px)", min_width="0"),
        )
        self.draw(panel)

    def draw(self, panel: Panel) -> None:
        self.title = panel.title
        for scale, (low, high) in zip(
            self._scales.values(), (panel.x_range, panel.y_range), strict=True
        ):
            _assign(scale, min=float(low), max=float(high))
        _assign(self.axes[0], label=panel.x_label, tick_values=_ticks(*panel.x_range))
        _assign(self.axes[1], label=panel.y_label, tick_values=_ticks(*panel.y_range))
        if list(panel.layers) != list(self._drawn):
            self._match_marks(panel)
        for name, mark in self._marks.items():
            layer: Any = panel.layers[name]
            if layer is not self._drawn.get(name):
                _update(mark, replace(layer, y=[0, 1]) if name == "cursor" else layer, panel)
        self._drawn, self.panel = panel.layers, panel

    def _match_marks(self, panel: Panel) -> None:
        """Some layers come and go, such as those of a bottleneck."""
        old = self._marks
        self._marks = {
            name: old.pop(name, None) or _new_mark(layer, self._scales)
            for name, layer in panel.layers.items()
            if name != "cursor" or name in old
        }
        self.marks = list(dict.fromkeys([*self._marks.values(), *self._cursor]))
        for mark in old.values():
            mark.close()


class Figures(w.HBox):
    """Panels side by side, each over its own key. In a narrow window they wrap."""

    def __init__(self, panels: Sequence[Panel], height: int) -> None:
        self._pairs = [(Canvas(p, height), w.HTML().add_class("netdg-key")) for p in panels]
        super().__init__([w.VBox(pair) for pair in self._pairs])
        self.add_class("netdg-row")
        self.draw(panels)

    def draw(self, panels: Sequence[Panel]) -> None:
        for (canvas, key), panel in zip(self._pairs, panels, strict=True):
            canvas.draw(panel)
            key.value = key_html(panel.key)


def key_html(key: Sequence[Entry], colour_bar: ColourBar | None = None) -> str:
    """A key and a colour bar, to go beside a figure where they cover nothing."""
    parts = [_entry_html(entry) for entry in key]
    if colour_bar:
        first, middle, last = map(html.escape, colour_bar.labels)
        low, high = (
            f'<i class="bar" style="background:linear-gradient(90deg,{",".join(half)})"></i>'
            for half in (colour_bar.stops[:3], colour_bar.stops[2:])
        )
        scale = f"<span>{first}{low}{middle}{high}{last}</span>"
        parts.insert(0, f"<span>{html.escape(colour_bar.title)}</span>{scale}")
    return "".join(parts)


def _entry_html(entry: Entry) -> str:
    text = html.escape(entry.text)
    if not entry.colour:
        return f"<span>{text}</span>"
    if entry.disc:
        return f'<span><b style="color:{entry.colour}">●</b> {text}</span>'
    line = f"{2 + (entry.dash == 'solid')}px {entry.dash} {entry.colour}"
    return f'<span><i style="border-top:{line}"></i>{text}</span>'


def _ticks(low: float, high: float) -> np.ndarray:
    step = round_step((high - low) / 5.6)
    return np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1) * step + 0.0


class _Picture(bq.Image):
    """bqplot repaints for another image widget but not for a new value, so two take turns."""

    def __init__(self, **options: Any) -> None:
        self._spare = w.Image(format="png")
        super().__init__(image=w.Image(format="png"), **options)

    def show(self, pixels: np.ndarray) -> None:
        from PIL import Image

        Image.fromarray(pixels[::-1]).save(buffer := io.BytesIO(), "png", compress_level=1)
        self._spare.value = buffer.getvalue()
        self.image, self._spare = self._spare, self.image

    def close(self) -> None:
        for part in (self._spare.layout, self._spare):
            part.close()
        super().close()


def _new_mark(layer: Layer, scales: dict[str, bq.Scale]) -> bq.Mark:
    options: dict[str, Any] = {"scales": scales, "enable_hover": False}
    if isinstance(layer, Raster):
        return _Picture(**options)
    if isinstance(layer, Texts):
        options |= {"default_size": 12, "align": layer.align}
    return _MARKS[type(layer)](**options)


def _update(mark: bq.Mark, layer: Layer, panel: Panel) -> None:
    if isinstance(layer, Raster):
        mark.show(layer.pixels)
        _assign(mark, x=np.array(panel.x_range, float), y=np.array(panel.y_range, float))
        return
    x, y = (np.asarray(values, float) for values in (layer.x, layer.y))
    if y.size and (blank := np.isnan(y).all(axis=-1)).any():  # bqplot needs a point in each.
        y = np.where(blank[..., None] & (np.arange(y.shape[-1]) == 0), panel.y_range[0], y)
    x, y = (values.ravel() if len(values) <= 1 else values for values in (x, y))
    traits: dict[str, Any] = {"x": x, "y": y, "colors": list(layer.colours)}
    if isinstance(layer, Curves):
        traits |= {"stroke_width": layer.width, "line_style": layer.dash}
        if layer.opacity < 1:
            traits["opacities"] = [layer.opacity]
        if layer.fill:
            traits |= {"fill": "inside", "fill_colors": traits["colors"]}
            traits["fill_opacities"] = [layer.fill] * len(y)
    elif isinstance(layer, Dots):
        traits["default_size"] = layer.size
    else:
        traits["text"] = np.array(layer.texts, str)
    _assign(mark, **traits)


def _assign(widget: w.Widget, **traits: Any) -> None:
    """Set the traits that differ, in one message. Traitlets would resend every array."""
    changed = {name: new for name, new in traits.items() if not _same(getattr(widget, name), new)}
    if changed:
        with widget.hold_sync():
            for name, new in changed.items():
                setattr(widget, name, new)


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return old is not None and old.shape == new.shape and old.tobytes() == new.tobytes()
    return old == new
