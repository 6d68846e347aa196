"""What closures and changes of demand cost, by `what_if` and in SUMO."""

import tempfile
import warnings
from typing import NamedTuple

import numpy as np
from sumo_runs import REROUTING, SEEDS, Sumo, configuration, is_ready

import netdg_explore as nd

CLOSED = 900, 2700  # In seconds.
SECONDS = {"cologne1": 4500, "cologne8": 4500, "ingolstadt7": 4500, "acosta": 7200}
SMALL = 2  # Vehicle-hours. SUMO's seeds differ by about as much.


class Changes(NamedTuple):
    """Each change is the name of an edge or a lane to close, or a factor on the demand."""

    scenario: str
    changes: tuple[str | float, ...]
    left_out: tuple[str, ...] = ()  # No trip starts or ends on these edges.


# The model was mended with these in view.
FITTED = (
    Changes(
        "cologne8",
        ("-186623965#16", "-297047310#2", "8716807#0", "-22917421#14", 1.2),
        ("-186623965#16", "-297047310#2", "8716807#0", "-22917421#14"),
    ),
    Changes(
        "ingolstadt7",
        ("-164051413", "168702040#3_2", 1.2),
        ("201963537#1", "-164051413", "104010460#1", "201956819#0"),
    ),
    Changes("cologne1", (1.2,)),
    Changes("acosta", ("161", 0.9)),
)
# These were picked beforehand, among the busiest edges that have a detour, and only reported on.
HELD_OUT = (
    Changes(
        "cologne8",
        ("28675510#1", "8716807#6", "-28675493", "-186623965#16_0", 0.8, 1.4),
        ("28675510#1", "8716807#6", "-28675493"),
    ),
    Changes("ingolstadt7", ("104010460#1", "201963537#1_2", 0.8, 1.1)),
    Changes("cologne1", (0.8, 1.4)),
    Changes("acosta", ("69", "201", "122_1", 0.8)),
)


def hours_in_sumo(sumo, seconds, change=1.0):
    """All the time spent, for each seed."""
    options, closure = [*REROUTING, "-e", sumo.begin + seconds], None
    if isinstance(change, str):
        closure = sumo.closure(change, *CLOSED)
    else:
        options += ["--scale", change]
    return np.array([sumo.trip_times(seed, closure, options).sum() / 3600 for seed in SEEDS])


def changed(network, change):
    if isinstance(change, str):
        return network.with_closure(change, *np.divide(CLOSED, 3600))
    return network.with_demand_scale(change)


def factor(ours, theirs):
    """By how much two costs differ. It is 1 where the difference is small."""
    if abs(ours - theirs) <= SMALL:
        return 1.0
    return max(ours / theirs, theirs / ours) if ours * theirs > 0 else np.inf


def compare(group, data):
    seconds = SECONDS[group.scenario]
    with tempfile.TemporaryDirectory() as scratch:
        sumo = Sumo(configuration(data, group.scenario), scratch, group.left_out)
        network = nd.read_sumo(sumo.as_configuration(), quiet=True)
        before = hours_in_sumo(sumo, seconds)
        for change in group.changes:
            theirs = hours_in_sumo(sumo, seconds, change) - before
            with warnings.catch_warnings(action="ignore"):
                study = nd.what_if(
                    network, changed(network, change), seconds / 3600, progress=False
                )
            name = f"close `{change}`" if isinstance(change, str) else f"demand × {change}"
            print(
                f"| {group.scenario} | {name} | {study.cost:.1f} ({study.low:.1f} to "
                f"{study.high:.1f}) | {theirs.mean():.1f} ({theirs.min():.1f} to "
                f"{theirs.max():.1f}) |",
                flush=True,
            )
            yield factor(study.cost, theirs.mean())


def against_sumo(data):
    """Print the rows of the table in docs/what-if.md."""
    if not is_ready(data):
        return
    for name, groups in (("Fitted", FITTED), ("Held out", HELD_OUT)):
        factors = np.array([each for group in groups for each in compare(group, data)])
        counts = ", ".join(f"{(factors <= most).sum()} within {most}" for most in (1.5, 2, 3))
        print(
            f"{name}: of {len(factors)} costs, {counts}. The worst factor is {factors.max():.1f}."
        )
