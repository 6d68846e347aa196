"""The widgets in real JupyterLab, worked with the mouse and the keyboard."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from lab import (
    AS_ROOT,
    choose,
    free_port,
    labelled,
    nudge,
    patch_of,
    place_of,
    private_jupyter,
    server,
    until,
)
from playwright.sync_api import expect
from support import ROOT

from netdg_explore._figures import style

IMPORT = "import netdg_explore as nd\n"


def redraws(page, action, figure=0):
    """Check that an action changes the curves of a figure."""
    shapes = f"""() => [...document.querySelectorAll('.bqplot.figure')[{figure}]
        ?.querySelectorAll('path.line') ?? []].map(path => path.getAttribute('d')).join('')"""
    page.wait_for_function(shapes)
    page.wait_for_timeout(500)  # bqplot lays a new figure out once more, after a pause.
    before = page.evaluate(shapes)
    action()
    page.wait_for_function(f"before => ![before, ''].includes(({shapes})())", arg=before)


def test_the_papers_experiment(lab):
    lab.run(IMPORT + "e = nd.explore('jammed-branch', time=1)\ne")
    page = lab.page
    redraws(page, lambda: nudge(page, "α → 2"))
    expect(labelled(page, "α → 3")).to_contain_text("0.26")
    redraws(page, lambda: choose(page, "flux", "max-flow"))
    page.get_by_role("button", name="view", exact=True).click()
    redraws(page, lambda: choose(page, "show", "flow"))
    redraws(page, lambda: nudge(page, "time", "ArrowRight"))
    assert lab.python("[e.alpha.tolist(), e.dataset.flux, e.time]") == [
        [[0.74], [0.26]],
        "max-flow",
        1.04,
    ]

    page.locator(".netdg select[title=Speed], .netdg [title=Speed] select").select_option(
        label="2×"
    )
    redraws(page, page.locator(".widget-play button").first.click)
    nudge(page, "α → 2")
    expect(labelled(page, "α → 3")).to_contain_text("0.27")
    assert lab.python("e.clock.playing")
    page.locator(".widget-play button").first.click()

    choose(page, "compare", "alpha-outside")
    expect(page.locator(".mainheading", has_text="α-outside")).to_be_visible()
    page.get_by_role("button", name="space–time").click()
    expect(page.locator(".bqplot image")).to_have_count(2)
    page.get_by_role("button", name="code", exact=True).click()
    expect(page.locator(".netdg-code")).to_contain_text("flux='max-flow'")
    page.get_by_role("button", name="reset").click()
    expect(page.locator(".netdg-code")).to_contain_text("flux='alpha-inside'")


@pytest.mark.long
def test_the_folded_controls(lab):
    lab.run(IMPORT + "e = nd.explore('signalised-corridor', time=45)\ne")
    page = lab.page
    for fold, sliders in {
        "traffic": ["density", "arrivals", "demand ×"],
        "signal": ["cycle", "offset", "from", "until"],
    }.items():
        page.get_by_text(fold, exact=True).click()
        for label in sliders:
            redraws(page, lambda label=label: nudge(page, label, "ArrowRight"))
    page.get_by_text("numerics").click()
    for label, option in {
        "degree": "2",
        "cells": "20",
        "stepper": "ab3",
        "limiter": "bounds",
        "junction": "signal 2",
    }.items():
        redraws(page, lambda label=label, option=option: choose(page, label, option))
    redraws(page, lambda: choose(page, "road", "block 4"))
    choose(page, "flux here", "fifo")
    choose(page, "limiter", "none")
    expect(page.locator(".netdg-error:visible")).to_contain_text("outside [0, 0.15]")
    expect(labelled(page, "limiter").locator("select")).to_have_value("bounds")
    assert lab.python("e.setup.network.junction('signal 3').flux") == "fifo"
    page.get_by_role("button", name="reset").click()


THROTTLED = """
@nd.register_flux("throttled")
def throttled(demand, supply, alpha, priority, flows, share=0.5):
    for j in range(len(supply)):
        flows[j, 0] = share * min(alpha[j, 0] * demand[0], supply[j])
