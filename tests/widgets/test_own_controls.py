"""A user's own sliders and plots."""

import io
import runpy
import zipfile

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from support import control, text, unfold, widgets_in

import netdg_explore as nd
from netdg_explore import widgets
from netdg_explore.widgets._controls.export import Download

FORK = nd.gallery.network("jammed-branch")
LENGTH = 1
OVER = {"capacity": (0, 0.25), "parts": (1, 3), "demand": (0, 2), "degree": [0, 1]}


def street(capacity=0.1, parts=2):
    roads = [nd.Road(str(k), LENGTH) for k in range(parts)]
    joins = [nd.Junction(f"J{k}", [str(k - 1)], [str(k)], [[1]]) for k in range(1, parts)]
    network = nd.Network(roads, joins)
    return network.with_road("0", upstream=nd.Demand(0.2), bottlenecks=[nd.Bottleneck(capacity)])


def leaving(ds):
    return ds.outflow


def test_the_controls_come_first_and_start_at_the_present_values(explore):
    explorer = explore(street, 4, over=OVER, cells=10)
    assert explorer.parameters == {"capacity": 0.1, "parts": 2, "demand": 1, "degree": 1}
    shown = widgets_in(explorer, w.FloatSlider | w.IntSlider | w.Dropdown)[1:5]  # After the speed.
    assert [(c.description, type(c)) for c in shown] == [
        *[("capacity", w.FloatSlider), ("parts", w.IntSlider)],
        *[("demand", w.FloatSlider), ("degree", w.Dropdown)],
    ]
    with_no_default = explore(
        lambda share: FORK.with_alpha("J", share), 1, over={"share": (0.0, 1)}
    )
    assert with_no_default.parameters == {"share": 0.5}


def test_each_control_reaches_the_solver_and_undo_and_reset_take_it_back(explore):
    explorer = explore(street, 4, over=OVER, cells=10)
    first = explorer.dataset
    for name, value in {"capacity": 0.15, "parts": 3, "demand": 0.9, "degree": "0"}.items():
        control(explorer, name).value = value
    expected = nd.solve(street(0.15, 3).with_demand_scale(0.9), 4, cells=10, degree=0)
    xr.testing.assert_identical(explorer.dataset, expected)
    assert explorer.dataset.outflow.sel(road="0")[-1] == pytest.approx(0.15)
    explorer.undo()
    explorer.undo()
    assert explorer.parameters == {"capacity": 0.15, "parts": 3, "demand": 1, "degree": 1}
    assert control(explorer, "demand").value == 1
    explorer.reset()
    xr.testing.assert_identical(explorer.dataset, first)
    assert control(explorer, "capacity").value == 0.1


def test_other_edits_outlast_a_parameter_and_the_baseline_keeps_its_own(explore):
    explorer = explore(street, 3, over=OVER, cells=10)
    control(explorer, "close").click()
    explorer.parameters["capacity"] = 0.2
    closed = street(0.2).with_closure("0", 1, 2)
    assert nd.Network.from_dataset(explorer.dataset) == closed
    assert nd.Network.from_dataset(explorer.baseline) == street(0.1)
    explorer.parameters = {"parts": 3}
    explorer.selection.road = "0"
    control(explorer, "reopen").click()
    assert nd.Network.from_dataset(explorer.dataset) == street(0.2, 3)


def test_a_sweeps_name_and_the_built_in_control_for_it_agree(explore):
    over = {"alpha": (0, 1), "flux": ["alpha-inside", "fifo"], "closure:3": [None, (1, 2)]}
    explorer = explore("jammed-branch", over=over, cells=10)
    assert explorer.parameters == {"alpha": 0.75, "flux": "alpha-inside", "closure:3": None}
    control(explorer, "α → 2").value = 0.3
    explorer.flux = "max-flow"
    assert (control(explorer, "alpha").value, control(explorer, "flux").value) == (0.3, "max-flow")
    explorer.parameters = {"alpha": 0.75, "closure:3": (1, 2)}
    assert explorer.setup.network == FORK.with_closure("3", 1, 2)
    explorer.parameters = {"closure:3": None}
    assert (explorer.setup.network, explorer.dataset.flux) == (FORK, "max-flow")


