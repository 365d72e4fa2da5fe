"""A table as people save it: any separator, any decimal mark, a title above the header, and stray blanks."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from orientree import _checks
from orientree._files.text import Text

#: For each role, the headings that stand for it. The first wins where a table has several.
Synonyms = Mapping[str, Sequence[str]]

_TITLE_LINES = 50
_BLANKS = " \t\u00a0\u202f\u200b\ufeff"
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_FLAGS = dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "t", "x"], True) | dict.fromkeys(
    ["", "0", "0.0", "0,0", "false", "no", "n", "f"], False
)


def heading(name: str) -> str:
    """A heading without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*[)\]]", "", name).casefold())


@dataclass
class Table:
    text: Text
    header: list[str]
    header_line: int | None
    #: Each row has a field for each heading.
    rows: list[list[str]]
    lines: Sequence[int | None]
    #: The decimal mark, if it is known, and whether a point is presumed where nothing shows it.
    decimal: str | None = "."
    presume_point: bool = True
    roles: dict[str, int] = field(default_factory=dict)

    def assign(self, synonyms: Synonyms, named: Mapping[str, str]) -> None:
        """Finds the column of each role. `named` gives headings that the user chose."""
        headings = [heading(name) for name in self.header]
        chosen = {heading(name) for role, name in named.items() if role in synonyms}
        for role, known in synonyms.items():
            wanted = (
                [heading(named[role])]
                if role in named
                else [name for name in known if name not in chosen or role == "length"]
            )
            found = [at for at, name in enumerate(headings) if name in wanted]
            found = [at for at in found if headings[at] == wanted[0]] or found
            if len(found) > 1:
                names = _checks.listing(self.header[at] for at in found)
                raise self.error(f"columns {names} could each be the {role}; pick one with --column {role}=NAME")
            if found:
                self.roles[role] = found[0]
            elif role in named:
                raise self.error(f"there is no column {named[role]!r}, only {_checks.listing(self.header, 20)}")

    def unassigned(self) -> list[str]:
        """The headings that have no role."""
        return [name for at, name in enumerate(self.header) if name and at not in self.roles.values()]

    def error(self, cause: str) -> ValueError:
        return self.text.error(self.header_line, cause)

    def cells(self, role: str) -> Iterator[tuple[int | None, str]]:
        at = self.roles[role]
        return zip(self.lines, (row[at] for row in self.rows), strict=True)

    def labels(self, role: str) -> list[str]:
        for line, cell in self.cells(role):
            if not cell:
                raise self.text.error(line, f"the {role} is missing")
        return [cell for _, cell in self.cells(role)]

    def flags(self, role: str) -> list[bool]:
        for line, cell in self.cells(role):
            if cell.lower() not in _FLAGS:
                raise self.text.error(line, f"{role} must be yes or no, true or false, or 1 or 0, not {cell[:30]!r}")
        return [_FLAGS[cell.lower()] for _, cell in self.cells(role)]

    def numbers(self, role: str, *, signed: bool = False, infinite: bool = False) -> list[float | None]:
        """None for an empty cell."""
        decimal = self.decimal or "."
        grouping = "," if decimal == "." else "."

        def number(line: int | None, cell: str) -> float:
            whole, mark, fraction = cell.replace("\u2212", "-").partition(decimal)
            if _GROUPED[grouping].fullmatch(grouped := re.sub("[ '\u00a0\u202f\u2019]", grouping, whole)):
                whole = grouped.replace(grouping, "")
            if grouping in whole + fraction:
                raise self.text.error(line, f"the {role} {cell[:30]!r} does not fit the decimal mark {decimal!r}")
            return self.text.number(
                line, whole + "." * len(mark) + fraction, f"the {role}", signed=signed, infinite=infinite
            )

        return [number(line, cell) if cell else None for line, cell in self.cells(role)]

    def settle_decimal(self, roles: Collection[str]) -> None:
        """Takes the decimal mark from the first number that shows it. 1,234 alone could be read either way."""
        doubt = None
        for role in (role for role in roles if role in self.roles and self.decimal is None):
            for line, cell in self.cells(role):
                last = max(",.", key=cell.rfind)
                if last not in cell or not re.fullmatch(r"[-+\d.,eE\s']+", cell):
                    continue
                if cell.count(last) > 1 or not _GROUPED[last].fullmatch(cell):
                    self.decimal = last if cell.count(last) == 1 else ",.".replace(last, "")
                    return
                if last == "," or not self.presume_point:
                    doubt = doubt or (line, cell, last)
        if doubt:
            line, cell, mark = doubt
            raise self.text.error(
                line, f"the {mark!r} in {cell} may mark decimals or thousands; say which with --decimal"
            )


def parse(text: Text, needed: Mapping[str, Sequence[str]], decimal: str | None) -> Table:
    """The table under the first line that has a heading for each role in `needed`."""
    lines = text.content.split("\n", _TITLE_LINES)
    for skipped, line in enumerate(lines[:_TITLE_LINES]):
        for separator in ",;\t| ":
            header = next(_records(text, line[:100_000], separator, skipped, strict=False), (0, []))[1]
            if all({heading(name) for name in header} & set(known) for known in needed.values()):
                numbered = list(_records(text, "\n".join(lines[skipped + 1 :]), separator, skipped + 1, strict=True))
                rows = [_fitted(text, line, row, header) for line, row in numbered]
                if not rows:
                    raise text.error(skipped + 1, "there is a header, but no row under it")
                return Table(text, header, skipped + 1, rows, [line for line, _ in numbered], decimal, separator != ";")
    wanted = " and ".join(f"the {role} ({', '.join(known[:3])})" for role, known in needed.items())
    raise text.error(
        next(text.lines())[0], f"no header names {wanted}; add one, or name columns with --column ROLE=NAME"
    )


def _records(text: Text, content: str, separator: str, above: int, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """The rows that are neither blank nor a comment, stripped, with their first lines."""
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    line = above + 1
    try:
        for row in reader:
            row = [cell.strip(_BLANKS) for cell in row]
            if strict and any(cell.count("\n") > 20 or cell.endswith("\n") for cell in row):
                raise text.error(line, "a quotation mark is not closed")
            if any(row) and not (row[0].startswith("#") and not any(row[1:]) and strict):
                yield line, row
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"a quotation mark is not closed, or a field is too long ({error})") from None


def _fitted(text: Text, line: int, row: list[str], header: list[str]) -> list[str]:
    named = max(at for at, name in enumerate(header) if name) + 1
    if any(row[named:]):
        raise text.error(line, f"the row has more fields than the header's {named}; a comma in a value needs quotes")
    return row + [""] * (len(header) - len(row))
