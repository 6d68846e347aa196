"""Each component by itself, and several on one clock and selection."""

from dataclasses import replace

import bqplot as bq
import ipywidgets as w
import numpy as np
import pytest
from support import control, widgets_in

import netdg_explore as nd
from netdg_explore import widgets
from netdg_explore.widgets._views.map_canvas import MapCanvas

COMPONENTS = [
    name for name in widgets.__all__
    if isinstance(getattr(widgets, name), type) and issubclass(getattr(widgets, name), w.Widget)
]  # fmt: skip


@pytest.fixture(scope="module")
def ds():
    return nd.solve(nd.gallery.network("jammed-branch"), 4, cells=30)


@pytest.mark.parametrize("name", COMPONENTS)
def test_each_works_alone_and_closes(name, ds):
    registry = w.widgets.widget._instances
    before = set(registry)
    arguments = {
        "DiagramPlot": [],
        "RiemannLab": [],
        "DGLab": [],
        "Trace": [ds, lambda ds: ds.queue],
    }
    component = getattr(widgets, name)(*arguments.get(name, [ds]))
    has_picture = "image/png" in component._repr_mimebundle_()
    assert has_picture == bool(widgets_in(component, bq.Figure | MapCanvas))
    if has_picture:
        assert all(component.data.values())
        assert len(component.describe().splitlines()) > 2
    component.close()
    assert set(registry) <= before


def test_a_hidden_or_folded_control_is_not_on_show(explore):
    explorer = explore("jammed-branch", cells=5)
    assert not widgets_in(explorer, widgets.SchemeControls)
    assert control(explorer, "degree").value == 1
    widgets_in(explorer, widgets.SchemeControls)[0].layout.display = "none"
    for hidden in ("degree", "routing"):  # The network has no trips to route.
        with pytest.raises(LookupError):
            control(explorer, hidden)


def test_views_follow_one_clock_until_closed(ds):
    clock = widgets.Clock()
    player, plot = widgets.PlayControls(ds, clock=clock), widgets.RoadPlot(ds, clock=clock)
    trace = widgets.ErrorTrace(ds, clock=clock)
    widgets_in(player, w.Play)[0].value = 50
    np.testing.assert_array_equal(widgets_in(plot, bq.Lines)[-1].y[:, 1:-1], ds.density.sel(time=2))
    _, error, _, cursor = widgets_in(trace, bq.Figure)[0].marks
    np.testing.assert_array_equal(error.y, ds.distribution_error.sel(road=["2", "3"]).T)
    assert cursor.x.tolist() == [2, 2]
    trace.close()
    clock.time = 3
    assert (cursor.x.tolist(), control(player, "time").label) == ([2, 2], "3")


def test_the_split_trace_shows_wanted_and_realised_shares(ds):
    _, realised, wanted, _ = widgets_in(widgets.ErrorTrace(ds), bq.Figure)[2].marks
    np.testing.assert_allclose(wanted.y[:, -1], [0.75, 0.25])
    np.testing.assert_allclose(realised.y[:, -1], [11 / 16, 5 / 16], atol=2e-3)


def test_a_green_takes_its_time_from_those_that_it_runs_into():
    green = {"west": (0, 30), "south": (33, 57)}
    network = nd.gallery.network("crossing").with_junction("crossing", signal=nd.Signal(60, green))
    controls = widgets.SignalControls(network)

    def moved(label, value):
        control(controls, label).value = value
        return dict(controls.setup.network.junctions[0].signal.green)

    assert moved("until", 32) == {"west": (0, 32), "south": (33, 57)}
    assert moved("until", 40) == {"west": (0, 40), "south": (40, 57)}
    assert moved("from", 55) == {"west": (55, 40), "south": (40, 55)}
    controls.selection.road = "south"
    assert moved("from", 20) == {"west": (55, 20), "south": (20, 55)}
    controls = widgets.SignalControls(network)
    assert moved("until", 58) == green
    assert "no more time to give" in controls.setup.error


def test_a_new_signal_is_set_in_seconds_whatever_the_unit():
    controls = widgets.SignalControls(replace(nd.gallery.network("crossing"), units=("km", "h")))
    control(controls, "add a signal").click()
    control(controls, "cycle").value = 90
    signal = controls.setup.network.junctions[0].signal
    np.testing.assert_allclose(list(signal.green.values()), np.divide([[0, 45], [45, 90]], 3600))
    control(controls, "remove the signal").click()
    assert controls.setup.network.junctions[0].signal is None


def test_controls_edit_a_setup_that_code_can_follow(ds):
    sliders, seen = widgets.AlphaSliders(ds), []
    sliders.setup.observe(
        lambda _: seen.append(sliders.setup.network.junctions[0].alpha), "revision"
    )
    control(sliders, "α → 3").value = 0.9
    assert seen == [((0.1,), (0.9,))]
    assert control(widgets.SchemeControls(ds), "cells").value == 30


def test_the_junction_lab_shows_table_1_and_the_theorems():
    lab = widgets.JunctionLab()
    control(lab, "ρ on 1").value, control(lab, "ρ on 2").value = 0.5, 0.9
    expected = {"alpha-inside": 0.09 + 0.0625, "alpha-outside": 0.0675 + 0.0625, "max-flow": 0.12}
    assert lab.table.total[list(expected)].to_dict() == pytest.approx(expected)
    regions = widgets_in(lab, bq.Figure)[1].marks[0]
    np.testing.assert_allclose(regions.x.max(axis=1), [0.75, 0.5, 0.5])
    control(lab, "α → 2").value = 0.36
    assert regions.x[0].max() == pytest.approx(0.9)
    assert lab.table.loc["alpha-inside", "E(2)"] == pytest.approx(0)


@pytest.mark.parametrize("flux", nd.flux_names())
def test_the_junction_lab_agrees_with_the_solver(flux):
    run = nd.solve(nd.gallery.network("crossing"), 300, flux=flux, degree=0, cells=10)
    lab = widgets.JunctionLab(run)
    lab.clock.time = 150
    solved = run.turn_flow.sel(time=150).values.reshape(2, 2).T.ravel()
    np.testing.assert_allclose(lab.table.loc[flux].values[:4], solved, atol=1e-14)


def test_the_diagram_follows_its_sliders_and_explains_a_bad_one():
    plot = widgets.DiagramPlot(nd.Triangular(1, 0.25, 1))
    control(plot, "capacity").value = 0.3
    assert widgets_in(plot, bq.Figure)[1].marks[-1].y.max() == pytest.approx(0.3)
    control(plot, "v_max").value = 0.1
    assert "cannot be reached" in plot._error.value