def test_a_refused_parameter_shows_why_and_goes_back(explore):
    explorer = explore(lambda n=2: street(0.1 / n), 1, over={"n": (0, 4)}, cells=4)
    good = explorer.dataset
    control(explorer, "n").value = 0
    assert "ZeroDivisionError" in text(explorer)
    for values, message in (({"n": 9}, "from 0 to 4"), ({"n": 1.5}, "whole"), ({"m": 1}, "'n'")):
        with pytest.raises(ValueError, match=message):
            explorer.parameters = values
    assert (explorer.dataset is good, control(explorer, "n").value) == (True, 2)


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (street, {"over": {"capacty": (0, 1)}}, "capacty"),
        (street, {"over": {"capacity": (1, 0)}}, "low < high"),
        (street, {"over": {"flux": ("fifo", "max-flow")}}, "give a list"),
        (street, {"over": {"capacity": 3}}, "for a slider"),
        (street, {"over": ["capacity"]}, "must map"),
        (lambda k: FORK, {}, "needs 'k'"),
        (lambda: None, {}, "return a Network"),
        (FORK, {"over": {"demand": (0, 2)}}, "needs one of them"),
        (FORK, {"panels": {"a": 1}}, "titles to functions"),
        (FORK, {"panels": {"a": lambda ds: ds.density}}, "'a' returned the sizes.*sel, sum"),
        (FORK, {"panels": {"a": lambda ds: 1.0}}, "must return a DataArray"),
    ],
)
def test_bad_arguments(source, arguments, message):
    with pytest.raises(ValueError, match=message):
        nd.explore(source, 1, cells=2, **arguments)


@pytest.mark.filterwarnings("ignore")
def test_the_script_holds_the_functions_and_their_values(explore, tmp_path):
    panels = {"out": leaving}
    panels["all"] = lambda ds: np.cumsum(ds.vehicles.sum("road"))
    explorer = explore(street, 4, over=OVER, panels=panels, cells=10)
    explorer.pin()
    explorer.parameters = {"capacity": 0.2, "demand": 0.5}
    assert "model = street(capacity=0.2, parts=2)" in explorer.code
    assert "cannot hold" not in explorer.code
    button = next(b for b in widgets_in(unfold(explorer), Download) if b.description == "script")
    button.send = lambda _, files: zipfile.ZipFile(io.BytesIO(files[0])).extractall(tmp_path)
    button._handle_custom_msg({}, [])
    exec(explorer.code, pasted := {})
    for scope in (pasted, runpy.run_path(tmp_path / "script.py")):
        xr.testing.assert_identical(scope["ds"], explorer.dataset)
        xr.testing.assert_identical(scope["baseline"], explorer.baseline)
    assert (tmp_path / "plot-2.png").is_file()


@pytest.mark.filterwarnings("ignore")
def test_the_script_says_which_functions_it_cannot_hold(explore):
    def narrower(share=0.5):
        return street(0.2 * share)

    panels = {"out": lambda ds: leaving(ds)}
    explorer = explore(narrower, 4, over={"share": (0, 1)}, panels=panels, cells=10)
    explorer.parameters = {"share": 0.25}
    assert "cannot hold your function narrower" in explorer.code
    assert "cannot hold your function for the plot 'out'" in explorer.code
    exec(explorer.code, scope := {})
    xr.testing.assert_identical(scope["ds"], explorer.dataset)


@pytest.mark.parametrize("view", ["roads", "details", "map", "space-time"])
def test_a_panel_shows_in_every_view_with_the_compared_run_and_the_baseline(explore, view):
    explorer = explore("jammed-branch", panels={"<b>": leaving}, compare="fifo", cells=10, time=2)
    explorer.pin()
    explorer.alpha, explorer.view = 0.4, view
    assert len(widgets_in(explorer, widgets.Trace)) == 1
    layers = explorer.data["<b>"]
    runs = {"result": explorer.dataset, "compared": explorer.compared_dataset}
    for name, ds in (runs | {"baseline": explorer.baseline}).items():
        np.testing.assert_array_equal(layers[name], ds.outflow.T)
    assert layers["cursor"].x.values.tolist() == [[2, 2]]


def test_a_panel_that_fails_later_shows_why_and_no_stale_curve(explore):
    panels = {"last": lambda ds: ds.outflow.sel(road="1")}
    explorer = explore(street, 1, over=OVER, panels=panels, cells=4)
    explorer.parameters = {"parts": 1}
    assert "The plot &#x27;last&#x27; failed. KeyError" in text(explorer)
    assert "result" not in explorer.data["last"]
    explorer.undo()
    assert "failed" not in text(explorer)
    assert explorer.data["last"]["result"].size == 101


def test_a_trace_keeps_its_last_good_result():
    ds = nd.solve(FORK, 1, cells=4)
    trace = widgets.Trace(ds, lambda ds: ds.turn_flow.where(ds.vehicles.sel(road="3") < 9))
    assert trace.data["trace"]["result"].curve.values.tolist() == ["1 → 2", "1 → 3"]
    with pytest.raises(KeyError):
        trace.dataset = nd.solve(street(), 1, cells=4)
    assert (trace.dataset is ds, trace.selection.road) == (True, "1")
