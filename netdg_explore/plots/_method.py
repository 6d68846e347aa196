"""Figures of the model and the method."""

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._analysis.junction import JunctionState
from .._model import Diagram, Network, checks
from .._views import static
from .._views.focus import focus_on
from .._views.junction_state import diagram_panels, lab_panels


def junction_lab(
    network: Network,
    densities: ArrayLike | None = None,
    *,
    junction: str | None = None,
    flux: str = "alpha-inside",
) -> Figure:
    """Demand, supply and the zero-error regions, at densities listed incoming roads first."""
    checks.choice(flux, ("alpha-inside", "alpha-outside"), "For the theorems, flux")
    state = JunctionState(network, focus_on(network, junction).junction, densities)
    return static.figure([lab_panels(state, flux)], (9, 3.9))


def diagram(fundamental_diagram: Diagram) -> Figure:
    """Speed, flow, demand and supply against density."""
    return static.figure([diagram_panels(fundamental_diagram)], (9, 2.9))
