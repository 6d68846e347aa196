"""A planner's what-if in the explorer: its settings, streets, range and files."""

import io
import json
import subprocess
import sys
import zipfile

import ipywidgets as w
import pandas as pd
import pytest
from support import DATA, ROOT, control, headline, need, text, unfold, widgets_in

import netdg_explore as nd
from netdg_explore.widgets._controls.export import Download


@pytest.fixture(scope="module")
def town():
    folder = ROOT / "notebooks/river-town"
    return nd.read_gmns(folder, crs="EPSG:32633", duration=0.3, quiet=True)


@pytest.fixture(scope="module")
def piedmont():
    need(DATA.is_dir(), "../shared")
    return nd.read_osmnx(DATA / "osmnx/Piedmont/piedmont.graphml", duration=0.1, quiet=True)


@pytest.fixture
def closed(explore, town):
    explorer = explore(town, dx=0.1)
    explorer.selection.road = "old bridge"
    control(explorer, "close").click()
    return explorer


def change(explorer):
    return nd.compare(explorer.baseline, explorer.dataset).total_time.change["network"]


def saved(explorer, label):
    button, sent = (
        next(b for b in widgets_in(unfold(explorer), Download) if b.description == label),
        [],
    )
    button.send = lambda _, buffers: sent.extend(buffers)
    button._handle_custom_msg({}, [])
    assert explorer.setup.error == ""
    return sent[0]


def test_a_readers_network_answers_as_what_if_does(closed, town):
    study = nd.what_if(town, town.with_closure("old bridge", 0.1, 0.2), dx=0.1)
    assert (closed.dataset.flux, closed.dataset.routing) == ("fifo", "reactive")
    assert headline(closed)["total time"][1:] == ("worse", f"+{study.cost:.3g} veh h")
    assert "too soon" not in text(closed)
    control(closed, "find the range").click()
    assert str(study).split(" Traffic moves")[0] in text(closed)
    assert b"old bridge" in saved(closed, "save the report")
    control(closed, "reopen").click()
    assert "vehicle-hours" not in text(closed)


def test_given_settings_stand_and_a_short_run_is_named(explore, town):
    explorer = explore(town, 0.2, flux="max-flow", routing="shares", dx=0.1)
    assert (explorer.flux, "routing" in explorer.dataset.attrs) == ("max-flow", False)
    assert "ends too soon" in text(explorer)
    for _ in range(2):
        control(explorer, "run longer").click()
    assert (explorer.dataset.time[-1], "too soon" in text(explorer)) == (0.8, False)


@pytest.mark.long(but="routing|cells")
@pytest.mark.parametrize(
    ("label", "value"),
    [
        ("routing", "shares"),
        ("flux", "max-flow"),
        ("flux here", "max-flow"),
        ("degree", 0),
        ("cells", 5),
    ],
)
def test_the_baseline_follows_the_model(closed, label, value):
    control(closed, label).value = value
    control(closed, "reopen").click()
    assert change(closed) == 0


def test_the_change_in_flow_shows_the_detour(closed):
    closed.quantity = "flow-change"
    shown = widgets_in(closed, nd.widgets.NetworkMap)[0]._map
    levels, palette, *_ = shown.colouring

    def redness(road):
        level = levels[0, shown.pieces.first_of_road[shown.frames.rows([road])[0]]]
        red, _, blue = bytes.fromhex(palette[level][1:])
        return red - blue

    assert redness("old bridge") < -100 < 100 < redness("new bridge")


def test_streets_are_found_by_name_and_closed_both_ways_at_typed_times(explore, piedmont):
    explorer = explore(piedmont, 0.2, dx=0.2, times=13)
    assert "The demand is invented" in text(explorer)
    control(explorer, "find").value = "oakland cerrito"
    matches = widgets_in(explorer, w.Select)[0]
    labels = [" ".join(label.split()) for label, _ in matches.options]
    matches.index = labels.index("Oakland Avenue, from El Cerrito to San Carlos")
    widgets_in(explorer, w.ToggleButtons)[1].value = "both ways"
    control(explorer, "starts").value, control(explorer, "ends").value = 1.5, 4
    control(explorer, "close").click()
    there, back = (road for road in explorer.setup.network.roads if road.bottlenecks)
    assert (there.label, back.label) == ("Oakland Avenue",) * 2
    assert there.geometry[0] == back.geometry[-1]
    assert there.bottlenecks[0].capacity.breaks == pytest.approx((1.5 / 60, 4 / 60))
    control(explorer, "ends").value = 1
    assert "Let it end after that" in text(explorer)


