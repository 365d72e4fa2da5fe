"""Text as rows of cells, as people save it: any separator, quoted line breaks, and cells of any size."""

from __future__ import annotations

import csv
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from orientree._formats.sizes import MAX_BYTES
from orientree._formats.table import BLANKS, Row
from orientree._formats.text import Text

#: The most lines that a header's quoted cells may spread it over.
_HEADER_LINES = 20
#: The most of a line that is tried as a header, so that a file of one huge line is quick to refuse.
_HEADER_CHARACTERS = 100_000
_LIMIT_LOCK = threading.Lock()
_is_number = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?").fullmatch


@dataclass(frozen=True)
class Delimited:
    """A text under one separator."""

    text: Text
    lines: list[str]
    separator: str

    def row_at(self, line: int) -> Row:
        """The row that would start on this line, whatever stands above it."""
        head = [each[:_HEADER_CHARACTERS] for each in self.lines[line - 1 : line - 1 + _HEADER_LINES]]
        with _long_fields():
            cells = next(csv.reader(head, delimiter=self.separator, skipinitialspace=True), [])
        return Row(line, [cell.strip(BLANKS) or None for cell in cells])

    def rows_from(self, line: int) -> list[Row]:
        """The rows that are not blank, from this line on."""
        reader = csv.reader(self.lines[line - 1 :], delimiter=self.separator, skipinitialspace=True)
        rows, start = [], line
        with _long_fields():
            for cells in reader:
                end = line + reader.line_num
                if end > start + 1 or (cells and cells[-1].endswith("\n")):
                    _check_quotes(self.text, self.lines[start - 1 : end - 1], start, self.separator)
                if any(stripped := [cell.strip(BLANKS) or None for cell in cells]):
                    rows.append(Row(start, stripped))
                start = end
        return rows


def split(text: Text, separators: str) -> list[Delimited]:
    lines = [line + "\n" for line in text.content.split("\n")]
    return [Delimited(text, lines, separator) for separator in separators]


@contextmanager
def _long_fields() -> Iterator[None]:
    """Lifts the csv module's limit on a cell, which is the whole process's, for a while."""
    with _LIMIT_LOCK:
        before = csv.field_size_limit(MAX_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _check_quotes(text: Text, lines: list[str], line: int, separator: str) -> None:
    """A record of several lines has a line break in a cell, or else a stray quotation mark has swallowed rows."""
    tight = [re.sub(r'" +(?=[,;\t|\n])', '"', each) for each in lines]
    try:
        width = len(next(csv.reader(tight, delimiter=separator, skipinitialspace=True, strict=True)))
    except csv.Error:
        raise text.error(line, "a quotation mark is not closed, so it would swallow the rows below") from None
    first, *others = ([cell.strip(BLANKS + '"') for cell in each.split(separator)] for each in lines)
    numeric = [at for at, cell in enumerate(first[:width]) if _is_number(cell)]

    def is_row(cells: list[str]) -> bool:
        alike = bool(numeric) and all(at < len(cells) and _is_number(cells[at]) for at in numeric)
        return len(cells) > 1 and (len(cells) == width or (alike and len(cells) < width))

    if len(first) >= width and any(map(is_row, others)):
        last = line + len(lines) - 1
        text.warn(line, f"quotation marks make one row of lines {line} to {last}, which look like rows of their own")
