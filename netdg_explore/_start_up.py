"""Shortening the wait for imports and compilation."""

import gc
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would scan many long-lived objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # This files them as old, without a scan.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def python_aside(code: str) -> subprocess.Popen[bytes]:
    """Start a silent second Python, which finds the same packages as this one."""
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}\n{code}"
    quiet = subprocess.DEVNULL
    return subprocess.Popen([sys.executable, "-c", code], stdin=quiet, stdout=quiet, stderr=quiet)
