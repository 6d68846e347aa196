"""Detector readings under a diagram."""

import numpy as np
from numpy.typing import ArrayLike

from .._analysis.fitting import readings
from .._model import Diagram
from . import style
from .junction_state import densities_of
from .scene import Curves, Dots, Entry, Panel


def fit_panel(diagram: Diagram, density: ArrayLike, flow: ArrayLike) -> Panel:
    rho, q, gaps = readings(density, flow)
    if not len(rho):
        raise ValueError("Every reading has a gap. Give some with both a density and a flow.")
    error, grid = np.sqrt(np.mean((diagram.flow(rho) - q) ** 2)), densities_of(diagram)
    seen, (red, _, blue) = np.append(grid[grid < rho.max()], rho.max()), style.ROAD_COLOURS[:3]
    return Panel(
        f"root-mean-square error in flow: {style.figure_text(error)}",
        (0, 1.02 * max(diagram.rho_max, rho.max())),
        (0, 1.05 * max(diagram.capacity, q.max())),
        {
            "readings": Dots(rho, q, [blue], 16, opacity=min(0.8, 12 / np.sqrt(len(rho)))),
            "whole": Curves(grid, diagram.flow(grid), [red], 1.5, "dashed"),
            "seen": Curves(seen, diagram.flow(seen).clip(min=0), [red], 2.5),
        },
        "density",
        "flow",
        [
            Entry(f"{len(rho):,} readings" + f", {gaps:,} left out" * bool(gaps), blue, disc=True),
            Entry("diagram", red),
            Entry("beyond the readings", red, "dashed"),
        ],
    )
