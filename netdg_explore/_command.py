"""The netdg-explore command."""

import argparse
import filecmp
import importlib.util
import io
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ._cores import python_aside
from ._version import __version__

_PACKAGE = Path(__file__).parent
_TOUR, _PAGE = "01-tour.ipynb", "explorer-page.ipynb"
_COURSE_FILES = (".ipynb", ".csv", ".xml", ".sumocfg")
_TASKS = """tasks:
  lab    open JupyterLab on the notebooks (the default)
  page   serve the explorer as a page, with voila
  paper  compute the paper's vehicle counts; exit with 1 if any differs
  warm   compile every kernel now, so that no later run waits

Other options, such as --no-browser or --port=8890, go to JupyterLab or voila."""


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # A pipe may have a code page that lacks some letters.
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        "netdg-explore",
        usage="%(prog)s [lab | page | paper | warm] [--folder FOLDER] [server options]",
        description="Explore traffic on road networks.",
        epilog=_TASKS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    parser.add_argument(
        "--folder", type=Path, help="where to copy the notebooks (default: ./netdg-notebooks)"
    )
    words = list(sys.argv[1:] if arguments is None else arguments)
    # The task is only ever the first word, so that "--port 8890" reaches the server whole.
    task = words.pop(0) if words and not words[0].startswith("-") else "lab"
    options, others = parser.parse_known_args(words)
    if task in ("paper", "warm"):
        if words:
            parser.error(f"{task} takes no options")
        return _check_paper() if task == "paper" else _warm()
    if task not in ("lab", "page"):
        parser.error(f"unknown task {task!r}; choose from lab, page, paper, warm")
    if task == "page" and importlib.util.find_spec("voila") is None:
        parser.error("the page needs Voilà: pip install voila")
    try:
        folder = notebook_folder(options.folder)
    except OSError as error:
        parser.error(f"cannot copy the notebooks ({error}); choose another place with --folder")
    with _warming():
        _serve(task, folder, others)
    return 0


@contextmanager
def _warming() -> Iterator[None]:
    """Compile in a second process while the server and the browser start."""
    helper = python_aside(f"from {__name__} import _compile_all; _compile_all(politely=True)")
    try:
        yield
    finally:
        helper.terminate()
        helper.wait()


def _serve(task: str, folder: Path, others: list[str]) -> None:
    if task == "page":
        from voila.app import Voila

        Voila.launch_instance([str(folder / _PAGE), *others])
    else:
        from jupyterlab.labapp import LabApp

        opening = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{_TOUR}"]
        LabApp.launch_instance([*opening, *others])


def notebook_folder(wanted: Path | None) -> Path:
    """A checkout's own notebooks, or else a copy. No file that is there already is touched."""
    source = _PACKAGE / "_notebooks"
    for root in (Path.cwd(), _PACKAGE.parent):
        if (root / "notebooks" / _TOUR).is_file() and (root / _PACKAGE.name).is_dir():
            source = root / "notebooks"
            if wanted is None:
                return source
    folder = (wanted or Path("netdg-notebooks")).expanduser().resolve()
    for file in sorted(source.rglob("*")):
        if file.suffix not in _COURSE_FILES or ".ipynb_checkpoints" in file.parts:
            continue
        copy = folder / file.relative_to(source)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        elif not filecmp.cmp(file, copy, shallow=False):
            print(f"Keeping your {copy.name}. Rename it to get a fresh copy.")
    print(f"The notebooks are in {folder}", flush=True)
    return folder


def _check_paper() -> int:
    import pandas as pd

    from . import paper

    table = pd.concat({n: paper.table(n) for n in (1, 2)}, names=["experiment"]).reset_index(0)
    formats = {"time": "{:g}".format, "paper": "{:g}".format, "computed": "{:.6f}".format}
    print(table.to_string(index=False, formatters=formats))
    differing = (~table.agrees).sum()
    print(
        f"{differing} figures differ from the paper." if differing else "All agree with the paper."
    )
    return int(differing > 0)


def _warm() -> int:
    _compile_all()
    print("All kernels are compiled.")
    return 0


def _compile_all(politely: bool = False) -> None:
    """The tour's kernels come first. `politely` leaves the rest to spare processor time."""
    from . import Greenshields, Network, Road, Tabulated, Triangular, gallery, junction_flows, solve

    def on_each(diagrams: Sequence[Any], degree: int) -> None:
        roads = (Road(repr(diagram), 1, diagram=diagram) for diagram in diagrams)
        solve(Network(roads), 0.1, degree=degree, cells=2)

    diagrams = (Greenshields(), Triangular(1, 0.25, 1), Tabulated([0, 0.5, 1], [0, 0.25, 0]))
    on_each(diagrams[:1], degree=1)
    on_each(diagrams[:2], degree=1)
    if politely and hasattr(os, "nice"):
        os.nice(10)
    for degree in range(4):
        on_each(diagrams, degree)
    solve(gallery.network("braess"), 1, cells=2, routing="reactive")
    junction_flows("fifo", [1], [1], [[1]])