e = nd.explore("jammed-branch", flux="throttled", cells=10, time=1)
e"""


@pytest.mark.long
def test_the_parts_of_a_scheme_have_controls(lab):
    lab.run(IMPORT + THROTTLED)
    page = lab.page
    redraws(page, lambda: nudge(page, "share"))
    page.get_by_text("numerics").click()
    redraws(page, lambda: choose(page, "cell flux", "lax-friedrichs"))
    redraws(page, lambda: choose(page, "end cells", "unlimited"))
    assert lab.python("[e.dataset.flux, e.dataset.cell_flux, e.dataset.end_cells]") == [
        "throttled(share=0.49)",
        "lax-friedrichs",
        "unlimited",
    ]
    # The rule for the end cells belongs to minmod, and goes with it.
    redraws(page, lambda: choose(page, "limiter", "bounds"))
    expect(labelled(page, "end cells")).to_have_count(0)


def test_a_fast_drag_queues_no_stale_solves(lab):
    slowed = """
import time
e = nd.explore('jammed-branch', time=1)
solves = []
e.setup.observe(lambda _: (solves.append(e.alpha[0, 0]), time.sleep(0.5)), 'revision')
e"""
    lab.run(IMPORT + slowed)
    page = lab.page
    labelled(page, "α → 2").locator(".noUi-handle").evaluate("""async handle => {
        for (let k = 0; k < 50; k++) {
            handle.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'}));
            await null;
        }
    }""")
    expect(labelled(page, "α → 3")).to_contain_text("0.75")
    lab.python("e.dataset.flux")  # On a busy machine, the last solve is in the background.
    solves = lab.python("solves")
    assert solves[-1] == 0.25
    assert len(solves) < 5


def test_showing_a_value_between_slider_steps_does_not_change_it(lab):
    lab.run(IMPORT + "e = nd.explore('jammed-branch', time=1)\ne")
    redraws(lab.page, lambda: lab.python("setattr(e, 'alpha', 1 / 3)"))
    lab.page.wait_for_timeout(500)
    assert lab.python("e.alpha[0, 0]") == 1 / 3


@pytest.mark.long(but="Light")
@pytest.mark.parametrize("theme", ["JupyterLab Dark", "JupyterLab Light"])
def test_every_view_fits_on_one_screen(lab, theme, long):
    lab.run(IMPORT + "e = nd.explore('crossing')\ne")
    lab.command("apputils:change-theme", theme=theme)
    page = lab.page
    for compare in (None, "fifo") if long else ("fifo",):
        for view in ("roads", "details", "map", "space-time", "code"):
            lab.python(f"[setattr(e, 'compare', {compare!r}), setattr(e, 'view', {view!r})]")
            page.wait_for_timeout(600)
            room, box = (
                page.locator(name).first.bounding_box() for name in (".jp-Notebook", ".netdg")
            )
            assert box["height"] < room["height"] - 40, (view, compare)
            expect(page.get_by_role("button", name="export")).to_be_in_viewport(ratio=1)
            assert page.locator(".netdg").first.evaluate("e => e.scrollWidth <= e.clientWidth + 1")


@pytest.mark.long
@pytest.mark.parametrize("width", [900, 1920])
def test_the_explorer_fits_its_width(lab, width, request):
    page = lab.page
    request.addfinalizer(lambda: page.set_viewport_size({"width": 1366, "height": 768}))
    page.set_viewport_size({"width": width, "height": 1080})
    lab.run(IMPORT + "e = nd.explore('crossing', time=200)\ne.view = 'details'\ne")
    parts = page.locator(
        ".netdg :is(.bqplot.figure, .netdg-canvas, select, .widget-button):visible"
    )
    expect(page.locator(".netdg .bqplot.figure:visible")).to_have_count(4)
    page.wait_for_timeout(1000)
    room, boxes = (
        page.locator(".netdg-explorer").bounding_box(),
        [p.bounding_box() for p in parts.all()],
    )
    low = np.array([[box["x"], box["y"]] for box in boxes])
    high = low + [[box["width"], box["height"]] for box in boxes]
    overlaps = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low) > 1).all(axis=2)
    assert overlaps.sum() == len(boxes)
    assert high[:, 0].max() == pytest.approx(room["x"] + room["width"], abs=5)
    assert all(
        figure.bounding_box()["width"] > 200 for figure in page.locator(".bqplot.figure").all()
    )
    assert page.locator(".netdg .widget-button:visible:not([title])").count() == 0


def test_running_a_cell_again_frees_the_old_explorer_until_it_is_shown(lab):
    count = "len(__import__('ipywidgets').widgets.widget._instances)"
    lab.run(IMPORT + "kept = []", "kept.append(nd.explore('jammed-branch', time=1))\nkept[-1]")
    page = lab.page
    redraws(page, page.locator(".widget-play button").first.click)
    widgets = lab.python(count)
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    for _ in range(2):
        lab.command("notebook:run-cell")
    assert lab.python(f"[len(kept), {count}, kept[0].clock.playing]") == [3, widgets, False]
    lab.run("kept[0].alpha, kept[0].time = 0.5, 1\nkept[0]")
    redraws(page, lambda: nudge(page, "α → 2"))
    expect(labelled(page, "α → 3")).to_contain_text("0.51")
    redraws(page, page.locator(".widget-play button").first.click)
    lab.run("import ipywidgets\nipywidgets.VBox([kept[1]])")
    redraws(page, lambda: nudge(page, "α → 2"))
    assert not lab.python("kept[0].clock.playing")


def test_markup_in_a_name_shows_as_text(lab):
    lab.run(
        IMPORT
        + """names = ['<b id=bad>a</b>', '<s>$x^2$', '<img id=bad>']
