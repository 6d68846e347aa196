"""Today's code beside the first release. Each runs in a process of its own, and they take turns."""

import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from common import CITIES, ms, report

FIRST_RELEASE = "85bcc7a"
ROOT = Path(__file__).parents[1]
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
HOUR = "nd.solve(network, 1, flux='fifo', threads={}, progress=False)"


@contextmanager
def python_with(package_folder, data):
    """A function that runs a line of code there some times, and gives its least time."""
    command = [sys.executable, "-c", TIMER, package_folder, data.resolve()]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=package_folder, text=True, **pipes) as process:

        def seconds(code, repeat=1):
            print(repeat, code, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def against_the_first_release(data):
    if not (data / "gmns/Lima").is_dir():
        print(f"The cities need gmns/Lima, osmnx/Nootdorp and tntp/Anaheim in {data}. See --data.")
        return
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve()
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "-q", FIRST_RELEASE], cwd=folder, check=True)
        now, then = (stack.enter_context(python_with(f, data)) for f in (ROOT.resolve(), folder))

        for python in (now, then):
            python("fork = nd.gallery.network('jammed-branch'); nd.solve(fork, 1)")
        call = "nd.solve(fork, 1e-9, times=2)"
        ours, old = np.min([[now(call, 100), then(call, 100)] for _ in range(20)], axis=0)
        detail = f"{ours * 1e6:.0f} / {old * 1e6:.0f} µs"
        report(f"A call with one step / {FIRST_RELEASE}", ours / old, "×", 0.5, detail=detail)

        for city, reader in CITIES.items():
            for python in (now, then):
                python(f"network = {reader}")
            jobs = [(now, 1), (then, 1), (now, 2)][: 3 if city == "Lima" else 2]
            rounds = range(4 if city == "Lima" else 15)
            times = [[python(HOUR.format(threads)) for python, threads in jobs] for _ in rounds]
            ours, old, *shared = np.min(times, axis=0)
            work = f"An hour on {city}, fifo, against {FIRST_RELEASE}"
            report(work, old / ours, "× faster", at_least=3, detail=ms(ours, old))
            for two in shared:
                report("The same on two cores", ours / two, "× faster", None, 1.7, ms(ours, two))
