"""A file as text, however it was encoded."""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass

from orientree._formats.origin import Origin

#: A format shows in this many characters, even after a long opening comment.
_HEAD = 5000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text(Origin):
    #: With "\n" for every kind of line break.
    content: str = ""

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


def escape_controls(text: str) -> str:
    """With each character that XML cannot hold written out, as in \\x01."""
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def decoded(origin: Origin, data: bytes | str) -> Text:
    content = data if isinstance(data, str) else _decode(origin, data, origin.overrides.encoding.get(origin.name))
    content = content.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if (at := content.find("\0")) >= 0:
        raise origin.error(content.count("\n", 0, at) + 1, "there is a NUL character, so this is not a text file")
    if not content.strip():
        raise origin.error(None, "the file is empty")
    return Text(origin.name, "line", origin.overrides, origin.record, content)


def _decode(origin: Origin, data: bytes, encoding: str | None) -> str:
    known = next((marked for mark, marked in _MARKS.items() if data.startswith(mark)), None) or encoding
    known = known or _unmarked_utf16(data[:400])
    try:
        content = data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding: there is no text encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        at = error.start
    else:
        origin.note("encoding", (known or "utf-8").removesuffix("-sig"), "--encoding")
        return content
    line = data.count(b"\n", 0, at) + 1
    if known:
        raise origin.error(line, f"byte 0x{data[at]:02x} is not valid {known}; see --encoding")
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data):
        return _decode(origin, data, declared[1].decode())
    # In text that is mostly UTF-8, only the stray bytes are of another code page.
    mixed = data.decode("utf-8", "surrogateescape")
    mostly_utf8 = len(re.findall("[^\0-\x7f]", mixed)) >= 2 * len(_STRAY.findall(mixed))
    try:
        content = _STRAY.sub(_as_cp1252, mixed) if mostly_utf8 else data.decode("cp1252")
    except UnicodeDecodeError:
        raise origin.error(
            line, "the text is neither UTF-8 nor Windows-1252; name its code page with --encoding"
        ) from None
    what = f"byte 0x{data[at]:02x}" if mostly_utf8 else "the text"
    origin.warn(line, f"{what} is not UTF-8, so it is read as Windows-1252; --encoding names another code page")
    return content


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252")


def _unmarked_utf16(head: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    for zeros, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None
