"""The largest time step that is stable and keeps every mean in [0, rho_max]."""

import numpy as np

from ..._jit.signatures import Mask
from ..._model.checks import Floats
from .steppers import STEPPERS

# A cell's mean holds each end value with this weight (Gauss–Lobatto), as in Zhang and Shu.
_END_WEIGHT = (1, 1 / 2, 1 / 6, 1 / 6)
_SAFETY = 0.9
_SAFETY_IF_WAVES_GROW = 0.1


def stable(stepper: str, degree: int, h: Floats, speed: Floats) -> Floats:
    """For each road, the longest step at which waves of the given speed do not grow."""
    return STEPPERS[stepper].cfl[degree] * h / speed


def bounded(
    stepper: str,
    degree: int,
    h: Floats,
    forward: Floats,
    backward: Floats,
    overfill: Floats,
    diffusive: Mask,
) -> Floats:
    """For each road, the longest step that keeps its means in range.

    `overfill` is the multiple of its supply that a junction may offer the road, and `diffusive`
    tells whether it meets a Lax–Friedrichs junction.
    """
    # A cell empties at most at the forward speed, and fills at overfill × the backward speed.
    rate = np.maximum(forward, overfill * backward)
    # Lax–Friedrichs can also empty and fill a cell through the opposite face.
    rate = np.where(diffusive, np.maximum(forward, backward) * (overfill + (degree == 0)), rate)
    return STEPPERS[stepper].ssp * _END_WEIGHT[degree] * h / rate


def automatic(stepper: str, degree: int, stable: Floats, bounded: Floats) -> Floats:
    """For each road, a step that is safely below both limits."""
    safety = _SAFETY if degree <= STEPPERS[stepper].stable_degree else _SAFETY_IF_WAVES_GROW
    return np.minimum(safety * stable, _SAFETY * bounded)
