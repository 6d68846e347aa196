"""The DG solution itself: its polynomials, its energy and its errors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from .._analysis.solution import frame_at, l2_energy
from .._model import Network, checks
from .._model.checks import Floats
from .._simulation import polynomials
from . import style
from .scene import Curves, Dash, Entry, Layer, Panel, Range, joined, labelled

_IN_A_CELL = np.linspace(1e-9, 1 - 1e-9, 17)
_FEW_CELLS = 45  # Among more, the faces would hide the curves.
_SHADES = tuple(style.ROAD_COLOURS[k] for k in (0, 2, 1, 4, 3, 7, 5, 6))


def polynomial_panel(
    results: Mapping[str, xr.Dataset],
    road: str,
    time: float | None,
    between: Range | None = None,
    reference: tuple[str, Floats, Floats] | None = None,
) -> Panel:
    """Each cell's polynomial as a curve of its own. A lone result also shows its cell means."""
    layers: dict[str, Layer] = {}
    key, heights = [], []
    if reference:
        layers["reference"] = Curves(*reference[1:], width=6, opacity=0.4)
        key.append(Entry(reference[0]))
        heights.append(reference[2])
    for k, (name, result) in enumerate(results.items()):
        (solution,), frame = polynomials.read(result, [road], "The plot"), frame_at(result, time)
        low, high = between or (0, solution.faces[-1])
        cells = np.flatnonzero((solution.faces[1:] > low) & (solution.faces[:-1] < high))
        if not cells.size:
            raise ValueError(f"Road {road!r} has no cell between {low:g} and {high:g}.")
        x = solution.faces[cells, None] + np.diff(solution.faces)[cells, None] * _IN_A_CELL
        y = solution.at(x, frame)
        heights.append(y.ravel())
        colour, few = _SHADES[k % len(_SHADES)], len(cells) <= _FEW_CELLS
        layers[f"result {k}"] = Curves(joined(x), joined(y), [colour], 2.5)
        key.append(Entry(name, colour))
        if len(results) == 1 and few:
            means = np.repeat(solution.coefficients[frame, cells, :1], 2, axis=1)
            layers["means"] = Curves(joined(x[:, [0, -1]]), joined(means), [colour], 1, "dashed")
            key.append(Entry("cell mean", colour, "dashed"))
    y_range, faces = _around(np.concatenate(heights)), x[1:, 0] if few else np.empty(0)
    tall = (y_range[0] - 1, y_range[1] + 1)
    grid = Curves(
        joined([(f, f) for f in faces]), joined([tall] * len(faces)), width=1, opacity=0.3
    )
    length = result.length.attrs.get("units")
    return Panel(
        f"t = {style.figure_text(result.time.values[frame])}",
        (low, high),
        y_range,
        {"faces": grid, **layers},
        labelled("distance", length),
        labelled("density", length and f"veh/{length}"),
        key,
    )


def energy_panel(results: Mapping[str, xr.Dataset]) -> Panel:
    """The L² energy of the whole network against time."""
    energies = {name: l2_energy(result) for name, result in results.items()}
    totals = [(energy.time.values, energy.values.sum(axis=1)) for energy in energies.values()]
    units = Network.from_dataset(next(iter(results.values()))).units
    # Fluxes often agree, and a dashed curve lets the one before it show through.
    dashes: tuple[Dash, Dash] = ("solid", "dashed")
    key = [Entry(name, _SHADES[k % len(_SHADES)], dashes[k % 2]) for k, name in enumerate(results)]
    return Panel(
        "L² energy",
        _around(np.concatenate([times for times, _ in totals]), margin=0),
        _around(np.concatenate([total for _, total in totals])),
        {f"result {k}": Curves(*totals[k], [e.colour], 2.5, e.dash) for k, e in enumerate(key)},
        labelled("time", units and units[1]),
        labelled("½ ∫ ρ² dx", units and f"veh²/{units[0]}"),
        key,
    )


def error_panels(tables: Mapping[str, pd.DataFrame], norm: str) -> list[Panel]:
    """Errors against the number of cells, and against the time that they took."""
    checks.choice(norm, ("L1", "L2", "Linf"), "norm")
    for table in tables.values():
        if not (isinstance(table, pd.DataFrame) and {norm, "seconds"} <= set(table)):
            raise ValueError("The plot needs a table from convergence, or a dict of them.")
        if not (table[norm] > 0).all():
            raise ValueError("An error of 0 has no place on a logarithmic axis. Drop that row.")
    key, errors = [], [table[norm].to_numpy() for table in tables.values()]
    for k, (name, table) in enumerate(tables.items()):
        words = [name] if name else []
        if len(table) > 1:
            slope, _ = np.polyfit(np.log(table.index.to_numpy()), np.log(errors[k]), 1)
            words.append(f"order {-slope:.1f}")
        key.append(Entry(": ".join(words), _SHADES[k % len(_SHADES)]))

    def panel(title: str, label: str, costs: list[Floats]) -> Panel:
        layers: dict[str, Layer] = {
            f"table {k}": Curves(cost, errors[k], [key[k].colour], marked=True)
            for k, cost in enumerate(costs)
        }
        x, y = (np.exp(_around(np.log(np.concatenate(some)))) for some in (costs, errors))
        return Panel(title, (*x,), (*y,), layers, label, f"{norm} error", key, logarithmic=True)

    return [
        panel("accuracy", "cells on a road", [t.index.to_numpy() for t in tables.values()]),
        panel("its cost", "seconds", [t.seconds.to_numpy() for t in tables.values()]),
    ]


def _around(values: Floats, margin: float = 0.06) -> Range:
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * (abs(high) or 1)
    return low - room, high + room
