"""The explorer in real JupyterLab, against a bare slider that redraws three lines."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from common import report

sys.path.append(str(Path(__file__).parents[1] / "tests"))

BARE = """
import bqplot as bq, ipywidgets as w, numpy as np
x = np.linspace(0, 1, 300)
scales = {"x": bq.LinearScale(), "y": bq.LinearScale(min=-1, max=1)}
lines = bq.Lines(x=x, scales=scales)
def draw(phase):
    lines.y = np.sin(6 * x + phase + np.arange(3)[:, None])
slider, play = w.FloatSlider(0.75, max=1, step=0.01), w.Play(max=100, repeat=True)
slider.observe(lambda change: draw(change.new), "value")
play.observe(lambda change: draw(change.new / 10), "value")
draw(0)
axes = [bq.Axis(scale=scales["x"]), bq.Axis(scale=scales["y"], side="left")]
w.VBox([play, slider, bq.Figure(marks=[lines], axes=axes)])
"""
EXPLORER = """import netdg_explore as nd
e = nd.explore({})
play = e._screen.children[0].children[0]._play
e"""
WARM = [sys.executable, "-m", "netdg_explore", "warm"]
LIMA = "nd.read_gmns({!r}, length_unit='ft', quiet=True, demand_scale=2), 1, flux='fifo'"

# A redraw counts once the first figure's curves differ, and the browser has painted them.
WATCH = """
window.shape = () => [...document.querySelector('.bqplot.figure').querySelectorAll('path.line')]
    .map(path => path.getAttribute('d')).join('');
window.painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
window.redraw = async () => { const old = shape(); while (shape() === old) await painted() };
0"""
LATENCY = """async handle => {
    const times = [];
    for (let k = 0; k < 40; k++) {
        const began = performance.now(), drawn = redraw();
        handle.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'}));
        await drawn;
        times.push(performance.now() - began);
        await new Promise(done => setTimeout(done, 200));
    }
    return times;
}"""
FRAME_RATE = """async () => {
    await redraw();
    let frames = 0, began = performance.now();
    for (; performance.now() - began < 6000; frames++) await redraw();
    return 1000 * frames / (performance.now() - began);
}"""
# The map clears its canvas once for each drawing. Each gesture moves at every frame of the screen.
MAP_RATES = """async canvas => {
    let drawn = 0;
    const context = canvas.getContext('2d'), clear = context.clearRect;
    context.clearRect = (...area) => { drawn++; clear.apply(context, area) };
    const {x, y, width, height} = canvas.getBoundingClientRect();
    const send = (Kind, name, right, more) => canvas.dispatchEvent(new Kind(name,
        {clientX: x + width / 2 + right, clientY: y + height / 2, pointerId: 1, ...more}));
    const rate = async move => {
        const began = performance.now();
        drawn = 0;
        for (let k = 0; performance.now() - began < 4000; k++) {
            move(k);
            await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        }
        return 1000 * drawn / (performance.now() - began);
    };
    send(PointerEvent, 'pointerdown', 0);
    const pan = await rate(k => send(PointerEvent, 'pointermove', 5 * (k % 10) + 5));
    send(PointerEvent, 'pointerup', 0);
    const zoom = await rate(
        k => send(WheelEvent, 'wheel', 0, {deltaY: k % 40 < 20 ? -10 : 10, ctrlKey: true}));
    canvas.parentElement.querySelector('button:last-child').click();
    document.querySelector('.widget-play button').click();
    return {pan, zoom, playback: await rate(() => {})};
}"""


def show(lab, cell):
    """Run a cell in a new kernel, and give the seconds until its curves are there."""
    lab.open(lab.write(cell))
    began = time.perf_counter()
    lab.run_all()
    lab.page.locator(".bqplot path.line[d]").first.wait_for(state="attached")
    seconds = time.perf_counter() - began
    lab.page.wait_for_timeout(2000)
    lab.page.evaluate(WATCH)
    return seconds


def delay(lab, cell, slider):
    """The median time from a slider's move to the painted curves, in ms."""
    show(lab, cell)
    return median(lab.page.locator(".noUi-handle").nth(slider).evaluate(LATENCY))


def frame_rate(lab, cell):
    """Frames a second, when asked for as fast as they can come."""
    show(lab, cell)
    lab.python("[setattr(play, 'interval', 1), setattr(play, 'playing', True)]")
    return lab.page.evaluate(FRAME_RATE)


def map_of_lima(lab, data):
    if not (folder := data.resolve() / "gmns/Lima").is_dir():
        print(f"The map's benchmark needs {folder}. See --data.")
        return
    lab.open(lab.write(EXPLORER.format(LIMA.format(str(folder)))))
    lab.run_all()
    lab.page.wait_for_timeout(3000)
    for gesture, rate in lab.page.locator(".netdg-canvas canvas").evaluate(MAP_RATES).items():
        report(f"Map of Lima, {gesture}", rate, "frames/s")


def has_a_browser():
    if not importlib.util.find_spec("playwright"):
        print("The browser benchmarks need the test extra.")
        return False
    from lab import find_chromium

    if not (found := find_chromium()):
        print("The browser benchmarks need Chromium.")
    return bool(found)


def until_the_tour_shows(cache):
    """Start the command, open the tour, and press Run All 15 s after the start."""
    from lab import jupyterlab

    started = time.perf_counter()
    with jupyterlab({"NUMBA_CACHE_DIR": cache}, through_the_command=True) as lab:
        lab.open("01-tour.ipynb")
        lab.page.wait_for_timeout(1000 * max(0, started + 15 - time.perf_counter()))
        lab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        lab.page.locator(".bqplot path.line[d]").first.wait_for(state="attached")
        seconds = time.perf_counter() - started - 15
        subprocess.run(WARM, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True)
    return seconds


def first_tour():
    if not has_a_browser():
        return
    rounds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            rounds.append([until_the_tour_shows(cache) for _ in range(2)])
    cold, warm = map(median, zip(*rounds, strict=True))
    work = "Run All to the tour's explorer: empty cache / warm"
    report(work, cold / warm, "×", detail=f"{cold:.1f} / {warm:.1f} s")


def in_jupyterlab(data):
    if not has_a_browser():
        return
    from lab import jupyterlab

    # Playback ends at t = 2.5: later frames are all alike, so they could not be counted.
    dragged, played = (EXPLORER.format(f"'jammed-branch', {a}") for a in ("time=2", "t_end=2.5"))
    with jupyterlab() as lab:
        map_of_lima(lab, data)
        rounds = [
            (
                *(delay(lab, BARE, slider=0), delay(lab, dragged, slider=1)),
                *(frame_rate(lab, cell) for cell in (BARE, played)),
            )
            for _ in range(3)
        ]
        first, least = (min(show(lab, cell) for _ in range(2)) for cell in (dragged, BARE))
    report("First explorer on screen, warm cache", first, "s", detail=f"bare slider {least:.1f} s")
    floor, ours, bare, fork = map(median, zip(*rounds, strict=True))
    report("α to redraw / bare slider", ours / floor, "×", detail=f"{ours:.0f} / {floor:.0f} ms")
    detail = f"{fork:.1f} / {bare:.1f} frames a second"
    report("Playback, paper's network / bare", fork / bare, "×", detail=detail)
