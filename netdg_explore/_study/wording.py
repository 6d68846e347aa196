"""A study's answer, doubts and assumptions, in words."""

import math
import re

import pandas as pd

from .._figures import style
from .._model import Network
from .._model.network import has_invented_demand
from .._model.units import SECONDS
from .._readers.reading import DOUBT
from .._rounding import exponent, significant
from .findings import Findings
from .trials import VARIATIONS

INVENTED_DEMAND = "The demand is invented, so this is no forecast."
# From benchmarks/changes.py. docs/what-if.md has its table.
AGAINST_SUMO = (
    "On signalled streets, 23 of 27 such costs were within a factor of 2 of SUMO's. "
    "Most were too low, and one by a factor of 90."
)
_STREETS_NAMED = 2
_DRIVERS = {
    "shares": "Drivers turn in fixed shares and have no destinations, so none takes a detour.",
    "free-flow": "Drivers keep to the ways that are quickest on empty roads, whatever happens.",
    "reactive": "Drivers move to the ways that are quickest in the traffic that they see. "
    "They hear of a closure at once, and foresee nothing.",
    "equilibrium": "Drivers know the day's traffic in advance, closures included.",
}


def has_signals(network: Network) -> bool:
    return any(junction.signal for junction in network.junctions)


def answer(found: Findings) -> str:
    return " ".join([cost(found), *_where(found), *_caveats(found)])


def time_scale(found: Findings) -> tuple[float, str]:
    """The factor and the unit in which to tell a total time."""
    if found.time_unit not in SECONDS:
        return 1, f"vehicles × {found.time_unit or 'time'}"
    hours = SECONDS[found.time_unit] / 3600
    if hours * max(-found.low, found.high) >= 1:
        return hours, "vehicle-hours"
    return 60 * hours, "vehicle-minutes"


def cost(found: Findings) -> str:
    return f"{_cost_and_range(found)} That range is a sensitivity, and not an error bar."


def _cost_and_range(found: Findings) -> str:
    factor, unit = time_scale(found)
    sign = -1 if found.high < 0 else 1
    low, high = sorted(sign * factor * bound for bound in (found.low, found.high))
    # A digit that the range leaves open says nothing, and nobody needs more than three.
    size = max(-low, high) or 1
    power = max(exponent((high - low) / 2), exponent(size) - 2)
    step = 10.0**power

    def text(steps: int) -> str:
        return f"{steps * step:,.{max(0, -power)}f}".replace("-", "−")

    lower, upper = text(math.floor(low / step)), text(math.ceil(high / step))
    if low <= 0:
        return f"There is no clear effect: the change costs between {lower} and {upper} {unit}."
    figure = f"{text(round(sign * factor * found.cost / step))} {unit} ({lower} to {upper})"
    return f"The change {'costs' if sign > 0 else 'saves'} {figure}{_for_each_trip(found)}."


def _for_each_trip(found: Findings) -> str:
    """The time of those who never arrive belongs to no trip."""
    if any(found.stuck) or not found.same_demand:
        return f" up to t = {_end(found)}" * any(found.stuck)
    each, trips = abs(found.cost) / found.trips[1], _number_text(found.trips[1], 3)
    if found.time_unit not in SECONDS:
        return f", or {_number_text(each)} {found.time_unit or 'in time'} for each of {trips} trips"
    seconds = each * SECONDS[found.time_unit]
    aside = f" ({_number_text(seconds)} s)" * (seconds < 30)
    return f", or {_number_text(seconds / 60)} minutes{aside} for each of {trips} trips"


def _where(found: Findings) -> list[str]:
    losses = _streets(found, found.losing[:1], with_unit=True)
    gains = _streets(found, found.gaining[:_STREETS_NAMED], with_unit=not losses)
    if gains and losses:
        return [f"Traffic moves from {losses} to {gains}."]
    if gains or losses:
        return [f"Traffic {'grows' if gains else 'falls'} most on {gains or losses}."]
    return ["No traffic moves to other roads."]


