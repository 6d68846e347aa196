"""Each link's free-flow speed: from its time, its stated speed or its kind, if believable."""

import numpy as np
from numpy.typing import NDArray

from ..._model.checks import Floats
from ..._rounding import significant
from ..parsing import units
from ..reading import Reading, counted, listed
from .defaults import default, stated
from .raw_network import RawNetwork

SLOWEST, FASTEST = 3, 200  # km/h
NO_TIME = 1e-3 / 3600  # Files write 1e-8 where 0 would upset their program.
_SLOW_TOWN, _FAST_COUNTRY = 20, 140  # A median beyond these is more often a wrong unit.
_NO_COINCIDENCE = 10  # So many links do not take the same time by chance.


def free_speeds(raw: RawNetwork, lengths: Floats, reading: Reading) -> tuple[Floats, Floats]:
    """The speeds, NaN where they are to be assumed, and the times that are not dummies."""
    links = raw.links
    given, time = stated(links, "speed"), np.array(links.time.where(links.time > NO_TIME), float)
    timed = np.where(lengths > 0, lengths, np.nan) / time
    dummy = _dummy_times(time, timed, given, reading)
    time[dummy], timed[dummy] = np.nan, np.nan
    from_times = ~np.isnan(timed)
    speed = np.where(from_times, timed, given)
    if np.isnan(speed).all() or not _believable(raw, speed, from_times.any(), reading):
        return speed, time
    if (fast := speed > FASTEST).any():
        reading.doubt(
            f"Did not believe speeds of up to {speed[fast].max():,.0f} km/h, on "
            f"{counted(fast.sum(), 'link')}: {listed(links['name'][fast])}."
        )
        speed[fast] = np.where(given <= FASTEST, given, np.nan)[fast]
    if (slow := speed < SLOWEST).any():
        reading.doubt(
            f"Speeds go down to {speed[slow].min():.2g} km/h, on {counted(slow.sum(), 'link')}: "
            f"{listed(links['name'][slow])}."
        )
    return speed, time


def with_assumed(speed: Floats, raw: RawNetwork, reading: Reading) -> Floats:
    usual = default("speed", raw.links.kind, reading)
    if reading.options.speed is None and not np.isnan(speed).all():
        # A link whose time was too short to believe runs with the quicker of the others.
        quick = np.nanquantile(speed, 0.9, method="higher")
        usual = np.where(raw.links.time.notna(), quick, usual)
    # Rounding lets links of one design share a diagram, which the solver runs faster.
    return np.array([significant(value, 8) for value in np.where(np.isnan(speed), usual, speed)])


def _dummy_times(time: Floats, timed: Floats, given: Floats, reading: Reading) -> NDArray[np.bool_]:
    """Times that are all alike, or that are absurd where the stated speeds are not."""
    known, nothing = ~np.isnan(timed), np.zeros(len(time), bool)
    if not known.any():
        return nothing
    odd = ((timed < SLOWEST) | (timed > FASTEST))[known].mean()
    both = known & ~np.isnan(given)
    # A wrong unit would make them differ, but by one factor throughout.
    disagree = both.any() and _spread((timed / given)[both]) > 1.5
    alike = time == np.quantile(time[known], 0.5, method="lower")
    if (
        alike[known].mean() >= 0.9
        and _spread(timed[alike & known]) > 1.5
        and (odd or disagree or known.sum() >= _NO_COINCIDENCE)
    ):
        dummy, fault = alike, "are all alike, whatever the length"
    elif disagree and odd > 0.25:
        dummy, fault = ~np.isnan(given), "contradict the speeds"
    else:
        return nothing
    instead = f"the stated ones, typically {np.median(given[both]):.0f} km/h" if both.any() else ""
    reading.doubt(f"The free-flow times {fault}, so the speeds are {instead or 'assumed'}.")
    return dummy


def _spread(values: Floats) -> float:
    low, high = np.quantile(values, [0.1, 0.9], method="nearest")
    return float(high / low)


def _believable(raw: RawNetwork, speed: Floats, from_times: bool, reading: Reading) -> bool:
    typical = float(np.nanmedian(speed))
    options = "length_unit and time_unit" if from_times else "speed_unit"
    text = f"he typical speed is {typical:,.3g} km/h. Correct {options}."
    if typical > FASTEST or (from_times and typical < SLOWEST):
        reading.refuse(raw.source, f"t{text}")
        return False
    guessed = isinstance(raw.speed_unit, units.Unstated) and not from_times
    if not (_SLOW_TOWN if guessed else _SLOW_TOWN / 2) <= typical <= _FAST_COUNTRY:
        reading.doubt(f"T{text[:-1]} if that is wrong.")
    return typical >= SLOWEST
