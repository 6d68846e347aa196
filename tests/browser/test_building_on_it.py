"""The roads above the curves, and a user's own slider and plot, by what the browser paints."""

import numpy as np
from lab import labelled, nudge, patch_of, until
from playwright.sync_api import expect

from netdg_explore._figures import style

STRIP = ".netdg-junction .netdg-canvas"
JAM, EMPTY = style.PALETTE[-1], style.EMPTY


def painted(page, colour, nth=0):
    """The places of a colour, as distances from the fork, on the axis of the curves below."""
    box = page.locator(".netdg-roads .plotarea_background").nth(nth).bounding_box()
    x = patch_of(page, colour, STRIP, nth)[:, 0]
    return 2 * (x - box["x"]) / box["width"] - 1


def test_the_roads_lie_above_their_curves_for_both_fluxes_and_fit(lab):
    page = lab.page
    lab.run(
        "import netdg_explore as nd\ne = nd.explore('jammed-branch', compare='max-flow', time=0)\ne"
    )
    expect(page.locator(STRIP)).to_have_count(2)
    for nth in (0, 1):  # At first, the jams reach from −0.5 to 0.5.
        assert until(lambda nth=nth: len(painted(page, JAM, nth)) > 100)
        jam = painted(page, JAM, nth)
        np.testing.assert_allclose([jam.min(), jam.max()], [-0.5, 0.5], atol=0.07)
    assert page.locator(".netdg-explorer").bounding_box()["height"] < 600
    at_first = patch_of(page, "#ffffff", STRIP)

    # Road 3 stays empty under max-flow, and fills under α-inside.
    lab.python("setattr(e, 'time', 0.48)")
    assert until(
        lambda: (painted(page, EMPTY, 0) > 0.1).sum() < 0.7 * (painted(page, EMPTY, 1) > 0.1).sum()
    )
    assert not np.array_equal(patch_of(page, "#ffffff", STRIP), at_first)

    # In the end, road 2 holds 27/32 of a vehicle. With α = ½, it holds less than ¾.
    lab.python("setattr(e, 'time', 4)")
    assert until(lambda: len(jam := painted(page, JAM)) and 0.1 < jam.min() < 0.2)
    lab.python("setattr(e, 'alpha', 0.5)")
    assert until(lambda: len(jam := painted(page, JAM)) and 0.22 < jam.min() < 0.35)

    box = page.locator(STRIP).first.bounding_box()
    page.mouse.click(box["x"] + 0.85 * box["width"], box["y"] + box["height"] - 13)
    assert until(lambda: lab.python("e.selection.road") == "3")
    assert page.errors == []


OWN = """
import netdg_explore as nd
def street(capacity=0.1):
    road = nd.Road("a", 1, upstream=nd.Demand(0.2), bottlenecks=[nd.Bottleneck(capacity)])
    return nd.Network([road])
over = {"capacity": (0.02, 0.2, 0.02), "degree": [0, 1]}
e = nd.explore(street, 4, over=over, panels={"<i>passed</i>": lambda ds: ds.exited})
e.observe(lambda _: 1 / (e.parameters["capacity"] - 0.06), "parameters")
e"""


def test_an_own_slider_redraws_an_own_plot_and_a_failing_callback_shows(lab):
    page = lab.page
    lab.run(OWN)
    plot = page.locator(".netdg-bottom .bqplot").first
    expect(plot.locator(".mainheading")).to_have_text("<i>passed</i>")
    expect(page.locator(".netdg-side label").first).to_have_text("capacity")

    def curves():
        return plot.locator("path.line").evaluate_all("all => all.map(p => p.getAttribute('d'))")

    assert until(lambda: any(curves()))
    before = curves()
    nudge(page, "capacity")
    assert until(lambda: curves() != before)
    assert lab.python("e.parameters") == {"capacity": 0.08, "degree": 1}
    nudge(page, "capacity")
    expect(page.locator(".netdg-error:visible")).to_contain_text("ZeroDivisionError")
    page.get_by_role("button", name="reset").click()
    expect(labelled(page, "capacity").locator(".widget-readout")).to_have_text("0.10")
    assert until(lambda: curves() == before)
    assert page.errors == []
