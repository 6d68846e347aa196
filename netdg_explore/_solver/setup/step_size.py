"""Choosing a run's time step, or refusing the one that was given."""

import numpy as np

from ..._jit.signatures import Integers, Mask
from ..._model import Density, Extrapolate, Greenshields, Network, checks
from ..._model.checks import Floats
from ..._model.piecewise import steps_of
from ..._model.signal import greens
from ..._rounding import significant
from ..registry import BUILT_IN
from ..scheme import time_step
from .mesh import MAX_STEPS
from .projection import Initial
from .topology import Topology

_LEAST_REACH = 0.5  # Of the critical density. It leaves room for what a polynomial overshoots.


def choose(
    topology: Topology,
    counts: Integers,
    short: Mask,
    speeds: Floats,
    degree: int,
    stepper: str,
    dt: float | None,
    duration: float,
) -> tuple[float, Mask]:
    """The given step if it is allowed, or an automatic one; and the roads that must be flat for it.

    A road that is `short` would hold up all the others. It may drop to degree 0, which allows a
    step three times as long as degree 1. `speeds` are those of the fastest waves.
    """
    h = topology.lengths / counts
    ends = topology.forward, topology.backward, topology.overfill, topology.diffusive

    def limits(degree: int) -> Floats:
        stable = time_step.stable(stepper, degree, h, speeds)
        bounded = time_step.bounded(stepper, degree, h, *ends)
        usual = time_step.automatic(stepper, degree, stable, bounded)
        return np.array([stable, np.minimum(stable, bounded), usual])

    own = limits(degree)
    stable, allowed, usual = np.where(short, limits(0), own) if short.any() else own
    tightest = int(allowed.argmin())
    road = topology.network.roads[tightest].name

    if dt is None:
        dt = float(usual.min())
        remedy = f"Lower t_end or cells, or raise dx. Road {road!r} sets the step."
    elif checks.positive(dt, "dt") > allowed[tightest] * (1 + 1e-12):
        merges = allowed[tightest] < stable.min() and topology.overfill[tightest] > 1
        largest = significant(allowed.min(), 4, "down")
        raise ValueError(
            f"dt={dt:g} is unstable on road {road!r}{', where roads merge' * bool(merges)}. "
            f"The largest allowed is {largest:.4g} for {stepper!r} at degree {degree}. "
            "Lower dt, or leave it out."
        )
    else:
        remedy = "Lower t_end, or raise dt."
    changes = _changes(topology.network, duration)
    steps = duration / dt + changes
    if steps > MAX_STEPS:
        if changes > steps / 2:
            remedy = "Lower t_end, or lengthen the cycle of the signals."
        raise ValueError(
            f"The run would take {steps:.3g} steps, and the limit is {MAX_STEPS:,}. {remedy}"
        )
    _, allowed_at_degree, _ = own
    return float(dt), short & (dt > allowed_at_degree * (1 + 1e-12))


def wave_speeds(topology: Topology, initial: Initial) -> Floats:
    """For each road, the speed of the fastest wave that can occur.

    On a parabola, waves are slow near the critical density. Where nothing holds traffic up or
    draws it off, densities stay between the extremes that they start from or are fed.
    """
    network, diagram = topology.network, topology.diagrams[0]
    if not (
        len(initial) == len(network.roads)
        and topology.diagrams == [diagram]
        and isinstance(diagram, Greenshields)
        and all(len(j.incoming) == len(j.outgoing) == 1 and not j.signal for j in network.junctions)
        and all(flux.name in BUILT_IN for flux in topology.fluxes)
        and not any(road.bottlenecks for road in network.roads)
    ):
        return topology.fastest
    ends = [end for road in network.roads for end in (road.upstream, road.downstream)]
    fed = [rho for end in ends if isinstance(end, Density) for rho in steps_of(end.value)[1]]
    open_ends = sum(isinstance(end, Density | Extrapolate) for end in ends)
    if open_ends + 2 * len(network.junctions) < len(ends):
        return topology.fastest
    critical = diagram.critical_density
    reaches = [(abs(u[0] - critical) + abs(u[1:]).sum(axis=0)).max() for u in initial.values()]
    reach = max(*reaches, *(abs(rho - critical) for rho in fed), _LEAST_REACH * critical)
    return topology.fastest * min(1, reach / critical)


def _changes(network: Network, duration: float) -> float:
    """At most how many steps are added by landing on the changes of signals."""
    signals = {junction.signal for junction in network.junctions if junction.signal}
    return sum(2 * len(greens(s, road)) * duration / s.cycle for s in signals for road in s.green)
