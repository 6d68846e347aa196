import gc
import os
import re
import subprocess
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

BROWSER = "tests/browser/"
USUAL_NOTEBOOKS = ("01-tour", "04-experiment-1", "05-experiment-2")
# The tests start some fifty Python processes, and each would compile all that it imports again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin.
gc.set_threshold(50_000)  # The tests make many objects, and few cycles.
matplotlib.use("agg")


def pytest_addoption(parser):
    parser.addoption(
        "--long", action="store_true", help="repeat each check on more cases, as CI does"
    )
    parser.addoption("--networks", type=int, help="how many random networks to try")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "long(but): it repeats a kind of check. Cases that match `but` always run."
    )
    option = config.option
    option.long |= config.args_source == config.ArgsSource.ARGS  # What is named runs whole.
    option.networks = option.networks or (600 if option.long else 60)
    settings.register_profile(
        "seeded",
        max_examples=100 if option.long else 24,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.fixture
def long(request):
    return request.config.option.long


def needs_the_long_form(item):
    if item.path.suffix == ".ipynb":
        return item.path.stem not in USUAL_NOTEBOOKS
    if not (mark := item.get_closest_marker("long")):
        return False
    return not ("but" in mark.kwargs and re.search(mark.kwargs["but"], item.callspec.id))


def pytest_sessionstart(session):
    """Compile the two loops once, and not in every worker and kernel at the same time."""
    if session.config.pluginmanager.has_plugin("dsession"):
        code = "import netdg_explore as nd; nd.solve(nd.gallery.network('braess'), 1, routing=%r)"
        both = [subprocess.Popen([sys.executable, "-c", code % r]) for r in ("shares", "reactive")]
        assert [process.wait() for process in both] == [0, 0]


def pytest_collection_modifyitems(config, items):
    if not config.option.long:
        config.hook.pytest_deselected(items=list(filter(needs_the_long_form, items)))
        items[:] = [item for item in items if not needs_the_long_form(item)]
    items.sort(key=lambda item: not item.nodeid.startswith(BROWSER))  # The slowest go first.
    gc.freeze()  # All that is imported stays, so the collector need not scan it again and again.


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A notebook's cells share a kernel, and the browser tests share a JupyterLab."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduler(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return BROWSER if nodeid.startswith(BROWSER) else super()._split_scope(nodeid)

    config.option.loadscopereorder = False
    return Scheduler(config, log)
