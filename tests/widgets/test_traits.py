"""All public state can be assigned, observed and linked, and callbacks cannot break it."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import ipywidgets as w
import numpy as np
import pytest
import traitlets
import xarray as xr
from support import control, text

import netdg_explore as nd
from netdg_explore import widgets
from netdg_explore.widgets._state import solving

FORK = nd.gallery.network("jammed-branch")
RAMP = nd.gallery.network("on-ramp")


def heard(source):
    changes = {}
    source.observe(lambda change: changes.update({change.name: change.new}))
    return changes


def test_no_public_state_is_a_plain_property_or_attribute(explore):
    explorer = explore(FORK, 1, cells=4)
    ds = explorer.dataset
    kinds = (widgets.RoadPlot, widgets.ErrorTrace, widgets.SpaceTimePlot, widgets.NetworkMap)
    for thing in (explorer, widgets.Setup(ds), explorer.selection, *(kind(ds) for kind in kinds)):
        names = {name for name in dir(thing) if name[0] != "_"} - set(dir(w.VBox()))
        state = {name for name in names if not callable(getattr(thing, name))}
        assert state
        assert state <= set(thing.trait_names())


@pytest.mark.parametrize(
    ("label", "value", "expected"),
    [
        ("flux", "fifo", {"flux", "dataset"}),
        ("compare", "fifo", {"compare", "dataset", "compared_dataset"}),
        ("α → 2", 0.4, {"alpha", "dataset"}),
        ("time", 50, {"time"}),
        ("show", "speed", {"quantity"}),
    ],
)
def test_observers_hear_of_a_control_and_of_nothing_else(explore, label, value, expected):
    explorer = explore(FORK, 4, cells=10)
    changes = heard(explorer)
    control(explorer, label).value = value
    assert changes.keys() == expected | {"data", "code"}
    for name in expected:
        assert changes[name] is getattr(explorer, name) or np.all(
            changes[name] == getattr(explorer, name)
        )


def test_a_link_works_both_ways_and_through_undo(explore):
    explorer, dropdown = explore(FORK, 4, cells=10), w.Dropdown(options=nd.flux_names())
    link = w.link((dropdown, "value"), (explorer, "flux"))
    assert not explorer.setup.past
    dropdown.value = "fifo"
    assert explorer.dataset.flux == "fifo"
    control(explorer, "flux").value = "max-flow"
    assert dropdown.value == "max-flow"
    explorer.undo()
    assert dropdown.value == "fifo"
    link.unlink()
    explorer.undo()
    assert (dropdown.value, explorer.flux) == ("fifo", "alpha-inside")


def test_a_view_follows_the_explorers_result_by_a_link(explore):
    explorer = explore(FORK, 4, cells=10, time=1)
    plot = widgets.RoadPlot(explorer.dataset, clock=explorer.clock, selection=explorer.selection)
    w.dlink((explorer, "dataset"), (plot, "dataset"))
    explorer.alpha = 0.2
    xr.testing.assert_identical(plot.data["roads"]["roads"], explorer.data["roads"]["roads"])
    explorer.setup.network = RAMP
    assert plot.data["roads"]["roads"].curve.values.tolist() == ["motorway", "ramp", "merged"]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *[("flux", "nonsense"), ("flux", None), ("compare", "nonsense"), ("alpha", 2)],
        *[("time", 99), ("view", "film"), ("quantity", "change"), ("parameters", {"a": 1})],
        *[("setup.options", {"degree": 9}), ("setup.options", {"colour": 1}), ("setup.options", 3)],
        *[("setup.options", {"dt": 5}), ("setup.network", "fork"), ("setup.demand_scale", -1)],
        *[("setup.t_end", 0), ("selection.road", "9"), ("selection.junction", "K")],
        *[("selection.route", ["2", "3"]), ("clock.time", np.nan), ("dataset", None)],
    ],
)
def test_a_bad_value_raises_and_changes_nothing(explore, path, value):
    explorer = explore(FORK, 1, cells=4)
    good, described, changes = explorer.dataset, explorer.describe(), heard(explorer)
    part, _, name = path.rpartition(".")
    with pytest.raises((ValueError, traitlets.TraitError)):
        setattr(getattr(explorer, part) if part else explorer, name, value)
    assert explorer.dataset is good
    assert explorer.describe() == described
    assert (changes.keys() - {"data"}, explorer.setup.past) == (set(), ())


def test_the_setup_of_an_explorer_solves_and_update_is_one_edit(explore):
    explorer = explore(RAMP, 300, cells=4)
    explorer.setup.options["flux"] = "max-flow"
    assert explorer.flux == explorer.dataset.flux == "max-flow"
    explorer.setup.update(demand_scale=0.5, degree=0, t_end=200)
    expected = nd.solve(RAMP.with_demand_scale(0.5), 200, cells=4, flux="max-flow", degree=0)
    xr.testing.assert_identical(explorer.dataset, expected)
    assert (explorer.setup.revision, control(explorer, "degree").value) == (2, 0)
    explorer.undo()
    assert (explorer.dataset.degree, explorer.dataset.t_end) == (1, 300)


def test_a_setup_alone_checks_its_values_and_moves_its_controls():
    setup = widgets.Setup(FORK)
    sliders, changes = widgets.AlphaSliders(setup), heard(setup)
    setup.network = FORK.with_alpha("J", 0.1)
    assert control(sliders, "α → 2").value == 0.1
    assert {"network", "scaled_network", "revision"} <= changes.keys()
    with pytest.raises(ValueError, match="flux"):
        setup.update(network=FORK, flux="nonsense")
    assert (setup.revision, setup.options, setup.network == FORK) == (1, {}, False)
    setup.network = nd.gallery.network("crossing")
    assert control(sliders, "α from").value == "west"


@pytest.mark.parametrize(
    "options",
    [
        {"cells": 10, "dt": 0.002},
        {"dx": 0.1, "times": 7, "positions": 3, "coefficients": True},
        {"cells": {"1": 5}, "times": [0.2, 0.9], "limiter": "bounds"},
    ],
)
def test_the_options_of_a_results_setup_give_it_again(options):
    setup = widgets.Setup(first := nd.solve(FORK, 1, **options))
    xr.testing.assert_identical(nd.solve(setup.scaled_network, 1, **setup.options), first)
    assert ("dt" in setup.options) == ("dt" in options)


def test_a_failing_callback_shows_and_stops_nothing(explore):
    explorer, later = explore(FORK, 1, cells=4), []

    def fail(_):
        raise KeyError("<mine>")

    for source, name in ((explorer, "dataset"), (explorer.selection, "road")):
        source.observe(fail, name)
        source.observe(lambda change: later.append(change.name), name)
    with pytest.warns(UserWarning, match="callback on 'dataset' raised KeyError"):
        control(explorer, "flux").value = "fifo"
    assert "KeyError: &#x27;&lt;mine&gt;" in text(explorer)
    with pytest.warns(UserWarning, match="callback on 'road'"):
        explorer.selection.road = "3"
    assert (later, explorer.dataset.flux) == (["dataset", "road"], "fifo")
    explorer.unobserve(fail, "dataset")
    explorer.flux = "max-flow"
    assert "KeyError" not in text(explorer)


def test_a_callback_may_edit_and_sees_the_views_up_to_date(explore):
    explorer, seen = explore(FORK, 4, cells=10, time=1), []
    explorer.pin()
    explorer.observe(lambda _: setattr(explorer, "flux", "fifo"), "alpha")
    explorer.observe(lambda _: seen.append(explorer.describe()), "time")
    explorer.alpha = 0.3
    explorer.view, explorer.time = "map", 2
    xr.testing.assert_identical(
        explorer.dataset, nd.solve(FORK.with_alpha("J", 0.3), 4, cells=10, flux="fifo")
    )
    assert (explorer.baseline.flux, seen) == ("fifo", [explorer.describe()])


@pytest.mark.parametrize("in_a_kernel", [False, True])
@pytest.mark.parametrize("acts", ["reads", "sets"])
def test_a_callback_may_act_during_a_slow_solve(explore, monkeypatch, acts, in_a_kernel):
    explorer, called = explore(FORK, 4, cells=10), threading.Event()

    def slow(network, *args, progress, **options):
        while not called.wait(0.01):
            progress(0.5)
        return nd.solve(network, *args, **options)

    def act(change):
        if "%" in change.new:
            called.set()
            assert (
                explorer.dataset if acts == "reads" else setattr(explorer, "flux", "fifo") is None
            )

    async def drag():
        control(explorer, "α → 2").value = 0.3
        while explorer.setup.busy:
            await asyncio.sleep(0.01)

    monkeypatch.setattr(solving, "solve", slow)
    explorer.setup.observe(act, "busy")
    edit = (asyncio.run, drag()) if in_a_kernel else (setattr, explorer, "alpha", 0.3)
    ThreadPoolExecutor(1).submit(*edit).result(60)
    flux = "fifo" if acts == "sets" else "alpha-inside"
    expected = nd.solve(FORK.with_alpha("J", 0.3), 4, cells=10, flux=flux)
    xr.testing.assert_identical(explorer.dataset, expected)
    assert explorer.setup.error == ""


def test_a_view_takes_another_result_clock_and_selection():
    ds, ramp = nd.solve(FORK, 4, cells=4), nd.solve(RAMP, 600, cells=4, times=7)
    plot = widgets.RoadPlot(ds)
    changes = heard(plot)
    plot.dataset = ramp
    assert (changes["dataset"] is ramp, plot.selection.junction) == (True, "merge")
    control(plot, "time (s)").value = 3
    assert plot.describe().startswith("RoadPlot at t = 300 s")
    old, plot.clock = plot.clock, widgets.Clock(time=500)
    old.time = 100
    assert plot.describe().startswith("RoadPlot at t = 500 s")
    for name, value in (
        ("dataset", ds.density),
        ("selection", widgets.Selection(ds)),
        ("clock", 1),
    ):
        with pytest.raises(ValueError, match=r"\w"):
            setattr(plot, name, value)
    assert plot.dataset is ramp


def test_only_the_mark_gives_a_towns_settings(explore):
    noted = replace(FORK, units=("km", "h"), notes=["For week 3."])
    assert explore(noted, 1, cells=4).flux == "alpha-inside"
    assert explore(nd.Network.from_json(noted.to_json()), 1, cells=4).flux == "alpha-inside"
    assert explore(replace(FORK, town=True), 1, cells=4).flux == "fifo"
