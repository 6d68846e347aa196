"""Spelling out the shared options in each reader's signature and docstring."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Any, TypeVar

from .reading import Options

Reader = TypeVar("Reader", bound=Callable[..., Any])


def with_options(only: Collection[str] | None = None) -> Callable[[Reader], Reader]:
    """Show the fields of `Options`, or only some, in place of a reader's `**options`.

    The reader itself is unchanged, so it still answers an unknown option with the nearest names.
    Its docstring needs the sections Parameters, Returns and Examples, in that order.
    """

    def decorate(reader: Reader) -> Reader:
        signature = inspect.signature(reader)
        *own, _ = signature.parameters.values()
        shared = {
            field.name: inspect.Parameter(
                field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default
            )
            for field in fields(Options)
            if field.name not in signature.parameters and (only is None or field.name in only)
        }
        vars(reader)["__signature__"] = signature.replace(parameters=[*own, *shared.values()])
        if reader.__doc__:  # Python's option -OO removes docstrings.
            main, other = _descriptions(shared)
            reader.__doc__ = (
                inspect.cleandoc(reader.__doc__)
                .replace("\nReturns\n", f"{main}\nReturns\n")
                .replace("\nExamples\n", f"\nOther Parameters\n{'-' * 16}\n{other}\nExamples\n")
            )
        return reader

    return decorate


def _descriptions(names: Collection[str]) -> list[str]:
    """These options' entries in the docstring of `Options`: the main ones, and the others."""
    entry = re.compile(r"^(\w+) : .*\n(?: .*\n)+", re.MULTILINE)
    return [
        "".join(found[0] for found in entry.finditer(section) if found[1] in names)
        for section in f"{inspect.getdoc(Options)}\n".split("Other Parameters")
    ]
