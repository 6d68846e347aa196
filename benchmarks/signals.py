"""SUMO's scenarios, beside SUMO itself: the mean trip, the speed, and what tuned plans gain."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

from common import best_times, ms, report, timed
from sumo_runs import REROUTING, Sumo, configuration, is_ready

import netdg_explore as nd

HOURS = {"cologne1": 1.25, "cologne8": 1.25, "ingolstadt7": 1.25, "acosta": 1.7}  # All arrive.
FRESH_SEEDS = (7, 8, 9)


def run(network, hours, routing="shares"):
    """As `what_if` runs a town."""
    return nd.solve(network, hours, flux="fifo", degree=0, routing=routing, progress=False)


def mean_trip(network, hours, routing="shares"):
    total = nd.summary(run(network, hours, routing)).loc["network"]
    return 3600 * (total.travel_time + total.queue_time) / total.throughput


def against_sumo(data):
    for name in HOURS if is_ready(data) else ():
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            compare(name, configuration(data, name), Path(scratch))


def compare(name, config, scratch):
    network, sumo, hours = nd.read_sumo(config, quiet=True), Sumo(config, scratch), HOURS[name]
    rerouting = *REROUTING, "-e", sumo.begin + 7200  # With no teleports, a run may never end.
    for routing, options in (("shares", ()), ("reactive", rerouting)):
        ours, theirs = mean_trip(network, hours, routing), sumo.mean_trip(options=options)
        detail = f"{ours:.1f} / {theirs:.1f} s"
        report(f"{name}, {routing}: mean trip / SUMO's", ours / theirs, "×", detail)
        ours, one_run = best_times(partial(run, network, hours, routing), sumo.run, rounds=2)
        report(f"{name}, {routing}: against SUMO", one_run / ours, "× faster", ms(ours, one_run))
    tuned = []
    seconds = timed(lambda: tuned.append(nd.tune_signals(network, hours, progress=False)))
    report(f"{name}: tuning / a run of SUMO", seconds / one_run, "×", f"{seconds:.1f} s")
    nd.to_sumo_signals(tuned[0], plans := scratch / "plans.add.xml")
    gain = 1 - sumo.mean_trip(plans, FRESH_SEEDS) / sumo.mean_trip(None, FRESH_SEEDS)
    predicted = 1 - mean_trip(tuned[0], hours) / mean_trip(network, hours)
    report(f"{name}: time saved in SUMO", 100 * gain, "%", f"predicted {predicted:.1%}")
