"""Finding files and decoding them. All file contents pass through here."""

import codecs
import gzip
import io
import re
import zlib
from itertools import islice
from os import PathLike
from pathlib import Path

from ..reading import Reading

MAX_BYTES = 200_000_000
MAX_LINKS = 300_000
MAX_PLACES = 3 * MAX_LINKS  # Nodes, or links before those that are not for cars are left out.
MAX_ROWS = 5_000_000
_HEAD_LINES = 100
_DATA_FILE = r"(?!licen[cs]e|readme).*\.(csv|tsv|txt|dat|tntp|geojson|xlsx?|omx|zip|gz)"
_GZIP = b"\x1f\x8b"
_GUESS = "cp1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def find(folder: str | PathLike[str], pattern: str, needed: str = "") -> Path | None:
    """The one file whose name matches, in any letter case. `needed` names it if it must exist."""
    found = matching(folder, pattern)
    if len(found) > 1:
        raise ValueError(
            f"{folder} holds both {found[0].name} and {found[1].name}. "
            "Keep each network in a folder of its own."
        )
    if needed and not found:
        raise ValueError(f"{folder} has no {needed}. Give the folder that holds that file.")
    return found[0] if found else None


def matching(folder: str | PathLike[str], pattern: str) -> list[Path]:
    place = Path(folder).expanduser()
    if not place.exists():
        raise FileNotFoundError(f"There is no folder {place}. Check the path.")
    if not place.is_dir():
        raise ValueError(f"{place} is a file. Give the folder that holds the network's files.")
    return sorted(
        path
        for path in place.iterdir()
        if re.fullmatch(pattern, path.name, re.IGNORECASE) and not path.name.startswith(".")
    )


def unopened(folder: str | PathLike[str], reading: Reading) -> list[str]:
    """The names of the folder's data files that a reader has passed over."""
    return [path.name for path in matching(folder, _DATA_FILE) if path not in reading.opened]


def check_count(source: object, count: int, most: int, noun: str = "rows") -> None:
    if count > most:
        raise ValueError(
            f"{source} has more {noun} than the limit of {most:,}. "
            "Cut out the part of the network that you need."
        )


def read_rows(path: Path, most: int, reading: Reading) -> str:
    """A file's text, unless it has too many rows, which would take long to find out by parsing."""
    content = read(path, reading)
    if content.count("\n") > most:
        filled = islice(re.finditer(r"\w.*", content), _HEAD_LINES, _HEAD_LINES + most + 1)
        check_count(path, sum(1 for _ in filled), most)
    return content


def load(path: Path, reading: Reading) -> bytes:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the path.")
    check_size(path, path.stat().st_size)
    reading.opened.add(path)
    return path.read_bytes()


def check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"{path} has {size // 10**6:,} MB, and the limit is {MAX_BYTES // 10**6} MB. "
            "Cut out the part of the network that you need."
        )


def read(path: Path, reading: Reading) -> str:
    """A file's text, with "\\n" for every kind of line end."""
    data = _unpacked(path, load(path, reading))
    for encoding in _encodings(data, reading.options.encoding):
        try:
            text = data.decode(encoding or _GUESS)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            continue
        if encoding is None:
            _refuse_damaged_utf8(path, data)
            reading.guessed_text.add(str(path))
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
            reading.doubt(
                f"{path.name} is not UTF-8, so it was read as Windows-1252. "
                f"If {word and word[0]!r} is garbled, pass the encoding, as in encoding='cp1250'."
            )
        return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise ValueError(
        f"{path} is not text in a known encoding. Save it as CSV or text in UTF-8, "
        "or pass its encoding, as in encoding='cp1250'."
    )


def _unpacked(path: Path, data: bytes) -> bytes:
    if not data.startswith(_GZIP):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1_000_000)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path} cannot be unpacked: {error}. Copy or pack it again.") from None
    check_size(path, len(data))
    return data


def _encodings(data: bytes, given: str | None) -> list[str | None]:
    """Those to try in turn, with None for a guess. Other text is hardly ever valid UTF-8."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return [name]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    declared = re.match(rb"<\?xml[^>]*encoding=.(iso-8859-[1-9]|windows-125\d)\W", data, re.I)
    return ["utf-8", given or (declared[1].decode() if declared else None)]


def _refuse_damaged_utf8(path: Path, data: bytes) -> None:
    """Read in another encoding, one bad byte would garble all the good letters."""
    text = data.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 2 * text.count("\ufffd"):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise ValueError(
            f"{path}, row {row}: it has a byte that is not UTF-8, unlike the rest of the file. "
            "Retype the odd letter, or pass the file's encoding."
        )
