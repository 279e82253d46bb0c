"""Text files in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from compare.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 16
_WIDE = "[\u3000-\u30ff\u3300-\u33ff\u4e00-\u9fff\uff01-\uff5e]"
# An accented letter inside a Latin word also decodes as one kanji, so a lone one must stand apart.
_JAPANESE = re.compile(f"{_WIDE}{{2}}|(?<![A-Za-z]){_WIDE}(?![A-Za-z])")


class Encoding(NamedTuple):
    """A codec, and a note for the user if the file did not prove it."""

    codec: str
    notes: tuple[str, ...] = ()


def require_file(path: Path, most_bytes: int) -> None:
    """Refuse a path that is missing, unreadable, empty or too large."""
    try:
        if not path.is_file():
            found = "is not a regular file" if path.exists() else "does not exist"
            raise InputError(f"{path} {found}; give the path of a file")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}; check the path") from None
    if size == 0:
        raise InputError(f"{path} is empty; save it again with its contents")
    if size > most_bytes:
        raise InputError(
            f"{path} is {size / 1e6:.1f} MB, above the limit of {most_bytes / 1e6:g} MB; "
            "check that it is the right file, or split it"
        )


def detect_encoding(path: Path) -> Encoding:
    """Find the encoding without holding the file in memory."""
    with path.open("rb") as file:
        head = file.read(_CHUNK)
    codec = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if codec is None and b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 16:
            raise InputError(f"{path} is not a text file; save it as UTF-8 text")
        codec = "utf-16-be" if even > odd else "utf-16-le"
    if _non_ascii_text(path, codec or "utf-8") is not None:
        return Encoding(codec or "utf-8")
    if codec is not None:
        raise InputError(f"{path} begins as {codec} but is damaged further on; save it as UTF-8")
    return _guess_code_page(path)


def _guess_code_page(path: Path) -> Encoding:
    if _JAPANESE.search(_non_ascii_text(path, "cp932") or ""):
        codec, name = "cp932", "Shift-JIS"
    elif _non_ascii_text(path, "cp1252") is not None:
        codec, name = "cp1252", "Windows-1252"
    else:
        codec, name = "latin-1", "Latin-1"
    note = f"{path.name} is not UTF-8 and was read as {name}; save it as UTF-8 if text looks wrong"
    return Encoding(codec, (note,))


def _non_ascii_text(path: Path, codec: str) -> str | None:
    """The first stretch of the file that is not plain ASCII, or None if it does not decode."""
    sample = ""
    try:
        with path.open(encoding=codec) as file:
            while chunk := file.read(_CHUNK):
                sample = sample or ("" if chunk.isascii() else chunk)
    except UnicodeError:
        return None
    return sample


def read_text(path: Path, most_bytes: int) -> tuple[str, tuple[str, ...]]:
    """The text with plain newlines, and any notes on how it was read."""
    require_file(path, most_bytes)
    codec, notes = detect_encoding(path)
    return path.read_text(encoding=codec).lstrip("\ufeff").rstrip("\x1a"), notes
