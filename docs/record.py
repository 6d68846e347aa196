"""Record the explorer and a study in real JupyterLab. It needs the test extra and Chromium."""

import io
import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
HEIGHT = 538
sys.path.append(str(DOCS.parent / "tests"))

from lab import choose, jupyterlab  # noqa: E402

TOWN = f"""town = nd.read_gmns({str(DOCS.parent / "notebooks/river-town")!r}, quiet=True)
nd.explore(town, 0.75, flux="fifo", routing="reactive", dx=0.04, times=46)"""
STUDY = f"""import netdg_explore as nd
town = nd.read_gmns({str(DOCS.parent / "notebooks/river-town")!r}, duration=0.5, quiet=True)
nd.what_if(town, town.with_closure("old bridge", 0.2, 0.5), dx=0.05)"""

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

    show("nd.explore('jammed-branch', time=1.1)")
    record(press(1, "ArrowLeft", 5), 10)
    record(press(1, "ArrowRight", 5), 10)
    show(TOWN)
    box = page.locator(".netdg-canvas").bounding_box()
    bridge = box["x"] + 0.52 * box["width"], box["y"] + 0.605 * box["height"]
    record(lambda: page.mouse.move(*bridge), hold=10)
    record(lambda: page.mouse.click(*bridge), hold=6)
    page.get_by_role("button", name="close", exact=True).click()
    page.locator(".netdg-verdict .worse").first.wait_for()
    press(0, "ArrowLeft", 13)()
    record(press(0, "ArrowRight", 1), 24)
    record(lambda: choose(page, "show", "change"), hold=20)

# One palette for all frames lets the file store only what changes.
sample = Image.new("RGB", (frames[0].width, 3 * HEIGHT))
for row, frame in enumerate((frames[0], frames[50], frames[-1])):
    sample.paste(frame, (0, row * HEIGHT))
palette = sample.quantize(255, Image.Quantize.MEDIANCUT)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
first.save(DOCS / "images/explorer.gif", save_all=True, append_images=rest, duration=130, loop=0)
