"""The explorer, driven through its controls as a user would, without a browser."""

import gc
import weakref

import bqplot as bq
import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from support import control, ring, text, wave, widgets_in

import netdg_explore as nd
from netdg_explore.widgets._explorer import reruns
from netdg_explore.widgets._state import scenario

FORK = nd.gallery.network("jammed-branch")


def curves(explorer):
    plot = widgets_in(explorer, nd.widgets.RoadPlot)[0]
    return widgets_in(plot, bq.Lines)[-1].y[:, 1:-1]


def test_a_slider_solves_again_and_redraws(explore):
    explorer = explore("jammed-branch", time=2)
    control(explorer, "α → 2").value = 0.4
    expected = nd.solve(FORK.with_alpha("J", 0.4), 4)
    xr.testing.assert_identical(explorer.dataset, expected)
    np.testing.assert_array_equal(curves(explorer), expected.density.sel(time=2))
    assert control(explorer, "α → 3").value == 0.6


def test_properties_and_controls_agree(explore):
    explorer = explore(FORK, 4, cells=20)
    explorer.alpha, explorer.flux, explorer.time, explorer.quantity = 0.3, "max-flow", 1, "speed"
    assert explorer.alpha.tolist() == [[0.3], [0.7]]
    assert [control(explorer, name).value for name in ("α → 2", "flux", "time")] == [
        0.3,
        "max-flow",
        25,
    ]
    np.testing.assert_array_equal(curves(explorer), explorer.dataset.speed.sel(time=1))
    assert explorer.dataset.flux == "max-flow"


def test_shares_always_sum_to_one(explore):
    explorer, rng = explore("grid-town", 10, cells=2), np.random.default_rng(0)
    explorer.selection.junction = "2,2"
    control(explorer, "α from").value = "2,1 north"
    for share in [1, 0.4, 0, *rng.random(12).round(2)]:
        slider = control(explorer, f"α → 2,2 {rng.choice(['east', 'north', 'west', 'south'])}")
        slider.value = share
        assert slider.value == share
        sliders = widgets_in(widgets_in(explorer, nd.widgets.AlphaSliders)[0], w.FloatSlider)
        assert sum(s.value for s in sliders) == pytest.approx(1)
        np.testing.assert_allclose(explorer.alpha.sum(axis=0), 1, atol=1e-12)
    assert explorer.alpha[:, 0].tolist() == [0.6, 0.2, 0, 0.2]


@pytest.mark.parametrize("playing", [False, True])
def test_a_change_keeps_the_time_and_the_playing_state(explore, playing):
    explorer = explore("jammed-branch", time=2.4)
    play = widgets_in(explorer, w.Play)[0]
    play.playing = playing
    explorer.alpha, explorer.compare = 0.2, "fifo"
    assert (explorer.time, play.value, play.playing) == (2.4, 60, playing)


def test_a_bad_setting_is_shown_and_keeps_the_last_result(explore):
    explorer = explore("lane-drop")
    good = explorer.dataset
    for name, value in [("flux", "lax-friedrichs"), ("compare", "lax-friedrichs")]:
        before = control(explorer, name).value
        control(explorer, name).value = value
        assert "different diagrams" in text(explorer)
        assert explorer.dataset is good
        assert control(explorer, name).value == before
    with pytest.raises(ValueError, match="sum to 1"):
        explorer.alpha = [[0.5]]
    assert "sum to 1" in text(explorer)
    control(explorer, "flux").value = "fifo"
    assert "sum to 1" not in text(explorer)


def fiddle(explorer):
    explorer.selection.road = "block 1"
    settings = {
        "density": 0.03, "arrivals": 0.3, "demand ×": 1.5, "cycle": 40, "offset": 7, "until": 25,
        "degree": 2, "cells": 20, "stepper": "ab3", "limiter": "bounds", "flux": "fifo",
        "flux here": "max-flow", "compare": "alpha-outside",
    }  # fmt: skip
    for name, value in settings.items():
        before = explorer.dataset
        control(explorer, name).value = value
        assert explorer.dataset is not before, name


