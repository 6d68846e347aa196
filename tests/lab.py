"""Real JupyterLab under headless Chromium, for the browser tests and the benchmarks."""

import io
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

AS_ROOT = ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
_OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
_STEADY = ["--disable-partial-raster"]  # A part that is repainted alone is shaded differently.
_SETTINGS = {
    # Windowing would detach the cells that are off screen.
    "notebook-extension/tracker": '{"windowingMode": "none"}',
    # Before JupyterLab 4.7, callbacks would race the code by which a test looks into the kernel.
    "apputils-extension/kernels-settings": '{"commsOverSubshells": "disabled"}',
    "apputils-extension/notification": '{"fetchNews": "false", "checkForUpdates": false}',
}
_KERNEL = "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel"


def find_chromium():
    names = [os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def get(url):
    return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30)


@contextmanager
def server(command, port, **options):
    """Run a server for the length of the block, which starts once the port answers."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                if process.poll() is not None:
                    log.seek(0)
                    raise RuntimeError(f"The server stopped:\n{log.read()}")
                time.sleep(0.2)
            yield
        finally:
            process.terminate()
            try:
                process.wait(3)
            except subprocess.TimeoutExpired:  # Jupyter can hang on a kernel that is starting.
                process.kill()


def private_jupyter(home):
    """An environment in which Jupyter reads and writes none of the user's own settings."""
    for name, text in _SETTINGS.items():
        file = Path(home, "settings/@jupyterlab", f"{name}.jupyterlab-settings")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    folders = ("JUPYTER_CONFIG", "JUPYTER_RUNTIME", "JUPYTER_DATA", "JUPYTERLAB_WORKSPACES")
    env = {f"{name}_DIR": str(Path(home, name.lower())) for name in folders}
    return os.environ | env | {"JUPYTERLAB_SETTINGS_DIR": str(Path(home, "settings"))}


def _is_drawing_error(message):
    # bqplot logs the "undefined" one as it first places a Scatter's points, and then draws them.
    return "attribute" in message and "translate(undefined" not in message


def _is_late_load(error):
    # anywidget's deadline of 2 s. BrowserWidget does not depend on it, as test_map.py shows.
    return error.message == "[anywidget] Failed to initialize model."


@contextmanager
def browser_page(width=1366, height=768):
    """A page whose `errors` collects uncaught exceptions and failures to draw."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*_OFFLINE, *_STEADY]
        )
        page = browser.new_page(viewport={"width": width, "height": height})
        page.set_default_timeout(120_000)
        page.errors = []
        page.on("pageerror", lambda e: _is_late_load(e) or page.errors.append(f"{e}\n{e.stack}"))
        page.on("console", lambda m: _is_drawing_error(m.text) and page.errors.append(m.text))
        try:
            yield page
        finally:
            browser.close()


class Lab:
    def __init__(self, page, root, base, token):
        self.page, self.root, self._base, self._token = page, Path(root), base, token

    def command(self, name, **arguments):
        run = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(run, [name, arguments])

    def open(self, name, new_page=True):
        """Open a notebook, with a new kernel."""
        if self.page.url != "about:blank":
            self.page.evaluate("jupyterapp.shell.currentWidget.dispose()")
            self.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        if new_page or self.page.url == "about:blank":
            self.page.goto(f"{self._base}/lab/tree/{name}?token={self._token}&reset")
        else:
            self.command("docmanager:open", path=name)
        self.page.wait_for_function(
            f"window.jupyterapp && {_KERNEL}?.connectionStatus === 'connected'"
            f" && {_KERNEL}.status === 'idle'"
        )
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")
        self.page.errors.clear()

    def write(self, *cells):
        name = f"{secrets.token_hex(4)}.ipynb"
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), self.root / name
        )
        return name

    def run_all(self):
        self.command("notebook:run-all-cells")
        outputs = self.page.evaluate(
            "jupyterapp.shell.currentWidget.model.toJSON().cells.flatMap(c => c.outputs ?? [])"
        )
        errors = ["\n".join(o["traceback"]) for o in outputs if o["output_type"] == "error"]
        assert not errors, errors[0]

    def fill(self, *cells):
        """Put cells in place of those on show. A new page and kernel would take many seconds."""
        if self.page.url == "about:blank":
            self.open(self.write())
        self.page.evaluate(
            """cells => {
                const notebook = jupyterapp.shell.currentWidget.model.sharedModel;
                const old = notebook.cells.length;
                notebook.insertCells(old, cells.map(source => ({cell_type: 'code', source})));
                notebook.deleteCellRange(0, old);
            }""",
            cells,
        )

    def run(self, *cells):
        self.fill(*cells)
        self.run_all()

    def python(self, expression):
        """Evaluate an expression in the notebook's kernel, and give its value through JSON."""
        return self.page.evaluate(
            f"""async expression => {{
                const value = `__import__("json").dumps(${{expression}}).encode().hex()`;
                const request = {{code: "", silent: true, user_expressions: {{value}}}};
                const reply = await {_KERNEL}.requestExecute(request).done;
                const result = reply.content.user_expressions.value;
                if (result.status !== "ok") throw new Error(result.ename + ": " + result.evalue);
                const hex = result.data["text/plain"].slice(1, -1);
                return JSON.parse(decodeURIComponent(hex.replace(/../g, "%$&")));
            }}""",
            expression,
        )


@contextmanager
def jupyterlab(env=None, through_the_command=False, **page_size):
    port, token = free_port(), secrets.token_hex(16)
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as root:
        start = ["jupyterlab", f"--ServerApp.root_dir={root}"]
        if through_the_command:
            start = ["netdg_explore", f"--folder={root}"]
        command = [
            *(sys.executable, "-m", *start, "--no-browser", "--ip=127.0.0.1", *AS_ROOT),
            *(f"--port={port}", "--LabApp.news_url=None"),
            *("--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"),
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        ]
        variables = private_jupyter(home) | {"JUPYTER_TOKEN": token} | (env or {})
        with server(command, port, env=variables), browser_page(**page_size) as page:
            page.on("dialog", lambda dialog: dialog.accept())
            yield Lab(page, root, f"http://127.0.0.1:{port}", token)


def labelled(within, label):
    text = re.compile(f"^{re.escape(label)}$")
    page = getattr(within, "page", within)
    return within.locator(".widget-inline-hbox:visible", has=page.locator("label", has_text=text))


def nudge(within, label, key="ArrowLeft"):
    labelled(within, label).locator(".noUi-handle").press(key)


def choose(within, label, option):
    labelled(within, label).locator("select").select_option(label=option)


def patch_of(page, colour, where=".netdg-canvas", nth=0):
    """The places on the page, as rows of x and y, at which an element is painted in a colour."""
    box = page.locator(f"{where}:visible").nth(nth).bounding_box()
    if box is None:  # A change of view has just taken the element away.
        return np.empty((0, 2))
    shot = np.asarray(Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB"))
    found = np.argwhere((shot == list(bytes.fromhex(colour[1:]))).all(axis=-1))
    return found[:, ::-1] + np.array([box["x"], box["y"]]) + 0.5


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if met := condition():
            return met
    return condition()  # The machine may have stalled through the whole of the last look.


def place_of(page, colour, **which):
    """Wait for a patch of a colour, and give its middle."""
    assert until(lambda: len(patch_of(page, colour, **which)) > 60), f"{colour} is not painted."
    patch = patch_of(page, colour, **which)
    return (patch.min(axis=0) + patch.max(axis=0)) / 2
