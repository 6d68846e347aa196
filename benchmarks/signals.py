"""SUMO's scenarios, beside SUMO itself: the mean trip, the speed, and what tuned plans gain."""

import importlib.util
import re
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from common import best_times, ms, report, timed

import netdg_explore as nd

HOURS = {"cologne1": 1.1, "cologne8": 1.1, "ingolstadt7": 1.2, "acosta": 1.6}  # Until all arrive.
SEEDS = (1, 2, 3)
QUICK = {"flux": "fifo", "degree": 0, "dx": 0.03, "progress": False}


def program(name):
    import sumo

    return Path(sumo.SUMO_HOME, "bin", name)


class Sumo:
    """It runs a scenario without its buses, until all have arrived. Trips are routed beforehand."""

    def __init__(self, config, scratch):
        settings = {e.tag: e.get("value") for e in ElementTree.parse(config).iter()}
        self._scratch, folder = Path(scratch), config.parent
        net, routes = folder / settings["net-file"], folder / settings["route-files"].split(",")[0]
        extras = settings.get("additional-files") or ""
        self._additional = [
            folder / name for name in extras.split(",") if re.search("types|tls", name)
        ]
        times = ["-b", settings.get("begin", "0")]
        if "<trip" in routes.read_text("utf-8"):
            trips, routes = routes, self._scratch / "routes.rou.xml"
            command = [program("duarouter"), "-n", net, "-r", trips, "-o", routes, *times]
            subprocess.run([*command, "-e", settings["end"]], check=True, capture_output=True)
        self._command = [program("sumo"), "-n", net, "-r", routes, *times, "--no-step-log", "-W"]

    def run(self, seed=1, plans=None, options=()):
        additional = ",".join(map(str, [*self._additional, *filter(None, [plans])]))
        command = [*self._command, "--seed", str(seed), *["-a", additional] * bool(additional)]
        subprocess.run([*command, *options], check=True, capture_output=True)

    def mean_trip(self, plans=None):
        """In seconds, with the wait to enter, over three seeds."""
        means, output = [], self._scratch / "trips.xml"
        for seed in SEEDS:
            self.run(seed, plans, ["--tripinfo-output", output])
            trips = ElementTree.parse(output).iter("tripinfo")
            means.append(
                np.mean([float(t.get("duration")) + float(t.get("departDelay")) for t in trips])
            )
        return np.mean(means)


def mean_trip(network, hours):
    total = nd.summary(nd.solve(network, hours, **QUICK)).loc["network"]
    return 3600 * (total.travel_time + total.queue_time) / total.throughput


def against_sumo(data):
    if not (importlib.util.find_spec("sumo") and (data / "sumo").is_dir()):
        print(f"The signals need eclipse-sumo, and {data / 'sumo'}. See --data.")
        return
    for name in HOURS:
        with tempfile.TemporaryDirectory() as scratch:
            compare(name, next((data / "sumo" / name).glob("*.sumocfg")), Path(scratch))


def compare(name, config, scratch):
    network, sumo = nd.read_sumo(config, quiet=True), Sumo(config, scratch)
    hours = HOURS[name]
    ours, theirs = mean_trip(network, hours), sumo.mean_trip()
    report(f"{name}: mean trip / SUMO's", ours / theirs, "×", detail=f"{ours:.1f} / {theirs:.1f} s")
    quick, usual, one_run = best_times(
        lambda: nd.solve(network, hours, **QUICK),
        lambda: nd.solve(network, hours, **QUICK | {"dx": None}),
        sumo.run,
        rounds=2,
    )
    for mesh, seconds in (("cells of 30 m", quick), ("default mesh", usual)):
        detail = ms(seconds, one_run)
        report(f"{name}: {mesh}, against SUMO", one_run / seconds, "× faster", None, 4, detail)
    tuned = []
    seconds = timed(lambda: tuned.append(nd.tune_signals(network, hours, progress=False)))
    report(f"{name}: tuning / a run of SUMO", seconds / one_run, "×", detail=f"{seconds:.1f} s")
    nd.to_sumo_signals(tuned[0], plans := scratch / "plans.add.xml")
    gain, predicted = 1 - sumo.mean_trip(plans) / theirs, 1 - mean_trip(tuned[0], hours) / ours
    report(f"{name}: time saved in SUMO", 100 * gain, "%", detail=f"predicted {predicted:.1%}")