def test_every_control_reaches_the_solver_and_reset_undoes_them(explore):
    explorer = explore("signalised-corridor", time=99)
    first = explorer.dataset
    fiddle(explorer)
    ds, network = explorer.dataset, nd.Network.from_dataset(explorer.dataset)
    assert (ds.degree, ds.cells, ds.stepper, ds.limiter) == (2, 20, "ab3", "bounds")
    assert network.road("block 1").upstream.flow == pytest.approx(0.45)
    assert network.road("block 1").initial == 0.03
    assert network.junction("signal 1").signal == nd.Signal(40, {"block 1": (0, 25)}, 7)
    assert explorer.compared_dataset.flux == "alpha-outside"
    control(explorer, "reset").click()
    xr.testing.assert_identical(explorer.dataset, first)
    assert (explorer.time, explorer.compare, control(explorer, "degree").value) == (99, None, 1)


def test_the_density_slider_keeps_a_profiles_shape(explore):
    explorer = explore("jammed-branch")
    for peak in (0, 0.4):
        control(explorer, "density").value = peak
    assert explorer.setup.network.road("1").initial == nd.Piecewise([0.5], [0, 0.4])


@pytest.mark.long(but="True-details|False-map")
@pytest.mark.parametrize("view", ["roads", "details", "map", "space-time"])
@pytest.mark.parametrize("named", [True, False])
def test_the_code_reproduces_the_screen(explore, named, view):
    name = "signalised-corridor"
    explorer = explore(name if named else nd.gallery.network(name), 300, times=np.arange(0, 300, 7))
    fiddle(explorer)
    explorer.view = view
    explorer.view = "code"
    assert "nd.solve(" in text(explorer)
    exec(explorer.code, scope := {})
    xr.testing.assert_identical(scope["ds"], explorer.dataset)
    xr.testing.assert_identical(scope["other"], explorer.compared_dataset)


def test_the_code_refers_to_a_network_that_it_cannot_spell_out(explore):
    network = ring(wave)
    explorer = explore(network, 0.2, limiter=None)
    control(explorer, "density").value = 0.5
    exec(explorer.code, scope := {"network": network})
    xr.testing.assert_identical(scope["ds"], explorer.dataset)


def test_changes_make_no_widgets_and_close_frees_them_all(long):
    registry = w.widgets.widget._instances
    before = set(registry)
    explorer = nd.explore("crossing", cells=5, times=11)
    explorer._repr_mimebundle_()
    for k in range(112 if long else 24):
        if k == 12:  # Each view is built when it is first shown.
            made = set(registry)
        explorer.alpha = [[k / 112, 0.5], [1 - k / 112, 0.5]]
        explorer.view = ["roads", "map", "space-time", "code"][k % 4]
        explorer.compare = [None, "fifo", "max-flow"][k % 3]
        explorer.selection.road = ["west", "north"][k % 2]
    assert set(registry) == made
    explorer.close()
    assert set(registry) <= before


@pytest.fixture
def run_the_cell_again(monkeypatch):
    """Without a kernel, stand in for the news that no cell shows an explorer any more."""
    actions = []
    monkeypatch.setattr(reruns, "when_gone", actions.append)
    return lambda: actions.pop()()


def test_an_explorer_that_no_cell_shows_lets_go_of_its_results(run_the_cell_again):
    explorer = nd.explore("jammed-branch")
    explorer._repr_mimebundle_()
    scenario = weakref.ref(explorer.setup)
    del explorer
    run_the_cell_again()
    gc.collect()
    assert scenario() is None


def test_an_explorer_comes_back_with_its_layout_and_stays_in_a_box(explore, run_the_cell_again):
    explorer = explore("jammed-branch")
    explorer.layout.width, first_id = "600px", explorer.model_id
    explorer._repr_mimebundle_()
    run_the_cell_again()
    assert explorer.comm is None
    view = explorer._repr_mimebundle_()["application/vnd.jupyter.widget-view+json"]
    assert view["model_id"] == explorer.model_id != first_id
    assert explorer.layout.width == "600px"
    box = w.VBox([explorer])
    run_the_cell_again()
    assert explorer.comm is not None
    box.close()


