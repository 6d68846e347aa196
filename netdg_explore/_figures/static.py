"""Drawing panels with Matplotlib. It draws without pyplot, so it is safe inside callbacks."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator

from . import style
from .scene import Curves, Dots, Entry, Layer, Panel, Raster

_POINTS_PER_PIXEL = 0.75
_ALIGN = {"start": "left", "middle": "center", "end": "right"}
_STYLE: Any = {"font.size": 9, "axes.titlesize": 10, "text.parse_math": False}


class Figure(matplotlib.figure.Figure):
    """A figure that shows itself in a notebook, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=self.dpi)
        return buffer.getvalue()

    def show(self, warn: bool = True) -> None:
        """Hand it to pyplot, which shows it in a notebook or a window."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            adopt: Any = lambda **_: self  # noqa: E731
            pyplot.figure(FigureClass=adopt)
        pyplot.show()
        if not pyplot.isinteractive():
            pyplot.close(self)


def figure(
    rows: Sequence[Sequence[Panel]], size: tuple[float, float], shared: bool = False
) -> Figure:
    """Panels in rows, over one key. With `shared`, only the outer panels label their axes."""
    result = Figure(figsize=size, layout="constrained")
    _fill(result, rows, shared)
    return result


def single(panel: Panel, size: tuple[float, float], ax: Axes | None) -> Any:
    """One panel, in a figure of its own or in the given axes."""
    if ax is None:
        return figure([[panel]], size)
    draw(panel, ax)
    if panel.key and not panel.x_label:  # A map has room below, and its colour bar beside it.
        legend(ax, panel.key, "upper center", bbox_to_anchor=(0.5, 0))
    elif panel.key:
        legend(ax, panel.key, "center left", bbox_to_anchor=(1, 0.5), ncols=1)
    return ax.figure


def picture(rows: Sequence[Sequence[Panel]], dpi: int = 100) -> bytes:
    """Panels as a PNG. A widget waits for this, so the margins are set and not computed."""
    height = (
        2.8 * sum(map(_share_of_height, rows))
        if len(rows) > 1
        else 3.7
        if rows[0][0].x_label
        else 4.8
    )
    entries = _entries(rows)
    bottom = 0.62 + 0.21 * -(-len(entries) // _per_row(entries))
    result = Figure(figsize=(9, height))
    hspace = 0.45 * len(rows) / sum(map(_share_of_height, rows))  # It counts in mean heights.
    result.subplots_adjust(0.08, bottom / height, 0.975, 1 - 0.32 / height, hspace=hspace)
    _fill(result, rows, shared=False, wspace=0.42)
    result.savefig(buffer := io.BytesIO(), format="png", dpi=dpi)
    return buffer.getvalue()


def _fill(owner: Figure, rows: Sequence[Sequence[Panel]], shared: bool, **spacing: Any) -> None:
    with mpl.rc_context(_STYLE):
        heights = list(map(_share_of_height, rows))
        grid = owner.add_gridspec(len(rows), len(rows[0]) if shared else 1, height_ratios=heights)
        for r, row in enumerate(rows):
            leading_map = not row[0].x_label and row[-1].x_label
            widths = [1.6 if leading_map and c == 0 else 1 for c in range(len(row))]
            cells = (
                grid if shared else grid[r].subgridspec(1, len(row), width_ratios=widths, **spacing)
            )
            for c, panel in enumerate(row):
                axes = owner.add_subplot(cells[r if shared else 0, c])
                draw(
                    panel, axes, with_colour_bar=not any(later.colour_bar for later in row[c + 1 :])
                )
                if shared:
                    axes.label_outer()
        if entries := _entries(rows):
            legend(owner, entries, "lower center" if spacing else "outside lower center")


def _share_of_height(row: Sequence[Panel]) -> float:
    """A row of flat maps, such as a junction's roads, needs little."""
    is_flat = all(not p.x_label and np.ptp(p.x_range) > 4 * np.ptp(p.y_range) for p in row)
    return 0.55 if is_flat else 1


def _entries(rows: Sequence[Sequence[Panel]]) -> list[Entry]:
    return list(dict.fromkeys(entry for row in rows for panel in row for entry in panel.key))


