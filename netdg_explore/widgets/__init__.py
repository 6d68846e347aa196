"""The explorer, and the views and controls that it is made of.

Views draw a Dataset, and follow a shared `Clock` and `Selection`. Controls edit a `Setup`.
Each makes its own of these when it is given none.
"""

from ._answer import Answer
from ._controls import AlphaSliders, FluxControls, SchemeControls, TrafficControls
from ._dg_lab import DGLab
from ._diagram import DiagramPlot
from ._explorer import Explorer, explore
from ._junction_lab import JunctionLab
from ._map import NetworkMap
from ._navigation import PlayControls
from ._riemann_lab import RiemannLab
from ._selecting import SelectionControls
from ._signal_controls import SignalControls
from ._state import Clock, Selection, Setup
from ._views import ErrorTrace, RoadPlot, SpaceTimePlot

__all__ = [
    "AlphaSliders",
    "Answer",
    "Clock",
    "DGLab",
    "DiagramPlot",
    "ErrorTrace",
    "Explorer",
    "FluxControls",
    "JunctionLab",
    "NetworkMap",
    "PlayControls",
    "RiemannLab",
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
