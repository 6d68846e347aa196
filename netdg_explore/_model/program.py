"""A signal's plan as SUMO has it: phases with a state for every turn. Times are in seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from . import checks

Window = tuple[float, float]

GREEN, YIELDING = "GgsOo", "gso"  # The states in which a turn may go, and in which it gives way.
_LATE_START, _LATE_END = 2.5, 1  # The effective green, against the one that is shown.
_CLEARING = 2.5  # Those who wait inside the junction leave in this time, once the green is over.
_CLEARING_IN_FORMAT_3 = 4


@dataclass(frozen=True)
class Program:
    """What `read_sumo` keeps of a plan, so that it can be timed anew and written back.

    least: for each phase, the least that it may last, or 0 for a clearance, which is fixed.
    begin: SUMO's time at our time 0.
    links: for each road of one junction, the places of its turns in a state. With none, it
        always has green.
    opposing: only from a file of format 3, which has no `give_way`. For the roads on which a turn
        waits, the part of its capacity that the gaps in the opposing traffic leave it, and the
        part of the time that the busiest opposing lane needs.
    late_starts: for each road, the time that its queue loses in speeding up.
    """

    name: str
    durations: tuple[float, ...]
    states: tuple[str, ...]
    least: tuple[float, ...]
    begin: float
    links: Mapping[str, tuple[int, ...]]
    opposing: Mapping[str, tuple[float, ...]]
    late_starts: Mapping[str, float] = field(default_factory=dict)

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
            late_starts=checks.FrozenMapping(
                {road: checks.non_negative(s, what) for road, s in dict(self.late_starts).items()}
            ),
            opposing=checks.FrozenMapping(
                {
                    road: tuple(checks.array(pair, what).tolist())
                    for road, pair in dict(self.opposing).items()
                }
            ),
        )


def useful_greens(program: Program, road: str) -> list[Window]:
    """Within one cycle, and none overlapping. One that starts after it ends wraps round."""
    cycle, durations = sum(program.durations), program.durations
    if not program.links[road]:
        return [(0, cycle)]
    letters = [{state[place] for place in program.links[road]} for state in program.states]
    green = [not each.isdisjoint(GREEN) for each in letters]
    may_yield = road in program.opposing or road in program.late_starts
    yielding = [
        is_green and may_yield and "G" not in each
        for is_green, each in zip(green, letters, strict=True)
    ]
    free = [is_green and not gives_way for is_green, gives_way in zip(green, yielding, strict=True)]
    late_start = program.late_starts.get(road, _LATE_START)
    windows = [
        (start, end) if end - start == cycle else (start + late_start, end + _LATE_END)
        for start, end in _runs(durations, free)
    ]
    spells = _runs(durations, yielding)
    if road in program.opposing:
        return _merged(windows + _cut_to_the_gaps(spells, cycle, *program.opposing[road]), cycle)
    # A permitted turn starts with the opposing traffic. An arrow after it has its own late start.
    arrows = {round(start, 6) for start, _ in _runs(durations, free)}
    for start, end in spells:
        late_end = _LATE_END if round(end % cycle, 6) in arrows else _CLEARING
        windows.append(
            (start, end) if end - start == cycle else (start + _LATE_START, end + late_end)
        )
    return _merged(windows, cycle)


def _cut_to_the_gaps(spells: list[Window], cycle: float, gaps: float, busy: float) -> list[Window]:
    """The opposing queue leaves first. The rest of each spell is cut to what the gaps pass."""
    shown = sum(end - start for start, end in spells)
    left = max(0, shown - (cycle - shown) * busy / max(1 - busy, 1e-9)) / (shown or 1)
    clearing = _CLEARING_IN_FORMAT_3 * (shown < cycle)
    return [(end - left * (end - start) * gaps, end + clearing) for start, end in spells]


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
