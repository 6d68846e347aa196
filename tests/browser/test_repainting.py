"""After any change, each view must paint what a new explorer with those settings paints."""

import pytest
from lab import until
from playwright.sync_api import expect

SHOW_EVERY_CHANGE = ["details", "map", "space-time"]
DRAWN = [*SHOW_EVERY_CHANGE, "roads"]  # It has no totals, so a change that has passed may not show.
NOTEBOOK = """
import ipywidgets as w
import netdg_explore as nd

town = nd.gallery.network("grid-town", size=2).with_demand_scale(1.3)
town = town.with_road("2,2 north", initial=0.14, downstream=nd.Density(0.14))
used = {view: nd.explore(town, 240, cells=10, times=13, time=200) for view in %r}
for view, explorer in used.items():
    explorer.selection.junction, explorer.selection.road = "2,2", "3,2 west"
    explorer.view = view
boxes = {name: w.VBox(_dom_classes=["pile", name]) for name in [*used, "new"]}
for view, explorer in used.items():
    boxes[view].children = [explorer]


def settings():
    return {
        view: repr([e.setup.revision, e.time, e.quantity, e.selection.focus])
        for view, e in used.items()
    }


def troubles():
    return [(e.setup.busy, e.setup.error) for e in used.values()]


def open_new():
    e = used["map"]
    network, options = e.setup.scaled_network, e.setup.options
    new = nd.explore(network, 240, compare=e.compare, time=e.time, **options)
    new.selection.focus, new.quantity = e.selection.focus, e.quantity
    boxes["new"].children = [new]


w.VBox(list(boxes.values()), layout={"height": "640px"})
"""
# A browser shades equal pictures alike only at one place, so the explorers take turns there.
PILE = """
.pile { position: fixed; top: 0; left: 0; width: 1000px; opacity: 0; pointer-events: none }
.pile.on-top { opacity: 1; pointer-events: auto; background: white; z-index: 99 }"""


# It works one control of every explorer at once, by the events that a key or the mouse sends.
WORK = """([label, action]) => {
    for (const explorer of document.querySelectorAll('.pile:not(.new)')) {
        const named = [...explorer.querySelectorAll('label, button')].find(
            element => element.textContent === label);
        const select = named.parentElement.querySelector(':scope > select');
        if (select) {
            select.value = action;
            select.dispatchEvent(new Event('change', {bubbles: true}));
        } else if (action) {
            named.parentElement.querySelector('.noUi-handle').dispatchEvent(
                new KeyboardEvent('keydown', {key: action}));
        } else named.click();
    }
}"""
# Each control, and the key to press or the option to choose.
CHANGES = [
    ("time (s)", "ArrowLeft"),
    ("α → 2,2 west", "PageDown"),
    ("flux", "alpha-outside"),
    ("flux here", "fifo"),
    ("density", "PageUp"),
    ("arrivals", "PageDown"),
    ("demand ×", "PageDown"),
    ("cycle", "PageDown"),
    ("offset", "PageUp"),
    ("from", "PageUp"),
    ("until", "PageUp"),
    ("green for", "2,1 north"),
    ("degree", "2"),
    ("cells", "5"),
    ("stepper", "euler"),
    ("limiter", "bounds"),
    ("show", "flow"),
    ("α from", "1,2 east"),
    ("junction", "1,1"),
    ("road", "2,1 south"),
    ("compare", "fifo"),
    ("compare", "alpha-inside"),
    ("reset", ""),
]
# The rest reach the views by the same way as one of these, and need --long.
USUAL = {"α → 2,2 west", "road"}


def on_top(page, name):
    """Show one explorer, and give the place of its views."""
    return page.evaluate(
        """name => {
            document.querySelector('.on-top')?.classList.remove('on-top');
            const box = document.querySelector(`.pile.${name}`);
            box.classList.add('on-top');
            return box.querySelector('.netdg-main > .widget-gridbox')?.getBoundingClientRect();
        }""",
        name,
    )


@pytest.fixture
def painted(lab):
    """Screenshots straight from Chromium, which are several times quicker than Playwright's."""
    chromium = lab.page.context.new_cdp_session(lab.page)

    def take(name):
        if not (place := on_top(lab.page, name)):
            return name
        clip = {key: place[key] for key in ("x", "y", "width", "height")} | {"scale": 1}
        options = {"clip": clip, "optimizeForSpeed": True}
        return chromium.send("Page.captureScreenshot", options)["data"]

    yield take
    chromium.detach()


def test_every_control_repaints_every_view(lab, painted, request, long):
    page, views = lab.page, [*DRAWN, "code"]
    lab.run(NOTEBOOK % views)
    style = page.add_style_tag(content=PILE)
    request.addfinalizer(lambda: style.evaluate("element => element.remove()"))
    page.mouse.move(0, 0)
    shown = {}

    def compare_with_a_new_explorer(change, visible_in):
        lab.python("open_new()")
        for view in DRAWN:
            lab.python(f"setattr(boxes['new'].children[0], 'view', {view!r})")
            before = shown.get(view)

            def matches(view=view):
                shown[view] = painted("new")
                return shown[view] == painted(view)

            assert until(matches), f"After {change}, the {view} view is not that of a new explorer."
            if view in visible_in:
                assert shown[view] != before, f"{change} leaves {view} as it was."
        # The script lists the edits that were made, so a new explorer has another.
        expect(page.locator(".code .netdg-code")).to_have_text(lab.python("used['code'].code"))

    expect(page.locator(".space-time .bqplot image")).to_be_visible()
    compare_with_a_new_explorer("opening", [])
    for label, action in CHANGES:
        if label not in USUAL and not long:
            continue
        before = lab.python("settings()")
        page.evaluate(WORK, [label, action])

        def unchanged(before=before):
            now = lab.python("settings()")
            return [view for view in views if now[view] == before[view]]

        assert until(lambda: not unchanged()), (
            f"{label} does not reach {unchanged()} in the kernel: {lab.python('troubles()')}"
        )
        compare_with_a_new_explorer(label, SHOW_EVERY_CHANGE)
