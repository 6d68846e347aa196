"""Safe writing of files, and the check of a saved format's version."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only if all went well."""
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: create the folder {target.parent} first.")
    draft = target.with_name(f".{target.stem}-{secrets.token_hex(4)}{target.suffix}")
    try:
        yield draft
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8")


def check_version(found: object, newest: int, what: str) -> None:
    if not str(found).isdecimal() or int(str(found)) < 1:
        raise ValueError(f"{what} has no valid format version, so netdg-explore did not write it.")
    if int(str(found)) > newest:
        raise ValueError(
            f"{what} has format version {found}, which is newer than this release reads "
            f"(up to {newest}). Upgrade netdg-explore to open it."
        )
