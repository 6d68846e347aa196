"""Drawing, changing and removing roads. tests/browser does the same with the mouse."""

import numpy as np
import pytest
import xarray as xr
from support import ROOT, assert_sound, control, draw, headline, text

import netdg_explore as nd


@pytest.fixture
def merge(explore):
    sheet = explore()
    for stroke in [((0.5, 2.5), (2, 1.5)), ((0.5, 0.5), (2, 1.5)), ((2, 1.5), (3.5, 1.5))]:
        draw(sheet, *stroke)
    return sheet


def assert_the_script_gives_the_result(explorer):
    exec(explorer.code, scope := {"network": explorer.setup.opening.network})
    xr.testing.assert_equal(scope["ds"], explorer.dataset)
    assert scope["model"].roads == explorer.setup.network.roads
    assert nd.Network.from_json(explorer.setup.network.to_json()) == explorer.setup.network


def test_a_blank_sheet_has_no_result(explore):
    sheet = explore()
    assert (repr(sheet), sheet.view) == ("Explorer(roads=0, flux='fifo')", "map")
    with pytest.raises(ValueError, match="Draw a road"):
        _ = sheet.dataset


def test_a_drawn_merge_queues_as_theory_says(merge):
    # Two roads bring 1,200 an hour each, for half an hour, to one that takes 1,800.
    passed = merge.dataset.entered.sel(road="3")
    assert (passed.sel(time=0.6) - passed.sel(time=0.2)) / 0.4 == pytest.approx(1800, rel=0.01)
    assert headline(merge)["arrived"][0] == "1,200"
    assert_the_script_gives_the_result(merge)


def test_demand_speed_and_capacity_can_be_typed(merge):
    merge.selection.road = "2"
    control(merge, "demand").value = 300
    assert headline(merge)["arrived"][0] == "750"
    merge.selection.road = "3"
    control(merge, "speed").value = 30
    control(merge, "capacity").value = 1000
    diagram = merge.setup.network.road("3").diagram
    assert (diagram.v_max, diagram.capacity) == pytest.approx((30, 1000))
    assert merge.dataset.flow.sel(road="3").max() == pytest.approx(1000, rel=0.01)
    control(merge, "speed").value = -5
    assert "The speed must be" in text(merge)
    assert control(merge, "speed").value == 30
    assert_the_script_gives_the_result(merge)


def test_each_edit_is_one_step_to_undo(merge):
    whole = merge.dataset
    merge.selection.road = "1"
    control(merge, "remove the road").click()
    assert (merge.dataset.road.values.tolist(), headline(merge)["arrived"][0]) == (
        ["2", "3"],
        "600",
    )
    merge.undo()
    xr.testing.assert_identical(merge.dataset, whole)
    for roads in (2, 1, 0):
        merge.undo()
        assert f"roads={roads}," in repr(merge)


def test_a_stroke_onto_a_road_cuts_it(explore):
    sheet = explore()
    draw(sheet, (0.5, 1), (3.5, 1))
    draw(sheet, (1, 2.5), (2, 1.02, "1"))
    network = sheet.setup.network
    assert [(len(j.incoming), len(j.outgoing)) for j in network.junctions] == [(2, 1)]
    assert sorted(road.length for road in network.roads) == [1.5, 1.5, 1.79]
    assert headline(sheet)["arrived"][0] == "1,200"


@pytest.mark.long(but="0")
@pytest.mark.parametrize("seed", range(4))
def test_any_scribble_gives_a_sound_result_and_a_true_script(explore, seed):
    sheet, rng = explore(dx=0.25, times=5), np.random.default_rng(seed)
    points = [(0.5 + x, 0.5 + y) for x in (0, 1.5, 3) for y in (0, 2)]
    for step in range(10):
        if step > 2 and rng.random() < 0.25:
            sheet.selection.road = rng.choice(sheet.dataset.road.values).item()
            control(sheet, "remove the road").click()
        else:
            draw(sheet, *(points[k] for k in rng.choice(len(points), 2, replace=False)))
        assert sheet.setup.error == ""
        assert_sound(sheet.dataset)
    assert_the_script_gives_the_result(sheet)


def test_a_bridge_drawn_in_a_town_costs_what_what_if_says(explore):
    town = nd.read_gmns(ROOT / "notebooks/river-town", duration=0.3, quiet=True)
    explorer = explore(town, dx=0.1)
    start, end = town.road("A2-B2").geometry[0], town.road("old bridge").geometry[-1]
    draw(explorer, start, end)
    new = explorer.setup.network.roads[-1]
    assert new.length == pytest.approx(np.hypot(*np.subtract(start, end)), rel=0.1)
    assert explorer.dataset.entered.sel(road=new.name)[-1] > 50
    change = nd.compare(explorer.baseline, explorer.dataset).total_time.change["network"]
    study = nd.what_if(town, explorer.setup.network, explorer.setup.t_end, dx=0.1)
    assert change == pytest.approx(study.cost)
    assert "with_new_road(" in explorer.code
    assert_the_script_gives_the_result(explorer)
    control(explorer, "remove the road").click()
    assert headline(explorer)["total time"][2] == "no change"


def test_the_papers_fork_takes_a_third_branch(explore):
    explorer = explore("jammed-branch", cells=10)
    draw(explorer, explorer.setup.network.road("1").geometry[-1], (2, 0))
    assert explorer.alpha.shape == (3, 1)
    control(explorer, "α → new 1").value = 0.5
    assert explorer.dataset.entered.sel(road="new 1")[-1] > 0.2
    assert_the_script_gives_the_result(explorer)
