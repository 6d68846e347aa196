"""Each prompt of the Voilà page, followed word for word, must show its lesson."""

import re

import ipywidgets as w
import nbformat
import pytest
from support import ROOT, control, draw, headline, widgets_in

import netdg_explore as nd


@pytest.fixture(scope="module")
def page():
    exec(nbformat.read(ROOT / "notebooks/explorer-page.ipynb", 4).cells[1].source, names := {})
    yield names
    names["holder"].children[0].close()


def follow(page, name):
    """Open a scenario, and obey each "set … to …" and "press …" of its prompt."""
    page["choice"].value = name
    explorer, prompt = page["holder"].children[0], page["SCENARIOS"][name][2]
    for fold in re.findall(r"Under ([\w ]+),", prompt):
        assert isinstance(control(explorer, fold), w.ToggleButton)
    if prompt.startswith("Click a street in the middle"):
        explorer.selection.road = "2,2 east"
    for label, option, button in re.findall(r"(?i)set (\w+) to ([\w -]+)|press ([\w–]+)", prompt):
        if label:
            control(explorer, label).label = option
        elif button == "play":
            widgets_in(explorer, w.Play)[0].playing = True
        elif button == "space–time":
            widgets_in(explorer, w.ToggleButtons)[0].label = button
        else:
            control(explorer, button).click()
    assert explorer.setup.error == ""
    return explorer


def lost(ds):
    return nd.summary(ds).eval("delay + queue_time")


def test_every_scenario_has_a_test_here(page):
    tested = re.findall(r'follow\(page, "([\w-]+)"\)', (ROOT / __file__).read_text("utf-8"))
    assert sorted(tested) == sorted(page["SCENARIOS"])


@pytest.mark.long(but="branch|ramp|corridor")
@pytest.mark.parametrize("name", nd.gallery.names())
def test_each_scenario_opens_on_something_to_see(page, name):
    page["choice"].value = name
    explorer = page["holder"].children[0]
    now, whole = explorer.dataset.sel(time=explorer.time), explorer.dataset
    has_filled = now.vehicles.sum() > 0.6 * whole.vehicles.sum("road").max()
    assert has_filled or now.speed.min() < 0.1 * whole.speed.max()


def test_the_fourth_driver_waits_only_under_max_flow(page):
    explorer = follow(page, "jammed-branch")
    first, second = explorer.dataset, explorer.compared_dataset
    assert explorer.time == 0
    assert (
        second.vehicles.sel(road="3", time=0.4)
        < 1e-9
        < 0.02
        < first.vehicles.sel(road="3", time=0.4)
    )


def test_only_alpha_outside_sends_drivers_astray(page):
    explorer = follow(page, "inside-vs-outside")
    assert abs(explorer.dataset.distribution_error).max() < 1e-5
    assert abs(explorer.compared_dataset.distribution_error).max() > 0.01


def test_the_last_car_waits_for_the_wave(page):
    explorer = follow(page, "green-light")
    tail = explorer.dataset.speed.sel(road="before").sel(position=0.52, method="nearest")
    assert explorer.view == "space-time"
    assert tail.sel(time=10, method="nearest") < 0.1 < tail.sel(time=20, method="nearest")


def test_less_demand_removes_the_queue_at_the_lane_drop(page):
    explorer = follow(page, "lane-drop")
    assert lost(explorer.dataset)["network"] > 60_000
    control(explorer, "demand ×").value = 0.6
    assert lost(explorer.dataset)["network"] < 1


def test_the_ramp_waits_only_under_fifo(page):
    explorer = follow(page, "on-ramp")
    assert lost(explorer.dataset)["ramp"] < 1 < 5000 < lost(explorer.compared_dataset)["ramp"]


def test_the_jam_of_a_crash_travels_backwards(page):
    explorer = follow(page, "incident")
    jam = explorer.dataset.speed.sel(road="motorway", time=[675, 780]) < 15
    first, later = jam.position.where(jam).max("position")
    assert explorer.view == "space-time"
    assert later < first - 0.05


def test_narrowing_the_ramp_saves_time(page):
    assert headline(follow(page, "metered-ramp"))["total time"][1] == "better"


def test_drawing_the_shortcut_costs_time(page):
    explorer = follow(page, "braess")
    road = explorer.setup.network.road
    assert explorer.view == "map"
    draw(explorer, road("first street").geometry[-1], road("second street").geometry[0])
    assert headline(explorer)["total time"][1] == "worse"


def test_a_full_exit_holds_back_the_other_under_fifo(page):
    explorer = follow(page, "crossing")
    first, second = (
        ds.entered.sel(road="north", time=300)
        for ds in (explorer.dataset, explorer.compared_dataset)
    )
    assert second < 0.95 * first


@pytest.mark.long
def test_one_blocked_exit_stops_the_ring(page):
    explorer = follow(page, "roundabout")
    arcs = [f"{arm} arc" for arm in ("east", "north", "west", "south")]
    assert explorer.dataset.speed.sel(road=arcs, time=explorer.time).max() < 0.1


def test_another_offset_breaks_the_green_wave(page):
    explorer = follow(page, "signalised-corridor")
    before = lost(explorer.dataset)["block 2"]
    control(explorer, "offset").value = 45
    assert lost(explorer.dataset)["block 2"] > 100 + 5 * before


@pytest.mark.long
def test_the_harm_of_a_closure_spreads(page):
    explorer = follow(page, "grid-town")
    assert explorer.quantity == "change"
    assert ((lost(explorer.dataset) - lost(explorer.baseline))[:-1] > 300).sum() > 3
