"""Explore traffic on road networks: a DG solver for the LWR model, with Jupyter widgets."""

import importlib
from typing import TYPE_CHECKING, Any

from ._model import (
    Bottleneck,
    Closed,
    Demand,
    Density,
    Extrapolate,
    Free,
    Greenshields,
    Junction,
    Network,
    Piecewise,
    Road,
    Schedule,
    Signal,
    Tabulated,
    Triangular,
    Trip,
)
from ._start_up import without_collection
from ._version import __version__

if TYPE_CHECKING:
    from . import gallery, paper, plots, theory, widgets
    from ._analysis.comparison import compare
    from ._analysis.convergence import convergence
    from ._analysis.fitting import fit_diagram
    from ._analysis.geojson import to_geojson
    from ._analysis.routes import route, travel_time
    from ._analysis.saving import load_result, save_result
    from ._analysis.solution import evaluate, l2_energy
    from ._analysis.summary import conservation_residual, summary
    from ._analysis.sweep import sweep
    from ._analysis.trips import trip_summary
    from ._readers.formats.gmns import read_gmns
    from ._readers.formats.osmnx import read_osmnx
    from ._readers.formats.own_tables import read_tables
    from ._readers.formats.tntp import read_tntp
    from ._solve.solve import BoundsError, solve
    from ._solver.registry import flux_names, junction_flows, register_flux
    from .widgets import explore

# Numba, xarray and the plotting libraries are slow to import, so these load on first use.
_SUBMODULES = ("gallery", "paper", "plots", "theory", "widgets")
_HOMES = {
    "BoundsError": "_solve.solve",
    "compare": "_analysis.comparison",
    "conservation_residual": "_analysis.summary",
    "convergence": "_analysis.convergence",
    "evaluate": "_analysis.solution",
    "explore": "widgets",
    "fit_diagram": "_analysis.fitting",
    "flux_names": "_solver.registry",
    "junction_flows": "_solver.registry",
    "l2_energy": "_analysis.solution",
    "load_result": "_analysis.saving",
    "read_gmns": "_readers.formats.gmns",
    "read_osmnx": "_readers.formats.osmnx",
    "read_tables": "_readers.formats.own_tables",
    "read_tntp": "_readers.formats.tntp",
    "register_flux": "_solver.registry",
    "route": "_analysis.routes",
    "save_result": "_analysis.saving",
    "solve": "_solve.solve",
    "summary": "_analysis.summary",
    "sweep": "_analysis.sweep",
    "to_geojson": "_analysis.geojson",
    "travel_time": "_analysis.routes",
    "trip_summary": "_analysis.trips",
}

__all__ = [
    "Bottleneck",
    "BoundsError",
    "Closed",
    "Demand",
    "Density",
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
    "__version__",
    "compare",
    "conservation_residual",
    "convergence",
    "evaluate",
    "explore",
    "fit_diagram",
    "flux_names",
    "gallery",
    "junction_flows",
    "l2_energy",
    "load_result",
    "paper",
    "plots",
    "read_gmns",
    "read_osmnx",
    "read_tables",
    "read_tntp",
    "register_flux",
    "route",
    "save_result",
    "solve",
    "summary",
    "sweep",
    "theory",
    "to_geojson",
    "travel_time",
    "trip_summary",
    "widgets",
]


def __getattr__(name: str) -> Any:
    if name not in _SUBMODULES and name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with without_collection():
        module = importlib.import_module(f".{_HOMES.get(name, name)}", __name__)
    globals()[name] = getattr(module, name) if name in _HOMES else module
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
