"""What python-calamine does not tell of a sheet: its size before it is loaded, its errors and its merged cells.

The library reads an error, or a formula without a result, as a blank. It also loads a sheet as a full rectangle, so
one far cell can take all memory. A sheet's XML is therefore surveyed first.
"""

from __future__ import annotations

import io
import posixpath
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol
from xml.etree import ElementTree

from orientree._formats import sizes
from orientree._formats.origin import Origin

if TYPE_CHECKING:
    from zipfile import ZipFile

#: python-calamine and Python together take about so many bytes for each cell of the rectangle, blank or not.
_BYTES_IN_RECTANGLE = 16
_UNCOMPUTED = "has a formula that was never computed; open the file in a spreadsheet program, and save it"
_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{0,3})(\d{1,9})""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FILLED = re.compile(rb"<(?:\w+:)?(?:v|is|f)\b")
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\b[^>]*?ref=["']([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})""")


@dataclass(frozen=True)
class Survey:
    """Rows and columns count from 0."""

    #: What is wrong with a cell, by its row and column.
    unreadable: Mapping[tuple[int, int], str]
    #: The top, left, bottom and right of each merged range.
    merged: Sequence[tuple[int, int, int, int]]
    #: The blank cells that may be errors.
    blanks: Sequence[tuple[int, int]] = ()


class Surveyor(Protocol):
    def has_cells(self, title: str) -> bool: ...
    def survey(self, title: str) -> Survey | None: ...


def address(row: int, column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def surveyor(origin: Origin, data: bytes) -> Surveyor:
    """Raises ValueError if the parts that every sheet needs are too large."""
    # Its decompressors would slow every import of the package.
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        return _OpenDocument(origin, archive) if "content.xml" in archive.namelist() else _Excel(origin, archive)
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError) as error:
        raise origin.error(None, f"the workbook cannot be read: {error}") from None


def _check_extent(origin: Origin, title: str, row: int, column: int) -> None:
    if (row + 1) * (column + 1) * _BYTES_IN_RECTANGLE > sizes.MAX_BYTES:
        cause = f"sheet {title!r} reaches to cell {address(row, column)}, and so inflates to more than"
        raise origin.error(None, f"{cause} {sizes.MAX_BYTES >> 20} MiB, which is the limit; delete any stray far cell")


class _Excel:
    def __init__(self, origin: Origin, archive: ZipFile) -> None:
        self.origin, self.archive, self.parts = origin, archive, dict[str, str]()
        names = archive.namelist()
        self.shared = [name for name in names if re.fullmatch(r"xl/(_rels/)?[^/]+", name)]
        if "xl/workbook.xml" not in names:
            # The binary format has the same parts, but their titles cannot be told.
            sizes.check_members(origin.name, archive, [name for name in names if name.endswith(".bin")])
            return
        sizes.check_members(origin.name, archive, self.shared)
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            if (part := posixpath.normpath(targets.get(link, "")).lstrip("/")) in names:
                self.parts[sheet.get("name", "")] = part
        # Libraries that write formulas store 0 as the result, and ask the next program to compute them.
        self.stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))

    def has_cells(self, title: str) -> bool:
        if title not in self.parts or self.archive.getinfo(self.parts[title]).file_size > 2**20:
            return True
        sizes.check_members(self.origin.name, self.archive, [self.parts[title]])
        return bool(_FILLED.search(self.archive.read(self.parts[title])))

    def survey(self, title: str) -> Survey | None:
        if title not in self.parts:
            return None
        sizes.check_members(self.origin.name, self.archive, [*self.shared, self.parts[title]])
        xml, unreadable = self.archive.read(self.parts[title]), {}
        row = column = -1
        bottom = right = 0
        for found in _CELL.finditer(xml):
            of_row, attributes, content = found.groups()
            stated = _REFERENCE.search(attributes if of_row is None else of_row)
            if of_row is not None:
                row, column = int(stated[2]) - 1 if stated else row + 1, -1
                continue
            row, column = (int(stated[2]) - 1, _column(stated[1])) if stated else (row, column + 1)
            if content:
                bottom, right = max(bottom, row), max(right, column)
                if cause := self._fault(attributes, content):
                    unreadable[row, column] = cause
        _check_extent(self.origin, title, bottom, right)
        merged = [(int(b) - 1, _column(a), int(d) - 1, min(_column(c), right)) for a, b, c, d in _MERGED.findall(xml)]
        return Survey(unreadable, merged)

    def _fault(self, attributes: bytes, content: bytes) -> str | None:
        if b'"e"' in attributes or b"'e'" in attributes:
            value = _VALUE.search(content)
            return f"holds the error value {value[1].decode(errors='replace') if value else ''}"
        if b"f" not in content or not _FORMULA.search(content):
            return None
        value = _VALUE.search(content)
        # A formula whose result is empty text has been computed.
        missing = not value and b"str" not in attributes and b"is>" not in content
        return _UNCOMPUTED if missing or (self.stale and value and value[1] == b"0") else None


class _OpenDocument:
    """All sheets are in one part, which the library loads whole."""

    def __init__(self, origin: Origin, archive: ZipFile) -> None:
        sizes.check_members(origin.name, archive, ["content.xml"])
        self.origin, self.surveys = origin, dict[str, Survey]()
        for table in ElementTree.fromstring(archive.read("content.xml")).iterfind("{*}body/*/{*}table"):
            self._survey(table)

    def has_cells(self, title: str) -> bool:
        return title in self.surveys

    def survey(self, title: str) -> Survey:
        return self.surveys[title]

    def _survey(self, table: ElementTree.Element) -> None:
        title, unreadable, merged = _attribute(table, "name"), dict[tuple[int, int], str](), []
        row, bottom, right = 0, -1, -1
        for line in table.iterfind(".//{*}table-row"):
            column, rows = 0, _count(line, "number-rows-repeated")
            for cell in line:
                columns = _count(cell, "number-columns-repeated")
                kinds = [value for name, value in cell.items() if name.endswith("}value-type")]
                if kinds or _attribute(cell, "formula"):
                    bottom, right = row + rows - 1, max(right, column + columns - 1)
                    _check_extent(self.origin, title, bottom, right)
                if "error" in kinds or (not kinds and _attribute(cell, "formula") and not len(cell)):
                    cause = f"holds the error value {''.join(cell.itertext()).strip()}" if kinds else _UNCOMPUTED
                    unreadable |= {(row + i, column + j): cause for i in range(rows) for j in range(columns)}
                down, across = (_count(cell, f"number-{axis}-spanned") for axis in ("rows", "columns"))
                if down * across > 1:
                    merged.append((row, column, row + down - 1, column + min(across, 2**14) - 1))
                column += columns
            row += rows
        if bottom >= 0:
            self.surveys[title] = Survey(unreadable, merged)


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _count(element: ElementTree.Element, name: str) -> int:
    value = _attribute(element, name)
    return int(value) if value.isascii() and value.isdigit() else 1