def test_a_sumo_street_closes_in_all_its_lanes(explore):
    need(DATA.is_dir(), "../shared")
    street = nd.read_sumo(DATA / "sumo/cologne1/cologne1.sumocfg", quiet=True)
    explorer = explore(street, 0.05, times=5)
    edges = [road.lane_of for road in street.roads]
    lane = next(road for road in street.roads if road.lane_of and edges.count(road.lane_of) == 2)
    explorer.selection.road = lane.name
    control(explorer, "close").click()
    added = [r for r in explorer.setup.network.roads if r != street.road(r.name)]
    assert [road.lane_of for road in added] == [lane.lane_of] * 2
    control(explorer, "remove the road").click()
    assert "No way leads from" in explorer.setup.error  # Some trips have no other.
    assert len(explorer.setup.network.roads) == len(street.roads)


def test_the_files_carry_before_after_and_change(closed):
    expected = nd.compare(closed.baseline, closed.dataset).total_time.loc["new bridge"]
    table = pd.read_csv(io.BytesIO(saved(closed, "table")), index_col=0)
    layer = [
        feature["properties"] for feature in json.loads(saved(closed, "map layer"))["features"]
    ]
    bridge = next(road for road in layer if "new bridge" in road.values())
    for part in ("before", "after", "change"):
        assert table[f"total_time {part} (veh h)"]["new bridge"] == pytest.approx(expected[part])
        assert bridge[f"total_time_{part}"] == pytest.approx(expected[part])
    assert saved(closed, "figure").startswith(b"\x89PNG")


def test_a_name_is_no_formula_in_the_table(explore):
    names = ["=1+1", "+1", "-1", "@A1", " =2", "plain"]
    roads = [nd.Road(name, 1, initial=0.2, label=name) for name in names]
    explorer = explore(nd.Network(roads), 1, cells=2)
    table = pd.read_csv(io.BytesIO(saved(explorer, "table")), index_col=0)[:-1]
    safe = [f"'{name}" for name in names[:-1]] + ["plain"]
    assert table.index.tolist() == table.label.tolist() == safe
    assert "(" not in "".join(table.columns)  # This network has no units.


def test_the_script_runs_alone(closed, tmp_path):
    closed.quantity = "flow-change"
    zipfile.ZipFile(io.BytesIO(saved(closed, "script"))).extractall(tmp_path)
    run = """import matplotlib.pyplot as plt, runpy, sys
plt.show = lambda: print("shown", plt.get_fignums())
runpy.run_path(sys.argv[1])"""
    command = [sys.executable, "-c", run, tmp_path / "script.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(printed.split("change")[1].split()[0]) == pytest.approx(change(closed), rel=1e-5)
    assert "shown [1]" in printed
    assert (tmp_path / "map.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("address", "message"),
    [("javascript:{z}{x}{y}", "address of map tiles"), ("http://localhost/a.png", "{z}/{x}/{y}")],
)
def test_a_basemap_needs_an_address_and_a_place(town, address, message):
    with pytest.raises(ValueError, match=message):
        nd.explore(town, basemap=address)
    with pytest.raises(ValueError, match="crs="):
        nd.explore("crossing", basemap="http://localhost/{z}/{x}/{y}.png")


def test_openstreetmap_keeps_its_credit(explore, town):
    """No browser is here, so nothing is fetched."""
    address = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    explorer = explore(town, 0.1, cells=1, basemap=address, attribution="Ours")
    tiles = widgets_in(explorer, nd.widgets.NetworkMap)[0]._canvas.tiles
    assert tiles["credit"] == "Ours · © OpenStreetMap contributors"
