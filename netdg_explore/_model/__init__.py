"""Networks as plain immutable data, checked when they are made."""

from .bottleneck import Bottleneck
from .diagrams import Diagram, Greenshields, Tabulated, Triangular
from .ends import Closed, Demand, Density, End, Extrapolate, Free
from .junction import Junction
from .network import (
    Network,
    is_u_turn,
    junction_after,
    junction_before,
    junction_numbers,
    recorded_network,
    road_numbers,
)
from .piecewise import Piecewise
from .road import Road
from .schedule import Schedule
from .signal import Signal
from .trip import Trip

__all__ = [
    "Bottleneck",
    "Closed",
    "Demand",
    "Density",
    "Diagram",
    "End",
    "Extrapolate",
    "Free",
    "Greenshields",
    "Junction",
    "Network",
    "Piecewise",
    "Road",
    "Schedule",
    "Signal",
    "Tabulated",
    "Triangular",
    "Trip",
    "is_u_turn",
    "junction_after",
    "junction_before",
    "junction_numbers",
    "recorded_network",
    "road_numbers",
]
