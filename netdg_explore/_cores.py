"""Using the machine's other cores."""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def usable_cores() -> int:
    """The cores this process may use, within NUMBA_NUM_THREADS and a container's quota."""
    import numba  # It is slow to import, and the command has no need of it.

    cores = int(numba.config.NUMBA_NUM_THREADS)
    if hasattr(os, "sched_getaffinity"):
        cores = min(cores, len(os.sched_getaffinity(0)))
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, int(quota) // int(period))
    return max(1, cores)


def python_aside(code: str) -> subprocess.Popen[bytes]:
    """Start a silent second Python, which finds the same packages as this one."""
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}\n{code}"
    quiet = subprocess.DEVNULL
    return subprocess.Popen([sys.executable, "-c", code], stdin=quiet, stdout=quiet, stderr=quiet)
