"""The signals' plans, of which the last to be loaded counts."""

import math
from collections.abc import Iterable

import numpy as np

from ..._model.program import GREEN, YIELDING, Program
from ..reading import Reading, counted
from .elements import Element
from .net import Net

_LEAST_GREEN = 5


def plans_in(
    roots: Iterable[Element], begin: float, reading: Reading
) -> dict[str, tuple[Program, float]]:
    """Each signal's program, as yet with no roads, and its offset from our time 0."""
    found: dict[str, tuple[Program, float]] = {}
    adaptive: dict[str, bool] = {}
    for logic in (each for root in roots for each in root.children("tlLogic")):
        name, phases = logic.text("id"), list(logic.children("phase"))
        if phases:
            durations = [each.number("duration") for each in phases]
            if min(durations) == 0:
                logic.fail("a phase lasts for no time. Remove it.")
            states = [each.text("state") for each in phases]
            least = map(_least, phases)
            program = Program(name, tuple(durations), tuple(states), tuple(least), begin, {}, {})
            adaptive[name] = logic.text("type", "static") != "static"
            if any(each.has("next") for each in phases):
                reading.doubt(f"The phases of signal {name!r} run in turn, whatever 'next' says.")
        elif name in found and logic.text("programID", "") != "off":  # It only moves the offset.
            program = found[name][0]
        else:
            logic.fail("it has no phases. Give it some, or remove it.")
        at_begin = logic.text("offset", "") == "begin"
        offset = begin if at_begin else logic.number("offset", 0, least=-math.inf)
        found[name] = program, (offset - begin) % sum(program.durations)
    if count := sum(adaptive.values()):
        reading.note(f"Ran {counted(count, 'actuated plan')} at the stated durations.")
    return found


def note_greens(net: Net, plans: dict[str, tuple[Program, float]]) -> None:
    lanes = (lane for edge in net.edges.values() for lane in edge.lanes)
    for turn in (turn for lane in lanes for turn in lane.turns.values() if turn.signal in plans):
        program, _ = plans[turn.signal]
        if turn.place >= min(map(len, program.states)):
            raise ValueError(
                f"A phase of the signal {turn.signal!r} has too few letters for its turn number "
                f"{turn.place}. Give each state one for every turn."
            )
        turn.letters = "".join(state[turn.place] for state in program.states)
        turn.green, turn.permitted = (
            float(np.average([each in states for each in turn.letters], weights=program.durations))
            for states in (GREEN, YIELDING)
        )


def _least(phase: Element) -> float:
    """A clearance is a phase with yellow, with no green, or too brief to be a green of its own."""
    state, duration = set(phase.text("state")), phase.number("duration")
    if state & set("yYu") or not state & set("Gg") or duration < _LEAST_GREEN:
        return 0
    return min(duration, max(_LEAST_GREEN, phase.number("minDur", 0)))
