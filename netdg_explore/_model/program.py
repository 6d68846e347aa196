"""A signal's plan as SUMO has it: phases with a state for every turn. Times are in seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from . import checks

Window = tuple[float, float]

GREEN = "GgsOo"  # The states in which a turn may go. In "g" and "s" it gives way.
_LATE_START, _LATE_END = 2.5, 1  # The useful green, against the one that is shown.
_CLEARING = 4  # Those who wait inside the junction leave in this time, once the green is over.


@dataclass(frozen=True)
class Program:
    """What `read_sumo` keeps of a plan, so that it can be timed anew and written back.

    least: for each phase, the least that it may last, or 0 for a clearance, which is fixed.
    begin: SUMO's time at our time 0.
    links: for each road of one junction, the places of its turns in a state. With none, it
        always has green.
    opposing: for the roads on which a turn waits, the part of its capacity that the gaps in the
        opposing traffic leave it, and the part of the time that the busiest opposing lane needs.
    """

    name: str
    durations: tuple[float, ...]
    states: tuple[str, ...]
    least: tuple[float, ...]
    begin: float
    links: Mapping[str, tuple[int, ...]]
    opposing: Mapping[str, tuple[float, ...]]

    def __post_init__(self) -> None:
        what = f"The program {checks.name(self.name, 'The name of a program')!r}:"
        durations, least = (checks.array(each, what) for each in (self.durations, self.least))
        states = tuple(checks.name(state, f"{what} a state") for state in self.states)
        links = {road: tuple(map(int, places)) for road, places in dict(self.links).items()}
        needed = 1 + max((place for places in links.values() for place in places), default=0)
        if not 0 < len(states) == len(durations) == len(least) or min(durations) <= 0:
            raise ValueError(f"{what} it needs phases, each with a state and a duration above 0.")
        if min(map(len, states)) < needed:
            raise ValueError(f"{what} its junction has {needed} turns. Give each a letter.")
        checks.set_frozen_fields(
            self,
            durations=tuple(durations.tolist()),
            least=tuple(least.tolist()),
            states=states,
            links=checks.FrozenMapping(links),
            opposing=checks.FrozenMapping(
                {
                    road: tuple(checks.array(pair, what).tolist())
                    for road, pair in dict(self.opposing).items()
                }
            ),
        )


def useful_greens(program: Program, road: str) -> list[Window]:
    """Within one cycle, and none overlapping. One that starts after it ends wraps round."""
    cycle = sum(program.durations)
    letters = [{state[place] for place in program.links[road]} for state in program.states]
    if not program.links[road]:
        return [(0, cycle)]
    green = [not each.isdisjoint(GREEN) for each in letters]
    gaps, busy = program.opposing.get(road, (1, 0))
    yielding = [
        is_green and road in program.opposing and "G" not in each
        for is_green, each in zip(green, letters, strict=True)
    ]
    free = [is_green and not gives_way for is_green, gives_way in zip(green, yielding, strict=True)]
    windows = [
        (start, end) if end - start == cycle else (start + _LATE_START, end + _LATE_END)
        for start, end in _runs(program.durations, free)
    ]
    # The opposing queue leaves first. A green cannot be made weaker, so the rest of it is cut to
    # what the gaps pass.
    spells = _runs(program.durations, yielding)
    shown = sum(end - start for start, end in spells)
    left = max(0, shown - (cycle - shown) * busy / max(1 - busy, 1e-9)) / (shown or 1)
    for start, end in spells:
        usable = left * (end - start) * gaps
        windows.append((end - usable, end + _CLEARING * (shown < cycle)))
    return _merged(windows, cycle)


def _runs(durations: Sequence[float], chosen: Sequence[bool]) -> list[Window]:
    """The spells of chosen phases in a row. The last may run on into the next cycle."""
    ends = list(accumulate(durations, initial=0.0))
    windows = _united([(ends[k], ends[k + 1]) for k, is_chosen in enumerate(chosen) if is_chosen])
    if len(windows) > 1 and chosen[0] and chosen[-1]:
        return [*windows[1:-1], (windows[-1][0], ends[-1] + windows[0][1])]
    return windows


def _united(windows: list[Window]) -> list[Window]:
    united: list[Window] = []
    for start, end in sorted(windows):
        if united and start <= united[-1][1]:
            united[-1] = united[-1][0], max(end, united[-1][1])
        elif end > start:
            united.append((start, end))
    return united


def _merged(windows: list[Window], cycle: float) -> list[Window]:
    pieces = [
        (max(0.0, start - shift), min(cycle, end - shift))
        for start, end in windows
        for shift in (0, cycle, 2 * cycle)
    ]
    united = _united([(start, end) for start, end in pieces if end > start])
    if len(united) > 1 and united[0][0] == 0 and united[-1][1] == cycle:
        return [*united[1:-1], (united[-1][0], united[0][1])]
    return united or [(0, 0)]
