"""Compilation: what is cached, what never compiles, and that the cell loops are vectorised."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import FLUXES, ROOT, STEPPERS

from netdg_explore._solver import registry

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


def test_the_declared_fast_paths_agree_with_their_fluxes():
    for incoming_roads in (1, 2):
        forms = {name: registry.find(name).compiled(incoming_roads) for name in FLUXES}
        fast = [name for name, form in forms.items() if form.passes_free_traffic]
        assert fast == ["alpha-inside", "max-flow", "fifo"]


@pytest.mark.parametrize(("factor", "wanted"), [("0.5", 0.045), ("demand[i]", 0.0081)])
def test_an_edited_flux_takes_effect_in_free_traffic(copy, factor, wanted):
    fluxes = copy / "_solver/scheme/fluxes.py"
    source = fluxes.read_text("utf-8").replace("smaller(alpha[", f"smaller({factor} * alpha[")
    fluxes.write_text(source, "utf-8")
    code = """
import netdg_explore as nd
roads = [nd.Road("in", 1, initial=0.1), nd.Road("out", 1)]
network = nd.Network(roads, [nd.Junction("J", ["in"], ["out"], [[1]])])
print(nd.solve(network, 0.01, cells=2, times=2).turn_flow[0].item())
"""
    assert float(python(code, copy.parent, NUMBA_DISABLE_JIT="1")) == pytest.approx(wanted)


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
from netdg_explore._jit import cache
fork = nd.gallery.network("jammed-branch")
nd.solve(fork, 1)
loop = cache._compiled["netdg_explore._solver.loop.advance", "advance"]
before = len(cache._compiled), len(loop.signatures)
for k, flux in enumerate({FLUXES}):
    nd.solve(fork.with_alpha("J", k / 5), 1, flux=flux, cells=k + 1, stepper="ab2", threads=k + 1)
print(before == (len(cache._compiled), len(loop.signatures)))
"""
    assert python(changes) == "True"


def test_the_cell_loops_use_vector_instructions(tmp_path, long):
    code = r"""
import re
from netdg_explore._solver import records
from netdg_explore._jit import cache
from netdg_explore._solver.scheme import cells, limiters
for degree in DEGREES:
    kind = (records.GREENSHIELDS, records.TRIANGULAR)[degree % 2]
    cells.godunov_loop(degree, kind), cells.update_loop(degree, kind)
    limiters.limiter_loop(degree, degree > 1)
for key, kernel in cache._compiled.items():
    print(key, bool(re.search(r"(fadd|fsub)[ a-z]* <\d+ x double>", kernel.inspect_llvm())))
"""
    degrees = [0, 1, 2, 3] if long else [1]
    lines = python(f"DEGREES = {degrees}{code}", NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert [line for line in lines if not line.endswith("True")] == []
    assert len(lines) == 3 * len(degrees)


SMALL_RUNS = """
import json, warnings, netdg_explore as nd
warnings.simplefilter("error")

@nd.register_flux("mine")
def mine(demand, supply, alpha, priority, flows):
    flows[:] = alpha * min(demand.min(), supply.min())

fork, town = nd.gallery.network("jammed-branch"), nd.gallery.network("crossing")
fork = fork.with_alpha("J", nd.Schedule([0.3], [0.75, 0.5])).with_closure("3", 0.2, 0.4)
runs = [
    nd.solve(fork, 0.5, cells=4, times=4, flux=flux, degree=k % 4, stepper=stepper)
    for k, (flux, stepper) in enumerate(zip(nd.flux_names(), STEPPERS, strict=True))
]
runs.append(nd.solve(town.with_demand_scale(9), 90 * PART, cells=2, times=4, flux="max-flow"))
braess = nd.gallery.network("braess")
runs.append(nd.solve(braess, 300 * PART, cells=2, times=4, routing="reactive"))
kept = ("density", "flow", "exited", "turn_flow", "cumulative_distribution_error")
print(json.dumps([x for ds in runs for name in kept for x in ds[name].values.ravel().tolist()]))
"""


def test_plain_python_gives_the_same_results(long):
    code = f"STEPPERS, PART = {STEPPERS}, {1 if long else 0.35}" + SMALL_RUNS
    compiled, plain = (json.loads(python(code, NUMBA_DISABLE_JIT=off)) for off in "01")
    assert plain == pytest.approx(compiled, abs=1e-10)