roads = [nd.Road(name, 1, initial=0.4) for name in names]
network = nd.Network(roads, [nd.Junction('<u id=bad>', names[:1], names[1:], 0.5)])
display(nd.explore(network, 1), nd.widgets.JunctionLab(network))"""
    )
    expect(labelled(lab.page, "α → <s>$x^2$")).to_have_count(2)
    expect(lab.page.locator(".netdg-table")).to_contain_text("<b id=bad>a</b>")
    lab.page.wait_for_timeout(1000)
    expect(lab.page.locator("#bad, .netdg s, .netdg mjx-container")).to_have_count(0)


def test_the_keyboard_reaches_every_control(lab):
    lab.run(IMPORT + "e = nd.explore('signalised-corridor')\ne")
    page = lab.page
    page.locator(".widget-play button").first.focus()
    for _ in range(90):
        page.evaluate("document.activeElement.dataset.reached = 'yes'")
        if not page.evaluate("Boolean(document.activeElement.closest('.netdg'))"):
            break
        if page.evaluate("document.activeElement.matches('.netdg-fold > button')"):
            page.keyboard.press("Enter")
            expect(page.locator(":focus")).to_contain_class("mod-active")
        page.keyboard.press("Tab")
    controls = ".netdg :is(button, select, input, .noUi-handle):visible:not(:disabled)"
    expect(page.locator(".netdg-fold > .mod-active")).to_have_count(6)
    assert page.locator(controls).count() > 40
    expect(page.locator(f"{controls}:not([data-reached])")).to_have_count(0)
    # JupyterLab would take this key, and go to the next cell.
    redraws(page, lambda: labelled(page, "degree").locator("select").press("ArrowUp"))


def test_a_restart_leaves_one_line(lab):
    lab.run(IMPORT + "nd.explore('jammed-branch')")
    expect(labelled(lab.page, "α → 2")).to_be_visible()
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    marks = """[...document.querySelectorAll('.jupyter-widgets-disconnected')]
        .map(part => getComputedStyle(part, '::before').content).filter(text => text !== 'none')"""
    wanted = ['"The kernel has stopped or restarted. Run this cell again."']
    assert until(lambda: lab.page.evaluate(marks) == wanted)


@pytest.mark.long
def test_the_junction_lab_and_the_diagram(lab):
    lab.run(IMPORT + "nd.widgets.JunctionLab()", "nd.widgets.DiagramPlot()")
    page = lab.page
    redraws(page, lambda: nudge(page, "ρ on 1"), figure=1)
    redraws(page, lambda: nudge(page, "α → 2"), figure=1)
    redraws(page, lambda: choose(page, "threshold", "alpha-outside"))
    expect(page.locator(".netdg-table")).to_contain_text(f"{0.74 * 0.29 * 0.71:.4f}")
    redraws(page, lambda: nudge(page, "v_max"), figure=2)


def painted_at(page, colour, figure, ticks):
    """Where a figure has a colour, in the units of its axes. `ticks` names two on each axis."""
    assert until(lambda: len(patch_of(page, colour, ".bqplot.figure", figure)) > 30)
    pixels, found = patch_of(page, colour, ".bqplot.figure", figure), []
    for side, values in enumerate(ticks):
        axis = page.locator(".bqplot.figure").nth(figure).locator("g.axis").nth(side)
        marks = [axis.locator(".tick", has=page.get_by_text(v, exact=True)) for v in values]
        places = [mark.locator("line").bounding_box()["xy"[side]] for mark in marks]
        found.append(np.polyval(np.polyfit(places, list(map(float, values)), 1), pixels[:, side]))
    return found


def test_the_riemann_lab_paints_the_shock_where_theory_puts_it(lab):
    lab.run(IMPORT + "nd.widgets.RiemannLab(0.1, 0.5)")
    page, (red, green) = lab.page, style.ROAD_COLOURS[:2]

    def line_misses(speed):
        time, place = painted_at(page, red, 1, [("0", "1"), ("0", "1")])
        return abs(np.polyfit(time, place, 1) - [speed, 0]).max()

    def profile_misses(right, speed):
        x, rho = painted_at(page, style.ROAD_COLOURS[7], 2, [("0", "1"), ("0", "1")])
        away = abs(x - 0.6 * speed) > 0.1
        return abs(rho - np.where(x < 0.6 * speed, 0.1, right))[away].max()

    for right, speed in ((0.5, 0.4), (0.7, 0.2)):
        expect(labelled(page, "right")).to_contain_text(str(right))
        expect(page.locator(".netdg-chosen")).to_contain_text(f"slope, {speed}.")
        page.wait_for_timeout(1000)
        assert until(lambda speed=speed: line_misses(speed) <= 0.03)
        assert until(lambda right=right, speed=speed: profile_misses(right, speed) < 0.02)
        for _ in range(20):
            nudge(page, "right", "ArrowRight")
    labelled(page, "left").locator(".noUi-handle").press("End")
    expect(page.locator(".netdg-chosen")).to_contain_text("opens into a fan")
    assert until(lambda: len(patch_of(page, green, ".bqplot.figure")) > 10)
    redraws(page, lambda: nudge(page, "time"), figure=2)


@pytest.mark.long
def test_the_dg_lab_paints_each_cells_polynomial(lab):
    lab.run(IMPORT + "nd.widgets.DGLab(lambda x: 0.2 + 0.6 * x, cells=2, degree=0, limiter=None)")
    page = lab.page

    def misses(shape):
        page.wait_for_timeout(1000)
        x, rho = painted_at(page, style.ROAD_COLOURS[0], 0, [("0", "1"), ("0", "1")])
        return np.quantile(abs(rho - shape(x)), 0.7)  # The dashed means have this colour too.

    assert until(lambda: misses(lambda x: np.where(x < 0.5, 0.35, 0.65)) < 0.015)
    redraws(page, lambda: choose(page, "degree", "1"))
    assert until(lambda: misses(lambda x: 0.2 + 0.6 * x) < 0.015)
    redraws(page, lambda: nudge(page, "time", "PageUp"))
    for label, option in {"cells": "8", "limiter": "minmod"}.items():
        redraws(page, lambda label=label, option=option: choose(page, label, option))


def test_a_first_run_says_that_it_compiles(lab, tmp_path):
    """An empty cache for one degree's kernels takes the path of a first run, in less time."""
    cold = f"""import numba
nd.solve(nd.gallery.network("jammed-branch"), 1)
numba.config.CACHE_DIR, usual = {str(tmp_path)!r}, numba.config.CACHE_DIR
try:
    display(nd.explore("jammed-branch", degree=3))
finally:
    numba.config.CACHE_DIR = usual"""
    lab.fill(IMPORT + cold)
    lab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(lab.page.get_by_text("Compiling the solver")).to_be_visible()
    expect(labelled(lab.page, "α → 2")).to_be_visible(timeout=180_000)
    expect(lab.page.get_by_text("Compiling the solver")).to_have_count(0)


