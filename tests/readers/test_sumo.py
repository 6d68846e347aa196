"""SUMO's files: against queueing theory, and against SUMO's own results."""

import gzip
import json
import math
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT, assert_sound, need
from tables import doubts

import netdg_explore as nd
from netdg_explore._readers.parsing import files
from netdg_explore._study import wording

STREET, DATA = ROOT / "notebooks/high-street", ROOT.parent / "shared/data/sumo"
NET = STREET / "high-street.net.xml"
QUICK = {"flux": "fifo", "degree": 0, "dx": 0.015}
HEADWAY = 1.35 + 7.5 / 13.89


def read(place, routes, net=NET, **options):
    (place / "a.rou.xml").write_text(f"<routes>{routes}</routes>")
    return nd.read_sumo(net, place / "a.rou.xml", quiet=True, **options)


def flow(first, last, hourly, name="f"):
    return f'<flow id="{name}" from="{first}" to="{last}" end="3600" vehsPerHour="{hourly}"/>'


def plan(place, *phases, offset=0):
    states = "".join(f'<phase duration="{time}" state="{state}"/>' for time, state in phases)
    text = f'<additional><tlLogic id="mill" offset="{offset}">{states}</tlLogic></additional>'
    (place / "a.add.xml").write_text(text)
    return place / "a.add.xml"


def hourly(network, road):
    """The flow out of a road over 30 cycles of 80 s."""
    exited = nd.solve(network, 1, times=[1 / 3, 1], **QUICK).exited.sel(road=road).values
    return 1.5 * (exited[1] - exited[0])


def test_a_signal_passes_its_useful_green_and_delays_as_webster_says(tmp_path):
    assert hourly(read(tmp_path, flow("east1", "east2", 1500)), "east1_0") == pytest.approx(
        3600 / HEADWAY * 35.5 / 80, rel=0.01
    )
    network = read(tmp_path, flow("mill-n-in", "mill-s-out", 360))
    totals = nd.summary(nd.solve(network, 1.1, flux="fifo")).loc["network"]
    webster = 44.5**2 / (2 * 80 * (1 - 0.1 * HEADWAY))
    assert 3600 * totals.delay / 360 == pytest.approx(webster, rel=0.05)


def test_a_green_for_one_turn(tmp_path):
    # From the west, the letters 9 to 11 are for right, straight on and left.
    arrow = plan(tmp_path, (20, "rrrrrrrrrrrG"), (60, "rrrrrrrrrGGr"))
    routes = flow("east1", "mill-n-out", 20) + flow("east1", "east2", 400, "g")
    network = read(tmp_path, routes, additional=arrow)
    times = np.arange(800, 1601) / 3600
    ds = nd.solve(network, times[-1], times=times, **QUICK)
    second = np.rint(times * 3600) % 80
    left, straight = (ds.inflow.sel(road=road).values for road in ("mill-n-out_0", "east2_0"))
    assert left[second > 22].max() == 0 == straight[(second > 2) & (second < 22)].max()
    passed = ds.entered.sel(road=["mill-n-out_0", "east2_0"]).diff("time").sum("time")
    assert passed.values == pytest.approx(np.array([20, 400]) * 800 / 3600, rel=0.01)


def test_a_turn_that_gives_way_passes_what_the_gaps_allow(tmp_path):
    always = plan(tmp_path, (80, "rrrGGgrrrGGg"))
    turning = flow("east1", "mill-n-out", 1500)
    alone = hourly(read(tmp_path, turning, additional=always), "mill-n-out_0")
    opposed = read(tmp_path, turning + flow("west3", "west4", 900, "g"), additional=always)
    gaps = 900 * math.exp(-6.5 / 4) / (1 - math.exp(-2.5 / 4))
    assert alone > 1300
    assert hourly(opposed, "mill-n-out_0") == pytest.approx(gaps, rel=0.03)
    assert hourly(opposed, "west4_0") == pytest.approx(900, rel=0.01)


