"""Fixed-time signals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import checks
from .program import Program, useful_greens


@dataclass(frozen=True)
class Signal:
    """A fixed-time signal, or traffic light, for a `Junction`.

    In its effective green, a queue leaves at up to the saturation flow: the road's capacity.

    Parameters
    ----------
    cycle : float
        The cycle time, in the network's unit.
    green : dict
        For each incoming road, its (start, end) in the cycle, or a list of several. A start after
        the end wraps round into the next cycle.
    offset : float, default 0.0
        The time by which the whole cycle is delayed.
    program : optional
        It is set by `read_sumo`, and holds the phases that the greens come from.

    Examples
    --------
    >>> light = nd.Signal(60, {"before": (0, 20)})
    >>> street = nd.gallery.network("green-light").with_junction("light", signal=light)
    >>> round(float(nd.solve(street, 60).exited.sel(road="before", time=60)), 1)
    9.4
    """

    cycle: float
    green: Mapping[str, Any]
    offset: float = 0.0
    program: Program | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        cycle = checks.positive(self.cycle, "Signal cycle")
        if not isinstance(self.green, Mapping):
            raise ValueError("Signal green must map roads to times, as in {'north': (0, 30)}.")
        if not isinstance(self.program, Program | None):
            raise ValueError("Signal program must be that of a signal which read_sumo made.")
        windows = {road: _checked(given, cycle, road) for road, given in self.green.items()}
        offset = checks.number(self.offset, "Signal offset")
        checks.set_frozen_fields(
            self, cycle=cycle, green=checks.FrozenMapping(windows), offset=offset
        )
        for road in windows:
            _refuse_overlap(self, road)


def signal_of(program: Program, offset: float) -> Signal:
    """In hours, from a program and an offset in seconds."""
    green = {road: np.divide(useful_greens(program, road), 3600).tolist() for road in program.links}
    return Signal(sum(program.durations) / 3600, green, offset / 3600, program)


def follows_program(signal: Signal) -> bool:
    """Whether its cycle and its greens are still those of its program."""
    if signal.program is None:
        return False
    made = signal_of(signal.program, 0)
    return (made.cycle, made.green) == (signal.cycle, signal.green)


def _checked(given: Any, cycle: float, road: str) -> Any:
    """One pair of times, or a tuple of several."""
    what = f"Signal green time of road {road!r}"
    several = any(np.iterable(part) for part in checks.sequence(given, what))
    times = checks.array(given if several else [given], what, ndim=2)
    if times.shape[1] != 2 or times.min() < 0 or times.max() > cycle:
        raise ValueError(
            f"{what} must be (start, end), both between 0 and {cycle:g}, or a list of such pairs."
        )
    pairs = tuple(map(tuple, times.tolist()))
    return pairs if len(pairs) > 1 else pairs[0]


def _refuse_overlap(signal: Signal, road: str) -> None:
    found = greens(signal, road)
    for (start, length), (later, _) in zip(found, found[1:] + found[:1], strict=True):
        if len(found) > 1 and length > (later - start) % signal.cycle + 1e-12 * signal.cycle:
            raise ValueError(
                f"Signal: the greens of road {road!r} that start at {start:g} and at {later:g} "
                "overlap. Join them into one, or move one."
            )


def has_several_greens(signal: Signal, road: str) -> bool:
    return isinstance(signal.green[road][0], tuple)


def greens(signal: Signal, road: str) -> list[tuple[float, float]]:
    """The start and the length of each of a road's greens, in the order of the cycle."""
    windows = signal.green[road] if has_several_greens(signal, road) else [signal.green[road]]
    lengths = [
        end - start if end >= start else end - start + signal.cycle for start, end in windows
    ]
    both = zip(windows, lengths, strict=True)
    return sorted((start % signal.cycle, length) for (start, _), length in both if length)


def green_time(signal: Signal, road: str) -> float:
    """For how long a road has green in each cycle."""
    return sum(length for _, length in greens(signal, road))


def wait_for_green(signal: Signal, road: str, time: Any) -> Any:
    """How long from each time it is until the road has green: 0 if it has, and inf if never."""
    wait = np.full(np.shape(time), np.inf)
    for start, length in greens(signal, road):
        since = (time - signal.offset - start) % signal.cycle
        wait = np.minimum(wait, np.where(since < length, 0, signal.cycle - since))
    return wait


def mean_wait(signal: Signal, road: str) -> float:
    """The wait of a lone vehicle that comes at a random time, on a road that ever has green."""
    starts, lengths = np.array(greens(signal, road)).T
    reds = np.diff(starts, append=starts[0] + signal.cycle) - lengths
    return float(reds @ reds / (2 * signal.cycle))