def _per_row(entries: Sequence[Entry]) -> int:
    letters = sum(len(entry.text) for entry in entries) // max(1, len(entries))
    return max(1, min(len(entries), 120 // (10 + letters)))


def legend(owner: Any, entries: Sequence[Entry], place: str, **options: Any) -> None:
    handles = [
        Line2D(
            [],
            [],
            color=e.colour or "none",
            linestyle="" if e.disc else e.dash,
            marker="o" * e.disc,
        )
        for e in entries
    ]
    texts = [entry.text for entry in entries]
    key = owner.legend(
        handles, texts, loc=place, frameon=False, **{"ncols": _per_row(entries), **options}
    )
    for text in key.get_texts():
        text.set_parse_math(False)


def draw(panel: Panel, axes: Axes, with_colour_bar: bool = True) -> None:
    for order, layer in enumerate(panel.layers.values(), start=2):
        _draw_layer(layer, panel, axes, order)
    axes.set(xlim=panel.x_range, ylim=panel.y_range)
    axes.set_title(panel.title, y=1, parse_math=False)  # Giving y saves a slow search for it.
    if panel.x_label:
        axes.set_xlabel(panel.x_label, parse_math=False)
        axes.set_ylabel(panel.y_label, parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        if panel.logarithmic:
            _make_logarithmic(axes)
        else:
            axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
    else:
        axes.set_aspect("equal")
        axes.set_axis_off()
    if panel.colour_bar and with_colour_bar:
        shades = ScalarMappable(
            cmap=ListedColormap(style.colour_scale(256, panel.colour_bar.stops) / 255)
        )
        bar = axes.figure.colorbar(shades, ax=axes, shrink=0.7, aspect=28)
        bar.set_ticks(
            [0, 0.5, 1], labels=[t.replace(" ", "\n") for t in panel.colour_bar.labels], fontsize=8
        )
        bar.set_label(panel.colour_bar.title, fontsize=8, parse_math=False)
        bar.ax.yaxis.set_label_position("left")
        bar.outline.set_visible(False)


def _make_logarithmic(axes: Axes) -> None:
    axes.loglog()
    axes.minorticks_off()
    axes.grid(alpha=0.25)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter("{x:g}" if low > 1e-4 else "{x:.0e}")


def _draw_layer(layer: Layer, panel: Panel, axes: Axes, order: int) -> None:
    if isinstance(layer, Raster):
        extent = (*panel.x_range, *panel.y_range)
        axes.imshow(layer.pixels, origin="lower", extent=extent, aspect="auto", zorder=order)
    elif not np.size(layer.y):
        return
    elif isinstance(layer, Curves):
        xs, ys = np.broadcast_arrays(np.atleast_2d(layer.x), np.atleast_2d(layer.y))
        for k, (x, y) in enumerate(zip(xs, ys, strict=True)):
            colour = layer.colours[k % len(layer.colours)]
            look: Any = {"linewidth": layer.width * _POINTS_PER_PIXEL, "linestyle": layer.dash}
            look |= {"marker": "o", "markersize": 4} if layer.marked else {}
            if not panel.x_label:
                look["solid_capstyle"] = "round"
            axes.plot(x, y, color=colour, alpha=layer.opacity, zorder=order, **look)
            if layer.fill:
                axes.fill(x, y, color=colour, alpha=layer.fill, linewidth=0, zorder=order)
    elif isinstance(layer, Dots):
        look = {"alpha": layer.opacity, "linewidths": 0, "zorder": order}
        axes.scatter(layer.x, layer.y, layer.size / 2, list(layer.colours), **look)
    else:
        for k, (x, y, text) in enumerate(zip(layer.x, layer.y, layer.texts, strict=True)):
            colour = layer.colours[k % len(layer.colours)]
            look = {"ha": _ALIGN[layer.align], "va": "center", "parse_math": False}
            look["rotation"] = layer.tilts[k % len(layer.tilts)]
            look["path_effects"] = [withStroke(linewidth=2.5, foreground="white")] * layer.halo
            axes.text(x, y, text, color=colour, zorder=order, **look)
