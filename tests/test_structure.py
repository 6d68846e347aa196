"""Imports point one way, and mypy knows the kernels."""

import ast
import importlib.util
import subprocess
import sys
from collections import defaultdict

from support import ROOT, need

PACKAGE = ROOT / "netdg_explore"
# Each may import from those after it.
LAYERS = [
    *("__main__", "_command", "widgets.__init__", "widgets._explorer", "widgets._labs"),
    *("widgets._views", "widgets._controls", "widgets._drawn", "widgets._browser_widget"),
    *("widgets._base", "widgets._state"),
    *("plots", "_study", "_drawing", "_figures", "_signals"),
    *("_analysis", "paper", "theory", "gallery", "_readers", "_simulation", "_routing"),
    *(
        "_solver.runner",
        "_solver.hooks",
        "_solver.setup",
        "_solver.registry",
        "_solver.own_flux",
        "_solver.loop",
        "_solver.scheme",
        "_solver.records",
    ),
    *("_jit", "_model", "_cores", "_rounding", "_version"),
]


def layer_of(module):
    return next((k for k, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}.")), None)


def upward_imports(module, source):
    """The names that a module takes from a layer above its own."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            home = module.split(".")[: -node.level] if node.level else []
            home += (node.module or "").removeprefix("netdg_explore").strip(".").split(".")
            for name in (".".join(filter(None, [*home, alias.name])) for alias in node.names):
                if layer_of(name) is not None and layer_of(name) < layer_of(module):
                    yield name


def test_imports_point_one_way():
    found = {}
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        if module not in ("__init__", "_solver.__init__"):
            assert layer_of(module) is not None, f"Give {module} a place in LAYERS."
            found[module] = list(upward_imports(module, path.read_text("utf-8")))
    upward = {module: names for module, names in found.items() if names}
    # A notebook asks the network itself for its picture.
    assert upward == {"_model.network": ["_figures.sketch.sketch"]}


def test_an_upward_import_is_noticed():
    source = "from ..loop import clock\nfrom ... import _routing\nfrom ..records import Run"
    assert list(upward_imports("_solver.scheme.cells", source)) == [
        "_solver.loop.clock",
        "_routing",
    ]


MISTAKES = """
from netdg_explore._jit.machine import call
from netdg_explore._solver.loop.advance import advance
from netdg_explore._solver.records import Run
from netdg_explore._solver.scheme.boundaries import boundary_fluxes
from netdg_explore._solver.scheme.cells import smaller

def mistakes(run: Run) -> None:
    block = run.blocks[0]
    boundary_fluxes(run)
    call(block.limit, (block, run.u, run.inverse_h))
    boundary_fluxes("nonsense")  # wrong
    smaller(1.0, run.face_flux)  # wrong
    advance(run, run, 1)  # wrong
    call(block.limit, (block, run.u))  # wrong
    call(block.limit, (run.roads[0], run.u, run.inverse_h))  # wrong
    run.colour  # wrong
    run.roads[run.incoming[0]].colour  # wrong
    block.start = 0.5  # wrong
"""


def test_mypy_rejects_a_wrong_argument_and_a_missing_field(tmp_path):
    need(importlib.util.find_spec("mypy"), "mypy")
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, "-c", MISTAKES]
    config = tmp_path / "mypy.ini"
    config.write_text(
        "[mypy]\nignore_missing_imports = True\nfollow_imports = silent\n"
        # The kernels use none of these, which take long to read.
        "[mypy-xarray.*,pandas.*,scipy.*,matplotlib.*,IPython.*,ipywidgets.*,traitlets.*,pytest.*]\n"
        "follow_imports = skip\n"
    )
    told = subprocess.run(
        [*command, "--config-file", config], cwd=ROOT, capture_output=True, text=True
    )
    errors = {int(line.split(":")[1]) for line in told.stdout.splitlines() if ": error:" in line}
    assert errors == {k for k, line in enumerate(MISTAKES.splitlines(), 1) if "# wrong" in line}


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.name)
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
