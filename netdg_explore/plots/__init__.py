"""Matplotlib twins of the views. Each returns a figure, whose `savefig` writes PNG, PDF or SVG.

A `time` picks the nearest frame, and defaults to the last. With `ax`, a view draws there.
"""

from ._method import diagram, junction_lab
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
    "diagram",
    "distribution_error",
    "junction_lab",
    "network_map",
    "queues",
    "roads",
    "snapshots",
    "space_time",
    "travel_time",
]