def test_all_ways_to_give_vehicles(tmp_path):
    routes = """
        <vType id="bike" vClass="bicycle"/><route id="r" edges="east1 east2"/>
        <routeDistribution id="d"><route edges="east1" probability="3"/><route refId="r"/>
        </routeDistribution>
        <vehicle id="a" depart="0" route="r"/>
        <vehicle id="b" depart="00:01:30"><route edges="east2 east3"/></vehicle>
        <trip id="c" depart="5" from="east1" to="east4" via="east3"/>
        <flow id="d" route="d" begin="0" end="100" number="8"/>
        <flow id="e" route="r" begin="0" period="10" number="5"/>
        <flow id="f" route="r" begin="0" end="100" probability="0.1"/>
        <interval begin="0" end="200"><flow id="g" route="r" period="exp(0.1)"/></interval>
        <trip id="h" type="bike" depart="0" from="east1" to="east2"/><person id="i" depart="0"/>
        <vehicle id="j" depart="0" route="r"><stop busStop="x"/></vehicle>"""
    network = read(tmp_path, routes)
    right = {"east1": 6, "east2": 38, "east3": 1, "east4": 1}
    for routing in ("shares", "reactive"):
        exited = nd.solve(network, 0.3, routing=routing, **QUICK).exited[-1]
        assert {e: exited.sel(road=f"destination {e}") for e in right} == pytest.approx(
            right, abs=0.3
        )
    assert "Left out: 1 of the class bicycle; 1 <person>; 1 with bus stops." in network.notes


def test_a_configuration_with_times_and_packed_files(tmp_path):
    (tmp_path / "a.net.xml.gz").write_bytes(gzip.compress(NET.read_bytes()))
    trips = "".join(f'<trip id="{t}" depart="{t}" from="east1" to="east2"/>' for t in (9, 130, 700))
    (tmp_path / "a.rou.xml").write_text(f"<routes>{trips}{flow('west1', 'west2', 360)}</routes>")
    plan(tmp_path, (30, "rrrGGgrrrGGg"), (20, "GGgrrrGGgrrr"), offset=15)
    settings = {"net-file": "a.net.xml.gz", "route-files": "a.rou.xml", "begin": 100, "end": 700}
    settings["additional-files"] = "a.add.xml"
    text = "".join(f'<{name} value="{value}"/>' for name, value in settings.items())
    (tmp_path / "a.sumocfg").write_text(f"<configuration><input>{text}</input></configuration>")
    network = nd.read_sumo(tmp_path / "a.sumocfg", quiet=True)
    assert nd.summary(nd.solve(network, 0.3, **QUICK)).throughput["network"] == pytest.approx(61)
    signal = network.junction("mill").signal
    assert (3600 * signal.cycle, 3600 * signal.offset) == pytest.approx(
        (50, 15)
    )  # 115 s is 15 s in.
    assert 'id="mill" type="static" programID="tuned" offset="15"' in nd.to_sumo_signals(network)


def test_a_bare_map_gets_invented_traffic_and_a_place_on_the_earth(tmp_path):
    placed = NET.read_text().replace('"!"', '"+proj=utm +zone=33 +datum=WGS84"')
    (path := tmp_path / "a.net.xml").write_text(placed.replace('"0.00,160.00"', '"-500000,160"'))
    network = nd.read_sumo(path, quiet=True)
    assert "No demand was given" in repr(network)
    assert_sound(nd.solve(network, 0.1, **QUICK))
    features = json.loads(nd.to_geojson(network))["features"]
    (first,) = (each for each in features if each["properties"]["name"] == "east1_0")
    assert first["properties"]["label"] == "High Street"
    assert first["geometry"]["coordinates"][0] == pytest.approx([15, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ('<trip id="t" depart="0" from="east1" to="x"/>', "trip 't': the edge 'x' is not in high"),
        ('<vehicle id="v" depart="0"><route edges="east1 east3"/></vehicle>', "'v'.*gap.*'east3'"),
        (
            '<trip id="t" depart="0" from="east4" to="east1"/>',
            "no path leads from the edge 'east4'",
        ),
        ('<vehicle id="v" depart="0" route="r"/>', "the route 'r' is not defined"),
        ('<trip id="t" depart="soon" from="east1" to="east2"/>', "depart is 'soon'"),
        ('<trip id="t" depart="0" fromTaz="1" toTaz="2"/>', "Make routes with duarouter"),
        ('<trip id="t" type="van" depart="0"/>', "the type 'van' is not defined"),
        ("<trip", "not valid XML"),
    ],
)
def test_bad_routes(routes, message, tmp_path):
    with pytest.raises(ValueError, match=f"a.rou.xml.*{message}"):
        read(tmp_path, routes)