def _streets(found: Findings, roads: pd.DataFrame, with_unit: bool) -> str:
    parts: list[str] = []
    for name, change in roads["throughput", "change"].items():
        street = found.street(str(name))
        if not re.search(r"[^\W\d]{3}", street):  # A number or a code would not read as a road.
            street = f"road {street}"
        which = "more" if change > 0 else "fewer"
        unit = " vehicles" * (with_unit and not parts)
        parts.append(f"{street} ({_number_text(abs(change))} {which}{unit})")
    return " and ".join(parts)


def _caveats(found: Findings) -> list[str]:
    """What nobody should quote the figure without."""
    caveats = []
    if any(map(has_invented_demand, found.networks)):
        caveats.append(INVENTED_DEMAND)
    if any(map(has_signals, found.networks)):
        caveats.append(AGAINST_SUMO)
    for when, outcome, stuck in zip(("Before", "After"), found.plain, found.stuck, strict=True):
        if "gridlock" in outcome.notices:
            caveats.append(f"{when} the change, the network ends in gridlock.")
        if stuck:
            fate = "never arrive" if found.ran_to_the_end else "still queue at the end"
            caveats.append(f"{when} the change, {_number_text(stuck)} vehicles {fate}.")
    if "queues" in found.doubts:
        caveats.append("A longer run would give another figure.")
    if not found.same_demand:
        first, second = (_number_text(trips, 3) for trips in found.trips)
        caveats.append(
            f"The demand differs too: there are {first} trips before, and {second} after."
        )
    return caveats


def doubts(found: Findings) -> list[str]:
    """Those of the readers, of the two runs and of their comparison."""
    lines = [note for n in found.networks for note in n.notes if note.startswith(DOUBT)]
    first, second = (outcome.notices.values() for outcome in found.plain)
    for when, own, other in (("Before", first, second), ("After", second, first)):
        lines += [
            f"{DOUBT}{text}" if text in other else f"{DOUBT}{when} the change: {text}"
            for text in own
        ]
    # Where the study ran until all stood still, a later end is no remedy, and the answer says so.
    said = {"queues"} if found.ran_to_the_end else set()
    lines += [f"{DOUBT}{text}" for topic, text in found.doubts.items() if topic not in said]
    locked = sum("gridlock" in outcome.notices for outcome in found.varied)
    if locked and not any("gridlock" in outcome.notices for outcome in found.plain):
        lines.append(
            f"{DOUBT}Gridlock is near: it ends {locked} of the {len(found.varied)} runs with small "
            "changes, which widens the range."
        )
    return list(dict.fromkeys(lines))


def assumptions(found: Findings) -> list[str]:
    run = found.runs[1]
    routing = run.attrs.get("routing", "shares")
    demand = max(abs(each.demand - 1) for each in VARIATIONS)
    varied = f"up to {demand:.0%} more or less demand, and finer and coarser meshes"
    if "reroute_every" in run.attrs:
        varied += ", and drivers who choose at other intervals"
    if "readiness" in run.attrs:
        varied += " and are half and twice as ready to switch"
    lines = [
        "The cost is the change in all the time spent, on the roads and in waiting to enter, "
        f"up to t = {_end(found)}.",
        _DRIVERS[routing],
        "Nobody leaves at another time, goes elsewhere or stays at home because of the change.",
        f"Traffic follows the LWR model, with the junction flux {run.flux!r}, at degree "
        f"{run.degree} on {run.total_cells:,} cells.",
        f"The range covers {len(VARIATIONS)} more pairs of runs, with {varied}. It does not cover "
        "errors in the network, in the demand or in the model.",
    ]
    if routing == "equilibrium":
        gap = max(outcome.run.gap for outcome in (*found.plain, *found.varied))
        lines.append(f"The range also allows for the equilibrium's gap, of up to {gap:.2%}.")
    notes = [note for n in found.networks for note in n.notes if not note.startswith(DOUBT)]
    return [*lines, *dict.fromkeys(notes)]


def _end(found: Findings) -> str:
    return style.time_text(found.runs[0].t_end, found.time_unit)


def _number_text(value: float, digits: int = 2) -> str:
    value = significant(value * (1 + 1e-6), digits)  # Round-off must not decide a tie.
    return (
        f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{value:.10f}".rstrip("0").rstrip(".")
    )
