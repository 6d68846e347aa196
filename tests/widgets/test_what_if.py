"""Edits, the baseline and the indicators, without a browser."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from support import ROOT, control, headline, text, widgets_in

import netdg_explore as nd
from netdg_explore._figures import static
from netdg_explore.widgets._state import scenario, solving

STREET = nd.Triangular(20, 0.5, 0.15)
ROAD = nd.Network(
    [nd.Road("a", 1000, diagram=STREET, upstream=nd.Demand(nd.Piecewise([2400], [0.3, 0])))],
    units=("m", "s"),
)


@pytest.fixture(scope="module")
def town():
    return nd.read_gmns(ROOT / "notebooks/river-town", duration=0.5, quiet=True)


def test_the_verdict_on_a_closure_is_that_of_queueing_theory(explore):
    explorer = explore(ROAD, 3600)
    assert headline(explorer)["trip time"] == ("50 s", "same", "")
    control(explorer, "during").value = (10, 20)
    control(explorer, "close").click()
    # 180 vehicles queue in 600 s, and clear in 900 s more: 135,000 s among 720 vehicles.
    assert headline(explorer) == {
        "total time": ("47.5 veh h", "worse", "+37.5 veh h"),
        "delay": ("37.5 veh h", "worse", "+37.5 veh h"),
        "trip time": ("237 s", "worse", "+187 s"),
        "arrived": ("720", "same", "no change"),
    }
    assert 600 < explorer.time < 1200
    control(explorer, "% left").value = 40  # Now 60 queue, and clear in 300 s.
    assert headline(explorer)["delay"][2] == "+7.5 veh h"
    control(explorer, "reopen").click()
    assert headline(explorer)["delay"][1:] == ("same", "no change")
    assert explorer.setup.network == ROAD


def test_shutting_traffic_out_is_never_a_gain(explore):
    explorer = explore(ROAD, 1800)
    control(explorer, "during").value = (0, 60)
    control(explorer, "close").click()
    assert [trend for _, trend, _ in headline(explorer).values()] == ["worse"] * 3


def test_undo_takes_back_one_gesture_and_skips_what_was_refused(explore, monkeypatch):
    monkeypatch.setattr(scenario, "_ONE_GESTURE_SECONDS", 1e9)
    explorer = explore("jammed-branch", cells=10)
    first = explorer.dataset
    for share in (0.7, 0.6, 0.5):
        control(explorer, "α → 2").value = share
    control(explorer, "flux").value = "fifo"
    with pytest.raises(ValueError, match="unknown"):
        explorer.flux = "psychic"
    control(explorer, "undo").click()
    assert (explorer.dataset.flux, control(explorer, "α → 2").value) == ("alpha-inside", 0.5)
    explorer.undo()
    xr.testing.assert_identical(explorer.dataset, first)
    assert control(explorer, "undo").disabled


def test_the_script_reproduces_the_baseline_and_every_figure(explore, town, monkeypatch):
    explorer = explore(town, 0.6, flux="fifo", cells=3, times=13)
    control(explorer, "demand ×").value = 0.8
    control(explorer, "add a signal").click()
    control(explorer, "narrow").click()
    control(explorer, "routing").value = "reactive"
    explorer.selection.road = "A2-B2"
    control(explorer, "route from here").click()
    explorer.selection.road, explorer.quantity = "old bridge", "change"
    assert explorer.selection.route == ("A2-B2", "B2-C2", "old bridge")
    drawn = []
    monkeypatch.setattr(static, "single", lambda panel, *_: drawn.append(panel) or Mock())
    exec(explorer.code, scope := {})
    xr.testing.assert_equal(scope["ds"], explorer.dataset)
    xr.testing.assert_equal(scope["baseline"], explorer.baseline)
    shown = [panel for row in explorer._picture() for panel in row]
    [[shown[0]]] = widgets_in(explorer, nd.widgets.NetworkMap)[0]._picture(size=1)  # As the twin.
    assert len(drawn) == 3
    for ours, theirs in zip(shown, drawn, strict=True):
        for name, layer in theirs.layers.items():
            for field, value in vars(layer).items():
                np.testing.assert_array_equal(value, getattr(ours.layers[name], field))
    control(explorer, "unpin baseline").click()
    assert explorer.quantity == "delay"


def test_the_worst_roads_are_those_of_the_summary(explore, town):
    explorer = explore(town, 0.5, flux="fifo")
    table = nd.summary(explorer.dataset)[:-1]
    worst = widgets_in(explorer, w.Select)[-1]
    lost = (table.delay + table.queue_time).nlargest(len(worst.options))
    assert [name for _, name in worst.options] == lost.index.tolist() != []
    assert explorer.time > 0
    worst.index = 1
    assert explorer.selection.road == lost.index[1]


@pytest.fixture
def slowly(monkeypatch):
    """Make edits as in a kernel, before any solve can end. It gives the α of each solve begun."""

    def run(explorer, edits):
        gate, begun = threading.Event(), []

        def held_up(network, *args, **options):
            begun.append(network.junctions[0].alpha[0][0])
            assert gate.wait(30)
            return nd.solve(network, *args, **options)

        async def as_in_a_kernel():
            edits()
            gate.set()
            while explorer.setup.busy:
                await asyncio.sleep(0.01)

        monkeypatch.setattr(solving, "solve", held_up)
        explorer.setup.live = True  # A busy machine may have found the opening solve slow.
        with ThreadPoolExecutor(1) as apart:  # Playwright may hold this thread's event loop.
            apart.submit(asyncio.run, as_in_a_kernel()).result()
        return begun

    return run


def test_a_control_that_moves_while_a_cell_waits_loses_no_edit(explore, monkeypatch):
    """A kernel may run the control's handler on a thread of its own."""
    explorer, begun = explore("jammed-branch", cells=10), threading.Event()

    def held_up(network, *args, progress, **options):
        while network.junctions[0].alpha[0][0] != 0.3:  # Until the slider's edit stops it.
            begun.set()
            progress(0)
        return nd.solve(network, *args, **options)

    def move():
        assert begun.wait(30)
        control(explorer, "α → 2").value = 0.3

    monkeypatch.setattr(solving, "solve", held_up)
    with ThreadPoolExecutor(1) as handler:
        moved = handler.submit(move)
        explorer.flux = "fifo"
        moved.result()
    expected = nd.gallery.network("jammed-branch").with_alpha("J", 0.3)
    xr.testing.assert_identical(explorer.dataset, nd.solve(expected, 4, cells=10, flux="fifo"))
    assert explorer.setup.error == ""