def test_a_slow_network_solves_on_release_with_a_busy_sign(explore, monkeypatch):
    monkeypatch.setattr(scenario, "_SLOW_SECONDS", 0)
    explorer, signs = explore("jammed-branch"), []
    assert not control(explorer, "α → 2").continuous_update
    explorer.setup.observe(lambda change: signs.append(change.new), "busy")
    explorer.alpha = 0.5
    assert (signs[0].split()[0], signs[-1]) == ("solving…", "")  # It may have a percentage.
    monkeypatch.setattr(scenario, "_SLOW_SECONDS", 1e9)
    explorer.alpha = 0.6
    assert control(explorer, "α → 2").continuous_update


def test_markup_in_names_stays_text(explore):
    name = "<img src=x> $\\oops$"
    roads = [nd.Road(name, 1, initial=0.4), nd.Road("b", 1, diagram=nd.Greenshields(2))]
    explorer = explore(nd.Network(roads, [nd.Junction("<b>", [name], ["b"], [[1]])]), 1)
    control(explorer, "flux").value = "lax-friedrichs"
    for view in ("space-time", "code", "details", "roads"):
        explorer.view = view
        assert "&lt;img" in text(explorer)
        assert "<img" not in text(explorer)
    assert explorer._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")


def test_a_saved_result_opens_to_view(explore, tmp_path):
    ds = nd.solve(FORK, 4, flux="fifo", times=[1, 2.5])
    nd.save_result(ds, path := tmp_path / "run.nc")
    for source in (ds, path, str(path)):
        explorer = explore(source, time=2.5)
        np.testing.assert_array_equal(curves(explorer), ds.density[1])
        with pytest.raises(ValueError, match="saved result"):
            explorer.alpha = 0.5
        assert (explorer.flux, explorer.alpha[0, 0]) == ("fifo", 0.75)
    exec(explorer.code, scope := {})
    xr.testing.assert_identical(scope["ds"], ds)


@pytest.mark.long(but="options0")
@pytest.mark.parametrize("view", ["roads", "map", "space-time"])
@pytest.mark.parametrize("options", [{}, {"cells": 1, "times": [0]}])
def test_an_empty_road_with_no_junction(explore, view, options):
    explorer = explore(nd.Network([nd.Road("alone", 1)]), 1, **options)
    explorer.view = view
    assert "image/png" in explorer._repr_mimebundle_()
    with pytest.raises(ValueError, match="meets no junction"):
        explorer.alpha = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["nowhere"], "jammed-branch"), ([FORK], "t_end"), ([xr.Dataset()], "not a result")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        nd.explore(*arguments)


def test_changes_in_time_survive_edits_and_reach_the_script(explore):
    signal = nd.Signal(1, {"1": [(0, 0.2), (0.5, 0.8)]})
    network = FORK.with_closure("3", 1, 2).with_junction("J", signal=signal)
    explorer = explore(
        network.with_alpha("J", nd.Schedule([1.5], [0.75, 0.25])), 3, time=2, cells=10
    )
    assert explorer.alpha.tolist() == [[0.25], [0.75]]
    assert "follow a schedule" in text(explorer)
    control(explorer, "cycle").value = 2
    edited = nd.Network.from_dataset(explorer.dataset).junction("J")
    assert edited.signal.green["1"] == ((0, 0.4), (1, 1.6))
    exec(explorer.code, variables := {})
    xr.testing.assert_identical(variables["ds"], explorer.dataset)


def test_routing_is_an_option_like_any_other(explore):
    explorer = explore(nd.gallery.network("braess", shortcut=False), 900, cells=6)
    control(explorer, "routing").value = "reactive"
    assert explorer.dataset.routing == "reactive"
    assert "routes set the shares" in text(explorer)
    exec(explorer.code, variables := {})
    xr.testing.assert_identical(variables["ds"], explorer.dataset)
