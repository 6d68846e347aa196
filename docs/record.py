"""Record the explorer and a study in real JupyterLab. It needs Chromium and ../shared/data."""

import io
import re
import sys
from pathlib import Path

import numpy as np
from PIL import Image

DOCS = Path(__file__).resolve().parent
HEIGHT = 566
sys.path.append(str(DOCS.parent / "tests"))

from lab import choose, jupyterlab  # noqa: E402

PIEDMONT = DOCS.parents[1] / "shared/data/osmnx/Piedmont/piedmont.graphml"
TOWN = f"nd.explore(nd.read_osmnx({str(PIEDMONT)!r}, duration=0.5, quiet=True))"
STUDY = f"""import netdg_explore as nd
town = nd.read_gmns({str(DOCS.parent / "notebooks/river-town")!r}, duration=0.5, quiet=True)
nd.what_if(town, town.with_closure("old bridge", 0.2, 0.5))"""

with jupyterlab(height=1200) as lab:
    lab.run(STUDY)
    lab.page.locator(".netdg-study").screenshot(path=DOCS / "images/study.png")

with jupyterlab() as lab:
    page, frames = lab.page, []

    def show(cell):
        lab.run(f"import netdg_explore as nd\n{cell}")
        page.wait_for_timeout(4000)
        page.locator(".netdg-explorer").scroll_into_view_if_needed()

    def record(action, count=1, hold=1):
        for _ in range(count):
            action()
            page.wait_for_timeout(400)
            area = page.locator(".netdg-explorer").bounding_box() | {"height": HEIGHT}
            frames.extend(
                [Image.open(io.BytesIO(page.screenshot(clip=area))).convert("RGB")] * hold
            )

    def press(slider, key, presses):
        return lambda: [page.locator(".noUi-handle").nth(slider).press(key) for _ in range(presses)]

    def click(name):
        return page.get_by_role("button", name=name, exact=True).click

    def stroke(start, end):
        box = page.locator(".netdg-canvas").bounding_box()
        corner, size = np.array([box["x"], box["y"]]), np.array([box["width"], box["height"]])
        first, *rest = corner + size * np.linspace(start, end, 5)
        page.mouse.move(*first)
        page.mouse.down()
        for point in rest:
            record(lambda point=point: page.mouse.move(*point))
        record(page.mouse.up, hold=4)

    show("nd.explore('jammed-branch', time=1.1)")
    record(press(1, "ArrowLeft", 5), 10)
    record(press(1, "ArrowRight", 5), 10)

    show(TOWN)
    record(lambda: page.get_by_placeholder("a street").fill("oakland cerrito"), hold=8)
    record(page.locator(".netdg-list option", has_text=re.compile("Cerrito.to.San")).click, hold=4)
    record(click("both ways"), hold=4)
    click("close")()
    page.locator(".netdg-indicators .worse").first.wait_for()
    record(lambda: page.get_by_placeholder("a street").fill(""), hold=6)
    record(lambda: choose(page, "show", "change in flow"), hold=18)
    samples = [frames[0], frames[-25], frames[-1]]

    show("nd.explore()")
    stroke((0.12, 0.25), (0.5, 0.5))
    stroke((0.12, 0.75), (0.5, 0.5))
    stroke((0.5, 0.5), (0.88, 0.5))
    record(lambda: None, hold=14)
    samples.append(frames[-1])

# One palette for all frames lets the file store only what changes.
sample = Image.new("RGB", (frames[0].width, len(samples) * HEIGHT))
for row, frame in enumerate(samples):
    sample.paste(frame, (0, row * HEIGHT))
palette = sample.quantize(255, Image.Quantize.MEDIANCUT)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
first.save(DOCS / "images/explorer.gif", save_all=True, append_images=rest, duration=130, loop=0)
