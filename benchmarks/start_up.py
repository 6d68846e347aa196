"""What a first-time user waits for, each in a new process."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import report

import netdg_explore as nd

TIMER = """
import time, IPython, ipykernel  # A notebook's kernel has these loaded already.
began = time.perf_counter()
import netdg_explore as nd
{}
print(time.perf_counter() - began)
"""
EXPLORER = "nd.explore('jammed-branch')._repr_mimebundle_()"


def seconds(code, cache, folder=None):
    env = os.environ | {"NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-c", TIMER.format(code)]
    return float(subprocess.check_output(command, env=env, cwd=folder))


def waits():
    compileall.compile_dir(Path(nd.__file__).parent, quiet=1)  # As pip does when it installs.
    with tempfile.TemporaryDirectory() as cache:
        report("First explorer, empty compile cache", seconds(EXPLORER, cache), "s")
        for work, code in (
            ("First explorer, warm cache", EXPLORER),
            ("import netdg_explore", ""),
            ("The same, and the solver's libraries", "nd.solve"),
        ):
            report(work, min(seconds(code, cache) for _ in range(5)), "s")
