"""Every example in the docs runs, and every link leads somewhere."""

import re
import shutil

import pytest
from support import ROOT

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


def test_the_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("notebooks/*.ipynb")]:
        links = re.findall(r"\]\(([\w./-]+\.\w+)(?:#([\w-]+))?\)", page.read_text("utf-8"))
        for target, section in links:
            assert (page.parent / target).is_file(), f"{page.name}: {target}"
            if section:
                text = (page.parent / target).read_text("utf-8").lower().replace(" ", "-")
                assert f"#-{section}\n" in text, f"{page.name}: {target}#{section}"
