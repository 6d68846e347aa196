"""How many cells and output bins each road gets, and the limits on the size of a run."""

import math

import numpy as np

from ..._model import checks
from ..._model.checks import Floats
from ..records import Integers

MAX_CELLS = 10_000_000
MAX_STEPS = 100_000_000
MAX_RESULT_BYTES = 2_000_000_000

_CELLS_ON_LONGEST_ROAD = 150
_USUAL_CELLS = 5_000
_USUAL_CELLS_PER_ROAD = 4
_USUAL_BINS = 20_000


def cell_counts(lengths: Floats, cells: int | None, dx: float | None) -> Integers:
    if cells is not None and dx is not None:
        raise ValueError("Both cells and dx are given. Keep one of them.")
    if cells is not None:
        counts = np.full(len(lengths), float(min(checks.count(cells, "cells"), 10**30)))
    else:
        if dx is None:
            usual = max(_USUAL_CELLS, _USUAL_CELLS_PER_ROAD * len(lengths))
            dx = max(lengths.max() / _CELLS_ON_LONGEST_ROAD, lengths.sum() / usual)
        with np.errstate(over="ignore"):
            counts = np.maximum(1, np.rint(lengths / checks.positive(dx, "dx")))
    if counts.sum() > MAX_CELLS:
        raise ValueError(
            f"The mesh would have {counts.sum():,.0f} cells, and the limit is {MAX_CELLS:,}. "
            + ("Raise dx." if cells is None else "Lower cells.")
        )
    return counts.astype(np.int64)


def bin_count(counts: Integers, positions: int | None, bins_are_cells: bool) -> int:
    if positions is not None:
        return checks.count(positions, "positions")
    if bins_are_cells:
        return int(counts[0])
    # All roads share one count, so in a city the longest road must not set it.
    return min(int(counts.max()), math.ceil(max(counts.mean(), _USUAL_BINS / len(counts))))


def check_result_size(frames: int, roads: int, bins: int, turns: int) -> None:
    size = 8 * frames * (roads * (3 * bins + 11) + turns)
    if size > MAX_RESULT_BYTES:
        raise ValueError(
            f"The result would take {size // 10**6:,} MB, and the limit is "
            f"{MAX_RESULT_BYTES // 10**6:,} MB. Lower times (now {frames:,} frames) or "
            f"positions (now {bins:,} bins a road)."
        )
