"""Each link's capacity and jam density: what the files give, and defaults for the rest."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._model.checks import Floats
from ..reading import Reading, counted
from .defaults import default, stated
from .raw_network import RawNetwork
from .speeds import NO_TIME

_NARROWEST, _WIDEST = 10, 40_000  # Vehicles an hour. A capacity beyond these is a placeholder.
_NINES = 9_999
_MOST_LANES = 20
_FULLEST_LANE = 3_600  # A vehicle a second.
_JAM_DENSITIES = (20, 1_000)  # Vehicles a kilometre.
_ROOM = 0.9  # A known flow fills an assumed capacity to this share at most.


class Capacities:
    """`capacity` is of the whole road. `assumed` counts the links that lacked each figure."""

    def __init__(self, raw: RawNetwork, speed: Floats, reading: Reading) -> None:
        links, options = raw.links, reading.options
        self._speed, self._reading = speed, reading
        self._jam = _jam_densities(raw, reading)
        self._jam_is_stated = (links.jam_density > 0).to_numpy()
        usual_lane = default("lane_capacity", links.kind, reading)
        capacity, per_lane = stated(links, "capacity"), stated(links, "lane_capacity")
        lanes = np.where(links.lanes > _MOST_LANES, np.nan, stated(links, "lanes"))
        self._placeholder, self._unlimited = _placeholders(np.fmin(capacity, per_lane), reading)
        capacity[self._placeholder], per_lane[self._placeholder] = np.nan, np.nan
        lanes[self._unlimited] = np.nan
        if _are_whole_roads(per_lane, lanes):
            reading.doubt("The capacities are too high for one lane, so they count for the road.")
            capacity, per_lane = np.where(np.isnan(capacity), per_lane, capacity), per_lane * np.nan
        self._unknown, self._lanes_unknown = (
            np.isnan(capacity) & np.isnan(per_lane),
            np.isnan(lanes),
        )
        self.assumed = {
            "lanes": self._lanes_unknown.sum(),
            "capacity": self._unknown.sum(),
            "jam density": (~self._jam_is_stated).sum(),
        }
        lanes = np.where(np.isnan(lanes), capacity / usual_lane, lanes)
        lanes = np.where(np.isnan(lanes), default("lanes", links.kind, reading), lanes)
        per_lane = np.where(self._unknown, np.minimum(usual_lane, speed * self._jam / 2), per_lane)
        self.capacity = np.where(np.isnan(capacity), lanes * per_lane, capacity)
        crowded = ~self._unknown & (self.capacity > _FULLEST_LANE * lanes) & ~self._lanes_unknown
        crowded |= self._lanes_unknown & (per_lane > _FULLEST_LANE) & ~self._unknown
        if crowded.any():
            reading.note(
                f"Gave {counted(crowded.sum(), 'link')} the lanes that their capacity needs."
            )
        self._lanes = np.where(crowded, self.capacity / usual_lane, lanes)
        # A link that takes no time, or has no limit, is no real road and must not hide a queue.
        instant = (links.time <= NO_TIME).to_numpy() & (self._unknown | raw.at_zones())
        self._stores = ~(instant | self._unlimited)
        real = self.capacity[~self._unknown]
        self._widest = real.max() if real.size else _WIDEST
        beside = np.minimum(_beside(links, self.capacity * ~self._unknown), self._widest)
        self._widen(beside * self._unlimited)
        free = self._lanes_unknown & (options.lanes is None) | (options.lane_capacity is None)
        self._hold(links.flow.fillna(0).to_numpy() * (self._unknown & (free | self._placeholder)))

    def hold(self, load: Floats) -> None:
        """Let the links whose capacity was a placeholder carry the trips that choose them."""
        self._hold(np.minimum(load, _ROOM * self._widest) * self._placeholder)

    def _hold(self, flow: Floats) -> None:
        if widened := self._widen(flow / _ROOM):
            self._reading.note(
                f"Raised the assumed capacity of {counted(widened, 'link')} to carry their flow."
            )

    def _widen(self, needed: Floats) -> int:
        """By whole lanes, unless the lanes are known."""
        narrow, per_lane = needed > self.capacity * (1 + 1e-9), self.capacity / self._lanes
        adding = narrow & self._lanes_unknown
        self._lanes = np.where(adding, np.ceil(needed / per_lane - 1e-9), self._lanes)
        self.capacity = np.where(adding, self._lanes * per_lane, np.maximum(needed, self.capacity))
        return int(narrow.sum())

    def rho_max(self) -> Floats:
        # With capacity beyond half the jam density, queues would travel faster than vehicles.
        # Only a file that states its jam density is taken to mean that.
        least = np.where(self._jam_is_stated, 1.25, 2) * self.capacity / self._speed
        usual = self._lanes * self._jam * self._stores
        if raised := (self._stores & (least > usual * (1 + 1e-6))).sum():
            self._reading.note(
                f"Raised the jam density of {counted(raised, 'slow link')} to fit their capacity."
            )
        return np.maximum(usual, least)


def _jam_densities(raw: RawNetwork, reading: Reading) -> Floats:
    given = stated(raw.links, "jam_density")
    for value in given[(given < _JAM_DENSITIES[0]) | (given > _JAM_DENSITIES[1])][:1]:
        reading.refuse(
            raw.source,
            f"a jam density is {value:g} vehicles a km in one lane. "
            "Put its unit in the header, as in 'jam_density (veh/m)'.",
        )
    return np.where(np.isnan(given), default("jam_density", raw.links.kind, reading), given)


def _placeholders(
    capacity: Floats, reading: Reading
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The links whose capacity is a placeholder, and those of them where it means "no limit"."""
    low, high = capacity < _NARROWEST, (capacity > _WIDEST) | (capacity == _NINES)
    if low.any():
        reading.doubt(
            f"Took a capacity of {capacity[low].max():g} or less, on {counted(low.sum(), 'link')}, "
            "as unknown. Capacities are in vehicles an hour."
        )
    if high.any():
        (reading.doubt if high.mean() > 0.8 else reading.note)(
            f"Took a capacity of {capacity[high].min():,.0f} or more, on "
            f"{counted(high.sum(), 'link')}, to mean as wide as the roads beside them."
        )
    return low | high, high


def _are_whole_roads(per_lane: Floats, lanes: Floats) -> bool:
    """Whether capacities that should be for one lane can only be for all."""
    several = (lanes > 1) & ~np.isnan(per_lane)
    return bool(several.any() and (per_lane[several] > 0.8 * _FULLEST_LANE).mean() > 0.5)


def _beside(links: pd.DataFrame, capacity: Floats) -> Floats:
    """For each link, the capacity that leads to it or away from it, whichever is more."""
    arriving, leaving = (pd.Series(capacity).groupby(links[end]).sum() for end in ("head", "tail"))
    sides = [links["tail"].map(arriving), links["head"].map(leaving)]
    return np.nan_to_num(np.array(sides, float)).max(axis=0)
