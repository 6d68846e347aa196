"""The notebooks form one course. nbval checks what they compute."""

import re

import nbformat
from support import ROOT

import netdg_explore as nd

COURSE = {path.name: nbformat.read(path, 4).cells for path in ROOT.glob("notebooks/[0-9]*.ipynb")}


def text_of(name):
    return "\n".join(cell.source for cell in COURSE[name] if cell.cell_type == "markdown")


def test_the_tour_and_each_next_lead_through_all_in_order():
    names = sorted(COURSE)
    assert re.findall(r"\| \[.*\]\((.*)\) \|", text_of(names[0])) == names[1:]
    nexts = [re.search(r"Next: \[.*\]\((.*)\)", text_of(name))[1] for name in names[:-1]]
    assert nexts == names[1:]


def test_each_solution_in_code_has_a_folded_result():
    solutions = [c for cells in COURSE.values() for c in cells if c.source.startswith("# Solution")]
    assert len(solutions) > 30
    for cell in solutions:
        assert [output.data["text/html"][:8] for output in cell.outputs] == ["<details"]


def test_an_answer_stays_text():
    assert "<pre>&lt;b&gt;\n2</pre>" in nd.widgets.Answer("<b>", "2")._repr_html_()


def test_each_part_of_the_solver_lives_where_the_course_says():
    places = re.findall(r"`(\w+\.py)` \| `(\w+)`", text_of("05b-write-the-solver.ipynb"))
    assert len(places) == 7
    for file, function in places:
        source = (ROOT / "netdg_explore/_solver/scheme" / file).read_text("utf-8")
        assert f"\ndef {function}(" in source
