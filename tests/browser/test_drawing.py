"""Roads drawn with the mouse, as a lecturer would."""

import numpy as np
import pytest
from lab import labelled, patch_of, place_of, until
from playwright.sync_api import expect

from netdg_explore._figures import style


def on_the_sheet(page, x, y):
    box = page.locator(".netdg-canvas").bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def draw(page, start, end, name):
    drag(page, on_the_sheet(page, *start), on_the_sheet(page, *end))
    expect(labelled(page, "road").locator("select")).to_have_value(name)


def type_in(page, label, value):
    indicators = page.locator(".netdg-indicators")
    before = indicators.inner_text()
    labelled(page, label).locator("input").fill(value)
    page.keyboard.press("Enter")
    expect(indicators).not_to_have_text(before, use_inner_text=True)


def blank_sheet(lab):
    lab.run("import netdg_explore as nd\ne = nd.explore()\ne")
    expect(lab.page.get_by_text("Drag on the sheet")).to_be_visible()
    expect(lab.page.get_by_role("button", name="draw", pressed=True)).to_be_visible()
    lab.page.wait_for_timeout(500)
    return lab.page


def test_three_strokes_make_a_merge(lab):
    page, meeting = blank_sheet(lab), (0.5, 0.5)
    draw(page, (0.15, 0.25), meeting, "1")
    draw(page, (0.15, 0.75), meeting, "2")
    draw(page, meeting, (0.85, 0.5), "3")
    expect(page.locator(".netdg-indicators")).to_contain_text("arrived 1,200")

    # Each road passes 900 an hour, at 85% of the jam density, which is the fourteenth colour.
    def queue():
        return patch_of(page, style.PALETTE[13]) - on_the_sheet(page, *meeting)

    assert until(lambda: len(queue()) > 500)
    assert queue()[:, 0].max() < 5
    assert queue()[:, 1].min() < -30 < 30 < queue()[:, 1].max()

    page.mouse.click(*on_the_sheet(page, 0.325, 0.625))
    expect(labelled(page, "road").locator("select")).to_have_value("2")
    type_in(page, "demand", "400")
    assert until(lambda: len(queue()) == 0)
    page.get_by_role("button", name="remove the road").click()
    expect(page.locator(".netdg-indicators")).to_contain_text("arrived 600")
    page.get_by_role("button", name="undo").click()
    expect(page.locator(".netdg-indicators")).to_contain_text("arrived 800")


@pytest.mark.long
def test_braess_from_a_blank_sheet(lab):
    page = blank_sheet(lab)
    west, north, south, east = (0.1, 0.5), (0.5, 0.42), (0.5, 0.58), (0.9, 0.5)
    draw(page, west, north, "1")
    draw(page, north, east, "2")
    type_in(page, "speed", "30")
    draw(page, west, south, "3")
    type_in(page, "speed", "30")
    draw(page, south, east, "4")
    page.get_by_role("button", name="pin as baseline").click()
    draw(page, north, south, "5")
    expect(page.locator(".netdg-indicators span").first.locator(".worse")).to_contain_text("+")
    assert lab.python("float(e.dataset.entered.sel(road='5')[-1])") > 100


@pytest.mark.long
def test_braess_by_drawing_the_gallerys_shortcut(lab):
    """A sign that holds nobody back marks the axis, and the selection marks a junction."""
    lab.run("""import netdg_explore as nd
network = nd.gallery.network("braess", shortcut=False)
network = network.with_closure("in", 0, 5400, at=200, capacity=0.9)
e = nd.explore(network, 5400, routing="reactive")
e.view, e.selection.junction = "map", "north"
e""")
    page = lab.page
    assert until(lambda: len(patch_of(page, style.CHOSEN)) > 60)
    north, level = place_of(page, style.CHOSEN), place_of(page, style.NARROWED)[1]
    drag(page, north, np.array([north[0], 2 * level - north[1]]))  # The network is symmetric.
    expect(page.locator(".netdg-indicators span").first.locator(".worse")).to_contain_text("+")
    assert lab.python("e.setup.network.junction('south').incoming") == ["south bypass", "new 1"]
