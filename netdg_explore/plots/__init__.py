"""Matplotlib twins of the views. Each returns a figure, whose `savefig` writes PNG, PDF or SVG.

A `time` picks the nearest frame, and defaults to the last. With `ax`, a view draws there.
"""

from ._method import convergence, diagram, fit, junction_lab, l2_energy, polynomials, riemann_lab
from ._traffic import (
    animate,
    distribution_error,
    network_map,
    queues,
    roads,
    snapshots,
    space_time,
    travel_time,
)

__all__ = [
    "animate",
    "convergence",
    "diagram",
    "distribution_error",
    "fit",
    "junction_lab",
    "l2_energy",
    "network_map",
    "polynomials",
    "queues",
    "riemann_lab",
    "roads",
    "snapshots",
    "space_time",
    "travel_time",
]
