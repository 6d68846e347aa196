"""Finding files and decoding them. All file contents pass through here."""

import codecs
import re
from itertools import islice
from os import PathLike
from pathlib import Path

MAX_BYTES = 200_000_000
MAX_LINKS = 300_000
MAX_PLACES = 3 * MAX_LINKS  # Nodes, or links before those that are not for cars are left out.
MAX_ROWS = 5_000_000
_HEAD_LINES = 100
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def find(folder: str | PathLike[str], pattern: str, needed: str = "") -> Path | None:
    """The one file whose name matches, in any letter case. `needed` names it if it must exist."""
    place = Path(folder).expanduser()
    if not place.exists():
        raise FileNotFoundError(f"There is no folder {place}. Check the path.")
    if not place.is_dir():
        raise ValueError(f"{place} is a file. Give the folder that holds the network's files.")
    found = sorted(
        path
        for path in place.iterdir()
        if re.fullmatch(pattern, path.name, re.IGNORECASE) and not path.name.startswith(".")
    )
    if len(found) > 1:
        raise ValueError(
            f"{place} holds both {found[0].name} and {found[1].name}. "
            "Keep each network in a folder of its own."
        )
    if needed and not found:
        raise ValueError(f"{place} has no {needed}. Give the folder that holds that file.")
    return found[0] if found else None


def check_count(source: object, count: int, most: int, noun: str = "rows") -> None:
    if count > most:
        raise ValueError(
            f"{source} has more {noun} than the limit of {most:,}. "
            "Cut out the part of the network that you need."
        )


def read_rows(path: Path, most: int) -> str:
    """A file's text, unless it has too many rows, which would take long to find out by parsing."""
    content = read(path)
    if content.count("\n") > most:
        filled = islice(re.finditer(r"\w.*", content), _HEAD_LINES, _HEAD_LINES + most + 1)
        check_count(path, sum(1 for _ in filled), most)
    return content


def read(path: Path) -> str:
    """A file's text, with "\\n" for every kind of line end."""
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the path.")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"{path} has {size // 10**6:,} MB, and the limit is {MAX_BYTES // 10**6} MB. "
            "Cut out the part of the network that you need."
        )
    data = path.read_bytes()
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise ValueError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")
