"""One junction at given densities, with no PDE solve."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import theory
from .._model import Network, checks
from .._model.checks import Floats
from .._model.junction import shares_at
from .._model.road import initial_density
from .._solver.registry import LAX_FRIEDRICHS, find, flux_names, junction_flows


class JunctionState:
    """`densities` lists the incoming roads, then the outgoing. By default they are the initial."""

    def __init__(self, network: Network, junction: str | None, densities: ArrayLike | None) -> None:
        if junction is None:
            raise ValueError("There is no junction here. Choose a network or road that has one.")
        self.network, self.junction = network, network.junction(junction)
        n = len(self.junction.incoming)
        roads = [network.road(name) for name in self.junction.incoming + self.junction.outgoing]
        if densities is None:
            densities = [
                initial_density(road, np.array([road.length * (1 - 1e-9) * (k < n)]))[0]
                for k, road in enumerate(roads)
            ]
        self.densities = checks.array(densities, "densities")
        if len(self.densities) != len(roads):
            raise ValueError(f"densities needs {len(roads)} values: incoming roads, then outgoing.")
        for road, density in zip(roads, self.densities, strict=True):
            checks.densities(density, road.diagram.rho_max, f"Road {road.name!r}: the density")
        self.diagrams = [road.diagram for road in roads]
        self.alpha = np.array(shares_at(self.junction, 0))
        pairs = list(zip(self.diagrams, self.densities, strict=True))
        self.demand = np.array([diagram.demand(density) for diagram, density in pairs[:n]])
        self.supply = np.array([diagram.supply(density) for diagram, density in pairs[n:]])

    def flows(self, flux: str) -> Floats:
        n = len(self.demand)
        if flux == LAX_FRIEDRICHS:
            left, right = self.densities[:n], self.densities[n:, None]
            return self.alpha * theory.lax_friedrichs_flux(left, right, self.diagrams[0])
        priority = self.junction.priority or [diagram.capacity for diagram in self.diagrams[:n]]
        densities = {"density_in": self.densities[:n], "density_out": self.densities[n:]}
        return junction_flows(flux, self.demand, self.supply, self.alpha, priority, **densities)

    def table(self) -> pd.DataFrame:
        """The turn flows, their sum and the E_j, under every flux that has a meaning here."""
        mixed = len(set(self.diagrams)) > 1
        rows = {}
        for flux in flux_names():
            is_unfit = (own := find(flux).own) and not own.handles(*self.alpha.T.shape)
            if not (is_unfit or (mixed and flux == LAX_FRIEDRICHS)):
                flows = self.flows(flux)
                rows[flux] = [
                    *flows.T.ravel(),
                    flows.sum(),
                    *theory.distribution_error(flows, self.alpha),
                ]
        incoming, outgoing = self.junction.incoming, self.junction.outgoing
        turns = [f"{source} → {target}" for source in incoming for target in outgoing]
        columns = [*turns, "total", *(f"E({target})" for target in outgoing)]
        return pd.DataFrame(list(rows.values()), list(rows), columns)

    def asked(self, flux: str) -> Floats:
        """The supply that each exit needs in order to hold nobody back."""
        factor = self.alpha if flux == "alpha-inside" else self.alpha > 0
        return (factor * self.demand).max(axis=1)

    def thresholds(self, flux: str | None) -> Floats:
        """The theorems' ũ for each exit, by its own diagram; NaN if even an empty exit is short."""
        exits = self.diagrams[len(self.demand) :]
        if flux is None:
            most = max(diagram.capacity for diagram in self.diagrams[: len(self.demand)])
            return np.array([d.critical_density if d.capacity >= most else np.nan for d in exits])
        return np.array(
            [
                theory._density_at(flow, d, congested=True)
                if flow <= d.capacity * (1 + 1e-12)
                else np.nan
                for d, flow in zip(exits, self.asked(flux), strict=True)
            ]
        )
