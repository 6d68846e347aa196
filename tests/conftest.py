import gc
import os
import subprocess
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

BROWSER = "tests/browser/"
# The tests start some fifty Python processes, and each would compile all that it imports again.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin.
matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--networks", type=int, default=600, help="how many random networks to try")
    parser.addoption("--every-control", action="store_true", help="compare screenshots for all")


def pytest_sessionstart(session):
    """Compile the two loops once, and not in every worker and kernel at the same time."""
    if session.config.pluginmanager.has_plugin("dsession"):
        code = "import netdg_explore as nd; nd.solve(nd.gallery.network('braess'), 1, routing=%r)"
        both = [subprocess.Popen([sys.executable, "-c", code % r]) for r in ("shares", "reactive")]
        assert [process.wait() for process in both] == [0, 0]


def pytest_collection_modifyitems(items):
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
