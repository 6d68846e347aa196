"""Giving way, stop signs and lanes, against gap acceptance theory and against SUMO itself."""

import importlib.util
import math
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import assert_sound, need

import netdg_explore as nd

ARMS = {"W": (-300, 0), "E": (300, 0), "N": (0, 300), "S": (0, -300)}
QUICK = {"flux": "fifo", "degree": 0, "dx": 0.015}
ROUTINGS = ["shares", "reactive"]


class Crossing:
    """Four arms of 300 m. West to east is the major road."""

    def __init__(self, place, kind, lanes=1):
        self.place = place
        nodes = "".join(f'<node id="{k}" x="{x}" y="{y}"/>' for k, (x, y) in ARMS.items())
        edges = "".join(
            f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="{lanes}" '
            f'priority="{1 + (k in "WE")}"/>'
            for k in ARMS
            for a, b in ((k, "C"), ("C", k))
        )
        self._write("nod", f'<nodes><node id="C" x="0" y="0" type="{kind}"/>{nodes}</nodes>')
        self._write("edg", f"<edges>{edges}</edges>")
        self._call("netconvert -n a.nod.xml -e a.edg.xml -o a.net.xml")

    def read(self, *phases, more="", **hourly):
        """A flow is named by its two arms, as in WE=600. A phase is its time and its state."""
        flows = "".join(
            f'<flow id="{a}{b}" from="{a}C" to="C{b}" end="3600" vehsPerHour="{flow}" '
            'departSpeed="max" departLane="best"/>'
            for (a, b), flow in hourly.items()
        )
        states = "".join(f'<phase duration="{time}" state="{state}"/>' for time, state in phases)
        plan = f'<tlLogic id="C" type="static" programID="a">{states}</tlLogic>' * bool(phases)
        routes = self._write("rou", f"<routes>{flows}{more}</routes>")
        plans = self._write("add", f"<additional>{plan}</additional>")
        return nd.read_sumo(self.place / "a.net.xml", routes, additional=plans, quiet=True)

    def in_sumo(self, flow, seed=1):
        """The trips of one flow that end within the hour, of the files that were last read."""
        files = "-n a.net.xml -r a.rou.xml -a a.add.xml --tripinfo-output t.xml"
        self._call(f"sumo {files} -e 3600 --seed {seed}")
        trips = ElementTree.parse(self.place / "t.xml").iter("tripinfo")
        return [float(t.get("duration")) for t in trips if t.get("id").startswith(flow)]

    def _write(self, kind, text):
        (path := self.place / f"a.{kind}.xml").write_text(text)
        return path

    def _call(self, command):
        need(found := importlib.util.find_spec("sumo"), "SUMO")
        program, *arguments = [*command.split(), "--xml-validation", "never"]
        program = Path(found.origin).parent / "bin" / program
        subprocess.run([program, *arguments], cwd=self.place, check=True, capture_output=True)


def arrivals(network, arm, times=(0, 1), **options):
    ds = nd.solve(network, times[-1], times=times, **QUICK | options)
    return np.diff(ds.exited.sel(road=f"destination C{arm}"))


def total_seconds(network, t_end=1.5, **options):
    ds = nd.solve(network, t_end, times=2, **QUICK | options)
    return 3600 * float((ds.vehicle_time + ds.queue_time)[-1].sum())


def harders(hourly):
    return hourly * math.exp(-6.5 * hourly / 3600) / -math.expm1(-2.5 * hourly / 3600)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_the_gaps_follow_the_traffic(routing, tmp_path):
    crossing = Crossing(tmp_path, "priority")
    network, late = crossing.read(NS=1800, WE=400), (0.5, 0.75)
    for factor in (1, 2):
        passed = arrivals(network.with_demand_scale(factor), "S", late, routing=routing)
        assert 4 * passed == pytest.approx(harders(factor * 400), rel=0.01)
    closed = network.with_closure("WC", 0.25, 1)
    assert 4 * arrivals(closed, "S", late, routing=routing) == pytest.approx(3600 / 2.5, rel=0.01)
    straggler = crossing.read(
        NS=1800, WE=400, more='<trip id="t" depart="36000" from="WC" to="CE"/>'
    )
    assert 4 * arrivals(straggler, "S", late) == pytest.approx(harders(400), rel=0.01)


@pytest.mark.parametrize("mesh", [{"dx": 0.3}, {"dx": 0.005}, {"dx": 0.01, "degree": 1}], ids=str)
def test_a_lone_driver_waits_as_adams_says_on_any_mesh(mesh, tmp_path):
    ds = nd.solve(Crossing(tmp_path, "priority").read(NS=20, WE=720), 0.9, **QUICK | mesh)
    assert_sound(ds)
    waiting = ds.sel(road="NC_0 to CS").isel(time=-1)
    adams = math.expm1(6.5 / 5) * 5 - 6.5
    assert 3600 * float(waiting.vehicles / waiting.outflow) == pytest.approx(1 + adams, rel=0.02)