def test_bad_files(tmp_path, monkeypatch):
    shutil.copy(STREET / "high-street.sumocfg", tmp_path)
    with pytest.raises(FileNotFoundError, match=r"high-street\.net\.xml"):
        nd.read_sumo(tmp_path / "high-street.sumocfg")
    with pytest.raises(ValueError, match="holds <routes>"):
        nd.read_sumo(STREET / "high-street.rou.xml")
    with pytest.raises(ValueError, match="'mill' has too few letters"):
        nd.read_sumo(NET, additional=plan(tmp_path, (30, "Gr")))
    (path := tmp_path / "a.net.xml").write_text('<!DOCTYPE net [<!ENTITY a "b">]><net>&a;</net>')
    with pytest.raises(ValueError, match="defines XML entities"):
        nd.read_sumo(path)
    assert "No vehicle starts" in doubts(read(tmp_path, flow("east1", "east2", 0)))
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    path.write_bytes(gzip.compress(NET.read_bytes()))
    with pytest.raises(ValueError, match="the limit is"):
        nd.read_sumo(path)


def scenario(name):
    need(DATA.is_dir(), "SUMO's scenarios")
    return nd.read_sumo(next((DATA / name).glob("*.sumocfg")), quiet=True)


@pytest.mark.long(but="cologne1|ingolstadt7")
@pytest.mark.parametrize("name", ["cologne1", "cologne8", "ingolstadt7", "acosta"])
def test_the_mean_trip_is_sumos(name):
    network = scenario(name)
    right = json.loads((DATA / "reference.json").read_text())["scenarios"][name]
    for options in (QUICK, QUICK | {"dx": None}):
        totals = nd.summary(nd.solve(network, 1.6, times=2, **options)).loc["network"]
        assert totals.throughput == pytest.approx(right["trips"], abs=0.1)
        mean = 3600 * (totals.travel_time + totals.queue_time) / right["trips"]
        assert mean == pytest.approx(right["duration"] + right["depart_delay"], rel=0.15)


@pytest.mark.long
def test_a_street_is_closed_and_studied_without_a_word_of_its_lanes():
    town = scenario("cologne8")
    before = nd.summary(nd.solve(town, 1.2, **QUICK)).throughput
    wide = [road for road in town.roads if road.name.endswith("_1") and road.lane_of]
    edge = max(wide, key=lambda road: before[road.name]).lane_of
    closed = town.with_closure(edge, 0.2, 0.4, capacity=100)
    limits = [min(b.capacity.values) for road in closed.roads for b in road.bottlenecks]
    assert len(limits) > 1
    assert sum(limits) == pytest.approx(100)
    study = nd.what_if(town, town.with_closure(edge, 0.2, 0.4), 0.6, degree=0, dx=0.03)
    assert study.low > 0
    assert not any(road.name in str(study) for road in town.roads)
    assert "factor of 2 of SUMO's" in str(study)
    assert "<img" in study.to_html()


@pytest.mark.long
@pytest.mark.parametrize("name", ["cologne8", "ingolstadt7"])
def test_changes_cost_what_they_do_in_sumo(name):
    town = scenario(name)
    known = json.loads((DATA / "changes.json").read_text())["scenarios"][name]
    trips = [t for t in town.trips if not {t.origin, t.destination} & set(known["left_out"])]
    town, factors = replace(town, trips=trips), []

    def hours(network):
        ds = nd.solve(network, 1.25, flux="fifo", routing="reactive", degree=0, times=2)
        return float(ds.trip_time[-1].sum())

    usual = hours(town)
    for change in known["changes"]:
        changed = town.with_demand_scale(change.get("demand", 1))
        if "close" in change:
            changed = town.with_closure(change["close"], change["from"] / 3600, change["to"] / 3600)
        ours, theirs = hours(changed) - usual, np.mean(change["cost"])
        factors.append(1 if abs(ours - theirs) <= 2 else max(ours / theirs, theirs / ours))
    assert 1 <= min(factors) <= max(factors) < 3
    assert sum(factor > 2 for factor in factors) <= 1


def test_the_warning_about_sumo_agrees_with_the_table_of_the_docs():
    table = (ROOT / "docs/what-if.md").read_text("utf-8")
    costs = np.array(re.findall(r"\| (\S+) \(.*\) \| (\S+) \(.*\) \|", table), float)
    ratio = np.divide(*costs.T)
    near = (abs(np.subtract(*costs.T)) <= 2) | ((ratio >= 0.5) & (ratio <= 2))
    assert f"{near.sum()} of {len(costs)} such costs" in wording.AGAINST_SUMO
