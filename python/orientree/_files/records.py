"""Text as a table, as people save it: any separator, a title or no header at all, and cells of any size."""

from __future__ import annotations

import csv
import re
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from orientree._files import roles
from orientree._files.roles import Synonyms, heading
from orientree._files.table import KEYS, Table, is_numeral
from orientree._files.text import MAX_BYTES, Text

#: How far down the header is looked for, below a title and notes.
_TITLE_LINES = 50
#: The most lines that a header's quoted cells may spread it over.
_HEADER_LINES = 20
#: The most of a line that is tried as a header, so that a file of one huge line is quick to refuse.
_HEADER_CHARACTERS = 100_000
_BLANKS = " \t\n\u00a0\u202f\u200b\ufeff"
_SEPARATORS = ",;\t|"
_LIMIT_LOCK = threading.Lock()

Record = tuple[int, list[str]]


def _headings(synonyms: Synonyms, named: Mapping[str, str], keys: Sequence[str]) -> dict[str, list[str]]:
    """For each role, the heading that the user named, or else all that stand for it."""
    return {role: [heading(named[role])] if role in named else roles.headings(synonyms, role) for role in keys}


def has_header(text: Text, synonyms: Synonyms, named: Mapping[str, str], keys: Sequence[str]) -> bool:
    """Whether one of the first lines has a heading for each of these roles."""
    needed = _headings(synonyms, named, keys).values()
    lines = text.content[:_HEADER_CHARACTERS].split("\n")[:_TITLE_LINES]
    rows = ({heading(cell) for cell in line.split(separator)} for line in lines for separator in _SEPARATORS + " ")
    return any(all(row.intersection(names) for names in needed) for row in rows)


def parse(
    text: Text, synonyms: Synonyms, named: Mapping[str, str], decimal: str | None, keys: Sequence[str] = ()
) -> Table:
    """The table under the first line that has a heading for each of `keys`: by default, source and target, or node."""
    keys = keys or [role for role in KEYS if role in synonyms]
    needed = _headings(synonyms, named, keys)
    known = {*roles.headings(synonyms, *synonyms), *map(heading, named.values())} - {""}

    def has_keys(cells: list[str]) -> bool:
        # An arc between nodes called "start" and "end" is no header.
        arc = "source" in keys and len(cells) == 3 and is_numeral(cells[2]) and heading(cells[2]) not in known
        return not arc and all(any(heading(cell) in names for cell in cells) for names in needed.values())

    def has_index(cells: list[str]) -> bool:
        """pandas and R leave the heading of the labels blank."""
        blank = len(cells) > 1 and not cells[0] and "node" in keys and "node" not in named
        return blank and any(heading(cell) in known for cell in cells)

    lines = [line + "\n" for line in text.content.split("\n")]
    with _long_fields():
        # Spaces come last, or a title such as "Roads from A to B" would pass for a header.
        for separators, fits in (_SEPARATORS, has_keys), (_SEPARATORS, has_index), (" ", has_keys):
            if table := _under_header(text, lines, separators, fits, decimal):
                if fits is has_index:
                    table.header[0] = "node"
                return table
        if "source" in keys and not named.keys() & roles.EDGES.keys() and (table := _bare(text, lines, decimal)):
            return table
    wanted = " and ".join(f"the {role} ({', '.join(names[:3])})" for role, names in needed.items())
    cause = f"no header names {wanted}; add one, or name columns with --column ROLE=NAME"
    raise text.error(next(text.lines())[0], cause)


@contextmanager
def _long_fields() -> Iterator[None]:
    """Lifts the csv module's limit on a cell, which is the whole process's, for a while."""
    with _LIMIT_LOCK:
        before = csv.field_size_limit(MAX_BYTES)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _under_header(
    text: Text, lines: list[str], separators: str, fits: Callable[[list[str]], bool], decimal: str | None
) -> Table | None:
    for above in range(min(_TITLE_LINES, len(lines))):
        head = [line[:_HEADER_CHARACTERS] for line in lines[above : above + _HEADER_LINES]]
        for separator in separators:
            reader = csv.reader(head, delimiter=separator, skipinitialspace=True)
            header = [cell.strip(_BLANKS) for cell in next(reader)]
            if not (any(header) and fits(header)):
                continue
            if reader.line_num > 1:
                _check_quotes(text, head[: reader.line_num], above + 1, separator)
            # Files that were joined repeat their header.
            records = [each for each in _records(text, lines, above + reader.line_num, separator) if each[1] != header]
            if not records:
                raise text.error(above + 1, "there is a header, but no row under it")
            if separator == " " and header[0] == "#" and len(records[0][1]) < len(header):
                del header[0]
            return _table(text, header, above + 1, records, decimal, separator)
    return None


