"""Where and when a network's bottlenecks act."""

from typing import NamedTuple

from .._model import Network
from .._model.bottleneck import CLOSED
from .._model.piecewise import spans
from .._model.road import place_of

KINDS = {True: "closed", False: "flow limited"}


class Limit(NamedTuple):
    road: int
    along: float  # The fraction of the road.
    start: float
    end: float
    closed: bool


def limits(network: Network) -> list[Limit]:
    """Each spell in which a bottleneck is narrower than its road."""
    return [
        Limit(
            road=index,
            along=place_of(bottleneck, road) / road.length,
            start=start,
            end=end,
            closed=capacity <= CLOSED * road.diagram.capacity,
        )
        for index, road in enumerate(network.roads)
        for bottleneck in road.bottlenecks
        for start, end, capacity in spans(bottleneck.capacity)
        if capacity < road.diagram.capacity
    ]
