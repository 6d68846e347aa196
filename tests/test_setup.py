"""The command, the package and the set-up files."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib
import urllib.error
from pathlib import Path

import pytest
from lab import AS_ROOT, free_port, get, private_jupyter, server, until
from packaging.specifiers import SpecifierSet
from support import ROOT, need

import netdg_explore as nd
from netdg_explore import _command
from netdg_explore._jit.cache import _SOURCES
from netdg_explore._solver import registry


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.mark.parametrize("file", ["environment.yml", "binder/environment.yml"])
def test_the_environments_match_pyproject(file):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"- (\S+>=\S+)", (ROOT / file).read_text().replace("-base", ""))
    python = [] if "binder" in file else ["python" + project["requires-python"]]
    assert sorted(listed) == sorted([*project["dependencies"], *python])


def test_binder_names_a_supported_python_in_the_only_form_that_it_reads():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    version = re.search(r"- python=(\d+\.\d+)\s", (ROOT / "binder/environment.yml").read_text())[1]
    assert version in SpecifierSet(project["requires-python"])


@pytest.mark.parametrize(("lacking", "named"), [("", "haswell"), ("avx2", ""), ("fma", "")])
def test_binder_names_a_processor_only_if_this_one_has_its_instructions(lacking, named, tmp_path):
    need(shutil.which("bash"), "bash")
    flags = {"sse4_2", "popcnt", "avx", "f16c", "movbe", "abm", "bmi1", "bmi2", "fma", "avx2"}
    (info := tmp_path / "cpuinfo").write_text("flags : fma4 " + " ".join(flags - {lacking}))
    script = (ROOT / "binder/start").read_text().replace("/proc/cpuinfo", info.as_posix())
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CPU_NAME"}
    told = run("bash", "-c", script, "start", "printenv", "NUMBA_CPU_NAME", env=env)
    assert (told.stdout.strip(), told.stderr) == (named, "")


def test_importing_and_solving_load_no_plotting_library():
    code = "import netdg_explore as nd, sys; nd.solve(nd.gallery.network('on-ramp'), 1)"
    code += "; print(*sys.modules)"
    loaded = run(sys.executable, "-c", code, check=True).stdout.split()
    assert not {"matplotlib", "bqplot", "ipywidgets"} & set(loaded)


@pytest.mark.parametrize("encoding", ["cp1251", "ascii"])
def test_the_command_speaks_in_any_code_page(encoding):
    env, command = (
        os.environ | {"PYTHONIOENCODING": encoding},
        [sys.executable, "-m", "netdg_explore"],
    )
    assert "serve the explorer" in run(*command, "--help", env=env, check=True).stdout


def test_the_paper_command_fails_on_a_mismatch(monkeypatch, capsys):
    assert _command.main(["paper"]) == 0
    assert "0.749795" in capsys.readouterr().out
    monkeypatch.setitem(registry._FLUXES, "alpha-outside", registry.find("alpha-inside"))
    assert _command.main(["paper"]) == 1
    assert "2 figures differ" in capsys.readouterr().out


@pytest.mark.long
def test_a_wrong_flux_fails_the_experiment_notebooks(tmp_path):
    (startup := tmp_path / "profile_default/startup").mkdir(parents=True)
    (startup / "swap.py").write_text(
        "from netdg_explore._solver.registry import _FLUXES\n"
        "_FLUXES['alpha-inside'] = _FLUXES['alpha-outside']\n"
    )
    notebooks = sorted(ROOT.glob("notebooks/*experiment*.ipynb"))
    env = os.environ | {"IPYTHONDIR": str(tmp_path)}
    env.pop("PYTEST_ADDOPTS", None)  # Those are for this run.
    env |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}  # The other plugins take seconds to load.
    options = ["-p", "nbval.plugin", "-p", "no:cacheprovider", "--noconftest"]
    result = run(sys.executable, "-m", "pytest", *options, *notebooks, env=env, cwd=ROOT)
    assert "assert table.agrees.all()" in result.stdout
    assert all(f"FAILED notebooks/{notebook.name}" in result.stdout for notebook in notebooks)


def test_copies_of_the_notebooks_are_never_overwritten(tmp_path, capsys):
    folder = _command.notebook_folder(tmp_path / "mine")
    (folder / "01-tour.ipynb").write_text("edited")
    (folder / "02-one-road.ipynb").unlink()
    _command.notebook_folder(folder)
    assert (folder / "01-tour.ipynb").read_text() == "edited"
    assert (folder / "02-one-road.ipynb").is_file()
    assert "Keeping your 01-tour.ipynb" in capsys.readouterr().out


def test_the_command_compiles_while_the_server_runs(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    helpers, start = [], _command.python_aside
    monkeypatch.setattr(_command, "python_aside", lambda c: helpers.append(start(c)) or helpers[0])
    monkeypatch.setattr(_command, "_serve", lambda *_: until(compiled, 120))

    def compiled():
        time.sleep(0.1)
        return any(tmp_path.rglob("*godunov_1_0*.nbc"))

    assert _command.main([]) == 0
    assert compiled()
    assert helpers[0].poll() is not None


def lend_compiled_kernels(site):
    """Spare an installed copy the compiling. Numba takes a cache whose sources are as old."""
    nd.paper.run(1, cells=2, dt=0.1)
    package = Path(nd.__file__).parent
    for source in package.rglob("*.py"):
        copy = site / source.relative_to(package.parent)
        shutil.copystat(source, copy)
        for cached in source.parent.glob(f"__pycache__/{source.stem}.*{_SOURCES}*"):
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, copy.parent / "__pycache__")


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    """The package installed apart from the checkout, with this environment's dependencies."""
    source, site = tmp_path / "source", tmp_path / "site"
    skipped = shutil.ignore_patterns(".*", "__pycache__", "docs", "tests")
    shutil.copytree(ROOT, source, ignore=skipped)
    pip, alone = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if request.param == "wheel":
        run(*pip, "wheel", *alone, "-w", tmp_path, source, check=True)
        package = next(tmp_path.glob("*.whl"))
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run("git", *identity, *step, cwd=source, check=True)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *alone, "--target", site, package, check=True)
    lend_compiled_kernels(site)
    return site


@pytest.mark.long(but="wheel")
def test_both_commands_work_from_an_installed_package(installed, tmp_path):
    (work := tmp_path / "work").mkdir()
    env = private_jupyter(tmp_path) | {"PYTHONPATH": str(installed)}
    script = next(installed.glob("*/netdg-explore*"))
    assert "All agree" in run(script, "paper", env=env, cwd=work, check=True).stdout

    port = free_port()
    with server([script, "--no-browser", "--port", str(port), *AS_ROOT], port, env=env, cwd=work):
        with pytest.raises(urllib.error.HTTPError, match="403"):
            get(f"http://127.0.0.1:{port}/api/contents")
        info = json.loads(next(tmp_path.glob("jupyter_runtime/jpserver-*.json")).read_text())
        assert info["hostname"] == "localhost"
        listing = json.load(get(f"http://127.0.0.1:{port}/api/contents?token={info['token']}"))
    served = {item["name"] for item in listing["content"]}
    assert served == {path.name for path in (work / "netdg-notebooks").iterdir()}
    assert served >= {path.name for path in ROOT.glob("notebooks/*.ipynb")}
    for data in ("river-town", "high-street"):
        copied, own = (
            os.listdir(top / data) for top in (work / "netdg-notebooks", ROOT / "notebooks")
        )
        assert sorted(copied) == sorted(own)