def test_the_tour_shows_pictures_until_it_is_run(lab):
    shutil.copy(ROOT / "notebooks/01-tour.ipynb", lab.root)
    lab.open("01-tour.ipynb", new_page=False)
    expect(lab.page.locator(".jp-RenderedImage img")).to_have_count(3)
    solution = lab.page.locator("details p", has_text="exactly its quarter")
    expect(solution).to_be_hidden()
    lab.page.get_by_text("Solution", exact=True).first.click()
    expect(solution).to_be_visible()
    lab.run_all()
    labelled(lab.page, "α → 2").scroll_into_view_if_needed()
    redraws(lab.page, lambda: nudge(lab.page, "α → 2"), figure=1)
    first, second = (lab.page.locator(".netdg-result pre").nth(k) for k in (0, 1))
    expect(first).to_have_text("Road 3 ends with 0.125 vehicles.")
    expect(first).to_be_visible()
    expect(second).to_be_hidden()
    lab.page.get_by_text("# Solution 2 in code").first.click()
    expect(second).to_be_visible()


@pytest.mark.long
def test_the_page_under_voila(session, tmp_path):
    port, page = free_port(), session.page.context.browser.new_page()
    command = [
        sys.executable,
        "-m",
        "netdg_explore",
        "page",
        "--no-browser",
        f"--port={port}",
        "--Voila.ip=127.0.0.1",
    ]
    with server(command, port, env=private_jupyter(tmp_path), cwd=ROOT):
        page.goto(f"http://127.0.0.1:{port}")
        redraws(page, lambda: nudge(page, "time", "ArrowRight"))
        redraws(page, lambda: nudge(page, "α → 2"))
        choose(page, "scenario", "A motorway on-ramp")
        expect(page.get_by_text("Who waits")).to_be_visible()
        expect(page.get_by_text("distance from junction merge")).to_be_visible()
        expect(page.locator(".netdg-side")).to_have_css("padding-right", "8px")
        page.get_by_role("button", name="map", exact=True).click()
        page.get_by_text("what if").click()
        page.get_by_role("button", name="close", exact=True).click()
        page.mouse.move(*place_of(page, style.CLOSED))
        expect(page.locator(".netdg-tip")).to_contain_text("veh/m")
        page.close()


@pytest.mark.long
def test_binders_workspace_opens_the_tour(session, tmp_path):
    env, port = private_jupyter(tmp_path) | {"JUPYTER_TOKEN": os.urandom(16).hex()}, free_port()
    jupyter = [sys.executable, "-m", "jupyterlab"]
    workspace = ROOT / "binder/tour.jupyterlab-workspace"
    subprocess.run([*jupyter, "workspaces", "import", workspace], env=env, check=True)
    (tmp_path / "notebooks").mkdir()
    shutil.copy(ROOT / "notebooks/01-tour.ipynb", tmp_path / "notebooks")
    page = session.page.context.browser.new_page()
    with server(
        [*jupyter, "--no-browser", f"--port={port}", *AS_ROOT], port, env=env, cwd=tmp_path
    ):
        page.goto(f"http://127.0.0.1:{port}/lab?token={env['JUPYTER_TOKEN']}")
        expect(page.get_by_role("heading", name="A five-minute tour")).to_be_visible()
        page.close()
