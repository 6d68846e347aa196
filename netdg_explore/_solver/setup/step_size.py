"""Choosing a run's time step, or refusing the one that was given."""

import math

import numpy as np

from ..._model import Network, checks
from ..._model.signal import greens
from ..records import Integers
from ..scheme import time_step
from .mesh import MAX_STEPS
from .topology import Topology


def choose(
    topology: Topology,
    counts: Integers,
    degree: int,
    stepper: str,
    dt: float | None,
    duration: float,
) -> float:
    """The given step if it is allowed, or an automatic one."""
    forward, backward = topology.each_road("wave_speeds").T
    h, overfill, diffusive = topology.lengths / counts, topology.overfill, topology.diffusive
    stable = time_step.stable(stepper, degree, h, forward, backward)
    bounded = time_step.bounded(stepper, degree, h, forward, backward, overfill, diffusive)
    allowed = np.minimum(stable, bounded)
    road = topology.network.roads[int(allowed.argmin())].name

    if dt is None:
        dt = time_step.automatic(stepper, degree, stable, bounded)
        remedy = f"Lower t_end or cells, or raise dx. Road {road!r} sets the step."
    elif checks.positive(dt, "dt") > allowed.min() * (1 + 1e-12):
        merges = bounded.min() < stable.min() and overfill[allowed.argmin()] > 1
        raise ValueError(
            f"dt={dt:g} is unstable on road {road!r}{', where roads merge' * bool(merges)}. "
            f"The largest allowed is {_rounded_down(allowed.min()):.4g} for {stepper!r} at degree "
            f"{degree}. Lower dt, or leave it out."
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
    return float(dt)


def _changes(network: Network, duration: float) -> float:
    """At most how many steps are added by landing on the changes of signals."""
    signals = {junction.signal for junction in network.junctions if junction.signal}
    return sum(2 * len(greens(s, road)) * duration / s.cycle for s in signals for road in s.green)


def _rounded_down(value: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return math.floor(value / unit * (1 + 1e-13)) * unit
