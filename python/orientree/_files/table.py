"""A table's columns by role, and its cells as labels, flags and numbers in any spelling."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from orientree import _checks
from orientree._files.roles import Synonyms, heading
from orientree._files.text import Text

#: A spreadsheet rounds what it prints, so a row of totals matches the sum only to this share.
_TOTAL_ROUNDING = 1e-6
KEYS = ("source", "target", "node")
FLAGS = dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "t", "x"], True) | dict.fromkeys(
    ["", "0", "0.0", "0,0", "false", "no", "n", "f"], False
)

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_CURRENCY = r"[A-Z]{0,2}[$£¥\u20a0-\u20c0]|EUR|USD|GBP|CHF|JPY|CNY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|kr\.?|zł|Kč"
_MONEY = re.compile(rf"([-+\u2212]?)(?:({_CURRENCY})\s*([-+\u2212]?[\d.,].*)|([\d.,].{{0,40}}?)\s*({_CURRENCY}))")
_NUMERAL = re.compile(r"[-+\u2212]?[.,]?\d[\d.,\s'\u2019]*([eE][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|totale|totaal|somme)([ :].*)?", re.IGNORECASE)
#: What a row of units, or of totals, has where other rows name a node.
_NO_NODE = re.compile(r"[-\u2013\u2014]*|[(\[].*[)\]]|units?:?|id|name|node|label|text|str(ing)?", re.IGNORECASE)


def _without_currency(cell: str) -> tuple[str, str]:
    """The amount, and its currency if it has one."""
    money = _MONEY.fullmatch(cell)
    return (money[1] + (money[3] or money[4]), money[2] or money[5]) if money else (cell, "")


def is_numeral(cell: str) -> bool:
    """Whether a cell looks like a number, whichever its decimal mark."""
    return bool(_NUMERAL.fullmatch(_without_currency(cell)[0]))


@dataclass
class Table:
    text: Text
    header: list[str]
    header_line: int | None
    #: Each row has a field for each heading.
    rows: list[list[str]]
    lines: list[int]
    #: The decimal mark, if it is known, and whether a point is presumed where nothing shows it.
    decimal: str | None = "."
    presume_point: bool = True
    roles: dict[str, int] = field(default_factory=dict)

    def find(self, name: str) -> list[int]:
        """The columns that the user may mean: those headed exactly so, or else those that differ only in form."""
        forms: list[Callable[[str], object]] = [str, lambda text: "".join(text.casefold().split()), heading]
        matches = ([at for at, own in enumerate(self.header) if form(own) == form(name)] for form in forms)
        return next(filter(None, matches), [])

    def assign(self, synonyms: Synonyms, named: Mapping[str, str], flags: Mapping[str, str] | None = None) -> None:
        """Finds the column of each role. `named` gives headings that the user chose, where an empty one means none.

        `flags` gives the names of roles on the command line, where those differ.
        """
        headings = [heading(name) for name in self.header]
        chosen = {role: self.find(name) for role, name in named.items() if role in synonyms and (name or role in KEYS)}
        taken = {at for found in chosen.values() for at in found}
        for role, ranks in synonyms.items():
            if role in named:
                found = chosen.get(role, [])
            else:
                free = [at for at in range(len(headings)) if at not in taken or role == "length"]
                found = next(filter(None, ([at for at in free if headings[at] in rank] for rank in ranks)), [])
            if len(found) > 1:
                names, flag = _checks.listing(self.header[at] for at in found), (flags or {}).get(role, role)
                raise self.error(f"columns {names} could each be the {role}; pick one with --column {flag}=NAME")
            if found:
                self.roles[role] = found[0]
            elif role in chosen:
                raise self.error(f"there is no column {named[role]!r}, only {_checks.listing(self.header, 20)}")

    def name(self, role: str) -> str:
        """The heading of a role's column, as written."""
        return self.header[self.roles[role]]

    def unassigned(self) -> list[int]:
        """The columns that have a heading and no role."""
        return [at for at, name in enumerate(self.header) if name and at not in self.roles.values()]

    def warn_of_unassigned(self) -> None:
        if unused := [self.header[at] for at in self.unassigned()]:
            self.warn(f"these columns are not understood, and are left out: {_checks.listing(unused)}; see --column")

    def error(self, cause: str) -> ValueError:
        return self.text.error(self.header_line, cause)

    def warn(self, cause: str) -> None:
        self.text.warn(self.header_line, cause)

    def column(self, at: int) -> list[str]:
        return [row[at] for row in self.rows]

    def cells(self, role: str) -> Iterator[tuple[int, str]]:
        return zip(self.lines, self.column(self.roles[role]), strict=True)

    def holds_numbers(self, at: int) -> bool:
        """Whether a column has numbers, and nothing else but empty cells."""
        filled = [cell for cell in self.column(at) if cell]
        return bool(filled) and all(map(is_numeral, filled))

    def drop(self, positions: Collection[int]) -> None:
        self.rows = [row for at, row in enumerate(self.rows) if at not in positions]
        self.lines = [line for at, line in enumerate(self.lines) if at not in positions]

    def drop_units_and_totals(self, is_node: Callable[[str], bool] = lambda _: False) -> None:
        """Leaves out, aloud, a row of units under the header and rows of totals. No such row names nodes."""
        keys = [self.roles[role] for role in KEYS if role in self.roles]
        dropped = {}
        for at, row in enumerate(self.rows):
            ends = [row[key] for key in keys]
            if not all(_TOTAL.fullmatch(end) or _NO_NODE.fullmatch(end) for end in ends) or any(map(is_node, ends)):
                continue
            if any(map(is_numeral, row)):
                # Two different words are the ends of an arc.
                named = len({end for end in ends if end.strip("-")}) <= 1 and any(map(_TOTAL.fullmatch, row))
                if named or (at == len(self.rows) - 1 and not any(ends) and self._ends_in_a_sum()):
                    dropped[at] = "totals"
            elif at == 0 and any(cell and self._numbers_follow(column) for column, cell in enumerate(row)):
                dropped[at] = "units"
        for at, what in dropped.items():
            self.text.warn(self.lines[at], f"this row is taken for {what}, and left out")
        self.drop(dropped)
        if not self.rows:
            raise self.error("there is a header, but no row under it")

    def _numbers_follow(self, at: int) -> bool:
        return any(is_numeral(row[at]) for row in self.rows)

    def _ends_in_a_sum(self) -> bool:
        """Whether the last row holds the sum of a column above it."""
        for at in range(len(self.header)):
            try:
                *parts, total = (float(_without_currency(cell)[0].replace(",", ".") or 0) for cell in self.column(at))
            except ValueError:
                continue
            if len(parts) > 1 and total and math.isclose(sum(parts), total, rel_tol=_TOTAL_ROUNDING):
                return True
        return False

    def labels(self, role: str) -> list[str]:
        labels = self.column(self.roles[role])
        if "" in labels:
            raise self.text.error(self.lines[labels.index("")], f"the {role} is missing")
        return labels

    def flags(self, role: str) -> list[bool]:
        for line, cell in self.cells(role):
            if cell.lower() not in FLAGS:
                raise self.text.error(line, f"{role} must be yes or no, true or false, or 1 or 0, not {cell[:30]!r}")
        return [FLAGS[cell.lower()] for _, cell in self.cells(role)]

    def numbers(self, role: str, *, signed: bool = False, infinite: bool = False) -> list[float | None]:
        """None for an empty cell."""
        decimal = self.decimal or "."
        grouping = "," if decimal == "." else "."
        what, currencies = f"the {role.replace('_', ' ')}", dict[str, None]()

        def number(line: int, cell: str) -> float:
            amount, currency = _without_currency(cell)
            if currency:
                currencies[currency] = None
            if len(currencies) > 1:
                raise self.text.error(line, f"{what} {cell[:30]!r} is not in {next(iter(currencies))}, as those above")
            whole, mark, fraction = amount.replace("\u2212", "-").partition(decimal)
            if _GROUPED[grouping].fullmatch(grouped := re.sub("[ '\u00a0\u202f\u2019]", grouping, whole)):
                whole = grouped.replace(grouping, "")
            if grouping in whole + fraction and is_numeral(amount):
                raise self.text.error(line, f"{what} {cell[:30]!r} does not fit the decimal mark {decimal!r}")
            return self.text.number(line, whole + "." * len(mark) + fraction, what, signed=signed, infinite=infinite)

        return [number(line, cell) if cell else None for line, cell in self.cells(role)]

    def settle_decimal(self, roles: Collection[str]) -> None:
        """Takes the decimal mark from the first number that shows it. 1,234 alone could be read either way."""
        doubt = None
        for role in (role for role in roles if role in self.roles and self.decimal is None):
            for line, cell in self.cells(role):
                amount = _without_currency(cell)[0].replace("\u2212", "-")
                last = max(",.", key=amount.rfind)
                if last not in amount or not is_numeral(amount):
                    continue
                if amount.count(last) > 1 or not _GROUPED[last].fullmatch(amount):
                    self.decimal = last if amount.count(last) == 1 else ",.".replace(last, "")
                    return
                # Those who put these signs first write a decimal point.
                if not self.presume_point or (last == "," and cell[0] not in "$£¥"):
                    doubt = doubt or (line, cell, last)
        if doubt:
            line, cell, mark = doubt
            raise self.text.error(
                line, f"the {mark!r} in {cell} may mark decimals or thousands; say which with --decimal"
            )
