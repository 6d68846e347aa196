"""Choosing the points of a table that follows a formula."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import checks
from .checks import Floats

_SAMPLES = 2**17 + 1
_LEAST_TOLERANCE = 1e-8
_MARGIN = 0.9  # Of the tolerance. The rest is for what lies between the samples.


def tabulate(flow: Callable[[Any], Any], rho_max: float, tolerance: float) -> tuple[Floats, Floats]:
    """Densities and flows, between which straight lines keep close to the formula."""
    if not callable(flow):
        raise ValueError("from_function needs a function, such as lambda rho: rho * (1 - rho).")
    rho_max = checks.positive(rho_max, "rho_max")
    if not _LEAST_TOLERANCE <= checks.number(tolerance, "tolerance") < 1:
        raise ValueError(f"tolerance is a share of the capacity. Give {_LEAST_TOLERANCE:g} to 1.")

    def flows_at(rho: Floats) -> Floats:
        return checks.array(checks.sampled(flow, rho), "The formula's flow")

    # The ends are not sampled, since formulas such as ρ log ρ fail there.
    rho = np.linspace(0, rho_max, _SAMPLES)
    f = np.pad(flows_at(rho[1:-1]), 1)
    if f.max() <= 0:
        raise ValueError(f"The formula gives no flow between 0 and {rho_max:g}. Check rho_max.")
    peak = f.argmax()
    nearby = np.linspace(rho[peak - 1], rho[peak + 1], 2001)[1:-1]
    near = flows_at(nearby)
    rho[peak], f[peak] = nearby[near.argmax()], near.max()
    allowed = tolerance * f[peak]
    ends = rho_max * np.array([1e-12, 1 - 1e-12])
    for end, value in zip((0, rho_max), flows_at(ends), strict=True):
        if abs(value) > allowed:
            raise ValueError(
                f"The formula gives a flow of {value:g} at density {end:g}, where it must be 0. "
                "Change the formula or rho_max."
            )

    kept = [0, *_corners(rho, f, peak, _MARGIN * allowed)]
    between = (rho[1:] + rho[:-1]) / 2
    errors = abs(np.interp(between, rho[kept], f[kept]) - flows_at(between))
    if errors.max() > allowed:
        raise ValueError(
            f"The formula changes too abruptly near density {between[errors.argmax()]:g}. "
            "Make it continuous, or raise tolerance."
        )
    return rho[kept], f[kept]


def _corners(rho: Floats, f: Floats, peak: np.intp, allowed: float) -> list[int]:
    """Split each line at its worst sample until all are close enough (Douglas and Peucker)."""
    corners, lines = [], [(int(peak), len(rho) - 1), (0, int(peak))]
    while lines:
        first, last = lines.pop()
        ends, part = [first, last], slice(first, last + 1)
        errors = abs(np.interp(rho[part], rho[ends], f[ends]) - f[part])
        if errors.max() <= allowed:
            corners.append(last)
        else:
            worst = first + int(errors.argmax())
            lines += [(worst, last), (first, worst)]
    return corners
