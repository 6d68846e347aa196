"""Every example in the docs runs, and every link leads somewhere."""

import doctest
import re
import shutil
from operator import attrgetter

import numpy as np
import pytest
from support import ROOT

import netdg_explore as nd
from netdg_explore._solver import registry

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text("utf-8")]


@pytest.mark.long(but="README|reference|method|sweeps|bench")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))
    examples = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    exec("\n".join(examples), {})


@pytest.mark.parametrize(
    "name",
    [
        *("solve", "evaluate", "l2_energy", "convergence", "fit_diagram", "what_if"),
        *("Tabulated.from_function", "widgets.RiemannLab", "widgets.DGLab", "plots.fit"),
        *("plots.riemann_lab", "plots.polynomials", "plots.l2_energy", "plots.convergence"),
    ],
)
def test_the_docstrings_examples_hold(name):
    text, names = attrgetter(name)(nd).__doc__, {"nd": nd, "np": np}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > outcome.failed == 0


def test_the_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("notebooks/*.ipynb")]:
        links = re.findall(r"\]\(([\w./-]+\.\w+)(?:#([\w-]+))?\)", page.read_text("utf-8"))
        for target, section in links:
            assert (page.parent / target).is_file(), f"{page.name}: {target}"
            if section:
                text = (page.parent / target).read_text("utf-8").lower().replace(" ", "-")
                assert f"#-{section}\n" in text, f"{page.name}: {target}#{section}"
