"""The map and the what-if, worked with the mouse and judged by what is painted."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lab import choose, patch_of, place_of, until
from PIL import Image
from playwright.sync_api import expect
from support import ROOT

import netdg_explore as nd
from netdg_explore._figures import style

IMPORT = "import netdg_explore as nd\n"
# Two signs, 400 m apart on the roads that run east along y = 400, serve as landmarks.
GRID = f"""{IMPORT}
grid = nd.gallery.network("grid-town", size=3).with_road("1,2 east", label="<b id=bad>High St")
grid = grid.with_closure("1,2 east", 0, 900, at=100)
grid = grid.with_closure("3,2 east", 0, 900, at=100, capacity=0.1)
e = nd.explore(grid, 600, cells=5, time=300%s)
e"""


def landmarks(page, nth=0):
    return np.array([place_of(page, sign, nth=nth) for sign in (style.CLOSED, style.NARROWED)])


def come_to(page, expected, nth=0):
    return until(lambda: abs(landmarks(page, nth) - expected).max() < 3)


def test_hover_click_search_and_route(lab):
    lab.run(GRID % "")
    page, chosen = lab.page, lab.page.locator(".netdg-chosen")
    west, east = landmarks(page)
    page.mouse.move(*west)
    tip = page.locator(".netdg-tip")
    expect(tip).to_contain_text("<b id=bad>High St (1,2 east)")
    jam = lab.python("float(e.dataset.density.sel(road='1,2 east', time=300).mean())")
    expect(tip).to_contain_text(f"density{jam:.3g} veh/m")
    page.mouse.click(*(west + east) / 2)
    expect(chosen).to_contain_text("2,2 east")
    page.mouse.click(*(west + (east - west) / 4 - [0, 3]))
    expect(chosen).to_have_text("<b id=bad>High St (1,2 east) at junction 2,2")
    page.get_by_placeholder("a street or a junction").fill("2,1 NORTH")
    page.locator(".netdg-list option", has_text="north").first.click()
    expect(chosen).to_contain_text("2,1 north")
    page.get_by_placeholder("a street or a junction").fill("high")
    page.keyboard.press("Enter")
    expect(chosen).to_contain_text("High St")
    _, east = landmarks(page)  # The search may have scrolled the page.
    page.keyboard.down("Shift")
    page.mouse.click(*east)
    page.keyboard.up("Shift")
    expect(page.locator(".mainheading", has_text="along the route")).to_be_visible()
    expect(page.locator(".bqplot image")).to_be_visible()
    assert lab.python("e.selection.route") == ["1,2 east", "2,2 east", "3,2 east"]
    assert until(lambda: np.ptp(patch_of(page, style.CHOSEN)[:, 0]) > np.ptp(landmarks(page)[:, 0]))
    expect(page.locator("#bad")).to_have_count(0)


def test_two_maps_pan_and_zoom_together_and_let_the_page_scroll(lab):
    lab.run(GRID % ", compare='fifo'", "print('\\n' * 80)")
    page = lab.page
    page.locator(".netdg-canvas").first.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    first, second = landmarks(page), landmarks(page, 1)
    beside, pointer = second[0] - first[0], first.mean(axis=0).round()
    page.mouse.move(*pointer)
    page.mouse.wheel(0, -120)
    zoomed = pointer + (first - pointer) * 2**0.5
    assert come_to(page, zoomed)
    page.mouse.down()
    page.mouse.move(*(pointer + [-20, 50]), steps=4)
    page.mouse.up()
    assert come_to(page, zoomed + [-20, 50])
    assert come_to(page, zoomed + [-20, 50] + beside, nth=1)
    page.get_by_role("button", name="fit").last.click()
    assert come_to(page, first)

    fingers = page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 50), ("touchMove", 60)):
        points = [{"x": pointer[0] + side * reach, "y": pointer[1]} for side in (-1, 1)]
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert until(lambda: abs(np.ptp(landmarks(page)[:, 0]) / np.ptp(first[:, 0]) - 1.5) < 0.03)
    page.get_by_role("button", name="fit").first.click()
    page.wait_for_timeout(400)
    page.mouse.move(*pointer)
    page.mouse.wheel(0, 40)
    assert come_to(page, first - [0, 40])


def test_the_map_plays_while_the_kernel_is_busy(lab):
    lab.run(IMPORT + "e = nd.explore('incident', time=100)\ne.view = 'map'\ne")
    page, flag = lab.page, lab.root / "played"
    expect(page.locator(".netdg-canvas")).to_be_visible()
    wait = f"import os, time\nwhile not os.path.exists({str(flag)!r}): time.sleep(0.05)"
    page.evaluate(
        """code => { jupyterapp.shell.currentWidget.sessionContext.session.kernel
            .requestExecute({code}) }""",
        wait,
    )
    try:
        page.locator(".widget-play button").first.click()
        assert until(lambda: len(patch_of(page, style.CLOSED)) > 60)
        assert until(lambda: len(patch_of(page, style.NARROWED)) > 60)
    finally:
        flag.touch()


@pytest.mark.long
def test_bottlenecks_are_painted_while_they_act(lab):
    lab.run(IMPORT + "e = nd.explore('incident', time=300)\ne.view = 'map'\ne")

    def signs():
        return [len(patch_of(lab.page, sign)) > 60 for sign in (style.CLOSED, style.NARROWED)]

    for time, wanted in {300: [True, False], 450: [False, True], 900: [False, False]}.items():
        lab.python(f"setattr(e, 'time', {time})")
        assert until(lambda wanted=wanted: signs() == wanted)
    lab.page.get_by_role("button", name="space–time").click()
    expect(lab.page.locator(".bqplot.figure:visible image")).to_be_visible()
    place_of(lab.page, style.NARROWED, where=".bqplot.figure")


def test_the_map_follows_the_theme(lab):
    lab.run(IMPORT + "e = nd.explore('jammed-branch')\ne.view = 'map'\ne")
    for theme, empty_road in {"Dark": "#5b6069", "Light": style.EMPTY}.items():
        lab.command("apputils:change-theme", theme=f"JupyterLab {theme}")
        assert until(lambda colour=empty_road: len(patch_of(lab.page, colour)) > 1000)


def test_a_what_if_from_the_first_click_to_the_files(lab):
    folder = str(ROOT / "notebooks/river-town")
    lab.run(
        f"{IMPORT}town = nd.read_gmns({folder!r}, crs='EPSG:32633', quiet=True)\n"
        "e = nd.explore(town, 0.5, routing='shares', dx=0.1)\ne"
    )
    page, indicators = lab.page, lab.page.locator(".netdg-indicators")
    page.locator(".netdg-list option", has_text="B2-C2").click()
    expect(page.locator(".netdg-chosen")).to_contain_text("B2-C2")
    page.get_by_role("button", name="close", exact=True).click()
    place_of(page, style.CLOSED)
    town = nd.read_gmns(folder, crs="EPSG:32633", quiet=True)
    closed = town.with_closure("B2-C2", 1 / 6, 1 / 3)
    runs = (nd.solve(network, 0.5, flux="fifo", dx=0.1) for network in (town, closed))
    lost = nd.compare(*runs).total_time.change
    expect(indicators.locator(".worse").first).to_have_text(f"+{lost['network']:.3g} veh h")
    choose(page, "show", "change in delay")
    place_of(page, style.CHANGE_STOPS[-1])

    def saved(label):
        with page.expect_download() as download:
            page.get_by_role("button", name=label, exact=True).click()
        return Path(download.value.path())

    page.get_by_text("export", exact=True).click()
    limit = nd.Network.from_json(saved("scenario")).road("B2-C2").bottlenecks[0].capacity
    assert limit.breaks == pytest.approx((1 / 6, 1 / 3))
    table = pd.read_csv(saved("table"), index_col=0)
    assert table["total_time change (veh h)"]["network"] == pytest.approx(lost["network"])
    assert len(json.loads(saved("map layer").read_text())["features"]) == len(town.roads)

    assert Image.open(saved("figure")).width > 1500
    page.get_by_text("export", exact=True).click()
    page.get_by_role("button", name="find the range").click()
    expect(page.locator(".netdg-range")).to_contain_text("The change costs")
    assert "B2-C2" in saved("save the report").read_text("utf-8")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="code", exact=True).click()
    page.get_by_role("button", name="copy", exact=True).click()
    expect(page.get_by_role("button", name="copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == lab.python("e.code")
    page.get_by_role("button", name="undo", exact=True).click()
    expect(indicators.get_by_text("no change")).to_have_count(3)


def test_a_study_paints_where_the_traffic_went_and_keeps_names_as_text(lab):
    lab.run(f"""{IMPORT}