def _bare(text: Text, lines: list[str], decimal: str | None) -> Table | None:
    """An edge list without a header: two ends, perhaps a cost, and perhaps U or D for its direction."""
    lines = ["\n" if line.startswith(("# ", "% ", "#\n", "%\n")) else line for line in lines]
    # A comma comes late, as it may be a decimal mark.
    for separator in "\t;|, ":
        if separator not in next((line.strip() for line in lines if line.strip()), ""):
            continue
        records = list(_records(text, lines, 0, separator))
        first = list(records[0][1]) if records else []
        while first and not first[-1]:
            first.pop()
        if len(first) == 2:
            # Two words may as well be a header, unless one of them is a node further down.
            fits = all(map(is_numeral, first)) or any(set(first) & set(row[:2]) for _, row in records[1:])
        else:
            fits = len(first) > 2 and is_numeral(first[2]) and first[3:] in ([], ["U"], ["D"])
        if fits:
            header = ["source", "target", "cost", "direction"][: len(first)]
            text.warn(records[0][0], f"there is no header, so the columns are taken for {', '.join(header)}")
            return _table(text, header, records[0][0], records, decimal, separator)
    return None


def _table(
    text: Text, header: list[str], at: int, records: Sequence[Record], decimal: str | None, separator: str
) -> Table:
    named = max(column for column, name in enumerate(header) if name) + 1
    for line, row in records:
        if any(row[named:]):
            raise text.error(
                line, f"the row has more fields than the header's {named}; a comma in a value needs quotes"
            )
    rows = [row[: len(header)] + [""] * (len(header) - len(row)) for _, row in records]
    return Table(text, header, at, rows, [line for line, _ in records], decimal, separator != ";")


def _records(text: Text, lines: list[str], above: int, separator: str) -> Iterator[Record]:
    """The rows that are neither blank nor a comment, stripped, with their first lines."""
    reader = csv.reader(lines[above:], delimiter=separator, skipinitialspace=True)
    start = above
    for cells in reader:
        end = above + reader.line_num
        if end > start + 1 or (cells and cells[-1].endswith("\n")):
            _check_quotes(text, lines[start:end], start + 1, separator)
        row = [cell.strip(_BLANKS) for cell in cells]
        comment = bool(row) and row[0].startswith("#") and (not any(row[1:]) or (separator, row[0]) == (" ", "#"))
        if any(row) and not comment:
            yield start + 1, row
        start = end


def _check_quotes(text: Text, lines: list[str], line: int, separator: str) -> None:
    """A record of several lines has a line break in a cell, or else a stray quotation mark has swallowed rows."""
    tight = [re.sub(r'" +(?=[,;\t|\n])', '"', each) for each in lines]
    try:
        width = len(next(csv.reader(tight, delimiter=separator, skipinitialspace=True, strict=True)))
    except csv.Error:
        raise text.error(line, "a quotation mark is not closed, so it would swallow the rows below") from None
    first, *others = ([cell.strip(_BLANKS + '"') for cell in each.split(separator)] for each in lines)
    numeric = [at for at, cell in enumerate(first[:width]) if is_numeral(cell)]

    def is_row(cells: list[str]) -> bool:
        alike = bool(numeric) and all(at < len(cells) and is_numeral(cells[at]) for at in numeric)
        return len(cells) > 1 and (len(cells) == width or (alike and len(cells) < width))

    if len(first) >= width and any(map(is_row, others)):
        last = line + len(lines) - 1
        text.warn(line, f"quotation marks make one row of lines {line} to {last}, which look like rows of their own")
