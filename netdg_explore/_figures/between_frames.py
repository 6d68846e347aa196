"""A field between its frames. Blending two frames would turn each moving edge into a staircase."""

from typing import Any

import numpy as np

from .._model.checks import Floats

_LEVELS = 20


def field_between(values: Floats, place: Floats) -> Floats:
    """`values`, from 0 to 1 by frame and row, at frame numbers that need not be whole.

    The edge of each level moves evenly from one frame to the next. Only the little that lies
    between two levels is blended.
    """
    levels = np.floor(values * _LEVELS)
    total = _blended(values * _LEVELS - levels, place) + levels.min()
    for level in np.arange(levels.min(), levels.max()):
        total += region_between(levels > level, place)
    return total / _LEVELS


def region_between(inside: Any, place: Floats) -> Floats:
    """The part of each pixel that a region covers. It blends the distances to the region's edge."""
    depth = np.where(inside, _distance_to(~inside) - 0.5, 0.5 - _distance_to(inside))
    return (_blended(depth, place) + 0.5).clip(0, 1)


def _blended(values: Floats, place: Floats) -> Floats:
    values, part = values.astype(np.float32), (place % 1)[:, None].astype(np.float32)
    return values[place.astype(int)] * (1 - part) + values[np.ceil(place).astype(int)] * part


def _distance_to(marked: Any) -> Any:
    """In each frame, how many rows lie between each row and the nearest marked one."""
    count = marked.shape[1]
    rows = np.arange(count)

    def looking_back(marked: Any) -> Any:
        return rows - np.maximum.accumulate(np.where(marked, rows, -count), axis=1)

    return np.minimum(looking_back(marked), looking_back(marked[:, ::-1])[:, ::-1])
