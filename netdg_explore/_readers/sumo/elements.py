"""The elements of SUMO's files, with errors that say which one is at fault."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.etree import ElementTree

from ..parsing import files
from ..parsing.xml_files import root_of
from ..reading import Reading

_SECONDS_IN = (1, 60, 3600, 86_400)


class Element(NamedTuple):
    path: Path
    xml: ElementTree.Element

    @staticmethod
    def root(path: Path, reading: Reading) -> "Element":
        return Element(path, root_of(files.read(path, reading), path))

    @property
    def tag(self) -> str:
        return self.xml.tag.rpartition("}")[2]

    def children(self, tag: str = "*") -> Iterator["Element"]:
        return (Element(self.path, child) for child in self.xml.iterfind(f"{{*}}{tag}"))

    def has(self, name: str) -> bool:
        return name in self.xml.attrib

    def text(self, name: str, default: str | None = None) -> str:
        if (value := self.xml.get(name, default)) is None:
            self.fail(f"it has no attribute {name!r}. Add it.")
        return value.strip()

    def number(self, name: str, default: float | None = None, least: float = 0) -> float:
        """It may be a time as in 07:30:00, with or without days before it."""
        text = self.text(name, None if default is None else "")
        if not text and default is not None:
            return default
        parts = text.split(":")[::-1]
        try:
            value = sum(float(part) * size for part, size in zip(parts, _SECONDS_IN, strict=False))
        except ValueError:
            value = math.nan
        if len(parts) not in (1, 3, 4) or not least <= value < math.inf:
            self.fail(f"{name} is {text[:40]!r}. Give a number{' of 0 or more' * (least == 0)}.")
        return value

    def fail(self, problem: str) -> NoReturn:
        name = self.xml.get("id") or " to ".join(filter(None, map(self.xml.get, ("from", "to"))))
        raise ValueError(f"{self.path}, {self.tag}{f' {name!r}' * bool(name)}: {problem}")
