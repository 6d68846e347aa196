"""Compilation: what is cached, what never compiles, and that the cell loops are vectorised."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import FLUXES, ROOT

FLOW = (
    "import netdg_explore as nd; print(nd.junction_flows('alpha-inside', [1], [2], [[1]]).item())"
)


def python(code, cwd=None, **env):
    variables = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | env
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=cwd, env=variables, text=True).strip()


@pytest.fixture
def copy(tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "netdg_explore", tmp_path / "netdg_explore", ignore=skipped)


def test_editing_a_callee_in_another_file_is_noticed(copy):
    assert python(FLOW, copy.parent) == "1.0"
    assert "data saved" not in python(FLOW, copy.parent, NUMBA_DEBUG_CACHE="1")
    cells = copy / "_solver/scheme/cells.py"
    cells.write_text(cells.read_text("utf-8").replace("b if b < a", "b if b > a"), "utf-8")
    assert python(FLOW, copy.parent) == "2.0"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock.")
def test_two_processes_do_not_both_compile_a_kernel(copy):
    with ThreadPoolExecutor() as pool:
        logs = [pool.submit(python, FLOW, copy.parent, NUMBA_DEBUG_CACHE="1") for _ in range(2)]
    assert sorted("data saved" in log.result() for log in logs) == [False, True]


def test_it_works_with_no_folder_to_cache_in(copy):
    (blocked := copy / "_solver/scheme/__pycache__").write_text(
        "A file, where the folder would be."
    )
    assert python(FLOW, copy.parent, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "1.0"


def test_changing_alpha_flux_cells_or_stepper_never_compiles():
    changes = f"""
import netdg_explore as nd
from netdg_explore._solver.compiling import compiler
fork = nd.gallery.network("jammed-branch")
nd.solve(fork, 1)
before = len(compiler._compiled), len(compiler._compiled["advance", False].signatures)
for k, flux in enumerate({FLUXES}):
    nd.solve(fork.with_alpha("J", k / 5), 1, flux=flux, cells=k + 1, stepper="ab2", threads=k + 1)
print(before == (len(compiler._compiled), len(compiler._compiled["advance", False].signatures)))
"""
    assert python(changes) == "True"


def test_the_cell_loops_use_vector_instructions(tmp_path):
    code = r"""
import re
from netdg_explore._solver import records
from netdg_explore._solver.compiling import compiler
from netdg_explore._solver.scheme import cells, limiters
for degree in range(4):
    cells.road_kernels(degree, (records.GREENSHIELDS, records.TRIANGULAR)[degree % 2])
    limiters.limiter_kernel(degree, degree > 1)
for key, kernel in compiler._compiled.items():
    print(key, bool(re.search(r"(fadd|fsub)[ a-z]* <\d+ x double>", kernel.inspect_llvm())))
"""
    lines = python(code, NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert [line for line in lines if not line.endswith("True")] == []
    assert len(lines) == 12