def test_a_slow_solve_leaves_the_controls_free_and_the_newest_edit_wins(explore, slowly):
    explorer = explore("jammed-branch", cells=10)

    def drag():
        for share in (0.1, 0.2, 0.3):
            control(explorer, "α → 2").value = share
        assert (control(explorer, "α → 3").value, explorer.setup.revision) == (0.7, 0)
        assert "solving" in text(explorer)

    assert slowly(explorer, drag) == [0.1, 0.3]
    assert (explorer.setup.revision, explorer.alpha[0, 0]) == (1, 0.3)


@pytest.mark.parametrize(
    ("edits", "kept"),
    [
        ({"limiter": 0}, "auto"),
        ({"stepper": "euler", "limiter": 0}, "euler"),
        ({"stepper": "euler", "limiter": 0, "degree": 2}, "euler"),
    ],
)
def test_a_refused_edit_spares_an_earlier_one_that_was_still_solving(explore, slowly, edits, kept):
    explorer = explore("jammed-branch", cells=10)

    def shown():
        return [control(explorer, name).value for name in ("stepper", "limiter", "degree")]

    slowly(explorer, lambda: [setattr(control(explorer, k), "value", v) for k, v in edits.items()])
    assert "outside [0, 1]" in text(explorer)
    assert shown() == [kept, "minmod", 1]
    expected = nd.solve(nd.gallery.network("jammed-branch"), 4, cells=10, stepper=kept)
    xr.testing.assert_equal(explorer.dataset.density, expected.density)
    explorer.undo()
    assert (shown(), explorer.setup.past) == (["auto", "minmod", 1], ())


def test_a_fault_in_drawing_a_slow_solve_is_shown(explore, slowly):
    explorer = explore("jammed-branch", cells=10)
    explorer.setup.observe(lambda _: 1 / 0, "revision")
    slowly(explorer, lambda: setattr(control(explorer, "α → 2"), "value", 0.1))
    assert "ZeroDivisionError" in text(explorer)


def test_a_screen_that_is_built_again_can_go_back_to_the_opening_mesh(explore):
    explorer = explore("jammed-branch", cells=33)
    control(explorer, "cells").value = 40
    explorer._rest()
    explorer._wake()
    explorer.reset()
    assert control(explorer, "cells").value == 33


def test_a_route_that_does_not_exist_is_explained_on_screen(explore):
    explorer = explore("jammed-branch")
    explorer.selection.road = "2"
    control(explorer, "route from here").click()
    explorer.selection.road = "3"
    [error] = (html for html in widgets_in(explorer, w.HTML) if "No route" in html.value)
    assert error.layout.display is None
