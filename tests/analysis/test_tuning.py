"""Timing signals, against theory and in SUMO itself."""

import importlib.util
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import ROOT, lane, need

import netdg_explore as nd
from netdg_explore._model.signal import green_time, wait_for_green

CONFIG = ROOT / "notebooks/high-street/high-street.sumocfg"


def total_time(network, t_end):
    totals = nd.summary(nd.solve(network, t_end, flux="fifo")).loc["network"]
    return totals.travel_time + totals.queue_time


@pytest.mark.long(but="45")
@pytest.mark.parametrize("offset", [0, 45])
def test_it_finds_the_green_wave(offset):
    wave = nd.gallery.network("signalised-corridor", signals=4)
    tuned = nd.tune_signals(
        nd.gallery.network("signalised-corridor", signals=4, offset=offset), 900
    )
    steps = np.diff([junction.signal.offset for junction in tuned.junctions]) % 60
    assert steps == pytest.approx([20] * 3, abs=3)
    assert total_time(tuned, 900) < 1.01 * total_time(wave, 900)
    assert [j.signal.green for j in tuned.junctions] == [j.signal.green for j in wave.junctions]


def crossing(east, north):
    roads = [
        nd.Road(name, 400, diagram=lane(), upstream=nd.Demand(flow))
        for name, flow in (("east", east), ("north", north))
    ]
    roads += [nd.Road(name, 200, diagram=lane()) for name in ("east on", "north on")]
    signal = nd.Signal(80, {"east": (0, 35), "north": (40, 75)})
    junction = nd.Junction(
        "J", ["east", "north"], ["east on", "north on"], np.eye(2), signal=signal
    )
    return nd.Network(roads, [junction], units=("m", "s"))


@pytest.mark.parametrize("flows", [(0.27, 0.135), (0.1, 0.3)])
def test_it_finds_websters_split_and_keeps_the_clearances(flows):
    signal = nd.tune_signals(crossing(*flows), 3600).junction("J").signal
    east, north = (green_time(signal, road) for road in ("east", "north"))
    assert east / (east + north) == pytest.approx(flows[0] / sum(flows), abs=0.04)
    assert signal.cycle - east - north == pytest.approx(10)
    times = np.arange(0.5, 300)
    assert not np.all([wait_for_green(signal, r, times) == 0 for r in signal.green], axis=0).any()


def test_an_unused_road_keeps_a_least_green():
    signal = nd.tune_signals(crossing(0.3, 0), 900).junction("J").signal
    assert green_time(signal, "north") == pytest.approx(5)


def test_a_plan_that_cannot_be_bettered_stays():
    empty = crossing(0, 0)
    tuned = nd.tune_signals(empty, 100)
    assert (tuned.junctions, tuned.notes) == (
        empty.junctions,
        ("Found no better timing for the signals.",),
    )


def test_it_is_the_same_on_any_cores_or_a_cluster():
    from distributed import Client

    network = crossing(0.2, 0.1)
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        found = [
            nd.tune_signals(network, 300, **how) for how in ({"workers": 1}, {}, {"client": client})
        ]
    assert found[0] == found[1] == found[2] != network


def test_bad_input():
    with pytest.raises(ValueError, match="needs a Network with a Signal"):
        nd.tune_signals(nd.gallery.network("on-ramp"), 100)
    with pytest.raises(ValueError, match=r"Junction 'J'.*do not come from SUMO's phases"):
        nd.to_sumo_signals(crossing(0, 0))


def phases(text):
    logics = ElementTree.fromstring(text).iter("tlLogic")
    return {
        each.get("id"): [(p.get("state"), float(p.get("duration"))) for p in each]
        for each in logics
    }


def test_sumo_confirms_a_tuned_plan(tmp_path):
    street = nd.read_sumo(CONFIG, quiet=True)
    tuned = nd.Network.from_json(nd.tune_signals(street, 0.6, dx=0.015).to_json())
    first, second = (phases(nd.to_sumo_signals(n, tmp_path / "a.add.xml")) for n in (street, tuned))
    for name in first:
        for (state, old), (same, new) in zip(first[name], second[name], strict=True):
            assert state == same
            assert new == old if "y" in state else new >= 5
    again = nd.read_sumo(CONFIG, additional=tmp_path / "a.add.xml", quiet=True)
    assert total_time(again, 0.6) == pytest.approx(total_time(tuned, 0.6), rel=1e-6)

    need(importlib.util.find_spec("sumo"), "eclipse-sumo")
    import sumo

    def in_sumo(*options):
        output = tmp_path / "trips.xml"
        command = [Path(sumo.SUMO_HOME, "bin/sumo"), "-c", CONFIG, "--tripinfo-output", output]
        subprocess.run([*command, "-X", "never", *options], check=True, capture_output=True)
        trips = ElementTree.parse(output).iter("tripinfo")
        return sum(float(t.get("duration")) + float(t.get("departDelay")) for t in trips) / 3600

    before, after = in_sumo(), in_sumo("-a", tmp_path / "a.add.xml")
    assert total_time(street, 0.6) == pytest.approx(before, rel=0.15)
    assert after < 0.85 * before
