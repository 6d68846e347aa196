"""Today's code beside earlier releases. Each runs in a process of its own, and they take turns."""

import compileall
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from common import CITIES, ms, report
from start_up import EXPLORER, seconds

FIRST_RELEASE, LAST_RELEASE = "85bcc7a", "0535321"
ROOT = Path(__file__).resolve().parents[1]
TIMER = """
import sys, timeit, warnings, netdg_explore as nd
assert nd.__file__.startswith(sys.argv[1])
warnings.simplefilter("ignore")
data = sys.argv[2]
for line in sys.stdin:
    repeat, code = line.split(maxsplit=1)
    print(min(timeit.repeat(lambda c=compile(code, "", "exec"): exec(c, globals()),
                            "import gc; gc.enable()", number=1, repeat=int(repeat))), flush=True)
"""
GRID = (
    "nd.gallery.network('grid-town', size=11, block=1000, diagram=nd.Triangular(20, 0.8, 0.2), "
    "demand=0.3, signal=False)"
)
FORK, ROAD = (
    "nd.gallery.network('jammed-branch')",
    "nd.Network([nd.Road('1', 1, initial=[0.2, 0.6])])",
)
# The work: its network, and the arguments of `solve`.
RUNS = {
    "The paper's run": (FORK, "4, **nd.paper.SETTINGS"),
    "Experiment 2 at the defaults": (FORK, "4"),
    "A long road": (ROAD, "0.05, cells=10_000"),
    "The grid": (GRID, "3600, dx=100"),
    "Nootdorp": (CITIES["Nootdorp"], "1, flux='fifo'"),
    "Lima": (CITIES["Lima"], "1, flux='fifo'"),
}
ROUTED = "1, flux='fifo', routing='reactive'"
ROUTED_RUNS = {
    "Lima, reactive": (CITIES["Lima"], ROUTED),
    "Anaheim, reactive": (CITIES["Anaheim"], ROUTED),
}


@contextmanager
def checkout(commit):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "-q", commit], cwd=folder, check=True)
        yield Path(folder).resolve()


@contextmanager
def python_with(package_folder, data):
    """A function that runs a line of code there some times, and gives its least time."""
    command = [sys.executable, "-c", TIMER, package_folder, data.resolve()]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=package_folder, text=True, **pipes) as process:

        def least_time(code, repeat=1):
            print(repeat, code, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield least_time


def side_by_side(runs, data, threads=1, processes=3):
    """Where its arrays happen to lie can slow a process by a tenth, so several are tried."""
    if not (data / "gmns/Lima").is_dir():
        print(f"The cities need gmns/Lima, osmnx/Nootdorp and tntp/Anaheim in {data}. See --data.")
        return
    with checkout(LAST_RELEASE) as old:
        for work, (network, arguments) in runs.items():
            call = f"nd.solve(network, {arguments}, threads={threads}, progress=False)"
            saved = old / "network.json"  # So that a change in a reader is no change in the work.
            with python_with(old, data) as python:
                python(f"{network}.to_json({str(saved)!r})")
            network = f"nd.Network.from_json({str(saved)!r})"
            pairs = [_least_times(old, data, network, call) for _ in range(processes)]
            ours, theirs = np.min(pairs, axis=0)
            name = f"{work}{f', {threads} threads' * (threads > 1)} / {LAST_RELEASE}"
            report(name, ours / theirs, "×", detail=ms(ours, theirs))


def _least_times(old, data, network, call):
    with python_with(ROOT, data) as now, python_with(old, data) as then:
        for python in (now, then):
            python(f"network = {network}")
            python(call.replace("network, ", "network, 1e-4 * ", 1))  # This loads the kernels.
        rounds = min(40, max(2, round(2 / then(call))))
        return np.min([[now(call), then(call)] for _ in range(rounds)], axis=0)


def routed(data):
    for threads in (1, 2):
        side_by_side(ROUTED_RUNS, data, threads, processes=1)


def first_explorer():
    """From an empty compile cache."""

    def wait(folder):
        compileall.compile_dir(folder / "netdg_explore", quiet=1)  # As pip does when it installs.
        with tempfile.TemporaryDirectory() as cache:
            return seconds(EXPLORER, cache, folder)

    with checkout(FIRST_RELEASE) as old:
        ours, theirs = np.min([[wait(ROOT), wait(old)] for _ in range(3)], axis=0)
    detail = f"{ours:.1f} s / {theirs:.1f} s"
    report(f"First explorer, empty cache / {FIRST_RELEASE}", ours / theirs, "×", detail=detail)
