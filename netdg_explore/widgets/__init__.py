"""The explorer, and the views and controls that it is made of.

Views draw a Dataset, and follow a shared `Clock` and `Selection`. Controls edit a `Setup`.
Each makes its own of these when it is given none.
"""

from ._controls.playback import PlayControls
from ._controls.selection import SelectionControls
from ._controls.settings import AlphaSliders, FluxControls, SchemeControls, TrafficControls
from ._controls.signal import SignalControls
from ._explorer.explorer import Explorer, explore
from ._labs.answer import Answer
from ._labs.dg import DGLab
from ._labs.diagram import DiagramPlot
from ._labs.junction import JunctionLab
from ._labs.riemann import RiemannLab
from ._state.setup import Setup
from ._state.shared import Clock, Selection
from ._views.network_map import NetworkMap
from ._views.plots import ErrorTrace, RoadPlot, SpaceTimePlot, Trace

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
    "Trace",
    "TrafficControls",
    "explore",
]
