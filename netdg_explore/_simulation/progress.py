"""Telling the user about a wait: a progress bar, and a notice while kernels compile.

Both depend on timing, so a notebook that runs unattended (nbval, nbconvert) shows neither,
and its outputs stay reproducible.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .._jit.cache import on_compile

_QUIET_SECONDS = 1.5
COMPILING = "Compiling the solver. This takes some seconds, and only the first time…"


class Progress:
    """A progress bar that appears only once the work has taken a while."""

    def __init__(self, label: str, shown: bool) -> None:
        self._label, self._shown = label, shown
        self._bar: Any = None

    def __enter__(self) -> Callable[[float], None]:
        self._began = time.monotonic()
        return self._update

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.n = 1  # A notebook would keep an unfinished bar, in red.
            self._bar.close()

    def _update(self, fraction: float) -> None:
        if self._bar is not None:
            self._bar.update(fraction - self._bar.n)
        elif self._shown and time.monotonic() - self._began >= _QUIET_SECONDS:
            if (request := _notebook_request()) and not request.get("allow_stdin"):
                return
            from tqdm.auto import tqdm

            style = "{l_bar}{bar}| {remaining} left"
            self._bar = tqdm(
                desc=self._label, total=1, initial=fraction, bar_format=style, leave=False
            )


@contextmanager
def compile_notice() -> Iterator[None]:
    """Show a notice, in a notebook or a terminal, for as long as this block compiles."""
    with ExitStack() as cleanup:

        def announce() -> None:
            if _notebook_request().get("allow_stdin"):
                from IPython.display import display

                handle = display({"text/plain": COMPILING}, raw=True, display_id=True)
                cleanup.callback(handle.update, {"text/plain": ""}, raw=True)
            elif sys.stderr is not None and sys.stderr.isatty():
                print(COMPILING, file=sys.stderr)

        with on_compile(announce):
            yield


def _notebook_request() -> dict[str, Any]:
    """The request that a Jupyter kernel is serving. It allows stdin only if someone is there."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    return kernel.get_parent().get("content", {}) if kernel else {}
