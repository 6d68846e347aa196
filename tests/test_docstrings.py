"""Shift-Tab is enough: public docstrings agree with their signatures, and their examples hold."""

import ast
import doctest
import inspect
import re
import shutil
import textwrap
from functools import cached_property

import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString
from support import ROOT
from traitlets import TraitType

import netdg_explore as nd
from netdg_explore._solver import registry

LONGEST_PARAMETER = 100  # With its annotation and its default.
LITERAL = r"""default:? ("[^"]*"|'[^']*'|\(.*?\)|[^\s,]+)"""


def is_ours(thing):
    return thing.__module__.startswith("netdg_explore")


def public_names():
    """Each function and class by its shortest name, and the members that we gave the classes."""
    found, members = {}, {}
    for module in (nd, nd.gallery, nd.paper, nd.plots, nd.theory, nd.widgets):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing) and thing not in found.values():
                found[f"{module.__name__}.{name}".removeprefix("netdg_explore.")] = thing
    for path, kind in found.items():
        for base in filter(is_ours, getattr(kind, "__mro__", ())):
            for name in (*vars(base), *inspect.get_annotations(base)):
                if not name.startswith("_"):
                    members[f"{path}.{name}"] = kind, name
    return found, members


TOP, MEMBERS = public_names()
METHODS = {
    path: getattr(*member)
    for path, member in MEMBERS.items()
    if inspect.isroutine(getattr(*member, None))
    and not isinstance(getattr(*member), cached_property | TraitType)
}
CALLABLES = TOP | METHODS


def docstring(thing):
    """A method may inherit its text. A class may not, since its arguments are its own."""
    if inspect.isclass(thing):
        return inspect.cleandoc(thing.__doc__ or "")
    return inspect.getdoc(thing) or ""


def entries(text, *sections):
    """The type that is stated for each name, where `a, b : float` states two."""
    parsed = NumpyDocString(text)
    return [
        (name.strip(" *\\"), entry.type)
        for section in sections
        for entry in parsed[section]
        for name in entry.name.split(",")
    ]


def signature_of(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception) and "__init__" not in vars(thing):
        return inspect.Signature()
    return inspect.signature(thing)


def returns_something(function):
    annotation = inspect.signature(function).return_annotation
    if annotation is not inspect.Signature.empty:
        return annotation not in (None, "None")
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function))))
    return any(isinstance(node, ast.Return) and node.value for node in nodes)


def faults(thing):
    """Whatever a docstring lacks, or says wrongly, of a signature."""
    text, parameters = docstring(thing), signature_of(thing).parameters
    # A dataclass with no docstring is given its signature as one.
    if not text or text.startswith(f"{thing.__name__}("):
        yield "there is no docstring"
        return
    real = [name for name in parameters if name != "self" and not name.startswith("_")]
    stated = entries(text, "Parameters", "Other Parameters")
    names = [name for name, _ in stated]
    yield from (f"{name} is missing" for name in real if name not in names)
    yield from (f"{name} is stale" for name in names if name not in real)
    yield from (f"{name} is repeated" for name in sorted(set(names)) if names.count(name) > 1)
    for name, kind in stated:
        if name in real and (said := re.search(LITERAL, kind)):
            try:
                default = ast.literal_eval(said[1])
            except (ValueError, SyntaxError):
                continue
            if default != parameters[name].default:
                yield f"{name} does not default to {said[1]}"
    is_function = not inspect.isclass(thing)
    if is_function and returns_something(thing) and not NumpyDocString(text)["Returns"]:
        yield "Returns is missing"


@pytest.mark.parametrize("path", CALLABLES)
def test_the_docstring_agrees_with_the_signature(path):
    assert list(faults(CALLABLES[path])) == []


def test_a_docstring_that_is_out_of_step_is_noticed():
    def drive(road, speed=1, *, lanes=2, flux="fifo", **options) -> float:
        """Drive.

        Parameters
        ----------
        road, pace : str
        lanes : int, default 3
        flux : str, default "fifo"
        **options
        """

    assert list(faults(drive)) == [
        "speed is missing",
        "pace is stale",
        "lanes does not default to 3",
        "Returns is missing",
    ]
    assert list(faults(lambda: 0)) == ["there is no docstring"]


def is_described(kind, name):
    member = getattr(kind, name, None)
    if isinstance(member, TraitType) and member.help:
        return True
    if isinstance(member, property | cached_property) and inspect.getdoc(member):
        return True
    return name in dict(entries(docstring(kind), "Parameters", "Other Parameters", "Attributes"))


def test_every_attribute_is_described():
    attributes = [path for path in MEMBERS if path not in METHODS]
    assert [path for path in attributes if not is_described(*MEMBERS[path])] == []


@pytest.mark.parametrize("path", CALLABLES)
def test_the_signature_is_readable(path):
    signature = signature_of(CALLABLES[path])
    assert not re.findall(r"[\w.]+\._\w+| at 0x|numpy\.dtype\[", str(signature))
    parameters = map(str, signature.parameters.values())
    assert [each for each in parameters if len(each) > LONGEST_PARAMETER] == []


def test_every_main_entry_has_an_example():
    main = {name: thing for name, thing in TOP.items() if "." not in name}
    errors = [name for name in main if Exception in getattr(main[name], "__mro__", ())]
    assert {"solve", "explore"} <= main.keys()
    assert {name for name in main if ">>>" not in docstring(main[name])} <= set(errors)


EXAMPLES = {
    path: text
    for path, thing in (
        TOP | {path: getattr(*each, None) for path, each in MEMBERS.items()}
    ).items()
    if ">>>" in (text := docstring(thing))
}


@pytest.mark.parametrize("path", EXAMPLES)
def test_the_examples_hold(path, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))
    names = {"nd": nd, "np": np}
    example = doctest.DocTestParser().get_doctest(EXAMPLES[path], names, path, None, None)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > outcome.failed == 0
