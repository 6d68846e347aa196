"""Fixed-time signals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from . import checks


class _Windows(Mapping[str, tuple[float, float]]):
    """A read-only mapping that, unlike MappingProxyType, can be hashed and pickled."""

    def __init__(self, windows: dict[str, tuple[float, float]]) -> None:
        self._windows = windows

    def __getitem__(self, road: str) -> tuple[float, float]:
        return self._windows[road]

    def __iter__(self) -> Iterator[str]:
        return iter(self._windows)

    def __len__(self) -> int:
        return len(self._windows)

    def __hash__(self) -> int:
        return hash(frozenset(self._windows.items()))

    def __repr__(self) -> str:
        return repr(self._windows)


@dataclass(frozen=True)
class Signal:
    """A fixed-time signal.

    `green` maps each incoming road to its (start, end) in the cycle. A start after the end
    wraps round into the next cycle. `offset` delays the whole cycle.
    """

    cycle: float
    green: Mapping[str, tuple[float, float]]
    offset: float = 0.0

    def __post_init__(self) -> None:
        cycle = checks.positive(self.cycle, "Signal cycle")
        if not isinstance(self.green, Mapping):
            raise ValueError("Signal green must map roads to times, as in {'north': (0, 30)}.")
        windows = {}
        for road, window in self.green.items():
            what = f"Signal green time of road {road!r}"
            times = checks.array(window, what)
            if len(times) != 2 or times.min() < 0 or times.max() > cycle:
                raise ValueError(f"{what} must be (start, end), both between 0 and {cycle:g}.")
            windows[road] = (float(times[0]), float(times[1]))
        offset = checks.number(self.offset, "Signal offset")
        checks.settle(self, cycle=cycle, green=_Windows(windows), offset=offset)


def green_time(signal: Signal, road: str) -> float:
    """For how long a road has green in each cycle."""
    start, end = signal.green[road]
    return end - start if end >= start else end - start + signal.cycle
