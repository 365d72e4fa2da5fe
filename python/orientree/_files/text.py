"""A file as text, however it was compressed and encoded, and errors that point into it."""

from __future__ import annotations

import codecs
import gzip
import io
import math
import os
import re
import reprlib
import sys
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from orientree._checks import LARGEST
from orientree._errors import FileWarning
from orientree._files import workbooks
from orientree._sources.base import file_and_part
from orientree._types import File

#: The most that a file may hold, once inflated.
MAX_BYTES = 2**29
#: A format shows in this many characters, even after a long opening comment.
_HEAD = 5000


_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive",
    b"SQLite format 3": "a database",
    b"\xfd7zXZ": "an xz archive",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?inf(inity)?", re.ASCII | re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text:
    name: str
    #: With "\n" for every kind of line break.
    content: str
    #: What the number in a message counts.
    unit: str = "line"

    @property
    def head(self) -> str:
        """The start of the text, by which its format is recognised."""
        return self.content[:_HEAD]

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.name.lower().removesuffix(".gz"))[1]

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        for number, line in enumerate(io.StringIO(self.content), 1):
            if stripped := line.strip():
                yield number, stripped

    def error(self, line: int | None, cause: str) -> ValueError:
        return ValueError(self._at(line, cause))

    def warn(self, line: int | None, cause: str) -> None:
        warnings.warn(self._at(line, cause), FileWarning, stacklevel=2)

    def _at(self, line: int | None, cause: str) -> str:
        return f"{self.name}: {cause}" if line is None else f"{self.name}, {self.unit} {line}: {cause}"

    def number(self, line: int | None, field: str, what: str, *, signed: bool = False, infinite: bool = False) -> float:
        """A field as a number: finite and non-negative, unless told otherwise."""
        if not _NUMBER.fullmatch(field):
            raise self.error(line, f"{what} must be a number, not {reprlib.repr(field)}")
        value = float(field)
        if value < 0 and not signed:
            raise self.error(line, f"{what} must not be negative, but is {field}")
        if abs(value) > LARGEST and not (infinite and math.isinf(value)):
            raise self.error(line, f"{what} must be finite and at most {LARGEST:g}, but is {reprlib.repr(field)}")
        return value

    def whole(self, line: int | None, field: str, what: str, least: int, most: int) -> int:
        if not (field.isascii() and field.isdigit()):
            raise self.error(line, f"{what} must be a whole number, not {reprlib.repr(field)}")
        if len(field) > 30 or not least <= int(field) <= most:
            raise self.error(line, f"{what} must be from {least:,} to {most:,}, but is {field[:30]}")
        return int(field)


def escape_controls(text: str) -> str:
    """With each character that XML cannot hold written out, as in \\x01."""
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def load(source: File, encoding: str | None = None) -> Text:
    """Reads a path, "-" for standard input, or an open file. A workbook or a Parquet table comes as CSV."""
    data: Any
    sheet, unit = None, "line"
    if source == "-":
        name, data = "standard input", sys.stdin.buffer.read(MAX_BYTES + 1)
    elif isinstance(source, str | os.PathLike):
        name, sheet = file_and_part(source)
        _check_size(name, os.stat(name).st_size)
        with open(name, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    elif hasattr(source, "read"):
        name, data = str(getattr(source, "name", "the input")), source.read(MAX_BYTES + 1)
    else:
        raise TypeError(f"path must be a path or an open file, not {reprlib.repr(source)}")
    _check_size(name, len(data))
    if sheet is not None and not workbooks.is_workbook(data):
        raise ValueError(f"{name}: this is no workbook, so it has no sheet {sheet!r}")
    if not isinstance(data, str) and workbooks.recognises(data):
        data, unit = workbooks.as_csv(name, data, sheet), "row"
    elif not isinstance(data, str):
        data = _decode(name, _inflate(name, data) if data.startswith(b"\x1f\x8b") else data, encoding)
    text = Text(name, data.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), unit)
    if (at := text.content.find("\0")) >= 0:
        raise text.error(text.content.count("\n", 0, at) + 1, "there is a NUL character, so this is not a text file")
    if not text.content.strip():
        raise text.error(None, "the file is empty")
    return text


def _check_size(name: str, size: int, verb: str = "holds") -> None:
    if size > MAX_BYTES:
        raise ValueError(f"{name}: the file {verb} more than {MAX_BYTES >> 20} MiB, which is the limit")


def _inflate(name: str, data: bytes) -> bytes:
    """Inflates twice, first only to count, so that a file past the limit takes no memory."""
    try:
        with gzip.open(io.BytesIO(data)) as file:
            while file.read(2**20):
                _check_size(name, file.tell(), "inflates to")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{name}: the gzip data is broken: {error}") from None


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    for magic, kind in _OTHER_KINDS.items():
        if data.startswith(magic):
            raise ValueError(f"{name}: this is {kind}; unpack it, or save it as CSV")
    known = next((marked for mark, marked in _MARKS.items() if data.startswith(mark)), None) or encoding
    known = known or _unmarked_utf16(data[:400])
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding: there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        at = error.start
    place, line = Text(name, ""), data.count(b"\n", 0, at) + 1
    if known:
        raise place.error(line, f"byte 0x{data[at]:02x} is not valid {known}; see --encoding")
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        return _decode(name, data, declared[1].decode())
    # In text that is mostly UTF-8, only the stray bytes are of another code page.
    mixed = data.decode("utf-8", "surrogateescape")
    mostly_utf8 = len(re.findall("[^\0-\x7f]", mixed)) >= 2 * len(_STRAY.findall(mixed))
    try:
        content = _STRAY.sub(_as_cp1252, mixed) if mostly_utf8 else data.decode("cp1252")
    except UnicodeDecodeError:
        raise place.error(
            line, "the text is neither UTF-8 nor Windows-1252; name its code page with --encoding"
        ) from None
    what = f"byte 0x{data[at]:02x}" if mostly_utf8 else "the text"
    place.warn(line, f"{what} is not UTF-8, so it is read as Windows-1252; --encoding names another code page")
    return content


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252")


def _unmarked_utf16(head: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    for zeros, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None