def test_a_turn_that_met_no_traffic_in_the_file_still_gives_way(tmp_path):
    network = Crossing(tmp_path, "priority").read(NS=1800, WE=10)
    assert not any(" to " in road.name for road in network.roads if road.name.startswith("NC"))
    busy = network.with_road("origin WC", upstream=nd.Demand(700))
    assert 4 * arrivals(busy, "S", (0.5, 0.75)) == pytest.approx(harders(700), rel=0.01)


@pytest.mark.parametrize("kind", ["priority", "priority_stop", "allway_stop"])
def test_a_minor_road_passes_what_it_does_in_sumo(kind, tmp_path):
    crossing = Crossing(tmp_path, kind)
    passed = arrivals(crossing.read(NS=1800), "S")
    assert passed == pytest.approx(len(crossing.in_sumo("NS")), rel=0.05)


def test_a_stop_sign_costs_what_it_does_in_sumo(tmp_path):
    ours, theirs = [], []
    for kind in ("priority", "priority_stop"):
        crossing = Crossing(tmp_path, kind)
        ours.append(total_seconds(crossing.read(NS=60)) / 60)
        theirs.append(np.mean(crossing.in_sumo("NS")))
    assert np.diff(ours) == pytest.approx(np.diff(theirs), abs=1)
    assert np.diff(ours) > 3


@pytest.mark.long(but="6-N")
@pytest.mark.parametrize("arm", "NES")
@pytest.mark.parametrize("green", [6, 13, 30])
def test_an_arrow_passes_what_it_does_in_sumo(green, arm, tmp_path):
    crossing = Crossing(tmp_path, "traffic_light")
    phases = ((time, "r" * 12 + 4 * k) for time, k in ((57 - green, "r"), (green, "G"), (3, "y")))
    passed = arrivals(crossing.read(*phases, **{f"W{arm}": 1800}), arm)
    theirs = np.mean([len(crossing.in_sumo("W", seed)) for seed in (1, 2, 3)])
    assert passed == pytest.approx(theirs, rel=0.1)


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("lane", ["WC_0", "WC_1", "CE_0", "CE_1"])
def test_drivers_keep_off_a_lane_that_is_closed_narrowed_or_removed(lane, routing, tmp_path):
    network = Crossing(tmp_path, "priority", lanes=2).read(WE=600)
    usual = total_seconds(network, routing=routing)
    for changed in (
        network.with_closure(lane, 0, 0.5),
        network.with_closure(lane, 0, 0.5, capacity=100),
        network.without_road(lane),
    ):
        assert total_seconds(changed, routing=routing) == pytest.approx(usual, rel=0.1)
        assert arrivals(changed, "E", (0, 1.5), routing=routing) == pytest.approx(600, rel=0.001)


def test_with_fixed_shares_a_lost_turn_is_named(tmp_path):
    network = Crossing(tmp_path, "priority", lanes=2).read(WE=600, WS=100)
    assert arrivals(network.with_closure("WC_1", 0, 2), "S", (0, 1.5)) == pytest.approx(100)
    with pytest.warns(UserWarning, match="closed lane 'WC_0'.*take another exit"):
        assert arrivals(network.with_closure("WC_0", 0, 2), "E", (0, 1.5)) == pytest.approx(700)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_drivers_keep_off_a_lane_that_turners_block(routing, tmp_path):
    crossing = Crossing(tmp_path, "traffic_light", lanes=2)
    phases = (42, "rrrrrGGGgg" * 2), (3, "rrrrryyyyy" * 2), (35, "r" * 20)
    # The turners need nearly all that their lane can pass, and the other lane has room for all.
    network = crossing.read(*phases, WE=800, WN=100, EW=1300)
    ours = total_seconds(network, routing=routing) / 2200
    assert 1 / 1.5 < ours / np.mean(crossing.in_sumo("")) < 1.5
    blocked = crossing.read(*phases, WE=600, WN=130, EW=1300)
    exited = nd.solve(blocked, 1.5, routing=routing, **QUICK).exited[-1]
    assert exited.sel(road="WC_1") - 130 < 0.25 * 600


def test_made_up_roads_add_no_distance(tmp_path):
    network = Crossing(tmp_path, "priority").read(NS=100, WE=100)
    ds = nd.solve(network, 1.2, **QUICK)
    assert ds.vehicle_distance[-1].sum() == pytest.approx(200 * 0.6, rel=0.002)
    times = nd.travel_time(ds, nd.route(network, "origin WC", "destination CE"))
    assert 3600 * times[10] == pytest.approx(2 + 600 / (13.89 - 0.65), rel=0.02)


def test_a_removed_street_leaves_no_turn_bay_to_fill(tmp_path):
    network = Crossing(tmp_path, "priority").read(WE=300, WN=100, EW=300)
    assert "WC_0 to CN" in (road.name for road in network.roads)
    cut = nd.Network.from_json(network.without_road("CN").to_json())
    assert arrivals(cut, "E", (0, 1.2)) == pytest.approx(400)
    again = cut.with_new_road(network.road("CN_0"), "C", "N")
    assert set(again.junctions) == set(network.junctions)
    assert set(again.roads) == set(network.roads)
