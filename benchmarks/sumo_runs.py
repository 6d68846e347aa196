"""Running a scenario in SUMO itself, without its buses."""

import importlib.util
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

SEEDS = (1, 2, 3)
# Every driver looks for a quicker route twice a minute, by the last two minutes' traffic.
REROUTING = (
    "--device.rerouting.probability=1",
    "--device.rerouting.period=30",
    "--device.rerouting.adaptation-steps=60",
    "--device.rerouting.adaptation-interval=2",
    "--time-to-teleport=-1",
    "--ignore-route-errors",  # A driver may set out on a route that has just been closed.
)


def is_ready(data):
    if not (ready := importlib.util.find_spec("sumo") and (data / "sumo").is_dir()):
        print(f"This part needs eclipse-sumo, and {data / 'sumo'}. See --data.")
    return ready


def configuration(data, name):
    return next((data / "sumo" / name).glob("*.sumocfg"))


def call(program, *arguments):
    import sumo

    command = [Path(sumo.SUMO_HOME, "bin", program), *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


class Sumo:
    """Trips are routed beforehand. Those that start or end on an edge in `left_out` are dropped."""

    def __init__(self, config, scratch, left_out=()):
        settings = {e.tag: e.get("value") for e in ElementTree.parse(config).iter()}
        self.scratch, folder = Path(scratch), config.parent
        self.net, self.begin = folder / settings["net-file"], int(settings.get("begin", 0))
        extras = (settings.get("additional-files") or "").split(",")
        self._additional = [folder / name for name in extras if re.search("types|tls", name)]
        given = folder / settings["route-files"].split(",")[0]
        self.routes = self.scratch / "routes.rou.xml"
        if "<trip" in given.read_text("utf-8"):
            times = "-b", self.begin, "-e", settings["end"]
            call("duarouter", "-n", self.net, "-r", given, "-o", self.routes, *times)
            given = self.routes
        tree = ElementTree.parse(given)
        for vehicle in tree.findall("vehicle"):
            edges = vehicle.find("route").get("edges").split()
            if {edges[0], edges[-1]} & set(left_out):
                tree.getroot().remove(vehicle)
        tree.write(self.routes)

    def run(self, seed=1, additional=None, options=()):
        files = ",".join(map(str, [*self._additional, *filter(None, [additional])]))
        arguments = ["-n", self.net, "-r", self.routes, "-b", self.begin, "--seed", seed]
        call("sumo", *arguments, "--no-step-log", "-W", *["-a", files] * bool(files), *options)

    def trip_times(self, seed, additional=None, options=()):
        """In seconds, with the wait to enter. A trip that is not over counts up to the end."""
        output = self.scratch / "trips.xml"
        kept = "--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"
        self.run(seed, additional, ["--tripinfo-output", output, *kept, *options])
        trips = ElementTree.parse(output).iter("tripinfo")
        return np.array([float(t.get("duration")) + float(t.get("departDelay")) for t in trips])

    def mean_trip(self, plans=None, seeds=SEEDS, options=()):
        return np.mean([self.trip_times(seed, plans, options).mean() for seed in seeds])

    def closure(self, name, start, end):
        """An additional file that closes an edge or a lane, and tells every driver."""
        edges = [e.get("id") for e in ElementTree.parse(self.net).iter("edge") if e.get("from")]
        root = ElementTree.Element("additional")
        rerouter = ElementTree.SubElement(root, "rerouter", id="closure", edges=" ".join(edges))
        times = {"begin": str(self.begin + start), "end": str(self.begin + end)}
        kind = "closingReroute" if name in edges else "closingLaneReroute"
        interval = ElementTree.SubElement(rerouter, "interval", times)
        ElementTree.SubElement(interval, kind, id=name, disallow="all")
        ElementTree.ElementTree(root).write(path := self.scratch / "closure.add.xml")
        return path

    def as_configuration(self):
        """The same traffic, for `read_sumo`."""
        settings = {
            "net-file": self.net,
            "route-files": self.routes,
            "additional-files": ",".join(map(str, self._additional)),
            "begin": self.begin,
        }
        root = ElementTree.Element("configuration")
        for name, value in settings.items():
            ElementTree.SubElement(root, name, value=str(value))
        ElementTree.ElementTree(root).write(path := self.scratch / "same.sumocfg")
        return path
