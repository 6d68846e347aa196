"""The explorer, and the views and controls that it is made of.

Views draw a Dataset, and follow a shared `Clock` and `Selection`. Controls edit a `Setup`.
Each makes its own of these when it is given none.
"""

from ._controls import AlphaSliders, FluxControls, SchemeControls, TrafficControls
from ._diagram import DiagramPlot
from ._explorer import Explorer, explore
from ._lab import JunctionLab
from ._map import NetworkMap
from ._navigation import PlayControls, SelectionControls
from ._signal_controls import SignalControls
from ._state import Clock, Selection, Setup
from ._views import ErrorTrace, RoadPlot, SpaceTimePlot

__all__ = [
    "AlphaSliders",
    "Clock",
    "DiagramPlot",
    "ErrorTrace",
    "Explorer",
    "FluxControls",
    "JunctionLab",
    "NetworkMap",
    "PlayControls",
    "RoadPlot",
    "SchemeControls",
    "Selection",
    "SelectionControls",
    "Setup",
    "SignalControls",
    "SpaceTimePlot",
    "TrafficControls",
    "explore",
]
