"""The least time that any road takes to cross.

The shortest road sets the time step for the whole network. So short links are lengthened, and
connectors get a length, but only as far as the network's totals hardly notice.
"""

import numpy as np
from scipy.optimize import brentq

from ..._model.checks import Floats
from ..._rounding import significant
from ..reading import Reading, counted
from .connectors import Connectors

_ENOUGH = 2 / 3600
_ENOUGH_OF_MEDIAN = 1 / 12
_BRIEFEST = 0.05 / 3600
_MOST_ADDED = 0.015


def least_time(
    lengths: Floats, speed: Floats, load: Floats, connectors: Connectors, reading: Reading
) -> float:
    """In hours. It adds little to distance or time, summed by road or by vehicle."""
    time = np.r_[lengths / speed, np.zeros(len(connectors.load))]
    stretch = np.r_[np.ones(len(lengths)), connectors.stretch]
    speeds, loads = np.r_[speed, connectors.speed], np.r_[load, connectors.load]
    weights = np.array([np.ones(len(time)), speeds, loads, loads * speeds])
    totals = weights @ time

    def added(least: float) -> float:
        extra = weights @ np.maximum(0, least * stretch - time)
        return float(np.max(extra[totals > 0] / totals[totals > 0], initial=0))

    least = max(_ENOUGH, _ENOUGH_OF_MEDIAN * float(np.median(time[: len(lengths)])))
    if reading.options.shortest_time is not None:
        least = reading.options.shortest_time / 3600
    elif added(_BRIEFEST) >= _MOST_ADDED:
        least = _BRIEFEST
    elif added(least) > _MOST_ADDED:
        exact = brentq(lambda trial: added(trial) - _MOST_ADDED, _BRIEFEST, least)
        least = significant(exact * 3600, 2) / 3600

    changes = []
    if short := (time[: len(lengths)] < least).sum():
        changes.append(f"Lengthened {counted(short, 'short link')} to take {least * 3600:.3g} s.")
    if len(connectors.load):
        changes.append(
            f"Added {counted(len(connectors.load), 'short road')} named 'origin …' and "
            "'destination …', where trips begin or end at a junction."
        )
    if changes:
        tell = reading.doubt if added(least) > 0.02 else reading.note
        tell(f"{' '.join(changes)} That adds at most {added(least):.1%} to distance and time.")
    return least