town = nd.read_gmns({str(ROOT / "notebooks/river-town")!r}, duration=0.2, quiet=True)
town = town.with_road("old bridge", label="<b id=bad>$old$ bridge")
nd.what_if(town, town.with_closure("old bridge", 0, 1), dx=0.1)""")
    study = lab.page.locator(".netdg-study")
    expect(study.locator(".netdg-answer")).to_contain_text("moves from <b id=bad>$old$ bridge")
    expect(lab.page.locator("#bad, .netdg-study mjx-container")).to_have_count(0)
    study.locator("img").scroll_into_view_if_needed()
    shot = np.asarray(Image.open(io.BytesIO(study.locator("img").screenshot())).convert("RGB"))
    red, _, blue = shot[:, : int(0.8 * shot.shape[1])].astype(int).transpose(2, 0, 1)
    gained, lost = (np.nonzero(a > b + 80)[0] for a, b in ((red, blue), (blue, red)))
    assert min(len(gained), len(lost)) > 500
    assert np.median(gained) < np.median(lost) - 50  # The new bridge lies to the north.
    study.get_by_text("The changes").click()
    expect(study.get_by_text("is closed from 0 min to 1 h")).to_be_visible()


# As on a busy machine, every widget's module starts later than anywidget will wait for it.
DELAY_MODULES = """() => {
    const usual = URL.createObjectURL;
    const wait = 'await new Promise(go => setTimeout(go, 2500));';
    URL.createObjectURL = blob => usual(
        blob.type === 'text/javascript' ? new Blob([wait, blob], {type: blob.type}) : blob);
    return {undo: () => { URL.createObjectURL = usual }};
}"""


def test_a_map_and_a_button_that_load_late_still_hear_the_kernel(lab, request):
    page = lab.page
    lab.run(IMPORT)
    delay = page.evaluate_handle(DELAY_MODULES)
    request.addfinalizer(lambda: delay.evaluate("delay => delay.undo()"))
    lab.run(GRID % "")
    page.mouse.move(*landmarks(page)[0])
    expect(page.locator(".netdg-tip")).to_contain_text("High St")
    page.get_by_role("button", name="export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="table", exact=True).click()
    assert "1,2 east" in Path(download.value.path()).read_text()
