"""A notebook test can see what a view draws, and a saved notebook keeps a picture of it."""

import base64
import io
import os
import subprocess
import sys

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from PIL import Image
from support import ROOT, ring, wave

import netdg_explore as nd
from netdg_explore import widgets

FORK = nd.gallery.network("jammed-branch")
VIEWS = {
    "RoadPlot": widgets.RoadPlot,
    "ErrorTrace": widgets.ErrorTrace,
    "NetworkMap": widgets.NetworkMap,
    "SpaceTimePlot": widgets.SpaceTimePlot,
    "Trace": lambda ds, clock: widgets.Trace(ds, lambda ds: ds.entered, clock=clock),
}


def described(kind, ds, time=1):
    view = VIEWS[kind](ds, clock=widgets.Clock(time=time))
    try:
        return view.describe()
    finally:
        view.close()


@pytest.mark.parametrize("kind", VIEWS)
def test_a_description_changes_with_the_picture_and_not_with_round_off(kind):
    # Under max-flow, many of the values are exact fractions such as 1/16, which lie on ties.
    ds = nd.solve(FORK, 4, cells=30, flux="max-flow")
    usual = described(kind, ds)
    for factor in (1 - 1e-11, 1 + 1e-11):
        noisy = ds.copy(data={name: values * factor for name, values in ds.data_vars.items()})
        assert described(kind, noisy) == usual
    moved = nd.solve(FORK.with_alpha("J", 0.74), 4, cells=30, flux="max-flow")
    assert usual not in (described(kind, moved), described(kind, ds, time=1.04))


def test_round_off_alone_is_described_as_zero():
    trace = widgets.Trace(nd.solve(FORK, 4, cells=30), nd.conservation_residual)
    assert set(trace.describe().splitlines()[-1].split(":")[1]) <= set("0., fromt")


def test_the_figures_are_those_of_the_exact_solution(explore):
    """At first, road 1 is jammed on its second half. Road 3 then gets a quarter of 1/4."""
    explorer = explore("jammed-branch", time=0, panels={"in": lambda ds: ds.inflow})
    assert "  1: 0.000 0.000 0.500 1.000 1.000, from 0.000 to 1.000" in explorer.describe()
    assert explorer.data["in"]["result"].sel(curve="3")[0] == pytest.approx(1 / 16)


def test_the_junctions_roads_lie_above_their_curves_for_both_fluxes(explore):
    explorer = explore("jammed-branch", compare="max-flow", time=0.4, cells=20)
    for panel, ds in (
        ("junction", explorer.dataset),
        ("other-junction", explorer.compared_dataset),
    ):
        roads, dots = explorer.data[panel]["roads"], explorer.data[panel]["vehicles"]
        np.testing.assert_allclose(roads, ds.density.sel(time=0.4).values.ravel())
        assert dots.size == 20  # The one vehicle, at 0.05 for each dot.
    assert "3" not in explorer.data["other-junction"]["vehicles"].road


@pytest.mark.parametrize("network", [ring(wave), nd.Network([nd.Road("alone", 1, initial=0.3)])])
def test_a_ring_and_a_lone_road_are_drawn_as_in_the_plot(explore, network):
    data = explore(network, 1, cells=8).data
    np.testing.assert_allclose(
        data["junction"]["roads"], data["roads"]["roads"][:, 1:-1].values.ravel()
    )


def test_the_junctions_roads_follow_the_selection(explore):
    explorer = explore("signalised-corridor", cells=5)
    explorer.selection.junction = "signal 3"
    assert set(explorer.data["junction"]["roads"].road.values) == {"block 3", "block 4"}


FAULTS = {
    "none": "",
    "the wrong road": (
        "from netdg_explore._figures.profile import Profile as P; at = P.at; "
        "P.at = lambda p, *a, **k: (setattr(p, '_rows', [0, 2, 1]), at(p, *a, **k))[1]"
    ),
    "α ignored": (
        "from netdg_explore.widgets._views.view import View as V; present = V._present; "
        "V._present = lambda v, c: present(v, c and c._replace(frames=v._frames))"
    ),
}


@pytest.mark.long(but="04.*(none|ignored)")
@pytest.mark.parametrize("fault", FAULTS, ids=["none", "wrong road", "alpha ignored"])
@pytest.mark.parametrize("name", ["04-experiment-1", "05-experiment-2"])
def test_nbval_fails_if_a_view_draws_wrongly(name, fault, tmp_path):
    notebook = nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = [c for c in code if "nd.explore(" in c.source or ".describe()" in c.source]
    first = nbformat.v4.new_code_cell(
        f"import netdg_explore as nd; {FAULTS[fault]}", execution_count=1
    )
    notebook.cells.insert(0, first)
    nbformat.write(notebook, tmp_path / "part.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "part.ipynb"]
    env = os.environ | {"PYTEST_ADDOPTS": ""}
    told = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout
    assert ("mismatch 'stdout'" in told, " failed" in told) == (fault != "none",) * 2, told
    assert " passed" in told


def test_a_users_own_box_and_a_network_keep_a_picture():
    cells = [
        "import ipywidgets as w, netdg_explore as nd; fork = nd.gallery.network('jammed-branch')",
        "plot = nd.widgets.RoadPlot(ds := nd.solve(fork, 1, cells=4)); w.HBox([plot])",
        "w.VBox([w.IntSlider(), w.HBox([plot]), nd.widgets.Trace(ds, lambda ds: ds.queue)])",
        "fork",
        "w.VBox([w.IntSlider()])",
        "nd.gallery.network('grid-town')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=300).execute()
    one, two, fork, *plain = (cell.outputs[-1].data for cell in notebook.cells[1:])
    heights = [Image.open(io.BytesIO(base64.b64decode(b["image/png"]))).height for b in (one, two)]
    assert heights[0] < heights[1]
    assert (fork["text/plain"], "image/png" in fork) == (repr(FORK), True)
    assert ["image/png" in bundle for bundle in plain] == [False, False]
