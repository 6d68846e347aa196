"""The DG solution itself: how a result keeps it, and how it is read back."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.polynomial import legendre

from .._model import Network, checks, road_numbers
from .._model.checks import Floats
from .._solver.records import OutputFrames, Run
from .._solver.setup.topology import starts

_ON_A_FACE = 1e-14  # Of the road's length.


class Polynomials(NamedTuple):
    """The solution on one road."""

    faces: Floats  # Their distances from the road's start.
    coefficients: Floats  # frame, cell, Legendre polynomial

    def at(self, x: Floats, frame: int = -1, side: str = "downstream") -> Floats:
        """The density at some distances. One within round-off of a face is on that `side` of it."""
        nudge = _ON_A_FACE * self.faces[-1] * (1 if side == "downstream" else -1)
        cell = np.searchsorted(self.faces[1:-1], x + nudge)
        xi = 2 * (x - self.faces[cell]) / (self.faces[cell + 1] - self.faces[cell]) - 1
        return legendre.legval(xi, np.moveaxis(self.coefficients[frame, cell], -1, 0), tensor=False)


def kept(
    network: Network, run: Run, frames: OutputFrames
) -> tuple[dict[str, xr.Variable], dict[str, xr.Variable]]:
    """The variables over cells and their coordinates, road by road in the network's order."""
    roads = np.asarray(run.roads)
    counts = roads["stop"] - roads["start"]
    road = np.repeat(np.arange(len(counts)), counts)
    along = np.arange(len(road)) - starts(counts)[road]
    values = frames.coefficients[:, :, roads["start"][road] + along].transpose(0, 2, 1)
    length, count = roads["length"][road], counts[road]
    labels = {
        "cell": np.arange(len(road)),
        "cell_road": np.array(list(road_numbers(network)), str)[road],
        "cell_start": along / count * length,
        "cell_end": (along + 1) / count * length,
    }
    coords = {name: xr.Variable("cell", label) for name, label in labels.items()}
    coords["legendre"] = xr.Variable("legendre", np.arange(values.shape[2]))
    attrs = {"long_name": "Legendre coefficients of the density"}
    attrs |= {"units": f"veh/{network.units[0]}"} if network.units else {}
    data = {"coefficients": xr.Variable(("time", "cell", "legendre"), values, attrs)}
    if frames.limited.size:
        acted = frames.limited[:, roads["start"][road] + along]
        data["limited"] = xr.Variable(
            ("time", "cell"), acted, {"long_name": "changed by the limiter"}
        )
    return data, coords


def read(dataset: xr.Dataset, roads: list[str], purpose: str) -> list[Polynomials]:
    """The solution on some roads. `purpose` names what needs it, for errors."""
    if not isinstance(dataset, xr.Dataset) or "coefficients" not in dataset:
        raise ValueError(f"{purpose} needs a result of solve(..., coefficients=True).")
    stored = dataset.coefficients
    if stored.dims != ("time", "cell", "legendre") or not stored.size:
        raise ValueError(
            f"{purpose} needs one run, with coefficients over time, cell and legendre. Pick one "
            "run of a sweep with sel, and keep a single time as a list, as in sel(time=[2])."
        )
    values = stored.values
    values = values[:, :, ~np.isnan(values).all(axis=(0, 1))]  # A sweep pads lower degrees.
    owner, start, end = (dataset[f"cell_{part}"].values for part in ("road", "start", "end"))
    cells_of = pd.Series(owner).groupby(owner).indices
    lengths = dict(zip(np.ravel(dataset.road).tolist(), np.ravel(dataset.length), strict=True))
    degree, found = dataset.attrs.get("degree", values.shape[2] - 1), []
    for road in roads:
        checks.choice(road, lengths, "Road")
        cells = cells_of.get(road, [])
        faces = np.r_[0, end[cells]]
        whole = np.array_equal(start[cells], faces[:-1]) and faces[-1] == lengths[road]
        if not whole or values.shape[2] != degree + 1:
            raise ValueError(
                f"Road {road!r}: {purpose} needs all its coefficients. Select no cells from them."
            )
        found.append(Polynomials(faces, values[:, cells]))
    return found
