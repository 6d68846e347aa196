"""A user's function as source code that runs without the notebook, where that is possible."""

import ast
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import netdg_explore

_SCRIPTS_OWN = {"model", "ds", "other", "baseline", "here", "figure", "axes", "plt", "nd"}


class FunctionSource(NamedTuple):
    lines: list[str]  # They must come first.
    callee: str


def source_of(function: Callable[..., Any]) -> FunctionSource | None:
    """None if it has no source, or uses anything but modules, our names and plain values."""
    if not isinstance(function, FunctionType) or (node := _definition(function)) is None:
        return None
    outside = {**function.__globals__, **inspect.getclosurevars(function).nonlocals}
    used = {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
    own = {n.arg for n in ast.walk(node) if isinstance(n, ast.arg)} | {
        *function.__code__.co_varnames
    }
    # A default such as `speed=speed` is read outside, whatever the function calls it.
    for default in filter(None, [*node.args.defaults, *node.args.kw_defaults]):
        for name in (n.id for n in ast.walk(default) if isinstance(n, ast.Name)):
            if name in own or name not in outside:
                return None
    lines = [_binding(name, outside[name]) for name in sorted((used - own) & outside.keys())]
    if None in lines or function.__name__ in _SCRIPTS_OWN:
        return None
    needed = [line for line in lines if line]
    if isinstance(node, ast.Lambda):
        return FunctionSource(needed, f"({ast.unparse(node)})")
    return FunctionSource([*needed, ast.unparse(node)], node.name)


def _definition(function: FunctionType) -> ast.FunctionDef | ast.Lambda | None:
    """Its place in its cell or file. Two lambdas on one line cannot be told apart."""
    try:
        tree = ast.parse("".join(inspect.findsource(function)[0]))
    except (OSError, SyntaxError):
        return None
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and node.lineno == function.__code__.co_firstlineno
        and getattr(node, "name", "<lambda>") == function.__name__
    ]
    return found[0] if len(found) == 1 else None


def _binding(name: str, value: Any) -> str | None:
    """The line that gives a name its value. The script has imported `nd` already."""
    if name in _SCRIPTS_OWN:
        return "" if name == "nd" and value is netdg_explore else None
    if isinstance(value, ModuleType) and value.__name__ in sys.modules:
        return f"import {value.__name__}" + f" as {name}" * (name != value.__name__)
    if name in dir(netdg_explore) and value is getattr(netdg_explore, name):
        return f"from netdg_explore import {name}"
    if isinstance(value, int | float | str | tuple | list | dict | None):
        with suppress(ValueError, SyntaxError):
            return f"{name} = {ast.literal_eval(repr(value))!r}"
    return None
